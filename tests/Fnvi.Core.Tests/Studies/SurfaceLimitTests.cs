using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Which part of an energy surface is sampled.</summary>
public class SurfaceLimitTests
{
    private const string Geodesic =
        "'system': {'hamiltonian': '((1 - 2/r)*pr^2 + (pth^2 + 16/sin(th)^2)/r^2 - 0.95/(1 - 2/r))/2', 'coordinates': "
        + "['r', 'th']}, 'energy': -0.5";

    [Theory]
    [InlineData("0.02/R^2", 0.2, 1)]
    [InlineData("0.02/R^2", -0.2, 0)]
    [InlineData("R^2 - 0.7*log(R^2) - 2", 0.5, 1)]
    [InlineData("0.02/(R^2 + 0.0001)", 0.2, 0.5)]
    public void A_well_beyond_a_pole_is_left_out_and_one_beyond_a_barrier_is_not(
        string wall,
        double start,
        double share
    ) =>
        Check.Near(
            share,
            Draw(
                    $"'system': {{'potential': 'log(R^2 + z^2/0.81)/2 + {wall}', 'coordinates': ['R', 'z']}}, "
                        + $"'energy': -0.5, 'start': {{'R': {start}}}",
                    400
                )
                .Average(point => point[0] > 0 ? 1 : 0),
            share == 0.5 ? 0.1 : 0
        );

    // With two degrees of freedom the positions are uniform in the allowed disc, and so in a box within it.
    [Fact]
    public void A_box_keeps_the_measure_within_it()
    {
        double[][] points = Draw(
            "'system': {'potential': '(x^2 + y^2)/2'}, 'energy': 2, 'box': {'x': [0.2, 1], 'y': ['-pi/4', 0], 'px': "
                + "[0, 9]}",
            2000
        );

        Assert.All(points, point => Assert.True(point is [>= 0.2 and <= 1, >= -Math.PI / 4 and <= 0, >= 0, ..]));
        Check.Near(0.6, points.Average(point => point[0]), 0.02);
        Check.Near(-Math.PI / 8, points.Average(point => point[1]), 0.02);
    }

    // The turning points of the equatorial orbit with E² = 0.95 and L = 4 are the roots of its radial potential.
    [Fact]
    public void A_box_parts_bound_geodesics_from_those_that_plunge()
    {
        double[][] points = Draw($"{Geodesic}, 'box': {{'r': [5, 40], 'th': [0.1, 3]}}", 500);

        Assert.All(points, point =>
            Check.Between(0, 0.95 - ((1 - (2 / point[0])) * (1 + (16 / point[0] / point[0]))), 1)
        );
        Assert.Contains(points, point => point[0] < 8);
        Assert.Contains(points, point => point[0] > 26);
    }

    // Where the whole Bloch sphere is allowed, the oscillator's share of the measure is the same all over it.
    [Fact]
    public void The_spin_of_the_Dicke_model_is_uniform_on_its_sphere() =>
        Check.Near(
            2,
            Draw(
                    "'system': {'hamiltonian': '(q^2 + pq^2 + Q^2 + pQ^2)/2 + 2*q*Q*sqrt(1 - (Q^2 + pQ^2)/4) - 1', "
                        + "'coordinates': ['q', 'Q']}, 'energy': 3",
                    3000
                )
                .Average(point => (point[1] * point[1]) + (point[3] * point[3])),
            0.06
        );

    [Theory]
    [InlineData("{'w': [0, 1]}", "box.w")]
    [InlineData("{'r': [9, 5]}", "box.r")]
    [InlineData("{'r': [9]}", "box.r")]
    [InlineData("{'r': null}", "box.r")]
    [InlineData("{'r': [50, 60], 'th': [1, 2]}", "energy")]
    public void A_box_that_is_wrong_is_refused(string box, string field) =>
        Assert.Contains(
            field,
            Assert.Throws<InvalidRequestException>(() => Draw($"{Geodesic}, 'box': {box}", 1)).Errors.Keys
        );

    private static double[][] Draw(string request, int count)
    {
        GridStudy grid = GridResolver.Resolve(
            Lab.Read<GridRequest>($"{request}, 'energySurface': true, 'sample': {count}")
        );
        return [.. Enumerable.Range(0, count).Select(grid.Starts.Start)];
    }
}
