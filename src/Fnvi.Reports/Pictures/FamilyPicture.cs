using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// A family's characteristic curve, its period and its stability, with the stable parts and the bifurcations marked.
/// </summary>
internal static class FamilyPicture
{
    private static readonly MarkerShape[] Markers = [MarkerShape.FilledSquare, MarkerShape.FilledCircle];

    public static Plot[] Draw(Table members, SystemDefinition system, string variable, Bifurcation[] bifurcations)
    {
        double[] Column(string name) => members[Columns.Unclaimed(name, system.Declared)];
        double[] values = members[variable];
        double[] stable = Column(PeriodicOrbitStudy.Stable);

        // The first coordinate that changes along the family, or failing that a momentum.
        double Change(string name) => Chart.Extent(members[name]).Length;
        string shown = system.StateNames.FirstOrDefault(
            name => Change(name) > 1e-6 * system.StateNames.Max(Change),
            system.StateNames[0]
        );
        return
        [
            Panel(shown, members[shown], each => each.Start[shown], log: false),
            Panel("period", Column(PeriodicOrbitStudy.Period), each => each.Period, log: false),
            Panel(
                "stability index",
                [.. Column(PeriodicOrbitStudy.StabilityIndex).Select(Math.Log10)],
                null,
                log: true
            ),
        ];

        Plot Panel(string label, double[] heights, Func<Bifurcation, double>? height, bool log)
        {
            Plot plot = Chart.New(variable, label);
            plot.Curve(values, heights, Colours.Chaotic, stable.Contains(0) ? "unstable" : "", width: 1.2f);
            plot.Curve(
                values,
                heights.Zip(stable, (value, isStable) => isStable == 1 ? value : double.NaN),
                Colours.Regular,
                "stable",
                width: 3
            );
            foreach (var kind in bifurcations.GroupBy(each => each.Kind).Where(_ => height is not null))
            {
                plot
                    .Add.Markers(
                        kind.Select(each => each.Value).ToArray(),
                        kind.Select(height!).ToArray(),
                        Markers[(int)kind.Key % Markers.Length],
                        9,
                        Colours.Category((int)kind.Key)
                    )
                    .LegendText = StudyJson.Write(kind.Key).Trim('"');
            }
            plot.Show(Chart.Widened(Chart.Extent(values), 0.04), Chart.Widened(Chart.Extent(heights), 0.06), logY: log);
            return plot;
        }
    }
}
