using System.Text.RegularExpressions;
using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Studies;

public partial class UndecidedTests
{
    // Kepler's third law; a pendulum's 4K(k) and, going round, 2kK(k); a fast wiggle; a drift; a circle; and an orbit
    // at rest.
    [Theory]
    [InlineData("{'name': 'kepler'}, 'start': {'x': 1, 'py': 1}", 6.283185)]
    [InlineData("{'name': 'kepler'}, 'start': {'x': 1, 'py': 0.01}", 2.221608)]
    [InlineData("{'potential': '-cos(x)', 'coordinates': ['x']}, 'start': {'x': 2}", 8.349753)]
    [InlineData("{'potential': '-cos(x)', 'coordinates': ['x']}, 'start': {'px': 4}", 1.685750)]
    [InlineData("{'potential': '(x^2 + 400*y^2)/2'}, 'start': {'x': 1, 'y': 1e-4}", 6.283185)]
    [InlineData("{'potential': '2*y^2'}, 'start': {'px': 50, 'y': 0.1}, 'escapeRadius': 1e9", 3.141593)]
    [InlineData(
        "{'hamiltonian': 'pr^2/2 + pa^2/(2*r^2) - 1/r', 'coordinates': ['r', 'a']}, 'start': {'r': 1, 'pa': 1}",
        6.283185
    )]
    [InlineData("{'potential': '2*x^2 + y^4'}", 3.141593)]
    public void Periods_are_those_of_the_orbit_itself(string system, double period) =>
        Check.Near(600 / period, Lab.Orbit($"'system': {system}, 'time': 600").Result.Periods, 1);

    [Fact]
    public void Slow_orbits_among_fast_ones_are_undecided_until_the_advised_time()
    {
        const string Request =
            "'system': {'name': 'kepler'}, 'points': [{'x': 1, 'py': 1}, {'x': 1, 'py': 0.8}, {'x': 4, 'py': 0.5}, "
            + "{'x': 9, 'py': 0.3}]";
        GridResult result = Lab.Grid($"{Request}, 'time': 1000").Result;

        Assert.Equal((4, 2), (result.Counts.Regular, result.Undecided));
        Assert.Equal([0, 0.5], result.ChaoticFractionBounds!);
        GridResult longer = Lab.Grid(
            $"{Request}, 'time': {Advised().Match(Assert.Single(result.Warnings)).Groups[1]}"
        ).Result;
        Assert.Equal((0, 0), (longer.Undecided, longer.Warnings.Length));
    }

    [Fact]
    public void By_dFNVI_it_is_the_window_that_counts() =>
        Assert.True(
            Lab.Orbit(
                $"{Lab.Plane}, 'start': {{'x': 0.1, 'py': 0.1}}, 'time': 5000, 'fnvi': {{'window': [200, 300], "
                    + $"'threshold': 5}}"
            ).Result.Undecided
        );

    // The orbit along x is unstable across, at the rate λ.
    [Theory]
    [InlineData(0.003, 3000, "")]
    [InlineData(0.03, 1000, "")]
    [InlineData(0.5, 1000, ", 'integrator': 'taylor'")]
    public void An_instability_is_undecided_until_it_shows_and_then_has_its_time(double rate, double time, string more)
    {
        string request =
            $"'system': {{'potential': 'x^4/4 - ({rate}*y)^2/2 + y^4'}}, 'points': [{{'x': 1}}], 'time': {time}{more}";
        var grid = Lab.Grid(request);

        bool shows = rate * time > 25;
        Assert.Equal((shows ? 1 : 0, shows ? 0 : 1), (grid.Result.Counts.Chaotic, grid.Result.Undecided));
        Check.Relative(shows ? 1 / rate : -1, grid.Column(Tile.Cells, "lyapunovTime")[0].OrNull() ?? -1, 0.15);
    }

    [Fact]
    public void The_Lyapunov_time_of_a_long_run_is_the_inverse_of_its_exponent()
    {
        OrbitResult result = Lab.Orbit(
            $"{Lab.HenonHeiles}, 'start': {{'y': -0.25, 'px': 0.42081}}, 'classifyBy': 'lce'"
        ).Result;

        Check.Relative(1 / result.Indicators["lce"].Value!.Value, result.LyapunovTime, 0.03);
        Assert.False(result.Undecided);
    }

    [Theory]
    [InlineData(Lab.HenonHeiles + ", 'energy': 0.11", 1500)]
    [InlineData(Lab.Space + ", 'energy': 0.25", 1200)]
    [Trait("Speed", "Slow")]
    public void Under_two_per_cent_of_the_decided_cells_turn_chaotic_later(string system, double time)
    {
        string request = $"{system}, 'energySurface': true, 'sample': 600, 'seed': 5, 'classifyBy': 'sali'";
        var grid = Lab.Grid($"{request}, 'time': {time}");
        OrbitClass[] now = grid.Classes("sali");
        bool[] undecided = Undecided.Of(
            Table.Join([.. Tile.Tables(grid.Tiles, Tile.Cells)]),
            now,
            grid.Result.ScatterLimit
        );
        var regular = now.Zip(undecided, Lab.Grid($"{request}, 'time': {10 * time}").Classes("sali"))
            .Where(cell => cell.First == OrbitClass.Regular)
            .ToArray();

        Assert.Equal(grid.Result.Undecided, undecided.Count(each => each));
        Check.Between(0.05, regular.Average(cell => cell.Third == OrbitClass.Chaotic ? 1 : 0), 1);
        Check.Between(0.3, regular.Average(cell => cell.Second ? 0 : 1), 1);
        Check.Between(
            0,
            regular.Where(cell => !cell.Second).Average(cell => cell.Third == OrbitClass.Chaotic ? 1 : 0),
            0.02
        );
    }

    [Fact]
    public void Few_orbits_of_an_integrable_system_are_undecided()
    {
        GridResult result = Lab.Grid(
            "'system': {'name': 'toda'}, 'energy': 2, 'energySurface': true, 'sample': 300, 'time': 1000"
        ).Result;

        Assert.Equal(300, result.Counts.Regular);
        Check.Between(0, result.Undecided, 5);
    }

    [GeneratedRegex(@"Raise time to at least (\d+)")]
    private static partial Regex Advised();
}
