using System.Diagnostics;
using Fnvi.Testing;

namespace Fnvi.Benchmarks;

/// <summary>Every file of every kind of job, at its usual size and with ten times the rows or the columns.</summary>
internal static class FileBenchmark
{
    private const string Plane = "'system': {'name': 'oscillators-2d'}, 'energy': 1";
    private const string Brief = "'time': 2, 'indicators': ['sali']";

    public static async Task Run(Bench bench)
    {
        using FnviProcess service = bench.Serve();
        Client client = await service.Connect();
        async Task<string> Table(int rows, int columns)
        {
            string Line(Func<int, string> field) => string.Join(',', Enumerable.Range(0, columns + 1).Select(field));
            IEnumerable<string> lines = Enumerable
                .Range(0, rows)
                .Select(row => Line(i => i == 0 ? $"{row / (rows + 1.0)}" : $"s{row * i % 997}"))
                .Prepend(Line(i => i == 0 ? "x" : $"note{i}"));
            return $"{Plane}, {Brief}, 'pointSet': "
                + $"'{(await client.Post("/v1/point-sets", string.Join('\n', lines))).Json["id"]}'";
        }

        (string Name, string Route, Func<int, Task<string>> Request)[] kinds =
        [
            ("A map's rows", "grids", times =>
                Task.FromResult(
                    $"{Plane}, {Brief}, 'axes': [{{'variable': 'x', 'count': 150}}, {{'variable': 'px', 'count': "
                        + $"{150 * times}}}]"
                )
            ),
            ("A table's rows", "grids", times => Table(5000 * times, 15)),
            ("A table's columns", "grids", times => Table(5000, 15 * times)),
            ("An orbit's rows", "orbits", times =>
                Task.FromResult(
                    $"{Plane}, 'start': {{'x': 0.27}}, 'time': {1e5 * times}, 'seriesRows': {4000 * times}, "
                        + $"'section': {{'maxPoints': 1000000}}"
                )
            ),
            ("An orbit's columns", "orbits", times =>
                Task.FromResult(
                    $"'system': {{'name': 'fpu-beta', 'parameters': {{'n': {3 * times}}}}}, 'start': {{'q1': 1}}, "
                        + $"'time': 5000, 'section': {{'variable': 't', 'period': 0.5}}"
                )
            ),
            ("A sweep's values", "sweeps", times =>
                Task.FromResult(
                    $"'grid': {{{Plane}, {Brief}, 'points': [{{'x': 0.1}}]}}, 'vary': {{'variable': 'energy', 'min': "
                        + $"1, 'max': 2, 'count': {25 * times}}}"
                )
            ),
            ("A family's members", "periodic-orbits", times =>
                Task.FromResult(
                    $"{Plane}, 'start': {{'px': 1}}, 'family': {{'variable': 'energy', 'to': 400, 'maxMembers': "
                        + $"{10 * times}}}"
                )
            ),
        ];
        foreach (var (name, route, request) in kinds)
        {
            var usual = await Measure(bench, await Finished(client, route, await request(1)));
            var larger = await Measure(bench, await Finished(client, route, await request(10)));
            string worst = usual
                .Files.Keys.Intersect(larger.Files.Keys)
                .MaxBy(file => larger.Files[file].Seconds / usual.Files[file].Seconds)!;
            var (before, after) = (usual.Files[worst], larger.Files[worst]);
            Report.AtMost(
                $"{name}, ten times: the file that slows most",
                after.Seconds / before.Seconds,
                10,
                $"{worst}, {after.Seconds:0.00} s for {(double)after.Bytes / before.Bytes:0.0} × the bytes; peak "
                    + $"memory {usual.Peak:0} and {larger.Peak:0} MB"
            );
        }
    }

    private static async Task<string> Finished(Client client, string route, string fields)
    {
        string job = await client.Submit(route, $"{{{fields}}}");
        await client.Result(job);
        return job;
    }

    // In a new process, so that its peak is that of these files. The first download of each warms it up.
    private static async Task<(Dictionary<string, (double Seconds, long Bytes)> Files, double Peak)> Measure(
        Bench bench,
        string job
    )
    {
        using FnviProcess api = bench.Serve("api");
        Client client = await api.Connect();
        Dictionary<string, (double, long)> files = [];
        foreach (string name in (await client.Job(job))["files"]!.AsArray().Select(file => (string)file!["name"]!))
        {
            await client.Drain(job, name);
            long start = Stopwatch.GetTimestamp();
            long bytes = await client.Drain(job, name);
            files[name] = (Stopwatch.GetElapsedTime(start).TotalSeconds, bytes);
        }

        return (files, api.PeakMegabytes);
    }
}
