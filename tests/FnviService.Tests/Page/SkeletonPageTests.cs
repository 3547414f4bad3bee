using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

public class SkeletonPageTests : InChromium
{
    private const string Unstable = "255,234,0",
        Stable = "24,255,255";

    private ILocator Card => Page.Locator("#orbit article").First;

    // The middle cell of each is beside a saddle: the standard map's origin, and the hilltop of a driven well.
    [Theory]
    [InlineData(
        "map",
        "'system': {'name': 'standard-map', 'parameters': {'k': 1.5}}, 'axes': [{'variable': 'x', 'min': -0.5, "
            + "'max': 0.5001, 'count': 61}, {'variable': 'y', 'min': -0.5, 'max': 0.5, 'count': 61}]"
    )]
    [InlineData(
        "driven",
        "'system': {'potential': 'x^4/4 - x^2/2 - 0.1*x*sin(t)', 'coordinates': ['x']}, 'axes': [{'variable': 'x', "
            + "'min': -1.7, 'max': 1.7001, 'count': 41}, {'variable': 'px', 'min': -1.05, 'max': 0.95, 'count': 41}]"
    )]
    public async Task One_click_draws_the_manifolds_of_an_unstable_orbit_over_the_map(string name, string fields)
    {
        await Open("grids", $"{{{fields}}}");
        await ClickAt(0.5, 0.5);
        await DrawManifolds(name);
    }

    [Fact]
    public async Task So_it_does_in_the_walk_through_of_the_manual()
    {
        await OpenEmpty("henon-heiles");
        JsonNode y = (await Compute())["axes"]![0]!;
        await ClickAt((-0.185 - (double)y["min"]!) / ((double)y["max"]! - (double)y["min"]!), 0.502);
        await DrawManifolds("flow");
    }

    // The one periodic orbit of this forced oscillator is x = −(9/26) cos 2t.
    [Fact]
    public async Task A_driven_map_has_its_orbits_at_its_own_phase()
    {
        await Open(
            "grids",
            "{'system': {'potential': 'x^2/1.8 - x*cos(2*t)', 'coordinates': ['x']}, 'startTime': 'pi/2', 'time': "
                + "700, 'axes': [{'variable': 'x', 'min': 0, 'max': 1, 'count': 5}, {'variable': 'px', 'min': -1, "
                + "'max': 1, 'count': 5}]}"
        );
        await ClickAt(0.5, 0.5);
        await Named("Find the periodic orbit").ClickAsync();
        await Expect(Card).ToContainTextAsync(new Regex(@"orbit: stable.*x0\.34615385px0"));
    }

    [Fact]
    public async Task The_form_finds_the_equilibria_and_then_an_orbit_that_is_born_at_one()
    {
        await OpenEmpty("henon-heiles");
        await Input("kind").SelectOptionAsync("equilibria");
        await Expect(Input("energy")).ToBeHiddenAsync();
        await Input("box").FillAsync("x=-0.5, 0.5; y=-2, 2");
        await Compute();
        await Expect(Page.Locator("#facts tr"))
            .ToHaveTextAsync([
                new Regex("x = 0, y = 0,.*0stable"),
                new Regex("x = 0, y = 1,.*unstable, H = 0.1666667"),
            ]);
        await Page.GetByAltText("Picture of the equilibria").WaitForAsync();
        await Shoot("equilibria");

        await Input("kind").SelectOptionAsync("periodicOrbit");
        await Input("energy").FillAsync("0.17");
        await Input("solveFor").FillAsync("");
        await Input("equilibrium").FillAsync("y=0.9");
        await Input("manifoldTime").FillAsync("20");
        JsonNode request = await Compute();
        Assert.Equal(20, (double)request["manifolds"]!["time"]!);
        await Expect(Page.Locator("#facts")).ToContainTextAsync(new Regex("unstable.*Followed for a time of20"));
        await Page.GetByAltText("Picture of the manifolds").WaitForAsync();
    }

    private async Task DrawManifolds(string name)
    {
        await Named("Find the periodic orbit").ClickAsync();
        await Expect(Card).ToContainTextAsync("periodic orbit: unstable");
        Assert.Equal(0, await Pixels(Unstable));
        await Named("Draw its manifolds").ClickAsync();
        await Expect(Card).ToContainTextAsync(new Regex("The manifolds.*Connecting orbits[1-9]"));
        await Shoot($"manifolds-{name}");
        int drawn = await Pixels(Stable);
        Check.Between(300, drawn, 1e6, "pixels of the stable manifold");
        Check.Between(300, await Pixels(Unstable), 1e6, "pixels of the unstable one");

        await Page.ReloadAsync();
        await Expect(Card).ToContainTextAsync("Connecting orbits");
        Check.Near(drawn, await Pixels(Stable), 0.1 * drawn);
        await Page.GetByLabel("Remove this orbit").First.ClickAsync();
        Assert.Equal(0, await Pixels(Stable));
    }
}
