using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FnviService.Api;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FnviService.Tests.Page;

/// <summary>A test in real Chromium. Screenshots go to artifacts/screenshots.</summary>
public abstract class InChromium : IAsyncLifetime
{
    protected const string SecondOrbit = "255,0,204";

    private List<string> Faults { get; } = [];

    protected IPage Page { get; private set; } = null!;

    protected ILocator Canvas => Page.Locator("#canvas");

    protected ILocator Button => Page.Locator("#compute");

    /// <summary>The requests that the page has posted as jobs.</summary>
    protected List<JsonNode> Posted { get; } = [];

    public async ValueTask InitializeAsync()
    {
        Page = await (await Chromium.Browser).NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 1400, Height = 900 },
                HasTouch = true,
            }
        );
        Page.SetDefaultTimeout((float)Hang.Limit.TotalMilliseconds);
        SetDefaultExpectTimeout((float)Hang.Limit.TotalMilliseconds);
        Page.Request += (_, request) =>
            Posted.AddRange(IsSubmission(request) ? [JsonNode.Parse(request.PostData!)!] : []);
        Page.PageError += (_, error) => Faults.Add(error);
        Page.Console += (_, message) =>
            Faults.AddRange(message.Text.Contains("Content Security Policy") ? [message.Text] : []);
        Page.Request += (_, request) =>
            Faults.AddRange(
                request.Url.StartsWith("data:", StringComparison.Ordinal) || request.Url.Contains("://127.0.0.1:")
                    ? []
                    : [request.Url]
            );
    }

    public async ValueTask DisposeAsync()
    {
        await (Page?.Context.CloseAsync() ?? Task.CompletedTask);
        GC.SuppressFinalize(this);
        Assert.Empty(Faults);
    }

    protected static async Task Type(ILocator field, string text)
    {
        await field.FillAsync(text);
        await field.PressAsync("Enter");
    }

    protected Task<byte[]> Shoot(string name) =>
        Page.ScreenshotAsync(
            new() { Path = Path.Combine(FnviProcess.Root, "artifacts", "screenshots", $"{name}.png"), FullPage = true }
        );

    protected static string Json(string example) => Example.All.Single(each => each.Path == example).Json;

    protected ILocator Input(string name) => Page.Locator($"[name={name}]");

    protected async Task Open(string route, string request)
    {
        Client client = await Site.Open.Connect();
        await Page.GotoAsync($"{client.Address}#{(await client.Submit(route, request)).Split('/')[^1]}");
    }

    // At shares of the way across and up the map.
    protected async Task ClickAt(double across, double up)
    {
        await Canvas.WaitForAsync();
        var box = (await Canvas.BoundingBoxAsync())!;
        await Page.Mouse.ClickAsync(
            (float)(box.X + 72 + ((box.Width - 86) * across)),
            (float)(box.Y + 10 + ((box.Height - 56) * (1 - up)))
        );
    }

    protected async Task<int> Pixels(string colour) =>
        await Canvas.EvaluateAsync<int>(
            """
            (canvas, colour) => {
              const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
              return data.filter((_, i) => i % 4 === 0 && `${data[i]},${data[i + 1]},${data[i + 2]}` === colour).length;
            }
            """,
            colour
        );

    protected ILocator Named(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button });

    protected async Task OpenEmpty(string system)
    {
        await Page.GotoAsync((await Site.Open.Connect()).Address.ToString());
        await Input("system").SelectOptionAsync(system);
    }

    protected Task Upload(string name, string text) =>
        Input("table")
            .SetInputFilesAsync(
                new FilePayload
                {
                    Name = name,
                    MimeType = "text/csv",
                    Buffer = System.Text.Encoding.UTF8.GetBytes(text),
                }
            );

    /// <summary>Presses Compute, and returns the job that this made.</summary>
    protected async Task<JsonNode> Submit()
    {
        IResponse answer = await Page.RunAndWaitForResponseAsync(
            () => Button.ClickAsync(),
            response => IsSubmission(response.Request)
        );
        Assert.True(answer.Ok, $"Refused: {Posted[^1]}");
        JsonNode job = await (await Site.Open.Connect()).Job(answer.Headers["location"]);
        await Expect(Page).ToHaveURLAsync(new Regex($"{job["id"]}"));
        return job;
    }

    /// <summary>Presses Compute, and returns the job's filled-in request once its result is on screen.</summary>
    protected async Task<JsonNode> Compute()
    {
        JsonNode job = await Submit();
        await Page.Locator($"#facts a[href*='{job["id"]}']")
            .First.WaitForAsync(new() { State = WaitForSelectorState.Attached });
        return job["request"]!;
    }

    protected Task Finished() => Page.Locator("#facts summary").First.WaitForAsync();

    private static bool IsSubmission(IRequest request) =>
        request.Method == "POST" && request.Headers.ContainsKey("idempotency-key");
}
