using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Reports.Pictures;

/// <summary>What a picture without a label calls its system.</summary>
internal static class Titles
{
    private const int LongestFormula = 36;
    private const int MostValues = 3;

    /// <summary>Its name, with the parameters that the name does not imply.</summary>
    /// <param name="system">The system.</param>
    /// <param name="varied">The variables that have no one value.</param>
    public static string Of(SystemDefinition system, IEnumerable<string> varied)
    {
        var usual = system.BuiltIn is { } builtIn ? BuiltInSystem.Find(builtIn.Name)!.In(builtIn.Units).Source : null;
        var changed = system
            .Resolved.Parameters!.Where(pair => usual?.Parameters.Contains(pair) != true)
            .Concat(system.Source.Rotation == (usual?.Rotation ?? 0) ? [] : [new("rotation", system.Source.Rotation)]);
        return Name(system)
            + (system.Source.Added is null ? "" : " with an added potential")
            + Values(changed.ExceptBy(varied, pair => pair.Key));
    }

    /// <summary>The first few, each after a comma.</summary>
    public static string Values(IEnumerable<KeyValuePair<string, double>> values) =>
        string.Concat(
            values
                .Take(MostValues + 1)
                .Select((pair, i) => i == MostValues ? ", …" : $", {pair.Key} = {Chart.Rounded(pair.Value, 6)}")
        );

    /// <summary>A formula on one line; null if it is too long to be given whole.</summary>
    public static string? Formula(string text) =>
        string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            is { Length: > 0 and <= LongestFormula } line
        && !line.Contains('=')
            ? line
            : null;

    private static string Name(SystemDefinition system)
    {
        string arguments = string.Join(
            ", ",
            system.Coordinates.Length > 4 ? [system.Coordinates[0], "…", system.Coordinates[^1]] : system.Coordinates
        );
        string symbol =
            system.IsMap ? "map"
            : system.Source.IsWholeHamiltonian ? "H"
            : "V";
        return system.BuiltIn?.Name
            ?? (
                system.Source.Bodies is { } bodies
                    ? string.Join(", ", bodies.Length > 4 ? [bodies[0], "…", bodies[^1]] : bodies)
                    : null
            )
            ?? (Formula(system.Source.Formula) is { } formula ? $"{symbol} = {formula}" : $"{symbol}({arguments})");
    }
}
