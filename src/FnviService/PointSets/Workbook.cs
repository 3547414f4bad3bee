using System.IO.Compression;
using Fnvi.Core;
using MiniExcelLibs;

namespace FnviService.PointSets;

/// <summary>The first sheet of an .xlsx file.</summary>
internal static class Workbook
{
    // A small file may unpack to any size, or claim a sheet of any extent.
    private const long MostBytes = 1 << 28;
    private const long MostCells = 1 << 24;

    public static bool Is(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith("PK\x03\x04"u8) && bytes.IndexOf("xl/workbook.xml"u8) > 0;

    /// <summary>A line for each row, so that an error's line is the sheet's row.</summary>
    public static string[] Lines(byte[] bytes, List<string> notes)
    {
        const string TooLarge = "The workbook is too large. Save its sheet as CSV.";
        try
        {
            using var zip = new ZipArchive(new MemoryStream(bytes));
            if (zip.Entries.Sum(entry => (double)entry.Length) > MostBytes)
            {
                throw new TableException(null, TooLarge);
            }
            List<string> sheets = new MemoryStream(bytes).GetSheetNames();
            notes.AddRange(
                sheets.Count > 1
                    ?
                    [
                        $"Only the first of the workbook's {sheets.Count} sheets, {Spelling.Quote(sheets[0])}, "
                            + "was read.",
                    ]
                    : []
            );
            long cells = 0;
            return
            [
                .. new MemoryStream(bytes)
                    .Query(sheetName: sheets[0], excelType: ExcelType.XLSX)
                    .Cast<IDictionary<string, object?>>()
                    .Select(row =>
                        (cells += row.Count + 1) < MostCells
                            ? Fields.Join(row.Values.Select(Text))
                            : throw new TableException(null, TooLarge)
                    ),
            ];
        }
        catch (Exception error) when (error is not (TableException or OutOfMemoryException))
        {
            // The library names no exceptions of its own for a damaged file.
            throw new TableException(
                null,
                "The workbook is damaged, or has a password. Save it again, or save its sheet as CSV."
            );
        }
    }

    private static string Text(object? value) =>
        value switch
        {
            // A longer one has lost digits, and must not pass for an exact id.
            double number when double.IsInteger(number) && Math.Abs(number) <= 1L << 53 => $"{number:F0}",
            DateTime date => $"{date:s}",
            _ => $"{value}",
        };
}
