using System.Text.RegularExpressions;

namespace Fnvi.Core.Formulas;

internal enum TokenKind
{
    Number,
    Name,
    Operator,
    Superscript,

    /// <summary>Something that has been reported as a fault already.</summary>
    Unreadable,
    End,
}

internal readonly record struct Token(TokenKind Kind, string Text, int Position, double Number = 0)
{
    /// <summary>Whether a name came with a library's prefix, as in np.e, and so is not one of the request's.</summary>
    public bool IsFromLibrary { get; init; }
}

/// <summary>
/// Cuts a formula into tokens, reading what people paste from papers, Python, Fortran, C, MATLAB and Mathematica.
/// </summary>
internal static partial class FormulaLexer
{
    public const int MaxLength = 10_000;
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    // Longest first.
    private static readonly (string Typed, string Meant)[] Operators =
    [
        ("**", "^"),
        (".^", "^"),
        (".*", "*"),
        ("./", "/"),
        ("<=", "<="),
        (">=", ">="),
        ("≤", "<="),
        ("≥", ">="),
        ("&&", "&"),
        ("||", "or"),
        .. "+^()[],<>&".Select(symbol => ($"{symbol}", $"{symbol}")),
        .. "-−–‐‑".Select(symbol => ($"{symbol}", "-")),
        .. "*×·⋅∗".Select(symbol => ($"{symbol}", "*")),
        .. "/÷∕".Select(symbol => ($"{symbol}", "/")),
    ];

    public static bool IsName(string text) =>
        NamePattern().Match(text) is { Success: true } match && match.Length == text.Length;

    public static IEnumerable<string> Names(string text) =>
        text.Length > MaxLength
            ? []
            : Read(text, [])
                .Where(token => token is { Kind: TokenKind.Name, IsFromLibrary: false })
                .Select(token => token.Text)
                .Distinct();

    public static bool HasLeftSide(string text) => LeftSidePattern().IsMatch(text);

    /// <param name="text">The formula.</param>
    /// <param name="faults">Receives what cannot be read.</param>
    /// <param name="skipLeftSide">Whether it may begin like V(x, y) =.</param>
    public static List<Token> Read(string text, List<FormulaFault> faults, bool skipLeftSide = true)
    {
        if (text.Length > MaxLength)
        {
            throw new FormulaException($"The formula has {text.Length:N0} characters; the limit is {MaxLength:N0}.");
        }
        var tokens = new List<Token>();
        int at = skipLeftSide ? LeftSidePattern().Match(text).Length : 0;
        int end = text.TrimEnd().TrimEnd(';').Length;
        while (at < end)
        {
            at +=
                char.IsWhiteSpace(text[at]) || text[at] is '\u200B' or '\uFEFF'
                    ? 1
                    : ReadToken(text, at, tokens, faults);
        }
        tokens.Add(new(TokenKind.End, "the end", text.Length));
        return tokens;
    }

    private static int ReadToken(string text, int at, List<Token> tokens, List<FormulaFault> faults)
    {
        if (NumberPattern().Match(text, at) is { Success: true } number)
        {
            double value = double.Parse(
                number.Groups["value"].Value.Replace('d', 'e').Replace('D', 'e').Replace('−', '-')
            );
            return double.IsFinite(value)
                ? Add(new(TokenKind.Number, number.Value, at, value), number.Length)
                : Refuse($"{Spelling.Quote(number.Value)} is too large for a double.", number.Length);
        }
        int prefix = LibraryPattern().Match(text, at).Length;
        if (NamePattern().Match(text, at + prefix) is { Success: true } name)
        {
            return Add(new(TokenKind.Name, name.Value, at) { IsFromLibrary = prefix > 0 }, prefix + name.Length);
        }
        if (SuperscriptPattern().Match(text, at) is { Success: true } power)
        {
            double value = power
                .Value.TrimStart('⁻')
                .Aggregate(0.0, (sum, digit) => (10 * sum) + Superscripts.IndexOf(digit));
            return Add(new(TokenKind.Superscript, power.Value, at, text[at] == '⁻' ? -value : value), power.Length);
        }
        foreach (var (typed, meant) in Operators)
        {
            if (text.AsSpan(at).StartsWith(typed))
            {
                return Add(new(TokenKind.Operator, meant, at), typed.Length);
            }
        }
        return Refuse(Objection(text[at]), text.AsSpan(at).StartsWith("==") ? 2 : 1);

        int Add(Token token, int length)
        {
            tokens.Add(token);
            return length;
        }

        int Refuse(string cause, int length)
        {
            faults.Add(FormulaFault.At(at, cause));
            return Add(new(TokenKind.Unreadable, "", at), length);
        }
    }

    private static string Objection(char character) =>
        character switch
        {
            '=' => "'=' may only follow a left-hand side such as V(x, y). To compare, use < <= > or >=.",
            '{' or '}' => $"use round brackets in place of '{character}'.",
            '|' => "write abs(x) in place of |x|, and or between conditions.",
            '.' => "a point belongs only inside a number, or after np or math.",
            _ when char.IsControl(character) || char.IsSurrogate(character) =>
                $"the character U+{(int)character:X4} has no meaning in a formula.",
            _ => $"'{character}' has no meaning in a formula. The operators are + - * / ^.",
        };

    // With a Fortran kind, as in 1.0_dp.
    [GeneratedRegex(
        @"\G(?<value>([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+−]?[0-9]+)?)(_([dqw]p|8|16|real64))?",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex NumberPattern();

    [GeneratedRegex(@"\G[\p{L}_][\p{L}0-9_]*")]
    private static partial Regex NamePattern();

    [GeneratedRegex(@"\G((np|numpy|jnp|[mM]ath|sp|sym|sympy|(scipy\.)?special)\.|std::)(?=\p{L})")]
    private static partial Regex LibraryPattern();

    [GeneratedRegex(@"^\s*[\p{L}_][\p{L}0-9_]*\s*([(\[][\p{L}0-9_,; ]*[)\]]\s*)?:?=(?!=)")]
    private static partial Regex LeftSidePattern();

    [GeneratedRegex(@"\G⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")]
    private static partial Regex SuperscriptPattern();
}
