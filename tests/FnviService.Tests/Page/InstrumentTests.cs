using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FnviService.Api;
using FnviService.JobTypes;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

public sealed class InstrumentTests : InChromium
{
    [Fact]
    public async Task Orbits_pile_up_on_the_map_and_a_link_brings_all_back()
    {
        await Open("grids", Client.Map(60, "'stopRegular': true, 'audit': 0,"));
        await Page.Locator("#layer").SelectOptionAsync("sali");
        await Page.Locator("#layer").SelectOptionAsync("endTime");
        await ClickAt(0.52, 0.86);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(": regular");
        await ClickAt(0.79, 0.51);
        await Expect(Page.Locator("#orbit h2").First).ToContainTextAsync(": chaotic");
        Check.Between(1000, await Pixels(SecondOrbit), 1e5, "pixels of the second orbit");
        await Expect(Canvas).ToBeInViewportAsync(new() { Ratio = 1 });

        // The island's centre is the orbit along x = y, which has px = 1 at x = 0.
        await Page.GetByText("Find the periodic orbit").Last.ClickAsync();
        await Expect(Page.Locator("#orbit article").First)
            .ToContainTextAsync(new Regex(@"periodic orbit: stable.*Crossings1.*px1py1"));
        await Shoot("orbits");

        await Page.ReloadAsync();
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(["stable", "chaotic", "regular"]);
        await Expect(Page.Locator("#layer")).ToHaveValueAsync("endTime");
        await Expect(Input("count0")).ToHaveValueAsync("60");
        await Page.GetByLabel("Remove this orbit").Nth(1).ClickAsync();
        Assert.Equal(0, await Pixels(SecondOrbit));
    }

    [Fact]
    public async Task Undecided_cells_have_their_own_colour_until_they_have_run_enough_periods()
    {
        const string LightBlue = "102,153,204";

        // At so low an energy there is next to no chaos, and a time of 200 is some 30 periods.
        await Open(
            "grids",
            "{'system': {'name': 'henon-heiles'}, 'energy': 0.01, 'time': 200, 'solveFor': 'px', "
                + "'axes': [{'variable': 'y', 'count': 12}, {'variable': 'py', 'count': 12}]}"
        );
        await Expect(Page.Locator("#facts")).ToContainTextAsync("Bounds of the fraction0.0 % to 100.0 %");
        Check.Between(1e4, await Pixels(LightBlue), 1e7, "pixels of undecided cells");
        await ClickAt(0.6, 0.4);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("regular, but undecided");
        await Shoot("undecided");

        await Type(Input("periods"), "2000");
        await Expect(Input("time")).ToBeEmptyAsync();
        await Button.ClickAsync();
        await Expect(Page.Locator("#facts")).Not.ToContainTextAsync("to 100.0 %");
        await Expect(Page.Locator("#facts")).ToContainTextAsync("by sali0.0 %");
        await Expect(Input("periods")).ToHaveValueAsync("2000");
    }

    [Fact]
    public async Task The_form_gives_back_the_request_of_the_job_on_screen()
    {
        Client client = await Site.Open.Connect();
        string[] own =
        [
            "{'system': {'hamiltonian': 'px^2/2 + py^2*f/2 + k*(x^2 + y^2)', 'parameters': {'k': 0.5}, "
                + "'definitions': {'f': '1 + max(x^2, 0.1)'}}, 'start': {'y': 'min(k, x)'}, 'time': 9, 'seed': "
                + "3, 'axes': [{'variable': 'x', 'min': '-1/2', 'max': 1, 'count': 3}]}",
        ];
        string[] examples =
        [
            "basins-copenhagen",
            "systems/dehnen-bar",
            "systems/ferrers-bar",
            "portrait",
            "points",
            "volume",
            "sweep-parameter",
            "periodic-halo",
            "orbit-sticky",
            "energy-surface-box",
            "standard-map",
            "orbit-hamiltonian",
        ];
        foreach (
            Example example in own.Select(json => new Example("", json.Replace('\'', '"')))
                .Concat(Example.All.Where(each => examples.Contains(each.Path)))
        )
        {
            string route = JobType.Of(example.Kind).Route;
            JsonNode first = (
                await client.Send(HttpMethod.Post, $"/v1/{route}", System.Text.Encoding.UTF8.GetBytes(example.Json))
            )
                .Expect(202)
                .Json;
            await client.Post($"/v1/jobs/{first["id"]}/cancel");
            await Page.GotoAsync($"{client.Address}#{first["id"]}");
            await Expect(Page.Locator("#title")).ToContainTextAsync((string?)first["label"] ?? "px^2/2");
            JsonNode again = await Submit();
            await client.Post($"/v1/jobs/{again["id"]}/cancel");

            Assert.Equal(first["request"]!.ToJsonString(), again["request"]!.ToJsonString());
        }
    }

    [Fact]
    public async Task A_slider_gives_a_coarse_map_and_then_the_whole_one()
    {
        Client client = await Site.Open.Connect();
        await Page.GotoAsync(client.Address.ToString());
        await Input("system").SelectOptionAsync("henon-heiles");
        await Input("count0").FillAsync("50");
        await Input("count1").FillAsync("20");

        await Page.GetByRole(AriaRole.Slider, new() { Name = "energy" }).FillAsync("-60");
        await Expect(Page.Locator("#facts")).ToContainTextAsync("by sali0.0 %");
        Assert.Equal([48, 50], Posted.Select(request => (int)request["axes"]![0]!["count"]!).Distinct());
        Assert.Equal((0.05, true), ((double)Posted[^1]["energy"]!, (bool)Posted[^1]["stopRegular"]!));
        await Site.Until(
            async () => (await client.Get("/v1/jobs?label=coarse%20preview")).Json["items"]!.AsArray().Count == 0,
            "the previews to go"
        );

        // The bounds still follow the energy.
        await Page.ReloadAsync();
        await Expect(Input("energy")).ToHaveValueAsync("0.05");
        await Expect(Input("max1")).ToHaveAttributeAsync("placeholder", "0.3162");
    }

    [Fact]
    public async Task Each_kind_of_job_shows_its_own_result_and_a_table_can_be_uploaded()
    {
        await Open("grids", Json("basins-exits").Replace("300", "80").Replace("\"time\"", "\"audit\": 8, \"time\""));
        await Expect(Page.Locator("#legend")).ToContainTextAsync(new Regex("(?=.*top)(?=.*left)(?=.*right)"));
        Check.Between(1e4, await Pixels("136,204,238"), 3e5, "pixels of the second exit");
        await ClickAt(0.55, 0.6);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(new Regex("(top|left|right) at t ="));
        await Shoot("basins");
        await Expect(Page.Locator("#facts")).Not.ToContainTextAsync("Audit");

        foreach (
            var (route, request, picture, fact) in new[]
            {
                (
                    "sweeps",
                    $"{{'grid': {Client.Map(10)}, 'vary': {{'variable': 'energy', 'values': [1, 2]}}}}",
                    "sweep",
                    "energy = 2"
                ),
                ("periodic-orbits", Json("periodic-family"), "family", "period-doubling0.13528591"),
                ("grids", Json("portrait"), "section", "Chaotic fraction"),
            }
        )
        {
            await Open(route, request);
            await Expect(Page.GetByAltText($"Picture of the {picture}")).ToBeVisibleAsync();
            await Expect(Page.Locator("#facts")).ToContainTextAsync(fact);
            await Shoot(picture);
        }

        await Input("system").SelectOptionAsync("oscillators-2d");
        await Upload("starts.txt", "0.27 0 1\n0.82 0.1 2");
        await Expect(Page.Locator("#starts .error")).ToContainTextAsync("no header");
        await Input("columns").FillAsync("x,px,mass");
        await Input("columns").BlurAsync();
        await Expect(Page.Locator("#uploaded")).ToContainTextAsync("2 starts, with x, px, mass");
        await Button.ClickAsync();
        await Expect(Page.Locator("#warnings")).ToContainTextAsync("'mass'");
        await Expect(Page.GetByAltText("Picture of the map")).ToBeVisibleAsync();
        await Shoot("table");
    }

    [Fact]
    public async Task It_fits_a_phone_and_the_map_is_three_keys_away()
    {
        await Page.SetViewportSizeAsync(390, 780);
        await Open("grids", Client.Map(60));
        await Canvas.WaitForAsync();
        foreach (string key in new[] { "Tab", "Tab", "Tab", "Enter" })
        {
            await Page.Keyboard.PressAsync(key);
        }
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(": regular");
        await Expect(Canvas).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(Page.Locator("#orbit h2")).ToBeInViewportAsync();
        Assert.Equal(390, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        await Shoot("phone");
    }

    [Fact]
    public async Task An_orbit_is_drawn_at_the_turn_that_an_angle_axis_shows()
    {
        await Open(
            "grids",
            "{'system': {'name': 'driven-pendulum'}, 'time': 2000, 'axes': [{'variable': 'x', 'min': 3.2, 'max': 9.4, "
                + "'count': 8}, {'variable': 'px', 'min': -1, 'max': 1, 'count': 8}]}"
        );
        await ClickAt(0.55, 0.55);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(": regular");
        await ClickAt(0.55, 0.7);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync([": regular", ": regular"]);
        Check.Between(100, await Pixels(SecondOrbit), 1e5, "pixels of the second orbit");
    }

    [Fact]
    public async Task A_change_of_kind_carries_over_only_what_the_new_kind_wants()
    {
        await Open("orbits", "{'system': {'name': 'henon-heiles'}, 'energy': 0.1, 'start': {'x': 0.1}, 'time': 50}");
        await Expect(Page.Locator("#status")).ToContainTextAsync("Finished");
        await Input("kind").SelectOptionAsync("grid");
        JsonNode map = await Compute();
        Assert.Equal(
            (null, true, "px"),
            (map["section"], (bool)map["stopRegular"]!, (string?)map["axes"]![1]!["variable"])
        );
        await Input("kind").SelectOptionAsync("periodicOrbit");
        await Compute();
        Assert.Equal(["system", "energy", "start"], Posted[^1].AsObject().Select(field => field.Key));
    }

    [Fact]
    public async Task A_slider_that_is_let_go_where_it_began_brings_the_map_back()
    {
        await Open("grids", Client.Map(12));
        await Expect(Page.Locator("#status")).ToContainTextAsync("Finished");
        var box = (await Page.GetByRole(AriaRole.Slider, new() { Name = "energy" }).BoundingBoxAsync())!;
        var (x, y) = (box.X + (box.Width / 2), box.Y + (box.Height / 2));
        await Page.Mouse.MoveAsync(x, y);
        await Page.Mouse.DownAsync();
        await Page.Mouse.MoveAsync(x + 20, y);
        await Expect(Page.Locator("#title")).ToContainTextAsync("coarse");
        await Page.Mouse.MoveAsync(x, y);
        await Page.Mouse.UpAsync();
        await Expect(Page.Locator("#status")).ToContainTextAsync("Finished");
    }

    [Fact]
    public async Task A_built_in_map_or_billiard_is_chosen_and_a_click_draws_its_orbit()
    {
        await OpenEmpty("mushroom");
        await Expect(Input("inside")).ToHaveValueAsync(new Regex("abs"));
        await Input("system").SelectOptionAsync("standard-map");
        await Expect(Input("energy")).ToBeHiddenAsync();
        await Input("count0").FillAsync("10");
        await Input("count1").FillAsync("10");
        await Input("min1").FillAsync("-0.5");
        await Input("max1").FillAsync("0.5");
        await Compute();
        await ClickAt(0.55, 0.55);
        await Named("Find the periodic orbit").ClickAsync();
        await Expect(Page.Locator("#orbit article").First).ToContainTextAsync(new Regex(@"stable.*Period1.*x0\.5y0P"));
        // Few pixels of a thin ring have exactly its colour.
        Check.Between(1, await Pixels(SecondOrbit), 200, "pixels of the centre");
    }
}
