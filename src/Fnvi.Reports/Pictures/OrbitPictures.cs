using Fnvi.Core;
using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>The pictures of one orbit.</summary>
internal sealed class OrbitPictures(OrbitReport report)
{
    // With the colours, these tell the 64 Lyapunov exponents of the largest system apart.
    private static readonly LinePattern[] Patterns = [LinePattern.Solid, LinePattern.Dashed, LinePattern.Dotted];
    private static readonly float[] Widths = [1.5f, 3, 0.7f];

    private Table Series => report.Tile[Tile.Series];

    private double StartTime => report.Request.StartTime ?? 0;

    public Figure Overview() =>
        new(
            $"{report.Title}: {report.Result.Class.Name()}{(report.Result.Event is { } met ? $" by {met}" : "")}"
                + (report.Result.Undecided == true ? ", but undecided" : ""),
            [
                PhasePortrait.Trajectory(
                    report.System,
                    Series,
                    report.Result.Energy,
                    report.Result.Step!.Value,
                    report.Source.Stop
                ),
                Section(),
                .. report
                    .Indicators.Where(indicator => indicator.OfHalves is null)
                    .GroupBy(indicator => indicator.Plot.OwnPanel ? indicator.Name : indicator.Family)
                    .Select(family => Of([.. family])),
            ]
        );

    public Plot Section() =>
        PhasePortrait.Section(
            report.System,
            report.Request.Section!,
            report.SectionAxes,
            report.Result.Energy,
            report.Section.Select(points => (points, (Func<int, Color>)(_ => Colours.Regular))),
            report.Source.Stop
        );

    public Plot Spectrum()
    {
        Table bins = report.Tile[Tile.Spectrum];
        double[] g = bins[Core.Studies.Orbit.Spectrum.G],
            density = bins[Core.Studies.Orbit.Spectrum.Density];
        string formula = report.Request.Spectrum!.Formula!;
        Plot plot = Chart.New(
            formula.Length <= 50 && !formula.Any(char.IsControl) ? $"g = {formula}" : "g",
            "S(g)",
            $"{report.Result.SectionPoints:N0} section points"
        );
        double half = g.Length > 1 ? (g[1] - g[0]) / 2 : 0.5;
        plot.Curve(
            g.SelectMany(centre => new[] { centre - half, centre + half }),
            density.SelectMany(value => new[] { value, value }),
            Colours.Regular,
            width: 1.2f
        );
        plot.Show(Chart.Widened(Chart.Extent(g), 0.03), new(0, 1.05 * density.Append(1e-300).Max()));
        return plot;
    }

    /// <summary>The diagram of their analysis, or else their history.</summary>
    public Plot Of(Indicator[] family) =>
        family[0].Analysis is { } analysis
            ? DiagramPicture.Draw(report.Tile[analysis.Name], analysis.Diagram, Caption(family))
            : Evolution(family);

    /// <summary>Indicators of one family against time, with the threshold as it stands at each time.</summary>
    private Plot Evolution(Indicator[] family)
    {
        Indicator first = family[0];
        Interval window = report.Choice.Settings().Window;
        bool isMean = first.Plot.IsRunningMean,
            log = first.Plot.LogScale;
        bool logTime = first.Plot.LogTime || (isMean && Math.Abs(report.Result.EndTime - StartTime) > 5 * window.Max);
        double[] times = [.. Series[Columns.Time].Select(time => Math.Abs(time - StartTime))];

        // The first steps say nothing, and would stretch a log axis.
        int from = Math.Max(
            1,
            logTime
                ? Array.FindIndex(times, time => time >= Math.Min(10 * report.Result.Step!.Value, times[^1] / 10))
                : 1
        );
        double[] x = [.. times.Skip(from).Select(time => logTime ? Math.Log10(time) : time)];
        string label = family.Length == 1 ? first.Label : first.Label.TrimEnd([.. "0123456789"]);
        Plot plot = Chart.New(
            StartTime != 0 ? UnitLabels.Elapsed
                : report.Result.EndTime < 0 ? "|t|"
                : "t",
            label,
            Caption(family)
        );
        Interval ys = Interval.Empty;
        foreach (var (i, indicator) in family.Index())
        {
            double[] y =
            [
                .. Series[indicator.Name]
                    .Skip(from)
                    .Select(value =>
                        log && value <= 0 && !indicator.Plot.Underflows ? double.NaN : Chart.Scaled(value, log)
                    ),
            ];
            int shown =
                log && Array.FindLastIndex(y, value => value > Chart.LogFloor) is >= 0 and var last
                    ? last + 2
                    : y.Length;
            plot.Curve(
                x.Take(shown),
                y,
                Colours.Line(i),
                family.Length > 1 ? indicator.Label : "",
                Patterns[i / Colours.LineCount % Patterns.Length],
                Widths[i / Colours.LineCount / Patterns.Length]
            );
            ys = ys.Including(Chart.Extent(isMean && !logTime ? y.Where((_, row) => x[row] >= x[^1] / 100) : y));
            PowerLaw(plot, indicator, x, y);
        }

        ys = ys.Including(Threshold(plot, family, times[from..], x));
        if (isMean)
        {
            MarkWindow(plot, window, logTime);
        }

        // A short series may have no row within the window.
        bool windowOnly = first.IsWindowed && times.Count(time => time >= window.Min && time <= window.Max) > 1;
        plot.Show(
            Chart.Widened(windowOnly ? window : Chart.Extent(logTime ? x : times)),
            Chart.Widened(ys, 0.06),
            logTime,
            log
        );
        return plot;
    }

    private string Caption(Indicator[] family)
    {
        Indicator? decider = report.Indicators.FirstOrDefault(indicator =>
            family[0].StandsForItsDecider && indicator.Name == family[0].DecidedBy
        );
        Indicator shown = decider ?? family.LastOrDefault(indicator => indicator.Criterion is not null, family[0]);
        return report.Result.Indicators[shown.Name] is { Value: { } value } reading
            ? $"{shown.ValueLabel} = "
                + $"{Chart.Rounded(value)}{(reading.Class is { } verdict ? $": {verdict.Name()}" : "")}"
            : $"{shown.Label} has no final value";
    }

    private Interval Threshold(Plot plot, Indicator[] family, double[] times, double[] x)
    {
        if (
            family.FirstOrDefault(indicator => indicator.Criterion is not null) is not { } indicator
            || report.Result.Criteria[indicator.Name].IsNeverMet
            || times.Length == 0
        )
        {
            return Interval.Empty;
        }

        // A result from before thresholds followed the period has them in the request's own units.
        Criterion final = report.Result.Criteria[indicator.Name];
        IndicatorSettings settings = report.Choice.Settings();
        double length = Math.Abs(
            report.Request.Time ?? report.Request.Periods * report.Result.Period ?? report.Result.EndTime - StartTime
        );
        if (indicator.Criterion!(settings, length) != final)
        {
            settings = settings with { Scales = new() { Period = report.Result.Period } };
        }

        if (indicator.Criterion(settings, length / 2) == indicator.Criterion(settings, length))
        {
            plot.Thresholds(final, indicator.Plot.LogScale);
        }
        else
        {
            plot.Curve(
                x,
                times.Select(time =>
                    time > 3 * settings.Scales.TimeUnit()
                        ? Chart.Scaled(indicator.Criterion(settings, time).Threshold, indicator.Plot.LogScale)
                        : double.NaN
                ),
                Colours.Guide,
                "threshold",
                LinePattern.Dashed,
                width: 1.2f
            );
        }

        return Chart.Extent(
            new[] { final.Threshold, final.StickyThreshold ?? final.Threshold }.Select(value =>
                Chart.Scaled(value, indicator.Plot.LogScale)
            )
        );
    }

    // A guide line with the slope that theory gives on a torus.
    private void PowerLaw(Plot plot, Indicator indicator, double[] x, double[] y)
    {
        int power = indicator.Plot.RegularPower;
        if (
            power is < 0 and >= -6
            && report.Result.Class == OrbitClass.Regular
            && y.Length > 0
            && y[^1] > Chart.LogFloor
        )
        {
            plot.Curve([x[^1] - 1.5, x[^1]], [y[^1] + 1.2 - (1.5 * power), y[^1] + 1.2], Colours.Ink, width: 0.8f);
            var text = plot.Add.Text($"t{Typeset.Superscript(power)}", x[^1] - 0.4, y[^1] + 1.2 - (0.4 * power));
            (text.LabelFontColor, text.LabelFontSize, text.LabelAlignment) = (Colours.Ink, 13, Alignment.LowerLeft);
        }
    }

    private void MarkWindow(Plot plot, Interval window, bool logTime)
    {
        if (report.Indicators.FirstOrDefault(indicator => indicator.IsWindowed) is { } windowed)
        {
            var span = plot.Add.HorizontalSpan(
                Chart.Scaled(window.Min, logTime),
                Chart.Scaled(window.Max, logTime),
                Colours.Absent.WithAlpha(0.35)
            );
            (span.LineWidth, span.LegendText) = (0, $"{windowed.Label} window");
            plot.MoveToBack(span);
        }

        if (report.Result.StickyUntil is { } until)
        {
            plot
                .Add.VerticalLine(
                    Chart.Scaled(Math.Abs(until - StartTime), logTime),
                    1.2f,
                    Colours.Chaotic,
                    LinePattern.Dashed
                )
                .LegendText = $"sticky until t = {until:0}";
        }
    }
}
