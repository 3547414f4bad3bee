using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;

namespace FnviService.Tests.Api;

public class JobTests
{
    [Fact]
    public async Task The_main_job_gives_the_papers_map()
    {
        Client client = await Site.Open.Connect();
        Answer posted = (await client.Post("/v1/grids", Client.Map(357))).Expect(202);
        string job = posted.Headers.Location!.ToString();
        Assert.Equal($"/v1/jobs/{posted.Json["id"]}", job);

        JsonNode result = await client.Result(job),
            done = await client.Job(job);
        Assert.Equal(357 * 357 - 100_121, (int)result["counts"]!["forbidden"]!);
        Check.Near(0.47, (double?)result["chaoticFraction"], 0.015);
        Check.Near(0.89, (double?)result["audit"]!["agreement"], 0.06);
        Assert.Equal(
            (256, 0.05, "[]"),
            ((int)result["audit"]!["orbits"]!, (double)result["threshold"]!, result["warnings"]!.ToJsonString())
        );
        Assert.Equal(
            ("succeeded", 357 * 357, 357 * 357),
            ((string)done["state"]!, (int)done["progress"]!["completed"]!, (int)done["progress"]!["total"]!)
        );
        Check.Between(0.01, (double?)done["cpuSeconds"], 1000);
        Assert.Equal(357 * 357 + 1, (await client.File(job, "cells.csv")).Count(character => character == '\n'));
    }

    [Theory]
    [InlineData(
        "orbits",
        "{'system': {'name': 'henon-heiles'}, 'energy': 0.1, 'indicators': ['dfnvi', 'gali']}",
        "series.csv series.parquet series.h5 section.csv spectrum.csv orbit.png section.png spectrum.png fnvi.png "
            + "gali3.png orbit.svg"
    )]
    [InlineData(
        "grids",
        "{'system': {'name': 'oscillators-3d'}, 'energy': 1, 'sample': 50, 'axes': [{'variable': 'x'}, "
            + "{'variable': 'z'}]}",
        "cells.csv cells.parquet cells.h5 map.png dfnvi.png map.svg histogram.png"
    )]
    [InlineData(
        "sweeps",
        "{'grid': {'system': {'name': 'oscillators-2d'}, 'axes': [{'variable': 'x', 'count': 20}]}, 'vary': "
            + "{'variable': 'energy', 'values': [1, 2]}}",
        "sweep.csv sweep.png dfnvi.png sweep.svg"
    )]
    [InlineData(
        "orbits",
        "{'system': {'map': {'y': '0.3*x', 'x': '1 - 1.4*x^2 + y'}}, 'time': 2000}",
        "series.csv section.csv spectrum.csv orbit.png section.png lce.png"
    )]
    [InlineData("orbits", "{'system': {'map': {'x': '4*x*(1 - x)'}}, 'start': {'x': 0.2}, 'time': 999}", "orbit.png")]
    [InlineData(
        "grids",
        "{'system': {'map': {'x': 'x + y', 'y': 'y + sin(x + y)'}, 'modulo': {'x': '2*pi', 'y': '2*pi'}}, "
            + "'time': 2000, 'section': {'maxPoints': 999}, "
            + "'axes': [{'variable': 'x', 'count': 6}, {'variable': 'y', 'count': 6}]}",
        "cells.csv cells.h5 map.png sali.png section.png"
    )]
    [InlineData(
        "grids",
        "{'system': {'name': 'oscillators-2d'}, 'energy': 1, 'indicators': ['sali'], 'time': 1000, 'islands': true, "
            + "'axes': [{'variable': 'x', 'count': 12}, {'variable': 'px', 'count': 12}]}",
        "islands.csv islands.png"
    )]
    [InlineData(
        "grids",
        "{'system': {'name': 'oscillators-2d'}, 'energy': 1, 'symmetry': true, 'islands': true, "
            + "'axes': [{'variable': 'x', 'count': 12}, {'variable': 'px', 'count': 11}]}",
        "cells.csv cells.h5 map.png islands.csv"
    )]
    public async Task Every_listed_file_downloads_and_the_resolved_request_repeats_it(
        string route,
        string request,
        string expected
    )
    {
        Client client = await Site.Open.Connect();
        string first = await client.Submit(route, request);
        JsonNode job = await client.Finish(first);
        Assert.Superset(
            expected.Split(' ').ToHashSet(),
            job["files"]!.AsArray().Select(file => (string)file!["name"]!).ToHashSet()
        );
        foreach (JsonNode? file in job["files"]!.AsArray())
        {
            Answer download = (await client.Get((string)file!["url"]!)).Expect(200);
            Assert.Equal((string)file["mediaType"]!, download.Content.ContentType!.MediaType);
            Assert.Equal(
                download.Content.ContentType.MediaType is "image/png" or "image/svg+xml" or "application/pdf",
                download.Content.ContentDisposition is null
            );
            Assert.NotEmpty(download.Bytes);
        }

        string again = await client.Submit(route, job["request"]!.ToJsonString());
        Assert.Equal(job["request"]!.ToJsonString(), (await client.Finish(again))["request"]!.ToJsonString());
        Assert.Equal(WithoutIds(await client.Result(first)), WithoutIds(await client.Result(again)));

        static string WithoutIds(JsonNode result) =>
            string.Concat(result.ToJsonString().Split("\"jobId\":").Select((part, i) => i == 0 ? part : part[38..]));
    }

    [Fact]
    public async Task Downloads_have_ETags_and_are_compressed_where_that_helps()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit("orbits", Client.Orbit());
        await client.Finish(job);
        Answer plain = await client.Get($"{job}/files/series.csv"),
            packed = await client.Get($"{job}/files/series.csv", ("Accept-Encoding", "gzip"));
        using var unpacked = new StreamReader(
            new GZipStream(new MemoryStream(packed.Bytes), CompressionMode.Decompress)
        );
        Assert.Equal(plain.Text, unpacked.ReadToEnd());
        Assert.Empty((await client.Get($"{job}/files/orbit.png", ("Accept-Encoding", "gzip"))).Content.ContentEncoding);
        Assert.Empty(
            (await client.Get($"{job}/files/series.csv", ("If-None-Match", plain.Headers.ETag!.ToString())))
                .Expect(304)
                .Bytes
        );
        Assert.Equal(
            200,
            (await client.Get($"{job}/files/section.csv", ("If-None-Match", plain.Headers.ETag.ToString()))).Status
        );
        Assert.Contains(
            "Did you mean 'orbit.png'",
            (string)(await client.Get($"{job}/files/orbits.png")).Expect(404).Json["detail"]!
        );
    }

    [Theory]
    [InlineData("orbits", "{'system': {'name': 'oscillators-2d'}, 'energy': 1, 'start': {'x': 0.82}, 'time': 3e7}")]
    [InlineData(
        "grids",
        "{'system': {'name': 'oscillators-2d'}, 'energy': 1, 'time': 1e7, 'axes': [{'variable': 'x', 'count': 200}]}"
    )]
    [InlineData(
        "sweeps",
        "{'grid': {'system': {'name': 'oscillators-2d'}, 'time': 1e6, 'axes': [{'variable': 'x', 'count': 200}]}, "
            + "'vary': {'variable': 'energy', 'min': 1, 'max': 2, 'count': 30}}"
    )]
    public async Task A_long_job_shows_progress_and_can_be_canceled_and_deleted(string route, string request)
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit(route, request);
        await Site.Until(async () => (long)(await client.Job(job))["progress"]!["completed"]! > 0, "progress");
        JsonNode running = (await client.Get($"{job}?wait=0.1")).Json;
        Assert.Equal(("running", false), ((string)running["state"]!, (bool)running["done"]!));
        Check.Between(0.1, (double?)running["progress"]!["secondsLeft"], 1e6);
        (await client.Get($"{job}/result")).Expect(409);
        (await client.Get($"{job}/files/map.png")).Expect(409);

        JsonNode canceled = (await client.Post($"{job}/cancel")).Expect(200).Json;
        Assert.Equal(("canceled", true), ((string)canceled["state"]!, (bool)canceled["done"]!));
        Assert.Equal(canceled.ToJsonString(), (await client.Post($"{job}/cancel")).Expect(200).Json.ToJsonString());
        Assert.All(
            (await client.Get("/v1/jobs?limit=500")).Json["items"]!
                .AsArray()
                .Where(item => (string?)item!["sweepId"] == (string)canceled["id"]!),
            grid => Assert.True((bool)grid!["done"]!)
        );
        (await client.Send(HttpMethod.Delete, job)).Expect(204);
        (await client.Get(job)).Expect(404);
    }

    [Fact]
    public async Task Jobs_are_listed_newest_first_by_pages_and_filters()
    {
        Client client = await Site.Open.Connect();
        const string Label = "<b>Ω & \\u0022list\\u0022</b>";
        List<string> jobs = [];
        for (int i = 0; i < 5; i++)
        {
            jobs.Insert(
                0,
                await client.Submit(
                    i == 0 ? "grids" : "orbits",
                    i == 0 ? Client.Map(3, $"'label': '{Label}',") : Client.Orbit($"'label': '{Label}',")
                )
            );
            await client.Finish(jobs[0]);
        }

        async Task<List<string>> List(string query)
        {
            List<string> listed = [];
            string? cursor = "";
            while (cursor is not null)
            {
                JsonNode page = (
                    await client.Get(
                        $"/v1/jobs?label={Uri.EscapeDataString("<b>Ω & \"list\"</b>")}&limit=2&cursor={cursor}&{query}"
                    )
                )
                    .Expect(200)
                    .Json;
                listed.AddRange(page["items"]!.AsArray().Select(item => $"/v1/jobs/{item!["id"]}"));
                cursor = (string?)page["nextCursor"];
            }

            return listed;
        }

        Assert.Equal(jobs, await List("state=succeeded"));
        Assert.Equal(jobs[..4], await List("kind=orbit"));
        Assert.Empty(await List("state=failed"));
    }

    [Fact]
    public async Task A_sweep_reports_each_grid_and_a_value_with_no_cells()
    {
        Client client = await Site.Open.Connect();
        string sweep = await client.Submit(
            "sweeps",
            $"{{'grid': {Client.Map(60)}, 'vary': {{'variable': 'energy', 'values': [-1, 1, 2, 4, 7.2]}}, "
                + $"'fitDegree': 3}}"
        );
        JsonNode result = await client.Result(sweep);
        JsonNode[] points = [.. result["points"]!.AsArray().OfType<JsonNode>()];
        Assert.Equal((null, null), (points[0]["jobId"], points[0]["chaoticFraction"]));
        foreach (var (point, expected) in points[1..].Zip([0.47, 0.92, 0.944, 0.973]))
        {
            Check.Near(expected, (double?)point["chaoticFraction"], 0.025);
            Check.Near(
                (double)point["chaoticFraction"]!,
                result["fit"]!["coefficients"]!
                    .AsArray()
                    .Select((c, power) => (double)c! * Math.Pow((double)point["value"]!, power))
                    .Sum(),
                1e-9
            );
            Assert.Equal(
                point["counts"]!.ToJsonString(),
                (await client.Result($"/v1/jobs/{point["jobId"]}"))["counts"]!.ToJsonString()
            );
        }

        Assert.StartsWith(
            "energy,chaoticFraction,regular,",
            Encoding.UTF8.GetString(await client.File(sweep, "sweep.csv"))
        );
        (await client.Send(HttpMethod.Delete, sweep)).Expect(204);
        (await client.Get($"/v1/jobs/{points[1]["jobId"]}")).Expect(404);
    }

    [Fact]
    public async Task An_uploaded_table_carries_names_and_energies_to_the_results()
    {
        Client client = await Site.Open.Connect();
        JsonNode set = (
            await client.Post("/v1/point-sets", "Name;X;P_x;Energy\nring;0,27;0;\nfar;1,9;0;2\nout;1,9;0;1\n")
        )
            .Expect(200)
            .Json;
        Assert.Equal((3, """["name","x","px","energy"]"""), ((int)set["count"]!, set["columns"]!.ToJsonString()));
        Assert.Equal(
            (string)set["id"]!,
            (string)
                (
                    await client.Post(
                        "/v1/point-sets",
                        "name,x,px,energy\r\nring,2.7e-1,0.0,\r\nfar,1.9,-0,2\r\nout,1.9,0,1"
                    )
                ).Json["id"]!
        );

        string job = await client.Submit(
            "grids",
            $"{{'system': {{'name': 'oscillators-2d'}}, 'energy': 1, 'pointSet': '{set["id"]}'}}"
        );
        await client.Finish(job);
        (await client.Send(HttpMethod.Delete, $"/v1/point-sets/{set["id"]}")).Expect(204);
        (await client.Get($"/v1/point-sets/{set["id"]}")).Expect(404);
        string[][] rows =
        [
            .. Encoding
                .UTF8.GetString(await client.File(job, "cells.csv"))
                .TrimEnd()
                .Split('\n')
                .Select(line => line.Split(',')),
        ];
        Assert.Equal(["name energy", "ring 1", "far 2", "out 1"], rows.Select(row => $"{row[0]} {row[5]}"));
        Assert.Equal(("regular", "forbidden"), (rows[1][6], rows[3][6]));
        Check.Near(Math.Sqrt(4 - (1.9 * 1.9)), double.Parse(rows[2][4]), 1e-14);
        Check.Relative(0.012479, double.Parse(rows[1][7]), 0.015);
    }

    [Fact]
    public async Task A_request_is_kept_as_it_was_given_and_any_number_may_be_a_formula()
    {
        Client client = await Site.Open.Connect();
        const string Given =
            "{'system':{'name':'oscillators-2d','parameters':{'epsilon':'1/8'}},'energy':1,'time':'400*pi'}";
        string job = await client.Submit("orbits", Given);
        Assert.Equal(Given.Replace('\'', '"'), (await client.Get($"{job}/request")).Expect(200).Text);
        JsonNode resolved = (await client.Job(job))["request"]!;
        Assert.Equal(
            (0.125, 400 * Math.PI),
            ((double)resolved["system"]!["parameters"]!["epsilon"]!, (double)resolved["time"]!)
        );
        Assert.NotNull(
            (await client.Post("/v1/orbits", Given.Replace("400*pi", "1/0"))).Expect(400).Json["errors"]!["time"]
        );
    }

    [Fact]
    public async Task Every_request_of_the_gallery_is_offered()
    {
        JsonNode offered = (await (await Site.Open.Connect()).Get("/v1/examples")).Expect(200).Json;
        var inGallery = System.Text.RegularExpressions.Regex.Matches(
            File.ReadAllText(Path.Combine(FnviProcess.Root, "docs", "gallery.md")),
            @"\(\.\./examples/(.+?)\.json\)"
        );
        Assert.NotEmpty(inGallery);
        Assert.Empty(
            inGallery
                .Select(link => link.Groups[1].Value)
                .Except(offered.AsArray().Select(example => (string)example!["name"]!))
        );
    }
}
