using System.Text.Json.Nodes;

namespace FnviService.Tests.Cli;

public class CommandTests
{
    private static readonly string Examples = Path.Combine(FnviProcess.Root, "examples");

    [Theory]
    [InlineData(
        "orbit",
        "{'system': {'name': 'toda'}, 'tme': 5}",
        2,
        "tme: There is no such field. Did you mean 'time'?"
    )]
    [InlineData("orbit", null, 2, "missing.json")]
    [InlineData("orbits", "{}", 2, "fnvi --help")]
    public async Task A_mistake_has_its_exit_code_and_message(string command, string? request, int code, string message)
    {
        using var scratch = new Scratch();
        using FnviProcess fnvi = await Against(
            Site.Open,
            [
                command,
                request is null ? scratch["missing.json"] : scratch.Write("r.json", request.Replace('\'', '"')),
                "--out",
                scratch["out"],
            ]
        );
        Assert.Equal(code, await fnvi.Exit());
        Assert.Contains(message, fnvi.Errors);
        Assert.False(File.Exists(scratch["out/result.json"]));
    }

    [Fact]
    public async Task A_shared_service_needs_its_key_and_takes_a_table_of_starts()
    {
        using var scratch = new Scratch();
        string[] arguments =
        [
            "grid",
            scratch.Write("r.json", """{"system": {"name": "oscillators-2d"}}"""),
            "--points",
            Path.Combine(Examples, "starts.csv"),
            "--out",
            scratch["out"],
            "--files",
            "*.csv",
        ];
        using FnviProcess refused = await Against(Site.Keyed, arguments),
            admitted = await Against(Site.Keyed, arguments, $"FNVI_API_KEY={Site.Key}");
        Assert.Equal((3, 0), (await refused.Exit(), await admitted.Exit()));
        Assert.Contains("FNVI_API_KEY", refused.Errors);
        Assert.Equal("", admitted.Errors);
        Assert.Equal(
            ["cells.csv", "histogram.csv", "resolved-request.json", "result.json"],
            Directory.GetFiles(scratch["out"]).Select(Path.GetFileName).Order()
        );
        Assert.StartsWith("regular,0.27,", File.ReadAllLines(scratch["out/cells.csv"])[1]);
    }

    [Fact]
    public async Task A_model_file_is_found_beside_its_request()
    {
        using var scratch = new Scratch();
        scratch.Write("galaxy.ini", ModelFiles.Plummer);
        string request = scratch.Write(
            "r.json",
            """{"system": {"models": {"m": "@galaxy.ini"}}, "start": {"x": 1.2, "py": 1}}"""
        );
        using FnviProcess fnvi = await Against(
            Site.Open,
            ["orbit", request, "--out", scratch["out"], "--files", "series.csv"]
        );
        Assert.Equal(0, await fnvi.Exit());
        Check.Near(
            0.5 - (2 / 1.3),
            (double)JsonNode.Parse(File.ReadAllBytes(scratch["out/result.json"]))!["energy"]!,
            1e-14
        );
    }

    [Fact]
    public async Task A_retried_step_attaches_to_its_job_and_Ctrl_C_cancels_it()
    {
        using var scratch = new Scratch();
        Client client = await Site.Open.Connect();
        string[] arguments =
        [
            "orbit",
            scratch.Write("r.json", Client.Orbit("'time': 1e9, 'label': 'retried',").Replace('\'', '"')),
            "--out",
            scratch["out"],
        ];
        async Task<string[]> States() =>
            [
                .. (await client.Get("/v1/jobs?label=retried")).Json["items"]!
                    .AsArray()
                    .Select(job => (bool)job!["done"]! ? (string)job["state"]! : "unfinished"),
            ];

        using FnviProcess first = await Against(Site.Open, arguments);
        await Site.Until(async () => (await States()).Length == 1, "the job");
        Assert.Equal(143, await first.Exit("TERM"));

        using FnviProcess second = await Against(Site.Open, arguments);
        await Site.Until(() => second.Errors.Contains("Attached to job"), "the second run to attach");
        Assert.Equal(["unfinished"], await States());
        Assert.Equal(130, await second.Exit("INT"));
        Assert.Equal(["canceled"], await States());

        // After a cancel the step starts afresh, and fails if someone else cancels that.
        using FnviProcess third = await Against(Site.Open, arguments);
        await Site.Until(async () => (await States()).Length == 2, "a new job");
        await client.Post($"/v1/jobs/{(await client.Get("/v1/jobs?label=retried")).Json["items"]![0]!["id"]}/cancel");
        Assert.Equal(1, await third.Exit());
    }

    [Fact]
    public async Task On_a_terminal_there_is_a_progress_bar()
    {
        using var scratch = new Scratch();
        string command =
            $"dotnet {FnviProcess.Dll} grid {Examples}/map-2d.json --out {scratch["out"]} --files none --server "
            + $"{(await Site.Open.Connect()).Address}";
        string screen = Tools
            .Run(
                Tools.Find("script"),
                ["-qec", $"stty cols 100 rows 30; {command}", "/dev/null"],
                null,
                ("TERM", "xterm"),
                ("CI", null)
            )
            .Succeeded();
        Assert.Matches(@"map-2d\.json .*[━-]{5}.*\d+%", screen);
    }

    [Fact]
    public async Task The_paper_has_twenty_figures_and_its_numbers_beside_ours()
    {
        // The built-in requests at a fraction of their resolution.
        using var scratch = new Scratch();
        Directory.CreateDirectory(scratch["requests"]);
        foreach (string path in Directory.GetFiles(Path.Combine(Examples, "paper")))
        {
            JsonNode request = JsonNode.Parse(File.ReadAllText(path))!,
                study = request["grid"] ?? request;
            Array.ForEach([.. study["axes"]?.AsArray().Where(axis => axis!["count"] is not null) ?? []], axis =>
                axis!["count"] = 12
            );
            Array.ForEach([.. new[] { "sample", "time" }.Where(field => study[field] is not null)], field =>
                study[field] = field == "time" ? 2000 : 8
            );
            File.WriteAllText(scratch[$"requests/{Path.GetFileName(path)}"], request.ToJsonString());
        }

        using FnviProcess fnvi = await Against(
            Site.Open,
            ["paper", "--out", scratch["out"], "--requests", scratch["requests"]]
        );
        Assert.True(await fnvi.Exit() == 0, fnvi.Errors);
        string page = File.ReadAllText(scratch["out/index.html"]);
        Assert.All(Enumerable.Range(1, 20), number =>
            Assert.Contains($"<img src=\"figures/fig{number:00}a.png\"", page)
        );
        Assert.All(page.Split("href=\"").Skip(1), link =>
            Assert.True(File.Exists(scratch[$"out/{link.Split('"')[0]}"]), link)
        );
        Assert.Contains("<td>dFNVI, 2D, x = 0.27<td>0.009<td>0.0125; chaotic by 0 of", page);
        Assert.Contains("<td>Energy 7.2, px axis, chaotic<td>1.42706<td>", page);
    }

    private static async Task<FnviProcess> Against(
        FnviProcess service,
        string[] arguments,
        params string[] environment
    ) => FnviProcess.Run([.. arguments, "--server", (await service.Connect()).Address.ToString()], environment);
}
