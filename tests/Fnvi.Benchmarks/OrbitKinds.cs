using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fnvi.Testing;

namespace Fnvi.Benchmarks;

/// <summary>
/// Kinds of orbit on a running service, beside native_map and, where HEYOKA_PYTHON names a Python that has it, beside
/// heyoka on the same starts. The service's time is the job's processor time, with its planning and its tables.
/// </summary>
internal sealed class OrbitKinds(Client client, Baselines baselines)
{
    private const int Rounds = 4;

    // heyoka follows an even share of the cells, and no more than so many.
    private const int MostStarts = 256;

    public static async Task Run(Bench bench, Baselines baselines)
    {
        using FnviProcess service = bench.Serve();
        var kinds = new OrbitKinds(await service.Connect(), baselines);
        foreach (OrbitKind kind in OrbitKind.All)
        {
            await kinds.Measure(kind, Environment.GetEnvironmentVariable("HEYOKA_PYTHON"));
        }
    }

    private async Task Measure(OrbitKind kind, string? python)
    {
        string[][] rows =
        [
            .. Encoding
                .UTF8.GetString(await client.File((await Compute(kind)).Job, "cells.csv"))
                .TrimEnd()
                .Split('\n')
                .Select(line => line.Split(',')),
        ];
        int verdict = Array.IndexOf(rows[0], "class");
        string[][] cells = [.. rows.Skip(1).Where(cell => cell[verdict] != "forbidden")];
        using Process? peer =
            python is null || kind.Hamiltonian is null ? null : StartPeer(python, kind, rows[0], cells);

        var (ours, native, theirs) = (double.PositiveInfinity, double.PositiveInfinity, new List<JsonNode>());
        for (int round = 0; round < Rounds; round++)
        {
            if (peer is not null)
            {
                await peer.StandardInput.WriteLineAsync();
                theirs.Add(
                    JsonNode.Parse(
                        await peer.StandardOutput.ReadLineAsync()
                            ?? throw new InvalidOperationException("heyoka did not answer.")
                    )!
                );
            }

            ours = Math.Min(ours, (await Compute(kind)).Seconds / cells.Length);
            native = Math.Min(native, baselines.NativeSecondsPerOrbit());
        }

        peer?.StandardInput.Close();
        JsonNode? best = theirs.MinBy(run => (double)run["seconds"]!);
        double? ratio = (double?)best?["seconds"] / ours;
        Report.Row(
            kind.Name,
            $"{ours / native:G3} units" + (ratio is null ? "" : $"; heyoka takes {ratio:G3} × as long"),
            ratio is null ? "" : $"≥ {kind.Target} ×{(ratio >= kind.Target ? "" : ", **missed**")}",
            $"{ours * 1e6:0.0} µs; {cells.Count(cell => cell[verdict] == "failed")} of {cells.Length} failed"
                + (
                    best is null
                        ? ""
                        : $"; heyoka at {(double)best["tolerance"]!:G2} misses on {100 * (double)best["missed"]!:0} %"
                )
        );
    }

    private async Task<(string Job, double Seconds)> Compute(OrbitKind kind)
    {
        string job = await client.Submit("grids", kind.Request);
        await client.Result(job);
        return (job, (double)(await client.Job(job))["cpuSeconds"]!);
    }

    private static Process StartPeer(string python, OrbitKind kind, string[] columns, string[][] cells)
    {
        string[] names = [.. kind.Coordinates, .. kind.Coordinates.Select(name => $"p{name}")];
        int count = Math.Min(cells.Length, MostStarts);
        var start = new ProcessStartInfo(
            python,
            [Path.Combine(AppContext.BaseDirectory, "baselines", "heyoka_orbits.py")]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        Process peer = Process.Start(start)!;
        peer.StandardInput.WriteLine(
            JsonSerializer.Serialize(
                new
                {
                    kind.Hamiltonian,
                    kind.Time,
                    kind.Tolerance,
                    kind.Vectors,
                    kind.Section,
                    kind.Exit,
                    names,
                    Starts = Enumerable
                        .Range(0, count)
                        .Select(i =>
                            names.Select(name =>
                                double.Parse(cells[i * cells.Length / count][Array.IndexOf(columns, name)])
                            )
                        ),
                },
                JsonSerializerOptions.Web
            )
        );
        return peer;
    }
}
