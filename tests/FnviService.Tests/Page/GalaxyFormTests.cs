using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

public class GalaxyFormTests : InChromium
{
    [Fact]
    public async Task A_model_file_and_a_catalogue_give_a_row_for_each_star()
    {
        await OpenEmpty("mcmillan17");
        await Input("model")
            .SetInputFilesAsync(
                new FilePayload
                {
                    Name = "my halo.ini",
                    MimeType = "text/plain",
                    Buffer = Encoding.UTF8.GetBytes("[Potential]\r\ntype=Logarithmic\r\nv0=220\r\n"),
                }
            );
        await Expect(Input("potential")).ToHaveValueAsync("my_halo(x, y, z)");
        await Input("units").FillAsync("length=kpc, velocity=km/s");
        await Input("start").FillAsync("");
        await Upload(
            "stars.csv",
            "source_id,ra,dec,parallax,parallax_error,pmra,pmdec,radial_velocity\n"
                + "5853498713190525697,10,20,1,0.1,3,-1,40\n"
        );
        await Input("draws").FillAsync("4");
        await Page.Locator("#more summary").ClickAsync();
        await Input("sunVelocity").FillAsync("11 km/s, 232 7");
        JsonNode request = await Compute();
        Assert.Equal("[11,232,7]", request["sun"]!["velocity"]!.ToJsonString());
        await Expect(Page.Locator("#rows tbody tr")).ToContainTextAsync(["5853498713190525697"]);
        await Expect(Page.Locator("#rows")).ToContainTextAsync("1 to 1 of 1.");
        await Expect(Page.Locator("#facts")).ToContainTextAsync("km/s/kpc");
        await Named("Show the orbit of row 1").ClickAsync();
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("regular");
        await Shoot("catalogue");
    }

    [Fact]
    public async Task A_built_in_galaxy_takes_other_units_and_a_further_term_and_keeps_its_name()
    {
        await OpenEmpty("milky-way");
        await Input("units").FillAsync("length=kpc, time=Myr");
        await Expect(Input("parameters")).ToHaveValueAsync("");
        await Page.Locator("#more summary").ClickAsync();
        await Input("tables").FillAsync("f = 0 1, 10 2, 20 4");
        await Input("added").FillAsync("1e-6*f(x^2) + ");
        await Button.ClickAsync();
        await Expect(Input("added")).ToHaveAttributeAsync("aria-invalid", "true");
        JsonNode expected = JsonNode.Parse(
            """
            {"name": "milky-way", "units": {"length": "kpc", "time": "Myr"},
             "tables": {"f": [[0, 1], [10, 2], [20, 4]]}, "potential": "1e-6*f(x^2) +"}
            """
        )!;
        Assert.True(JsonNode.DeepEquals(expected, Posted[^1]["system"]), $"{Posted[^1]}");
    }

    [Fact]
    public async Task A_cell_on_the_sky_opens_its_orbit()
    {
        await Open("grids", Json("systems/milky-way-bar").Replace("8}", "3}").Replace("'", "’"));
        await ClickAt(0.5, 0.5);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("pmra = -2, pmdec = -5");
        await Page.Locator("#orbit img").First.WaitForAsync();
        await Shoot("sky");
    }
}
