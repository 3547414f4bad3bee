using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Sweep;

namespace Fnvi.Core.Tests.Studies;

public class StartTimeTests
{
    private const string Forced = "'system': {'potential': 'x^2/2 - x*cos(2*t)', 'coordinates': ['x']}";
    private const string Counter = "'system': {'map': {'x': 'x + t'}}, 'time': 4";

    // The forced oscillator, from rest at t₀.
    private static double Exact(double t0, double t) =>
        ((Math.Cos(2 * t0) * Math.Cos(t - t0)) - (2 * Math.Sin(2 * t0) * Math.Sin(t - t0)) - Math.Cos(2 * t)) / 3;

    [Theory]
    [InlineData("symplectic", 30)]
    [InlineData("taylor", -30)]
    [InlineData("bulirsch-stoer", 30)]
    public void An_orbit_runs_for_its_time_from_its_start_time(string integrator, double time)
    {
        var orbit = Lab.Orbit($"{Forced}, 'startTime': '1000 + pi/5', 'time': {time}, 'integrator': '{integrator}'");
        double t0 = 1000 + (Math.PI / 5);
        Check.Near(t0 + time, orbit.Result.EndTime, 1e-12);
        Check.Near(Exact(t0, t0 + time), orbit.Result.End!["x"], 1e-8);
        Assert.Equal(t0, orbit.Column(Tile.Series, "t")[0]);
        Assert.NotEmpty(orbit.Column(Tile.Section, "t"));
        foreach (var (t, x) in orbit.Column(Tile.Section, "t").Zip(orbit.Column(Tile.Section, "x")))
        {
            Check.Near(0, Math.IEEERemainder(t, Math.PI), 1e-11);
            Check.Near(Exact(t0, t), x, 1e-8);
        }
    }

    [Theory]
    [InlineData("'axes': [{'variable': 'startTime', 'min': -2, 'max': 3, 'count': 7}]")]
    [InlineData("'axes': [{'variable': 'startTime', 'min': -2, 'max': 3}], 'sample': 7")]
    [InlineData("'points': [{'startTime': 0.3}, {'x': 0}], 'startTime': 2")]
    public void Each_cell_may_have_its_own(string starts)
    {
        var grid = Lab.Grid($"{Forced}, {starts}, 'time': 20, 'observe': {{'x': 'x', 'now': 't'}}");
        double[] times = grid.Column(Tile.Cells, "startTime");
        Assert.Equal(times.Length, times.Distinct().Count(time => time != 0));
        foreach (var (t0, x, t) in times.Zip(grid.Column(Tile.Cells, "xEnd"), grid.Column(Tile.Cells, "nowEnd")))
        {
            Check.Near(t0 + 20, t, 1e-12);
            Check.Near(Exact(t0, t0 + 20), x, 1e-8);
        }
    }

    // A multiple of the period is rounded now up, and now down.
    [Fact]
    public void A_start_at_any_whole_period_is_no_crossing()
    {
        var grid = Lab.Grid(
            $"{Forced}, 'time': 7, 'section': {{'variable': 't'}}, 'points': "
                + $"[{string.Join(", ", Enumerable.Range(1, 40).Select(k => $"{{'startTime': {k * Math.PI:R}}}"))}]"
        );
        Assert.Equal(
            Enumerable.Range(1, 40).SelectMany(k => new[] { k + 1.0, k + 2 }),
            grid.Column(Tile.Section, "t").Select(t => Math.Round(t / Math.PI, 9))
        );
    }

    // At t = π/2 and x = 1, V is 3/2.
    [Fact]
    public void The_energy_is_that_at_the_start_time() =>
        Check.Near(
            1,
            Lab.Orbit($"{Forced}, 'startTime': 'pi/2', 'start': {{'x': 1}}, 'energy': 2, 'time': 1").Result.Start["px"],
            1e-14
        );

    [Fact]
    public void A_sweep_may_vary_it()
    {
        SweepStudy sweep = SweepStudy.Resolve(
            Lab.Read<SweepRequest>(
                $"'grid': {{{Forced}, 'points': [{{'x': 0}}], 'time': 5, 'observe': {{'x': 'x'}}}}, "
                    + "'vary': {'variable': 'startTime', 'values': [0, 1]}"
            )
        );
        foreach (var (t0, grid) in sweep.Grids.Index())
        {
            Check.Near(Exact(t0, t0 + 5), Lab.Grid(grid!).Column(Tile.Cells, "xEnd")[0], 1e-8);
        }
    }

    [Fact]
    public void It_is_converted_and_counts_in_the_escape_time()
    {
        var orbit = Lab.Orbit(
            "'system': {'potential': '0', 'units': {'length': 'kpc', 'time': 'Myr'}}, 'start': {'px': 1}, "
                + "'startTime': '-2 Gyr', 'time': 50, 'escapeRadius': 10"
        );
        Check.Near(-1990, orbit.Result.EscapeTime, 1e-9);
    }

    [Fact]
    public void A_map_counts_on_from_it()
    {
        var grid = Lab.Grid(
            $"{Counter}, 'axes': [{{'variable': 'startTime', 'min': -0.5, 'max': 2.5, 'count': 3}}], "
                + "'observe': {'x': 'x'}"
        );
        Assert.Equal([0 + 1 + 2 + 3, 1 + 2 + 3 + 4, 2 + 3 + 4 + 5], grid.Column(Tile.Cells, "xEnd"));
    }

    [Theory]
    [InlineData("'points': [{'x': 0}], 'startTime': 0.5")]
    [InlineData("'points': [{'startTime': 0.5}]")]
    [InlineData("'axes': [{'variable': 'startTime', 'min': 0, 'max': 3, 'count': 3}]")]
    public void That_of_a_map_is_whole(string starts) =>
        Assert.Contains(
            "whole number",
            Assert.Throws<InvalidRequestException>(() => Lab.Grid($"{Counter}, {starts}")).Message
        );

    [Fact]
    public void A_parameter_of_that_name_wins()
    {
        var grid = Lab.Grid(
            "'system': {'potential': '-startTime*x', 'coordinates': ['x']}, 'time': 2, 'escapeRadius': 99, "
                + "'points': [{'startTime': 3, 'startTime_': 5}], 'observe': {'x': 'x', 'now': 't'}"
        );
        Check.Near(6, grid.Column(Tile.Cells, "xEnd")[0], 1e-9);
        Check.Near(7, grid.Column(Tile.Cells, "nowEnd")[0], 1e-9);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData(", 'startTime': 0", 8)]
    public void A_table_sets_it_only_for_a_request_that_has_one(string field, double end)
    {
        var grid = Lab.Grid(
            GridResolver.Resolve(
                Lab.Read<GridRequest>($"{Forced}, 'pointSet': 'a', 'time': 1, 'observe': {{'now': 't'}}{field}"),
                Table.FromRows(
                    ["x", "starttime"],
                    [
                        [0.1, 7],
                    ]
                )
            )
        );
        Check.Near(end, grid.Column(Tile.Cells, "nowEnd")[0], 1e-12);
        Assert.Equal(field == "", grid.Result.Warnings.Any(warning => warning.Contains("startTime is read only")));
    }
}
