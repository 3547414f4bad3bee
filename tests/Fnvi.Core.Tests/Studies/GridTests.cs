using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Sweep;

namespace Fnvi.Core.Tests.Studies;

public class GridTests
{
    private const string Unit = $"{Lab.Plane}, 'energy': 1";

    [Fact]
    public void Cells_are_centred_and_the_first_axis_varies_fastest()
    {
        var grid = Lab.Grid(
            $"{Unit}, 'axes': [{{'variable': 'x', 'min': 0, 'max': 3, 'count': 3}}, {{'variable': 'px', 'min': "
                + $"-1, 'max': 1, 'count': 2}}]"
        );
        Assert.Equal([0.5, 1.5, 2.5, 0.5, 1.5, 2.5], grid.Column(Tile.Cells, "x"));
        Assert.Equal([-0.5, -0.5, -0.5, 0.5, 0.5, 0.5], grid.Column(Tile.Cells, "px"));
        Check.Near(Math.Sqrt(1.5), grid.Column(Tile.Cells, "py")[0], 1e-15);
        Assert.Equal(4, grid.Result.Counts.Forbidden);
    }

    [Fact]
    public void A_parameter_or_the_energy_can_be_an_axis()
    {
        // With V = k²(x² + y²)/2 from the origin, y first returns upwards at 2π/k with py = √(2E).
        var grid = Lab.Grid(
            "'system': {'potential': 'k^2*(x^2 + y^2)/2'}, 'time': 7, 'section': {'maxPoints': 4}, 'axes': "
                + "[{'variable': 'k', 'min': 0.5, 'max': 2.5, 'count': 2}, {'variable': 'energy', 'min': -0.25, "
                + "'max': 2.75, 'count': 2}]"
        );
        Assert.All(new[] { 2 * Math.PI, Math.PI, 2 * Math.PI, Math.PI }.Zip(grid.Column(Tile.Section, "t")), pair =>
            Check.Near(pair.First, pair.Second, 1e-8)
        );
        Assert.Equal([1, 1, 2, 2], grid.Column(Tile.Section, "py").Select(py => Math.Round(py, 8)));
    }

    [Fact]
    public void A_sample_is_uniform_over_the_allowed_region_and_follows_its_seed()
    {
        string Request(int seed) =>
            $"{Unit}, 'sample': 4000, 'seed': {seed}, 'indicators': ['fli'], 'time': 1, 'axes': [{{'variable': "
            + $"'x'}}, {{'variable': 'px'}}]";
        var grid = Lab.Grid(Request(1));
        Assert.Equal(4000, grid.Result.Counts.Classified);

        // On a uniform disc, r² is uniform too.
        double[] areas =
        [
            .. grid.Column(Tile.Cells, "x")
                .Zip(grid.Column(Tile.Cells, "px"), (x, px) => ((x * x) + (px * px)) / 2)
                .Order(),
        ];
        Assert.All(areas.Index(), entry => Check.Near(entry.Index / 4000.0, entry.Item, 0.03));
        Check.SameBits(grid.Column(Tile.Cells, "x"), Lab.Grid(Request(1)).Column(Tile.Cells, "x"));
        Assert.Empty(grid.Column(Tile.Cells, "x").Intersect(Lab.Grid(Request(2)).Column(Tile.Cells, "x")));
    }

    [Fact]
    public void Stopping_early_keeps_the_verdicts_and_the_regular_values()
    {
        string request = $"{Lab.Plane}, 'energy': 4, 'indicators': ['sali'], 'time': 2000, {Lab.Axes(21)}";
        var (early, whole) = (Lab.Grid(request), Lab.Grid($"{request}, 'stopEarly': false"));
        Assert.Equal(whole.Result.Counts, early.Result.Counts);
        Check.SameBits(
            whole.Column(Tile.Cells, "sali").Where(sali => sali >= 1e-8),
            early.Column(Tile.Cells, "sali").Where(sali => sali >= 1e-8)
        );
        Check.Between(1e-16, early.Result.Means["sali"].Chaotic, 1e-8);
        Check.Between(0, whole.Result.Means["sali"].Chaotic, early.Result.Means["sali"].Chaotic!.Value);
    }

    [Theory]
    [InlineData("'energy': 0.05, 'axes': [{'variable': 'x', 'min': 0.01, 'max': 0.05, 'count': 60}]", 0)]
    [InlineData("'energy': 7.2, 'axes': [{'variable': 'x', 'min': 1, 'max': 1.2, 'count': 60}]", 1)]
    public void The_audit_stays_sound_when_all_cells_are_alike(string cells, double chaotic)
    {
        var result = Lab.Grid($"{Lab.Plane}, {cells}, 'fnvi': {{'threshold': 'auto'}}").Result;
        Assert.Equal(
            (30, 1, chaotic, chaotic),
            (result.Audit!.Orbits, result.Audit.Agreement, result.Audit.ChaoticFraction, result.ChaoticFraction)
        );

        // Wilson's interval for 0 of n ends at z²/(n + z²).
        Check.Near(
            3.8415 / 33.8415,
            result.Audit.ChaoticFractionInterval![1] - result.Audit.ChaoticFractionInterval[0],
            1e-5
        );
        Assert.Equal(0.05, result.Threshold);
        Assert.Contains("poorly determined", Assert.Single(result.Warnings));
    }

    [Fact]
    public void Wilsons_interval_matches_Newcombes_example() =>
        Assert.Equal([0.2553, 0.3662], new Proportion(81, 263).Interval!.Select(end => Math.Round(end, 4)));

    [Fact]
    public void The_best_threshold_has_the_fewest_errors() =>
        Assert.Equal(
            3.5,
            ThresholdFit.Best([
                (1, false),
                (1.5, true),
                (2, false),
                (3, false),
                (4, true),
                (5, true),
                (6, false),
                (7, true),
            ])
        );

    [Fact]
    public void A_grid_with_no_allowed_cell_has_no_statistics()
    {
        var result = Lab.Grid(
            $"{Unit}, 'fnvi': {{'threshold': 'auto'}}, 'axes': [{{'variable': 'x', 'min': 2, 'max': 3, 'count': 5}}]"
        ).Result;
        Assert.Equal(
            (5, null, null, null),
            (result.Counts.Forbidden, result.ChaoticFraction, result.Audit!.Agreement, result.MaxEnergyError)
        );
        Assert.Contains(result.Warnings, warning => warning.StartsWith("No cell is allowed", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData($"{Unit}, 'axes': [{{'variable': 'x', 'count': 30}}], 'fnvi': {{'threshold': 'auto'}}")]
    [InlineData(
        $"{Lab.HenonHeiles}, 'energy': 0.1, 'sample': 9, 'axes': [{{'variable': 'x'}}], 'indicators': ['gali3'], "
            + "'time': 99"
    )]
    [InlineData(
        "'system': {'potential': 'a*u^4 + v^2', 'coordinates': ['u', 'v']}, 'classifyBy': 'lyapunov', 'time': "
            + "-50, 'points': [{'u': 1, 'a': 2, 'energy': 3, 'name': 'one'}]"
    )]
    public void The_resolved_request_gives_the_same_result_again(string request)
    {
        var first = Lab.Grid(request);
        var again = Lab.Grid(StudyJson.Write(first.Request)[1..^1]);
        Assert.Equal(StudyJson.Write(first.Request), StudyJson.Write(again.Request));
        Assert.Equal(StudyJson.Write(first.Result), StudyJson.Write(again.Result));
    }

    [Fact]
    public void A_sweep_finds_its_bounds_anew_and_goes_on_past_an_empty_value()
    {
        SweepStudy sweep = SweepStudy.Resolve(
            Lab.Read<SweepRequest>(
                $"'grid': {{{Lab.Space}, 'energy': 1, {Lab.Axes(4)}}}, 'vary': {{'variable': 'z', 'min': 0, "
                    + $"'max': 2, 'count': 3}}"
            )
        );
        Check.Near(Math.Sqrt(2), sweep.Grids[0]!.Request.Axes![1].Max, 1e-14);
        Check.Near(1, sweep.Grids[1]!.Request.Axes![1].Max, 1e-14);
        Assert.Null(sweep.Grids[2]);
        Assert.Null(sweep.Request.Grid!.Axes![0].Max);
    }

    [Fact]
    public void A_sweep_fits_its_polynomial_lowest_order_first()
    {
        var request = Lab.Read<SweepRequest>(
            "'vary': {'variable': 'energy', 'values': [1e4, 2e4, 3e4, 5e4, 6e4]}, 'fitDegree': 2"
        );
        SweepResult result = SweepStudy.Summarise(
            request,
            [
                .. request.Vary!.Values!.Select(e =>
                    e == 6e4
                        ? null
                        : ((Guid, GridResult)?)
                            (Guid.Empty, new() { ChaoticFraction = 0.1 + (2e-5 * e) - (1e-10 * e * e) })
                ),
            ]
        );
        Assert.All(new[] { 0.1, 2e-5, -1e-10 }.Zip(result.Fit!.Coefficients), pair =>
            Check.Relative(pair.First, pair.Second, 1e-9)
        );
        Assert.Equal(
            "At energy = 60000: No cell is allowed: no start has this energy.",
            Assert.Single(result.Warnings)
        );
    }

    // At and below the bottom of the well, only the open space beyond the saddles is allowed.
    [Theory]
    [InlineData("'solveFor': 'px', 'axes': [{'variable': 'y', 'count': 8}, {'variable': 'py', 'count': 8}]")]
    [InlineData("'energySurface': true, 'sample': 8")]
    public void A_sweep_goes_on_past_energies_that_have_no_well(string starts) =>
        Assert.Equal(
            [false, false, true],
            SweepStudy
                .Resolve(
                    Lab.Read<SweepRequest>(
                        $"'grid': {{{Lab.HenonHeiles}, {starts}}}, 'vary': {{'variable': 'energy', 'values': [-0.05, "
                            + $"0, 0.1]}}"
                    )
                )
                .Grids.Select(grid => grid is not null)
        );
}
