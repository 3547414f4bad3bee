using Fnvi.Core.Classification;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies;
using static Fnvi.Core.Tests.Dynamics.BodyTests;

namespace Fnvi.Core.Tests.Integrators;

/// <summary>
/// How bodies move, and how they end. The values from REBOUND are those of IAS15 in its version 5.0.1.
/// </summary>
[Trait("Speed", "Slow")]
public class WisdomHolmanTests
{
    private const string Jupiter = "{'name': 'b', 'mass': 1e-3, 'a': 1}";

    [Theory]
    [InlineData("wisdom-holman")]
    [InlineData("taylor")]
    [InlineData("bulirsch-stoer")]
    public void Each_integrator_has_the_orbit_and_the_deviation_vector_of_REBOUND(string integrator)
    {
        var result = Lab.Orbit(
            Around(
                "{'name': 'b', 'mass': 1e-3, 'a': 1, 'e': 0.2, 'inc': 0.3, 'M': 1}, {'name': 'c', 'mass': 3e-4, "
                    + "'a': 2.3, 'e': 0.1, 'omega': 2}"
            ) + $", 'time': 200, 'indicators': ['lce'], 'deviationVectors': 'axes', 'integrator': '{integrator}'"
        ).Result;
        Assert.Equal($"\"{integrator}\"", StudyJson.Write(result.Integrator!));
        Check.Near(-2.0700621975635363, result.End!["x_c"], 1e-7);
        Check.Near(0.027978635577065328, result.Indicators["lce"].Value, 1e-9);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.99)]
    public void Two_bodies_keep_their_ellipse_at_any_step(double e)
    {
        var result = Lab.Orbit(
            $"{Around($"{{'name': 'b', 'mass': 3, 'a': 1, 'e': {e}, 'M': 1}}")}, 'time': 50, 'step': 0.3"
        ).Result;
        Check.Near(101 % Math.Tau, result.End!["M_b"], 1e-8);
        Check.Near(e, result.End["e_b"], 1e-11);
    }

    [Fact]
    public void A_step_at_which_Keplers_equation_is_not_solved_fails_its_orbit() =>
        Assert.Equal(OrbitClass.Failed, Lab.Orbit($"{Around(Jupiter)}, 'time': 500, 'step': 50").Result.Class);

    [Fact]
    public void The_error_of_a_test_particle_counts_though_the_energy_does_not_see_it()
    {
        string Request(string more) => $"{Around(Jupiter + more)}, 'time': 100, 'step': 0.3";
        Check.Between(0, Lab.Orbit(Request("")).Result.MaxEnergyError, 1e-13);
        Check.Between(1e-6, Lab.Orbit(Request(", {'name': 'c', 'a': 1.5}")).Result.MaxEnergyError, 1e-2);
    }

    // Orbits within 1.3 μ^(2/7) of the planet are chaotic (Wisdom 1980, AJ 85, 1122).
    [Fact]
    public void Cells_with_close_encounters_climb_the_ladder_and_the_others_stay_on_the_map()
    {
        var grid = Lab.Grid(
            $"{Around(Jupiter + ", {'name': 'c', 'M': 3}")}, 'time': 2000, 'indicators': ['megno'], "
                + "'axes': [{'variable': 'a_c', 'min': 1.06, 'max': 3.5, 'count': 48}]"
        );
        Assert.Equal(Integrator.WisdomHolman, grid.Result.Integrator);
        Check.Between(1, grid.Result.Refined, 24);
        Check.Between(0, grid.Result.MaxEnergyError, 1e-5);
        Assert.All(grid.Classes("megno")[..2], found =>
            Assert.Contains(found, new[] { OrbitClass.Chaotic, OrbitClass.Escaped })
        );
        Assert.All(grid.Classes("megno")[24..], found => Assert.Equal(OrbitClass.Regular, found));
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(0.99)]
    public void An_eccentric_orbit_with_a_far_perturber_is_not_made_chaotic(double e)
    {
        var grid = Lab.Grid(
            $"{Around($"{{'name': 'b', 'e': {e}, 'inc': 0.2}}, {{'name': 'c', 'mass': 1e-4, 'a': 30}}")}, "
                + "'time': 3000, 'indicators': ['megno'], 'axes': [{'variable': 'a_b', 'min': 1, 'max': 1.5, "
                + "'count': 8}]"
        );
        Assert.All(grid.Column(Tile.Cells, "megno"), megno => Check.Near(2, megno, 0.2));
    }

    [Fact]
    public void Bodies_collide_when_REBOUND_has_them_touch()
    {
        var result = Lab.Orbit(
            Around(
                "{'name': 'b', 'mass': 1e-3, 'a': 1, 'radius': 0.02}, {'name': 'c', 'mass': 1e-3, 'a': 1.1, "
                    + "'M': 2, 'radius': 0.03}"
            ) + ", 'time': 200"
        ).Result;
        Assert.Equal("c hits b", result.Event);
        Check.Near(105.96143561502988, result.EndTime, 1e-5);
    }

    // On a hyperbola r = |a|(e cosh H − 1) at t = (e sinh H − H)|a|^(3/2).
    [Fact]
    public void An_unbound_body_is_ejected_at_its_time_and_a_bound_one_is_not()
    {
        double anomaly = Math.Acosh(101 / 2.0);
        var hyperbola = Lab.Orbit($"{Around("{'name': 'b', 'a': -1, 'e': 2}")}, 'time': 500, 'escapeRadius': 100");
        Check.Relative((2 * Math.Sinh(anomaly)) - anomaly, hyperbola.Result.EscapeTime, 1e-8);

        var grid = Lab.Grid(
            $"{Around("{'name': 'b', 'x': 1}")}, 'time': 1e5, 'indicators': ['megno'], "
                + "'points': [{'vy_b': 1.4}, {'vy_b': 1.5}, {'vy_b': 1.6}]"
        );
        Assert.Equal([OrbitClass.Regular, OrbitClass.Escaped, OrbitClass.Escaped], grid.Classes("megno"));
        Check.Near(1.0 / 3, grid.Result.StableFraction, 1e-15);
    }

    [Fact]
    public void A_body_that_a_long_step_throws_out_is_not_ejected()
    {
        var grid = Lab.Grid(
            $"{Around(Jupiter + ", {'name': 'c', 'M': 3, 'e': 0.3}")}, 'time': 300, 'step': 0.4, "
                + "'indicators': ['megno'], 'axes': [{'variable': 'a_c', 'min': 1.1, 'max': 1.4, 'count': 200}]"
        );
        var spoilt = grid.Classes("megno")
            .Zip(grid.Column(Tile.Cells, "energyError"))
            .Where(cell => cell.Second > 1)
            .ToArray();
        Assert.NotEmpty(spoilt);
        Assert.All(spoilt, cell => Assert.NotEqual(OrbitClass.Escaped, cell.First));
    }

    // Mercury's 42.98″ a century, by the potential of Nobili and Roxburgh (1986), IAU Symp. 114, 105.
    [Fact]
    public void A_test_particle_feels_a_further_potential()
    {
        var result = Lab.Orbit(
            Around(
                "{'name': 'b', 'a': 0.387098, 'e': 0.20563, 'pomega': 1}",
                ", 'units': {'length': 'au', 'time': 'yr', 'mass': 'Msun'}, 'parameters': {'c': '299792.458 km/s'}, "
                    + "'potential': '-3*mass_b*(G*mass_s/c/distance(s, b))^2'"
            ) + ", 'time': 1000"
        ).Result;
        Check.Relative(429.8, double.RadiansToDegrees(result.End!["pomega_b"] - 1) * 3600, 1e-3);
    }

    [Fact]
    public void Other_units_axes_and_the_direction_of_time_change_no_class()
    {
        OrbitClass[] Classes(double length, double mass, string tilt, int direction) =>
            Lab.Grid(
                    $"'system': {{'bodies': [{{'name': 's', 'mass': {mass:R}}}, {{'name': 'b', "
                        + $"'mass': {1e-4 * mass:R}, 'a': {length:R}{tilt}}}, "
                        + $"{{'name': 'c', 'mass': {1e-4 * mass:R}, 'M': {2 * direction}{tilt}}}]}}, "
                        + $"'time': {direction * 8000 * Math.Sqrt(length * length * length / mass):R}, "
                        + $"'points': [{{'a_c': {1.11 * length:R}}}, {{'a_c': {1.45 * length:R}}}, "
                        + $"{{'a_c': {2.3 * length:R}}}]"
                )
                .Classes("sali");
        OrbitClass[] expected = [OrbitClass.Chaotic, OrbitClass.Regular, OrbitClass.Regular];
        Assert.Equal(expected, Classes(1, 1, "", 1));
        Assert.Equal(expected, Classes(1.5e11, 1.3e20, ", 'inc': 2, 'Omega': 1", 1));
        Assert.Equal(expected, Classes(1e-7, 1e-3, "", -1));
    }

    [Fact]
    public void Ten_planets_with_mass_keep_their_orbits()
    {
        var planets = Enumerable
            .Range(0, 10)
            .Select(i => $"{{'name': 'p{i}', 'mass': 1e-6, 'a': {Math.Pow(1.5, i)}, 'M': {i}}}");
        var result = Lab.Orbit($"{Around(string.Join(", ", planets))}, 'time': 300, 'indicators': ['megno']").Result;
        Assert.Equal(Integrator.WisdomHolman, result.Integrator);
        Assert.All(Enumerable.Range(0, 10), i => Check.Relative(Math.Pow(1.5, i), result.End![$"a_p{i}"], 1e-3));
    }
}
