using System.Runtime.InteropServices;
using HarfBuzzSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>HarfBuzz's subsetter, which its .NET package ships but does not wrap.</summary>
internal static partial class FontSubset
{
    private const string Library = "libHarfBuzzSharp";
    private const uint NoHinting = 1,
        RetainGlyphIds = 2;
    private const int Glyphs = 0,
        Unicodes = 1,
        TablesToDrop = 3;

    /// <summary>The font with the outlines of only some glyphs, under the numbers that they had.</summary>
    public static byte[] Of(byte[] font, IEnumerable<uint> glyphs) =>
        Of(font, Glyphs, glyphs, NoHinting | RetainGlyphIds);

    /// <summary>The font with only some letters, which it draws as before.</summary>
    public static byte[] Of(byte[] font, string letters) =>
        Of(font, Unicodes, letters.Select(letter => (uint)letter), 0);

    private static unsafe byte[] Of(byte[] font, int kind, IEnumerable<uint> kept, uint flags)
    {
        fixed (byte* bytes = font)
        {
            using var blob = new Blob((nint)bytes, font.Length, MemoryMode.ReadOnly);
            using var face = new Face(blob, 0);
            nint input = hb_subset_input_create_or_fail();
            hb_subset_input_set_flags(input, flags);
            foreach (uint each in kept)
            {
                hb_set_add(hb_subset_input_set(input, kind), each);
            }

            // Skia lays text out without these.
            foreach (string table in new[] { "GSUB", "GPOS", "GDEF", "MATH" })
            {
                hb_set_add(hb_subset_input_set(input, TablesToDrop), Tag.Parse(table));
            }

            nint subset = hb_subset_or_fail(face.Handle, input);
            hb_subset_input_destroy(input);
            if (subset == 0)
            {
                return font;
            }

            nint file = hb_face_reference_blob(subset);
            byte[] trimmed = new Span<byte>(hb_blob_get_data(file, out int length), length).ToArray();
            hb_blob_destroy(file);
            hb_face_destroy(subset);
            return trimmed;
        }
    }

    [LibraryImport(Library)]
    private static partial nint hb_subset_input_create_or_fail();

    [LibraryImport(Library)]
    private static partial void hb_subset_input_set_flags(nint input, uint flags);

    [LibraryImport(Library)]
    private static partial nint hb_subset_input_set(nint input, int which);

    [LibraryImport(Library)]
    private static partial void hb_set_add(nint set, uint member);

    [LibraryImport(Library)]
    private static partial nint hb_subset_or_fail(nint face, nint input);

    [LibraryImport(Library)]
    private static partial void hb_subset_input_destroy(nint input);

    [LibraryImport(Library)]
    private static partial nint hb_face_reference_blob(nint face);

    [LibraryImport(Library)]
    private static unsafe partial byte* hb_blob_get_data(nint blob, out int length);

    [LibraryImport(Library)]
    private static partial void hb_blob_destroy(nint blob);

    [LibraryImport(Library)]
    private static partial void hb_face_destroy(nint face);
}
