namespace FnviService.PointSets;

/// <summary>
/// The format of NASA/IPAC's archives: keywords behind \, up to four lines of headings between bars (names, types,
/// units and what stands for null), and then rows whose fields lie between the places of those bars.
/// </summary>
internal static class IpacTable
{
    /// <summary>The third line of headings, where there is one.</summary>
    public static IEnumerable<(string Name, string Unit)> Units(string[] lines) =>
        lines.SkipWhile(line => line.StartsWith('\\') || Header.IsBlank(line)).Take(3).ToArray()
            is [var names, _, var units]
        && units.StartsWith('|')
        && Lines(lines) is not null
            ? Cells(names).Zip(Cells(units))
            : [];

    /// <summary>The same lines with tabs between their fields; null if it is no such table.</summary>
    public static string[]? Lines(string[] lines)
    {
        int first = Array.FindIndex(lines, line => !line.StartsWith('\\') && !Header.IsBlank(line));
        string[] headings =
        [
            .. lines.Skip(first).TakeWhile(line => line.StartsWith('|') && line.TrimEnd().EndsWith('|')),
        ];
        string[] rows = [.. lines.Skip(first + headings.Length)];
        if (
            first < 0
            || headings.Length is 0 or > 4
            || rows.All(Header.IsBlank)
            || rows.Any(row => row.StartsWith('|'))
        )
        {
            return null;
        }
        int[] bars = [.. headings[0].Index().Where(each => each.Item == '|').Select(each => each.Index)];
        string Row(string row, int line) =>
            bars.Any(bar => bar < row.Length && row[bar] != ' ') || row.TrimEnd().Length > bars[^1]
                ? throw new TableException(
                    line + 1,
                    "a field reaches under one of the header's bars. Line the fields up between them."
                )
                : Fields.Join(
                    bars.Zip(bars[1..], (from, to) => row[Math.Min(from, row.Length)..Math.Min(to, row.Length)].Trim())
                );
        return
        [
            .. lines.Select(
                (line, i) =>
                    i == first ? Fields.Join(Cells(line))
                    : i < first + headings.Length ? ""
                    : Row(line, i)
            ),
        ];
    }

    private static IEnumerable<string> Cells(string heading) =>
        heading.Trim().Split('|')[1..^1].Select(name => name.Trim(' ', '-'));
}
