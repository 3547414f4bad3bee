using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

[Trait("Speed", "Slow")]
public class StopRegularTests
{
    private const string Box =
        "'axes': [{'variable': 'x', 'min': -0.9, 'max': 0.9}, {'variable': 'px', 'min': -0.5, 'max': 0.5}]";

    [Theory]
    [InlineData($"{Lab.Plane}, 'energy': 1, {Box}, 'sample': 1500", 0.25)]
    [InlineData($"{Lab.Plane}, 'energy': 1, {Box}, 'sample': 300, 'integrator': 'taylor', 'time': -5000", 0.4)]
    [InlineData(
        "'system': {'potential': '1e10*((x^2 + (y - 50)^2)/2 + 0.8*x^2*(y - 50)^2)'}, 'energy': 1e10, 'start': "
            + "{'y': 50}, "
            + "'time': 0.1, 'axes': [{'variable': 'x'}, {'variable': 'px'}], 'sample': 600",
        0.25
    )]
    public void It_has_the_verdicts_of_a_whole_run_in_a_share_of_the_time(string request, double share)
    {
        var whole = Lab.Grid($"{request}, 'classifyBy': 'sali'");
        var stopped = Lab.Grid($"{request}, 'stopRegular': true");
        Check.Between(0.1, whole.Result.ChaoticFraction, 0.9);
        var pairs = whole.Classes("sali").Zip(stopped.Classes("sali")).ToArray();
        Check.Between(0.99, pairs.Average(pair => pair.First == pair.Second ? 1 : 0), 1);
        Assert.DoesNotContain((OrbitClass.Regular, OrbitClass.Chaotic), pairs);

        double time = whole.Request.Time!.Value;
        Check.Between(0.01, stopped.Column(Tile.Cells, "endTime").Average() / time, share);
        Assert.Equal((256, time), (stopped.Result.Audit!.Orbits, stopped.Result.Audit.Time));
        Assert.Contains("undecided", Assert.Single(stopped.Result.Warnings));
        Assert.All(
            stopped.Column(Tile.Cells, "periods").Where((_, cell) => pairs[cell].Second == OrbitClass.Regular),
            periods => Check.Between(100, periods, 1e5)
        );
    }

    [Fact]
    public void It_hides_no_escape()
    {
        // x creeps outward, too slowly to show in 640 periods of y.
        const string Request =
            "'system': {'potential': 'y^2/2 + y^4 - x^2/2e7'}, 'start': {'y': 1}, 'points': [{'x': 1e-3}, {'x': "
            + "2e-3}], "
            + "'escapeRadius': 5, 'time': 4e4, 'classifyBy': 'sali'";
        var stopped = Lab.Grid($"{Request}, 'stopRegular': true");
        Assert.Equal([OrbitClass.Escaped, OrbitClass.Escaped], stopped.Classes("sali"));
        Check.Relative(Math.Sqrt(1e7) * Math.Acosh(4.9e3), stopped.Column(Tile.Cells, "endTime")[0], 1e-3);
    }

    [Fact]
    public void It_needs_a_grid_classified_by_alignment()
    {
        var error = Assert.Throws<InvalidRequestException>(() =>
            Lab.Grid($"{Lab.Plane}, 'energy': 1, {Lab.Axes(4)}, 'indicators': ['dfnvi'], 'stopRegular': true")
        );
        Assert.Contains("classifyBy", error.Errors["stopRegular"][0]);
    }

    [Fact]
    public void It_says_when_another_indicator_keeps_the_cells_going()
    {
        var grid = Lab.Grid(
            $"{Lab.Plane}, 'energy': 1, 'points': [{{'x': 0.27}}], 'indicators': ['sali', 'megno'], 'stopRegular': true"
        );
        Assert.Equal([1e4], grid.Column(Tile.Cells, "endTime"));
        Assert.Contains("stopped no cell", Assert.Single(grid.Result.Warnings));
    }

    [Fact]
    public void An_audit_recommends_it_where_the_fraction_lies_outside_its_interval()
    {
        GridResult result = Lab.Grid(
            $"{Lab.Space}, 'energy': 1, 'start': {{'z': 0.1}}, {Lab.Axes(50)}, 'audit': 1000"
        ).Result;
        Check.Between(0.8, result.Audit!.Agreement, 1);
        Assert.Matches("outside the audit's interval.*stopRegular", Assert.Single(result.Warnings));
    }
}
