using Fnvi.Core.Classification;

namespace Fnvi.Benchmarks;

/// <summary>How many of a grid's decided regular cells turn chaotic in a run ten times as long.</summary>
internal static class UndecidedTable
{
    private const string Volume = "'energySurface': true, 'sample': 600";
    private const string Triaxial = "'definitions': {'m': 'sqrt(0.01 + x^2 + y^2/0.7 + z^2/0.45)'}";

    // The rules were calibrated on other cells of the first six. Each time is about 300 periods.
    private static readonly (string Name, string Request, double Time)[] Mixed =
    [
        ("2D oscillators", $"'system': {{'name': 'oscillators-2d'}}, 'energy': 1, {Volume}", 1500),
        ("Hénon–Heiles", $"'system': {{'name': 'henon-heiles'}}, 'energy': 0.115, {Volume}", 2000),
        ("Logarithmic, 3D", $"'system': {{'name': 'logarithmic-3d'}}, 'energy': -0.3, {Volume}", 700),
        (
            "A triaxial NFW halo",
            $"'system': {{'potential': '-log(1 + m)/m', {Triaxial}}}, 'energy': -0.7, {Volume}",
            2500
        ),
        (
            "A triaxial Hernquist bulge",
            $"'system': {{'potential': '-1/(1 + m)', {Triaxial}}}, 'energy': -0.55, {Volume}",
            2000
        ),
        (
            "A chain of four",
            $"'system': {{'name': 'fpu-beta', 'parameters': {{'n': 4}}}}, 'energy': 0.5, {Volume}",
            1300
        ),
        (
            "A disc and a halo",
            $"'system': {{'potential': 'log(0.1 + R^2 + z^2)/4 + 0.02/R^2 - 0.5/sqrt(R^2 + (0.3 + sqrt(z^2 + "
                + $"0.04))^2)', 'coordinates': ['R', 'z']}}, 'start': {{'R': 0.5}}, 'energy': 0, {Volume}",
            1300
        ),
        ("Contopoulos", $"'system': {{'name': 'contopoulos'}}, 'energy': 0.04, {Volume}", 1400),
        (
            "A triaxial Plummer sphere, turning",
            $"'system': {{'potential': '-1/sqrt(0.3 + m^2)', {Triaxial}, 'rotation': 0.1}}, 'energy': -0.9, {Volume}",
            1500
        ),
        ("Double pendulum", $"'system': {{'name': 'double-pendulum'}}, 'energy': -1.9, {Volume}", 900),
        (
            "Driven pendulum",
            "'system': {'name': 'driven-pendulum'}, 'sample': 600, 'axes': [{'variable': 'x'}, {'variable': 'px', "
                + "'min': -2.5, 'max': 2.5}]",
            2500
        ),
    ];

    private static readonly (string Name, string Request, double Time)[] Integrable =
    [
        ("Toda", $"'system': {{'name': 'toda'}}, 'energy': 1, {Volume}", 1100),
        (
            "Isochrone",
            $"'system': {{'potential': '-1/(1 + sqrt(1 + x^2 + y^2 + z^2))'}}, 'energy': -0.2, {Volume}",
            11_000
        ),
        (
            "Two fixed centres",
            $"'system': {{'potential': '-1/sqrt((x - 1)^2 + y^2) - 0.5/sqrt((x + 1)^2 + y^2)'}}, 'energy': -0.4, "
                + $"{Volume}",
            3000
        ),
        (
            "Separable, with a double well",
            $"'system': {{'potential': 'x^4/4 - x^2/2 + cosh(y) + z^2/2 + z^4/50'}}, 'energy': 1.3, {Volume}",
            1800
        ),
    ];

    public static void Run()
    {
        Console.WriteLine(
            "\n| System | Periods | Regular | Turn chaotic | Undecided | Of the decided, turn chaotic | With "
                + "`stopRegular` |"
        );
        Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- |");
        foreach (var (name, request, time) in Mixed)
        {
            OrbitClass[] later = Computed(request, 10 * time).Classes();
            var (plain, stopping) = (Computed(request, time), Computed($"{request}, 'stopRegular': true", time));
            string Turning(TimedGrid grid, bool decidedOnly)
            {
                OrbitClass[] fates =
                [
                    .. grid.Classes()
                        .Zip(grid.Undecided(), later)
                        .Where(cell => cell.First == OrbitClass.Regular && !(decidedOnly && cell.Second))
                        .Select(cell => cell.Third),
                ];
                return $"{fates.Count(fate => fate.IsChaotic() == true)}" + (decidedOnly ? $" of {fates.Length}" : "");
            }
            Console.WriteLine(
                $"| {name} | {time / plain.Result.Period:0} | {plain.Result.Counts.Regular} | {Turning(plain, false)} "
                    + $"| "
                    + $"{plain.Result.Undecided} | {Turning(plain, true)} | {Turning(stopping, true)} |"
            );
        }

        Console.WriteLine(
            "\n| Integrable system | Periods | Undecided | In a run five times as long |\n| --- | --- | --- | --- |"
        );
        foreach (var (name, request, time) in Integrable)
        {
            var (shorter, longer) = (Computed(request, time).Result, Computed(request, 5 * time).Result);
            Console.WriteLine(
                $"| {name} | {time / shorter.Period:0} | {shorter.Undecided} of {shorter.Counts.Regular} | "
                    + $"{longer.Undecided} of {longer.Counts.Regular} |"
            );
        }
    }

    private static TimedGrid Computed(string request, double time)
    {
        var grid = new TimedGrid($"{request}, 'classifyBy': 'sali', 'seed': 1, 'time': {time}");
        grid.SecondsPerOrbit();
        return grid;
    }
}
