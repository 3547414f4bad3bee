using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Fnvi.Core.Studies.Requests;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// A sheet as bytes. Every Skia object is held in a using: the finaliser would free one in the middle of a native call.
/// </summary>
internal static partial class FigureFormats
{
    private const float PointsPerInch = 72;
    private const float DotsPerInch = 600;
    private const float PointsPerPixel = 0.75f;
    private const float MostPixels = 50e6f;

    public static (string Extension, Func<Sheet, byte[]> Encode)[] All { get; } =
    [("png", Png), ("svg", Svg), ("pdf", Pdf)];

    public static byte[] Png(Sheet sheet)
    {
        float width = MathF.Round(
            sheet.Width is { } given
                ? given.Amount * (given.OnPaper ? DotsPerInch / PointsPerInch : 1)
                : sheet.UsualScale * sheet.Size.Width
        );
        float scale = width / sheet.Size.Width;
        if (sheet.Width is not null && width * scale * sheet.Size.Height > MostPixels)
        {
            throw new InvalidRequestException(
                "width",
                "That would be more than 50 million pixels. Give less, or ask for the PDF."
            );
        }
        using var bitmap = new SKBitmap((int)width, (int)(scale * sheet.Size.Height), isOpaque: true);
        using (var canvas = new SKCanvas(bitmap))
        {
            canvas.Scale(scale);
            sheet.Render(canvas, forPrint: sheet.Width is not null);
        }
        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Up, 4))!;
        return WithResolution(png.AsSpan(), width / (WidthInPoints(sheet) / PointsPerInch));
    }

    private static float WidthInPoints(Sheet sheet) =>
        sheet.Width is { OnPaper: true } given
            ? given.Amount
            : PointsPerPixel * (sheet.Width?.Amount ?? sheet.Size.Width);

    // The chunk pHYs, which Skia leaves out, has the pixels in a metre each way. It follows the signature and IHDR.
    private static byte[] WithResolution(ReadOnlySpan<byte> png, float dotsPerInch)
    {
        const int HeaderBytes = 33;
        const double MetresPerInch = 0.0254;
        static byte[] BigEndian(uint number) =>
            BitConverter.GetBytes(System.Net.IPAddress.HostToNetworkOrder((int)number));
        byte[] perMetre = BigEndian((uint)Math.Round(MathF.Round(dotsPerInch) / MetresPerInch));
        byte[] chunk = [.. "pHYs"u8, .. perMetre, .. perMetre, 1];
        return
        [
            .. png[..HeaderBytes],
            .. BigEndian(9),
            .. chunk,
            .. BigEndian(Crc32.HashToUInt32(chunk)),
            .. png[HeaderBytes..],
        ];
    }

    private static byte[] Svg(Sheet sheet)
    {
        using var svg = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(sheet.Size), svg))
        {
            sheet.Render(canvas, forPrint: false);
        }

        // Skia leaves out what lets the picture scale, keeps cells sharp, and stands in for a font that the reader
        // lacks.
        var (width, unit) = (sheet.Width?.Amount ?? sheet.Size.Width, sheet.Width?.OnPaper == true ? "pt" : "");
        string size =
            $"width=\"{width}{unit}\" height=\"{width * sheet.Size.Height / sheet.Size.Width}{unit}\" "
            + $"viewBox=\"0 0 {sheet.Size.Width} {sheet.Size.Height}\" style=\"image-rendering:pixelated\"";
        string text = SvgSize().Replace(Encoding.UTF8.GetString(svg.ToArray()), size, 1);
        return Encoding.UTF8.GetBytes(
            text.Replace(
                "font-family=\"DejaVu Sans\"",
                "font-family=\"DejaVu Sans, Verdana, sans-serif\"",
                StringComparison.Ordinal
            )
        );
    }

    // It has no date, so that it is the same every time; and a quality above 100 keeps its images lossless.
    private static byte[] Pdf(Sheet sheet)
    {
        float width = WidthInPoints(sheet);
        using var pdf = new MemoryStream();
        using (
            var document = SKDocument.CreatePdf(
                pdf,
                new SKDocumentPdfMetadata(DotsPerInch, encodingQuality: 101) { Creator = "FnviService" }
            )
        )
        {
            SKCanvas canvas = document.BeginPage(width, width * sheet.Size.Height / sheet.Size.Width);
            canvas.Scale(width / sheet.Size.Width);
            sheet.Render(canvas, forPrint: true);
            document.EndPage();
            document.Close();
        }
        return PdfFonts.Trimmed(pdf.ToArray());
    }

    [GeneratedRegex("width=\"[^\"]*\" height=\"[^\"]*\"")]
    private static partial Regex SvgSize();
}
