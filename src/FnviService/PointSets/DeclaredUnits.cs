using System.Text.RegularExpressions;
using Fnvi.Core.Studies.Starts;

namespace FnviService.PointSets;

/// <summary>
/// The units that a table's format gives its columns apart from their headings, by the columns' names.
/// </summary>
internal static partial class DeclaredUnits
{
    public static Dictionary<string, string> Of(string[] lines) =>
        (
            lines is [var first, ..] && first.StartsWith("# %ECSV", StringComparison.Ordinal)
                ? OfEcsv(lines)
                : IpacTable.Units(lines)
        )
            .Where(column => column.Unit is not ("" or "null"))
            .DistinctBy(column => PointList.Normalise(column.Name))
            .ToDictionary(column => PointList.Normalise(column.Name), column => column.Unit);

    // Astropy's Enhanced CSV has YAML in its comments, with an item of the list datatype for each column: in braces on
    // one line or several, or with a line for each key.
    private static IEnumerable<(string Name, string Unit)> OfEcsv(string[] lines)
    {
        IEnumerable<string> list = lines
            .TakeWhile(line => line.StartsWith('#'))
            .Select(line => line[Math.Min(2, line.Length)..])
            .SkipWhile(line => !line.StartsWith("datatype:", StringComparison.Ordinal))
            .Skip(1)
            .TakeWhile(line => line is not [not ('-' or ' '), ..]);
        foreach (string item in ("\n" + string.Join('\n', list)).Split("\n-").Skip(1))
        {
            ILookup<string, string> keys = Key()
                .Matches(item)
                .ToLookup(key => key.Groups["key"].Value, key => key.Groups["value"].Value.Trim().Trim('\'', '"'));
            yield return (keys["name"].FirstOrDefault(""), keys["unit"].FirstOrDefault(""));
        }
    }

    [GeneratedRegex(@"(^ *\{?|,\s+|\n  ?)(?<key>name|unit): (?<value>[^,}\n]*)")]
    private static partial Regex Key();
}
