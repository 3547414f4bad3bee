using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Integrators;

public class IntegratorTests
{
    private const string Oscillator = "'system': {'potential': '(x^2 + 4*y^2)/2'}, 'start': {'x': 1, 'py': 1}";

    public static TheoryData<string, string> PaperOrbits =>
        new(
            from orbit in new[]
            {
                $"{Lab.Plane}, 'start': {{'x': 0.27}}",
                $"{Lab.Plane}, 'start': {{'x': 0.82}}",
                $"{Lab.Space}, 'start': {{'x': 0.09, 'z': 0.1}}",
                $"{Lab.Space}, 'start': {{'x': 0.86, 'z': 0.1}}",
            }
            from integrator in new[] { "symplectic", "bulirsch-stoer", "taylor" }
            select (orbit, integrator)
        );

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void The_splitting_is_of_sixth_order(double rotation)
    {
        // An ellipse of eccentricity 0.3 returns after 2π, turned by the frame.
        double Error(int steps)
        {
            var end = Lab.Orbit(
                $"'system': {{'name': 'kepler', 'rotation': {rotation}}}, 'start': {{'x': 0.7, 'py': "
                    + $"{Math.Sqrt(1.3 / 0.7):R}}}, 'time': {2 * Math.PI:R}, 'step': {2 * Math.PI / steps:R}"
            ).Result.End!;
            return double.Hypot(
                end["x"] - (0.7 * Math.Cos(2 * Math.PI * rotation)),
                end["y"] + (0.7 * Math.Sin(2 * Math.PI * rotation))
            );
        }

        Check.Near(6, Math.Log2(Error(40) / Error(80)), 0.2);
        Check.Near(6, Math.Log2(Error(80) / Error(160)), 0.2);
    }

    [Fact]
    public void The_splitting_for_tight_tolerances_is_of_eighth_order()
    {
        var run = new Run(new Hamiltonian(new("-1/sqrt(x^2 + y^2)", ["x", "y"], new Dictionary<string, double>())))
        {
            Enforced = false,
        };
        double Error(int steps)
        {
            var method = new Method(Integrator.Symplectic, Math.Tau / steps, Compensated: true) { Order = 8 };
            double[] end = Ensemble
                .Integrate(run, [method], [new(0, [0.7, 0, 0, Math.Sqrt(1.3 / 0.7)], Span.To(Math.Tau))], _ => { })[0]
                .End!;
            return double.Hypot(end[0] - 0.7, end[1]);
        }

        Check.Near(8, Math.Log2(Error(24) / Error(48)), 0.3);
    }

    [Fact]
    public void Each_orbit_of_a_galaxy_gets_a_step_of_its_own()
    {
        var grid = Lab.Grid(
            "'system': {'potential': '-1/sqrt(x^2 + y^2 + (0.4 + sqrt(z^2 + 0.04^2))^2)'}, 'start': {'x': 1, "
                + "'py': 0.6}, "
                + "'time': 300, 'axes': [{'variable': 'pz', 'min': 0.01, 'max': 0.6, 'count': 100}]"
        );
        double[] steps = grid.Column(Tile.Cells, "step");
        Check.Between(1.5, steps[0] / steps[^1], 20);
        Assert.All(grid.Column(Tile.Cells, "energyError"), error => Check.Between(0, error, 1e-10));
    }

    [Theory]
    [MemberData(nameof(PaperOrbits))]
    public void The_energy_error_stays_within_1e_14_when_asked(string orbit, string integrator)
    {
        var computed = Lab.Orbit($"{orbit}, 'energy': 1, 'energyTolerance': 1e-14, 'integrator': '{integrator}'");
        Check.Between(1e-17, computed.Result.MaxEnergyError, 1e-14);

        // Not taking the engine's word for it.
        var end = computed.Result.End!;
        double x = end["x"],
            y = end["y"],
            z = end.GetValueOrDefault("z");
        Check.Near(
            1,
            (end.Values.Sum(value => value * value) / 2) + (x * x * y * y) + (y * y * z * z) + (x * x * z * z),
            1e-14
        );
    }

    [Theory]
    [InlineData(10.037, "'step': 0.1")]
    [InlineData(-10.037, "'step': 0.1")]
    [InlineData(0.003, "'step': 0.1")]
    [InlineData(6.4, "'step': 0.1")]
    [InlineData(12.85, "'step': 0.1")]
    [InlineData(-33.3333, "'integrator': 'bulirsch-stoer'")]
    [InlineData(-33.3333, "'integrator': 'taylor'")]
    [InlineData(0.003, "'integrator': 'taylor', 'step': 0.1")]
    public void A_run_ends_exactly_at_its_time(double time, string more)
    {
        var orbit = Lab.Orbit($"{Oscillator}, 'time': {time}, {more}");
        Check.Near(Math.Cos(time), orbit.Result.End!["x"], 1e-8);
        Check.Near(Math.Sin(2 * time) / 2, orbit.Result.End["y"], 1e-8);
        double[] times = orbit.Column(Tile.Series, "t");
        Assert.Equal((0, time), (times[0], times[^1]));
        Assert.All(times.Zip(times.Skip(1)), pair => Assert.True(Math.Abs(pair.Second) > Math.Abs(pair.First)));
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    public void The_chosen_step_meets_the_tolerance_and_resolves_the_period(double tolerance)
    {
        var result = Lab.Grid(
            $"{Lab.Plane}, 'energy': 7.2, {Lab.Axes(12)}, 'energyTolerance': {tolerance}, 'audit': 0"
        ).Result;
        Assert.Equal(0, result.Counts.Failed);
        Check.Between(1e-17, result.MaxEnergyError, tolerance);
        Check.Between(0.005, result.Step, 0.1);
    }

    [Fact]
    public void A_fixed_step_is_reported_and_not_enforced()
    {
        var result = Lab.Orbit($"{Lab.Plane}, 'energy': 4, 'start': {{'x': 1.5}}, 'step': 0.625").Result;
        Assert.Equal((0.625, null), (result.Step, result.Reason));
        Check.Between(1e-5, result.MaxEnergyError, 1);
        Assert.Contains(result.Warnings, warning => warning.Contains("energy error"));
    }

    [Fact]
    public void An_energy_of_zero_is_measured_against_the_kinetic_energy() =>
        Check.Between(
            1e-17,
            Lab.Orbit(
                "'system': {'name': 'logarithmic-2d'}, 'energy': 0, 'start': {'x': 0.5}, 'time': 300"
            ).Result.MaxEnergyError,
            1e-10
        );

    [Fact]
    public void The_energy_does_not_drift_in_a_rotating_frame() =>
        Check.Between(
            1e-17,
            Lab.Orbit(
                "'system': {'potential': '(x^2 + 2*y^2)/2', 'rotation': 0.3}, 'start': {'x': 1, 'py': 0.3}, "
                    + "'time': 20000, 'step': 0.02"
            ).Result.MaxEnergyError,
            3e-12
        );
}
