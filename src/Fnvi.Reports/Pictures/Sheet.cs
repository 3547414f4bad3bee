using Fnvi.Core;
using Fnvi.Core.Studies.Requests;
using ScottPlot;
using ScottPlot.Panels;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// A figure laid out for its options. A narrow one is laid out anew and not shrunk, so that its text stays legible.
/// </summary>
internal sealed class Sheet : IDisposable
{
    // On paper a tick's label then has 7.8 points, and an axis's 9.6.
    private const float PointsPerUnit = 0.6f;
    private const float NarrowestPanel = 300;

    private const float TitleLine = 22;
    private const float NoteLine = 19;
    private const float Margin = 8;

    // What the axes take of a panel, whatever its size.
    private const float AxesWidth = 110;
    private const float AxesHeight = 80;

    private readonly Figure figure;
    private readonly PictureOptions options;
    private readonly Plot[] panels;
    private readonly SKFont bold = new(EmbeddedFonts.Bold, 17);
    private readonly SKFont small = new(EmbeddedFonts.Regular, 13);
    private readonly int columns;
    private readonly SKSize panel;
    private readonly List<Typeset> title;
    private readonly List<string>[] captions;
    private readonly PanelLegend[] legends;
    private readonly (string Text, Color Colour)[] foot;

    public Sheet(Figure figure, PictureOptions options)
    {
        (this.figure, this.options) = (figure, options);
        panels = options.Panel is not { } chosen
            ? [.. figure.Panels]
            :
            [
                figure.Panels.ElementAtOrDefault(chosen - 1)
                    ?? throw new InvalidRequestException("panel", $"Give a number from 1 to {figure.Panels.Count}."),
            ];
        SKSize usual =
            panels.Length == 1
                ? new(figure.Size.Width, figure.Size.Height)
                : new(figure.Size.Width * 3 / 4, figure.Size.Height * 4 / 5);
        float room = options.Width is { } given
            ? given.Amount / (given.OnPaper ? PointsPerUnit : 1)
            : float.PositiveInfinity;
        columns = (int)
            Math.Clamp(
                room / NarrowestPanel,
                1,
                panels.Length is 1 ? 1
                    : panels.Length is 2 or 4 ? 2
                    : 3
            );
        float width = MathF.Round(Math.Clamp(room / columns, NarrowestPanel, usual.Width));

        title =
        [
            .. Typeset
                .Wrap(options.Title ?? figure.Title, bold, (columns * width) - (3 * Margin))
                .Select(line => options.Title is null ? new([(line, 0)]) : Typeset.Markup(line, "title")),
        ];
        captions =
        [
            .. panels.Select(plot =>
                Typeset.Wrap(
                    options.Notes || panels.Length > 1 ? Typeset.Numbered(plot.Axes.Title.Label.Text) : "",
                    small,
                    width - (3 * Margin)
                )
            ),
        ];
        legends = [.. panels.Select(plot => new PanelLegend(plot, width))];
        string warned =
            figure.Warnings == 0
                ? ""
                : $"⚠ The result has {figure.Warnings} {(figure.Warnings == 1 ? "warning" : "warnings")}";
        var notes = figure
            .Notes.Select(note => (Text: note, Colour: Colours.Ink))
            .Append((Text: warned, Colour: Colours.Chaotic));
        foot = options.Notes
            ?
            [
                .. notes.SelectMany(note =>
                    Typeset.Wrap(note.Text, small, (columns * width) - (3 * Margin)).Select(line => (line, note.Colour))
                ),
            ]
            : [];

        float drawn = (usual.Height - AxesHeight - (2 * NoteLine)) * (width - AxesWidth) / (usual.Width - AxesWidth);
        panel = new(width, MathF.Round(drawn + AxesHeight + CaptionHeight + LegendHeight));
        Size = new(
            columns * width,
            TitleHeight
                + ((((panels.Length - 1) / columns) + 1) * panel.Height)
                + (foot.Length * NoteLine)
                + (foot.Length > 0 ? Margin : 0)
        );
    }

    /// <summary>In the layout's units.</summary>
    public SKSize Size { get; }

    /// <summary>The width that was asked for, if any.</summary>
    public PictureWidth? Width => options.Width;

    public float UsualScale => figure.Scale;

    private float TitleHeight => title.Count == 0 ? 0 : (title.Count * TitleLine) + (1.5f * Margin);
    private float CaptionHeight => captions.Max(lines => lines.Count) * NoteLine;
    private float LegendHeight => legends.Max(legend => legend.Height);

    /// <summary>Once only.</summary>
    /// <param name="canvas">Scaled to the layout's units.</param>
    /// <param name="forPrint">Whether what is drawn as an image needs a printer's resolution.</param>
    public void Render(SKCanvas canvas, bool forPrint)
    {
        canvas.Clear(SKColors.White);
        foreach (var (i, line) in title.Index())
        {
            using var restore = new SKAutoCanvasRestore(canvas);
            canvas.Translate(Size.Width / 2, (Margin / 2) + ((i + 1) * TitleLine));
            line.Draw(canvas, EmbeddedFonts.Bold, bold.Size, Size.Width);
        }
        foreach (var (i, plot) in panels.Index())
        {
            using var restore = new SKAutoCanvasRestore(canvas);
            canvas.Translate(i % columns * panel.Width, TitleHeight + (i / columns * panel.Height));
            DrawLines(
                canvas,
                captions[i].Select(line => (line, Colours.Ink)),
                new(panel.Width / 2, 0),
                NoteLine,
                small
            );
            float bottom = panel.Height - LegendHeight - (Margin / 2);
            legends[i].Draw(canvas, bottom);
            foreach (Layer layer in plot.PlottableList.OfType<Layer>())
            {
                (layer.IsForPrint, layer.Stop) = (forPrint, figure.Stop);
            }
            figure.Stop.ThrowIfCancellationRequested();
            DrawPanel(canvas, plot, new(Margin, panel.Width - Margin, bottom, CaptionHeight));
        }
        DrawLines(canvas, foot, new(Size.Width / 2, Size.Height - Margin - (foot.Length * NoteLine)), NoteLine, small);
    }

    public void Dispose()
    {
        foreach (IDisposable part in figure.Panels.Concat<IDisposable>([.. legends, bold, small]))
        {
            part.Dispose();
        }
    }

    private static void DrawLines(
        SKCanvas canvas,
        IEnumerable<(string Text, Color Colour)> lines,
        SKPoint top,
        float height,
        SKFont font
    )
    {
        using var ink = new SKPaint { IsAntialias = true };
        foreach (var (i, (text, colour)) in lines.Index())
        {
            ink.Color = colour.ToSKColor();
            EmbeddedFonts.Write(canvas, text, new(top.X, top.Y + ((i + 1) * height)), font, ink, SKTextAlign.Center);
        }
    }

    // The library has no subscripts, so it only leaves the room for a label.
    private Typeset TakeLabel(IAxis axis, AxisOptions given)
    {
        Typeset label = given.Label is { } markup
            ? Typeset.Markup(markup, $"{given.Name}Label")
            : Typeset.Label(axis.Label.Text).In(figure.UnitOf(axis.Label.Text));
        axis.Label.Text = " ";
        return label;
    }

    private static void DrawLabel(SKCanvas canvas, Typeset label, SKPoint centre, float degrees, float room)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(centre);
        canvas.RotateDegrees(degrees);
        label.Draw(canvas, EmbeddedFonts.Regular, Chart.LabelSize, room);
    }

    private void DrawPanel(SKCanvas canvas, Plot plot, PixelRect area)
    {
        foreach (
            var (axis, given) in new (IAxis, AxisOptions)[]
            {
                (plot.Axes.Bottom, options.X),
                (plot.Axes.Left, options.Y),
            }.Where(each => each.Item2.HasRange)
        )
        {
            // Limits that nobody has set are found only when the plot is drawn.
            if (!axis.Range.HasBeenSet)
            {
                plot.Axes.AutoScale();
            }
            Interval range = given.Range(new(axis.Min, axis.Max), axis.TickGenerator is AxisTicks { IsLog: true });
            axis.Range.Set(range.Min, range.Max);
            plot.Axes.Rules.Clear();
        }
        var (x, y) = (TakeLabel(plot.Axes.Bottom, options.X), TakeLabel(plot.Axes.Left, options.Y));
        Typeset? colour = plot
            .Axes.GetPanels()
            .OfType<ColorBar>()
            .Select(bar => TakeLabel(bar.Axis, options.Colour))
            .FirstOrDefault();
        (plot.Axes.Title.Label.Text, plot.Axes.Title.IsVisible) = ("", false);
        (plot.RenderManager.ClearCanvasBeforeEachRender, plot.FigureBackground.Color) = (false, Colors.Transparent);
        using (new SKAutoCanvasRestore(canvas))
        {
            plot.Render(canvas, area);
        }

        PixelRect data = plot.LastRender.DataRect;
        DrawLabel(canvas, x, new(data.HorizontalCenter, area.Bottom - Margin), 0, data.Width);
        DrawLabel(canvas, y, new(area.Left + (1.5f * Margin), data.VerticalCenter), -90, data.Height);
        if (colour is not null)
        {
            DrawLabel(canvas, colour, new(area.Right - (Margin / 2), data.VerticalCenter), -90, data.Height);
        }
    }
}
