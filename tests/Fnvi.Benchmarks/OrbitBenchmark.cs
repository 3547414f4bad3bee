namespace Fnvi.Benchmarks;

/// <summary>Orbits of other kinds than the paper's, with the steps that the service chooses.</summary>
internal sealed class OrbitBenchmark(Baselines baselines)
{
    private const int Rounds = 4;
    private const string Disc = $"{OrbitKind.Disc}, 'time': 1250, 'indicators': ['dfnvi']";

    public static void Driven()
    {
        const string Map =
            "'energy': 1, 'indicators': ['dfnvi'], 'axes': [{'variable': 'x', 'count': 120}, {'variable': 'px', "
            + "'count': 120}]";
        const string Line =
            "'coordinates': ['x']}, 'time': 2000, 'stopEarly': false, 'axes': [{'variable': 'x', 'min': -2, "
            + "'max': 2, 'count': 4000}]";
        Against(
            "A driven coupling, against the frozen one",
            1.5,
            $"'system': {{'potential': '(x^2 + y^2)/2 + (1 + 0.1*cos(0.7*t))*x^2*y^2'}}, {Map}",
            $"'system': {{'potential': '(x^2 + y^2)/2 + 1.1*x^2*y^2'}}, {Map}"
        );
        Against(
            "A driven Duffing oscillator by SALI, against the frozen one",
            1.5,
            $"'system': {{'potential': 'x^4/4 - x^2/2 - 0.3*x*cos(1.2*t)', {Line}",
            $"'system': {{'potential': 'x^4/4 - x^2/2 - 0.3*x', {Line}"
        );
        Against(
            "A separable `hamiltonian` with a mass, against its `potential`",
            null,
            $"'system': {{'hamiltonian': '(px^2 + py^2)/2.02 + (x^2 + y^2)/2 + x^2*y^2'}}, {Map}",
            $"'system': {{'potential': '(x^2 + y^2)/2 + x^2*y^2'}}, {Map}"
        );
    }

    public void BuiltIn()
    {
        const string MilkyWay = $"'system': {{'name': 'milky-way'}}, {Disc}";
        Against(
            "`milky-way` against a like galaxy",
            1.5,
            MilkyWay,
            $"'system': {{'potential': '{OrbitKind.Galaxy}'}}, {Disc}"
        );
        AgainstNative(
            "`ferrers-bar` by SALI to 10 Gyr",
            "'system': {'name': 'ferrers-bar'}, 'energy': -0.3, 'start': {'z': 0.1}, 'solveFor': '-vx', "
                + "'sample': 96, 'axes': [{'variable': 'y'}, {'variable': 'vy'}]"
        );
        AgainstNative(
            "`double-pendulum` by SALI to t = 1000",
            "'system': {'name': 'double-pendulum'}, 'time': 1000, 'axes': [{'variable': 'a', 'count': 20}, "
                + "{'variable': 'b', 'count': 20}]"
        );
    }

    /// <summary>The ratio of two grids' costs for each orbit.</summary>
    public static void Against(string work, double? target, string request, string baseline)
    {
        var (ours, theirs) = Report.Least(
            Rounds,
            new TimedGrid(request).SecondsPerOrbit,
            new TimedGrid(baseline).SecondsPerOrbit
        );
        Report.AtMost(work, ours / theirs, target, $"{ours * 1e6:0.0} µs against {theirs * 1e6:0.0} µs");
    }

    private void AgainstNative(string work, string request)
    {
        var grid = new TimedGrid(request);
        var (ours, native) = Report.Least(Rounds, grid.SecondsPerOrbit, () => baselines.NativeSecondsPerOrbit());
        Report.AtMost(
            work,
            ours / native,
            null,
            $"{ours * 1e6:0} µs against {native * 1e6:0.0} µs; {grid.Result.Counts.Failed} of {grid.Orbits} failed"
        );
    }
}
