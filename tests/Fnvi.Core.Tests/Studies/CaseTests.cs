using System.Text.Json;
using System.Text.Json.Nodes;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Studies;

/// <summary>
/// Requests on which a plausible integrator is silently wrong. In the *-cases.json files each has the values that it
/// must give, and says why.
/// </summary>
public class CaseTests
{
    private static readonly Dictionary<string, JsonNode> Cases = Directory
        .GetFiles(Path.Combine(AppContext.BaseDirectory, "Studies"), "*-cases.json")
        .SelectMany(file => JsonNode.Parse(File.ReadAllText(file))!.AsArray())
        .ToDictionary(entry => (string)entry!["id"]!, entry => entry!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Speed", "Slow")]
    public void The_answer_is_right(string name)
    {
        JsonNode entry = Cases[name];
        JsonNode answer = Answer((string)entry["route"]!, entry["request"]!.ToJsonString()[1..^1]);
        foreach (var (path, expected) in entry["expect"]!.AsObject())
        {
            Compare(
                expected,
                path.Split('.')
                    .Aggregate((JsonNode?)answer, (node, field) =>
                        node is JsonArray list ? list.ElementAtOrDefault(int.Parse(field)) : node?[field]
                    ),
                path
            );
        }
    }

    // The result, and for a grid its cells by column.
    private static JsonNode Answer(string route, string request)
    {
        if (route == "orbits")
        {
            return JsonNode.Parse(StudyJson.Write(Lab.Orbit(request).Result))!;
        }
        if (route == "periodic-orbits")
        {
            return JsonNode.Parse(StudyJson.Write(Lab.Periodic(request).Result))!;
        }
        var grid = Lab.Grid(request);
        JsonNode answer = JsonNode.Parse(StudyJson.Write(grid.Result))!;
        answer["cells"] = new JsonObject
        {
            ["class"] = JsonNode.Parse(StudyJson.Write(grid.Classes(grid.Result.ClassifyBy))),
        };
        if (grid.Result.Family is not null)
        {
            Label family = IndicatorCatalog.For(2).First(indicator => indicator.Plot.IsFrequency).Analysis!.Labels[0];
            answer["cells"]!["family"] = JsonSerializer.SerializeToNode(
                grid.Column(Tile.Cells, "family").Select(family.Text)
            );
        }
        if (grid.Request.Events is { } events)
        {
            answer["cells"]!["event"] = new JsonArray([
                .. grid.Column(Tile.Cells, "event").Select(code => JsonValue.Create(events[(int)code].Name)),
            ]);
            answer["cells"]!["endTime"] = JsonSerializer.SerializeToNode(grid.Column(Tile.Cells, "endTime"));
        }
        return answer;
    }

    private static void Compare(JsonNode? expected, JsonNode? actual, string path)
    {
        if (expected is JsonArray list)
        {
            Assert.Equal(list.Count, actual?.AsArray().Count);
            Assert.All(list.Zip(actual!.AsArray()), pair => Compare(pair.First, pair.Second, path));
        }
        else if (expected is not JsonObject range)
        {
            Assert.True(JsonNode.DeepEquals(expected, actual), $"{path} is {actual}, not {expected}.");
        }
        else if (range["near"] is { } near)
        {
            Check.Near((double)near, (double?)actual, (double)range["within"]!, path);
        }
        else
        {
            Check.Between(
                (double?)range["min"] ?? double.MinValue,
                (double?)actual,
                (double?)range["max"] ?? double.MaxValue,
                path
            );
        }
    }
}
