using ScottPlot;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// DejaVu Sans for all text. Without it, a machine that has no fonts would draw none, and say nothing.
/// <para>
/// Skia compresses every font of a PDF whole, which takes longer than to draw most figures. So each has a twin a tenth
/// of its size, with only the letters of our own labels, for any text that needs no others.
/// </para>
/// </summary>
internal sealed class EmbeddedFonts : IFontResolver
{
    private static readonly string Usual =
        $"{Letters(' ', '~')}{Letters('Α', 'Ρ')}{Letters('Σ', 'Ω')}{Letters('α', 'ω')}"
        + "₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹⁻ₓ−×·±…–—’‖≥≤≈∞√°⚠é";

    private static readonly SKTypeface[] Whole = [Load("DejaVuSans.ttf"), Load("DejaVuSans-Bold.ttf")];
    private static readonly SKTypeface[] Twins = Array.ConvertAll(Whole, Twin);

    public static SKTypeface Regular => Whole[0];

    public static SKTypeface Bold => Whole[1];

    /// <summary>Draws a text in one of these two.</summary>
    public static void Write(
        SKCanvas canvas,
        string text,
        SKPoint at,
        SKFont font,
        SKPaint paint,
        SKTextAlign align = SKTextAlign.Left
    )
    {
        SKTypeface whole = font.Typeface;
        font.Typeface = text.AsSpan().ContainsAnyExcept(Usual) ? whole : Twins[whole == Bold ? 1 : 0];
        canvas.DrawText(text, at, align, font, paint);
        font.Typeface = whole;
    }

    // The library draws only numbers, and the names of indicators.
    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) =>
        CreateTypeface(fontName, bold: weight >= FontWeight.SemiBold, italic: false);

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => Twins[bold ? 1 : 0];

    private static string Letters(char first, char last) =>
        string.Concat(Enumerable.Range(first, last - first + 1).Select(code => (char)code));

    private static SKTypeface Load(string resource) =>
        SKTypeface.FromStream(typeof(EmbeddedFonts).Assembly.GetManifestResourceStream(resource));

    private static SKTypeface Twin(SKTypeface whole)
    {
        using SKStreamAsset stream = whole.OpenStream();
        using var file = SKData.Create(stream);
        using var twin = SKData.CreateCopy(FontSubset.Of(file.ToArray(), Usual));
        return SKTypeface.FromData(twin);
    }
}
