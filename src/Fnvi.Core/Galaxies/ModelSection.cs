using System.Globalization;
using System.Text.RegularExpressions;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>A line of a model file, numbered from 1.</summary>
internal readonly record struct Line(int Number, string Text)
{
    public FormulaException Fault(string cause) => new($"Line {Number}: {cause}");

    public double Parse(string field) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw Fault($"{Spelling.Quote(field)} is not a finite number.");

    public double[] Numbers(int skip = 0) =>
        [.. Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Skip(skip).Select(Parse)];
}

/// <summary>
/// One section of a file in the format of AGAMA (E. Vasiliev 2019, MNRAS 482, 1525): keys in any case, and perhaps a
/// table of coefficients. It remembers which keys were asked for, so that none is skipped.
/// </summary>
internal sealed partial class ModelSection(Line heading)
{
    private static readonly Dictionary<string, string> Synonyms = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Sigma0"] = "surfaceDensity",
        ["rho0"] = "densityNorm",
        ["rscale"] = "scaleRadius",
        ["scaleRadius2"] = "scaleHeight",
        ["p"] = "axisRatioY",
        ["q"] = "axisRatioZ",
        ["xi"] = "cutoffStrength",
    };

    private readonly OrderedDictionary<string, Line> values = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> known = [];

    public Line Heading => heading;

    /// <summary>The lines from "Coefficients" on that are not empty; null without that word.</summary>
    public List<Line>? Coefficients { get; private set; }

    public static List<ModelSection> ReadAll(string text)
    {
        List<ModelSection> sections = [];
        foreach (
            Line line in text.Split('\n')
                .Select((each, i) => new Line(i + 1, each.Trim()))
                .Where(line => line.Text != "")
        )
        {
            string content = line.Text.Contains('\0')
                ? throw line.Fault("this is not text. Save the file as UTF-8.")
                : line.Text.Split('#', ';')[0].Trim();
            if (content.StartsWith('['))
            {
                sections.Add(
                    content.StartsWith("[Potential", StringComparison.OrdinalIgnoreCase) && content.EndsWith(']')
                        ? new(line)
                        : throw line.Fault(
                            $"{Spelling.Quote(content)} is no section of a potential. Name it as in [Potential "
                                + "disk], or remove it."
                        )
                );
            }
            else if (sections is [.., { Coefficients: { } table }])
            {
                table.Add(line);
            }
            else if (content != "")
            {
                (
                    sections.LastOrDefault()
                    ?? throw line.Fault(
                        "this comes before any section. A model begins with a line such as [Potential]."
                    )
                ).Add(line with { Text = content });
            }
        }

        return sections.Count > 0
            ? sections
            : throw new FormulaException("The model has no section such as [Potential].");
    }

    /// <summary>A key's line, with its value as the text; null if it is left out.</summary>
    public Line? Find(string key)
    {
        known.Add(key);
        return values.TryGetValue(key, out Line line) ? line : null;
    }

    public double? Number(string key) => Find(key) is { } line ? line.Parse(line.Text) : null;

    /// <param name="key">The key.</param>
    /// <param name="fallback">AGAMA's default.</param>
    /// <param name="fits">What a value must meet.</param>
    /// <param name="rule">The same in words, after "must be".</param>
    public double Number(string key, double fallback, Func<double, bool> fits, string rule) =>
        (Number(key) ?? fallback) is var value && fits(value)
            ? value
            : throw Fault(key, $"{key} must be {rule}, not {value}.");

    public double Positive(string key, double fallback = 1) => Number(key, fallback, value => value > 0, "positive");

    public int? Count(string key, int most) =>
        Find(key) is null
            ? null
            : (int)Number(
                key,
                0,
                value => double.IsInteger(value) && value >= 0 && value <= most,
                $"a whole number from 0 to {most}"
            );

    /// <summary>At a key's line, or else at the heading.</summary>
    public FormulaException Fault(string key, string cause) => values.GetValueOrDefault(key, heading).Fault(cause);

    /// <summary>Throws for the first key that nothing has asked for.</summary>
    public void RefuseOthers(string type)
    {
        if (values.Keys.FirstOrDefault(key => !known.Contains(key, StringComparer.OrdinalIgnoreCase)) is not { } other)
        {
            return;
        }

        string advice = other.ToLowerInvariant() switch
        {
            "file" => "The service opens no path. Put that file's sections here, or give it as another model.",
            "rotation" or "orientation" or "scale" =>
                "Turn or scale a model through its arguments, as in m(x*cos(t) + y*sin(t), y*cos(t) - x*sin(t), z).",
            "axisratioy" or "axisratioz" or "outercutoffradius" when type is "NFW" or "Plummer" =>
                "Flatten or cut it off as a Spheroid, with densityNorm.",
            _ => Spelling.Suggest(other, known.Distinct()),
        };
        throw Fault(other, $"the type {type} has no key {Spelling.Quote(other)}. {advice}");
    }

    // Several pairs may share a line.
    [GeneratedRegex(
        @"^(?:(\w+)\s*=\s*([^=]*?)(?:\s+(?=\w+\s*=)|$))+$",
        RegexOptions.None,
        matchTimeoutMilliseconds: 1000
    )]
    private static partial Regex Pairs();

    private void Add(Line line)
    {
        const int LongestLine = 1000;
        if (line.Text.Equals("Coefficients", StringComparison.OrdinalIgnoreCase))
        {
            Coefficients = [line];
            return;
        }

        if (line.Text.Length > LongestLine || Pairs().Match(line.Text) is not { Success: true } match)
        {
            throw line.Fault($"{Spelling.Quote(line.Text)} is not of the form key = value.");
        }

        foreach (var (key, value) in match.Groups[1].Captures.Zip(match.Groups[2].Captures))
        {
            if (!values.TryAdd(Synonyms.GetValueOrDefault(key.Value, key.Value), line with { Text = value.Value }))
            {
                throw line.Fault($"{key.Value} is given twice in this section. Keep one, or begin another section.");
            }
        }
    }
}
