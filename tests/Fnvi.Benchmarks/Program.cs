using System.Runtime.Intrinsics.X86;
using Fnvi.Benchmarks;

const string WithoutAvx512 = "--without-avx512";
string[] parts =
[
    "kernel",
    "orbits",
    "systems",
    "maps",
    "galaxies",
    "planets",
    "events",
    "descriptor",
    "indicators",
    "periodic",
    "shortcuts",
    "undecided",
    "command",
    "jobs",
    "load",
    "scale",
    "list",
    "files",
    "storm",
];
using var baselines = new Baselines();
var kernel = new KernelBenchmark(baselines);
if (args is [WithoutAvx512])
{
    kernel.Dfnvi(withoutAvx512: true);
    return 0;
}

if (args.Except(parts).Any())
{
    Console.Error.WriteLine($"Name any of: {string.Join(' ', parts)}. With none, all are run.");
    return 2;
}

string[] chosen = args is [] ? parts : args;
Console.WriteLine(
    $"{Environment.ProcessorCount} cores, .NET {Environment.Version}, "
        + $"{(Avx512F.IsSupported ? "with" : "without")} AVX-512"
);
if (chosen.Contains("kernel"))
{
    Report.Heading("Cost per orbit and step on one core, against native_map unless stated");
    kernel.Dfnvi();
    kernel.Indicators();
    KernelBenchmark.Formulas();
    kernel.Yardsticks();
    Console.Write(
        Avx512F.IsSupported
            ? Baselines.Execute(
                "dotnet",
                [typeof(Baselines).Assembly.Location, WithoutAvx512],
                ("DOTNET_EnableAVX512", "0")
            )
            : ""
    );
}

await Part("orbits", "Kinds of orbit, in orbits of native_map", bench => OrbitKinds.Run(bench, baselines));
Here("systems", "Driven and general systems", () =>
{
    OrbitBenchmark.Driven();
    new OrbitBenchmark(baselines).BuiltIn();
});
if (chosen.Contains("indicators"))
{
    IndicatorTable.Run();
}
Here("maps", "Maps and billiards, against native_standard_map", () => MapBenchmark.Run(baselines));
Here("galaxies", "Galaxies, beside galpy", GalaxyBenchmark.Run);
Here("planets", "Planets, against native_planets", () => PlanetBenchmark.Run(baselines));
Here("descriptor", "The Lagrangian descriptor", MonitorBenchmark.Descriptors);
Here("shortcuts", "Short cuts to SALI's verdict", ShortcutBenchmark.Run);
Here("undecided", "Regular cells that turn chaotic", UndecidedTable.Run);
Here("command", "The command line, from its start to its exit", () => CommandBenchmark.Run(baselines));
await Part("events", "Events and observed formulas", bench => MonitorBenchmark.Run(bench, baselines));
await Part("periodic", "Periodic orbits", PeriodicBenchmark.Run);
await Part("jobs", "Whole jobs, from POST to result", bench => new JobBenchmark(bench, baselines).Run());
await Part("load", "Under load", bench => new LoadBenchmark(bench).Run());
await Part("scale", "Large maps and several workers", bench => new ScaleBenchmark(bench).Run());
await Part("list", "A long list", ListBenchmark.Run);
await Part("files", "Files at ten times their size", FileBenchmark.Run);
await Part("storm", "A storm of kills", bench => new StormBenchmark(bench).Run());
return 0;

void Here(string name, string title, Action run)
{
    if (chosen.Contains(name))
    {
        Report.Heading(title);
        run();
    }
}

async Task Part(string name, string title, Func<Bench, Task> run)
{
    if (chosen.Contains(name))
    {
        Report.Heading(title);
        using var bench = new Bench();
        await run(bench);
    }
}
