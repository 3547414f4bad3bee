using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Sweep;
using Fnvi.Reports;
using FnviService.Api;
using FnviService.Commands;

namespace FnviService.Tests.Api;

public class HeavyRequestTests
{
    [Fact]
    public async Task A_request_that_takes_minutes_to_check_is_refused_with_its_cure()
    {
        string[] coordinates = [.. Enumerable.Range(1, 8).Select(i => $"q{i}")];
        string ripples = string.Concat(Enumerable.Range(1, 480).Select(i => $"+sin({i}*q{(i % 8) + 1}+a)/999"));
        string axes = string.Concat(coordinates.Select(name => $"{{'variable': '{name}', 'count': 2}}, "));
        Answer answer = await (await Site.Open.Connect()).Post(
            "/v1/grids",
            $"{{'system': {{'potential': '{string.Join('+', coordinates.Select(name => $"{name}^2"))}{ripples}', "
                + $"'coordinates': ['{string.Join("', '", coordinates)}']}}, 'energy': 1, "
                + $"'axes': [{axes}{{'variable': 'a', 'min': 0, 'max': 1, 'count': 3}}]}}"
        );
        Assert.Matches("more than 2 s.*min and max", answer.Expect(400).Text);
    }

    [Fact]
    public void Checking_hears_the_client_go()
    {
        var budget = new CheckBudget(new(canceled: true));
        var request = StudyJson.Read<SweepRequest>(
            $"{{'grid': {Client.Map(9)}, 'vary': {{'variable': 'energy', 'min': 1, 'max': 2, 'count': 256}}}}".Replace(
                '\'',
                '"'
            )
        );
        Assert.Throws<OperationCanceledException>(() => SweepStudy.Resolve(request, progress: _ => budget.Check()));
    }

    [Fact]
    public async Task A_summary_is_the_job_without_its_request_and_files()
    {
        Client client = await Site.Open.Connect();
        string label = $"{Guid.NewGuid()}";
        JsonObject job = (
            await client.Finish(await client.Submit("orbits", Client.Orbit($"'label': '{label}',")))
        ).AsObject();
        async Task<JsonNode?> Listed(string view) =>
            (await client.Get($"/v1/jobs?label={label}&view={view}")).Json["items"]!.AsArray().Single();

        Assert.True(JsonNode.DeepEquals(job, await Listed("full")));
        Assert.True(job.Remove("request") && job.Remove("files"));
        Assert.True(JsonNode.DeepEquals(job, await Listed("summary")));
        Assert.Contains("summary", (await client.Get("/v1/jobs?view=short")).Expect(400).Text);
    }

    [Fact]
    public async Task A_large_picture_keeps_only_large_ones_waiting()
    {
        using var turns = new FileTurns();
        var picture = new ResultFile("map.png", _ => { }) { Draw = (_, _) => { } };
        CancellationToken token = TestContext.Current.CancellationToken;
        var first = await turns.Take(picture, 1 << 24, token);
        var second = turns.Take(picture, 1 << 24, token);
        using var small = await turns.Take(picture, 100, token);
        Assert.False(second.IsCompleted);
        first!.Dispose();
        Assert.True((await second)!.IsAcquired);
    }

    [Fact]
    public async Task A_download_that_stalls_is_asked_for_again()
    {
        using var scratch = new Scratch();
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        CancellationToken token = TestContext.Current.CancellationToken;
        using var client = new ServiceClient(new($"http://{listener.LocalEndpoint}"), null)
        {
            StallLimit = TimeSpan.FromSeconds(1),
        };
        Task download = client.Download(Guid.Empty, "cells.csv", scratch["cells.csv"], token);

        using TcpClient stalling = await Answer("ha");
        using TcpClient working = await Answer("whole");
        await download;
        Assert.Equal("whole", await File.ReadAllTextAsync(scratch["cells.csv"], token));

        async Task<TcpClient> Answer(string body)
        {
            TcpClient connection = await listener.AcceptTcpClientAsync(token);
            await connection.GetStream().ReadAtLeastAsync(new byte[4096], 1, cancellationToken: token);
            await connection
                .GetStream()
                .WriteAsync(Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n{body}"), token);
            return connection;
        }
    }

    [Fact]
    public async Task A_long_sweep_of_energy_surfaces_is_checked_within_the_budget()
    {
        Client client = await Site.Open.Connect();
        string Sweep(string system, double highest) =>
            $"{{'grid': {{'system': {{'name': '{system}'}}, 'energySurface': true, 'sample': 8}}, 'vary': "
            + $"{{'variable': 'energy', 'min': 0.1, 'max': {highest}, 'count': 40}}}}";
        string job = await client.Submit("sweeps", Sweep("double-pendulum", 2));
        (await client.Post($"{job}/cancel", "{}")).Expect(200);
        Assert.Contains("is open", (await client.Post("/v1/sweeps", Sweep("henon-heiles", 0.2))).Expect(400).Text);
    }
}
