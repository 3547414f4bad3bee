using Fnvi.Core;
using Fnvi.Core.Indicators;
using ScottPlot;
using ScottPlot.Plottables;

namespace Fnvi.Reports.Pictures;

/// <summary>The house style of a plot. A log axis shows logarithms, labelled as powers of ten.</summary>
internal static class Chart
{
    /// <summary>Where log scales end: SALI and GALI fall far below anything that means more than "aligned".</summary>
    public const double LogFloor = -20;

    public const float LabelSize = 16;

    private const float TickSize = 13;

    static Chart()
    {
        Fonts.FontResolvers.Insert(0, new EmbeddedFonts());
        Fonts.Default = "DejaVu Sans";
    }

    public static Plot New(string x, string y, string title = "")
    {
        var plot = new Plot();
        plot.HideGrid();
        plot.Title(title);
        Style(plot.Axes.Bottom, x);
        Style(plot.Axes.Left, y);
        plot.Axes.Left.MinimumSize = 68;
        plot.Axes.Right.MinimumSize = 20;
        plot.HideLegend();
        return plot;
    }

    public static void Style(IAxis axis, string label)
    {
        (axis.Label.Text, axis.Label.FontSize, axis.Label.Bold, axis.TickLabelStyle.FontSize) = (
            label,
            LabelSize,
            false,
            TickSize
        );
        axis.TickGenerator = new AxisTicks();
    }

    public static double Scaled(double value, bool log) =>
        !log || double.IsNaN(value) ? value
        : value > 0 ? Math.Max(Math.Log10(value), LogFloor)
        : LogFloor;

    /// <summary>A range that can be drawn, also for no values or a single one.</summary>
    public static Interval Widened(Interval range, double margin = 0)
    {
        double pad =
            range.Length > 1e-12 * Math.Abs(range.Max) ? margin * range.Length
            : range.Max == 0 ? 0.5
            : 0.1 * Math.Abs(range.Max);
        return range.IsBounded ? new(range.Min - pad, range.Max + pad) : new(0, 1);
    }

    public static Interval Extent(IEnumerable<double> values) =>
        values.Where(double.IsFinite).Aggregate(Interval.Empty, (range, value) => range.Including(value));

    public static void Show(this Plot plot, Interval x, Interval y, bool logX = false, bool logY = false)
    {
        plot.Axes.SetLimits(x.Min, x.Max, y.Min, y.Max);
        plot.Axes.Bottom.TickGenerator = new AxisTicks(logX);
        plot.Axes.Left.TickGenerator = new AxisTicks(logY);
    }

    /// <summary>Widens one of the ranges, so that a circle is round.</summary>
    public static void UseEqualScales(this Plot plot) =>
        plot.Axes.Rules.Add(new ScottPlot.AxisRules.SquareZoomOut(plot.Axes.Bottom, plot.Axes.Left));

    /// <summary>A line through the points, broken where they are not finite.</summary>
    public static void Curve(
        this Plot plot,
        IEnumerable<double> x,
        IEnumerable<double> y,
        Color colour,
        string name = "",
        LinePattern? pattern = null,
        float width = 1.5f
    )
    {
        int gaps = 0;
        var pieces = x.Zip(y, (a, b) => new Coordinates(a, b))
            .GroupBy(point => double.IsFinite(point.X + point.Y) ? gaps : -++gaps)
            .Where(piece => piece.Key >= 0);
        foreach (var (i, piece) in pieces.Index())
        {
            Scatter line = plot.Add.ScatterLine(piece.ToArray(), colour);
            (line.LegendText, line.LineWidth, line.LinePattern) = (
                i == 0 ? name : "",
                width,
                pattern ?? LinePattern.Solid
            );
        }
    }

    public static void Key(this Plot plot, string name, Color colour) =>
        plot.Legend.ManualItems.Add(new() { LabelText = name, FillColor = colour });

    /// <summary>Dashed lines at a criterion's thresholds, across or up the plot.</summary>
    public static void Thresholds(this Plot plot, Criterion? criterion, bool log, bool upright = false)
    {
        foreach (
            var (i, threshold) in new[] { criterion?.Threshold, criterion?.StickyThreshold }
                .OfType<double>()
                .Where(value => value is not (0 or double.MaxValue))
                .Index()
        )
        {
            AxisLine line = upright
                ? plot.Add.VerticalLine(Scaled(threshold, log))
                : plot.Add.HorizontalLine(Scaled(threshold, log));
            (line.Color, line.LineWidth, line.LinePattern, line.EnableAutoscale) = (
                Colours.Guide,
                1.2f,
                i == 0 ? LinePattern.Dashed : LinePattern.Dotted,
                false
            );
            line.LegendText = $"{(i == 0 ? "threshold" : "sticky to")} {Rounded(threshold)}";
        }
    }

    /// <summary>In the style of the ticks, with no zeros at its end.</summary>
    public static string Rounded(double value, int digits = 3)
    {
        string[] parts = value.ToString($"0.{new string('#', digits - 1)}e0").Split('e');
        double size = Math.Abs(value);
        string text =
            size == 0 || (size >= 1e-3 && size < Math.Pow(10, Math.Max(5, digits))) || parts.Length < 2
                ? $"{double.Parse(value.ToString($"G{digits}")):G15}"
                : $"{(parts[0] == "1" ? "" : $"{parts[0]}×")}10{Typeset.Superscript(int.Parse(parts[1]))}";
        return text.Replace('-', '−');
    }

    /// <summary>Names beside their points, unless they are too many to read.</summary>
    public static void Name(this Plot plot, IEnumerable<(string Name, double X, double Y)> points)
    {
        const int MostNamed = 40;
        const int LongestName = 24;
        var named = points
            .Where(point => point.Name != "" && double.IsFinite(point.X + point.Y))
            .Take(MostNamed + 1)
            .ToArray();
        static string Short(string name) =>
            string.Concat(name.EnumerateRunes().Take(LongestName))
            + (name.EnumerateRunes().Count() > LongestName ? "…" : "");
        plot.Add.Plottable(
            new PointLabels(
                named.Length > MostNamed
                    ? []
                    : [.. named.Select(point => new PointLabel(Short(point.Name), point.X, point.Y, Colours.Ink))]
            )
        );
    }
}
