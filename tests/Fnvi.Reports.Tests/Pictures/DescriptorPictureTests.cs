using System.Text.Json.Nodes;

namespace Fnvi.Reports.Tests.Pictures;

public class DescriptorPictureTests
{
    private const string Saddle =
        "'system': {'potential': '-x^2/2', 'coordinates': ['x']}, 'time': 6, 'escapeRadius': 1e9, 'indicators': ['ld']";

    // The manifolds are px = ±x, which pass between the cells of every column.
    [Fact]
    public void The_gradient_is_steepest_beside_the_manifolds()
    {
        const int Cells = 40;
        var files = Files.Of(
            Lab.Grid(
                $"{Saddle}, 'axes': [{{'variable': 'x', 'min': -0.99, 'max': 1.01, "
                    + $"'count': {Cells}}}, "
                    + $"{{'variable': 'px', 'min': -1, 'max': 1, 'count': {Cells}}}]"
            )
        );
        JsonNode layer = JsonNode.Parse(files["preview.json"].Text())!["layers"]!
            .AsArray()
            .Single(each => (string)each!["name"]! == "ld-gradient")!;
        double[] slopes = [.. layer["values"]!.AsArray().Select(value => (double)value!)];
        for (int column = 0; column < Cells; column++)
        {
            int steepest = Enumerable.Range(0, Cells).MaxBy(row => slopes[(row * Cells) + column]);
            Check.Between(0, Math.Min(Math.Abs(steepest - column), Math.Abs(Cells - 1 - steepest - column)), 2);
        }

        Assert.Contains("gradient of LD", files["ld-gradient.svg"].Texts());
        Assert.EndsWith(",ld,ldForward,ldBackward", files["cells.csv"].Lines()[0]);
    }

    [Fact]
    public void A_gradient_is_measured_across_the_whole_map_and_passes_over_holes() =>
        Assert.Equal([15, 15, float.NaN, 15, 15, 9], Steepness.Of([0, 3, float.NaN, 6, 9, 12], width: 3));

    [Fact]
    public void An_orbit_has_no_history_of_it()
    {
        var files = Files.Of(Lab.Orbit($"{Saddle}, 'start': {{'x': 0.1}}, 'startTime': 3"));
        Assert.Equal("t,x,px,sali", files["series.csv"].Lines()[0]);
        Assert.DoesNotContain("ld.png", files.Keys);
        Assert.Contains("time from the start", files["orbit.svg"].Texts());
    }
}
