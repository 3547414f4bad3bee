using Fnvi.Core.Dynamics;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles;

/// <summary>With adaptive steps a shadow orbit cannot share its orbit's, so it is run beforehand, by itself.</summary>
internal static class Shadows
{
    private static readonly Indicator Growth = new("growth", "ln ‖w‖", reading => reading.LogGrowth()) { Vectors = 1 };

    /// <summary>The legs with their shadows' growth at the end, and at the rows that have indicators.</summary>
    public static IReadOnlyList<Leg> Attach(Run run, Method[] methods, IReadOnlyList<Leg> legs, Ladder ladder)
    {
        if (run.Indicators.FirstOrDefault(indicator => indicator.Shadow is not null)?.Shadow is not { } shifted)
        {
            return legs;
        }

        Run shadow = run.Bare() with
        {
            Indicators = [Growth],
            Monitors = Monitors.None,
            Recorders =
            [
                .. run
                    .Recorders.Where(each => each.Indicators.Count > 0)
                    .Select(each => each with { Indicators = [Growth] }),
            ],
        };
        Outcome[] outcomes = ladder(
            shadow,
            methods,
            [.. legs.Select(leg => leg with { Start = [shifted(leg.Start[0], run.Scales), .. leg.Start[1..]] })]
        );
        return [.. legs.Zip(outcomes, (leg, outcome) =>
            {
                var growths = outcome
                    .Recorded.SelectMany(rows => rows.ToArrays())
                    .ToDictionary(row => row[0], row => row[^1]);
                growths[leg.Until] = outcome.Values?[0] ?? double.NaN;
                return leg with { ShadowGrowth = elapsed => growths.GetValueOrDefault(elapsed, double.NaN) };
            })];
    }
}
