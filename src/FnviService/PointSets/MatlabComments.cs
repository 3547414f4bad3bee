using System.Text.RegularExpressions;

namespace FnviService.PointSets;

/// <summary>MATLAB, Octave and COMSOL begin a comment, and so a header, with %.</summary>
internal static partial class MatlabComments
{
    /// <summary>The same lines with # for that, if the first is such a comment. Elsewhere % may begin a name.</summary>
    public static string[] Lines(string[] lines) =>
        lines.FirstOrDefault(line => !Header.IsBlank(line))?.TrimStart() is ['%', .. var rest]
        && (rest is "" or [' ' or '\t' or '%', ..] || Header.IsVariable(Word().Match(rest).Value.ToLowerInvariant()))
            ? [.. lines.Select(line => Mark().Replace(line, "#"))]
            : lines;

    [GeneratedRegex(@"^\w*")]
    private static partial Regex Word();

    [GeneratedRegex(@"^\s*%+")]
    private static partial Regex Mark();
}
