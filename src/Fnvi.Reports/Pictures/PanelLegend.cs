using ScottPlot;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// A plot's legend in centred rows below it. The library's own gives every entry the widest one's room, and cuts off
/// what wraps.
/// </summary>
internal sealed class PanelLegend : IDisposable
{
    private const float RowHeight = 20,
        Symbol = 24,
        Gap = 18;

    private readonly SKFont font = new(EmbeddedFonts.Regular, 13);
    private readonly List<List<LegendItem>> rows = [];
    private readonly float width;

    public PanelLegend(Plot plot, float width)
    {
        this.width = width;
        foreach (
            LegendItem item in plot
                .Legend.ManualItems.Concat(plot.PlottableList.SelectMany(plottable => plottable.LegendItems))
                .Where(item => item.LabelText != "")
        )
        {
            if (rows is [] || rows[^1].Append(item).Sum(Width) > width)
            {
                rows.Add([]);
            }

            rows[^1].Add(item);
        }
    }

    public float Height => rows.Count * RowHeight;

    public void Draw(SKCanvas canvas, float top)
    {
        using var paint = new SKPaint { IsAntialias = true };
        foreach (var (row, items) in rows.Index())
        {
            float x = (width - items.Sum(Width) + Gap) / 2,
                y = top + ((row + 0.5f) * RowHeight);
            foreach (LegendItem item in items)
            {
                DrawSymbol(canvas, paint, item, x, y);
                paint.Color = SKColors.Black;
                EmbeddedFonts.Write(
                    canvas,
                    Typeset.Numbered(item.LabelText),
                    new(x + Symbol + 6, y + 4.5f),
                    font,
                    paint
                );
                x += Width(item);
            }
        }
    }

    public void Dispose() => font.Dispose();

    private static void DrawSymbol(SKCanvas canvas, SKPaint paint, LegendItem item, float x, float y)
    {
        if (item.FillColor.Alpha > 0)
        {
            paint.Color = item.FillColor.ToSKColor();
            canvas.DrawRect(x + 6, y - 6, Symbol - 6, 12, paint);
        }
        else if (item.LineWidth > 0)
        {
            paint.Color = item.LineColor.ToSKColor();
            float dash =
                item.LinePattern.Name == LinePattern.Dashed.Name ? 6
                : item.LinePattern.Name == LinePattern.Dotted.Name ? 2
                : Symbol;
            for (float along = 0; along < Symbol; along += dash + 3)
            {
                canvas.DrawRect(
                    x + along,
                    y - (item.LineWidth / 2),
                    Math.Min(dash, Symbol - along),
                    item.LineWidth,
                    paint
                );
            }
        }
        else
        {
            paint.Color = item.MarkerStyle.FillColor.ToSKColor();
            float corner = item.MarkerShape == MarkerShape.FilledCircle ? 4.5f : 0;
            canvas.DrawRoundRect(x + Symbol - 9, y - 4.5f, 9, 9, corner, corner, paint);
        }
    }

    private float Width(LegendItem item) => Symbol + 6 + font.MeasureText(item.LabelText) + Gap;
}
