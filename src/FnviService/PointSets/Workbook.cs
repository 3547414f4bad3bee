using System.IO.Compression;
using MiniExcelLibs;

namespace FnviService.PointSets;

/// <summary>The first sheet of an .xlsx file that has cells and is not hidden.</summary>
internal static class Workbook
{
    // A small file may unpack to any size, or claim a sheet of any extent.
    private const long MostBytes = 1 << 28;
    private const long MostCells = 1 << 24;

    // Day 0 of the two systems of dates. A time of day alone lies on it.
    private static readonly DateTime Epoch1900 = new(1899, 12, 30),
        Epoch1904 = new(1904, 1, 1);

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

            var sheet = new Worksheet(zip, notes);
            long cells = 0;
            return
            [
                .. new MemoryStream(bytes)
                    .Query(sheetName: sheet.Name, excelType: ExcelType.XLSX)
                    .Cast<IDictionary<string, object?>>()
                    .Select(row =>
                        (cells += row.Count + 1) < MostCells
                            ? Fields.Join(row.Values.Select(value => Text(value, sheet.CountsFrom1904)))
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

    private static string Text(object? value, bool from1904) =>
        value switch
        {
            // A longer one has lost digits, and must not pass for an exact id.
            double number when double.IsInteger(number) && Math.Abs(number) <= 1L << 53 => $"{number:F0}",
            DateTime date => $"{(from1904 && date.Date != Epoch1900 ? Epoch1904 + (date - Epoch1900) : date):s}",
            _ => $"{value}",
        };
}
