using Fnvi.Core.Classification;

namespace Fnvi.Benchmarks;

/// <summary>stopRegular and the birkhoff indicator, against whole runs of SALI on the same random cells.</summary>
internal static class ShortcutBenchmark
{
    private const string Across = "'axes': [{'variable': 'x'}, {'variable': 'px'}]";
    private const string Along = "'solveFor': 'px', 'axes': [{'variable': 'y'}, {'variable': 'py'}]";
    private const string Paper = $"'system': {{'name': 'oscillators-2d'}}, 'energy': 1, {Across}";
    private const double BirkhoffPeriods = 160;

    private static readonly (string Name, int Cells, double Time, string Request)[] Maps =
    [
        ("2D oscillators, energy 1", 8000, 1e4, Paper),
        (
            "3D oscillators, z = 0.1",
            5000,
            1e4,
            $"'system': {{'name': 'oscillators-3d'}}, 'energy': 1, 'start': {{'z': 0.1}}, {Across}"
        ),
        ("Hénon–Heiles, energy 0.125", 8000, 1e4, $"'system': {{'name': 'henon-heiles'}}, 'energy': 0.125, {Along}"),
        (
            "Logarithmic, 3D",
            500,
            4000,
            $"'system': {{'name': 'logarithmic-3d'}}, 'energy': -0.337, 'start': {{'z': 0.1}}, {Across}"
        ),
        ("Barred galaxy", 500, 4000, $"'system': {{'name': 'barred-galaxy'}}, 'energy': -0.2, {Across}"),
        (
            "Contopoulos",
            5000,
            1e4,
            $"'system': {{'name': 'contopoulos'}}, 'energy': 0.09, 'start': {{'z': 0.05}}, {Across}"
        ),
        ("Toda", 500, 1e4, $"'system': {{'name': 'toda'}}, 'energy': 1, {Along}"),
        (
            "A quartic double well",
            4000,
            1e4,
            $"'system': {{'potential': '(x^4 + y^4)/4 + 0.9*x^2*y^2 - 0.1*x^2'}}, 'energy': 0.3, {Across}"
        ),
        (
            "A galaxy in kpc and km/s",
            600,
            180,
            "'system': {'potential': '220^2/2*log(1 + R^2 + z^2/0.36) + 200^2/(2*R^2)', 'coordinates': ['R', "
                + "'z']}, 'energy': 115000, "
                + "'axes': [{'variable': 'R', 'min': 0.5, 'max': 10}, {'variable': 'pR', 'min': -400, 'max': 400}]"
        ),
        (
            "Coupled pendula",
            1000,
            1e4,
            "'system': {'potential': '-cos(x) - 0.7*cos(y) - 0.3*cos(x - y)'}, 'energy': -0.1, "
                + "'axes': [{'variable': 'x', 'min': -2, 'max': 2}, {'variable': 'px', 'min': -2, 'max': 2}]"
        ),
        (
            "Three bodies, μ = 0.1",
            200,
            1000,
            "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.1}}, 'energy': -1.85, "
                + "'axes': [{'variable': 'x', 'min': -0.65, 'max': -0.25}, {'variable': 'px', 'min': -1, 'max': 1}]"
        ),
    ];

    public static void Run()
    {
        const string Map = $"{Paper}, 'sample': 50000";
        var (stopped, dfnvi) = Report.Least(
            3,
            new TimedGrid($"{Map}, 'stopRegular': true").SecondsPerOrbit,
            new TimedGrid(Map).SecondsPerOrbit
        );
        Report.AtMost("The paper's map with `stopRegular`, against dFNVI", stopped / dfnvi, 2.2);
        foreach (var (name, cells, time, request) in Maps)
        {
            Compare(name, $"{request}, 'sample': {cells}", time);
        }
    }

    // Both runs follow a chaotic cell until it has shown that, so only the steps of the regular ones can be saved.
    private static string Steps(TimedGrid stopped, double time)
    {
        ILookup<bool, double> ends = stopped
            .Classes()
            .Zip(stopped.Column("endTime"))
            .ToLookup(cell => cell.First == OrbitClass.Regular, cell => cell.Second);
        double chaotic = ends[false].Where(double.IsFinite).Sum();
        double whole = chaotic + (ends[true].Count() * time);
        return $"{(chaotic + ends[true].Sum()) / whole:0.00} of the steps, {chaotic / whole:0.00} for the chaotic";
    }

    private static void Compare(string name, string request, double time)
    {
        var whole = new TimedGrid($"{request}, 'time': {time}, 'classifyBy': 'sali'");
        var stopped = new TimedGrid($"{request}, 'time': {time}, 'stopRegular': true");
        double cost = Math.Min(stopped.SecondsPerOrbit(), stopped.SecondsPerOrbit()) / whole.SecondsPerOrbit();
        var birkhoff = new TimedGrid(
            $"{request}, 'classifyBy': 'birkhoff', 'time': {BirkhoffPeriods * whole.Result.Period}"
        );
        birkhoff.SecondsPerOrbit();
        Report.AtMost(
            $"{name}: `stopRegular` against SALI",
            cost,
            name == Maps[0].Name ? 0.167 : 0.5,
            $"{whole.Orbits} cells, {100 * whole.Result.ChaoticFraction:0} % chaotic; "
                + $"{Steps(stopped, time)}; "
                + $"agrees on {100 * stopped.Agreement(whole):0.0} %, "
                + $"and `birkhoff` on {100 * birkhoff.Agreement(whole):0} %"
        );
    }
}
