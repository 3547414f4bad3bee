using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// SkiaSharp is built without a subsetter, and embeds each font whole. This takes one of its PDFs apart by the table of
/// objects at its end, and puts it together again with the fonts cut down to the glyphs on the page.
/// </summary>
internal static partial class PdfFonts
{
    private const string Begin = "stream\n",
        End = "\nendstream";

    public static byte[] Trimmed(byte[] pdf)
    {
        // Latin-1 keeps every byte.
        string text = Encoding.Latin1.GetString(pdf);
        int table = text.LastIndexOf("\nxref\n", StringComparison.Ordinal) + 1;
        int[] starts = [.. Entry().Matches(text, table).Select(entry => int.Parse(entry.Groups[1].Value))];
        int[] ends = [.. starts.Append(table).Order()];
        string[] objects = [.. starts.Select(start => text[start..ends.First(end => end > start)])];
        int Referred(int from, string key) =>
            int.Parse(Regex.Match(objects[from], $@"/{key} \[?(\d+) 0 R").Groups[1].Value) - 1;

        foreach (int font in Enumerable.Range(0, objects.Length).Where(i => CompositeFont().IsMatch(objects[i])))
        {
            // The map from glyphs to letters has those that are used, singly or in ranges.
            string map = Encoding.Latin1.GetString(Contents(objects[Referred(font, "ToUnicode")]));
            IEnumerable<uint> glyphs =
                from line in Mapping().Matches(map, map.IndexOf("endcodespacerange", StringComparison.Ordinal))
                let first = Hex(line.Groups["first"])
                let last = line.Groups["last"].Success ? Hex(line.Groups["last"]) : first
                from glyph in Enumerable.Range(first, last - first + 1)
                select (uint)glyph;
            int file = Referred(Referred(Referred(font, "DescendantFonts"), "FontDescriptor"), "FontFile2");
            objects[file] = FontFile(file + 1, FontSubset.Of(Contents(objects[file]), glyphs));
        }

        var whole = new StringBuilder(text[..ends[0]]);
        var places = new Queue<int>();
        foreach (string each in objects)
        {
            places.Enqueue(whole.Length);
            whole.Append(each);
        }

        string trailer = text[table..text.LastIndexOf("startxref", StringComparison.Ordinal)];
        trailer = Entry().Replace(trailer, _ => $"{places.Dequeue():D10} 00000 n");
        return Encoding.Latin1.GetBytes($"{whole}{trailer}startxref\n{whole.Length}\n%%EOF\n");

        static int Hex(Group digits) => int.Parse(digits.Value, NumberStyles.HexNumber);
    }

    private static byte[] Contents(string stream)
    {
        int begin = stream.IndexOf(Begin, StringComparison.Ordinal);
        byte[] bytes = Encoding.Latin1.GetBytes(
            stream[(begin + Begin.Length)..stream.LastIndexOf(End, StringComparison.Ordinal)]
        );
        if (!stream[..begin].Contains("/FlateDecode", StringComparison.Ordinal))
        {
            return bytes;
        }

        using var packed = new ZLibStream(new MemoryStream(bytes), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        packed.CopyTo(plain);
        return plain.ToArray();
    }

    private static string FontFile(int number, byte[] font)
    {
        using var packed = new MemoryStream();
        using (var packing = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            packing.Write(font);
        }

        return $"{number} 0 obj\n<</Length1 {font.Length}\n/Filter /FlateDecode\n/Length {packed.Length}>> "
            + $"{Begin}{Encoding.Latin1.GetString(packed.ToArray())}{End}\nendobj\n";
    }

    [GeneratedRegex(@"(\d{10}) 00000 n")]
    private static partial Regex Entry();

    [GeneratedRegex(@"\A\d+ 0 obj\n<</Type /Font\n/Subtype /Type0\n")]
    private static partial Regex CompositeFont();

    [GeneratedRegex(@"^<(?<first>\w{4})> (<(?<last>\w{4})> )?<\w+>$", RegexOptions.Multiline)]
    private static partial Regex Mapping();
}
