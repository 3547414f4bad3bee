using System.Text.RegularExpressions;

namespace FnviService.PointSets;

/// <summary>
/// Columns of fixed widths, as astropy and SQL shells print them: a run of dashes below each heading marks its extent.
/// </summary>
internal static partial class RuledTable
{
    /// <summary>
    /// The same lines with tabs between their fields; null unless all of them keep within the dashes.
    /// </summary>
    public static string[]? Lines(string[] lines)
    {
        const int MostHeaderLines = 3;
        if (lines.Take(MostHeaderLines + 1).FirstOrDefault(Rule().IsMatch) is not { } rule)
        {
            return null;
        }
        IReadOnlyList<Capture> columns = Rule().Match(rule).Groups["dashes"].Captures;
        bool KeepsWithin(string line) =>
            line.Index().All(each => each.Item == ' ' || (each.Index < rule.Length && rule[each.Index] == '-'));
        string Field(string line, Capture column) =>
            line[Math.Min(column.Index, line.Length)..Math.Min(column.Index + column.Length, line.Length)].Trim();
        return lines.All(KeepsWithin)
            ?
            [
                .. lines.Select(line =>
                    line == rule || line == "" ? "" : Fields.Join(columns.Select(column => Field(line, column)))
                ),
            ]
            : null;
    }

    [GeneratedRegex(@"^ {0,200}((?<dashes>-{1,200})( {1,200}|\z)){2,512}\z")]
    private static partial Regex Rule();
}
