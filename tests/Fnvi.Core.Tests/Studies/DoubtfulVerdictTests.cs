using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Cases in which a plausible answer would be wrong: each must be right, or say why it may not be.</summary>
public class DoubtfulVerdictTests
{
    [Theory]
    [InlineData(-10)]
    [InlineData(-40)]
    public void An_orbit_from_a_flat_region_meets_the_potential(double x)
    {
        // It is turned back by a hill that is higher than its energy, and leaves as fast as it came.
        var result = Lab.Orbit(
            $"'system': {{'potential': 'exp(-x^2 - y^2)'}}, 'start': {{'x': {x}, 'px': 0.25}}, 'time': 500"
        ).Result;
        Check.Near(-0.25, result.End!["px"], 1e-9);
        Assert.Contains(result.Warnings, warning => warning.StartsWith("No oscillation", StringComparison.Ordinal));
    }

    [Fact]
    public void A_confined_orbit_from_near_the_origin_does_not_escape()
    {
        var result = Lab.Orbit(
            "'system': {'potential': 'x^4/4 - x^2/2 + y^2/2'}, 'start': {'x': 0.001}, 'time': 500"
        ).Result;
        Assert.Equal((null, 500), (result.EscapeTime, result.EndTime));
    }

    [Fact]
    public void Distant_adaptive_samples_lose_neither_exponents_nor_crossings()
    {
        const string Request =
            $"{Lab.Plane}, 'energy': 7.2, 'start': {{'x': 0.82}}, 'indicators': ['lyapunov'], 'integrator': "
            + "'bulirsch-stoer'";
        Check.Near(
            0,
            Lab.Orbit($"{Request}, 'time': 2000, 'step': 2")
                .Result.Indicators.Values.Sum(exponent => exponent.Value!.Value),
            1e-7
        );
        Assert.Equal(
            Lab.Orbit($"{Request}, 'time': 20").Result.SectionPoints,
            Lab.Orbit($"{Request}, 'time': 20, 'step': 4").Result.SectionPoints
        );
    }

    [Theory]
    [InlineData("'system': {'potential': '1e4*(x^2 + 2*y^2 + x^4)/2'}, 'start': {'x': 1, 'y': 1}", "default time")]
    [InlineData(
        "'system': {'potential': '5*exp(-(x - 20)^2*400)'}, 'start': {'px': 1}, 'step': 7, 'time': 40",
        "leapt over"
    )]
    [InlineData("'system': {'potential': '1e9 + x^4 + y^4'}, 'start': {'x': 1, 'py': 1}, 'step': 0.3", "energy error")]
    [InlineData(
        "'system': {'potential': 'abs(x) + abs(x - y) + y^2'}, 'start': {'x': 1}, 'step': 0.01, 'time': 10",
        "The force jumps"
    )]
    [InlineData("'system': {'name': 'oscillators-2d', 'rotation': 0.1}, 'energy': 1", "does not carry over")]
    [InlineData($"{Lab.HenonHeiles}, 'energy': 0.1, 'indicators': ['dfnvi']", "does not carry over")]
    public void A_verdict_that_may_be_wrong_comes_with_a_warning(string request, string warning) =>
        Assert.Contains(Lab.Orbit(request).Result.Warnings, given => given.Contains(warning));

    [Theory]
    [InlineData(
        "'system': {'potential': '1e6*(x^2 + y^2 + y^4)'}, 'start': {'x': 1, 'y': 1}, 'indicators': ['lce'], 'time': 1"
    )]
    [InlineData("'system': {'name': 'fpu-beta'}, 'start': {'q1': 0.1}, 'indicators': ['gali8'], 'time': 1e5")]
    [InlineData(
        "'system': {'potential': 'x^4 + y^4'}, 'start': {'x': 1, 'py': 1}, 'deviationVectors': 'axes', 'time': 1e5"
    )]
    [InlineData(
        "'system': {'name': 'kepler'}, 'start': {'x': 1e-4}, 'energy': -0.5, 'indicators': ['sali', 'fli', 'lce', "
            + "'megno', 'rli'], 'time': 1e4"
    )]
    [Trait("Speed", "Slow")]
    public void Neither_units_nor_a_power_of_t_pass_for_chaos(string request) =>
        Assert.All(Lab.Orbit(request).Result.Indicators, pair =>
            Assert.True(pair.Value.Class == OrbitClass.Regular, $"{pair}")
        );

    // A radian takes τ = 1/1024. A vector then starts out 1/τ too short in δp, and may grow as (t/τ)³.
    [Fact]
    public void The_exponents_threshold_allows_for_the_units() =>
        Check.Near(
            4 * Math.Log(1024),
            Lab.Orbit(
                "'system': {'potential': '1024^2*(x^2 + y^2 + y^4)/2'}, 'start': {'x': 1}, "
                    + "'indicators': ['lce'], 'time': 1"
            ).Result.Threshold,
            1e-12
        );

    [Fact]
    public void A_smooth_power_of_abs_brings_none() =>
        Assert.Empty(
            Lab.Orbit(
                "'system': {'potential': 'abs(x)^7 + abs(y)*y^6 + x^2 + y^2'}, 'start': {'x': 0.3, 'py': 0.3}"
            ).Result.Warnings
        );

    [Fact]
    public void RLI_has_a_verdict_where_its_usual_shift_would_round_away()
    {
        var result = Lab.Orbit(
            "'system': {'potential': 'x^2 + y^2'}, 'start': {'x': 1e5}, 'indicators': ['rli'], 'time': 10"
        ).Result;
        Assert.Equal((OrbitClass.Regular, null), (result.Class, result.Reason));
    }

    [Fact]
    public void A_cell_where_the_potential_is_undefined_fails_and_is_not_forbidden()
    {
        var grid = Lab.Grid(
            "'system': {'potential': 'x^2 + y^2 + (x + 1)^k'}, 'energy': 9, 'time': 0.1, 'points': [{'x': -2, "
                + "'k': 4}, {'x': 9, 'k': 4}]"
        );
        Assert.Equal((1, 1), (grid.Result.Counts.Failed, grid.Result.Counts.Forbidden));
        Assert.Equal(["not finite"], grid.Result.Failures.Keys);
        Assert.All(grid.Column(Tile.Cells, "sali"), sali => Assert.True(double.IsNaN(sali)));
    }

    [Theory]
    [InlineData("frequencies", 0.0004, true)]
    [InlineData("birkhoff", 0.0004, true)]
    [InlineData("frequencies", 0.3, false)]
    [InlineData("sali", 0.0004, false)]
    public void A_slow_coordinate_is_warned_of_where_it_can_pass_for_chaos(
        string indicator,
        double stiffness,
        bool warned
    ) =>
        Assert.Equal(
            warned,
            Lab.Orbit(
                    $"'system': {{'potential': '({stiffness}*x^2 + y^2 + y^4)/2'}}, 'start': {{'x': 1, 'y': 1}}, "
                        + $"'indicators': ['{indicator}']"
                )
                .Result.Warnings.Any(warning => warning.Contains("much slower"))
        );

    // Above the escape energy all of these leave, some after many periods.
    [Fact]
    public void Orbits_that_oscillate_before_they_leave_do_not_carry_the_radius_with_them()
    {
        var result = Lab.Grid(
            "'system': {'potential': '(x^2 + y^2)/2 + x^2*y - y^3/3'}, 'energy': 0.2, 'solveFor': 'px', 'axes': "
                + "[{'variable': 'y', 'min': -0.4, 'max': 0.6, 'count': 6}, {'variable': 'py', 'min': -0.4, "
                + "'max': 0.4, "
                + "'count': 6}]"
        ).Result;
        Assert.Equal(36, result.Counts.Escaped);
        Check.Between(5, result.Period, 8);
    }

    // By SciPy, the five from pz = 2.1 up leave for good.
    [Fact]
    public void One_long_excursion_hides_no_escape() =>
        Assert.Equal(
            5,
            Lab.Grid(
                "'system': {'name': 'sitnikov', 'parameters': {'e': 0.3}}, 'time': 3000, 'axes': "
                    + "[{'variable': 'pz', 'min': 1, 'max': 3, 'count': 10}]"
            ).Result.Counts.Escaped
        );

    // It goes round in K(m = 1/4), either way in time.
    [Theory]
    [InlineData(100)]
    [InlineData(-100)]
    public void A_whirling_pendulum_has_its_period(double time) =>
        Check.Relative(
            1.685750354812596,
            Lab.Orbit(
                $"'system': {{'potential': '-cos(x)', 'coordinates': ['x']}}, 'start': {{'px': 4}}, 'time': {time}"
            ).Result.Period,
            1e-3
        );

    [Fact]
    public void Cells_far_slower_than_the_rest_are_warned_of() =>
        Assert.Contains(
            Lab.Grid(
                "'system': {'potential': '(x^4 + 2*y^4)/4'}, 'points': [{'x': 0.001}, {'x': 1}, {'x': 2}, {'x': "
                    + "3}, {'x': 4}]"
            ).Result.Warnings,
            warning => warning.StartsWith("1 orbit is classed regular but undecided", StringComparison.Ordinal)
        );

    [Fact]
    public void An_azimuth_that_is_not_declared_takes_no_ellipse_away()
    {
        var result = Lab.Grid(
            "'system': {'hamiltonian': 'pr^2/2 + pphi^2/(2*r^2) - 1/r', 'coordinates': ['r', 'phi']}, 'start': "
                + "{'r': 1}, 'time': 3000, 'axes': [{'variable': 'pphi', 'min': 0.7, 'max': 1.1, 'count': 4}]"
        ).Result;
        Assert.Equal(4, result.Counts.Regular);
        Assert.Contains(result.Warnings, warning => warning.Contains("system.angles"));
    }

    [Fact]
    public void A_weak_trap_beyond_a_lattice_lets_nothing_escape() =>
        Assert.Equal(
            0,
            Lab.Grid(
                "'system': {'potential': '-cos(x) + 1e-8*x^2', 'coordinates': ['x']}, 'axes': "
                    + "[{'variable': 'px', 'min': 0, 'max': 4, 'count': 4}]"
            ).Result.Counts.Escaped
        );

    // The five with a positive energy dissociate.
    [Fact]
    public void Orbits_that_are_still_on_their_way_out_are_counted_in_a_warning() =>
        Assert.Contains(
            Lab.Grid(
                "'system': {'potential': '4*(x^-12 - x^-6)', 'coordinates': ['x']}, 'start': {'x': 1.1225}, "
                    + "'time': 300, 'audit': 10, "
                    + "'axes': [{'variable': 'energy', 'min': -0.5, 'max': 0.5, 'count': 10}]"
            ).Result.Warnings,
            warning => warning.StartsWith("5 orbits are unbound", StringComparison.Ordinal)
        );

    // x = 0.2 cosh t and y = 0.2 sin t.
    [Fact]
    public void A_runaway_beside_an_oscillation_is_no_swing()
    {
        var result = Lab.Orbit("'system': {'potential': '(y^2 - x^2)/2'}, 'start': {'x': 0.2, 'py': 0.2}").Result;
        Check.Near(Math.Acosh(500), result.EscapeTime, 1e-5);
    }

    [Fact]
    public void A_channel_that_narrows_for_ever_is_open() =>
        Assert.Equal(
            OrbitClass.Escaped,
            Lab.Orbit(
                "'system': {'potential': 'x^2*y^2 - x^2 - y^2'}, 'start': {'px': 0.5, 'py': 0.1}, 'time': 7"
            ).Result.Class
        );

    [Fact]
    public void One_degree_of_freedom_is_regular_also_on_its_separatrix() =>
        Assert.Equal(
            OrbitClass.Regular,
            Lab.Orbit(
                "'system': {'potential': '-cos(x)', 'coordinates': ['x'], 'angles': ['x']}, 'start': {'x': 0.2}, "
                    + "'energy': 1, 'indicators': ['birkhoff'], 'time': 50"
            ).Result.Class
        );

    // An orbit that is lost at the mass comes out a million million times faster, and must not set the job's step.
    [Theory]
    [InlineData("")]
    [InlineData(", {'x': 1, 'py': 1}")]
    public void A_fall_onto_a_mass_leaves_the_job_its_size(string more)
    {
        var grid = GridResolver.Resolve(
            Lab.Read<GridRequest>(
                $"'system': {{'name': 'kepler'}}, 'time': 1000, 'points': [{{'x': 0.6, 'y': 0.8}}, {{'x': 0.3, 'y': "
                    + $"0.5}}{more}]"
            )
        );

        Check.Between(1, grid.Work(grid.Plan(1, _ => { })), 1e8);
        Assert.Equal(
            (0, more == "" ? 0 : 1),
            Lab.Grid(grid).Result.Counts is var counts ? (counts.Chaotic, counts.Regular) : default
        );
    }
}
