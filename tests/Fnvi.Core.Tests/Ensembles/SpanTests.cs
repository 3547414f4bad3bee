using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Tests.Ensembles;

/// <summary>The orbits of one ensemble may each have a start time, a length and a direction of their own.</summary>
public class SpanTests
{
    private const string Forced = "'system': {'potential': 'x^2/2 - x*cos(2*t)', 'coordinates': ['x']}";

    // From rest at t₀, x = a cos(t − t₀) + b sin(t − t₀) − cos(2t)/3, with a = cos(2t₀)/3 and b = −2 sin(2t₀)/3.
    [Theory]
    [InlineData("symplectic")]
    [InlineData("taylor")]
    [InlineData("bulirsch-stoer")]
    public void A_forced_oscillator_follows_its_solution_over_every_span(string integrator)
    {
        var (run, methods) = Prepare($"{Forced}, 'start': {{'x': 1}}, 'time': 30, 'integrator': '{integrator}'");
        run = run with { Recorders = [new(new Stroboscope(0.25, 1))] };
        Leg[] legs = RandomLegs(new(1), _ => new double[run.System.Names.Count]);
        foreach (var (leg, outcome) in legs.Zip(Ensemble.Integrate(run, methods, legs, _ => { })))
        {
            double t0 = leg.Span.Start;
            double Exact(double t) =>
                ((Math.Cos(2 * t0) * Math.Cos(t - t0)) - (2 * Math.Sin(2 * t0) * Math.Sin(t - t0)) - Math.Cos(2 * t))
                / 3;
            Assert.Equal(leg.Span, outcome.Span);
            Check.Near(Exact(leg.Span.End), outcome.End![0], 1e-8);
            Check.Near(leg.Span.Length, outcome.Recorded[0].Count, 1);
            foreach (double[] row in outcome.Recorded[0].ToArrays())
            {
                Check.Near(0, Math.IEEERemainder(leg.Span.At(row[0]) - 0.25, 1), 1e-12);
                Check.Near(Exact(leg.Span.At(row[0])), row[1], 1e-8);
            }
        }
    }

    [Theory]
    [InlineData($"{Lab.Plane}, 'indicators': ['sali', 'megno', 'rli']")]
    [InlineData($"{Lab.Plane}, 'indicators': ['birkhoff']")]
    [InlineData($"{Lab.Plane}, 'indicators': ['sali', 'birkhoff'], 'integrator': 'taylor'")]
    [InlineData(
        $"{Lab.HenonHeiles}, 'events': [{{'name': 'a', 'when': 'x > 0.5 and t > 3'}}], 'observe': {{'h': 'y'}}"
    )]
    public void An_orbit_has_the_same_bits_whatever_the_spans_beside_it(string request)
    {
        var (run, methods) = Prepare($"{request}, 'start': {{'x': 0.3, 'py': 0.3}}, 'time': 30");
        run = run with { Recorders = [new(new SectionPlane(1, 0, Direction.Both))] };
        var random = new Random(2);
        Leg[] legs = RandomLegs(random, _ => [0.5 * random.NextDouble(), 0, 0.1, 0.6 * random.NextDouble(), 0, 0]);
        Check.SameBits(
            legs.SelectMany(leg => Numbers(Ensemble.Integrate(run, methods, [leg], _ => { })[0])),
            Ensemble.Integrate(run with { Shape = new(4, 3) }, methods, legs, _ => { }).SelectMany(Numbers)
        );

        static IEnumerable<double> Numbers(Outcome outcome) =>
            [
                outcome.Span.End,
                outcome.EnergyError,
                .. outcome.End!,
                .. outcome.Values ?? [],
                .. outcome.Observed ?? [],
                .. outcome.Recorded[0].ToArrays().SelectMany(row => row),
            ];
    }

    private static (Run, Method[]) Prepare(string request)
    {
        var study = OrbitStudy.Resolve(Lab.Read<OrbitRequest>(request));
        Plan plan = study.Plan(1, _ => { });
        return (plan.Run(study.Setup), plan.Methods);
    }

    private static Leg[] RandomLegs(Random random, Func<int, double[]> start) =>
        [
            .. Enumerable
                .Range(0, 40)
                .Select(orbit => new Leg(
                    orbit,
                    start(orbit),
                    new(
                        1.7 * random.Next(-1, 2),
                        orbit % 5 == 0 ? 20 : 40 * random.NextDouble(),
                        random.Next(2) == 0 ? 1 : -1
                    )
                )),
        ];
}
