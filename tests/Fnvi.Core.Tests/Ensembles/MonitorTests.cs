using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Ensembles;

/// <summary>Events and observed formulas. In x = sin t, y = cos 2t, every answer has a closed form.</summary>
public class MonitorTests
{
    private const string Lissajous = "'system': {'potential': '(x^2 + 4*y^2)/2'}, 'start': {'px': 1, 'y': 1}";
    private const string Exits =
        "'events': [{'name': 'top', 'when': 'y > 4'}, {'name': 'left', 'when': 'x < -4'}, {'name': 'right', "
        + "'when': 'x > 4'}]";

    private static readonly string[] Methods =
    [
        "'integrator': 'symplectic'",
        "'integrator': 'taylor'",
        "'integrator': 'bulirsch-stoer'",
        "'step': 0.03",
    ];

    [Theory]
    [InlineData("x > 0.5", 30, Math.PI / 6)]
    [InlineData("x > 0.5", -30, -7 * Math.PI / 6)]
    [InlineData("x > cos(0.001) and t > 20", 30, (6.5 * Math.PI) - 0.001)]
    [InlineData("0.4999999 < x < 0.5 and vx < 0", 30, 5 * Math.PI / 6)]
    [InlineData("exp(-((x - 0.5)/1e-5)^2) > exp(-1e-8)", 30, 0.5235987744435983)]
    [InlineData("sqrt((x + 0.5)^2 + (y - 0.5)^2) < 2e-4 or t > 25", 30, 3.665088145320393)]
    [InlineData("abs(x) > 0.5 and x < 0", 30, 7 * Math.PI / 6)]
    [InlineData("1/x < 0 and t > 1", 30, Math.PI)]
    [InlineData("atan(x/y) < -1", 30, Math.PI / 4)]
    [InlineData("tan(t) < -1", 30, Math.PI / 2)]
    [InlineData("atan2(y, x) < -3 and x < -0.1", 30, 5 * Math.PI / 4)]
    [InlineData("atan2(y, x) > 3.2 or t > 25", 30, 25)]
    [InlineData("x > 0", 30, 0)]
    [InlineData("y >= 1", 30, 0)]
    public void An_event_is_found_however_brief(string condition, double time, double expected) =>
        Assert.All(Methods, method =>
        {
            OrbitResult result = Lab.Orbit(
                $"{Lissajous}, {method}, 'time': {time}, 'events': [{{'name': 'never', 'when': 'x > "
                    + $"1.0000001'}}, {{'name': 'it', 'when': '{condition}'}}]"
            ).Result;
            Assert.Equal((OrbitClass.Stopped, "it"), (result.Class, result.Event));
            Check.Near(expected, result.EndTime, 1e-7, method);
            Check.Near(Math.Sin(result.EndTime), result.End!["x"], 1e-9, method);
        });

    [Fact]
    public void The_earliest_wins_and_a_near_miss_changes_no_bit()
    {
        const string Run = $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.82}}, 'time': 1000";
        Assert.Equal(
            "sooner",
            Lab.Orbit(
                $"{Lissajous}, 'events': [{{'name': 'later', 'when': 'x > 0.500001'}}, {{'name': 'sooner', "
                    + $"'when': 'x > 0.5'}}]"
            ).Result.Event
        );
        Check.SameBits(
            Lab.Orbit(Run).Result.End!.Values,
            Lab.Orbit($"{Run}, 'events': [{{'name': 'a', 'when': 'x > 0 and x < 0'}}]").Result.End!.Values
        );
    }

    [Theory]
    [InlineData("'stopEarly': true")]
    [InlineData("'stopRegular': true, 'audit': 0")]
    public void Stopping_early_hides_no_event_and_cuts_no_observation_short(string stopping)
    {
        var grid = Lab.Grid(
            $"{Lab.Plane}, 'energy': 1, 'classifyBy': 'sali', {stopping}, 'time': 3000, 'points': [{{'x': "
                + $"0.27}}, {{'x': 0.82}}], 'events': [{{'name': 'late', 'when': 't > 2900'}}], 'observe': "
                + $"{{'clock': 't'}}"
        );
        Assert.Equal(2, grid.Result.Events!["late"]);
        Assert.All(grid.Column(Tile.Cells, "clockMean"), mean => Check.Near(1450, mean, 1e-7));
    }

    [Theory]
    [InlineData("x", -1, 1, 0)]
    [InlineData("x^2 + y", 0, 1, 0.5)]
    [InlineData("abs(x - 2)", 1, 3, 2)]
    [InlineData("sqrt(x^2 + vx^2)", 1, 1, 1)]
    [InlineData("max(x, 0)^2", 0, 1, 0.25)]
    [InlineData("1/(1.01 + x)", 1 / 2.01, 100, 7.053456158585983)]
    [InlineData("if(x > 0.5, 1, 0)", 0, 1, 1.0 / 3)]
    [InlineData("if(vx > 0, 3, -1)", -1, 3, 1)]
    [InlineData("atan2(x, vx)", -Math.PI, Math.PI, 0)]
    [InlineData("abs(atan2(x, vx))", 0, Math.PI, Math.PI / 2)]
    [InlineData("3", 3, 3, 3)]
    public void An_observed_formula_has_its_extrema_between_the_steps(
        string formula,
        double min,
        double max,
        double mean
    ) =>
        Assert.All(
            Methods[..2]
                .SelectMany(method =>
                    new[] { $"{method}, 'time': {4 * Math.PI}", $"{method}, 'time': {-4 * Math.PI}" }
                ),
            run =>
            {
                ObservedValues seen = Lab.Orbit(
                    $"{Lissajous}, {run}, 'observe': {{'f': '{formula}'}}"
                ).Result.Observed!["f"];
                double within = max * (run.Contains("taylor") ? 1e-9 : 1e-5);
                Check.Near(min, seen.Min, within, run);
                Check.Near(max, seen.Max, within, run);
                Check.Near(mean, seen.Mean, within, run);
            }
        );

    [Fact]
    public void An_observation_ends_with_its_orbit() => Assert.All(Methods, method =>
        {
            var seen = Lab.Orbit(
                $"{Lissajous}, {method}, 'events': [{{'name': 'a', 'when': 't > 20 and x < 0.5'}}], 'observe': "
                    + $"{{'f': 'x', 'g': 'log(x + 0.5)'}}"
            ).Result.Observed!;
            double end = (6 + (5.0 / 6)) * Math.PI;
            Check.Near((1 - Math.Cos(end)) / end, seen["f"].Mean, 1e-7, method);
            Check.Near(0.5, seen["f"].End, 1e-9, method);
            Check.Near(-1, seen["f"].Min, 1e-6, method);
            Assert.Null(seen["g"].Mean);
        });

    [Fact]
    public void A_singular_point_of_an_observed_formula_does_not_harm_the_orbit()
    {
        OrbitResult result = Lab.Orbit(
            "'system': {'potential': '(x^2 + y^2 + z^2)/2'}, 'start': {'x': 1}, 'time': 100, "
                + "'observe': {'phi': 'atan2(y, x)', 'off': 'sqrt(y^2 + z^2)', 'slope': 'atan(x/vx)'}"
        ).Result;
        Check.Near(Math.Cos(100), result.End!["x"], 1e-10);
        Check.Near(Math.PI / 2, result.Observed!["slope"].Max, 1e-7);
    }

    // By the potential's threefold symmetry.
    [Fact]
    public void Each_exit_of_Henon_Heiles_takes_a_third_of_the_unit_disc()
    {
        GridResult result = Lab.Grid(
            $"{Lab.HenonHeiles}, 'energy': 0.25, 'direction': {{'x': '-y', 'y': 'x'}}, 'start': {{'x': "
                + $"'sqrt(s)*cos(a)', 'y': 'sqrt(s)*sin(a)'}}, 'time': 1000, {Exits}, 'sample': 20000, 'axes': "
                + $"[{{'variable': 's', 'min': 0, 'max': 1}}, {{'variable': 'a', 'min': 0, 'max': '2*pi'}}]"
        ).Result;
        Assert.All(result.Events!.Values, count => Check.Near(1.0 / 3, count / 20000.0, 0.012));
    }

    [Theory]
    [InlineData("{'name': 'restricted-three-body', 'parameters': {'mu': 0.5}, 'rotation': 0}", 0.5001)]
    [InlineData("{'potential': '-1/(sqrt(x^2 + y^2) - 0.2)'}", 0.20002)]
    public void An_orbit_that_hits_a_pole_is_given_the_events_to_paste(string system, double end)
    {
        string fall = $"'system': {system}, 'start': {{'x': 0.8}}, 'time': 5";
        string advice = Assert.Single(Lab.Orbit(fall).Result.Warnings, warning => warning.Contains("events"));
        OrbitResult result = Lab.Orbit($"{fall}, {advice[advice.IndexOf('"')..(advice.LastIndexOf(']') + 1)]}").Result;
        Assert.Equal(OrbitClass.Stopped, result.Class);
        Check.Near(end, result.End!["x"], 1e-12);
    }

    [Theory]
    [InlineData("'system': {'name': 'kepler'}, 'start': {'x': 1, 'py': 0.1}")]
    [InlineData(
        "'system': {'hamiltonian': '(px^2*(2 + sin(t)) + py^2)/2 + x^2 + y^2'}, 'start': {'x': 0.5, 'px': 5, 'y': 1}"
    )]
    public void Passing_a_pole_of_an_observed_formula_keeps_the_orbit(string request)
    {
        var plain = Lab.Orbit($"{request}, 'time': 10").Result.End!;
        var watched = Lab.Orbit($"{request}, 'time': 10, 'observe': {{'slope': 'y/x'}}").Result.End!;
        Assert.All(plain, entry => Check.Near(entry.Value, watched[entry.Key], 1e-7));
    }

    // From all round a planet that is not at the origin, faster than the escape speed. Launched level, an orbit curves
    // away from the ground. Backward in time, one that rises came out of it.
    [Theory]
    [InlineData("<", 0.3, 1, "")]
    [InlineData("<=", 0.3, 1, ", 'integrator': 'taylor'")]
    [InlineData("<", Math.PI / 2, 1, "")]
    [InlineData("<=", 2.5, 1, "")]
    [InlineData("<", 0.3, -1, "")]
    public void A_start_on_a_surface_goes_the_way_that_it_heads(string sign, double zenith, int direction, string more)
    {
        static string Point(double at, double heading) =>
            $"{{'x': {3 + (0.7 * Math.Cos(at)):R}, 'y': {0.7 * Math.Sin(at):R}, 'px': {4 * Math.Cos(heading):R}, "
            + $"'py': {4 * Math.Sin(heading):R}}}";
        var counts = Lab.Grid(
            $"'system': {{'potential': '-1/sqrt((x - 3)^2 + y^2)'}}, 'escapeRadius': 50, 'time': "
                + $"{40 * direction}{more}, "
                + $"'events': [{{'name': 'ground', 'when': 'sqrt((x - 3)^2 + y^2) {sign} 0.7'}}], "
                + $"'points': "
                + $"[{string.Join(", ", Enumerable.Range(0, 20).Select(i => Point(0.31 * i, (0.31 * i) + zenith)))}]"
        ).Result.Counts;

        Assert.Equal(direction * Math.Cos(zenith) > -1e-9 ? (20, 0) : (0, 20), (counts.Escaped, counts.Stopped));
    }
}
