using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>What an analysis draws of one orbit.</summary>
internal static class DiagramPicture
{
    // Below its peak, a spectrum is rounding.
    private const double MostDecades = 14;

    public static Plot Draw(Table points, DiagramHints hints, string caption)
    {
        Plot plot = Chart.New(hints.X, hints.Y, caption);
        double[] x =
        [
            .. points[Columns.DiagramX]
                .Select(value => hints.LogX && value <= 0 ? double.NaN : Chart.Scaled(value, hints.LogX)),
        ];
        double[] y = [.. points[Columns.DiagramY].Select(value => Chart.Scaled(value, hints.LogY))];
        var curves = Enumerable.Range(0, points.Rows).ToLookup(row => points.Names![row]);
        List<int> marks = [];
        List<PointLabel> labels = [];
        int colour = -1;
        foreach (IGrouping<string, int> rows in curves)
        {
            if (points[Columns.Marked][rows.First()] == 0)
            {
                plot.Curve(
                    rows.Select(row => x[row]),
                    rows.Select(row => y[row]),
                    Colours.Line(++colour),
                    curves.Count > 1 ? rows.Key : "",
                    width: 1
                );
                continue;
            }
            marks.AddRange(rows);
            plot.Add.Markers(
                rows.Select(row => x[row]).ToArray(),
                rows.Select(row => y[row]).ToArray(),
                MarkerShape.FilledCircle,
                7,
                Colours.Line(colour)
            );
            int strongest = rows.First();
            labels.Add(new(Chart.Rounded(x[strongest], 6), x[strongest], y[strongest], Colours.Line(colour)));
        }
        plot.Add.Plottable(new PointLabels(labels));
        var (xs, ys) = (Chart.Extent(x), Chart.Extent(y));
        xs = marks.Count > 0 ? new(0, 1.3 * marks.Max(row => x[row])) : xs;
        ys = hints.LogY ? ys with { Min = Math.Max(ys.Min, ys.Max - MostDecades) } : ys;
        plot.Show(Chart.Widened(xs, 0.02), Chart.Widened(ys, 0.06), hints.LogX, hints.LogY);
        if (hints.EqualScales)
        {
            plot.UseEqualScales();
        }
        return plot;
    }
}
