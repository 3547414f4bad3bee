using System.Text.RegularExpressions;
using Fnvi.Core;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Reports.Pictures;

/// <summary>The commands of TeX that are common in a figure's labels, as Unicode.</summary>
internal static partial class Tex
{
    private const string GreekNames =
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "
        + "Gamma Delta Theta Lambda Sigma Phi Psi Omega";
    private const string SignNames =
        "varepsilon vartheta varphi varpi odot oplus times cdot pm infty approx sim propto le leq ge geq langle "
        + "rangle circ prime partial ell star perp parallel sqrt";
    private const string Words = "log ln exp sin cos tan min max";

    // There is one font, so these have nothing to do.
    private const string Styles = "mathrm mathit mathbf mathsf text textrm operatorname rm it bf left right";

    public static Dictionary<string, string> Greek { get; } = Pairs(GreekNames, "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ");

    private static readonly Dictionary<string, string> Accents = Pairs(
        "dot ddot hat bar tilde",
        "\u0307\u0308\u0302\u0304\u0303"
    );

    private static readonly Dictionary<string, string> Commands = Greek
        .Concat(Pairs(SignNames, "εϑφϖ⊙⊕×·±∞≈∼∝≤≤≥≥⟨⟩°′∂ℓ⋆⊥∥√"))
        .Concat(Words.Split(' ').ToDictionary(word => word))
        .Concat(Styles.Split(' ').ToDictionary(style => style, _ => ""))
        .Append(new("quad", " "))
        .ToDictionary();

    /// <summary>
    /// The text with letters and signs in place of its commands. Scripts, braces and escaped signs stay.
    /// </summary>
    /// <param name="text">A user's label.</param>
    /// <param name="field">The option to blame for an unknown command.</param>
    public static string Expand(string text, string field)
    {
        string plain = Command()
            .Replace(Root().Replace(text, @"\sqrt($1)"), match =>
            {
                string name = match.Groups["name"].Value;
                return name switch
                {
                    "," or ";" or ":" or " " => " ",
                    "!" => "",
                    _ when !char.IsAsciiLetter(name[0]) || Accents.ContainsKey(name) => match.Value,
                    _ when Commands.TryGetValue(name, out string? known) => known == ""
                        ? ""
                        : known + match.Groups["space"].Value,
                    _ => throw new InvalidRequestException(
                        field,
                        $"{Spelling.Quote($"\\{name}")} is not among the commands of TeX that are known here. Type the "
                            + "sign itself, or \\\\ for a backslash."
                    ),
                };
            });
        return Accented().Replace(plain, match => match.Groups["letter"].Value + Accents[match.Groups["name"].Value]);
    }

    private static Dictionary<string, string> Pairs(string names, string letters) =>
        names.Split(' ').Zip(letters, (name, letter) => (name, $"{letter}")).ToDictionary();

    [GeneratedRegex(@"\\((?<name>[A-Za-z]+)(?<space> ?)|(?<name>.))")]
    private static partial Regex Command();

    [GeneratedRegex(@"\\sqrt\{([^{}]{2,})\}")]
    private static partial Regex Root();

    [GeneratedRegex(@"\\(?<name>d?dot|hat|bar|tilde) ?(\{(?<letter>[^{}]+)\}|(?<letter>\w))")]
    private static partial Regex Accented();
}
