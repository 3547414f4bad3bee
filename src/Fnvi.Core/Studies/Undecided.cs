using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Studies;

/// <summary>
/// Chaos can be shown by a short run, and order cannot. So an orbit that is classed regular is <em>undecided</em> if
/// there is a <see cref="Doubt"/> of it, or if its growth has more <see cref="Growth.Scatter"/> than its grid allows.
/// docs/time.md has the calibration.
/// </summary>
internal static class Undecided
{
    /// <param name="periods">Those over which its verdict was taken.</param>
    /// <param name="growth">That of its deviation vector.</param>
    public static Doubt DoubtOf(double periods, Growth growth) =>
        !(periods >= PeriodCounter.Enough) ? Doubt.FewPeriods
        : growth.Rises ? Doubt.Rising
        : Doubt.None;

    /// <summary>For each of some stored cells, given their classes and the result's scatterLimit.</summary>
    public static bool[] Of(Table cells, OrbitClass[] classes, double? scatterLimit)
    {
        double[]? doubts = cells.Columns.GetValueOrDefault(Columns.Doubt);
        double[]? scatters = cells.Columns.GetValueOrDefault(Columns.Scatter);
        return
        [
            .. classes.Select(
                (verdict, row) => verdict == OrbitClass.Regular && (doubts?[row] > 0 || scatters?[row] >= scatterLimit)
            ),
        ];
    }
}
