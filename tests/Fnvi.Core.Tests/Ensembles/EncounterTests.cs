using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Tests.Ensembles;

public class EncounterTests
{
    [Theory]
    [InlineData(1e-2, 0)]
    [InlineData(1e-8, 0)]
    [InlineData(1e-6, 300)]
    public void A_plunging_ellipse_returns_after_its_period(double pericentre, double origin)
    {
        // From the apocentre, with a = 1.
        double apocentre = 2 - pericentre;
        double speed = Math.Sqrt(pericentre / apocentre);
        OrbitResult orbit = Lab.Orbit(
            $"'system': {{'potential': '-1/sqrt((x - {origin})^2 + y^2)'}}, 'time': {20 * Math.PI}, "
                + $"'start': {{'x': {origin + apocentre}, 'py': {speed}}}"
        ).Result;
        Assert.Equal(OrbitClass.Regular, orbit.Class);
        Check.Near(origin + apocentre, orbit.End!["x"], 1e-7);
        Check.Near(0, orbit.End["y"], 1e-7);
        Check.Between(0, orbit.MaxEnergyError, 1e-10);
    }

    [Fact]
    public void A_hyperbola_escapes_from_a_deep_pericentre()
    {
        // With a = −1 and e → 1: r = cosh F − 1 at t = sinh F − F.
        OrbitResult orbit = Lab.Orbit(
            "'system': {'name': 'kepler'}, 'start': {'x': 1, 'px': -1.7320508075688772, 'py': 1e-5}, 'escapeRadius': 9"
        ).Result;
        static double Time(double r) => Math.Sinh(Math.Acosh(r + 1)) - Math.Acosh(r + 1);
        Check.Near(Time(1) + Time(9), orbit.EscapeTime, 1e-7);
    }

    [Fact]
    public void A_plunging_Yukawa_orbit_keeps_its_angular_momentum()
    {
        OrbitResult orbit = Lab.Orbit(
            "'system': {'potential': '-exp(-sqrt(x^2 + y^2))/sqrt(x^2 + y^2)'}, 'start': {'x': 1, 'py': 1e-3}, "
                + "'time': 300"
        ).Result;
        Assert.Equal(OrbitClass.Regular, orbit.Class);
        var end = orbit.End!;
        Check.Relative(1e-3, (end["x"] * end["py"]) - (end["y"] * end["px"]), 1e-8);
    }

    [Fact]
    public void A_plunging_orbit_of_Hill_retraces_its_way_backwards()
    {
        const string Hill = "'system': {'potential': '-1/sqrt(x^2 + y^2) - x^2 + y^2/2', 'rotation': 1}";
        var there = Lab.Orbit($"{Hill}, 'start': {{'x': 0.3, 'py': 0.01}}, 'time': 5").Result.End!;
        string state = string.Join(", ", there.Select(entry => $"'{entry.Key}': {entry.Value}"));
        var back = Lab.Orbit($"{Hill}, 'start': {{{state}}}, 'time': -5").Result.End!;
        Check.Near(0.3, back["x"], 1e-7);
        Check.Near(0.01, back["py"], 1e-7);
    }

    [Theory]
    [InlineData("1e-3*log(cosh(x/1e-3))")]
    [InlineData("x*tanh(x/1e-3)")]
    [InlineData("2e-3*log(1 + exp(x/1e-3)) - x")]
    [InlineData("x*sinh(x/1e-3)/cosh(x/1e-3)")]
    public void A_thin_slab_is_crossed_in_few_steps_from_afar(string potential)
    {
        // Far from the slab V is |x| and a constant, so the orbit turns where it began.
        var study = OrbitStudy.Resolve(
            Lab.Read<OrbitRequest>(
                $"'system': {{'potential': '{potential}', 'coordinates': ['x']}}, 'start': {{'x': 200}}, 'time': 8000"
            )
        );
        Plan plan = study.Plan(1, _ => { });
        Check.Relative(80, plan.Scales.Period, 1e-3);
        Check.Between(1, 80 / plan.Methods[0].MeanStep, 200, "the steps in a period");
        var orbit = (OrbitResult)study.Summarise(plan, [study.Compute(new(plan, 0, _ => { }))]);
        Check.Near(200, Math.Abs(orbit.End!["x"]) + (orbit.End["px"] * orbit.End["px"] / 2), 1e-7);
    }

    [Fact]
    public void An_escape_reports_the_energy_error_of_its_whole_way()
    {
        OrbitResult orbit = Lab.Orbit($"{Lab.HenonHeiles}, 'start': {{'py': {Math.Sqrt(0.4)}}}").Result;
        Assert.Equal(OrbitClass.Escaped, orbit.Class);
        var (y, py) = (orbit.End!["y"], orbit.End["py"]);
        double error = Math.Abs((((py * py) + (y * y)) / 2) - (y * y * y / 3) - 0.2) / 0.2;

        // The end is rounded to doubles, which is 10⁻¹² of H₀ out there.
        Check.Between(Math.Max(0, error - 2e-12), orbit.MaxEnergyError, 1e-10);
    }

    [Fact]
    public void RLI_tells_the_orbits_of_the_paper_apart_with_adaptive_steps()
    {
        var grid = Lab.Grid(
            $"{Lab.Plane}, 'energy': 1, 'points': [{{'x': 0.27}}, {{'x': 0.82}}], 'indicators': ['rli'], "
                + "'integrator': 'taylor'"
        );
        Assert.Equal([false, true], grid.Classes("rli").Select(verdict => verdict.IsChaotic()));
    }

    [Fact]
    public void A_start_at_a_pericentre_is_not_taken_for_a_long_job()
    {
        var study = OrbitStudy.Resolve(
            Lab.Read<OrbitRequest>("'system': {'name': 'kepler'}, 'energy': -0.5, 'start': {'x': 1e-5}")
        );
        double planned = study.Work(study.Plan(1, _ => { }));
        Assert.True(study.Work() > 1e4 * planned);
        Check.Relative(planned, study.Work() / study.Overestimate(), 0.5);
    }

    [Theory]
    [InlineData("'system': {'name': 'kepler'}, 'energy': -0.5, 'start': {'x': 1e-9}")]
    [InlineData("'system': {'potential': 'abs(x) + abs(y)'}, 'start': {'x': 1, 'py': 1}")]
    [InlineData(
        "'system': {'potential': 'log(1 + sqrt(x^2 + y^2))/sqrt(x^2 + y^2)*(-1)'}, 'start': {'x': 1e-7, 'py': 1e-4}"
    )]
    public void An_endless_orbit_hears_a_cancel(string request)
    {
        var study = OrbitStudy.Resolve(Lab.Read<OrbitRequest>($"{request}, 'time': 1e12"));
        Plan plan = study.Plan(1, _ => { });
        int calls = 0;
        Assert.Throws<OperationCanceledException>(() =>
            study.Compute(
                new(plan, 0, _ => new CancellationToken(canceled: ++calls > 100).ThrowIfCancellationRequested())
            )
        );
    }
}
