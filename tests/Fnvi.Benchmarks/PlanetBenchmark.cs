using System.Text.Json;
using System.Text.Json.Nodes;

namespace Fnvi.Benchmarks;

/// <summary>The MEGNO map of Saturn's orbit on one core, beside native_planets and REBOUND.</summary>
internal static class PlanetBenchmark
{
    private const int Rounds = 6;

    // The centres of native_planets' cells.
    private const string Map =
        "'system': {'bodies': [{'name': 'star', 'mass': 1}, "
        + "{'name': 'b', 'mass': 0.000954, 'a': 5.204, 'e': 0.048, 'omega': 0.257, 'M': 0.6}, "
        + "{'name': 'c', 'mass': 0.000285, 'omega': 1.616, 'M': 0.871}]}, 'time': 3141.6, 'indicators': ['megno'], "
        + "'axes': [{'variable': 'a_c', 'min': 7.01875, 'max': 9.98125, 'count': 80}, "
        + "{'variable': 'e_c', 'min': 0.003125, 'max': 0.496875, 'count': 80}]";

    public static void Run(Baselines baselines)
    {
        (string Name, string Fields, double? Target)[] ways =
        [
            ("at the yardstick's step of 5", ", 'step': 5", 3),
            ("by default, with every cell within its tolerance", "", 3),
            ("at a tolerance of 1e-10", ", 'energyTolerance': 1e-10", null),
        ];
        TimedGrid[] maps = [.. ways.Select(way => new TimedGrid(Map + way.Fields))];
        foreach (var ((name, _, target), map) in ways.Zip(maps))
        {
            var (ours, native) = Report.Least(Rounds, map.SecondsPerOrbit, baselines.PlanetSecondsPerCell);
            Report.AtMost(
                name,
                ours / native,
                target,
                $"{ours * 1e6:0} µs against {native * 1e6:0} µs; {map.Result.Refined} refined, "
                    + $"{map.Result.Counts.Failed} failed"
            );
        }

        double[] exact = maps[^1].Column("megno");
        Report.Row(
            "the first two have the verdict of the last",
            $"{Agreement(maps[0], exact):P1} and {Agreement(maps[1], exact):P1}"
        );

        if (Environment.GetEnvironmentVariable("REBOUND_PYTHON") is not { } python)
        {
            Report.Row("REBOUND", "skipped", detail: "Set REBOUND_PYTHON to a Python that has it.");
            return;
        }

        var (seconds, theirs) = Rebound(python, maps[0]);
        Report.AtMost(
            "REBOUND's WHFast at step 5",
            seconds / baselines.PlanetSecondsPerCell(),
            null,
            $"{seconds * 1e6:0} µs"
        );
        foreach (var (way, map) in ways.Zip(maps))
        {
            Report.Row($"its verdict is ours {way.Name}", $"{Agreement(map, theirs):P1}");
        }

        double[] steps = maps[1].Column("step");
        Report.Row(
            "the same by default, on the cells that were not refined",
            $"{Agreement(maps[1], theirs, cell => steps[cell] == steps.Max()):P1}"
        );
    }

    // A cell without a value counts as chaotic, since a close encounter has cost it that.
    private static double Agreement(TimedGrid map, double[] megno, Func<int, bool>? counts = null)
    {
        double threshold = map.Result.Threshold!.Value;
        return map.Column("megno")
            .Zip(megno)
            .Where((_, cell) => counts?.Invoke(cell) != false)
            .Average(pair => (pair.First <= threshold) == (pair.Second <= threshold) ? 1 : 0);
    }

    private static (double Seconds, double[] Megno) Rebound(string python, TimedGrid map)
    {
        string job = Path.GetTempFileName();
        try
        {
            File.WriteAllText(
                job,
                JsonSerializer.Serialize(
                    new { time = map.Time, cells = map.Column("a_c").Zip(map.Column("e_c"), (a, e) => new[] { a, e }) }
                )
            );
            JsonNode peer = JsonNode.Parse(
                Baselines.Execute(
                    python,
                    ["-W", "ignore", Path.Combine(AppContext.BaseDirectory, "baselines", "rebound_map.py"), job]
                )
            )!;
            return (
                (double)peer["seconds"]!,
                [.. peer["megno"]!.AsArray().Select(value => (double?)value ?? double.NaN)]
            );
        }
        finally
        {
            File.Delete(job);
        }
    }
}
