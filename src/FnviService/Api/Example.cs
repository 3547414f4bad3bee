using System.Text.Json.Nodes;
using FnviService.JobTypes;
using FnviService.Storage;

namespace FnviService.Api;

/// <summary>A request from the examples folder, which is built into the program.</summary>
/// <param name="Path">Its path in that folder, without ".json".</param>
/// <param name="Json">Its text.</param>
internal sealed record Example(string Path, string Json)
{
    private const string Prefix = "examples/",
        Suffix = ".json";

    public static IReadOnlyList<Example> All { get; } =
    [
        .. typeof(Example)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(name => new Example(name[Prefix.Length..^Suffix.Length].Replace('\\', '/'), Read(name)))
            .OrderBy(example => example.Path, StringComparer.Ordinal),
    ];

    /// <summary>Those that Swagger UI and the page offer, the best to begin with first.</summary>
    public static IEnumerable<Example> Offered =>
        All.Where(example => !example.Path.StartsWith("paper/", StringComparison.Ordinal))
            .OrderBy(example => (example.Path is not ("map-2d" or "orbit-regular"), example.Path.Contains('/')));

    public string Name => Path.Replace('/', '-');

    public JsonObject Request => JsonNode.Parse(Json, documentOptions: RequestReader.Lenient)!.AsObject();

    public JobKind Kind => JobType.Recognise(Request).Kind;

    private static string Read(string resource)
    {
        using var reader = new StreamReader(typeof(Example).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }
}
