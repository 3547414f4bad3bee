using System.Text;
using Fnvi.Core.Studies;
using nietras.SeparatedValues;

namespace Fnvi.Reports.Tables;

/// <summary>RFC 4180 text in UTF-8. Numbers read back to the same bits, and a missing value is empty.</summary>
internal static class CsvWriter
{
    /// <param name="stream">Left open.</param>
    /// <param name="pieces">Consecutive pieces of one table.</param>
    public static void Write(Stream stream, IEnumerable<Column[]> pieces)
    {
        using var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        using SepWriter writer = Sep.New(',').Writer().To(text, leaveOpen: true);
        foreach (var (piece, columns) in pieces.Index())
        {
            if (piece == 0)
            {
                writer.Header.Add([.. columns.Select(column => AsText(column.Name))]);
                writer.Header.Write();
            }

            for (int i = 0; i < columns[0].Length; i++)
            {
                using SepWriter.Row row = writer.NewRow();
                for (int c = 0; c < columns.Length; c++)
                {
                    if (columns[c].Numbers is { } numbers && double.IsFinite(numbers[i]))
                    {
                        row[c].Format(numbers[i], NeedsAllDigits(numbers[i]) ? "G17" : null);
                    }
                    else
                    {
                        string field = columns[c].Texts?[i] ?? "";
                        bool isNumber =
                            columns[c].Name != Columns.Name
                            && field is ['+' or '-', ..]
                            && double.TryParse(field.Replace('D', 'e').Replace('d', 'e'), out _);
                        row[c].Set(isNumber ? field : AsText(field));
                    }
                }
            }
        }
    }

    // The runtime's shortest form of a few powers of two, such as 2⁻²⁵, reads back as their neighbour.
    private static bool NeedsAllDigits(double number) =>
        double.IsPow2(Math.Abs(number)) && !double.IsInteger(number) && double.Parse($"{number}") != number;

    // A spreadsheet would run a cell that begins like a formula, and many readers drop a row that begins with #.
    private static string AsText(string text)
    {
        text = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return text.AsSpan().ContainsAny(",\"\r\n") || text.StartsWith('#')
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }
}
