using System.Text.Json;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Indicators;
using Fnvi.Core.Units;

namespace FnviService.Api;

/// <summary>A built-in system.</summary>
/// <param name="Name">What a request calls it.</param>
/// <param name="Description">What it models.</param>
/// <param name="Formula">Its potential, or its whole H.</param>
/// <param name="Coordinates">Its coordinates; each has a momentum named p and the coordinate.</param>
/// <param name="Parameters">Its parameters' defaults.</param>
/// <param name="Rotation">The default angular velocity of its frame.</param>
/// <param name="EscapeRadius">Its default escape radius; null where that is 100 times the reach of the starts.</param>
/// <param name="ClassifyBy">The indicator that classifies its orbits by default.</param>
/// <param name="Example">A grid request that runs as it stands.</param>
/// <param name="IsHamiltonian">Whether formula is the whole H.</param>
/// <param name="Definitions">The names that formula uses, which a request's own formulas may use too.</param>
/// <param name="Angles">Its coordinates of period 2π.</param>
/// <param name="Map">For a map: each variable's next value. Its formula is then only a description.</param>
/// <param name="Modulo">The periods of a map's variables.</param>
/// <param name="Inside">The condition that its walls keep.</param>
/// <param name="Units">Those of its numbers, if it is a physical system.</param>
/// <param name="Bodies">Its bodies, by Jacobi elements. Their masses are its parameters.</param>
internal sealed record SystemView(
    string Name,
    string Description,
    string Formula,
    string[] Coordinates,
    IReadOnlyDictionary<string, double> Parameters,
    double Rotation,
    double? EscapeRadius,
    string ClassifyBy,
    JsonElement Example,
    bool IsHamiltonian,
    IReadOnlyDictionary<string, string> Definitions,
    string[] Angles,
    Dictionary<string, string>? Map,
    Dictionary<string, string>? Modulo,
    string? Inside,
    UnitSystem? Units,
    Body[]? Bodies
);

internal static class SystemEndpoints
{
    private static readonly SystemView[] Systems =
    [
        .. BuiltInSystem.All.Select(system => new SystemView(
            system.Name,
            system.Description,
            system.Source.Map is { } map
                ? $"({string.Join(", ", system.Source.Coordinates)}) → ({string.Join(", ", map)})"
                : system.Source.Formula,
            system.Source.Coordinates,
            system.Source.Parameters,
            system.Source.Rotation,
            system.EscapeRadius,
            IndicatorCatalog.DefaultFor(system.Name).Name,
            JsonSerializer.SerializeToElement(
                Example.All.Single(example => example.Path == $"systems/{system.Name}").Request
            ),
            system.Source.IsWholeHamiltonian,
            system.Source.Definitions,
            system.Source.Angles,
            system.Source.Map?.Index().ToDictionary(each => system.Source.Coordinates[each.Index], each => each.Item),
            system.Source.Map is null
                ? null
                : system
                    .Source.Coordinates.Zip(system.Source.Modulo)
                    .Where(each => each.Second is not null)
                    .ToDictionary(each => each.First, each => each.Second!),
            system.Source.Inside,
            system.Units,
            system.Bodies
        )),
    ];

    public static void MapSystems(this RouteGroupBuilder v1) =>
        v1.MapGet("systems", () => Systems)
            .WithName("listSystems")
            .WithTags("Inputs")
            .WithSummary("List the built-in systems");
}
