using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>
/// A centre at which the formula is 0/0, as erf(r)/r is. The Jacobian there is the limit of that beside it, if there is
/// one: at a pole or a cusp there is none.
/// </summary>
internal static class RemovableSingularity
{
    private const int Decades = 40;
    private const double Roughest = 1e-2;

    // Each distance is so many times the one before.
    private const double Factor = 4;

    /// <summary>Null unless it is an equilibrium.</summary>
    public static Zero? At(RestEquations equations, double[] centre)
    {
        // No symmetry singles out this direction.
        double[] way = [.. centre.Select((_, i) => equations.Nonlinear.Contains(i) ? 1 / Math.Sqrt(i + 1) : 0)];
        (Residual? At, double Error) best = (null, Roughest);
        Residual? nearer = null;

        // Too near, rounding spoils the Jacobian; and too far, it has changed.
        for (
            double distance = Elementary.Exp(-Decades * Elementary.Ln10);
            distance < Elementary.Exp(Decades * Elementary.Ln10);
            distance *= Factor
        )
        {
            Residual? farther = equations.At(Vectors.Along(centre, way, distance));
            var (rounding, change) =
                nearer is null || farther is null ? (double.NaN, 0) : ErrorsOf(equations, nearer, farther);
            if (rounding + change < best.Error)
            {
                best = (nearer, rounding + change);
            }
            else if (rounding < Roughest && change > rounding)
            {
                break;
            }

            nearer = farther;
        }

        return best.At is { } at && LeadsTo(at, centre, best.Error)
            ? new(centre, new double[centre.Length], at) { Roughness = best.Error }
            : null;
    }

    private static (double Rounding, double Change) ErrorsOf(RestEquations equations, Residual nearer, Residual farther)
    {
        double Share(Func<int, double> part) =>
            equations.Varying.Max(k => Math.Abs(part(k))) / equations.Varying.Max(k => Math.Abs(nearer.Jacobian[k]));
        return (Share(k => nearer.JacobianErrors[k]), Share(k => farther.Jacobian[k] - nearer.Jacobian[k]));
    }

    // Whether a step of Newton's method would end at the centre.
    private static bool LeadsTo(Residual at, double[] centre, double error)
    {
        double[] offset = Vectors.Minus(at.State, centre);
        return at
            .Jacobian.Chunk(centre.Length)
            .Index()
            .All(each =>
                Math.Abs(at.Values[each.Index] - Vectors.Dot(each.Item, offset))
                <= at.Errors[each.Index]
                    + (
                        Factor
                        * error
                        * Vectors.Dot(Array.ConvertAll(each.Item, Math.Abs), Array.ConvertAll(offset, Math.Abs))
                    )
            );
    }
}
