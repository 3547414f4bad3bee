using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Tests.Dynamics;

public class AllowedRegionTests
{
    private const string Plane = Lab.Plane,
        HenonHeiles = Lab.HenonHeiles;

    [Theory]
    [InlineData($"{Plane}, 'energy': 2", "x", "px", -2, 2, -2, 2, 1e-14)]
    [InlineData(
        $"{Lab.Space}, 'energy': 1, 'start': {{'z': 1}}",
        "x",
        "px",
        -0.5773502691896258,
        0.5773502691896258,
        -1,
        1,
        1e-14
    )]
    [InlineData(
        $"{HenonHeiles}, 'energy': 0.125, 'solveFor': 'px'",
        "y",
        "py",
        -0.4396926207859084,
        0.6736481776669303,
        -0.5,
        0.5,
        1e-14
    )]
    [InlineData(
        $"{HenonHeiles}, 'energy': 0.16666666666666666, 'solveFor': 'px'",
        "y",
        "py",
        -0.5,
        1,
        -0.5773502691896257,
        0.5773502691896257,
        1e-7
    )]
    [InlineData($"{HenonHeiles}, 'energy': 0.16666666666666666", "x", "y", -0.8660254, 0.8660254, -0.5, 1, 5e-3)]
    [InlineData("'system': {'potential': '(x - 8)^2/2 + y^2/2'}, 'energy': 0.5", "x", "px", 7, 9, -1, 1, 1e-12)]
    [InlineData(
        "'system': {'potential': '(x^2 - 1)^2 + y^2'}, 'energy': 0.25, 'start': {'x': -1}",
        "x",
        "px",
        -1.224744871391589,
        -0.7071067811865476,
        -0.7071067811865476,
        0.7071067811865476,
        1e-12
    )]
    [InlineData("'system': {'potential': 'x^2 + y^2 + 1.6*x*y'}, 'energy': 0.36", "x", "y", -1, 1, -1, 1, 1e-3)]
    [InlineData(
        "'system': {'potential': '(x^2 + y^2)/2', 'rotation': 0.6}, 'energy': 0.32, 'solveFor': 'px'",
        "x",
        "py",
        -1,
        1,
        -1,
        1,
        1e-9
    )]
    public void Open_axes_span_the_region_around_the_start(
        string request,
        string first,
        string second,
        double min1,
        double max1,
        double min2,
        double max2,
        double tolerance
    )
    {
        AxisRequest[] axes = Resolve(request, first, second);
        Assert.All(new[] { min1, max1, min2, max2 }.Zip([axes[0].Min, axes[0].Max, axes[1].Min, axes[1].Max]), bound =>
            Check.Near(bound.First, bound.Second, tolerance)
        );
    }

    [Theory]
    [InlineData($"{HenonHeiles}, 'energy': 0.16667, 'solveFor': 'px'", "y", "py", "axes[0]")]
    [InlineData("'system': {'name': 'kepler'}, 'energy': -0.5", "x", "px", "axes[1]")]
    [InlineData(
        "'system': {'name': 'restricted-three-body'}, 'energy': -1.7, 'start': {'x': 0.3}",
        "x",
        "px",
        "axes[1]"
    )]
    public void An_unbounded_region_is_refused(string request, string first, string second, string field) =>
        Assert.Contains(
            "unbounded",
            Assert.Single(Assert.Throws<InvalidRequestException>(() => Resolve(request, first, second)).Errors[field])
        );

    [Fact]
    public void A_start_on_a_pole_sees_both_sides_of_it()
    {
        var axis = GridResolver
            .Resolve(
                Lab.Read<GridRequest>(
                    "'system': {'potential': '-1/sqrt(x^2 + y^2) - 1/sqrt((x - 2)^2 + y^2)'}, 'energy': -1, "
                        + "'axes': [{'variable': 'x', 'count': 4}]"
                )
            )
            .Request.Axes![0];
        Check.Near(-Math.Sqrt(2), axis.Min, 1e-12);
        Check.Near(2 + Math.Sqrt(2), axis.Max, 1e-12);
    }

    [Fact]
    public void An_energy_axis_widens_the_others_to_its_highest_cell()
    {
        var grid = GridResolver.Resolve(
            Lab.Read<GridRequest>(
                $"{Plane}, 'axes': [{{'variable': 'x', 'count': 4}}, {{'variable': 'energy', 'min': 0.5, 'max': "
                    + $"2.5, 'count': 2}}]"
            )
        );
        Check.Near(2, grid.Request.Axes![0].Max, 1e-14);
    }

    [Theory]
    [InlineData("{'potential': '(x^2 + y^2 - 1)^2'}, 'energy': 0.0025", "y", -1.02469507659596, 1.02469507659596)]
    [InlineData(
        "{'potential': 'cos(x) + y^2', 'angles': ['x']}, 'energy': -0.5, 'start': {'x': 'pi'}",
        "px",
        Math.Tau / 3,
        2 * Math.Tau / 3
    )]
    [InlineData("{'potential': 'cos(x) + y^2', 'angles': ['x']}, 'energy': 2", "px", -Math.PI, Math.PI)]
    [InlineData("{'hamiltonian': 'px^2/2 + (py^2 - 1)^2 + (x^2 + y^2)/2'}, 'energy': 0.5", "px", -1, 1)]
    public void Bounds_take_in_a_whole_ring_a_well_across_the_cut_and_every_root(
        string system,
        string second,
        double min,
        double max
    )
    {
        AxisRequest x = Resolve($"'system': {system}", "x", second)[0];
        Check.Near(min, x.Min, 1e-6);
        Check.Near(max, x.Max, 1e-6);
    }

    // Each is −1 at its centre.
    [Theory]
    [InlineData("-log(1 + r)/r")]
    [InlineData("-atan(r)/r")]
    [InlineData("-(1 - exp(-r))/r")]
    public void A_centre_that_is_0_over_0_bounds_the_momenta(string potential) =>
        Check.Near(
            1,
            Resolve(
                $"'system': {{'potential': '{potential}', 'definitions': {{'r': 'sqrt(x^2 + y^2)'}}}}, 'energy': -0.5",
                "x",
                "px"
            )[1].Max,
            1e-9
        );

    private static AxisRequest[] Resolve(string request, string first, string second) =>
        GridResolver
            .Resolve(
                Lab.Read<GridRequest>(
                    $"{request}, 'axes': [{{'variable': '{first}', 'count': 4}}, {{'variable': '{second}', "
                        + $"'count': 4}}]"
                )
            )
            .Request.Axes!;
}
