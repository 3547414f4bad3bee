using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Galaxies;

/// <summary>A density that is even in x, y and z.</summary>
/// <param name="Formula">G ρ, where all three are positive.</param>
/// <param name="Scales">The radii at which it changes its behaviour. Well beyond them it is a power law, or 0.</param>
/// <param name="Sharpness">The most e-folds by which it bends away from a power law in one of r.</param>
/// <param name="Symmetry">The highest that it has.</param>
internal sealed record Density(Component Formula, double[] Scales, double Sharpness, Symmetry Symmetry);

internal enum Symmetry
{
    Triaxial,
    Axial,
    Spherical,
}

/// <summary>
/// The multipole expansion of some densities (J. Binney and S. Tremaine 2008, Galactic Dynamics, eq. 2.95):
/// <code>
/// Φ_lm(r) = −4πG/(2l + 1) (P + Q)          P = r^(−l−1) ∫₀ʳ ρ_lm s^(l+2) ds          Q = rˡ ∫ᵣ^∞ ρ_lm s^(1−l) ds
/// </code>
/// Both integrals are by Gauss's rule between the nodes, in ln r.
/// </summary>
internal sealed class PoissonSolver
{
    /// <summary>As AGAMA and GalPot take it for discs.</summary>
    public const int MostDegree = 32;

    // In ln r: how far the nodes go beyond the densities' scales, and their widest and narrowest spacing.
    private const double Margin = 9;
    private const double Widest = 0.25;
    private const double Narrowest = 0.03;

    // The points of the rules in ln r, in cos θ and in φ.
    private const int RadialPoints = 8;
    private const int PolarPoints = 96;
    private const int AzimuthalPoints = 24;

    // A term that nowhere makes this share of the force is left out.
    private const double Negligible = 1e-5;

    private readonly Harmonic[] harmonics;
    private readonly double spacing;
    private readonly double[] logs;
    private readonly (double Place, double Weight)[] rule = Rule(RadialPoints);

    // At each point of the radial rules, r² times ρ_lm for each harmonic, and last times the mean of |ρ|.
    private readonly double[][] moments;

    /// <param name="densities">What is to be added up.</param>
    /// <param name="lmax">The highest degree.</param>
    /// <param name="mmax">The highest order.</param>
    public PoissonSolver(IReadOnlyList<Density> densities, int lmax = MostDegree, int mmax = MostDegree)
    {
        Symmetry symmetry = densities.Min(density => density.Symmetry);
        harmonics =
        [
            .. from l in Enumerable.Range(0, symmetry == Symmetry.Spherical ? 1 : lmax + 1)
            from m in Enumerable.Range(0, symmetry == Symmetry.Triaxial ? Math.Min(l, mmax) + 1 : 1)
            where l % 2 == 0 && m % 2 == 0
            select new Harmonic(l, m),
        ];
        double[] scales = [.. densities.SelectMany(density => density.Scales).Select(Elementary.Log)];
        spacing = Math.Clamp(1 / densities.Max(density => density.Sharpness), Narrowest, Widest);
        int nodes = 1 + (int)Math.Ceiling((scales.Max() - scales.Min() + (2 * Margin)) / spacing);
        logs = [.. Enumerable.Range(0, nodes).Select(i => scales.Min() - Margin + (i * spacing))];
        moments = Moments(densities, symmetry);

        double[] enclosed = Integrals(harmonics.Length, 0).Inner;
        var terms = harmonics.Select(Solve).Select(term => (Term: term, Share: ShareOfForce(term, enclosed))).ToArray();
        LastShare = terms.Where(each => each.Term.Harmonic.L == MostDegree).Sum(each => each.Share);
        Potential = Multipole.Through(
            [.. logs.Select(Elementary.Exp)],
            [.. terms.Where((each, i) => i == 0 || each.Share > Negligible).Select(each => each.Term)]
        );
    }

    public Component Potential { get; }

    /// <summary>The largest share of the force that the terms of the highest possible degree make anywhere.</summary>
    public double LastShare { get; }

    /// <summary>
    /// ∫ f(r) d ln r over all r, for a mass. It must be a falling power law, or 0, well beyond the scales.
    /// </summary>
    public static double Integrate(Func<double, double> function, double[] scales)
    {
        const double Far = 3 * Margin;
        var (from, to) = (Elementary.Log(scales.Min()) - Far, Elementary.Log(scales.Max()) + Far);
        double At(double log) => function(Elementary.Exp(log));
        double Tail(double end, double within) => At(end) > 0 ? At(end) / Elementary.Log(At(within) / At(end)) : 0;

        // The trapezoidal rule converges exponentially here.
        int steps = (int)Math.Ceiling((to - from) / Narrowest);
        double step = (to - from) / steps;
        double sum = Enumerable.Range(0, steps + 1).Sum(i => (i % steps == 0 ? 0.5 : 1) * At(from + (i * step)));
        return (step * sum) + Tail(from, from + 1) + Tail(to, to - 1);
    }

    // On [0, 1].
    private static (double Place, double Weight)[] Rule(int points) =>
        [
            .. GaussLegendre
                .PositiveHalf(points / 2)
                .SelectMany(half =>
                    new[] { ((1 - half.Node) / 2, half.Weight / 2), ((1 + half.Node) / 2, half.Weight / 2) }
                )
                .Order(),
        ];

    private static double ShareOfForce(RadialTerm term, double[] enclosed) =>
        Math.Sqrt((2 * term.Harmonic.L) + 1)
        * enclosed
            .Select(
                (mass, i) =>
                    Math.Max(Math.Abs(term.Slopes[i]), term.Harmonic.L * Math.Abs(term.Values[i]))
                    / (4 * Math.PI * mass)
            )
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Max();

    private double[][] Moments(IReadOnlyList<Density> densities, Symmetry symmetry)
    {
        // With cos θ as the square of the rule's variable, the points crowd toward the plane, where a disc is.
        (double Place, double Weight)[] polar = symmetry == Symmetry.Spherical ? [(0.5, 1)] : Rule(PolarPoints);
        int turns = symmetry == Symmetry.Triaxial ? AzimuthalPoints : 1;
        (double[] N, double Weight)[] directions =
        [
            .. from each in polar
            from k in Enumerable.Range(0, turns)
            let cos = each.Place * each.Place
            let sin = Math.Sqrt((1 - cos) * (1 + cos))
            let phi = Math.PI / 2 * (k + 0.5) / turns
            select (
                new[] { sin * Elementary.Sin((Math.PI / 2) - phi), sin * Elementary.Sin(phi), cos },
                2 * each.Place * each.Weight / turns
            ),
        ];
        ScalarFunction angular = SphericalHarmonics.Values(harmonics);
        double[][] atDirections = [.. directions.Select(direction => angular.EvaluateAll(direction.N))];

        var algebra = new Algebra();
        Expr[] position = [.. Enumerable.Range(0, 3).Select(algebra.Symbol)];
        Expr total = algebra.Plus([.. densities.Select(density => density.Formula(algebra, position))]);
        var rho = new ArrayFunction(4, block => [new Lowering(block, i => block[3] * block[i]).Lower(total)]);
        double[][] axes =
        [
            .. Enumerable.Range(0, 3).Select(i => directions.Select(direction => direction.N[i]).ToArray()),
        ];
        double[] onSphere = new double[directions.Length];
        double[] At(double r)
        {
            rho.Evaluate(directions.Length, [.. axes, [r]], [onSphere]);
            double[] sums = new double[harmonics.Length + 1];
            for (int k = 0; k < directions.Length; k++)
            {
                double weighted = r * r * directions[k].Weight * onSphere[k];
                sums[^1] += Math.Abs(weighted);
                for (int h = 0; h < harmonics.Length; h++)
                {
                    sums[h] += weighted * atDirections[k][h];
                }
            }

            return sums;
        }

        return [.. from log in logs[..^1] from point in rule select At(Elementary.Exp(log + (point.Place * spacing)))];
    }

    private RadialTerm Solve(Harmonic harmonic, int column)
    {
        int l = harmonic.L;
        var (inner, outer) = Integrals(column, l);
        double factor = -4 * Math.PI / ((2 * l) + 1);
        return new(
            harmonic,
            [.. inner.Zip(outer, (p, q) => factor * (p + q))],
            [.. inner.Zip(outer, (p, q) => factor * ((l * q) - ((l + 1) * p)))]
        );
    }

    // P and Q at each node.
    private (double[] Inner, double[] Outer) Integrals(int column, int l)
    {
        var (inner, outer) = (new double[logs.Length], new double[logs.Length]);
        inner[0] = Tail(column, 0, RadialPoints, l + 1);
        outer[^1] = Tail(column, ^1, ^(RadialPoints + 1), l);
        double[] upward =
        [
            .. rule.Select(point => spacing * point.Weight * Elementary.Exp(-(l + 1) * spacing * (1 - point.Place))),
        ];
        double[] downward =
        [
            .. rule.Select(point => spacing * point.Weight * Elementary.Exp(-l * spacing * point.Place)),
        ];
        double Over(int cell, double[] weights) =>
            weights.Select((weight, k) => weight * moments[(cell * RadialPoints) + k][column]).Sum();
        for (int i = 1; i < logs.Length; i++)
        {
            inner[i] = (inner[i - 1] * Elementary.Exp(-(l + 1) * spacing)) + Over(i - 1, upward);
            outer[^(i + 1)] = (outer[^i] * Elementary.Exp(-l * spacing)) + Over(logs.Length - 1 - i, downward);
        }

        return (inner, outer);
    }

    // What lies beyond an end, where all harmonics die away as |ρ| does from the point a node within to the last.
    private double Tail(int column, Index last, Index within, int power)
    {
        double decay = Elementary.Log(moments[within][^1] / moments[last][^1]) / spacing;
        double tail = moments[last][column] * Elementary.Exp(-decay * spacing * rule[0].Place) / (power + decay);
        return double.IsFinite(tail) && power + decay > 0 ? tail : 0;
    }
}
