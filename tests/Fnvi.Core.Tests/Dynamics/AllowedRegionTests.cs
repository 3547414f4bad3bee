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
    [InlineData("'system': {'potential': '(x - y)^2*(x + 2*y)^2'}, 'energy': 1", "x", "y", "axes[0]")]
    [InlineData("'system': {'potential': '(y - x^2)^2'}, 'energy': 1", "x", "y", "axes[1]")]
    [InlineData(
        "'system': {'hamiltonian': '(px^2 + py^2)/6 - 1/sqrt(x^2 + y^2)'}, 'energy': -0.5",
        "x",
        "px",
        "axes[1]"
    )]
    [Trait("Speed", "Slow")]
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

    // The arms run along the diagonals, to x + y = ±2 and to x − y = ±6, so the shorter pair is a false summit.
    [Theory]
    [InlineData(1)]
    [InlineData(1e-9)]
    [InlineData(3e17)]
    public void Bounds_reach_the_longest_lobe_in_any_units(double unit)
    {
        AxisRequest[] axes = Resolve(
            $"'system': {{'potential': 'min(u^2/4 + 400*v^2, 400*u^2 + v^2/36)', 'parameters': {{'L': {unit}}}, "
                + "'definitions': {'u': '(x + y)/L', 'v': '(x - y)/L'}}, 'energy': 1",
            "x",
            "y"
        );
        double reach = unit * Math.Sqrt(36 + (1.0 / 400)) / 2;
        Assert.All(axes, axis => Check.Relative(reach, axis.Max, 1e-6));
        Assert.All(axes, axis => Check.Relative(-reach, axis.Min, 1e-6));
    }

    // The extent of q · M q ≤ 1 is the root of the diagonal of M⁻¹, which for a chain of n is i (n + 1 − i)/(n + 1).
    [Fact]
    public void Bounds_of_eight_coordinates_are_right_to_five_digits()
    {
        string axes = string.Join(", ", Enumerable.Range(1, 8).Select(i => $"{{'variable': 'q{i}', 'count': 1}}"));
        GridStudy grid = GridResolver.Resolve(
            Lab.Read<GridRequest>(
                $"'system': {{'name': 'fpu-beta', 'parameters': {{'beta': 0}}}}, 'energy': 0.5, 'axes': [{axes}]"
            )
        );
        Assert.All(grid.Request.Axes!.Index(), axis =>
            Check.Relative(Math.Sqrt((axis.Index + 1) * (8.0 - axis.Index) / 9), axis.Item.Max, 1e-5)
        );
    }

    // The Moon's lobe lies just beyond the neck at L1, where 2Ω(x) = C gives the edge of the Earth's.
    [Theory]
    [InlineData(0.012277471, -1.6)]
    [InlineData(0.001, -1.522)]
    public void Bounds_stop_at_a_neck_that_is_closed(double mu, double energy)
    {
        double x = Resolve(
            $"'system': {{'name': 'restricted-three-body', 'parameters': {{'mu': {mu}}}}}, 'energy': {energy}, "
                + "'start': {'x': 0.3, 'vx': 0}",
            "x",
            "y"
        )[0].Max!.Value;
        Check.Between(0.7, x, 1 - mu - (0.9 * Math.Cbrt(mu / 3)));
        Check.Near(-energy, (x * x / 2) + ((1 - mu) / (x + mu)) + (mu / (1 - mu - x)), 1e-8);
    }

    // A spin's H is real only for |p| ≤ 1. An H with a maximum is bounded from above. The third well is off every axis.
    [Theory]
    [InlineData(
        "{'hamiltonian': '-sqrt(1 - px^2)*cos(x) + (py^2 + y^2)/2', 'angles': ['x']}, 'energy': -0.6",
        "px",
        0.9272952180016123,
        0.8
    )]
    [InlineData("{'hamiltonian': '(x^2 + y^2 + py^2)/2 - sqrt(1 - px^2)'}, 'energy': 1", "px", 2, 1)]
    [InlineData("{'hamiltonian': '-sqrt(1 + px^2 + py^2) - x^2 - y^2'}, 'energy': -2", "px", 1, 1.7320508075688772)]
    [InlineData("{'potential': '(x - 3)^2 + 4*(y - 5)^2'}, 'energy': 1", "y", 4, 5.5)]
    public void Bounds_are_found_wherever_H_is_real(string system, string second, double firstMax, double secondMax)
    {
        AxisRequest[] axes = Resolve($"'system': {system}", "x", second);
        Check.Near(firstMax, axes[0].Max, 1e-6);
        Check.Near(secondMax, axes[1].Max, 1e-6);
    }

    // The cells with a root of rising H are found here by a dense scan, and were counted with NumPy.
    [Fact]
    public void Every_root_of_a_momentum_with_a_range_is_found()
    {
        GridStudy grid = GridResolver.Resolve(
            Lab.Read<GridRequest>(
                $"{Lab.Trimer}, 'energy': 0.5, 'axes': [{{'variable': 'a', 'count': 30}}, "
                    + $"{{'variable': 'pa', 'min': 0, 'max': 1, 'count': 30}}]"
            )
        );
        int allowed = 0;
        for (int cell = 0; cell < grid.Starts.Count; cell++)
        {
            double[] start = grid.Starts.NewStart();
            bool solved = grid.Starts.Fill(cell, start);
            double[] excess =
            [
                .. Enumerable
                    .Range(0, 4001)
                    .Select(k =>
                        Lab.TrimerEnergy(
                            start[0],
                            0,
                            start[2],
                            (1 - start[2]) * Math.Pow(Math.Sin(k * Math.PI / 8000), 2)
                        ) - 0.5
                    ),
            ];
            Assert.Equal(excess.Zip(excess[1..]).Any(pair => pair.First < 0 && pair.Second >= 0), solved);
            allowed += solved ? 1 : 0;
            Check.Near(0.5, solved ? Lab.TrimerEnergy(start[0], 0, start[2], start[3]) : 0.5, 1e-7);
        }

        Assert.Equal(536, allowed);
    }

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
