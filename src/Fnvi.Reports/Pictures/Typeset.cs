using System.Text;
using System.Text.RegularExpressions;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>A line of text with subscripts and superscripts.</summary>
/// <param name="Runs">Its pieces, each at the level −1, 0 or 1.</param>
internal sealed partial record Typeset(IReadOnlyList<(string Text, int Level)> Runs)
{
    private const float ScriptSize = 0.7f;
    private const float SubscriptDrop = 0.2f;
    private const float SuperscriptRise = 0.38f;

    // Those that Unicode has stay one piece of text, which can be searched and copied.
    private const string Lowered = "0123456789x";
    private const string Subscripts = "₀₁₂₃₄₅₆₇₈₉ₓ";
    private const string Raised = "0123456789-−";
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻";

    /// <summary>One of our own labels, which may be a variable's name: px is pₓ, and theta2 is θ₂.</summary>
    public static Typeset Label(string text)
    {
        if (Variable().Match(text) is { Success: true } match)
        {
            string Letter(string name) => Tex.Greek.GetValueOrDefault(name, name);
            var (kind, name, number) = (match.Groups[1].Value, match.Groups[2].Value, match.Groups[3].Value);
            if (Tex.Greek.TryGetValue(kind + name, out string? whole))
            {
                return Of([(whole, 0), (number, -1)]);
            }
            if (Letter(name).Length <= 1)
            {
                return Of(kind == "" ? [(Letter(name), 0), (number, -1)] : [(kind, 0), (Letter(name) + number, -1)]);
            }
        }
        return new([(Numbered(text), 0)]);
    }

    /// <summary>With a unit after it, if there is one.</summary>
    public Typeset In(string? unit) =>
        unit is null ? this : Of([.. Runs, ($" [{unit.Replace("^2", "²", StringComparison.Ordinal)}]", 0)]);

    /// <summary>λ1 as λ₁, and GALI2 as GALI₂.</summary>
    public static string Numbered(string text) =>
        Order().Replace(text, match => Translate(match.Value, Lowered, Subscripts));

    public static string Superscript(int power) => Translate($"{power}", Raised, Superscripts);

    /// <summary>
    /// A user's label, with a little of TeX: p_y, s^{-1}, \omega. A backslash keeps the sign after it as it is.
    /// </summary>
    public static Typeset Markup(string text, string field)
    {
        static string Plain(string piece) => Escape().Replace(piece, match => match.Value[1..]);
        return Of([
            .. Piece()
                .Matches(Tex.Expand(text, field))
                .Select(match =>
                    match.Groups["level"].Success
                        ? (Plain(match.Groups["script"].Value), match.Groups["level"].Value == "_" ? -1 : 1)
                        : (Plain(match.Value), 0)
                ),
        ]);
    }

    /// <summary>Lines no wider than this, broken at spaces where there are any.</summary>
    public static List<string> Wrap(string text, SKFont font, float width)
    {
        List<string> lines = [];
        string line = "";
        foreach (
            Rune letter in text.EnumerateRunes()
                .Where(letter => letter.Value is not (0xFFFE or 0xFFFF) && !Rune.IsControl(letter))
        )
        {
            if (line != "" && font.MeasureText(line + letter) > width)
            {
                int end = line.LastIndexOf(' ') is > 0 and var space ? space : line.Length;
                lines.Add(line[..end]);
                line = line[end..].TrimStart();
            }
            line += letter;
        }
        return line == "" ? lines : [.. lines, line];
    }

    /// <summary>Centred on the origin, and made smaller if it would not fit.</summary>
    public void Draw(SKCanvas canvas, SKTypeface face, float size, float room)
    {
        using var font = new SKFont(face, size) { Subpixel = true, LinearMetrics = true };
        using var ink = new SKPaint { IsAntialias = true };
        float Width((string Text, int Level) run) => font.MeasureText(run.Text) * (run.Level == 0 ? 1 : ScriptSize);
        float shrink = Math.Min(1, room / Runs.Sum(Width));
        float x = -shrink * Runs.Sum(Width) / 2;
        foreach (var run in Runs)
        {
            using var scaled = new SKFont(face, shrink * size * (run.Level == 0 ? 1 : ScriptSize))
            {
                Subpixel = true,
                LinearMetrics = true,
            };
            EmbeddedFonts.Write(
                canvas,
                run.Text,
                new(x, size * (run.Level < 0 ? SubscriptDrop : -SuperscriptRise * run.Level)),
                scaled,
                ink
            );
            x += shrink * Width(run);
        }
    }

    private static Typeset Of(IEnumerable<(string Text, int Level)> pieces)
    {
        List<(string Text, int Level)> runs = [];
        foreach (var (text, level) in pieces)
        {
            var (from, to) = level < 0 ? (Lowered, Subscripts) : (Raised, Superscripts);
            (string Text, int Level) run =
                level != 0 && text.All(from.Contains) ? (Translate(text, from, to), 0) : (text, level);
            if (runs is [.., var last] && last.Level == run.Level)
            {
                runs[^1] = (last.Text + run.Text, run.Level);
            }
            else
            {
                runs.Add(run);
            }
        }
        return new(runs);
    }

    private static string Translate(string text, string from, string to) =>
        string.Concat(text.Select(letter => to[from.IndexOf(letter)]));

    [GeneratedRegex(@"^([pv]?)([A-Za-z]*)([0-9]*)\z")]
    private static partial Regex Variable();

    [GeneratedRegex(@"(?<=λ|ω|GALI)[0-9]+")]
    private static partial Regex Order();

    [GeneratedRegex(@"(?<level>[_^])(\{(?<script>[^}]*)\}|(?<script>[-−]?[0-9]+|[^\s\\]))|\\?.")]
    private static partial Regex Piece();

    [GeneratedRegex(@"\\.|[${}]")]
    private static partial Regex Escape();
}
