using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>The places that a formula itself singles out.</summary>
internal static class Landmarks
{
    private const int Most = 32;

    // One is exact for a quadratic, and the second takes out its rounding.
    private const int NewtonSteps = 2;

    /// <summary>
    /// The origin, and the middle of each polynomial that stands under a root, in a denominator or in a function: where
    /// a point mass or a hill is. Equilibria gather round these at scales of their own.
    /// </summary>
    public static double[][] Centres(Expr[] parts, Differentiator differentiator, int size)
    {
        List<double[]> centres = [new double[size]];
        foreach (
            Expr inner in parts
                .SelectMany(Arguments)
                .Where(each => each.IsPolynomial && each.Symbols != 0)
                .Distinct()
                .Take(Most)
        )
        {
            Expr[] gradient = [.. Enumerable.Range(0, size).Select(i => differentiator.Derive(inner, i))];
            var values = new ScalarFunction([
                inner,
                .. gradient,
                .. gradient.SelectMany(slope => Enumerable.Range(0, size).Select(j => differentiator.Derive(slope, j))),
            ]);

            // From the last one too, since x − a and y − b may stand in two functions.
            foreach (double[] centre in new[] { centres[0], centres[^1] }.Select(from => Middle(values, from)))
            {
                if (centre.All(double.IsFinite) && !centres.Any(known => known.SequenceEqual(centre)))
                {
                    centres.Add(centre);
                }
            }
        }

        return [.. centres];
    }

    private static IEnumerable<Expr> Arguments(Expr part) =>
        part switch
        {
            Call call => call.Arguments,
            Product product => product.Factors.Where(factor => !factor.IsNatural).Select(factor => factor.Base),
            Choice choice => [choice.Test],
            _ => [],
        };

    // Where it is stationary; or for a straight line, its nearest zero.
    private static double[] Middle(ScalarFunction values, double[] point)
    {
        for (int step = 0; step < NewtonSteps; step++)
        {
            double[] all = values.EvaluateAll(point);
            var (gradient, hessian) = (all[1..(1 + point.Length)], all[(1 + point.Length)..]);
            point = hessian.Any(entry => entry != 0)
                ? Vectors.Minus(
                    point,
                    new Elimination(hessian, Array.ConvertAll(hessian, entry => 1e-14 * Math.Abs(entry))).Solve(
                        gradient
                    )
                )
                : Vectors.Along(point, gradient, -all[0] / Vectors.Dot(gradient, gradient));
        }

        return point;
    }
}
