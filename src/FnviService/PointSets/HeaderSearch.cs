using Fnvi.Core;

namespace FnviService.PointSets;

/// <summary>Finds a table's header among the titles and comments, which can look like names too.</summary>
internal static class HeaderSearch
{
    private const int LinesSearched = 200;

    /// <summary>
    /// The line of names that a row of numbers follows; failing that, a row with some text; failing that, the likeliest
    /// line, so that the error can point at the row that does not fit it.
    /// </summary>
    public static Header Find(string[] lines)
    {
        int[] filled = [.. Enumerable.Range(0, lines.Length).Where(line => !Header.IsBlank(lines[line]))];
        int[] rows = [.. filled.Where(line => !Header.IsComment(lines[line])).Take(LinesSearched)];
        var candidates = (
            from row in rows.Index()
            from line in filled
                .TakeWhile(line => line < row.Item)
                .Where(line => row.Index == 0 || line >= rows[row.Index - 1])
                .TakeLast(LinesSearched)
            from reading in Readings(lines[line], line, lines[row.Item])
            select (reading.Header, reading.AsWritten, Row: row.Item, Plain: !Header.IsComment(lines[line]))
        ).ToList();

        // Words below a line that looks more like the header are a row of units or a remark, whatever follows them.
        Header[] plain =
        [
            .. candidates
                .Where(each => each.Plain && each.AsWritten && each.Header.HasPlainNames)
                .Select(each => each.Header),
        ];
        int Fit(Header header, bool asWritten, string row) =>
            plain.Any(other =>
                other.Line < header.Line
                && other.Names.Length == header.Names.Length
                && other.Familiarity > header.Familiarity
            )
                ? 0
            : asWritten && header.HasPlainNames && header.Fits(row) ? 2
            : header.FitsWithText(row) ? 1
            : 0;
        return (
            from each in candidates
            let fit = Fit(each.Header, each.AsWritten, lines[each.Row])
            where fit > 0 || each.AsWritten
            orderby fit descending, fit == 2 ? each.Row : 0, each.Header.Familiarity descending, fit == 1
                ? each.Row
                : 0, each.Header.HasPlainNames descending, each.AsWritten descending, each.Plain descending, each.Header
                .Names
                .Length descending, each.Header.Line descending
            select each.Header
        ).FirstOrDefault() ?? throw NoHeader(lines, rows);
    }

    /// <summary>
    /// The header for names that are given apart. It stands just above the first row that has numbers.
    /// </summary>
    public static Header Impose(string[] lines, string columns)
    {
        Header given = Header.Parse(columns, 0, ',')
            ?? throw new TableException(
                null,
                $"{Spelling.Quote(columns)} does not name the columns. Give names with commas between them, as "
                    + "in ?columns=x,px."
            );
        int[] rows =
        [
            .. Enumerable
                .Range(0, lines.Length)
                .Where(line => !Header.IsBlank(lines[line]) && !Header.IsComment(lines[line]))
                .Take(LinesSearched),
        ];
        var readings =
            from row in rows
            from separator in Header.Separators
            select given with
            {
                Line = row - 1,
                Separator = separator,
            };
        Header header = readings.FirstOrDefault(each =>
            each.FitsWithText(lines[each.Line + 1]) && each.Cut(lines[each.Line + 1]).Count == given.Names.Length
        )
            ?? throw new TableException(
                null,
                $"No row has {given.Names.Length} fields that fit the columns {Spelling.Quote(columns)}. Name "
                    + "every column of the table."
            );
        bool IsData(int row) =>
            header.Cut(lines[row]) is var fields
            && (fields.All(Numbers.IsNumber) || (fields.Count == given.Names.Length && fields.Any(Numbers.IsNumber)));
        return header with { Line = rows.First(IsData) - 1 };
    }

    /// <summary>Two lines of the same width are a table, where one may be a long remark.</summary>
    public static void CheckWidth(string[] lines)
    {
        string[] first =
        [
            .. lines
                .Where(line => !Header.IsBlank(line))
                .Take(LinesSearched)
                .Where(line => line.Length > Header.MostColumns),
        ];
        foreach (
            char separator in Header.Separators.Where(separator =>
                separator != ' ' || !first.Any(line => line.AsSpan().ContainsAny("\t;,|"))
            )
        )
        {
            int[] widths = [.. first.Take(3).Select(line => Fields.Split(line.TrimStart('#'), separator).Count)];
            if (
                widths.Zip(widths.Skip(1)).FirstOrDefault(pair => pair.First == pair.Second).First
                is > Header.MostColumns
                    and var width
            )
            {
                throw new TableException(
                    null,
                    $"The table has {width:N0} columns, and may have up to {Header.MostColumns}. Leave out those that "
                        + $"you do not need."
                );
            }
        }
    }

    private static IEnumerable<(Header Header, bool AsWritten)> Readings(string text, int line, string row)
    {
        // Between spaces, only the row can tell whether [Fe/H] is a column or the unit of the one before it.
        Header?[] headers =
        [
            .. Header.Separators.Select(separator => Header.Parse(text, line, separator)),
            text.AsSpan().ContainsAny('[', '(')
            && Header.Parse(text, line, ' ', hasUnits: false) is { } whole
            && whole.Names.Length == Fields.Split(row, ' ').Count
                ? whole
                : null,
        ];
        foreach (Header header in headers.OfType<Header>())
        {
            yield return (header, true);

            // NumPy writes the header as it is given, whatever the delimiter.
            foreach (
                char other in Header.IsComment(text) && header.Names.Length > 1 && header.Familiarity >= 0.5
                    ? Header.Separators
                    : ""
            )
            {
                yield return (header with { Separator = other }, false);
            }

            // R gives its quoted row names no heading.
            if (row.StartsWith('"') && Fields.Split(row, header.Separator).Count == header.Names.Length + 1)
            {
                yield return (
                    header with
                    {
                        Names = ["", .. header.Names],
                        Headings = ["", .. header.Headings],
                    },
                    false
                );
            }
        }
    }

    private static TableException NoHeader(string[] lines, int[] rows) =>
        rows.Length == 0
        || (
            rows.Length == 1
            && Header.Separators.Any(separator => Header.Parse(lines[rows[0]], 0, separator) is not null)
        )
            ? new(
                null,
                "The table has no rows. Send a header such as x,px and then a row for each start, as the raw body."
            )
            : new(
                rows[0] + 1,
                "no header names the columns. Put a line such as x,px above the numbers, or name them with "
                    + "?columns=x,px."
            );
}
