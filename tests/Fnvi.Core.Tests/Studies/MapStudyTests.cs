using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Tests.Studies;

/// <summary>What is done with a flow, done with a map.</summary>
public class MapStudyTests
{
    private const string Logistic = "'system': {'map': {'x': 'r*x*(1 - x)'}, 'parameters': {'r': 3.2}}";

    private static string Standard(double k) => $"'system': {{'name': 'standard-map', 'parameters': {{'k': {k}}}}}";

    private static string Torus(int side) =>
        $"'axes': [{{'variable': 'x', 'count': {side}}}, {{'variable': 'y', 'count': {side}}}]";

    // Hénon's are from Sprott (2003). The other map stretches by 10⁶, and its exponents are the logarithms of the
    // eigenvalues.
    [Theory]
    [InlineData("{'map': {'x': '1 - 1.4*x^2 + y', 'y': '0.3*x'}}", 0.41922, -1.62319)]
    [InlineData(
        "{'map': {'x': '1000001*x + y', 'y': '1000000*x + y'}, 'modulo': {'x': 1, 'y': 1}}",
        13.81551,
        -13.81551
    )]
    public void The_second_exponent_is_not_swamped_by_the_first(string system, double first, double second)
    {
        var found = Lab.Orbit(
            $"'system': {system}, 'start': {{'x': 0.21}}, 'time': 200000, 'indicators': ['lyapunov']"
        ).Result.Indicators;
        Check.Near(first, found["lyapunov1"].Value, 4e-3);
        Check.Near(second, found["lyapunov2"].Value, 4e-3);
    }

    // McMillan's map is integrable, and SALI falls as t⁻² on its curves: far below the threshold in so long a run.
    [Fact]
    public void A_power_law_is_no_chaos()
    {
        OrbitResult orbit = Lab.Orbit(
            "'system': {'map': {'x': 'y', 'y': '1.6*y/(1 + y^2) - x'}}, 'start': {'x': 1}, 'time': 1000000"
        ).Result;
        Check.Between(0, orbit.Indicators["sali"].Value, 1e-8);
        Assert.Equal((OrbitClass.Regular, false), (orbit.Class, orbit.Undecided));
    }

    [Fact]
    public void Strong_chaos_shows_within_a_few_hundred_iterations() =>
        Assert.Equal(25, Lab.Grid($"{Standard(20)}, 'time': 150, {Torus(5)}").Result.Counts.Chaotic);

    // The orbits of so weak a kick take thousands of iterations to go round once.
    [Fact]
    public void A_map_near_the_identity_needs_a_longer_run() =>
        Assert.True(Lab.Orbit($"{Standard(1e-6)}, 'start': {{'x': 0.4}}, 'time': 10000").Result.Undecided);

    [Fact]
    public void A_map_that_loses_volume_is_classified_by_its_exponent_and_says_so()
    {
        var grid = Lab.Grid(
            $"{Logistic}, 'start': {{'x': 0.3}}, 'time': 2000, 'indicators': ['megno'], "
                + "'points': [{'r': 2}, {'r': 3.83}, {'r': 4}, {'r': 5}]"
        );
        Assert.Equal(
            [OrbitClass.Regular, OrbitClass.Regular, OrbitClass.Chaotic, OrbitClass.Escaped],
            grid.Classes("lce")
        );
        Assert.Equal(("lce", 0), (grid.Result.ClassifyBy, grid.Result.Undecided));
        Assert.Contains("does not keep volume", Assert.Single(grid.Result.Warnings));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_indicators_agree_and_regular_cells_stop_early()
    {
        var all = Lab.Grid(
            $"{Standard(1)}, 'time': 5000, 'audit': 0, {Torus(12)}, 'indicators': "
                + "['sali', 'lce', 'fli', 'rli', 'gali', 'megno', 'birkhoff', 'frequencies', 'psod']"
        );
        Assert.All(all.Result.Agreements!, pair => Check.Between(0.85, pair.Share, 1, $"{pair}"));
        var early = Lab.Grid($"{Standard(1)}, 'time': 5000, 'stopRegular': true, {Torus(12)}");
        Assert.Equal(all.Classes("sali"), early.Classes("sali"));
        Check.Between(0, early.Column(Tile.Cells, Columns.EndTime).Average(), 2500);
    }

    // Beside the elliptic point of the standard map, 2 cos ω = 2 − k.
    [Theory]
    [InlineData(0, "'y': 0.618", 1e3, 0.618, Math.Tau * 0.382, null)]
    [InlineData(0, "'y': 0.618", 3e5, 0.618, Math.Tau * 0.382, null)]
    [InlineData(0.7, "'x': 0.500001", 1e4, 0, 0.8632118900695, null)]
    [InlineData(1, "'x': 0.13, 'y': 0.26", 1.9e5, 1.0 / 3, Math.Tau / 3, "(3,-1)")]
    public void Rotation_numbers_are_in_turns_and_frequencies_in_radians(
        double k,
        string start,
        double time,
        double turns,
        double radians,
        string? resonance
    )
    {
        OrbitResult orbit = Lab.Orbit(
            $"{Standard(k)}, 'start': {{{start}}}, 'time': {time}, 'indicators': ['frequencies']"
        ).Result;
        Check.Near(turns, orbit.Indicators["rotationNumber1"].Value, 1e-9);
        Check.Near(radians, orbit.Indicators["frequency1"].Value, 1e-7);
        Assert.Equal(resonance, orbit.Resonance);
    }

    [Fact]
    public void An_event_ends_an_orbit_at_its_iterate_and_a_formula_is_observed_until_then()
    {
        OrbitResult orbit = Lab.Orbit(
            "'system': {'map': {'x': 'x + 3'}, 'modulo': {'x': 10}}, 'start': {'x': -9}, 'time': 500, "
                + "'events': [{'name': 'low', 'when': 'x < 0.5 and t > 5'}], 'observe': {'u': 'x'}"
        ).Result;

        // 1, then 4 7 0 3 6 9 2 5 8 1 4 7 0.
        Assert.Equal(("low", 13.0), (orbit.Event, orbit.EndTime));
        Assert.Equal(new(0, 9, 56.0 / 13, 0), orbit.Observed!["u"]);
    }

    // From the tutorial of pynamicalsys (Sales and others 2025).
    [Fact]
    public void An_unstable_orbit_of_the_standard_map_is_closed()
    {
        PeriodicOrbitResult orbit = Lab.Periodic(
            $"{Standard(1.5)}, 'start': {{'x': 0.2, 'y': 0.4}}, 'period': 2"
        ).Result;
        Check.Near(0.19397649, orbit.Start["x"], 1e-8);
        Check.Near(4.09176343, orbit.Multipliers[0][0], 1e-7);
        Assert.Equal((2, 2, null), (orbit.Crossings, orbit.Multipliers.Length, orbit.Energy));
    }

    // The last map is the delayed logistic one, whose complex pair leaves the unit circle at r = 2.
    [Theory]
    [InlineData(
        "'system': {'name': 'standard-map'}, 'start': {'x': 0.45, 'y': 0.02}",
        "k",
        5,
        1,
        4,
        BifurcationKind.PeriodDoubling
    )]
    [InlineData(
        Logistic + ", 'start': {'x': 0.5}, 'period': 2",
        "r",
        3.5,
        2,
        3.449489742783178,
        BifurcationKind.PeriodDoubling
    )]
    [InlineData(
        "'system': {'map': {'y': 'x', 'x': 'r*x*(1 - y)'}, 'parameters': {'r': 1.8}}, 'start': {'x': 0.45, 'y': 0.45}",
        "r",
        2.2,
        1,
        2,
        BifurcationKind.Complex
    )]
    internal void A_family_loses_its_stability_where_it_should(
        string guess,
        string variable,
        double to,
        double period,
        double at,
        BifurcationKind kind
    )
    {
        PeriodicOrbitResult orbit = Lab.Periodic($"{guess}, 'family': {{'variable': '{variable}', 'to': {to}}}").Result;
        Assert.Equal((period, true, kind), (orbit.Period, orbit.Stable, Assert.Single(orbit.Bifurcations!).Kind));
        Check.Near(at, orbit.Bifurcations![0].Value, 1e-7);
    }

    [Fact]
    public void Islands_are_found_across_the_edges_of_the_torus()
    {
        var islands = Lab.Grid($"{Standard(1)}, 'time': 3000, 'islands': true, {Torus(32)}").Result.Islands!;
        Assert.Equal([1, 2, 2], islands.Take(3).Select(island => island.Period));
        Check.Near(0.5, islands[0].Start!["x"], 1e-12);
        Assert.Equal(0, islands[0].Start!["y"]);
        PeriodicOrbitResult centre = Lab.Periodic(
            $"{Standard(1)}, 'start': {{'x': 0.95, 'y': 0.5}}, 'centre': true"
        ).Result;
        Assert.Equal((2, 0), (centre.Period, centre.Start["x"]));
    }
}
