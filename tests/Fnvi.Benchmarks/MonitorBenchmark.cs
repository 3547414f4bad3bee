using Fnvi.Testing;

namespace Fnvi.Benchmarks;

/// <summary>Events, observed formulas and the Lagrangian descriptor.</summary>
internal static class MonitorBenchmark
{
    private const string Map =
        "'system': {'name': 'oscillators-2d'}, 'energy': 1, 'axes': [{'variable': 'x', 'count': 200}, "
        + "{'variable': 'px', 'count': 200}]";
    private const string Exits =
        "'events': [{'name': 'top', 'when': 'y > 4'}, {'name': 'left', 'when': 'x < -4'}, {'name': 'right', "
        + "'when': 'x > 4'}]";

    public static async Task Run(Bench bench, Baselines baselines)
    {
        OrbitBenchmark.Against("The paper's map with three events that never happen", 1.25, $"{Map}, {Exits}", Map);
        OrbitBenchmark.Against(
            "The same with one observed radius",
            1.25,
            $"{Map}, 'observe': {{'r': 'sqrt(x^2 + y^2)'}}",
            Map
        );

        using FnviProcess service = bench.Serve();
        string basins =
            $"{{'system': {{'name': 'henon-heiles'}}, 'energy': 0.25, 'direction': {{'x': '-y', 'y': 'x'}}, "
            + $"{Exits}, 'axes': [{{'variable': 'x', 'min': -1, 'max': 1, 'count': 1000}}, {{'variable': "
            + $"'y', 'min': -1, 'max': 1, 'count': 1000}}]}}";
        var (ours, native) = Report.Least(3, Bench.Timer(await service.Connect(), basins), () =>
            baselines.NativeMap(threads: Environment.ProcessorCount).Seconds
        );
        Report.AtMost(
            "1000 × 1000 exit basins from POST to result, against native_map's map",
            ours / native,
            5,
            $"{ours:0.00} s against {native:0.00} s"
        );
    }

    public static void Descriptors()
    {
        Descriptor("The paper's map", $"{Map.Replace("200", "100")}, 'classifyBy': 'dfnvi'", 1000);
        Descriptor(
            "The same by Taylor's method",
            $"{Map.Replace("200", "40")}, 'classifyBy': 'dfnvi', 'integrator': 'taylor'",
            1000
        );
        Descriptor("The same with SALI", $"{Map}, 'classifyBy': 'sali', 'stopEarly': false", 100);
    }

    // It covers the time to both sides of the start.
    private static void Descriptor(string what, string map, double time) =>
        OrbitBenchmark.Against(
            $"{what}: ld, against a plain run over the same span",
            1.5,
            $"{map}, 'indicators': ['ld'], 'time': {time}",
            $"{map}, 'time': {2 * time}"
        );
}
