using System.Numerics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Indicators;

/// <summary>How the first deviation vector grew over a run. Each is NaN where the run was too short to tell.</summary>
/// <param name="Rise">The most by which it outgrew t, in powers of two.</param>
/// <param name="Scatter">How far it strayed from a smooth law, likewise.</param>
/// <param name="Exponent">The slope of ln ‖w‖ over the last stretch in which it grew exponentially.</param>
internal readonly record struct Growth(double Rise, double Scatter, double Exponent)
{
    public static Growth Unknown => new(double.NaN, double.NaN, double.NaN);
}

/// <summary>
/// Follows E = log₂(‖w‖/t). On a torus that settles to a constant, but for an oscillation with the orbit's own
/// frequencies. So E is averaged about each eighth of the run, with triangular weights that take the oscillation out:
/// <list type="bullet">
/// <item>weak chaos shows as a <em>rise</em> from one of these means to a later one, long before any threshold;</item>
/// <item>an orbit that only clings to a torus, or to a resonance, shows as their <em>scatter</em> about a parabola in
/// log t.</item>
/// </list>
/// It also keeps the <em>onset</em>: the last look at which E was still near the least that it had been.
/// </summary>
internal sealed class GrowthTrend(DeviationBasis basis, SlotAllocator slots)
{
    // The means lie at 2/8 … 8/8 of the run. Before that, w is still forgetting its start.
    private const int Parts = 8;
    private const int FirstNode = 2;
    private const int Nodes = Parts - FirstNode + 1;

    // More than ‖w‖ swings within a period of all but very eccentric orbits.
    private const double OnsetBits = 4;

    // An orthonormal basis of the parabolas in log t. The last mean has only half a triangle, and is left out.
    private static readonly double[][] Parabolas = NewParabolas();

    private readonly int length = slots.Take();
    private readonly int least = slots.Take();

    // The time and log₂ ‖w‖ at the onset, and at the last look.
    private readonly int onset = slots.Take(2);
    private readonly int latest = slots.Take(2);

    // For each mean, the sum of its weights and that of E times those.
    private readonly int sums = slots.Take(2 * Nodes);

    public void Start(Batch batch, int lane, double runLength) =>
        (batch[length, lane], batch[least, lane]) = (runLength, double.PositiveInfinity);

    /// <summary>Looks at one vector of a renormalised batch.</summary>
    public void Look(Batch batch, int v, Lanes time, double momentumWeight)
    {
        Lanes log = basis.Log2Growth(batch, v, momentumWeight);
        Lanes excess = log - DeviationBasis.Log2(time);
        Lanes interval = time - batch.Vector(latest, v);
        Lanes place = Parts * time / batch.Vector(length, v);
        for (int node = 0; node < Nodes; node++)
        {
            Lanes triangle = Lanes.One - Vector.Abs(place - new Lanes(FirstNode + node));
            Lanes weight = interval * Vector.MaxNative(triangle, Lanes.Zero);
            batch.Vector(sums + (2 * node), v) += weight;
            batch.Vector(sums + (2 * node) + 1, v) += weight * excess;
        }

        ref Lanes floor = ref batch.Vector(least, v);
        floor = Vector.Min(floor, excess);
        Vector<long> isLow = Vector.LessThan(excess, floor + new Lanes(OnsetBits));
        batch.Vector(onset, v) = Vector.ConditionalSelect(isLow, time, batch.Vector(onset, v));
        batch.Vector(onset + 1, v) = Vector.ConditionalSelect(isLow, log, batch.Vector(onset + 1, v));
        (batch.Vector(latest, v), batch.Vector(latest + 1, v)) = (time, log);
    }

    public Growth Read(Batch batch, int lane)
    {
        Span<double> means = stackalloc double[Nodes];
        var (lowest, rise) = (double.PositiveInfinity, 0.0);
        for (int node = 0; node < Nodes; node++)
        {
            means[node] = batch[sums + (2 * node) + 1, lane] / batch[sums + (2 * node), lane];
            lowest = Math.Min(lowest, means[node]);
            rise = Math.Max(rise, means[node] - lowest);
        }

        Span<double> rest = means[..^1];
        foreach (double[] parabola in Parabolas)
        {
            double along = Vectors.Dot(rest, parabola);
            for (int node = 0; node < rest.Length; node++)
            {
                rest[node] -= along * parabola[node];
            }
        }

        double bits = batch[latest + 1, lane] - batch[onset + 1, lane];
        return new(
            rise,
            Vectors.Norm(rest) / Math.Sqrt(rest.Length),
            bits > OnsetBits ? bits * Elementary.Ln2 / (batch[latest, lane] - batch[onset, lane]) : double.NaN
        );
    }

    // Gram–Schmidt on 1, log t and its square.
    private static double[][] NewParabolas()
    {
        double[] logs = [.. Enumerable.Range(FirstNode, Nodes - 1).Select(node => Elementary.Log(node))];
        List<double[]> found = [];
        foreach (double[] power in new double[][] { [.. logs.Select(_ => 1)], logs, [.. logs.Select(x => x * x)] })
        {
            double[] rest = found.Aggregate(power, (left, unit) => Vectors.Along(left, unit, -Vectors.Dot(left, unit)));
            found.Add([.. rest.Select(entry => entry / Vectors.Norm(rest))]);
        }
        return [.. found];
    }
}
