using FnviService.Storage;

namespace FnviService.Api;

/// <summary>A request to start from.</summary>
/// <param name="Name">That of its file in the examples folder.</param>
/// <param name="Kind">The kind of job that it is for.</param>
/// <param name="Request">It runs as it stands.</param>
internal sealed record ExampleView(string Name, JobKind Kind, RawJson Request);

internal static class ExampleEndpoints
{
    public static void MapExamples(this RouteGroupBuilder v1) =>
        v1.MapGet("examples", List)
            .WithName("listExamples")
            .WithTags("Inputs")
            .WithSummary("List requests to start from");

    // Those of the built-in systems come with the systems.
    private static ExampleView[] List() =>
        [
            .. Example
                .Offered.Where(example => !example.Path.Contains('/'))
                .Select(example => new ExampleView(example.Name, example.Kind, new(example.Request.ToJsonString()))),
        ];
}
