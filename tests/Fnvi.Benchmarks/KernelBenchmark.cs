using Fnvi.Core.Ensembles;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Benchmarks;

/// <summary>
/// The cost per orbit and step on one core. It times whole tiles, so making starts and tables counts too.
/// </summary>
internal sealed class KernelBenchmark(Baselines baselines)
{
    private const int Rounds = 5;
    private const string Plane = """{"name": "oscillators-2d"}""";

    public void Dfnvi(bool withoutAvx512 = false)
    {
        string note = withoutAvx512 ? ", both without AVX-512" : "";
        AgainstNative($"2D dFNVI{note}", withoutAvx512 ? null : 1.05, Map(Plane, "dfnvi", 357), 357);
        AgainstNative(
            $"3D dFNVI{note}",
            withoutAvx512 ? null : 2.2,
            Map("""{"name": "oscillators-3d"}""", "dfnvi", 130, "\"start\": {\"z\": 0.1},")
        );
    }

    public void Indicators()
    {
        foreach (
            var (indicator, label, target) in new[]
            {
                ("lce", "LCE", 3),
                ("fli", "FLI", 3),
                ("megno", "MEGNO", 3),
                ("sali", "SALI", 4),
                ("rli", "RLI", 6),
                ("gali", "GALI₂ to GALI₄", 7),
            }
        )
        {
            AgainstNative($"2D {label}", target, Map(Plane, indicator, 90));
        }

        AgainstNative(
            "2D logarithmic potential, dFNVI",
            3,
            Map("""{"name": "logarithmic-2d", "parameters": {"rc": 1}}""", "dfnvi", 110)
        );
    }

    public static void Formulas()
    {
        string[] spellings =
        [
            "0.5*(x**2 + y**2) + (x*y)**2",
            "x*x/2 + y*y/2 + x*y*x*y",
            "0.5*x^2*(1 + 2*y^2) + 0.5*y^2",
            "(x² + y² + 2*x²*y²)/2",
        ];
        Func<double> builtIn = Timer(Map(Plane, "dfnvi", 130));
        double worst = spellings.Max(formula =>
            Ratio(Timer(Map($$"""{"potential": "{{formula}}"}""", "dfnvi", 130)), builtIn)
        );
        Report.AtMost(
            "The 2D potential typed in, against the built-in",
            worst,
            1.25,
            $"the slowest of {spellings.Length} spellings"
        );

        foreach (string indicator in new[] { "dfnvi", "sali" })
        {
            Report.AtMost(
                $"FPU chain of 32 against one of 8, {indicator}",
                Ratio(Timer(Chain(32, indicator)), Timer(Chain(8, indicator))),
                6
            );
        }

        static double Ratio(Func<double> subject, Func<double> baseline) =>
            Report.Least(Rounds, subject, baseline) is var (a, b) ? a / b : 0;
    }

    public void Yardsticks()
    {
        GridStudy map = Map(Plane, "dfnvi", 180);
        var (seconds, secondsPerOperation) = Report.Least(Rounds, Timer(map), () =>
            1 / baselines.PeakMultiplyAddsPerSecond()
        );
        Plan plan = map.Plan(1, _ => { });
        int multiplies = (
            (Splitting)
                FixedKernel.For(plan.Run(map.Setup), plan.Methods[0], int.MaxValue, map.Setup.SpanFor(0).Length).Stepper
        ).Multiplies;
        Report.Row(
            "2D dFNVI as a share of the peak multiply-add rate",
            $"{100 * multiplies * secondsPerOperation / seconds:0} %",
            detail: $"{multiplies} multiplies and multiply-adds a step; peak {1e-9 / secondsPerOperation:0.#} G/s"
        );
        double published = baselines.BulirschStoerSecondsPerOrbit();
        Report.Row(
            "bulirsch_stoer_map against 2D dFNVI",
            $"{published / (seconds * Baselines.StepsPerOrbit):0} ×",
            detail: $"{published * 1e3:0.#} ms an orbit"
        );
    }

    private void AgainstNative(string work, double? target, GridStudy map, int side = 180)
    {
        var (ours, native) = Report.Least(Rounds, Timer(map), () =>
            baselines.NativeSecondsPerOrbit(side) / Baselines.StepsPerOrbit
        );
        Report.AtMost(work, ours / native, target, $"{ours * 1e9:0.00} ns against {native * 1e9:0.00} ns");
    }

    // Seconds per orbit and step.
    private static Func<double> Timer(GridStudy grid)
    {
        Plan plan = grid.Plan(1, _ => { });
        return () =>
        {
            Tile[] tiles = [];
            double seconds = Report.Time(() =>
                tiles = [.. plan.Tiles.Select((_, tile) => grid.Compute(new(plan, tile, _ => { })))]
            );
            var counts = grid.Summarise(plan, tiles).Counts;
            return counts.Escaped + counts.Failed == 0
                ? seconds / counts.Classified / Baselines.StepsPerOrbit
                : throw new InvalidOperationException("Some orbits ended early.");
        };
    }

    private static GridStudy Map(string system, string indicator, int side, string more = "") =>
        Grid(
            system,
            indicator,
            $$"""
            {{more}} "energy": 1,
            "axes": [{"variable": "x", "count": {{side}}}, {"variable": "px", "count": {{side}}}]
            """
        );

    private static GridStudy Chain(int particles, string indicator) =>
        Grid(
            $$$"""{"name": "fpu-beta", "parameters": {"n": {{{particles}}}}}""",
            indicator,
            """ "energy": 1, "axes": [{"variable": "pq1", "count": 480}] """
        );

    private static GridStudy Grid(string system, string indicator, string more) =>
        GridResolver.Resolve(
            StudyJson.Read<GridRequest>(
                $$"""
                {"system": {{system}}, "indicators": ["{{indicator}}"], "time": 1000, "step": 0.1,
                 "audit": 0, "stopEarly": false, {{more}} }
                """
            )
        );
}
