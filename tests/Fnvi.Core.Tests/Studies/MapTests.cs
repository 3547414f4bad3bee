using Fnvi.Core.Classification;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class MapTests
{
    private const string Henon = "'system': {'map': {'x': '1 - 1.4*x^2 + y', 'y': '0.3*x'}}";

    private static string Standard(double k) =>
        "'system': {'map': {'x': 'x + y + kick', 'y': 'y + kick'}, 'definitions': {'kick': 'k*sin(x)'}, "
        + $"'parameters': {{'k': {k}}}, 'modulo': {{'x': '2*pi', 'y': '2*pi'}}}}";

    // Chirikov (1979), Phys. Rep. 52, 263: λ → ln(k/2).
    [Fact]
    public void The_standard_maps_exponent_tends_to_the_log_of_half_the_kick()
    {
        var grid = Lab.Grid(
            $"{Standard(200)}, 'time': 10000, 'indicators': ['lce', 'sali'], "
                + $"'axes': [{{'variable': 'x', 'count': 8}}, {{'variable': 'y', 'count': 8}}]"
        );
        Check.Near(Math.Log(100), grid.Column(Tile.Cells, "lce").Average(), 0.01);
        Assert.Equal(64, grid.Result.Counts.Chaotic);
        Check.Near(Math.Tau * 15 / 16, grid.Column(Tile.Cells, "x").Max(), 1e-14);
        Assert.Equal((Integrator.Iteration, null), (grid.Result.Integrator, grid.Result.MaxEnergyError));
        Assert.Empty(grid.Result.Warnings);
    }

    [Theory]
    [InlineData(0.001, true)]
    [InlineData(3.3, false)]
    public void The_standard_map_is_chaotic_beside_its_saddle_and_regular_in_its_island(double x, bool chaotic) =>
        Assert.Equal(
            chaotic ? OrbitClass.Chaotic : OrbitClass.Regular,
            Lab.Orbit($"{Standard(1)}, 'start': {{'x': {x}, 'y': 0.002}}").Result.Class
        );

    // Hénon's is from Sprott (2003), Chaos and Time-Series Analysis. The cat map's is ln((3 + √5)/2). The logistic
    // map's fixed point has the multiplier 2 − r, which at r = 2.001 would make a vector underflow in a hundred steps.
    [Theory]
    [InlineData(Henon, 0.41922, 3e-3)]
    [InlineData("'system': {'map': {'x': '2*x + y', 'y': 'x + y'}, 'modulo': {'x': 1, 'y': 1}}", 0.9624237, 1e-4)]
    [InlineData("'system': {'map': {'x': '2.001*x*(1 - x)'}}", -6.907755, 1e-3)]
    public void Known_exponents_come_out(string system, double exponent, double within)
    {
        OrbitResult result = Lab.Orbit($"{system}, 'start': {{'x': 0.2}}, 'time': 200000, 'classifyBy': 'lce'").Result;
        Check.Near(exponent, result.Indicators["lce"].Value, within);
        Assert.Equal((exponent > 0, null), (result.Class.IsChaotic(), result.Energy));
    }

    [Fact]
    public void Every_variable_is_updated_from_the_old_values_and_t_counts_from_0()
    {
        var orbit = Lab.Orbit(
            "'system': {'map': {'b': 'a + b', 'a': 'b', 'sum': 'sum + t', 'turn': 'turn - 3'}, 'modulo': {'turn': 7}}, "
                + "'start': {'b': 1, 'turn': 16}, 'time': 30"
        );
        Assert.Equal(["b", "a", "sum", "turn"], orbit.Result.End!.Keys);
        Assert.Equal([1346269, 832040, 435, 3], orbit.Result.End.Values);
        Assert.Equal([1, 2, 3, 5, 8], orbit.Column(Tile.Section, "b")[^30..^25]);
        Assert.Contains(orbit.Result.Warnings, warning => warning.Contains("too few"));
    }

    [Fact]
    public void A_variable_just_below_0_does_not_round_to_its_period() =>
        Assert.Equal(
            0,
            Lab.Orbit("'system': {'map': {'x': 'x - 1e-20'}, 'modulo': {'x': 1}}, 'time': 1").Result.End!["x"]
        );

    [Fact]
    public void The_order_of_the_keys_changes_no_bit()
    {
        string[] rules =
        [
            "'a': 'a + b'",
            "'b': 'b - 0.9*sin(a + b) - pull'",
            "'c': 'c + d'",
            "'d': 'd - sin(c + d) - pull'",
        ];
        OrbitResult Run(IEnumerable<string> map) =>
            Lab.Orbit(
                $"'system': {{'map': {{{string.Join(", ", map)}}}, "
                    + "'definitions': {'pull': '0.1*sin(a + b + c + d)'}}, "
                    + "'start': {'a': 3, 'c': 0.5}, 'time': 2000"
            ).Result;
        var (sorted, reversed) = (Run(rules), Run(rules.Reverse()));
        Assert.Equal(OrbitClass.Chaotic, sorted.Class);
        Assert.Equal((sorted.End!["a"], sorted.LyapunovTime), (reversed.End!["a"], reversed.LyapunovTime));
    }

    [Fact]
    public void An_orbit_ends_at_the_iterate_that_escapes_or_is_not_finite_and_its_neighbours_go_on()
    {
        var grid = Lab.Grid(
            "'system': {'map': {'x': 'r*x', 'y': 'sqrt(y) - 0.5*drop'}}, 'escapeRadius': 1e60, "
                + "'start': {'x': 1, 'y': 1}, "
                + "'time': 1000, 'points': [{'r': 2, 'drop': 0}, {'r': 1, 'drop': 3}, {'r': 1, 'drop': 0}]"
        );
        Assert.Equal([OrbitClass.Escaped, OrbitClass.Failed, OrbitClass.Regular], grid.Classes("lce"));
        Assert.Equal(Math.Ceiling(60 / Math.Log10(2)), grid.Column(Tile.Cells, Columns.EscapeTime)[0]);
    }

    [Theory]
    [InlineData($"{Henon}, 'energy': 1", "energy")]
    [InlineData($"{Henon}, 'step': 0.5", "step")]
    [InlineData($"{Henon}, 'time': 10.5", "time")]
    [InlineData($"{Henon}, 'time': -10", "time")]
    [InlineData($"{Henon}, 'integrator': 'taylor'", "integrator")]
    [InlineData($"{Henon}, 'indicators': ['ofli']", "indicators[0]")]
    [InlineData($"{Henon}, 'classifyBy': 'sali'", "classifyBy")]
    [InlineData($"{Henon}, 'section': {{'variable': 'x'}}", "section")]
    [InlineData($"{Henon}, 'section': {{'period': 1.5}}", "section")]
    [InlineData($"{Henon}, 'start': {{'px': 1}}", "start.px")]
    [InlineData("'system': {'name': 'standard-map'}, 'energy': 1", "energy")]
    [InlineData("'system': {'map': {'x': 'x'}, 'inside': 'x > 0'}", "system.inside")]
    [InlineData("'system': {'map': {}}", "system.map")]
    [InlineData("'system': {'map': {'t': 't'}}", "system.map")]
    [InlineData("'system': {'map': {'x': null}}", "system.map.x")]
    [InlineData("'system': {'map': {'x': 'x + y'}}", "system.map.x")]
    [InlineData("'system': {'map': {'x': 'x'}, 'modulo': {'y': 1}}", "system.modulo.y")]
    [InlineData("'system': {'map': {'x': 'x'}, 'modulo': {'x': 0}}", "system.modulo.x")]
    [InlineData("'system': {'map': {'x': 'x'}, 'modulo': {'x': 'x'}}", "system.modulo.x")]
    [InlineData("'system': {'potential': 'x^2', 'modulo': {'x': 1}}", "system.modulo")]
    [InlineData("'system': {'potential': 'x^2'}, 'integrator': 'iteration'", "integrator")]
    public void What_does_not_fit_is_refused_by_name(string request, string field) =>
        Assert.Contains(field, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Errors.Keys);
}
