using System.Text.RegularExpressions;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Starts;

namespace FnviService.PointSets;

/// <summary>The line that names a table's columns, and how its rows are cut.</summary>
/// <param name="Line">Its index.</param>
/// <param name="Separator">That of the rows.</param>
/// <param name="Names">The normalised names. An empty one is a row index, as pandas and R write it.</param>
/// <param name="Headings">The names as they were typed.</param>
internal sealed partial record Header(int Line, char Separator, string[] Names, string[] Headings)
{
    public const string Separators = "\t;,| ";
    public const int MostColumns = 512;

    private const int LongestLine = 100_000;
    private const int LongestHeading = 200;

    // Stands for the spaces within a unit, while a line is cut at the others.
    private const char Glue = '\uE000';

    /// <summary>The units that stand beside its names, by name.</summary>
    public Dictionary<string, string> Units { get; init; } = [];

    public int NameColumn => Array.IndexOf(Names, Columns.Name);

    /// <summary>The share of the names that look like variables rather than words.</summary>
    public double Familiarity =>
        (double)
            Names.Count(name =>
                name is Columns.Name or Columns.Energy or { Length: <= 2 } or ['p', _, _]
                || char.IsDigit(name[^1])
                || Names.Contains(SystemSource.MomentumOf(name))
                || (name[0] == 'p' && Names.Contains(name[1..]))
            ) / Names.Length;

    public bool HasPlainNames => Names.SkipWhile(name => name == "").DefaultIfEmpty("").All(FormulaLexer.IsName);

    /// <summary>
    /// Whether a column is a variable in any system that has it at all, so that it must hold numbers.
    /// </summary>
    public static bool IsVariable(string name) => Variable().IsMatch(name);

    /// <summary>
    /// A row that begins with a spreadsheet's error, such as #N/A, is no comment to be dropped in silence.
    /// </summary>
    public static bool IsComment(string line) =>
        line.AsSpan().TrimStart() is ['#', ..] or ['"', '#', ' ', ..] && !SpreadsheetError().IsMatch(line);

    /// <summary>A rule below the headings, as in Markdown or astropy's fixed widths, is as good as blank.</summary>
    public static bool IsBlank(string line) =>
        line.All(c => char.IsWhiteSpace(c) || c is ',' or ';' or '"' or '\x1A') || Rule().IsMatch(line);

    public static Header? Parse(string text, int line, char separator, bool hasUnits = true)
    {
        text = (IsComment(text) ? text.TrimStart().TrimStart('#', ' ') : text).Split('#')[0];
        if (text.Length > LongestLine)
        {
            return null;
        }

        // A unit may have spaces in it or before it. Brackets that follow no name are a name themselves, as [Fe/H] is.
        List<string> bare = Fields.Split(hasUnits ? Unit().Replace(text, "") : text, separator);
        List<string> typed = Fields.Split(text, separator);
        string[] headings = [.. typed.Count == bare.Count ? typed : bare];
        var header = new Header(
            line,
            separator,
            [.. bare.Zip(headings, (name, heading) => NameOf(name == "" ? heading : name, bare))],
            headings
        );
        List<string> withUnits = Fields.Split(
            Unit().Replace(text, unit => unit.Value.Trim().Replace(' ', Glue)),
            separator
        );
        foreach (var (name, heading) in header.Names.Zip(hasUnits ? withUnits : []))
        {
            if (UnitIn(heading, name)?.Replace(Glue, ' ').Trim() is { Length: > 0 } unit)
            {
                header.Units[name] = unit;
            }
        }

        return
            headings.Length is > 0 and <= MostColumns
            && (
                header.HasPlainNames
                || (
                    header.Names.Any(IsVariable)
                    && headings.All(heading =>
                        !Numbers.IsNumber(heading) && heading.Length <= LongestHeading && !heading.Any(char.IsControl)
                    )
                )
            )
            ? header
            : null;
    }

    /// <summary>A row's fields, without a comment after them, and with the words of an unquoted name joined.</summary>
    public List<string> Cut(string row)
    {
        List<string> fields = Split(row);
        for (int hash = row.IndexOf('#'); hash >= 0 && !AreNumbers(fields); hash = row.IndexOf('#', hash + 1))
        {
            if (
                row.Length <= LongestLine
                && Split(row[..hash]) is var shorter
                && (AreNumbers(shorter) || (!CouldBeStart(fields) && CouldBeStart(shorter)))
            )
            {
                return shorter;
            }
        }
        return fields;
    }

    /// <summary>Whether a row has a number for every column.</summary>
    public bool Fits(string row) => row.Length <= LongestLine && AreNumbers(Cut(row));

    /// <summary>The same, but that the columns which need not be variables may hold anything.</summary>
    public bool FitsWithText(string row) => row.Length <= LongestLine && CouldBeStart(Cut(row));

    // x/kpc is x, but y/x is a ratio, and so is x/a beside x. A body's Omega keeps its case beside its omega.
    private static string NameOf(string heading, List<string> all) =>
        heading.StartsWith("Unnamed: ", StringComparison.Ordinal) ? ""
        : heading.StartsWith("Omega_", StringComparison.Ordinal) && all.Contains($"o{heading[1..]}") ? heading
        : heading.Split('/', 2, StringSplitOptions.TrimEntries) is [[not ('[' or '('), ..] name, var unit]
        && !IsVariable(unit)
        && all.Count(other => other.Split('/')[0].Trim() == name) == 1
            ? PointList.Normalise(name)
        : PointList.Normalise(heading);

    private static string? UnitIn(string heading, string name) =>
        Unit().Match(heading) is { Success: true } match
        && PointList.Normalise(heading[..match.Index].Trim()) == PointList.Normalise(name)
            ? match.Value.Trim()[1..^1]
        : heading.Split('/', 2) is [var before, var after] && PointList.Normalise(before.Trim()) == name ? after
        : null;

    private bool AreNumbers(List<string> fields) => HaveNumbers(fields, name => name is not (Columns.Name or ""));

    private bool CouldBeStart(List<string> fields) =>
        (Separator != ' ' || fields.Count == Names.Length) && HaveNumbers(fields, IsVariable);

    private bool HaveNumbers(List<string> fields, Func<string, bool> needsOne) =>
        fields.Count <= Names.Length
        && fields.Any(Numbers.IsNumber)
        && Names
            .Index()
            .All(each =>
                !needsOne(each.Item)
                || (
                    each.Index < fields.Count && fields[each.Index] != ""
                        ? Numbers.IsNumber(fields[each.Index])
                        : each.Item == Columns.Energy
                )
            );

    private List<string> Split(string row)
    {
        List<string> fields = Fields.Split(row, Separator);
        int surplus = fields.Count - Names.Length;
        if (Separator == ' ' && surplus < 0)
        {
            return Fields.OfEqualWidth(row, Names.Length) ?? fields;
        }
        if (Separator != ' ' || NameColumn < 0 || surplus <= 0)
        {
            return fields;
        }

        // A number among the words could as well be a column too many, unless the alignment settles it.
        List<string> words = fields.GetRange(NameColumn, surplus + 1);
        string name = string.Join(' ', words);
        return
            !name.Contains(" # ", StringComparison.Ordinal)
            && (!words.Any(Numbers.IsNumber) || Gap().Split(row.Trim()).Contains(name))
            ? [.. fields[..NameColumn], name, .. fields[(NameColumn + surplus + 1)..]]
            : fields;
    }

    [GeneratedRegex(@"^([pv]?[xyz]|[qp][0-9]{1,2}|energy)\z")]
    private static partial Regex Variable();

    [GeneratedRegex(@"(?<=[^\s\]),;|""]""? *) ?(\[[^\]\[,;\t]*\]|\([^(),;\t]*\))")]
    private static partial Regex Unit();

    [GeneratedRegex(@"^\s*#([A-Z/0]+[!?]|N/?[AV]\b|#+[,;\t]\S*[0-9])")]
    private static partial Regex SpreadsheetError();

    [GeneratedRegex(@"^[ |:+]*[-=]{3}[-= |:+]*\z")]
    private static partial Regex Rule();

    [GeneratedRegex(@"\s{2,}")]
    private static partial Regex Gap();
}
