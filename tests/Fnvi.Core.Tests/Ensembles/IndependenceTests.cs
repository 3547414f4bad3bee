using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Tests.Ensembles;

/// <summary>A cell's bits depend on nothing but its own start.</summary>
public class IndependenceTests
{
    private const string Transcendental =
        "'system': {'potential': 'log(cosh(x)) + y^2/2 + sin(3*x)*atan(y)/5 + exp(-x^2)*tanh(y)/3 + "
        + "abs(x)^2.5/9', 'rotation': 0.1}";

    [Theory]
    [InlineData($"{Lab.Plane}, 'energy': 2, 'indicators': ['dfnvi', 'megno', 'gali', 'rli'], 'time': 1000.03")]
    [InlineData($"{Lab.Plane}, 'energy': 2, 'indicators': ['sali'], 'time': 600")]
    [InlineData($"{Lab.Plane}, 'energy': 2, 'indicators': ['lce'], 'time': 100, 'energyTolerance': 1e-13")]
    [InlineData($"{Lab.Plane}, 'energy': 2, 'indicators': ['sali'], 'time': 150, 'integrator': 'bulirsch-stoer'")]
    [InlineData(
        $"{Lab.Plane}, 'energy': 2, 'indicators': ['dfnvi', 'sali', 'rli'], 'integrator': 'taylor', 'time': 1000"
    )]
    [InlineData("'system': {'potential': 'abs(x - y) + x^2 + 2*y^2'}, 'energy': 3, 'time': 100")]
    [InlineData($"{Lab.Plane}, 'energy': 1, 'stopRegular': true, 'time': 900")]
    [InlineData($"{Lab.Plane}, 'energy': 1, 'stopRegular': true, 'time': 500, 'integrator': 'taylor'")]
    [InlineData($"{Lab.Plane}, 'energy': 1, 'indicators': ['birkhoff'], 'time': 300.01")]
    [InlineData(
        "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.5}}, 'energy': -1.9, 'time': 8, "
            + "'energyTolerance': 1e-12"
    )]
    [InlineData($"{Lab.HenonHeiles}, 'energy': 0.19, 'time': 100")]
    [InlineData("'system': {'name': 'kepler'}, 'energy': -0.5, 'time': 30")]
    [InlineData($"{Transcendental}, 'energy': 1.5, 'time': 30, 'step': 0.05")]
    [Trait("Speed", "Slow")]
    public void Whatever_its_lane_its_neighbours_and_the_vector_width(string request)
    {
        var grid = GridResolver.Resolve(
            Lab.Read<GridRequest>(
                $"{request}, 'axes': [{{'variable': 'x', 'min': -0.6, 'max': 0.6, 'count': 9}}, {{'variable': "
                    + $"'px', 'min': -0.3, 'max': 0.3, 'count': 7}}]"
            )
        );
        Plan plan = grid.Plan(1, _ => { });
        Run run = plan.Run(grid.Setup) with { StopEarly = grid.StopsEarly };
        run = run with { Settings = run.Settings with { StopRegular = grid.StopsRegular } };
        double[][] starts = [.. Enumerable.Range(0, grid.Starts.Count).Select(grid.Starts.Start)];
        Outcome[] alone =
        [
            .. starts.Select(start =>
                Ensemble.Integrate(run, plan.Methods, Leg.Of(run.System, [start], grid.Setup.SpanFor(0)), _ => { })[0]
            ),
        ];

        var random = new Random(6);
        foreach (VectorShape shape in new VectorShape[] { new(2, 3), new(4, 5), new(8, 1), new(8, 6) })
        {
            int[] order = [.. Enumerable.Range(0, starts.Length)];
            random.Shuffle(order);
            Outcome[] together = Ensemble.Integrate(
                run with
                {
                    Shape = shape,
                },
                plan.Methods,
                Leg.Of(run.System, order.Select(cell => starts[cell]), grid.Setup.SpanFor(0)),
                _ => { }
            );
            Check.SameBits(order.SelectMany(cell => Numbers(alone[cell])), together.SelectMany(Numbers));
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Whatever_its_tile()
    {
        const string Request =
            $"{Lab.Plane}, 'energy': 1, 'indicators': ['dfnvi', 'fli'], 'time': 3000, 'audit': 40, 'section': "
            + $"{{'maxPoints': 9000}}, ";
        var (few, many) = (Lab.Grid(Request + Lab.Axes(50), cores: 1), Lab.Grid(Request + Lab.Axes(50), cores: 7));
        Assert.True(many.Tiles.Length > few.Tiles.Length);
        Assert.Equal(StudyJson.Write(few.Result), StudyJson.Write(many.Result));
        Check.SameBits(few.Column(Tile.Cells, "fli"), many.Column(Tile.Cells, "fli"));
        Check.SameBits(few.Column(Tile.Section, "px"), many.Column(Tile.Section, "px"));
    }

    [Fact]
    public void Whether_its_neighbours_escape_collide_or_turn_NaN()
    {
        const string System =
            "'system': {'potential': '-1/sqrt(x^2 + y^2) + 1e-9*sqrt(30 - x)'}, 'time': 100, 'escapeRadius': 50, "
            + "'step': 0.02, 'integrator': 'bulirsch-stoer'";
        var alone = Lab.Grid($"{System}, 'points': [{{'x': 1, 'py': 1.1}}]");
        var together = Lab.Grid(
            $"{System}, 'points': [{{'x': 1, 'py': 3}}, {{'x': 1}}, {{'x': 1, 'py': 1.1}}, {{'x': 0}}, {{'x': 20, "
                + $"'px': 1}}, {{'x': 60}}, {{'x': -60}}]"
        );
        Assert.Equal(
            [
                Termination.Escaped,
                Termination.NotFinite,
                Termination.Completed,
                Termination.NotFinite,
                Termination.NotFinite,
                Termination.NotFinite,
                Termination.Escaped,
            ],
            together.Column(Tile.Cells, "fate").Select(termination => (Termination)termination)
        );
        Check.SameBits(alone.Column(Tile.Cells, "sali"), together.Column(Tile.Cells, "sali")[2..3]);
        Assert.Equal(new() { ["not finite"] = 4 }, together.Result.Failures);
    }

    [Fact]
    public void A_close_encounter_is_run_again_and_never_passes_for_an_escape()
    {
        // The pericentre is at 5e-5, where a step of 0.1 throws the body out of the system.
        var orbit = OrbitStudy.Resolve(
            Lab.Read<OrbitRequest>("'system': {'name': 'kepler'}, 'start': {'x': 1, 'py': 0.01}, 'time': 200")
        );
        Method coarse = new(Integrator.Symplectic, 0.1);
        Outcome Integrate(params Method[] methods) =>
            Ensemble.Integrate(
                orbit.Setup.Run(10),
                methods,
                Leg.Of(orbit.Setup.System, [orbit.Starts.Start(0)], orbit.Setup.SpanFor(0)),
                _ => { }
            )[0];
        Assert.Equal(Termination.ToleranceNotMet, Integrate(coarse).Termination);

        Outcome careful = Integrate(coarse, new Method(Integrator.Taylor, 0.1, Compensated: true));
        Assert.Equal((Termination.Completed, 1), (careful.Termination, careful.Attempt));
        Check.Near(
            0.01,
            (careful.End![0] * careful.End[3]) - (careful.End[1] * careful.End[2]),
            1e-12,
            "the angular momentum"
        );
    }

    [Fact]
    public void A_tolerance_that_no_method_can_meet_fails_with_its_reason()
    {
        var result = Lab.Orbit(
            "'system': {'name': 'kepler'}, 'start': {'x': 1, 'py': 1e-11}, 'time': 100, 'energyTolerance': 1e-14"
        ).Result;
        Assert.Equal(("tolerance not met", null), (result.Reason, result.Indicators["sali"].Value));
    }

    private static IEnumerable<double> Numbers(Outcome outcome) =>
        [
            (int)outcome.Termination,
            outcome.Attempt,
            outcome.Span.End,
            outcome.EnergyError,
            .. outcome.End ?? [],
            .. outcome.Values ?? [],
        ];
}
