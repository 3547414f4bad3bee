namespace Fnvi.Core;

/// <summary>Helps an error message name what the user probably meant.</summary>
internal static class Spelling
{
    private const int LongestEcho = 60;
    private const int MostListed = 32;

    // A name this long is a word, in which a wrong letter is a slip. In a symbol it makes another quantity.
    private const int LettersPerSlip = 4;

    /// <summary>
    /// "Did you mean …?" with a name that it could be a slip for, if there is one; then the known ones.
    /// </summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        string[] names = [.. known];
        if (names.Length == 0)
        {
            return "There are none to choose from.";
        }

        string plain = Plain(Shorten(typed));
        string? nearest = names.Where(name => IsSlip(plain, Plain(name))).MinBy(name => Distance(plain, Plain(name)));

        // Where case tells quantities apart, m is short for mass sooner than it is a slip for M.
        nearest =
            nearest?.Length == 1
                ? names.FirstOrDefault(name => name.StartsWith(typed, StringComparison.Ordinal)) ?? nearest
                : nearest;
        return (nearest is null ? "" : $"Did you mean '{nearest}'? ")
            + $"Known: {string.Join(", ", names.Take(MostListed))}{(names.Length > MostListed ? ", …" : ".")}";
    }

    /// <summary>A user's text, quoted and cut to a length that fits in a message.</summary>
    public static string Quote(string text) => $"'{Shorten(text)}'";

    private static string Shorten(string text) =>
        text.Length <= LongestEcho
            ? text
            : text[..(char.IsLowSurrogate(text[LongestEcho]) ? LongestEcho - 1 : LongestEcho)] + "…";

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    // Quantities differ by their first letter (px, vx), their last (omegax, omegay) or their digits (log, log10).
    private static bool IsSlip(string typed, string name)
    {
        if (
            typed == ""
            || name == ""
            || typed[0] != name[0]
            || !typed.Where(char.IsDigit).SequenceEqual(name.Where(char.IsDigit))
        )
        {
            return false;
        }
        int distance = Distance(typed, name);
        bool doubled = typed.Length == name.Length + 1 && distance == 1 && typed.ToHashSet().SetEquals(name);
        bool otherEnding = typed.Length == name.Length && typed[..^1] == name[..^1] && typed != name;
        return doubled || (!otherEnding && distance <= name.Length / LettersPerSlip);
    }

    // Insertions, deletions, substitutions, and swaps of neighbours.
    private static int Distance(string a, string b)
    {
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1),
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }
        return edits[a.Length, b.Length];
    }
}
