using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>
/// R or |z| of a <see cref="CylSpline"/>, as x. Its splines are in u = ln(x² + b²), in which a usual grid is nearly
/// even, and which makes them smooth across x = 0. A term that vanishes there as xᵏ is first divided by (x/√(x² +
/// b²))ᵏ.
/// <para>
/// Beyond the table's nodes there are further ones. The spline through those starts with all the derivatives that the
/// table's own ends with, so that there is no seam, and what lies outside changes nothing within.
/// </para>
/// </summary>
internal sealed class MeridionalAxis
{
    private const int Degree = SplineFit.FullDegree;

    // The outer nodes' spacing in ln x grows by this from each to the next, up to the widest.
    private const double Growth = 1.3;
    private const double Widest = 0.7;

    private readonly double[] nodes;
    private readonly double[] sites;
    private readonly SplineFit plain;
    private readonly SplineFit inner;
    private readonly SplineFit outer;
    private readonly double[] breaks;

    /// <param name="nodes">At least eight, in rising order. The first is 0.</param>
    /// <param name="hasSlopes">Whether the table has derivatives.</param>
    /// <param name="farthest">Where the outer nodes end.</param>
    public MeridionalAxis(double[] nodes, bool hasSlopes, double farthest)
    {
        this.nodes = nodes;
        Softening = 4 * nodes[1] * nodes[1];
        sites = [.. nodes.Select(U)];
        plain = new(sites, Degree);

        // At x = 0 the slope by x says nothing of that by u.
        inner = hasSlopes ? new([sites[0], .. sites.Skip(1).SelectMany(u => new[] { u, u })], Degree) : plain;
        List<double> further = [];
        for (double x = nodes[^1], step = Elementary.Log(nodes[^1] / nodes[^2]); x < farthest; step *= Growth)
        {
            further.Add(x *= Elementary.Exp(Math.Min(step, Widest)));
        }

        Outer = [.. further];
        double[] beyond = [.. Outer.Select(U)];

        // Six derivatives at the start take three more knots before the first node.
        double[] between = [.. Enumerable.Range(1, 3).Select(k => sites[^1] + (k * (beyond[0] - sites[^1]) / 4))];
        outer = new([.. Enumerable.Repeat(sites[^1], Degree), .. beyond], Degree, [.. between, .. beyond[..^4]]);
        breaks = [.. inner.Breaks, .. outer.Breaks[1..]];
        Knots = new(breaks, inner.JumpingDerivative, endsThere: false);
    }

    /// <summary>b².</summary>
    public double Softening { get; }

    public double[] Outer { get; }

    public Knots Knots { get; }

    /// <summary>
    /// The slopes by x at the nodes, of a function that vanishes as xᵏ and is known by its values alone.
    /// </summary>
    public double[] Slopes(double[] values, int k)
    {
        double[][] spline = plain.Through(Reduced(values, k));
        double Slope(double x, int i) =>
            (plain.At(spline, sites[i], 1) * 2 * x / ((x * x) + Softening) * Vanishing(x, k))
            + (values[i] * LogSlope(x, k));
        return [0, .. nodes.Select(Slope).Skip(1)];
    }

    /// <summary>The pieces, for such a function.</summary>
    /// <param name="samples">Its values at the nodes, then at the outer ones, and then any slopes at the nodes.</param>
    /// <param name="k">The power.</param>
    public double[][] Fit(double[] samples, int k)
    {
        double[] reduced = Reduced(samples, k);
        double ByU(int i) =>
            ((samples[nodes.Length + Outer.Length + i] / Vanishing(nodes[i], k)) - (reduced[i] * LogSlope(nodes[i], k)))
            * ((nodes[i] * nodes[i]) + Softening)
            / (2 * nodes[i]);
        double[][] within = inner.Through(
            inner == plain
                ? reduced
                : [reduced[0], .. Enumerable.Range(1, nodes.Length - 1).SelectMany(i => new[] { reduced[i], ByU(i) })]
        );
        double[][] beyond = outer.Through([
            .. Enumerable.Range(0, Degree).Select(order => inner.At(within, sites[^1], order)),
            .. Outer.Select((x, i) => samples[nodes.Length + i] / Vanishing(x, k)),
        ]);
        return Splines.WithEnds([.. within, .. beyond], breaks);
    }

    private double U(double x) => Elementary.Log((x * x) + Softening);

    private double Vanishing(double x, int k) =>
        Enumerable.Repeat(x / Math.Sqrt((x * x) + Softening), k).Aggregate(1.0, (a, b) => a * b);

    private double LogSlope(double x, int k) => k * Softening / (x * ((x * x) + Softening));

    // At x = 0 the quotient is 0/0, so there f/xᵏ goes on as a straight line in x².
    private double[] Reduced(double[] values, int k)
    {
        double[] reduced = [.. nodes.Select((x, i) => values[i] / Vanishing(x, k))];
        if (k > 0)
        {
            double Plain(int i) =>
                reduced[i]
                * Enumerable
                    .Repeat(Math.Sqrt(Softening / ((nodes[i] * nodes[i]) + Softening)), k)
                    .Aggregate((a, b) => a * b);
            reduced[0] =
                Plain(1)
                - ((Plain(2) - Plain(1)) * nodes[1] * nodes[1] / ((nodes[2] * nodes[2]) - (nodes[1] * nodes[1])));
        }

        return reduced;
    }
}
