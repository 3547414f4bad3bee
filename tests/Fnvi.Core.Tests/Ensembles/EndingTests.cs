using Fnvi.Core.Ensembles;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Ensembles;

/// <summary>What an outcome keeps of the attempts and stretches that led to it.</summary>
public class EndingTests
{
    private const string Circle = "'system': {'potential': '(x^2 + y^2)/2'}, 'start': {'x': 1, 'py': 1}";

    [Fact]
    public void Chaos_that_was_shown_outlasts_a_rerun_that_fails_sooner()
    {
        var (run, legs) = Prepare(
            "'system': {'potential': '(x^2 + y^2)/2 + x^2*y^2 + 1e-20*x*sqrt(2000 - t)'}, 'energy': 2, "
                + "'start': {'x': 0.82}, 'indicators': ['sali'], 'time': 3000"
        );
        Method[] methods = [Method.Symplectic(0.02, run.Tolerance), Method.Symplectic(0.5, run.Tolerance)];
        Outcome outcome = Ensemble.Integrate(run, methods, legs, _ => { })[0];
        Assert.Equal((true, 1, Finding.Chaotic), (outcome.Failed, outcome.Attempt, outcome.Findings![0]));
        Check.Between(0, outcome.Span.Length, 1);
    }

    [Fact]
    public void A_stretch_reports_the_energy_error_of_the_orbit_before_it()
    {
        var (run, legs) = Prepare($"{Circle}, 'time': 2");
        Leg stretch = legs[0] with { From = new(1, legs[0].Start, EnergyError: 7e-11, [], 0) };
        Assert.Equal(7e-11, Ensemble.Integrate(run, Method.Exact(0.1), [stretch], _ => { })[0].EnergyError);
    }

    [Fact]
    public void Nothing_is_recorded_after_an_event_though_fixed_steps_run_past_it()
    {
        var orbit = Lab.Orbit(
            $"{Circle}, 'step': 0.1, 'time': 99, 'section': {{'variable': 'y', 'direction': 'both'}}, "
                + "'events': [{'name': 'late', 'when': 't > 4'}]"
        );
        Check.Near(Math.PI, Assert.Single(orbit.Column(Tile.Section, "t")), 1e-8);
    }

    // At resonance x = t sin(t)/2, whose energy at the end is 10¹¹ times that of the start.
    [Fact]
    public void A_driven_orbits_error_counts_against_the_work_done_on_it()
    {
        OrbitResult result = Lab.Orbit(
            "'system': {'potential': 'x^2/2 - x*cos(t)', 'coordinates': ['x']}, 'start': {'px': 0.001}, "
                + "'step': 0.05, 'time': 1000"
        ).Result;
        Check.Near(500.001 * Math.Sin(1000), result.End!["x"], 1e-6);
        Check.Between(0, result.MaxEnergyError, 1e-9);
    }

    private static (Run Run, Leg[] Legs) Prepare(string request)
    {
        var study = OrbitStudy.Resolve(Lab.Read<OrbitRequest>(request));
        return (
            study.Setup.Run(double.PositiveInfinity),
            Leg.Of(study.Setup.System, [study.Starts.Start(0)], study.Setup.SpanFor(0))
        );
    }
}
