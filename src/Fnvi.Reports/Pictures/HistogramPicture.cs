using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>A panel for each indicator, with the classes stacked.</summary>
internal static class HistogramPicture
{
    private const int MostPanels = 12;

    public static Figure Draw(GridReport report, IReadOnlyList<Indicator> indicators) =>
        new(
            report.Title,
            [.. Histogram.Of(report, [.. indicators.Take(MostPanels)]).Select(histogram => Panel(report, histogram))]
        );

    private static Plot Panel(GridReport report, Histogram histogram)
    {
        Indicator indicator = histogram.Indicator;
        Plot plot = Chart.New(indicator.ValueLabel, "cells", $"classes by {report.Choice.Deciding.Label}");
        double[] stacked = new double[Histogram.Bins];
        foreach (
            OrbitClass verdict in Classes.Verdicts.Where(verdict =>
                histogram.Counts[(int)verdict].Any(count => count > 0)
            )
        )
        {
            plot.Add.Bars(
                histogram
                    .Counts[(int)verdict]
                    .Select(
                        (count, bin) =>
                            new Bar
                            {
                                Position = (histogram.Edge(bin) + histogram.Edge(bin + 1)) / 2,
                                Size = histogram.Range.Length / Histogram.Bins,
                                ValueBase = stacked[bin],
                                Value = stacked[bin] += count,
                                FillColor = Colours.Of(verdict),
                                LineWidth = 0,
                            }
                    )
                    .ToArray()
            );
            plot.Key(verdict.Name(), Colours.Of(verdict));
        }

        plot.Thresholds(
            report.Result.Criteria.GetValueOrDefault(indicator.Name),
            indicator.Plot.LogScale,
            upright: true
        );
        plot.Show(
            Chart.Widened(histogram.Range, 0.02),
            new(0, 1.05 * Math.Max(1, stacked.Max())),
            logX: indicator.Plot.LogScale
        );
        return plot;
    }
}
