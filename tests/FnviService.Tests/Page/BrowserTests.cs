using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

public sealed class BrowserTests : InChromium
{
    [Fact]
    public async Task A_map_is_computed_read_clicked_and_zoomed()
    {
        Client client = await Site.Open.Connect();
        await Page.GotoAsync(client.Address.ToString());
        await Expect(Page.Locator("[name=energy]")).ToHaveValueAsync("1");
        await Shoot("empty");
        await Page.GetByRole(AriaRole.Button, new() { Name = "Compute map" }).ClickAsync();
        await Expect(Page.Locator("#facts")).ToContainTextAsync(new Regex(@"by dfnvi4[678]\.\d %.*Audit: 256 cells"));

        ILocator canvas = Page.Locator("#canvas");
        await canvas.WaitForAsync();
        var box = (await canvas.BoundingBoxAsync())!;
        (float X, float Y) At(double x, double px) =>
            (
                (float)(box.X + 72 + ((box.Width - 86) * (0.5 + (x / Math.Sqrt(8))))),
                (float)(box.Y + 10 + ((box.Height - 56) * (0.5 - (px / Math.Sqrt(8)))))
            );
        await Page.Mouse.MoveAsync(At(0.2, 0.1).X, At(0.2, 0.1).Y);
        await Expect(Page.Locator("#readout"))
            .ToContainTextAsync(new Regex(@"x = 0\.(19|20)\d*, px = 0\.(09|10)\d*: regular · dFNVI 0\.00"));
        await Shoot("map");

        await Page.Locator("#layer").SelectOptionAsync("dfnvi");
        await Expect(Page.Locator("#legend")).ToContainTextAsync("log scale");
        await Page.Mouse.ClickAsync(At(0.2, 0.1).X, At(0.2, 0.1).Y);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(": regular");
        await Page.Locator("#orbit summary").ClickAsync();
        await Page.Locator("#orbit img").WaitForAsync();
        await Shoot("orbit");

        await Page.Mouse.MoveAsync(At(0.5, 0.7).X, At(0.5, 0.7).Y);
        await Page.Mouse.DownAsync();
        await Page.Mouse.MoveAsync(At(1, 0.3).X, At(1, 0.3).Y, new() { Steps = 4 });
        JsonNode zoom = JsonNode.Parse(
            (await Page.RunAndWaitForRequestAsync(() => Page.Mouse.UpAsync(), "**/v1/grids")).PostData!
        )!["axes"]!;
        Assert.All(
            new[] { 0.5, 1, 0.3, 0.7 }.Zip([zoom[0]!["min"], zoom[0]!["max"], zoom[1]!["min"], zoom[1]!["max"]]),
            bound => Check.Near(bound.First, (double?)bound.Second, 0.02)
        );
        await Expect(Page.Locator("#facts")).ToContainTextAsync(new Regex("^Cells(?!.*forbidden)"));
        await canvas.WaitForAsync();

        // The command on screen makes the map on screen.
        await Page.Locator("#facts summary", new() { HasText = "curl" }).ClickAsync();
        await Page.Locator("#facts summary", new() { HasText = "Downloads" }).ClickAsync();
        await Shoot("zoom");
        JsonNode repeated = JsonNode.Parse(
            Tools
                .Run("sh", ["-c", await Page.Locator("#facts pre").InnerTextAsync()], null, ("no_proxy", "127.0.0.1"))
                .Succeeded()
        )!;
        Assert.True(JsonNode.DeepEquals(zoom, repeated["request"]!["axes"]));

        await Page.GoBackAsync();
        await Expect(Page.Locator("#facts")).ToContainTextAsync("forbidden");
    }

    [Fact]
    public async Task It_works_with_a_key_a_typed_formula_and_the_keyboard()
    {
        Client client = await Site.Keyed.Connect(Site.AdminKey);
        await client.Submit("orbits", Client.Orbit("'label': '<img src=x onerror=alert(1)>',"));
        await Page.GotoAsync(client.Address.ToString());
        await Type(Page.GetByLabel("API key"), "wrong");
        await Expect(Page.Locator("#key-error")).ToContainTextAsync("not accepted");
        await Type(Page.GetByLabel("API key"), Site.AdminKey);
        await Expect(Page.Locator("#jobs")).ToContainTextAsync("<img src=x onerror=alert(1)>");

        await Page.Locator("[name=system]").SelectOptionAsync(new SelectOptionValue { Label = "Type a formula…" });
        await Page.Locator("[name=potential]").FillAsync("(x^2 + y^2)/2 + 2x^2*y^2");
        await Page.Locator("[name=count0]").FillAsync("20");
        await Type(Page.Locator("[name=count1]"), "20");
        await Expect(Page.Locator(".formula + .error")).ToContainTextAsync("position 18");
        await Expect(Page.Locator("#marks mark")).ToHaveTextAsync("x");
        await Expect(Page.Locator("[name=potential]")).ToBeFocusedAsync();
        await Shoot("error");

        await Page.Locator("[name=potential]").FillAsync("(x^2 + y^2)/2 + x^2*y^2");
        await Type(Page.Locator("[name=energy]"), "0.2");
        await Page.Locator("#canvas").WaitForAsync();
        await Page.Locator("#canvas").PressAsync("ArrowRight");
        await Expect(Page.Locator("#readout"))
            .ToContainTextAsync(new Regex(@"x = 0\.09\d*, px = 0\.03\d*: regular · SALI"));
        await Page.Keyboard.PressAsync("Enter");
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync(": regular");

        await Page.Locator("#facts summary", new() { HasText = "Downloads" }).PressAsync("Enter");
        IDownload download = await Page.RunAndWaitForDownloadAsync(() =>
            Page.Locator("#facts a", new() { HasText = "cells.csv" }).PressAsync("Enter")
        );
        Assert.Equal(401, File.ReadAllLines(await download.PathAsync()).Length);

        await Page.Locator("#canvas").PressAsync("Shift+ArrowUp");
        JsonNode zoom = JsonNode.Parse(
            (await Page.RunAndWaitForRequestAsync(() => Page.Keyboard.PressAsync("Enter"), "**/v1/grids")).PostData!
        )!["axes"]![1]!;
        Check.Near(2 * Math.Sqrt(0.4) / 10, (double)zoom["max"]! - (double)zoom["min"]!, 1e-12);
    }

    [Fact]
    public async Task Swagger_UI_runs_an_example_with_a_key_and_shows_its_picture()
    {
        await Page.GotoAsync($"{(await Site.Keyed.Connect()).Address}swagger");
        await Page.Locator("button.authorize").ClickAsync();
        await Type(Page.Locator(".auth-container input"), Site.Key);
        await Page.Locator(".btn-done").ClickAsync();

        ILocator post = await Execute("Compute-postGrid");
        string id = (string)JsonNode.Parse(await post.Locator(".highlight-code code").InnerTextAsync())!["id"]!;
        await Expect(await Execute("Jobs-getJob", ("id", id), ("wait", "60"))).ToContainTextAsync("\"succeeded\"");
        await Expect(await Execute("Jobs-getResult", ("id", id)))
            .ToContainTextAsync(new Regex("\"chaoticFraction\": 0.4[678]"));
        ILocator picture = (await Execute("Jobs-getFile", ("id", id), ("name", "map.png"))).Locator("img");
        await Expect(picture).ToHaveJSPropertyAsync("naturalWidth", 1440);
        await Shoot("swagger");
    }

    private async Task<ILocator> Execute(string operation, params (string Name, string Value)[] parameters)
    {
        ILocator block = Page.Locator($"#operations-{operation}");
        await block.Locator(".opblock-summary-control").ClickAsync();
        foreach (var (name, value) in parameters)
        {
            await block.Locator($"tr[data-param-name={name}] input").FillAsync(value);
        }

        // Swagger UI takes what was typed after a pause. The page fires its timers in order, however late.
        await Page.EvaluateAsync("new Promise(resolve => setTimeout(resolve, 600))");
        await block.Locator("button.execute").ClickAsync();
        return block.Locator(".live-responses-table .response .response-col_description");
    }
}
