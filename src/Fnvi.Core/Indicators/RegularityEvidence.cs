using System.Numerics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Shows an orbit to be regular long before SALI's run ends. At the end T of each window of its
/// <see cref="WeightedAverages"/> it must have run enough of its own periods for a verdict, and pass two
/// independent tests:
/// <list type="bullet">
/// <item>its averages have settled, so it lies on a torus or next to one;</item>
/// <item>its deviation vector grew steadily, and no faster than t from [T/4, T/2] to [T/2, T], so it is no
/// sticky orbit.</item>
/// </list>
/// </summary>
internal sealed class RegularityEvidence(
    WeightedAverages averages,
    DeviationBasis basis,
    GrowthTrend trend,
    PeriodCounter periods,
    SlotAllocator slots
)
{
    // Chosen on nine maps and checked on others; docs/indicators.md has the figures.
    private const double SettledDigits = 4.2;

    // In powers of two. With more scatter than this, over 2 % of the cells that stop may be chaotic in a longer run.
    private const double MostScatter = 0.1;

    // Of the largest log₁₀ ‖w‖. Linear growth gives 0.3.
    private const double MostGrowth = 0.5;

    // The shortest window, in periods of the faster orbits. A longer run asks for weaker chaos, which takes longer to
    // rule out.
    private const double FewestPeriods = 1.1 * PeriodCounter.Enough;
    private const double LeastShareOfRun = 1.0 / 40;

    // The growth is first compared at the end of window 0, and so is followed from the end of this one.
    private const int FirstWindow = -2;

    private readonly int openWindow = slots.Take();
    private readonly int nextTime = slots.Take();
    private readonly int runLength = slots.Take();
    private readonly int growth = slots.Take();

    private readonly int earlierGrowth = slots.Take();

    /// <summary>The shortest is the run's length over a power of two, so that the windows double up to that.</summary>
    public static double LongestWindow(IndicatorSettings settings, double time)
    {
        double least = Math.Max(FewestPeriods * settings.Scales.Period ?? time, LeastShareOfRun * time);
        return Math.ScaleB(time, -Math.Max(0, Math.ILogB(time / least))) / WeightedAverages.Share(0);
    }

    /// <summary>The times at which orbits may be shown to be regular.</summary>
    public static IEnumerable<double> Times(IndicatorSettings settings, double time) =>
        Enumerable
            .Range(0, WeightedAverages.Windows)
            .Select(k => WeightedAverages.Share(k) * LongestWindow(settings, time));

    public void Start(Batch batch, int lane, double length)
    {
        batch[runLength, lane] = length;
        trend.Start(batch, lane, averages.Length(batch, lane, 0));
        Begin(batch, lane, FirstWindow);
    }

    /// <summary>Writes the code that notes how far the vector has grown.</summary>
    public void Note(Block block) => block[growth] = block[growth].Max(basis.LogGrowth(block));

    /// <summary>The lanes of one vector that are shown to be regular at this look.</summary>
    public Vector<long> Look(Batch batch, int v, Lanes time)
    {
        Vector<long> due = Vector.GreaterThanOrEqual(time, batch.Vector(nextTime, v));
        for (int i = 0; due != Vector<long>.Zero && i < Lanes.Count; i++)
        {
            int lane = (v * Lanes.Count) + i;
            due = due[i] == 0 || EndWindow(batch, lane, time[i]) ? due : due.WithElement(i, 0);
        }

        return due;
    }

    private bool EndWindow(Batch batch, int lane, double time)
    {
        int window = (int)batch[openWindow, lane];

        bool regular =
            window >= 0
            && periods.Read(batch, lane, time) >= PeriodCounter.Enough
            && trend.Read(batch, lane) is { Rises: false, Scatter: < MostScatter }
            && batch[growth, lane] - batch[earlierGrowth, lane] < MostGrowth * Elementary.Ln10
            && averages.Digits(batch, lane, window, withPositions: true) > SettledDigits;
        if (!regular && window >= 0 && time < batch[runLength, lane])
        {
            trend.Double(batch, lane);
        }
        batch[earlierGrowth, lane] = batch[growth, lane];
        Begin(batch, lane, window + 1);
        return regular;
    }

    private void Begin(Batch batch, int lane, int window)
    {
        batch[openWindow, lane] = window;
        batch[growth, lane] = double.NegativeInfinity;
        batch[nextTime, lane] =
            window < WeightedAverages.Windows ? averages.Length(batch, lane, window) : double.PositiveInfinity;
    }
}
