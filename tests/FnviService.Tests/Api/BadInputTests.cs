using System.Text;
using System.Text.Json.Nodes;

namespace FnviService.Tests.Api;

public class BadInputTests
{
    private const string Plane = "'label': 'bad', 'system': {'name': 'oscillators-2d'}",
        Line = "'axes': [{'variable': 'x', 'count': 5}]";

    [Theory]
    [InlineData("orbits", $"{{{Plane}, 'energy': 1, 'start': {{'x': 2}}}}", "start.x", "[-1.4142136, 1.4142136]")]
    [InlineData("orbits", $"{{{Plane}, 'energy': 1, 'start': {{'x': 2, 'px': 3}}}}", "start", "at least 6.5")]
    [InlineData("orbits", $"{{{Plane}, 'energy': -1}}", "start", "at least 0")]
    [InlineData("orbits", $"{{{Plane}, 'enrgy': 1}}", "enrgy", "Did you mean 'energy'")]
    [InlineData("orbits", $"{{{Plane}, 'energy': true}}", "energy", "number")]
    [InlineData("orbits", $"{{{Plane}, 'energy': 1e999}}", "energy", "finite")]
    [InlineData("orbits", $"{{{Plane}, 'energy': 1, 'energy': 2}}", "energy", "twice")]
    [InlineData("orbits", $"{{{Plane}, 'energy': 1, 'start': {{'py': 1}}}}", "start.py", "solved from the energy")]
    [InlineData("orbits", $"{{{Plane}, 'start': {{'z': 1}}}}", "start.z", "x, y, px, py")]
    [InlineData("orbits", $"{{{Plane}, 'start': {{'x': null}}}}", "start.x", "number")]
    [InlineData("orbits", $"{{{Plane}, 'solveFor': 'px'}}", "solveFor", "Give energy")]
    [InlineData("orbits", $"{{{Plane}, 'indicators': ['sail']}}", "indicators[0]", "Did you mean 'sali'")]
    [InlineData("orbits", $"{{{Plane}, 'indicators': [null]}}", "indicators[0]", "string")]
    [InlineData("orbits", $"{{{Plane}, 'classifyBy': 'gali3'}}", "classifyBy", "Use gali2")]
    [InlineData("orbits", $"{{{Plane}, 'time': 0}}", "time", "not be 0")]
    [InlineData("orbits", $"{{{Plane}, 'time': 500}}", "time", "window ends at 1000")]
    [InlineData("orbits", $"{{{Plane}, 'time': 1e15}}", "time", "MaxWork")]
    [InlineData("orbits", $"{{{Plane}, 'step': 1e-30}}", "time", "lengthen step")]
    [InlineData("orbits", $"{{{Plane}, 'step': -0.1}}", "step", "positive")]
    [InlineData("orbits", $"{{{Plane}, 'energyTolerance': 1e-15}}", "energyTolerance", "1e-14")]
    [InlineData("orbits", $"{{{Plane}, 'integrator': 'bulirsh'}}", "integrator", "bulirsch-stoer")]
    [InlineData("orbits", $"{{{Plane}, 'fnvi': {{'threshold': 'auto'}}}}", "fnvi.threshold", "grid")]
    [InlineData("orbits", $"{{{Plane}, 'fnvi': {{'window': [5]}}}}", "fnvi.window", "two times")]
    [InlineData("orbits", $"{{{Plane}, 'section': {{'variable': 'w'}}}}", "section.variable", "not a coordinate")]
    [InlineData("orbits", $"{{{Plane}, 'spectrum': {{'formula': 'x/'}}}}", "spectrum.formula", "position 3")]
    [InlineData("orbits", $"{{{Plane}, 'escapeRadius': 1, 'start': {{'x': 2}}}}", "escapeRadius", "beyond")]
    [InlineData("orbits", "{'system': {'name': 'kepler'}}", "start", "singularity")]
    [InlineData("orbits", "{'system': {'name': 'henon'}}", "system.name", "henon-heiles")]
    [InlineData("orbits", "{'system': {'name': 'kepler', 'parameters': {'gm': 1}}}", "system.parameters.gm", "'GM'")]
    [InlineData(
        "orbits",
        "{'system': {'name': 'logarithmic-2d', 'parameters': {'q': 0}}}",
        "system.parameters",
        "divides by zero"
    )]
    [InlineData("orbits", "{'system': {'potential': '2x'}}", "system.potential", "position 2")]
    [InlineData("orbits", "{'system': {'potential': 'x', 'coordinates': ['x', 'px']}}", "system.coordinates", "twice")]
    [InlineData(
        "orbits",
        "{'system': {'potential': 'x', 'parameters': {'class': 1}}}",
        "system.parameters.class",
        "reserved"
    )]
    [InlineData("orbits", "{'system': {'name': 'toda'}, 'label': 'a\\u0000'}", "label", "control")]
    [InlineData("orbits", "{'system': {'name': 'toda'}, 'label': '\\ud800'}", "body", "surrogate")]
    [InlineData("orbits", "{}", "system", "required")]
    [InlineData("orbits", "[]", "body", "object")]
    [InlineData("orbits", "", "body", "empty")]
    [InlineData("orbits", "{\n'system' 1}", "body", "line 2")]
    [InlineData("grids", $"{{{Plane}, 'energy': 1}}", "axes", "Give axes")]
    [InlineData("grids", $"{{{Plane}, {Line}}}", "axes[0]", "min and max")]
    [InlineData("grids", $"{{{Plane}, 'energy': -1, {Line}}}", "energy", "Raise the energy")]
    [InlineData("grids", $"{{{Plane}, 'energy': 1, {Line}, 'audit': -1}}", "audit", "from 0")]
    [InlineData(
        "grids",
        $"{{{Plane}, 'energy': 1, 'axes': [{{'variable': 'x'}}]}}",
        "axes[0].count",
        "number of cells"
    )]
    [InlineData(
        "grids",
        $"{{{Plane}, 'energy': 1, 'solveFor': 'py', 'axes': [{{'variable': 'py', 'count': 2}}]}}",
        "solveFor",
        "on an axis"
    )]
    [InlineData(
        "grids",
        $"{{{Plane}, 'energy': 1, 'axes': [{{'variable': 'x', 'cout': 2}}]}}",
        "axes[0].cout",
        "'count'"
    )]
    [InlineData(
        "grids",
        $"{{{Plane}, 'energy': 1, 'axes': [{{'variable': 'x', 'count': 2, 'min': 1, 'max': 0}}]}}",
        "axes[0].max",
        "greater"
    )]
    [InlineData(
        "grids",
        $"{{{Plane}, 'energy': 1, 'axes': [{{'variable': 'x', 'count': 2000000000}}, {{'variable': 'px', 'count': "
            + $"2000000000}}]}}",
        "axes",
        "MaxCells"
    )]
    [InlineData("grids", $"{{{Plane}, 'points': [{{'x': 1}}, {{'xx': 1}}]}}", "points[1].xx", "Did you mean")]
    [InlineData("grids", $"{{{Plane}, 'points': [{{'energy': 1}}, {{'x': 1}}]}}", "energy", "Point 2")]
    [InlineData("grids", $"{{{Plane}, 'points': [{{'x': null}}]}}", "points[0].x", "finite number")]
    [InlineData("grids", $"{{{Plane}, 'energy': 1, {Line}, 'audit': 2.5}}", "audit", "whole number")]
    [InlineData("grids", $"{{{Plane}, 'points': []}}", "points", "at least one")]
    [InlineData("grids", $"{{{Plane}, 'pointSet': 'abc\\u0000'}}", "pointSet", "Upload")]
    [InlineData(
        "sweeps",
        $"{{'grid': {{{Plane}, {Line}}}, 'vary': {{'variable': 'enrgy', 'values': [1]}}}}",
        "vary.variable",
        "'energy'"
    )]
    [InlineData(
        "sweeps",
        $"{{'grid': {{{Plane}, {Line}}}, 'vary': {{'variable': 'energy', 'values': [1, 2]}}, 'fitDegree': 2}}",
        "fitDegree",
        "3 values"
    )]
    [InlineData(
        "sweeps",
        $"{{'grid': {{{Plane}, 'energy': 1, {Line}}}, 'vary': {{'variable': 'omega', 'values': [1, 0]}}}}",
        "grid.axes[0]",
        "At omega = 0"
    )]
    [InlineData("point-sets", "x,px\n1,2\n3,oops", "body", "Line 3")]
    public async Task A_400_names_the_field_and_the_cure_and_queues_nothing(
        string route,
        string body,
        string field,
        string cure
    )
    {
        Client client = await Site.Open.Connect();
        Answer answer = (await client.Post($"/v1/{route}", body)).Expect(400);
        Assert.Equal(
            ("application/problem+json", 400),
            (answer.Content.ContentType!.MediaType, (int)answer.Json["status"]!)
        );
        Assert.Contains(cure, (string?)answer.Json["errors"]![field]?[0]);
        Assert.Empty((await client.Get("/v1/jobs?label=bad")).Json["items"]!.AsArray());
    }

    [Fact]
    public async Task One_answer_names_every_field_at_fault()
    {
        Answer answer = await (await Site.Open.Connect()).Post(
            "/v1/orbits",
            $"{{{Plane}, 'step': 0, 'start': {{'w': 1}}, 'indicators': ['x']}}"
        );
        Assert.Equal(
            ["indicators[0]", "start.w", "step"],
            answer.Json["errors"]!.AsObject().Select(error => error.Key).Order()
        );
    }

    [Theory]
    [InlineData("GET", "/v1/nothing", 404)]
    [InlineData("GET", "/v1/jobs/17", 404)]
    [InlineData("PUT", "/v1/grids", 405)]
    [InlineData("GET", "/v1/jobs?state=done", 400)]
    [InlineData("GET", "/v1/jobs?limit=many", 400)]
    [InlineData("GET", "/v1/jobs?cursor=x", 400)]
    [InlineData("GET", "/v1/jobs?label=%00", 400)]
    [InlineData("GET", "/v1/jobs/00000000-0000-0000-0000-000000000000?wait=NaN", 400)]
    [InlineData("POST", "/v1/point-sets?encoding=klingon", 400)]
    public async Task Every_error_is_a_problem(string method, string path, int status)
    {
        Answer answer = (await (await Site.Open.Connect()).Send(new(method), path)).Expect(status);
        Assert.Equal(
            ("application/problem+json", status),
            (answer.Content.ContentType!.MediaType, (int)answer.Json["status"]!)
        );
        Assert.Equal(status == 400, answer.Json["errors"] is not null);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public async Task JSON_with_a_byte_order_mark_is_read(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        Answer answer = await (await Site.Open.Connect()).Send(
            HttpMethod.Post,
            "/v1/orbits",
            [.. encoding.Preamble, .. encoding.GetBytes(Client.Orbit("'label': 'é',").Replace('\'', '"'))]
        );
        Assert.Equal("é", (string)answer.Expect(202).Json["label"]!);
    }

    [Fact]
    public async Task A_small_body_cannot_ask_for_much_memory_or_time()
    {
        Client client = await Site.Open.Connect();
        static string Many(int count, Func<int, string> item) =>
            string.Join(',', Enumerable.Range(0, count).Select(item));
        Assert.Contains(
            "Upload a table",
            (
                await client.Post(
                    "/v1/grids",
                    $"{{{Plane}, 'points': [{{{Many(500, i => $"'k{i}': 1")}}}, {Many(200_000, _ => "{}")}]}}"
                )
            )
                .Expect(400)
                .Text
        );
        Assert.Contains(
            "At most 128 axes",
            (
                await client.Post(
                    "/v1/grids",
                    $"{{{Plane}, 'axes': [{Many(50_000, i => $"{{'variable': 'k{i}', 'count': 1}}")}]}}"
                )
            )
                .Expect(400)
                .Text
        );
        Assert.Contains(
            "pointSet",
            (
                await client.Post(
                    "/v1/sweeps",
                    $"{{'grid': {{{Plane}, 'points': [{Many(1000, _ => "{}")}]}}, 'vary': {{'variable': 'energy', "
                        + $"'min': 1, 'max': 2, 'count': 200}}}}"
                )
            )
                .Expect(400)
                .Text
        );
    }

    [Fact]
    public async Task A_count_may_be_written_as_a_real_number()
    {
        JsonNode request = (
            await (await Site.Open.Connect()).Post("/v1/grids", Client.Map(2, "'audit': 3.0, 'seed': 1e3,"))
        )
            .Expect(202)
            .Json["request"]!;
        Assert.Equal((3, 1000), ((int)request["audit"]!, (int)request["seed"]!));
    }

    [Fact]
    public async Task No_alteration_of_a_request_gets_a_server_error_or_a_failed_job()
    {
        Client client = await Site.Open.Connect();
        string[] odd =
        [
            "0",
            "-1",
            "1",
            "2",
            "0.5",
            "1e-300",
            "1e300",
            "-1e300",
            "1e-9",
            "1e9",
            "null",
            "\"\"",
            "\"x\"",
            "\"auto\"",
            "\"energy\"",
            "[]",
            "{}",
            "true",
        ];
        (string Route, string Request)[] bases =
        [
            ("orbits", Client.Orbit("'time': 50, 'indicators': ['gali', 'dfnvi'], 'fnvi': {'window': [1, 40]},")),
            ("grids", Client.Map(3, "'time': 50, 'fnvi': {'window': [1, 40], 'threshold': 'auto'}, 'section': {},")),
            (
                "sweeps",
                "{'grid': {'system': {'potential': 'k*x^4 + y^2', 'rotation': 0.1}, 'energy': 1, 'time': 20, "
                    + "'sample': 3, 'axes': [{'variable': 'x'}]}, 'vary': {'variable': 'k', 'values': [1, 2]}}"
            ),
        ];
        var random = new Random(7);
        foreach (var (route, request) in bases)
        {
            string resolved = (await client.Post($"/v1/{route}", request)).Expect(202).Json["request"]!.ToJsonString();
            for (int i = 0; i < 120; i++)
            {
                JsonNode altered = JsonNode.Parse(resolved)!;
                Action<JsonNode?>[] places = [.. Places(altered)];
                places[random.Next(places.Length)](JsonNode.Parse(odd[random.Next(odd.Length)]));
                Answer answer = await client.Post($"/v1/{route}", altered.ToJsonString());
                Assert.True(answer.Status is 202 or 400, $"{altered.ToJsonString()}\n{answer.Text}");
                if (answer.Status == 202)
                {
                    JsonNode job = (await client.Get($"{answer.Headers.Location}?wait=1")).Json;
                    Assert.True(
                        (string?)job["error"] is not { } error || error.Contains("MaxWork"),
                        job.ToJsonString()
                    );
                    (await client.Send(HttpMethod.Delete, $"{answer.Headers.Location}")).Expect(204);
                }
            }
        }

        static IEnumerable<Action<JsonNode?>> Places(JsonNode? node) =>
            node switch
            {
                JsonObject members => members.SelectMany(member =>
                    Places(member.Value).Append(value => members[member.Key] = value)
                ),
                JsonArray items => items.SelectMany((item, i) => Places(item).Append(value => items[i] = value)),
                _ => [],
            };
    }
}
