using Microsoft.Playwright;

[assembly: AssemblyFixture(typeof(FnviService.Tests.Page.Chromium))]

namespace FnviService.Tests.Page;

/// <summary>One browser for all tests, each of which has a context of its own.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private static readonly Lazy<Task<IBrowser>> Launched = new(Launch);
    private static IPlaywright? playwright;

    internal static Task<IBrowser> Browser => Launched.Value;

    public async ValueTask DisposeAsync()
    {
        if (Launched.IsValueCreated && Browser.IsCompletedSuccessfully)
        {
            await (await Browser).CloseAsync();
        }
        playwright?.Dispose();
    }

    private static async Task<IBrowser> Launch()
    {
        string path = Tools.Find("chromium", "chromium-browser", "google-chrome");
        playwright = await Playwright.CreateAsync();
        return await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = path, Args = ["--disable-gpu", "--disable-quic"] }
        );
    }
}
