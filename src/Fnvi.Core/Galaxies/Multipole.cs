using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>One term of a multipole expansion, at each of its radii.</summary>
/// <param name="Harmonic">Its harmonic.</param>
/// <param name="Values">Φ_lm.</param>
/// <param name="Slopes">dΦ_lm / d ln r.</param>
internal sealed record RadialTerm(Harmonic Harmonic, double[] Values, double[] Slopes);

/// <summary>
/// Φ = Σ Φ_lm(r) Y_lm, with each Φ_lm a spline in ln r² through its values and slopes. The power laws beyond both ends
/// become further nodes of the same spline, so that there is no seam. The radius is softened by the innermost of those,
/// which makes the centre itself regular.
/// </summary>
internal static class Multipole
{
    // In ln r. A spline follows r⁻¹ or r² to nine digits at this spacing.
    private const double Spacing = 0.5;

    // Inward to 10⁻⁴ of the first radius, where a core's Φ − Φ(0) is about to be lost in rounding; and outward until
    // 1/r has fallen by ten decades.
    private const int NodesInside = 19;
    private const int NodesOutside = 46;

    /// <param name="radii">At least two, in rising order.</param>
    /// <param name="terms">The monopole first.</param>
    public static Component Through(double[] radii, IReadOnlyList<RadialTerm> terms)
    {
        double[] logs = [.. radii.Select(Elementary.Log)];
        double[] inward = [.. Enumerable.Range(1, NodesInside).Select(k => -Spacing * k).Reverse()];
        double[] outward = [.. Enumerable.Range(1, NodesOutside).Select(k => Spacing * k)];
        double[] nodes = [.. inward.Select(by => logs[0] + by), .. logs, .. outward.Select(by => logs[^1] + by)];
        var fit = new SplineFit([.. nodes.SelectMany(log => new[] { 2 * log, 2 * log })], SplineFit.FullDegree);
        var knots = new Knots(fit.Breaks, fit.JumpingDerivative, endsThere: false);

        // The centre is at most a point mass, and the potential ends at 0. No other term outgrows the monopole.
        double inner = Math.Max(-1, Exponent(terms[0], logs, 0, 1, vacuum: 0) ?? 2);
        double outer = Exponent(terms[0], logs, ^1, ^2, vacuum: -1) is { } falling and < 0 ? falling : -2;
        var algebra = new Algebra();
        Expr Radial(RadialTerm term)
        {
            int l = term.Harmonic.L;
            double within = l == 0 ? inner : Math.Max(Exponent(term, logs, 0, 1, l) ?? l, Math.Min(inner, 2));
            double beyond =
                l == 0 ? outer : Math.Min(Exponent(term, logs, ^1, ^2, -l - 1) ?? -l - 2, Math.Max(outer, -1));
            IEnumerable<(double Value, double Slope)> all =
            [
                .. inward.Select(by => PowerLaws(term, 0, l, within, by)),
                .. term.Values.Zip(term.Slopes),
                .. outward.Select(by => PowerLaws(term, ^1, -l - 1, beyond, by)),
            ];
            double[][] pieces = fit.Through(all.SelectMany(node => new[] { node.Value, node.Slope / 2 }));
            return Splines.Curve(algebra, knots, algebra.Symbol(0), Splines.WithEnds(pieces, fit.Breaks));
        }

        var sum = new Subroutine(
            new SphericalHarmonics(algebra, 1).Sum([.. terms.Select(term => (term.Harmonic, Radial(term)))]),
            knots
        );
        double softening = Elementary.Exp(2 * nodes[0]);
        return (caller, position) =>
        {
            Expr square = caller.Plus(caller.SumOfSquares(position), caller.Number(softening));
            return sum.Apply(
                caller,
                [caller.Apply(Function.Log, square), .. SphericalHarmonics.Direction(caller, position, square)]
            );
        };
    }

    // Near an end, Φ = W rᵛ + U rˢ, where v is the exponent in a vacuum. So r Φ′ − v Φ goes as rˢ; null if it does not.
    private static double? Exponent(RadialTerm term, double[] logs, Index end, Index next, int vacuum)
    {
        double ratio = Excess(term, next, vacuum) / Excess(term, end, vacuum);
        return ratio > 0 && double.IsFinite(ratio) ? Elementary.Log(ratio) / (logs[next] - logs[end]) : null;
    }

    private static double Excess(RadialTerm term, Index node, int vacuum) =>
        term.Slopes[node] - (vacuum * term.Values[node]);

    // The two laws through the node at an end, so far from it in ln r. With s = v the second is rᵛ ln r, as in an NFW
    // halo.
    private static (double Value, double Slope) PowerLaws(RadialTerm term, Index end, int vacuum, double s, double by)
    {
        const double Same = 1e-6;
        var (free, own) = (Elementary.Exp(vacuum * by), Elementary.Exp(s * by));
        double excess = Excess(term, end, vacuum);
        double value =
            (term.Values[end] * free)
            + (excess * (Math.Abs(s - vacuum) < Same ? by * free : (own - free) / (s - vacuum)));
        return (value, (vacuum * value) + (excess * own));
    }
}
