using ScottPlot;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

internal readonly record struct PointLabel(string Text, double X, double Y, Color Colour);

/// <summary>
/// Texts beside their points. Each takes the nearest place that is within the frame, and clear of the other texts and
/// points; one that had to move away is joined to its point by a line. That depends on the size of the picture, and so
/// is settled only as it is drawn.
/// </summary>
internal sealed class PointLabels(IReadOnlyList<PointLabel> labels) : Layer
{
    private const float FontSize = 12;
    private const float Gap = 4;
    private const float LineHeight = FontSize + 2;

    public override void Render(RenderPack rp)
    {
        using var font = new SKFont(EmbeddedFonts.Regular, FontSize) { Subpixel = true, LinearMetrics = true };
        using var ink = new SKPaint { IsAntialias = true, StrokeWidth = 0.6f };
        using var ground = new SKPaint { Color = SKColors.White.WithAlpha(200) };
        SKRect frame = rp.DataRect.ToSKRect();
        var shown = labels
            .Select(label => (Label: label, Point: At(label.X, label.Y)))
            .Where(each => frame.Contains(each.Point))
            .ToArray();
        List<SKRect> taken =
        [
            .. shown.Select(each => SKRect.Inflate(SKRect.Create(each.Point, SKSize.Empty), Gap - 1, Gap - 1)),
        ];
        List<(PointLabel Label, SKRect Box)> placed = [];
        foreach (var (label, point) in shown)
        {
            SKRect box = Places(point, font.MeasureText(label.Text), frame)
                .OrderBy(place => SKPoint.Distance(Nearest(place, point), point))
                .FirstOrDefault(place => !taken.Any(place.IntersectsWith));

            // With no room left, no name is better than two on top of each other.
            if (box.IsEmpty)
            {
                continue;
            }
            taken.Add(SKRect.Inflate(box, Gap, 0));
            placed.Add((label, box));
            if (SKPoint.Distance(Nearest(box, point), point) > 2 * Gap)
            {
                ink.Color = Colours.Guide.ToSKColor();
                rp.Canvas.DrawLine(point, Nearest(box, point), ink);
            }
        }
        foreach (var (label, box) in placed)
        {
            ink.Color = label.Colour.ToSKColor();
            rp.Canvas.DrawRect(box, ground);
            EmbeddedFonts.Write(rp.Canvas, label.Text, new(box.Left, box.Bottom - (LineHeight / 4)), font, ink);
        }
    }

    private static SKPoint Nearest(SKRect box, SKPoint point) =>
        new(Math.Clamp(point.X, box.Left, box.Right), Math.Clamp(point.Y, box.Top, box.Bottom));

    // On every line above and below the point: to its right, to its left, and against either edge of the frame.
    private static IEnumerable<SKRect> Places(SKPoint point, float width, SKRect frame) =>
        from line in Enumerable.Range(0, (int)(frame.Height / LineHeight))
        let away = (Gap - 1) + (line * LineHeight)
        from top in new[] { point.Y - away - LineHeight, point.Y + away }
        from left in new[] { point.X + Gap, point.X - Gap - width, frame.Left + Gap, frame.Right - Gap - width }
        let box = SKRect.Create(left, top, width, LineHeight)
        where frame.Contains(box)
        select box;
}
