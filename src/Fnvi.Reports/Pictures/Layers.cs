using Fnvi.Core;
using ScottPlot;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>Something drawn straight onto a plot's canvas. The plot's limits are set by its maker.</summary>
internal abstract class Layer : IPlottable
{
    public bool IsVisible { get; set; } = true;

    /// <summary>Whether an image that it draws needs a printer's resolution.</summary>
    public bool IsForPrint { get; set; }

    public CancellationToken Stop { get; set; }

    public IAxes Axes { get; set; } = new Axes();

    public virtual IEnumerable<LegendItem> LegendItems => [];

    public AxisLimits GetAxisLimits() => AxisLimits.NoLimits;

    public abstract void Render(RenderPack rp);

    protected SKPoint At(double x, double y) => new(Axes.GetPixelX(x), Axes.GetPixelY(y));
}

/// <summary>Cells as sharp rectangles, the first row at the bottom.</summary>
internal sealed class Raster(float[] values, int width, Interval x, Interval y, Func<float, Color> colour) : Layer
{
    private const int PixelsForPrint = 1500;

    public override unsafe void Render(RenderPack rp)
    {
        int height = values.Length / width;
        using var bitmap = new SKBitmap(width, height, SKColorType.Bgra8888, SKAlphaType.Opaque);
        var pixels = new Span<uint>((void*)bitmap.GetPixels(), values.Length);
        for (int cell = 0; cell < values.Length; cell++)
        {
            pixels[((height - 1 - (cell / width)) * width) + (cell % width)] = colour(values[cell]).ARGB;
        }

        bitmap.SetImmutable();

        // Readers of PDF smooth an image, whatever it asks for. With many pixels to a cell, that does not show.
        int times = IsForPrint ? Math.Max(1, PixelsForPrint / Math.Max(width, height)) : 1;
        using SKBitmap enlarged = bitmap.Resize(
            new SKSizeI(times * width, times * height),
            new SKSamplingOptions(SKFilterMode.Nearest)
        );
        using var image = SKImage.FromBitmap(enlarged);
        SKPoint topLeft = At(x.Min, y.Max),
            bottomRight = At(x.Max, y.Min);
        rp.Canvas.DrawImage(
            image,
            new SKRect(topLeft.X, topLeft.Y, bottomRight.X, bottomRight.Y),
            new SKSamplingOptions(SKFilterMode.Nearest)
        );
    }
}

/// <summary>Thin lines through points, broken at each NaN. They are one path, however many there are.</summary>
internal sealed class Lines(IReadOnlyList<Coordinates> points, Color colour) : Layer
{
    public override void Render(RenderPack rp)
    {
        using var path = new SKPath();
        using var paint = new SKPaint
        {
            IsAntialias = true,
            IsStroke = true,
            StrokeWidth = 0.8f,
            Color = colour.ToSKColor(),
        };
        for (int i = 0; i < points.Count; i++)
        {
            if (double.IsNaN(points[i].X))
            {
                continue;
            }

            if (i == 0 || double.IsNaN(points[i - 1].X))
            {
                path.MoveTo(At(points[i].X, points[i].Y));
            }
            else
            {
                path.LineTo(At(points[i].X, points[i].Y));
            }
        }

        Stop.ThrowIfCancellationRequested();
        rp.Canvas.DrawPath(path, paint);
    }
}

internal readonly record struct Dot(double X, double Y, Color Colour);

/// <summary>
/// Points, smaller the more there are. Many become one image, which keeps an SVG small enough to open.
/// </summary>
internal sealed class Dots(IReadOnlyList<Dot> dots, float largestRadius = 4) : Layer
{
    private const int MostAsShapes = 5000;

    private float ImageScale => IsForPrint ? 4 : 2;

    public override void Render(RenderPack rp)
    {
        if (dots.Count <= MostAsShapes)
        {
            Draw(rp.Canvas);
            return;
        }

        SKRect area = rp.DataRect.ToSKRect();
        using var surface = SKSurface.Create(
            new SKImageInfo(Math.Max(1, (int)(ImageScale * area.Width)), Math.Max(1, (int)(ImageScale * area.Height)))
        );
        surface.Canvas.Scale(ImageScale);
        surface.Canvas.Translate(-area.Left, -area.Top);
        Draw(surface.Canvas);
        using SKImage image = surface.Snapshot();
        rp.Canvas.DrawImage(image, area, new SKSamplingOptions(SKFilterMode.Linear));
    }

    private void Draw(SKCanvas canvas)
    {
        float radius = Math.Clamp(largestRadius * 30 / MathF.Sqrt(dots.Count), 0.45f, largestRadius);
        using var paint = new SKPaint
        {
            IsAntialias = true,
            StrokeWidth = 2 * radius,
            StrokeCap = SKStrokeCap.Round,
        };
        foreach (Dot dot in dots.Where(dot => double.IsFinite(dot.X) && double.IsFinite(dot.Y)))
        {
            Stop.ThrowIfCancellationRequested();
            paint.Color = dot.Colour.ToSKColor();

            // In a PDF a circle is sixteen curves, and a round point one word. Skia leaves points out of an SVG.
            if (IsForPrint)
            {
                canvas.DrawPoint(At(dot.X, dot.Y), paint);
            }
            else
            {
                canvas.DrawCircle(At(dot.X, dot.Y), radius, paint);
            }
        }
    }
}
