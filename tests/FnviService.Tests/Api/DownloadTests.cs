using System.Text;
using System.Text.Json.Nodes;

namespace FnviService.Tests.Api;

public class DownloadTests
{
    // x = cos t and y = sin 2t, so y rises through 0 at every multiple of π.
    private const string Oscillator =
        "'system': {'potential': 'x^2/2 + 2*y^2'}, 'indicators': ['fnvi', 'lce'], 'classifyBy': 'lce'";

    [Fact]
    public async Task A_large_section_is_stored_in_pieces_which_only_its_own_files_read_and_a_stop_waits_for_none()
    {
        const int Crossings = 300_000;
        string database = Site.NewDatabase();
        using var service = FnviProcess.Serve(database);
        Client client = await service.Connect();
        string section = $"'time': {(Crossings + 5) * Math.PI}, 'step': 0.3, 'section': {{'maxPoints': {Crossings}}}";
        string orbit = await client.Submit("orbits", $"{{{Oscillator}, {section}, 'start': {{'x': 1, 'py': 2}}}}");
        string grid = await client.Submit(
            "grids",
            $"{{{Oscillator}, {section}, 'points': [{{'name': 'a', 'x': 1, 'py': 2}}, {{'name': 'b', 'py': 1}}]}}"
        );
        foreach (var (job, last) in new[] { (orbit, Crossings), (grid, Crossings / 2) })
        {
            JsonNode result = await client.Result(job);
            Assert.Equal(Crossings, (int)result["sectionPoints"]!);
            Assert.Contains("maxPoints", result["warnings"]!.ToJsonString());
            double[] times =
            [
                .. Encoding
                    .UTF8.GetString(await client.File(job, "section.csv"))
                    .Split('\n')[1..^1]
                    .Select(line => double.Parse(line.Split(',')[0])),
            ];
            Assert.Equal(
                Enumerable.Range(0, Crossings).Select(row => (row % last) + 1.0),
                times.Select(time => Math.Round(time / Math.PI))
            );
            Assert.Contains("300,000 points", Encoding.UTF8.GetString(await client.File(job, "section.svg")));
        }
        Assert.Equal(
            "True",
            Site.Sql(
                database,
                "SELECT max(length(data)) < 3e6 FROM (SELECT data FROM fnvi.tiles UNION ALL SELECT data FROM "
                    + "fnvi.pieces) stored"
            )
        );

        // A client that reads nothing holds the writer in the middle of the file.
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { Timeout = Hang.Limit };
        using HttpResponseMessage stalled = await http.GetAsync(
            new Uri(client.Address, $"{grid}/files/section.csv"),
            HttpCompletionOption.ResponseHeadersRead,
            TestContext.Current.CancellationToken
        );

        Site.Sql(database, $"DELETE FROM fnvi.pieces WHERE job_id = '{orbit[^36..]}'");
        Assert.NotEmpty(await client.File(orbit, "lce.svg"));
        Assert.NotEmpty(await client.File(orbit, "series.csv"));
        (await client.Get($"{orbit}/files/section.svg")).Expect(404);

        Assert.Equal(0, await service.Exit("TERM"));
        await Assert.ThrowsAsync<HttpRequestException>(() =>
            stalled.Content.ReadAsByteArrayAsync(TestContext.Current.CancellationToken)
        );
    }

    [Fact]
    public async Task No_two_files_differ_only_in_case_and_each_still_answers_to_its_columns_name()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit(
            "grids",
            $"{{{Oscillator}, 'time': 9, 'observe': {{'r': 'x', 'R': 'y'}}, 'points': [{{'x': 1}}]}}"
        );
        await client.Finish(job);
        string[] names = [.. (await client.Job(job))["files"]!.AsArray().Select(file => (string)file!["name"]!)];
        Assert.Distinct(names, StringComparer.OrdinalIgnoreCase);
        Assert.Contains("RMin_.png", names);
        Assert.Contains("least R", Encoding.UTF8.GetString(await client.File(job, "RMin.svg")));
        Assert.Contains("least r", Encoding.UTF8.GetString(await client.File(job, "rMin.svg")));
    }
}
