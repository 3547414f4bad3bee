using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Tests.Studies;

public class StartTests
{
    private const string Copenhagen =
        "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.5}}, 'energy': -1.8, 'time': 0.01";
    private const string Plane =
        "'axes': [{'variable': 'x', 'min': -2, 'max': 2, 'count': 20}, {'variable': 'y', 'min': -2, 'max': 2, "
        + "'count': 20}]";

    [Theory]
    [InlineData("'start': {'vx': 0}")]
    [InlineData("'solveFor': '-vy'")]
    [InlineData("'direction': {'x': '-y', 'y': 'x'}")]
    public void Starts_by_velocity_fill_the_Hill_region(string form)
    {
        var grid = Lab.Grid($"{Copenhagen}, {form}, {Plane}");
        static bool IsForbidden(double x, double y) =>
            (0.5 / double.Hypot(x + 0.5, y)) + (0.5 / double.Hypot(x - 0.5, y)) + (((x * x) + (y * y)) / 2) < 1.8;
        Assert.Equal(
            grid.Column(Tile.Cells, "x").Zip(grid.Column(Tile.Cells, "y"), IsForbidden),
            grid.Classes("sali").Select(verdict => verdict == OrbitClass.Forbidden)
        );
        Assert.DoesNotContain(grid.Result.Warnings, warning => warning.Contains("canonical"));
    }

    [Fact]
    public void A_map_that_holds_a_canonical_momentum_at_0_says_so() =>
        Assert.Contains(Lab.Grid($"{Copenhagen}, {Plane}").Result.Warnings, warning => warning.Contains("vx = 0"));

    [Theory]
    [InlineData("'potential': 'x^2 + y^2', 'rotation': 2", "'start': {'x': 1, 'y': 2, 'vx': 3}", -1, 2)]
    [InlineData("'potential': 'x^2 + y^2'", "'start': {'x': 1}, 'energy': '18/2', 'solveFor': '-py'", 0, -4)]
    [InlineData("'potential': 'x^2 + y^2'", "'energy': 12.5, 'direction': {'x': 3, 'y': '-4'}", 3, -4)]
    [InlineData(
        "'potential': 'x^2 + y^2', 'parameters': {'k': 2}",
        "'start': {'x': 'k^2', 'y': 'x/k', 'py': 'sqrt(x) + y'}",
        0,
        4
    )]
    [InlineData("'hamiltonian': 'sqrt(1 + px^2 + py^2) + x^2 + y^2'", "'start': {'px': 2}, 'energy': 3", 2, 2)]
    [InlineData("'hamiltonian': 'sqrt(1 + px^2 + py^2) + x^2 + y^2'", "'start': {'vx': 0.6}", 0.75, 0)]
    [InlineData(
        "'hamiltonian': 'sqrt(1 + px^2 + py^2) + x^2 + y^2'",
        "'energy': 3, 'direction': {'x': 1, 'y': -1}",
        2,
        -2
    )]
    [InlineData(
        "'hamiltonian': '(px^2 + (py - 5*x)^2)/6 + x^2'",
        "'start': {'x': 1}, 'energy': 7, 'solveFor': '-py'",
        0,
        -1
    )]
    [InlineData("'hamiltonian': 'px^2 - py^2 + x^2 - y^2'", "'energy': -9", 0, -3)]
    [InlineData("'hamiltonian': 'px^2 + 2*py + x^2*cos(y)^3'", "'energy': -9", 0, -4.5)]
    [InlineData("'hamiltonian': 'px^2 + py^4 + x^2 + y^2'", "'energy': 81", 0, 3)]
    public void The_momenta_follow(string system, string start, double px, double py)
    {
        var found = Lab.Orbit($"'system': {{{system}}}, {start}, 'time': 0.01").Result.Start;
        Check.Near(px, found["px"], 1e-12);
        Check.Near(py, found["py"], 1e-12);
    }

    [Fact]
    public void Axes_may_vary_the_parameters_of_a_formula()
    {
        var grid = Lab.Grid(
            $"{Lab.HenonHeiles}, 'energy': '1/8', 'time': 1, 'start': {{'x': 'R*cos(phi)', 'y': 'R*sin(phi)'}}, "
                + $"'axes': [{{'variable': 'R', 'min': 0, 'max': 0.4, 'count': 1}}, {{'variable': 'phi', 'min': "
                + $"'-pi/2', 'max': 'pi/2', 'count': 2}}]"
        );
        Check.Near(-0.2 * Math.Sqrt(0.5), grid.Column(Tile.Cells, "y")[0], 1e-15);
        Check.Near(0.2 * Math.Sqrt(0.5), grid.Column(Tile.Cells, "x")[1], 1e-15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2e30)]
    public void Any_Hamiltonian_has_its_bounds_found(double mass)
    {
        AxisRequest[] axes = GridResolver
            .Resolve(
                Lab.Read<GridRequest>(
                    $"'system': {{'hamiltonian': 'sqrt(m^2 + px^2 + py^2) + m*(x^2 + y^2)', 'parameters': {{'m': "
                        + $"{mass}}}}}, 'energy': '3*m', {Lab.Axes(4)}"
                )
            )
            .Request.Axes!;
        Check.Relative(Math.Sqrt(2), axes[0].Range().Max, 1e-6);
        Check.Relative(-Math.Sqrt(8) * mass, axes[1].Range().Min, 1e-6);
    }

    [Theory]
    [InlineData("'start': {'px': 1, 'vx': 1}", "start.vx", "not both")]
    [InlineData("'start': {'vy': 1}, 'energy': 1", "start.vy", "solved from the energy")]
    [InlineData("'start': {'px': 1}, 'energy': 1, 'direction': {'x': 1}", "start.px", "direction sets every velocity")]
    [InlineData("'direction': {'x': 1}", "direction", "Give energy")]
    [InlineData("'start': {'x': 'y', 'y': 'x'}", "start.x", "defined by itself")]
    [InlineData("'start': {'x': 'px'}", "start.x", "no momentum")]
    [InlineData("'energy': '1/k'", "energy", "neither a coordinate nor a parameter")]
    [InlineData("'section': {'variable': 't'}", "section.period", "needs a positive period")]
    public void A_fault_is_named_at_its_field(string fields, string field, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidRequestException>(() => Lab.Orbit($"{Lab.Plane}, {fields}")).Errors[field][0]
        );

    [Theory]
    [InlineData(
        "'sqrt(1 + px^2 + py^2)'}, 'energy': 41, 'direction': {'x': 1, 'y': 1}",
        28.982753492378876,
        28.982753492378876
    )]
    [InlineData("'sqrt(px^2 + py^2)'}, 'energy': 5, 'direction': {'x': 3, 'y': 4}", 3, 4)]
    [InlineData("'(px^4 + py^4)/4'}, 'energy': 4.25, 'direction': {'x': 1, 'y': 8}", 1, 2)]
    [InlineData("'(px^4 + py^4)/4'}, 'start': {'vx': 1, 'vy': 8}", 1, 2)]
    [InlineData("'(px^4 + py^4)/4'}, 'start': {'vx': 0, 'vy': 8}", 0, 2)]
    public void Any_kinetic_energy_takes_a_direction_or_velocities(string request, double px, double py)
    {
        var end = Lab.Orbit($"'system': {{'hamiltonian': {request}, 'time': 1").Result.End!;
        Check.Near(px, end["px"], 1e-11);
        Check.Near(py, end["py"], 1e-11);
    }

    [Fact]
    public void A_formula_fills_in_for_the_points_that_lack_its_entry() =>
        Assert.Equal(
            [0.1, 0.25],
            Lab.Grid($"{Lab.Plane}, 'energy': 1, 'start': {{'x': '1/4'}}, 'points': [{{'x': 0.1}}, {{'px': 0.1}}]")
                .Column(Tile.Cells, "x")
        );
}
