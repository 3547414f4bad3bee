using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Dynamics;

/// <summary>How bodies are given and reported. The values from REBOUND are those of its version 5.0.1.</summary>
public class BodyTests
{
    private const string Planet = "{'name': 'b', 'mass': 1e-3, 'a': 1}";

    /// <summary>A system of a star and some more bodies.</summary>
    public static string Around(string bodies, string rest = "") =>
        $"'system': {{'bodies': [{{'name': 's', 'mass': 1}}, {bodies}]{rest}}}";

    [Theory]
    [InlineData("'a': 1, 'e': 0, 'inc': 0, 'l': 2")]
    [InlineData("'a': 1, 'e': 1e-9, 'l': 3")]
    [InlineData("'a': 1, 'e': 0.3, 'inc': 3.141592653589793, 'omega': 1, 'M': 2")]
    [InlineData("'a': 2, 'e': 0.1, 'inc': 1e-9, 'Omega': 2, 'omega': 1, 'f': 3")]
    [InlineData("'a': -2, 'e': 1.5, 'inc': 2, 'Omega': 2, 'omega': 1, 'M': -3")]
    [InlineData("'period': 7, 'e': 0.999999, 'inc': 2.5, 'Omega': 1, 'pomega': 4, 'l': 1")]
    public void Elements_come_back_as_they_went_in(string elements)
    {
        foreach (string kind in new[] { "jacobi", "heliocentric" })
        {
            var start = StartOf(
                Around(
                    $"{{'name': 'b', 'mass': 1e-3, 'a': 0.4}}, {{'name': 'c', 'mass': 1e-4, {elements}}}",
                    $", 'elements': '{kind}'"
                )
            );
            Assert.All(Lab.Read<Dictionary<string, double>>(elements), given =>
                Check.Near(given.Value, start[$"{given.Key}_c"], 1e-13, given.Key)
            );
        }
    }

    [Theory]
    [InlineData(
        "'a': -2, 'e': 1.5, 'inc': 2, 'Omega': 2, 'omega': 1, 'M': -3",
        -4.404954813705604,
        -6.513724651257187,
        0.41539204489937054
    )]
    [InlineData(
        "'a': 3, 'e': 0.4, 'inc': 2.5, 'Omega': 1, 'pomega': 4, 'l': 1",
        2.469800528640839,
        0.1886739036585933,
        0.24877394691469226
    )]
    public void A_hyperbola_and_a_retrograde_orbit_begin_where_REBOUND_puts_them(
        string elements,
        double x,
        double z,
        double vx
    )
    {
        var start = StartOf(Around($"{{'name': 'b', 'mass': 1e-3, {elements}}}"));
        Check.Near(x, start["x_b"], 1e-12);
        Check.Near(z, start["z_b"], 1e-12);
        Check.Near(vx, start["vx_b"], 1e-12);
    }

    [Fact]
    public void Coordinates_in_any_frame_are_moved_to_the_centre_of_mass()
    {
        var start = StartOf(
            "'system': {'bodies': [{'name': 's', 'mass': 3, 'x': 100, 'vy': 5}, {'name': 'b', 'mass': 1, "
                + "'x': 104, 'vy': 6}]}"
        );
        Check.Near(3, start["x_b"], 1e-13);
        Check.Near(-0.25, start["vy_s"], 1e-13);
        Check.Near(4, start["a_b"], 1e-12);
    }

    [Fact]
    public void A_start_stands_for_a_bodys_own_element_and_mass()
    {
        var start = StartOf($"{Around(Planet)}, 'start': {{'period_b': 3.141592653589793, 'mass_b': 3}}");
        Check.Near(1, start["a_b"], 1e-14);
        Check.Near(0.25, start["x_b"], 1e-14);
    }

    [Theory]
    [InlineData("{'name': 'b', 'mass': -1, 'a': 1}", "system.bodies[1].mass: A mass cannot be negative")]
    [InlineData("{'name': 'b', 'a': 1, 'e': 1.2}", "system.bodies[1].e: With e above 1")]
    [InlineData("{'name': 'b', 'a': 1, 'e': 1}", "system.bodies[1].e: A parabola")]
    [InlineData("{'name': 'b', 'a': 1, 'period': 2}", "system.bodies[1].period: Give either a or period")]
    [InlineData("{'name': 'b', 'a': 1, 'vx': 2}", "system.bodies[1].a: Give either elements or coordinates")]
    [InlineData("{'name': 'b', 'a': 1, 'radius': -2}", "system.bodies[1].radius: A radius")]
    [InlineData("{'name': 'b'}", "system.bodies[1].a: Give a or period")]
    [InlineData(Planet + ", {'name': 'c', 'x': 1}", "system.bodies[2]: c and b are at one place")]
    [InlineData(Planet + ", {'name': 'b', 'a': 2}", "system.bodies[2].name: Two bodies are called b")]
    public void A_body_that_cannot_be_is_refused_by_name(string bodies, string cause) =>
        AssertRefused(Around(bodies), cause);

    [Theory]
    [InlineData("'system': {'bodies': [{'name': 's'}, " + Planet + "]}", "system.bodies[0].mass: The first body needs")]
    [InlineData(
        "'system': {'name': 'outer-solar-system', 'parameters': {'mass_sun': -1}}",
        "system.parameters.mass_sun"
    )]
    [InlineData(
        "'system': {'name': 'outer-solar-system'}, 'start': {'mass_pluto': 1}",
        "start.mass_pluto: There is no such body"
    )]
    [InlineData("'system': {'name': 'outer-solar-system'}, 'energy': -1", "energy: This has no meaning")]
    [InlineData(
        "'system': {'name': 'outer-solar-system', 'potential': 'distance(sun, pluto)'}",
        "takes two of the bodies"
    )]
    [InlineData("'system': {'name': 'outer-solar-system', 'potential': 'e_saturn'}", "depends on a velocity")]
    [InlineData("'system': {'name': 'kepler'}, 'integrator': 'wisdom-holman'", "integrator: It is for system.bodies")]
    public void A_field_that_does_not_suit_is_refused(string request, string cause) => AssertRefused(request, cause);

    [Fact]
    public void Eleven_bodies_are_the_most() =>
        AssertRefused(
            Around(string.Join(", ", Enumerable.Range(1, 11).Select(i => $"{{'name': 'p{i}', 'a': {i}}}"))),
            "from 2 to 11 bodies"
        );

    [Fact]
    public void A_small_m_is_taken_for_the_mass_and_not_the_mean_anomaly() =>
        Assert.StartsWith("Did you mean 'mass'?", Spelling.Suggest("m", ["name", "mass", "M"]));

    [Fact]
    public void A_cell_that_cannot_be_is_forbidden_and_the_rest_go_on()
    {
        var grid = Lab.Grid(
            $"{Around(Planet)}, 'time': 10, 'points': [{{'e_b': 0.5, 'mass_b': 0}}, {{'e_b': 1.5, 'mass_b': 0}}, "
                + "{'e_b': 0.5, 'mass_b': -1}, {'e_b': -0.1, 'mass_b': 0}, {'e_b': 0.5, 'mass_b': 1}]"
        );
        Assert.Equal(
            [OrbitClass.Regular, OrbitClass.Forbidden, OrbitClass.Forbidden, OrbitClass.Forbidden, OrbitClass.Regular],
            grid.Classes("sali")
        );
        Check.Near(0.25, grid.Column(Tile.Cells, "x_b")[4], 1e-15);
    }

    // The mean motions of Simon and others (1994), A&A 282, 663, in radians a year.
    [Fact]
    [Trait("Speed", "Slow")]
    public void The_giant_planets_have_their_mean_motions()
    {
        var result = Lab.Orbit(
            "'system': {'name': 'outer-solar-system'}, 'time': '30 kyr', 'indicators': ['frequencies']"
        ).Result;
        Assert.All(new[] { 0.5296910, 0.2132991, 0.0747816, 0.0381330 }.Index(), each =>
            Check.Relative(each.Item, result.Indicators[$"frequency{each.Index + 1}"].Value, 1e-3)
        );
    }

    private static Dictionary<string, double> StartOf(string request) =>
        Lab.Orbit($"{request}, 'time': 1e-3, 'integrator': 'taylor'").Result.Start;

    private static void AssertRefused(string request, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Message);
}
