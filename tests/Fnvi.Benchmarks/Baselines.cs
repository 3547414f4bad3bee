using System.Diagnostics;
using System.Runtime.Intrinsics.X86;
using System.Text.Json.Nodes;

namespace Fnvi.Benchmarks;

/// <summary>Builds and runs the C and C++ yardsticks, with the same instruction set as the kernels have.</summary>
internal sealed class Baselines : IDisposable
{
    public const int StepsPerOrbit = 10_000;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("fnvi-baselines");

    /// <summary>Seconds for the whole map, and its number of orbits.</summary>
    public (double Seconds, int Orbits) NativeMap(int side = 357, int threads = 1)
    {
        JsonNode result = Run("native_map.c", "gcc", ["-fno-math-errno", "-fopenmp", "-lm"], [$"{side}"], threads);
        return ((double)result["seconds"]!, (int)result["orbits"]!);
    }

    public double NativeSecondsPerOrbit(int side = 120)
    {
        var (seconds, orbits) = NativeMap(side);
        return seconds / orbits;
    }

    public double BulirschStoerSecondsPerOrbit()
    {
        JsonNode result = Run("bulirsch_stoer_map.cpp", "g++", [], ["8"]);
        return (double)result["seconds"]! / (int)result["orbits"]!;
    }

    public double StandardMapSecondsPerIteration() =>
        1e-9
        * (double)
            Run("native_standard_map.cpp", "g++", ["-fno-math-errno", "-Wno-psabi"], [])["nanosecondsPerIteration"]!;

    public double PlanetSecondsPerCell() =>
        1e-6 * (double)Run("native_planets.cpp", "g++", ["-fno-math-errno", "-Wno-psabi"], [])["microsecondsPerCell"]!;

    public double PeakMultiplyAddsPerSecond()
    {
        JsonNode result = Run("peak_fma.c", "gcc", [], []);
        return (double)result["operations"]! / (double)result["seconds"]!;
    }

    public static string Execute(
        string program,
        IEnumerable<string> arguments,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} failed with exit code {process.ExitCode}.");
    }

    public void Dispose() => folder.Delete(recursive: true);

    private JsonNode Run(string source, string compiler, string[] flags, string[] arguments, int threads = 1)
    {
        string program = Path.Combine(folder.FullName, Path.GetFileNameWithoutExtension(source));
        if (!File.Exists(program))
        {
            Execute(
                compiler,
                [
                    "-O3",
                    "-march=native",
                    .. Avx512F.IsSupported ? [] : new[] { "-mno-avx512f" },
                    Path.Combine(AppContext.BaseDirectory, "baselines", source),
                    "-o",
                    program,
                    .. flags,
                ]
            );
        }

        return JsonNode.Parse(Execute(program, arguments, ("OMP_NUM_THREADS", $"{threads}")))!;
    }
}
