using Fnvi.Core;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// The ratios of a grid's frequencies, coloured by their drift, with the resonances of low order. With two frequencies
/// their one ratio is drawn along the first axis.
/// </summary>
internal static class FrequencyMap
{
    private const int MostLines = 9;
    private const int HighestOrder = 8;

    public static Figure Draw(GridReport report, PictureOptions options)
    {
        Indicator[] frequencies = [.. report.Indicators.Where(indicator => indicator.Plot.IsFrequency).Take(3)];
        Indicator drift = report.Indicators.First(indicator => indicator.Name == frequencies[0].DecidedBy);
        string[] names =
            report.Request.FrequencyBasis == FrequencyBasis.Cylindrical ? ["R", "φ", "z"] : report.System.Coordinates;
        int last = frequencies.Length - 1;
        var plane = new CellPlane(report);
        string? along = plane.Varied.FirstOrDefault();
        double[] Ratio(Table cells, int i) =>
            [.. cells[frequencies[i].Name].Zip(cells[frequencies[last].Name], (a, b) => a / b)];
        string Label(int i) => $"ω({names[i]}) / ω({names[last]})";

        // The regular cells come last, so that the lines that they form stay in sight.
        List<double[]> sample =
        [
            .. plane
                .Sample(cells =>
                    [
                        last == 2 ? Ratio(cells, 0) : cells[along ?? Columns.Termination],
                        Ratio(cells, last - 1),
                        cells[drift.Name],
                    ]
                )
                .Select(cell => last == 1 && along is null ? [cell[^1], .. cell[1..]] : cell)
                .Where(cell => double.IsFinite(cell[0] + cell[1] + cell[2]))
                .OrderByDescending(cell => cell[2]),
        ];
        var colours = new Gradient(drift.ValueLabel, log: false, options);
        colours.Fit(sample.Select(cell => (float)cell[2]));
        Plot plot = Chart.New(last == 2 ? Label(0) : along ?? "cell", Label(last - 1));
        var (xs, ys) = (Bulk(sample, 0), Bulk(sample, 1));
        List<PointLabel> labels = [];
        foreach (
            var (i, (m, from, to)) in Lines(last + 1, xs, ys)
                .OrderByDescending(line => report.Result.Resonance!.GetValueOrDefault($"({string.Join(',', line.M)})"))
                .Take(MostLines)
                .Index()
        )
        {
            plot.Curve([from.X, to.X], [from.Y, to.Y], Colours.Absent, width: 1);
            // Lines meet in points, so each is named at another share of its way.
            double share = 0.08 + (0.04 * i);
            labels.Add(
                new(
                    $"({string.Join(',', m)})".Replace('-', '−'),
                    to.X + (share * (from.X - to.X)),
                    to.Y + (share * (from.Y - to.Y)),
                    Colours.Ink
                )
            );
        }
        plot.Add.Plottable(
            new Dots(
                [.. sample.Select(cell => new Dot(cell[0], cell[1], colours.Of((float)cell[2])))],
                largestRadius: 3
            )
        );
        plot.Add.Plottable(new PointLabels(labels));
        colours.Explain(plot);
        plot.Show(xs, ys);
        return new(report.Title, plot) { Size = (790, 720) };
    }

    // Without the few chaotic orbits whose strongest line is a far one.
    private static Interval Bulk(List<double[]> sample, int column)
    {
        double[] sorted = [.. sample.Select(cell => cell[column]).Order()];
        return Chart.Widened(Chart.Extent(sorted[(sorted.Length / 100)..^(sorted.Length / 100)]), 0.08);
    }

    // Those that cross the picture, each between its two edges.
    private static IEnumerable<(int[] M, Coordinates From, Coordinates To)> Lines(
        int frequencies,
        Interval xs,
        Interval ys
    )
    {
        foreach (int[] m in Resonance.Vectors(frequencies, HighestOrder))
        {
            var (a, b, c) = (frequencies == 3 ? (double)m[0] : 0, (double)m[^2], (double)m[^1]);
            Coordinates[] ends =
            [
                .. new[] { xs.Min, xs.Max }
                    .Select(x => new Coordinates(x, -(c + (a * x)) / b))
                    .Where(end => end.Y > ys.Min && end.Y < ys.Max),
                .. new[] { ys.Min, ys.Max }
                    .Select(y => new Coordinates(-(c + (b * y)) / a, y))
                    .Where(end => end.X > xs.Min && end.X < xs.Max),
            ];
            if (ends.Length > 1)
            {
                yield return (m, ends[0], ends[1]);
            }
        }
    }
}
