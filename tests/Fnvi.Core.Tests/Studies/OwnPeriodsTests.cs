using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Requests with periods in place of a time.</summary>
public class OwnPeriodsTests
{
    [Theory]
    [InlineData(200, "sali")]
    [InlineData(-120, "lce")]
    public void Ellipses_of_all_sizes_run_for_so_many_of_their_years(double periods, string indicator)
    {
        (double Radius, double Share)[] starts = [(0.01, 0.9), (1, 0.9), (1, 0.1), (100, 0.9), (3e3, 1.3)];
        var grid = Lab.Grid(
            $"'system': {{'name': 'kepler'}}, 'periods': {periods}, 'classifyBy': '{indicator}', 'points': ["
                + string.Join(
                    ", ",
                    starts.Select(start => $"{{'x': {start.Radius}, 'py': {start.Share / Math.Sqrt(start.Radius)}}}")
                )
                + "]"
        );

        Assert.Equal((5, 0), (grid.Result.Counts.Regular, grid.Result.Undecided));
        Assert.All(grid.Column(Tile.Cells, "periods"), count => Assert.Equal(Math.Abs(periods), count));
        Assert.All(starts.Zip(grid.Column(Tile.Cells, "endTime")), each =>
            Check.Relative(
                periods * Math.Tau * Math.Pow(each.First.Radius / (2 - (each.First.Share * each.First.Share)), 1.5),
                each.Second,
                0.04
            )
        );
    }

    // x²y² is homogeneous, so these are one chaotic orbit and one regular one, each at speeds 10⁴ apart.
    [Theory]
    [InlineData("lce")]
    [InlineData("fli")]
    [InlineData("birkhoff")]
    public void Each_orbit_is_judged_on_its_own_scale(string indicator)
    {
        double[] sizes = [0.01, 1, 100];
        string Request(double coupling) =>
            $"'system': {{'potential': '(x^4 + y^4)/4 + {coupling}*x^2*y^2'}}, 'periods': 1000, 'audit': 0, "
            + $"'classifyBy': '{indicator}', 'points': ["
            + string.Join(", ", sizes.Select(size => $"{{'x': {size}, 'y': {0.3 * size}, 'py': {0.2 * size * size}}}"))
            + "]";

        Assert.Equal(3, Lab.Grid(Request(12)).Result.Counts.Chaotic);
        Assert.Equal(3, Lab.Grid(Request(0)).Result.Counts.Regular);
    }

    [Fact]
    public void Orbits_without_a_period_end_as_they_would_with_a_time()
    {
        var grid = Lab.Grid($"{Lab.HenonHeiles}, 'periods': 150, 'points': [{{'x': 0.1}}, {{'py': 0.7}}, {{'x': 0}}]");

        Assert.Equal([OrbitClass.Regular, OrbitClass.Escaped, OrbitClass.Regular], grid.Classes("sali"));
    }

    [Theory]
    [InlineData(Lab.Plane + ", 'periods': 100, 'time': 100", "either")]
    [InlineData(Lab.Plane + ", 'periods': 0", "from 1")]
    [InlineData(Lab.Plane + ", 'periods': 100, 'indicators': ['dfnvi']", "window")]
    [InlineData("'system': {'map': {'x': '4*x*(1 - x)'}}, 'periods': 100", "map")]
    public void What_makes_no_sense_is_refused(string request, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Errors["periods"][0]);
}
