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
    // As a share of the start's size. At a bifurcation a start is known only to the square root of its gap.
    private static readonly double LeastChange = 10 * Math.Sqrt(Shooting.Closed);

    private static readonly MarkerShape[] Markers = [MarkerShape.FilledSquare, MarkerShape.FilledCircle];

    public static Plot[] Draw(Table members, SystemDefinition system, string variable, Bifurcation[] bifurcations)
    {
        double[] Column(string name) => members[Columns.Unclaimed(name, system.Declared)];
        double[] values = members[variable];
        double[] stable = Column(Columns.Stable);

        // The first coordinate that changes along the family, or failing that a momentum.
        double size = system.StateNames.Max(name => members[name].Max(Math.Abs));
        IEnumerable<string> changing = system.StateNames.Where(name =>
            Chart.Extent(members[name]).Length > LeastChange * size
        );
        return
        [
            .. changing.Take(1).Select(shown => Panel(shown, members[shown], each => each.Start[shown], log: false)),
            Panel("period", Column(Columns.Period), each => each.Period, log: false),
            Panel("stability index", [.. Column(Columns.StabilityIndex).Select(Math.Log10)], null, log: true),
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
