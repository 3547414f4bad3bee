using System.Text.Json;
using System.Text.Json.Nodes;

namespace Fnvi.Benchmarks;

/// <summary>Galaxies on one core, beside galpy's C integrator on some of the same starts.</summary>
internal static class GalaxyBenchmark
{
    private const int Rounds = 2;

    // Every so many of our cells go to galpy.
    private const int Stride = 23;

    // Ours is the largest on the way, and galpy's that at the end.
    private const double EnergyError = 1e-10;

    public static void Run()
    {
        if (Environment.GetEnvironmentVariable("GALPY_PYTHON") is not { } python)
        {
            Report.Row("galpy", "skipped", detail: "Set GALPY_PYTHON to a Python that has it.");
            return;
        }

        string Galpy(string argument) =>
            Baselines.Execute(
                python,
                ["-W", "ignore", Path.Combine(AppContext.BaseDirectory, "baselines", "galpy_orbits.py"), argument],
                ("OMP_NUM_THREADS", "1")
            );
        (string Name, string System, double Target)[] galaxies =
        [
            ("milky-way", "'name': 'milky-way'", 20),
            ("mcmillan17", "'name': 'mcmillan17', 'units': {'length': '8.21 kpc', 'velocity': '233.1 km/s'}", 5),
            ("a basis set", $"'models': {{'m': {JsonSerializer.Serialize(Galpy("model"))}}}", 5),
        ];
        foreach (var (name, system, target) in galaxies)
        {
            // Some forty periods, of orbits from the disc to the halo.
            TimedGrid Grid(string indicator) =>
                new(
                    $"'system': {{{system}}}, 'start': {{'py': 0.7}}, 'time': 250, 'classifyBy': '{indicator}', "
                        + "'stopEarly': false, "
                        + "'axes': [{'variable': 'x', 'min': 0.3, 'max': 1.7, 'count': 16}, "
                        + "{'variable': 'pz', 'min': 0, 'max': 0.6, 'count': 16}]"
                );
            var (plain, sali) = (Grid("birkhoff"), Grid("sali"));
            var (bare, withVectors) = Report.Least(Rounds, plain.SecondsPerOrbit, sali.SecondsPerOrbit);
            var starts = plain
                .Column("x")
                .Zip(plain.Column("py"), plain.Column("pz"))
                .Where((_, cell) => cell % Stride == 0);
            JsonNode peer = JsonNode.Parse(
                Galpy(
                    JsonSerializer.Serialize(
                        new
                        {
                            galaxy = name,
                            time = plain.Time,
                            error = EnergyError,
                            starts = starts.Select(each => new[] { each.First, each.Second, each.Third }),
                        }
                    )
                )
            )!;
            double theirs = (double)peer["seconds"]!;
            Report.Row(
                $"{name}: galpy's time over ours",
                $"{theirs / bare:G3} ×",
                $"≥ {target} ×{(theirs / bare >= target ? "" : ", **missed**")}",
                $"{bare * 1e3:G3} ms by {plain.Result.Integrator} against {theirs * 1e3:G3} ms; energy errors "
                    + $"{plain.Column("energyError").Order().ElementAt(plain.Orbits / 2):0e0} and "
                    + $"{(double)peer["error"]!:0e0}"
            );
            Report.Row(
                $"{name}: the same, with SALI on our side alone",
                $"{theirs / withVectors:G3} ×",
                detail: $"{withVectors * 1e3:G3} ms"
            );
        }
    }
}
