using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

/// <summary>Every answer comes into view, and nothing leads to a dead end.</summary>
public sealed class ViewTests : InChromium
{
    private ILocator Slider => Page.GetByRole(AriaRole.Slider);

    [Fact]
    public async Task A_click_in_a_bent_island_leads_to_its_centre_in_view_of_a_small_screen()
    {
        await Page.SetViewportSizeAsync(1024, 768);

        // The middle cell is at y = -0.226, py = 0.308.
        await Open(
            "grids",
            "{'system': {'name': 'henon-heiles'}, 'energy': 0.125, 'axes': [{'variable': 'y', "
                + "'min': -0.476, 'max': 0.024, 'count': 5}, "
                + "{'variable': 'py', 'min': 0.108, 'max': 0.508, 'count': 5}]}"
        );
        await ClickAt(0.5, 0.5);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("y = -0.226, py = 0.308: regular");
        await Named("Find the periodic orbit").ClickAsync();
        await Expect(Page.Locator("#orbit article").First)
            .ToContainTextAsync(new Regex(@"orbit: stable.*x0y-0\.37231\d+px0\.27\d+py0P"));
        await Expect(Page.Locator("#orbit article").First).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(Canvas).ToBeInViewportAsync(new() { Ratio = 1 });
        await Shoot("centre");
    }

    [Fact]
    public async Task A_job_is_canceled_beside_its_progress_or_on_any_page_of_the_list()
    {
        using FnviProcess idle = FnviProcess.Serve(Site.NewDatabase(), "api");
        Client client = await idle.Connect();
        string oldest = await client.Submit("orbits", Client.Orbit("'label': 'oldest',"));
        for (int i = 0; i < 15; i++)
        {
            await client.Submit("orbits", Client.Orbit());
        }
        string sweep = await client.Submit(
            "sweeps",
            $"{{'grid': {Client.Map(2)}, 'vary': {{'variable': 'energy', 'min': 1, 'max': 2, 'count': 64}}}}"
        );
        await Page.GotoAsync($"{client.Address}#{sweep.Split('/')[^1]}");
        await Expect(Page.Locator("#jobs li")).ToHaveCountAsync(15);
        await Expect(Page.Locator("#cancel")).ToBeInViewportAsync();
        await Page.Locator("#cancel").ClickAsync();
        await Expect(Page.Locator("#jobs li").First)
            .ToContainTextAsync(new Regex(@"sweep of energy.*\d:\d\d.*canceled"));

        await Named("Older").ClickAsync();
        await Named("Cancel oldest").ClickAsync();
        await Expect(Page.Locator("#jobs li").Last).ToContainTextAsync("canceled");
        await Named("Delete oldest").ClickAsync();
        (await client.Get(oldest)).Expect(200);
        await Named("Delete oldest").ClickAsync();
        await Expect(Page.Locator("#jobs li")).ToHaveCountAsync(1);
        (await client.Get(oldest)).Expect(404);

        // Keys leave one job and one step for Back, however slowly they are pressed.
        await Named("Newer").ClickAsync();
        await Input("kind").SelectOptionAsync("orbit");
        int steps = await Page.EvaluateAsync<int>("history.length");
        foreach (string energy in new[] { "1.01", "1.02", "1.03" })
        {
            await Slider.PressAsync("ArrowRight");
            await Expect(Page.Locator("#title")).ToContainTextAsync($"energy {energy}");
        }
        await Expect(Page.Locator("#jobs a", new() { HasText = "energy 1.0" })).ToHaveTextAsync([new Regex("1.03")]);
        Assert.Equal(steps + 1, await Page.EvaluateAsync<int>("history.length"));

        // The view goes on after a moment offline.
        await Page.Context.SetOfflineAsync(true);
        await Expect(Page.Locator("#offline")).ToBeVisibleAsync();
        await client.Post($"/v1/jobs/{new Uri(Page.Url).Fragment[1..]}/cancel");
        await Page.Context.SetOfflineAsync(false);
        await Expect(Page.Locator("#status")).ToContainTextAsync("canceled");
        await Expect(Page.Locator("#offline")).ToBeHiddenAsync();
    }

    [Fact]
    public async Task On_a_phone_the_slider_stays_put_above_its_map_and_a_refused_value_leaves_that_alive()
    {
        await Page.SetViewportSizeAsync(390, 780);
        await Open("grids", Client.Map(12));
        await Finished();
        var box = (await Slider.BoundingBoxAsync())!;
        float y = box.Y + (box.Height / 2);
        await Page.Mouse.MoveAsync(box.X + (box.Width / 2), y);
        await Page.Mouse.DownAsync();
        await Page.Mouse.MoveAsync(box.X + (box.Width / 4), y);
        await Expect(Page.Locator("#title")).ToContainTextAsync("coarse preview at energy = 0.");
        await Expect(Canvas).ToBeInViewportAsync(new() { Ratio = 1 });
        await Page.Mouse.MoveAsync(0, y);
        await Page.Mouse.UpAsync();
        await Expect(Page.Locator("#title")).ToContainTextAsync("energy 1,");
        await Expect(Page.Locator("#notice")).ToContainTextAsync("energy");
        Assert.Equal(box.Y, (await Slider.BoundingBoxAsync())!.Y);

        // A tap that slips is still a tap.
        box = (await Canvas.BoundingBoxAsync())!;
        ICDPSession touch = await Page.Context.NewCDPSessionAsync(Page);
        foreach (var (type, slip) in new[] { ("touchStart", 0), ("touchMove", 17), ("touchEnd", 17) })
        {
            await touch.SendAsync(
                "Input.dispatchTouchEvent",
                new() { ["type"] = type, ["touchPoints"] = new[] { new { x = box.X + 200 + slip, y = box.Y + 150 } } }
            );
        }
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("x = ");
        await Expect(Page.Locator("#orbit h2")).ToBeInViewportAsync();

        await Page.Locator("#jobs a").First.ClickAsync();
        await Expect(Page.Locator("#title")).ToBeInViewportAsync();
    }

    [Fact]
    public async Task Escape_ends_a_drag_and_a_map_says_what_its_numbers_mean()
    {
        await Open(
            "grids",
            "{'system': {'name': 'oscillators-2d'}, 'energy': 1, 'audit': 0, 'axes': [{'variable': 'x', "
                + "'min': -0.9, 'max': 1.2, 'count': 38}, {'variable': 'px', 'min': -0.1, 'max': 0.3, 'count': 38}]}"
        );
        await Expect(Page.Locator("#legend")).ToContainTextAsync("sticky (counted as chaotic)");
        var box = (await Canvas.BoundingBoxAsync())!;
        await Page.Mouse.MoveAsync(box.X + 100, box.Y + 100);
        await Page.Mouse.DownAsync();
        await Page.Mouse.MoveAsync(box.X + 200, box.Y + 200);
        await Page.Keyboard.PressAsync("Escape");
        await Page.Mouse.MoveAsync(box.X + 250, box.Y + 250);
        await Page.Mouse.UpAsync();

        await ClickAt(0.5, 0.25);
        await Expect(Page.Locator("#orbit h2")).ToContainTextAsync("px = 0:");
        await Expect(Page.Locator("#readout")).ToContainTextAsync("px = 0:");
        Assert.Null(Assert.Single(Posted)["axes"]);
    }
}
