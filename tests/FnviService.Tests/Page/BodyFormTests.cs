using System.Text.Json.Nodes;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

public class BodyFormTests : InChromium
{
    [Fact]
    public async Task Bodies_are_typed_row_by_row_and_a_cell_opens_its_system()
    {
        await OpenEmpty("henon-heiles");
        await Input("formulaKind").SelectOptionAsync("bodies");
        await Expect(Input("body2")).ToHaveValueAsync("saturn");
        await Expect(Input("energy")).ToBeHiddenAsync();
        await Expect(Page.Locator("#extras")).ToBeHiddenAsync();
        await Named("Add a body").ClickAsync();
        await Input("body3").FillAsync("rock");
        await Input("a3").FillAsync("30");
        await Input("e3").FillAsync("1.5");
        await Input("count0").FillAsync("4");
        await Input("variable1").FillAsync("mass_jupiter");
        await Input("max1").FillAsync("2 Mjup");
        await Input("count1").FillAsync("3");
        await Input("time").FillAsync("300");
        await Button.ClickAsync();
        await Expect(Input("e3")).ToHaveAttributeAsync("aria-invalid", "true");

        await Input("e3").FillAsync("0.1");
        await Input("Omega3").FillAsync("90 deg");
        await Input("added").FillAsync("1e-9*mass_rock*z_rock^2");
        JsonNode request = await Compute();
        Check.Near(Math.PI / 2, (double?)request["system"]!["bodies"]![3]!["Omega"], 1e-15);
        Assert.Equal("1e-9*mass_rock*z_rock^2", (string?)request["system"]!["potential"]);
        await Expect(Page.Locator("#facts")).ToContainTextAsync("Stable fraction");
        await ClickAt(0.9, 0.5);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("a_saturn = 9.625, mass_jupiter = 9.54");
        await Page.Locator("#orbit img").First.WaitForAsync();
        await Shoot("bodies");
    }

    [Fact]
    public async Task The_built_in_planets_keep_their_name_or_are_written_out()
    {
        await OpenEmpty("outer-solar-system");
        await Expect(Input("formulaKind")).ToHaveValueAsync("bodies");
        await Named("Add a body").ClickAsync();
        await Input("body0").FillAsync("pluto");
        await Input("a0").FillAsync("39.5");
        await Input("time").FillAsync("50");
        JsonNode request = await Compute();
        Assert.Equal("outer-solar-system", (string?)request["system"]!["name"]);

        await Input("system").SelectOptionAsync("");
        await Expect(Input("body5")).ToHaveValueAsync("pluto");
        request = await Compute();
        Check.Near(5.2026, (double?)request["system"]!["bodies"]![1]!["a"], 1e-4);

        await Input("formulaKind").SelectOptionAsync("potential");
        await Expect(Input("potential")).ToBeVisibleAsync();
        await Expect(Page.Locator("#bodies")).ToBeHiddenAsync();
    }
}
