using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Ensembles;

public class WallTests
{
    // In a unit box the orbit is a straight line, folded.
    [Theory]
    [InlineData(1, 0, 0.37, 0.61, 1000)]
    [InlineData(1e-9, 0, 0.37, 0.61, -1000)]
    [InlineData(1, 1e6, 0.37, 0.61, 1000)]
    [InlineData(1, 0, 0.5, 0.5, 100.5)]
    [InlineData(1, 0, 1, 1e-9, 100.25)]
    public void A_box_folds_a_straight_line_in_any_units_and_through_its_corners(
        double unit,
        double shift,
        double vx,
        double vy,
        double time
    )
    {
        var end = Lab.Orbit(
            $"'system': {{'inside': 'abs(x - {shift}) < {unit / 2} and abs(y) < {unit / 2}'}}, 'time': {time}, "
                + $"'start': {{'x': {shift}, 'px': {vx * unit}, 'py': {vy * unit}}}"
        ).Result.End!;
        static double Folded(double x) => Math.Asin(Math.Sin(Math.PI * x)) / Math.PI;
        Check.Near(Folded(vx * time), (end["x"] - shift) / unit, 1e-7);
        Check.Near(Folded(vy * time), end["y"] / unit, 1e-7);
    }

    [Theory]
    [InlineData("x^2 + y^2 < 1", "'x': 1, 'px': -1e-3, 'py': 1", "1 - x^2 - y^2")]
    [InlineData("abs(x - 0.3) > 1e-12 and x^2 + y^2 < 1", "'px': 0.8, 'py': 0.5", "0.3 - x")]
    [InlineData(
        "y > 0 and x > 0 and x < 1 and y < 1 and x^2 + (y - 1)^2 > 1",
        "'x': 0.8, 'y': 0.1, 'px': -1, 'py': -0.12",
        "y"
    )]
    [InlineData("y > 0 and y < 0.01*x and x < 1", "'x': 0.9, 'y': 0.004, 'px': -1, 'py': 0.001", "0.01*x - y")]
    [InlineData(
        "abs(x) < 1 and y > 0 and y < if(x > 0, 1, 2)",
        "'y': 0.5, 'px': -0.7, 'py': 0.53",
        "if(x > 1e-9, 1, 2) - y"
    )]
    [InlineData("sqrt(x^2 + y^2) < 1 + 0.2*cos(3*atan2(y, x))", "'x': 0.2, 'px': 0.3, 'py': 1", "1.2^2 - x^2 - y^2")]
    public void No_orbit_leaks_by_grazing_or_through_a_thin_wall_a_cusp_or_a_step(
        string inside,
        string start,
        string margin
    )
    {
        OrbitResult orbit = Lab.Orbit(
            $"'system': {{'inside': '{inside}'}}, 'start': {{{start}}}, 'time': 200, "
                + $"'observe': {{'margin': '{margin}'}}"
        ).Result;
        Check.Between(-1e-11, orbit.Observed!["margin"].Min, 1);
        Check.Between(0, orbit.MaxEnergyError, 1e-11);
        Assert.Equal(200, orbit.EndTime);
    }

    [Fact]
    public void A_seam_is_no_wall_and_a_flight_over_it_is_one_step()
    {
        const string Stadium =
            "(x < -1 and (x + 1)^2 + y^2 < 1) or (x > -1 and x < 1 and abs(y) < 1) "
            + "or (x > 1 and (x - 1)^2 + y^2 < 1)";
        var system = DynamicalSystem.Of(new("0", ["x", "y"], new Dictionary<string, double>()) { Inside = Stadium });
        int steps = 0;
        Outcome orbit = Ensemble.Integrate(
            new(system) { Recorders = [new(new EveryBounce()), new(new EveryStep((_, _, _) => ++steps > 0))] },
            Method.Exact(1),
            Leg.Of(
                system,
                [
                    [0, 0, 0.6, 0.8],
                ],
                Span.To(20_000)
            ),
            _ => { }
        )[0];

        // The mean free path is π times the area over the perimeter.
        Check.Relative(20_000 * (4 + Math.Tau) / (Math.PI * (4 + Math.PI)), orbit.Recorded[0].Count, 0.03);
        Check.Between(0, steps - orbit.Recorded[0].Count, 8);
    }

    [Theory]
    [InlineData("'system': {'potential': 'y', 'inside': 'y > 0'}, 'start': {'px': 1}")]
    [InlineData("'system': {'inside': 'x^2 + y^2 < 1'}, 'start': {'x': 1, 'py': 1}")]
    public void An_orbit_that_slides_along_a_wall_stops_with_a_reason(string request) =>
        Assert.Equal("endless bounces", Lab.Orbit($"{request}, 'time': 100").Result.Reason);

    // Between two mirrors at a distance L with radii R, the trace is 4(1 ± L/R)² − 2.
    [Theory]
    [InlineData("x^2 + (abs(y) - 3)^2 > 4", 14)]
    [InlineData("x^2 + (y - 2)^2 < 9 and x^2 + (y + 2)^2 < 9", -14.0 / 9)]
    public void A_vector_feels_the_curvature_of_a_wall(string inside, double trace)
    {
        PeriodicOrbitResult orbit = Lab.Periodic(
            $"'system': {{'inside': '{inside}'}}, 'energy': 0.5, 'start': {{'x': 0.001}}, 'crossings': 1"
        ).Result;
        Check.Near(4, orbit.Period, 1e-9);
        Check.Near(trace + 2, orbit.Multipliers.Sum(each => each[0]), 1e-7);
    }

    [Theory]
    [InlineData("'potential': '(x^2 + 2*y^2)/9', 'rotation': 0.3, 'inside': 'x^2/2 + y^2 + x*y/3 < 1'")]
    [InlineData("'potential': 'y/3', 'inside': 'x^2 + (y - 0.1*sin(2*t))^2 < 1 + 0.1*cos(t)'")]
    [InlineData("'potential': '(x^2 + y^2)/2 + if(x + y^2 > 0.5, 0.2 + x*y/5, 0) + if(x < -0.5, 3, 0)'")]
    [InlineData("'hamiltonian': 'sqrt(1 + px^2 + py^2) + if(x^2 + y^2 < 0.3, -0.1, y/9)', 'inside': 'x^4 + y^2 < 1'")]
    [InlineData("'hamiltonian': '(px^2 + px*py + py^2)*if(x > 0.3 + y^2, 0.3, 0.5)', 'inside': 'x^2 + y^2 < 1'")]
    public void The_saltation_matrix_is_the_derivative_of_the_flow(string system)
    {
        const double Time = 6,
            Nudge = 1e-7;
        var request = Lab.Read<OrbitRequest>($"'system': {{{system}}}");
        var flow = new FlowMap(
            SystemResolver.Resolve(request, new()).TryCompile([])!,
            new(),
            double.PositiveInfinity,
            _ => { }
        );
        double[] start = [0.1, 0.2, 0.9, 0.5, .. new double[flow.System.Names.Count - 4]];
        var (end, jacobian) = flow.Linearise([start], [Time])![0];
        for (int i = 0; i < 4; i++)
        {
            double[] Moved(double by) =>
                flow.Advance(
                    [
                        [.. start.Select((x, k) => k == i ? x + by : x)],
                    ],
                    Time
                )![0];
            var (up, down) = (Moved(Nudge), Moved(-Nudge));
            Assert.All(Enumerable.Range(0, 4), k =>
                Check.Near((up[k] - down[k]) / (2 * Nudge), jacobian[k, i], 1e-5 * jacobian.InfinityNorm())
            );
        }

        Check.Near(1, jacobian.Determinant(), 1e-8);
        Check.Near(
            flow.System.IsDriven ? 0 : flow.System.Energy(start),
            flow.System.IsDriven ? 0 : flow.System.Energy(end),
            1e-12
        );
    }

    [Theory]
    [InlineData("if(x > 1, 0.3, 0)", 1 + (2 * 0.6324555320336759), 0.6324555320336759)]
    [InlineData("if(x > 1, -1.5, 0)", 5, 2)]
    [InlineData("if(x > 1, 0.6, 0)", -1, -1)]
    [InlineData("if(abs(x - 1) < 1e-12, 0.6, 0)", -1, -1)]
    [InlineData("if(x > 0, 0.6, 0)", -3, -1)]
    public void A_jump_refracts_or_reflects(string step, double x, double px)
    {
        var end = Lab.Orbit(
            $"'system': {{'potential': '{step} + y^2/2'}}, 'start': {{'px': 1, 'y': 0.2}}, 'time': 3"
        ).Result.End!;
        Check.Near(x, end["x"], 1e-10);
        Check.Near(px, end["px"], 1e-12);
        Check.Near(0.2 * Math.Cos(3), end["y"], 1e-9);
    }

    [Fact]
    public void A_wall_that_moves_gives_twice_its_speed_and_an_event_sees_the_jump()
    {
        OrbitResult orbit = Lab.Orbit(
            "'system': {'inside': 'x < 3 - t/2', 'coordinates': ['x']}, 'start': {'px': 1}, 'time': 9, "
                + "'events': [{'name': 'back', 'when': 'px < 0'}]"
        ).Result;
        Assert.Equal("back", orbit.Event);
        Check.Near(2, orbit.EndTime, 1e-13);
        Check.Near(-2, orbit.End!["px"], 1e-13);
    }

    // Bunimovich's mushroom, and the wedge of Lehtihet and Miller (1986), which is integrable at 45° and ergodic
    // beyond.
    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("{'name': 'mushroom'}", 500, 1 - (((Math.PI / 3) - 0.4330127018922193) / (1 + (Math.PI / 2))), 0.06)]
    [InlineData("{'potential': 'y', 'inside': 'abs(x) < y'}", 40, 0, 0)]
    [InlineData("{'potential': 'y', 'inside': 'abs(x) < 1.5*y'}", 40, 1, 0)]
    [InlineData("{'inside': 'x^2/4 + y^2 + z^2/2 < 1'}", 24, 0, 0)]
    public void Known_billiards_have_their_share_of_chaos(string system, int sample, double share, double within)
    {
        var grid = Lab.Grid(
            $"'system': {system}, 'energy': 1, 'energySurface': true, 'sample': {sample}, 'time': 500"
        ).Result;
        Check.Near(share, grid.ChaoticFraction, within);
        Assert.Equal(0, grid.Counts.Failed);
    }

    [Fact]
    public void A_start_outside_is_forbidden_and_one_on_the_wall_is_not()
    {
        var grid = Lab.Grid(
            "'system': {'name': 'sinai'}, 'start': {'px': 1, 'py': 0.3}, 'time': 500, "
                + "'points': [{'x': 0.1}, {'x': 0.5}, {'x': 1}, {'x': 1.001}]"
        );
        Assert.Equal(
            [OrbitClass.Forbidden, OrbitClass.Chaotic, OrbitClass.Chaotic, OrbitClass.Forbidden],
            grid.Classes("sali")
        );
    }

    [Theory]
    [InlineData("'system': {'inside': 'x^2 + y^2 < -1'}", "system.inside")]
    [InlineData("'system': {'inside': 'x > 1 and x < 0'}", "system.inside")]
    [InlineData("'system': {'inside': 'px < 1'}", "system.inside")]
    [InlineData("'system': {'inside': 'x + 1'}", "system.inside")]
    [InlineData("'system': {'name': 'stadium', 'inside': 'q < 1'}", "system.inside")]
    [InlineData("'system': {'name': 'sinai'}", "start")]
    [InlineData("'system': {'name': 'stadium'}, 'integrator': 'bulirsch-stoer'", "integrator")]
    [InlineData("'system': {'name': 'kepler'}, 'section': {'variable': 'wall'}", "section.variable")]
    public void What_does_not_fit_is_refused_by_name(string request, string field) =>
        Assert.Contains(field, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Errors.Keys);

    [Fact]
    public void The_tightest_tolerance_is_kept_through_many_bounces() =>
        Check.Between(
            0,
            Lab.Orbit(
                "'system': {'name': 'stadium'}, 'start': {'px': 0.6, 'py': 0.7}, 'time': 20000, "
                    + "'energyTolerance': 1e-14"
            ).Result.MaxEnergyError,
            1e-14
        );

    [Fact]
    public void The_period_of_a_square_well_is_seen() =>
        Check.Near(
            4,
            Lab.Orbit(
                "'system': {'potential': 'if(abs(x) < 1, 0, 2)', 'coordinates': ['x']}, 'start': {'px': 1}, "
                    + "'time': 500"
            ).Result.Period,
            0.2
        );
}
