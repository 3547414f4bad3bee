using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Fnvi.Core.Studies;
using FnviService.JobTypes;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

/// <summary>What is computed is what the form shows, and nothing that was typed is lost.</summary>
public sealed class FormTests : InChromium
{
    private const string Quartic = "(x^2 + y^2)/2 + 0.001*x^2*y^2";

    private const string SmallMap =
        "{'system': {'name': 'henon-heiles'}, 'energy': 0.06, 'time': 300, 'axes': "
        + "[{'variable': 'y', 'count': 8}, {'variable': 'py', 'count': 8}]}";

    private ILocator Rows => Page.Locator("#rows tbody tr");

    [Fact]
    public async Task A_typed_formula_inherits_nothing_that_the_service_filled_in()
    {
        await Open("grids", SmallMap);
        await Finished();
        await Input("system").SelectOptionAsync("");
        await Input("potential").FillAsync(Quartic);
        await Input("energy").FillAsync("200");
        await Expect(Page.Locator("#differs")).ToContainTextAsync("differs");
        Assert.Null((await Compute())["escapeRadius"]);
        await Expect(Page.Locator("#facts")).ToContainTextAsync(new Regex(@"^(?!.*escaped).*regular\d"));
        await Expect(Page.Locator("#differs")).ToBeEmptyAsync();
    }

    [Fact]
    public async Task The_bounds_of_a_reopened_map_follow_a_sweep_whose_values_may_be_ratios()
    {
        await Open("grids", SmallMap);
        await Finished();
        await Input("kind").SelectOptionAsync("sweep");
        await Input("values").FillAsync("1/8, 0.15, 1 / 10");
        await Compute();
        await Page.Locator("#facts a", new() { HasText = "energy = 0.125" }).ClickAsync();
        await Expect(Input("max1")).ToHaveAttributeAsync("placeholder", "0.5");
        await Expect(Input("max1")).ToBeEmptyAsync();

        // The line through the points is always there, and the fit on request.
        await Page.GoBackAsync();
        await Page.RunAndWaitForResponseAsync(
            () => Page.GetByLabel("Draw the fit").CheckAsync(),
            new Regex(@"sweep\.svg\?fit=true")
        );
        await Expect(Page.Locator("#jobs")).ToContainTextAsync("henon-heiles, sweep of energy");
    }

    [Fact]
    public async Task A_file_is_read_anew_each_time_and_by_its_own_header()
    {
        await OpenEmpty("oscillators-2d");
        string path = Path.Combine(Directory.CreateTempSubdirectory().FullName, "stars.csv");
        foreach (string x in new[] { "0.27", "0.82" })
        {
            File.WriteAllText(path, $"x,px\n{x},0\n");
            await Input("table").SetInputFilesAsync(path);
            await Expect(Input("table")).ToHaveValueAsync("");
            await Compute();
            await Expect(Rows).ToContainTextAsync($"{(x == "0.27" ? "regular" : "chaotic")}{x}");
        }
        Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);

        await Upload("bare.txt", "0.1 0.2");
        await Input("columns").FillAsync("x,px");
        await Compute();
        await Upload("headed.csv", "px,x\n0.3,0.4");
        await Expect(Input("columns")).ToBeEmptyAsync();
        await Compute();
        await Expect(Page.Locator("#rows thead")).ToContainTextAsync("classxypx");
        await Expect(Rows.Locator("td").Nth(2)).ToHaveTextAsync("0.4");
        await Expect(Page.Locator("#jobs")).ToContainTextAsync("headed.csv");
    }

    [Fact]
    public async Task A_tables_rows_are_named_sorted_paged_and_opened()
    {
        await OpenEmpty("oscillators-2d");
        await Upload(
            "stars.csv",
            "name,x,px\n<b>far</b>,9,0\nwild,0.82,0\n"
                + string.Concat(Enumerable.Range(1, 18).Select(i => $"s{i},{i / 100.0},0\n"))
        );
        await Compute();
        await Expect(Rows).ToHaveCountAsync(15);
        await Expect(Rows.First).ToContainTextAsync("<b>far</b>forbidden");
        await Named("Next rows").ClickAsync();
        await Expect(Rows).ToHaveCountAsync(5);
        ILocator byX = Page.Locator("#rows thead").GetByText("x", new() { Exact = true });
        await byX.ClickAsync();
        await Expect(Rows.First).ToContainTextAsync("s1");
        await byX.ClickAsync();
        await Expect(Rows.Nth(1)).ToContainTextAsync("wildchaotic");
        await Rows.Nth(1).ClickAsync();
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("wild: chaotic");
        await Page.Locator("#orbit img").WaitForAsync();
        await Shoot("rows");
    }

    [Fact]
    public async Task An_example_or_a_pasted_request_is_taken_whole_and_all_of_it_is_seen()
    {
        await OpenEmpty("kepler");
        await Input("example").SelectOptionAsync("basins-exits");
        await Expect(Input("when1")).ToHaveValueAsync("x < -4");
        await Expect(Page.Locator("#folded")).ToHaveTextAsync("direction");
        await Input("count0").FillAsync("12");
        await Input("count1").FillAsync("12");
        await Named("Remove event 1").ClickAsync();
        await Named("Add an event").ClickAsync();
        await Input("name2").FillAsync("north");
        await Input("when2").FillAsync("y > 3");
        await Compute();
        await Expect(Page.Locator("#legend")).ToContainTextAsync(new Regex("(?=.*north)(?=.*left)(?=.*right)"));

        await Page.Locator("#whole summary").ClickAsync();
        await Input("whole").FillAsync("""{"system": {"name": "hill"}, "axes": [], "spectrum": {}}""");
        await Button.ClickAsync();
        await Expect(Page.Locator("#other-faults")).ToContainTextAsync("axes cannot go with");
        await Input("whole")
            .FillAsync(
                """
                {"system": {"name": "henon-heiles"}, // As in a file.
                 "energy": 0.1, "time": 20, "escapeRadius": 3, "seed": 4,}
                """
            );
        await Expect(Button).ToHaveTextAsync("Compute orbit");
        await Expect(Page.Locator("#chips code")).ToHaveTextAsync(["escapeRadius: 3", "seed: 4"]);
        await Named("Remove seed").ClickAsync();
        await Compute();
        Assert.Equal(
            """{"system":{"name":"henon-heiles"},"energy":0.1,"time":20,"escapeRadius":3}""",
            Posted[^1].ToJsonString()
        );

        // The page must know the kinds that each field belongs to.
        var known = JsonNode.Parse(
            await Page.EvaluateAsync<string>("async () => JSON.stringify((await import('./kinds.js')).KINDS)")
        )!;
        static IEnumerable<string> FieldsOf(Type request) =>
            StudyJson
                .Options.GetTypeInfo(request)
                .Properties.SelectMany(field => field.Name == "grid" ? FieldsOf(field.PropertyType) : [field.Name]);
        Assert.All(JobType.All, type =>
            Assert.Equal(
                FieldsOf(type.Request).Distinct().Order(),
                known[System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName($"{type.Kind}")]!["fields"]!
                    .AsArray()
                    .Select(field => (string)field!)
                    .Order()
            )
        );
    }

    [Fact]
    public async Task One_press_makes_one_job_after_a_ratio_and_with_a_momentum_left_free()
    {
        await Open("grids", Client.Map(6));
        await Finished();
        await Input("variable0").FillAsync("y");
        await Input("variable1").FillAsync("py");
        await Input("solveFor").FillAsync("py");
        await Input("parameters").FillAsync("epsilon");
        await Button.ClickAsync();
        await Expect(Input("parameters")).ToHaveAttributeAsync("aria-invalid", "true");
        await Input("parameters").FillAsync("epsilon=1/8");
        await Button.ClickAsync();
        await Expect(Input("solveFor")).ToHaveAttributeAsync("aria-invalid", "true");
        await Input("solveFor").FillAsync("");

        var box = (await Button.BoundingBoxAsync())!;
        await Input("energy").FillAsync("1/8");
        await Page.Mouse.DblClickAsync(box.X + 20, box.Y + 10, new() { Delay = 60 });
        await Expect(Page.Locator("#title")).ToContainTextAsync("oscillators-2d, epsilon = 0.125, energy 0.125, y ");
        await Finished();
        await Expect(Input("solveFor")).ToHaveAttributeAsync("placeholder", "px");
        Assert.Single(Posted, request => $"{request["energy"]}" == "1/8");
    }

    [Fact]
    public async Task A_formula_and_a_table_outlast_a_change_of_system_and_Back()
    {
        await Open("grids", Client.Map(4));
        await Finished();
        await Input("energy").FillAsync("2");
        await Compute();
        await Input("potential").FillAsync(Quartic);
        await Expect(Input("system")).ToHaveValueAsync("");
        await Page.GoBackAsync();
        await Expect(Input("energy")).ToHaveValueAsync("1");
        await Page.GoForwardAsync();
        await Expect(Input("potential")).ToHaveValueAsync(Quartic);

        await Upload("kept.csv", "x\n0.1");
        await Input("system").SelectOptionAsync("henon-heiles");
        await Expect(Page.Locator("#uploaded")).ToContainTextAsync("kept.csv: 1 starts");
        await Input("system").SelectOptionAsync("");
        await Expect(Input("potential")).ToHaveValueAsync(Quartic);
        await Compute();

        // The axes take the place of a refused table only when they are asked to.
        await Page.ReloadAsync();
        await Upload("bad.csv", "1 2\n3");
        await Expect(Page.Locator("#starts .error")).ToBeInViewportAsync();
        await Button.ClickAsync();
        await Expect(Page.Locator("#starts .error")).ToContainTextAsync("or use the axes");
        await Named("Use the axes").ClickAsync();
        await Expect(Input("variable1")).ToHaveValueAsync("px");
        await Named("Use the last table").ClickAsync();
        await Expect(Page.Locator("#uploaded")).ToContainTextAsync("kept.csv");
    }
}
