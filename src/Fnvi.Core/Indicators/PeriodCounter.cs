using System.Numerics;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Counts an orbit's own periods, as half the reversals of its velocity along one oblique direction. On any ellipse
/// that is exact. A sum of oscillations reverses at the pace of the one with the most energy, so a small, fast wiggle
/// does not count. A periodic coordinate that goes round never reverses, and its revolutions count where they are more.
/// Bodies are counted one by one, and the slowest stands for them all.
/// </summary>
internal sealed class PeriodCounter(DynamicalSystem system, SlotAllocator slots)
{
    /// <summary>With fewer, no run shows an orbit to be regular.</summary>
    public const double Enough = 100;

    private readonly int counts = system.Bodies?.Count ?? 1;
    private readonly int lastVelocity = slots.Take(system.Bodies?.Count ?? 1);
    private readonly int reversals = slots.Take(system.Bodies?.Count ?? 1);
    private readonly int typical = slots.Take();
    private readonly int origin = slots.Take(system.Degrees);

    public void Start(Batch batch, int lane, ReadOnlySpan<double> state, Scales scales)
    {
        batch.Write(origin, state[..system.Degrees], lane);
        batch[typical, lane] = scales.Period ?? Math.Tau;
    }

    /// <summary>Writes the code for the end of a step.</summary>
    public void Add(StepSample sample)
    {
        if (system.IsDiscrete)
        {
            return;
        }

        // A coordinate that feels no force drifts, which would hide the reversals of the others. No orbit lies at right
        // angles to the weights 1/√1, 1/√2, … by any symmetry.
        Value[] rates = sample.Flow;
        Block block = sample.Step.Block;
        foreach (var (count, degrees) in Enumerable.Range(0, system.Degrees).Chunk(system.Degrees / counts).Index())
        {
            Value velocity = degrees
                .Where(i =>
                    !system.Flow[system.Degrees + i].IsZero || system.Formulas.Any(formula => formula.Mentions(i))
                )
                .Aggregate((Value?)null, (sum, i) => Value.Fma(1 / Math.Sqrt(i - degrees[0] + 1), rates[i], sum))
                ?? block.Constant(0);
            block[reversals + count] += (velocity * block[lastVelocity + count]).Below(0) & block.Constant(1);
            block[lastVelocity + count] = velocity;
        }
    }

    /// <summary>The lanes of one vector that have run so many.</summary>
    public Vector<long> HaveRun(double periods, Batch batch, int v, Vector<double> elapsed)
    {
        Vector<long> done = Vector<long>.Zero;
        for (int i = 0, lane = v * Vector<long>.Count; i < Vector<long>.Count && lane < batch.Lanes; i++, lane++)
        {
            done = Read(batch, lane, elapsed[i]) >= periods ? done.WithElement(i, -1) : done;
        }
        return done;
    }

    /// <summary>
    /// Those so far. An orbit at rest has the period of the fastest small oscillation about it. A map's orbits have no
    /// velocity, and are all given the job's typical period.
    /// </summary>
    public double Read(Batch batch, int lane, double elapsed)
    {
        if (system.IsDiscrete)
        {
            return elapsed / batch[typical, lane];
        }

        double periods = double.PositiveInfinity;
        for (int count = 0; count < counts; count++)
        {
            periods = Math.Min(periods, batch[reversals + count, lane] / 2);
        }

        bool rests = periods == 0;
        for (int i = 0; i < system.Degrees; i++)
        {
            double way = Math.Abs(batch[i, lane] - batch[origin + i, lane]);
            rests &= way == 0;
            periods = system.Periodic.Contains(i) ? Math.Max(periods, way * system.Wavenumber(i) / Math.Tau) : periods;
        }
        return rests ? elapsed * system.Frequency(batch.Read(0, system.Names.Count, lane)) / Math.Tau : periods;
    }
}
