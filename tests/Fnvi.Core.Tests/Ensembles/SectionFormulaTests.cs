using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Ensembles;

public class SectionFormulaTests
{
    // x = cos t and y = sin(t)/2.
    private const string Ellipse = "'system': {'potential': '(x^2 + y^2)/2'}, 'start': {'x': 1, 'py': 0.5}";

    // An ellipse with a = 1 and e = 0.6, from its apocentre.
    [Theory]
    [InlineData("symplectic", 1)]
    [InlineData("taylor", -1)]
    [InlineData("bulirsch-stoer", 1)]
    public void Ten_periods_of_a_planet_hold_ten_pericentres(string integrator, int way)
    {
        var orbit = Lab.Orbit(
            $"'system': {{'name': 'kepler'}}, 'start': {{'x': 1.6, 'py': 0.5}}, 'time': {way * 20 * Math.PI}, "
                + $"'integrator': '{integrator}', 'section': {{'formula': 'x*px + y*py'}}"
        );
        Assert.Equal(10, orbit.Result.SectionPoints);
        foreach (var (k, (t, x)) in orbit.Column(Tile.Section, "t").Zip(orbit.Column(Tile.Section, "x")).Index())
        {
            Check.Near(way * ((2 * k) + 1) * Math.PI, t, 1e-6);
            Check.Near(-0.4, x, 1e-8);
        }
    }

    // Each has the times of its crossings within the first period, in units of π.
    [Theory]
    [InlineData("'formula': 'x - 2*y'", new[] { 1.25 })]
    [InlineData("'formula': 'x - 2*y', 'direction': 'both'", new[] { 0.25, 1.25 })]
    [InlineData("'formula': 'vx^2', 'value': '1/4', 'direction': 'down'", new[] { 5.0 / 6, 11.0 / 6 })]
    [InlineData("'formula': 'abs(x)', 'value': 'sin(pi/1000)'", new[] { 0.501, 1.501 })]
    [InlineData("'formula': 'atan2(2*y, x)', 'value': 'pi/3', 'direction': 'both'", new[] { 1.0 / 3 })]
    [InlineData("'formula': 'atan2(-y, -x)', 'direction': 'both'", new[] { 1.0 })]
    [InlineData("'formula': '2*y/x', 'value': 1, 'direction': 'both'", new[] { 0.25, 1.25 })]
    [InlineData("'formula': 'x - sin(t)'", new[] { 1.25 })]
    [InlineData("'formula': 'x', 'value': 'cos(pi/500)', 'direction': 'both'", new[] { 0.002, 1.998 })]
    [InlineData("'formula': 'if(x > 0, 1, -1)', 'direction': 'both'", new double[0])]
    public void It_is_crossed_where_it_passes_its_value_and_not_where_it_jumps(string section, double[] first)
    {
        double[] expected =
        [
            .. Enumerable.Range(0, 3).SelectMany(turn => first.Select(t => (t + (2 * turn)) * Math.PI)),
        ];
        foreach (string integrator in new[] { "symplectic", "taylor" })
        {
            double[] times = Lab.Orbit(
                    $"{Ellipse}, 'time': 18.849, 'integrator': '{integrator}', 'section': {{{section}}}"
                )
                .Column(Tile.Section, "t");
            Assert.Equal(expected.Length, times.Length);
            Assert.All(expected.Zip(times), pair => Check.Near(pair.First, pair.Second, 1e-6));
        }
    }

    [Fact]
    public void A_start_that_is_on_it_but_for_rounding_is_no_crossing()
    {
        var grid = Lab.Grid(
            "'system': {'potential': '(x^2 + y^2)/2'}, 'axes': [{'variable': 'x', 'min': 0.1, 'max': 0.9, "
                + "'count': 40}], "
                + "'start': {'y': 'sqrt(1 - x^2)', 'px': 'x', 'py': 'y'}, 'time': 1, "
                + "'section': {'formula': 'x^2 + y^2', 'value': 1, 'direction': 'both'}"
        );
        Assert.Equal(0, grid.Result.SectionPoints);
    }

    [Fact]
    public void A_formula_that_the_orbit_keeps_is_warned_of() =>
        Assert.Contains(
            Lab.Orbit($"{Ellipse}, 'time': 50, 'section': {{'formula': 'x*py - y*px', 'value': 0.5}}").Result.Warnings,
            warning => warning.Contains("keeps its value")
        );

    [Theory]
    [InlineData("a - b", 2)]
    [InlineData("sin((a - b)/2)", 0)]
    public void So_is_one_that_does_not_repeat_with_an_angle(string formula, int angles) =>
        Assert.Equal(
            angles,
            Lab.Orbit(
                    $"'system': {{'name': 'double-pendulum'}}, 'start': {{'a': 1}}, 'time': 1, 'section': "
                        + $"{{'formula': '{formula}'}}"
                )
                .Result.Warnings.Count(warning => warning.Contains("one turn only"))
        );

    [Theory]
    [InlineData($"{Ellipse}, 'section': {{'formula': 'x = y'}}", "write a - b")]
    [InlineData($"{Ellipse}, 'section': {{'formula': '2*cbrt(y)'}}", "Leave the power out")]
    [InlineData($"{Ellipse}, 'section': {{'formula': '(x - 0.5)^3'}}", "Leave the power out")]
    [InlineData($"{Ellipse}, 'section': {{'formula': 'x', 'variable': 'y'}}", "either variable or formula")]
    [InlineData($"{Ellipse}, 'section': {{'formula': '2*pi'}}", "does not change")]
    [InlineData($"{Ellipse}, 'section': {{'formula': 'x + q'}}", "section.formula")]
    [InlineData($"{Ellipse}, 'section': {{'formula': 'x', 'period': 2}}", "in t has a period")]
    [InlineData("'system': {'name': 'standard-map'}, 'section': {'formula': 'x - y'}", "between two iterates")]
    public void One_that_makes_no_sense_is_refused(string request, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Message);
}
