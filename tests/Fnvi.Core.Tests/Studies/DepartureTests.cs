using Fnvi.Core.Classification;
using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Orbits that end on their way out, short of the escape radius.</summary>
public class DepartureTests
{
    // Two ellipses, of which the second is still on its first way out; and two hyperbolas.
    private const string Points =
        "'points': [{'x': 1, 'py': 1}, {'x': 1, 'py': 1.413}, {'x': 1, 'py': 1.5}, {'x': 1, 'py': 1.7}], 'time': 1000";

    [Fact]
    public void Short_of_a_given_radius_they_are_undecided_and_the_advised_time_takes_them_there()
    {
        var grid = Lab.Grid($"'system': {{'name': 'kepler'}}, 'escapeRadius': 1e5, {Points}");

        Assert.Equal((4, 3), (grid.Result.Counts.Regular, grid.Result.Undecided));
        string warning = Assert.Single(grid.Result.Warnings, each =>
            each.StartsWith("2 orbits are unbound", StringComparison.Ordinal)
        );

        // The slower one leaves at the speed 1/2.
        Check.Between(2e5, double.Parse(warning.Split(' ')[^1].TrimEnd('.')), 2.4e5);
    }

    [Fact]
    public void Far_from_the_origin_they_have_escaped_all_the_same()
    {
        var grid = Lab.Grid(
            $"'system': {{'potential': '-1/sqrt(x^2 + (y - 5000)^2)'}}, 'start': {{'y': 5000}}, {Points}"
        );

        Assert.Equal(
            [OrbitClass.Regular, OrbitClass.Regular, OrbitClass.Escaped, OrbitClass.Escaped],
            grid.Classes("sali")
        );
        Check.Relative(grid.Result.EscapeRadius!.Value / 0.5, grid.Column(Tile.Cells, "escapeTime")[2], 0.01);
    }
}
