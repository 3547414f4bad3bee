using System.Text.Json.Nodes;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Pipeline;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Tests.Storage;

public class StoredFormatTests
{
    [Fact]
    public async Task A_database_of_the_first_release_opens_whole()
    {
        var (database, expected) = Restore("format-1");
        using var service = FnviProcess.Serve(database);
        Client client = await service.Connect();
        await AssertWhole(client, database, expected);

        string queued = (
            await client.Post("/v1/orbits", (string)expected["queued"]!["body"]!, ("Idempotency-Key", "kept"))
        ).Headers.Location!.ToString();
        Assert.Equal((string)expected["queued"]!["job"]!, queued);
        Check.Relative(0.012479, (double?)(await client.Result(queued))["indicators"]!["dfnvi"]!["value"], 0.015);
    }

    [Fact]
    public async Task A_database_with_checkpoints_opens_whole_and_its_half_done_jobs_finish()
    {
        var (database, expected) = Restore("format-1-checkpoints");
        Assert.Equal("2", Site.Sql(database, "SELECT count(DISTINCT job_id) FROM fnvi.checkpoints"));
        using var service = FnviProcess.Serve(database);
        Client client = await service.Connect();
        await AssertWhole(client, database, expected);

        // The grid is of Toda's lattice, and the orbit is x = cos t, y = sin(√2 t)/√2 to t = 10⁶.
        JsonNode grid = await client.Result((string)expected["halfDone"]!["grid"]!);
        Assert.Equal(144, (int)grid["counts"]!["regular"]!);
        JsonNode end = (await client.Result((string)expected["halfDone"]!["orbit"]!))["end"]!;
        Check.Near(Math.Cos(1e6), (double?)end["x"], 1e-4);
        Check.Near(Math.Cos(Math.Sqrt(2) * 1e6), (double?)end["py"], 1e-4);
        Assert.Equal("0", Site.Sql(database, "SELECT count(*) FROM fnvi.checkpoints"));
    }

    // Each fixture is a database that a release wrote, with what that release answered. Never change one.
    internal static (string Database, JsonNode Expected) Restore(string name)
    {
        string fixture = Path.Combine(FnviProcess.Root, "tests", "FnviService.Tests", "Storage", name),
            database = Site.NewDatabase();
        Site.Sql(database, File.ReadAllText($"{fixture}.sql"));
        return (database, JsonNode.Parse(File.ReadAllText($"{fixture}.json"))!);
    }

    private static async Task AssertWhole(Client client, string database, JsonNode expected)
    {
        foreach (var (job, answers) in expected["finished"]!.AsObject())
        {
            Assert.True(JsonNode.DeepEquals(answers!["result"], await client.Result(job)), job);
            JsonNode state = await client.Job(job);
            Assert.True(JsonNode.DeepEquals(answers["request"], state["request"]), job);
            var files = new ReleasedFiles(client, job, answers);
            foreach (var (file, hash) in answers["files"]!.AsObject())
            {
                await files.AssertWhole(file, (string?)hash);
            }
        }

        Assert.Equal(
            (string)expected["pointSet"]!["id"]!,
            (string)(await client.Post("/v1/point-sets", (string)expected["pointSet"]!["text"]!)).Json["id"]!
        );
        Assert.Equal("1", Site.Sql(database, "SELECT count(*) FROM fnvi.point_sets"));
    }

    [Fact]
    public async Task A_job_is_shown_though_its_request_would_be_refused_today()
    {
        string database = Site.NewDatabase();
        using var service = FnviProcess.Serve(database);
        Client client = await service.Connect();
        const string System = "'system': {'potential': 'x^2 + y^2 + kk*x^2*y^2', 'parameters': {'kk': 1}}, 'energy': 1";
        string grid =
            $"{{{System}, 'time': 20, 'axes': [{{'variable': 'x', 'count': 3}}, {{'variable': 'px', 'count': 3}}]}}";
        string[] jobs =
        [
            await client.Submit("orbits", $"{{{System}, 'time': 20}}"),
            await client.Submit("grids", grid),
            await client.Submit("sweeps", $"{{'grid': {grid}, 'vary': {{'variable': 'energy', 'values': [1, 2]}}}}"),
        ];
        await Task.WhenAll(jobs.Select(job => client.Finish(job)));

        // As if the parameter's name had since become a function's, and the window's rule had tightened.
        Site.Sql(database, "UPDATE fnvi.texts SET request = replace(replace(request, 'kk', 'tanh'), '[200,', '[-1,')");
        Assert.Equal(5, (await client.Get("/v1/jobs")).Expect(200).Json["items"]!.AsArray().Count);
        foreach (string job in jobs)
        {
            JsonNode shown = await client.Job(job);
            (await client.Post($"/v1/{shown["kind"]}s", shown["request"]!.ToJsonString())).Expect(400);
            Assert.NotEmpty(shown["files"]!.AsArray());

            // A picture's other formats are drawn from the same figure.
            var names = shown["files"]!.AsArray().Select(file => (string)file!["name"]!);
            foreach (string name in names.Where(name => Path.GetExtension(name) is not (".pdf" or ".png")))
            {
                Assert.NotEmpty(await client.File(job, name));
            }
        }
    }

    [Fact]
    public async Task A_newer_format_is_refused()
    {
        string connectionString = Site.NewDatabase();
        using (var database = new Database(connectionString, 1))
        {
            database.Migrate();
            using FnviDb db = database.Open();
            Assert.False(db.Database.HasPendingModelChanges());
        }

        Site.Sql(connectionString, "UPDATE fnvi.format SET version = version + 1");
        using var service = FnviProcess.Serve(connectionString);
        Assert.Equal(3, await service.Exit());
        Assert.Contains("Run the newer release", service.Errors);
    }

    [Fact]
    public void Any_tile_comes_back_bit_for_bit()
    {
        var random = new Random(10);
        double[] few = [0, -0.0, 1.5, double.NaN, double.PositiveInfinity];
        for (int i = 0; i < 3000; i++)
        {
            double[] pattern =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 30))
                    .SelectMany(_ =>
                        Enumerable.Repeat(
                            random.Next(3) == 0 ? random.NextDouble() : few[random.Next(few.Length)],
                            random.Next(1, 5)
                        )
                    ),
            ];
            var table = new Table(random.Next(100));
            table.Add("é", row => pattern[row % pattern.Length]);
            table.Names = i % 2 == 0 ? null : [.. Enumerable.Range(0, table.Rows).Select(row => new string('ω', row))];
            Table read = TileCodec.Decode(TileCodec.Encode(new() { ["cells"] = table }))["cells"];
            Assert.Equal(
                table["é"].Select(BitConverter.DoubleToInt64Bits),
                read["é"].Select(BitConverter.DoubleToInt64Bits)
            );
            Assert.Equal(table.Names, read.Names);
        }
    }

    [Fact]
    public void A_map_takes_little_more_than_its_results()
    {
        // The solved momentum, dFNVI, FNVI, the energy error and the periods of each allowed cell.
        var grid = GridResolver.Resolve(StudyJson.Read<GridRequest>(Client.Map(100, "'audit': 0,").Replace('\'', '"')));
        Plan plan = grid.Plan(1, _ => { });
        Check.Between(
            40,
            TileCodec.Encode(grid.Compute(new(plan, 0, _ => { }))).Length / (Math.PI / 4 * plan.Tiles[0].Count),
            44,
            "bytes for each allowed cell"
        );
    }
}
