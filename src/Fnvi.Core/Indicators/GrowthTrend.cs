using System.Numerics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Indicators;

/// <summary>How the first deviation vector grew over a run. Each is NaN where the run was too short to tell.</summary>
/// <param name="Rise">The most by which it outgrew t, in powers of two.</param>
/// <param name="Scatter">How far it strayed from a power law, likewise; with SALI, the geometric mean of both.</param>
/// <param name="Exponent">The slope of ln ‖w‖ over the last stretch in which it grew exponentially.</param>
internal readonly record struct Growth(double Rise, double Scatter, double Exponent)
{
    // A beat between the frequencies of a torus rarely raises a mean by so much.
    private const double MostRise = 1.5;

    public static Growth Unknown => new(double.NaN, double.NaN, double.NaN);

    /// <summary>Whether it is on its way to any threshold.</summary>
    public bool Rises => Rise > MostRise;
}

/// <summary>
/// Follows E = log₂(‖w‖/t), and with two vectors also log₂ of the area that their directions span, which is SALI. On a
/// torus each settles to a straight line in log t, but for an oscillation with the orbit's own frequencies. So they are
/// averaged about each eighth of the run, with triangular weights that take the oscillation out:
/// <list type="bullet">
/// <item>weak chaos shows as a <em>rise</em> of E from one of these means to a later one, long before any threshold;
/// </item>
/// <item>an orbit that only clings to a torus, or to a resonance, shows as their <em>scatter</em> about the
/// line.</item>
/// </list>
/// It also keeps the <em>onset</em>: the last look at which E was still near the least that it had been.
/// </summary>
internal sealed class GrowthTrend(DeviationBasis basis, int vectors, SlotAllocator slots)
{
    // The means lie at 2/8 … 8/8 of the run. Before that, w is still forgetting its start.
    private const int Parts = 8;
    private const int FirstNode = 2;
    private const int Nodes = Parts - FirstNode + 1;

    // More than ‖w‖ swings within a period of all but very eccentric orbits.
    private const double OnsetBits = 4;

    // A vector that has shrunk by so much shows that its orbit has reached an attractor, whatever came before.
    private const double AttractedBits = -64;

    // What is summed for each mean: the weights, and E and the area times those.
    private const int Weight = 0,
        Excess = 1,
        Area = 2,
        PerNode = 3;

    // log t at each mean but the last, which has only half a triangle.
    private static readonly double[] LogTimes =
    [
        .. Enumerable.Range(FirstNode, Nodes - 1).Select(node => Elementary.Log(node)),
    ];

    private readonly int length = slots.Take();
    private readonly int least = slots.Take();

    // The time and log₂ ‖w‖ at the onset, and at the last look.
    private readonly int onset = slots.Take(2);
    private readonly int latest = slots.Take(2);

    private readonly int sums = slots.Take(PerNode * Nodes);

    public void Start(Batch batch, int lane, double runLength) =>
        (batch[length, lane], batch[least, lane]) = (runLength, double.PositiveInfinity);

    /// <summary>Looks at one vector of a renormalised batch.</summary>
    public void Look(Batch batch, int v, Lanes time, double momentumWeight)
    {
        Lanes log = basis.Log2Growth(batch, v, momentumWeight);
        Lanes excess = log - DeviationBasis.Log2(time);
        Lanes area = vectors > 1 ? DeviationBasis.Log2(basis.Volume(batch, v, 2, momentumWeight)) : excess;
        Lanes interval = time - batch.Vector(latest, v);
        Lanes place = Parts * time / batch.Vector(length, v);
        for (int node = 0; node < Nodes; node++)
        {
            Lanes triangle = Lanes.One - Vector.Abs(place - new Lanes(FirstNode + node));
            Lanes weight = interval * Vector.MaxNative(triangle, Lanes.Zero);
            int slot = sums + (PerNode * node);
            batch.Vector(slot + Weight, v) += weight;
            batch.Vector(slot + Excess, v) += weight * excess;
            batch.Vector(slot + Area, v) += weight * area;
        }

        ref Lanes floor = ref batch.Vector(least, v);
        floor = Vector.Min(floor, excess);
        Vector<long> isLow = Vector.LessThan(excess, floor + new Lanes(OnsetBits));
        batch.Vector(onset, v) = Vector.ConditionalSelect(isLow, time, batch.Vector(onset, v));
        batch.Vector(onset + 1, v) = Vector.ConditionalSelect(isLow, log, batch.Vector(onset + 1, v));
        (batch.Vector(latest, v), batch.Vector(latest + 1, v)) = (time, log);
    }

    /// <summary>Makes the run twice as long. A triangle is the sum of three that are half as wide.</summary>
    public void Double(Batch batch, int lane)
    {
        double[] old = batch.Read(sums, PerNode * Nodes, lane);
        for (int i = 0; i < old.Length; i++)
        {
            double Old(int node) => old.ElementAtOrDefault((PerNode * (node - FirstNode)) + (i % PerNode));
            int middle = 2 * (FirstNode + (i / PerNode));
            batch[sums + i, lane] = Old(middle) + ((Old(middle - 1) + Old(middle + 1)) / 2);
        }
        batch[length, lane] *= 2;
    }

    public Growth Read(Batch batch, int lane)
    {
        if (batch[latest + 1, lane] < AttractedBits)
        {
            return new(0, 0, double.NaN);
        }

        Span<double> excesses = stackalloc double[Nodes];
        Span<double> areas = stackalloc double[Nodes];
        var (lowest, rise) = (double.PositiveInfinity, 0.0);
        for (int node = 0, slot = sums; node < Nodes; node++, slot += PerNode)
        {
            excesses[node] = batch[slot + Excess, lane] / batch[slot + Weight, lane];
            areas[node] = batch[slot + Area, lane] / batch[slot + Weight, lane];
            lowest = Math.Min(lowest, excesses[node]);
            rise = Math.Max(rise, excesses[node] - lowest);
        }

        double bits = batch[latest + 1, lane] - batch[onset + 1, lane];
        return new(
            rise,
            Math.Sqrt(Scatter(excesses) * Scatter(areas)),
            bits > OnsetBits ? bits * Elementary.Ln2 / (batch[latest, lane] - batch[onset, lane]) : double.NaN
        );
    }

    // The root mean square distance from the least-squares line.
    private static double Scatter(ReadOnlySpan<double> means)
    {
        var (x, y, xx, xy, yy) = (0.0, 0.0, 0.0, 0.0, 0.0);
        foreach (var (node, log) in LogTimes.Index())
        {
            double mean = means[node] - means[0];
            (x, y, xx, xy, yy) = (x + log, y + mean, xx + (log * log), xy + (log * mean), yy + (mean * mean));
        }

        int n = LogTimes.Length;
        (xx, xy, yy) = (xx - (x * x / n), xy - (x * y / n), yy - (y * y / n));
        return Math.Sqrt(Math.Max(0, yy - (xy * xy / xx)) / n);
    }
}
