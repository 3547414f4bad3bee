using System.Text;

namespace FnviService.PointSets;

/// <summary>Cuts a line into trimmed fields. A space as the separator stands for any run of white space.</summary>
internal static class Fields
{
    public static List<string> Split(string line, char separator)
    {
        List<string> fields = [];
        int written = 0;
        for (int at = 0; ; at++)
        {
            while (at < line.Length && char.IsWhiteSpace(line[at]) && (separator == ' ' || line[at] != separator))
            {
                at++;
            }

            bool hasQuotes = at < line.Length && line[at] == '"';
            string quoted = hasQuotes ? Unquote(line, ref at, separator) : "";
            int start = at;
            while (at < line.Length && !(separator == ' ' ? char.IsWhiteSpace(line[at]) : line[at] == separator))
            {
                at++;
            }

            fields.Add((quoted + line[start..at]).Trim());

            // Between spaces, "" is the only way to write an empty field.
            written = fields[^1] != "" || (hasQuotes && separator == ' ') ? fields.Count : written;
            if (at >= line.Length)
            {
                break;
            }
        }

        // Spreadsheets pad rows to the widest.
        return fields[..written];
    }

    /// <summary>
    /// Fortran's fields of one format, which touch when they are full; null unless their points line up.
    /// </summary>
    public static List<string>? OfEqualWidth(string line, int count)
    {
        var (width, rest) = Math.DivRem(line.TrimEnd().Length, count);
        string[] fields = [.. Enumerable.Range(0, count).Select(i => line.Substring(i * width, width))];
        return
            rest == 0
            && fields.All(field =>
                field.Contains('.')
                && field.IndexOf('.') == fields[0].IndexOf('.')
                && Numbers.IsNumber(field.TrimStart())
            )
            ? [.. fields.Select(field => field.TrimStart())]
            : null;
    }

    /// <summary>One line that <see cref="Split"/> cuts at tabs into these fields.</summary>
    public static string Join(IEnumerable<string> fields)
    {
        string[] all = [.. fields.Select(field => field.ReplaceLineEndings(" "))];

        // A sheet has cells of its own, so # begins no comment where it is part of a name or a colour.
        bool isData = all.Any(Numbers.IsNumber);
        return string.Join(
            '\t',
            all.Select(field =>
                field.AsSpan().ContainsAny("\t\"") || (isData && field is ['#', not ' ', ..])
                    ? $"\"{field.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                    : field
            )
        );
    }

    // Most programs double a quote within quotes, but R puts a backslash before it. A quote that is never closed is
    // only a character.
    private static string Unquote(string line, ref int at, char separator)
    {
        var (doubled, escaped) = (Quoted(line, at, '"'), Quoted(line, at, '\\'));
        bool EndsTheField(int end) =>
            end == line.Length || line[end] == separator || (separator == ' ' && char.IsWhiteSpace(line[end]));
        bool isFromR =
            escaped is var (_, last)
            && EndsTheField(last)
            && !(doubled is var (_, usual) && EndsTheField(usual) && usual >= last);
        (string text, at) = (isFromR ? escaped : doubled) ?? ("", at);
        return text;
    }

    private static (string Text, int End)? Quoted(string line, int start, char escape)
    {
        var text = new StringBuilder();
        for (int i = start + 1; i < line.Length; i++)
        {
            if (line[i] == escape && i + 1 < line.Length && line[i + 1] == '"')
            {
                i++;
            }
            else if (line[i] == '"')
            {
                return (text.ToString(), i + 1);
            }
            text.Append(line[i]);
        }
        return null;
    }
}
