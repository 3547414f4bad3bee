using System.Text.RegularExpressions;
using Fnvi.Testing;

namespace Fnvi.Benchmarks;

/// <summary>fnvi grid and fnvi orbit with all their files. After the first round the data folder exists.</summary>
internal static partial class CommandBenchmark
{
    private const int Rounds = 5;

    public static void Run(Baselines baselines)
    {
        string folder = Path.Combine(Path.GetTempPath(), $"fnvi-bench-{Guid.NewGuid():N}");
        string published = Path.Combine(folder, "program");
        Baselines.Execute("dotnet", ["publish", Path.Combine(FnviProcess.Root, "src/FnviService"), "-o", published]);
        foreach (
            var (how, program) in new[]
            {
                ("published", Path.Combine(published, "fnvi.dll")),
                ("built", FnviProcess.Dll),
            }
        )
        {
            var rounds = Enumerable
                .Range(0, Rounds)
                .Select(_ =>
                    (
                        Grid: Time(program, "grid", "map-2d", folder),
                        Orbit: Time(program, "orbit", "orbit-regular", folder),
                        Native: baselines.NativeMap(threads: Environment.ProcessorCount).Seconds
                    )
                )
                .ToArray();
            Phases grid = rounds.Select(round => round.Grid).MinBy(phases => phases.All)!;
            Phases orbit = rounds.Select(round => round.Orbit).MinBy(phases => phases.All)!;
            double native = rounds.Min(round => round.Native);
            Report.AtMost(
                $"The map by `fnvi grid` as {how}, against native_map on all cores",
                grid.All / native,
                3,
                $"{grid} against {native:0.00} s"
            );
            Report.AtMost($"One orbit by `fnvi orbit` as {how}", orbit.All, 1.5, $"{orbit}", "s");
        }

        Directory.Delete(folder, recursive: true);
    }

    // The command says how long its job took, and the times of its files give the rest.
    private static Phases Time(string program, string kind, string example, string folder)
    {
        var output = new DirectoryInfo(Path.Combine(folder, $"{Guid.NewGuid():N}"));
        string request = Path.Combine(FnviProcess.Root, $"examples/{example}.json");
        DateTime began = DateTime.UtcNow;
        string said = Baselines.Execute(
            "dotnet",
            [program, kind, request, "--out", output.FullName, "--data", Path.Combine(folder, "data")]
        );
        double all = (DateTime.UtcNow - began).TotalSeconds;
        double[] written = [.. output.GetFiles().Select(file => (file.LastWriteTimeUtc - began).TotalSeconds)];
        double job = double.Parse(Took().Match(said).Groups[1].Value);
        return new(written.Min() - job, job, written.Max() - written.Min(), all - written.Max());
    }

    [GeneratedRegex(@"took ([\d.]+) s")]
    private static partial Regex Took();

    private sealed record Phases(double Start, double Job, double Files, double Stop)
    {
        public double All => Start + Job + Files + Stop;

        public override string ToString() =>
            $"{All:0.00} s (start {Start:0.00}, job {Job:0.00}, files {Files:0.00}, stop {Stop:0.00})";
    }
}
