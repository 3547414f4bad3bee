using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles.StepSelection;

/// <summary>
/// What a few orbits show of a job, when they are followed adaptively for some periods. It counts steps and turning
/// points and not time, so it needs to know nothing of the units. It serves speed and the choice of natural units;
/// every orbit's accuracy is controlled along its own way, whatever is found here.
/// </summary>
/// <param name="Scales">The sizes of the orbits.</param>
/// <param name="MeanStep">The mean length of their Taylor steps; null if they do not oscillate.</param>
/// <param name="Centre">The mean of their positions.</param>
internal sealed record Survey(Scales Scales, double? MeanStep, double[] Centre)
{
    // One batch of the widest lanes, twice over; enough for a quartile.
    private const int Orbits = 16;

    // A first step that is short in any units. Steps then double or more, so it costs about a hundred.
    private const double FirstStep = 1e-30;

    /// <summary>The share of the run that they lasted before they escaped or were stopped.</summary>
    public double Lifetime { get; private init; } = 1;

    /// <inheritdoc cref="Method.Hierarchy"/>
    public int[]? Hierarchy { get; private init; }

    /// <inheritdoc cref="Method.Stretch"/>
    public double Stretch { get; private init; }

    public static Survey Of(Run run, Span span, IReadOnlyList<double[]> points, ProgressCallback progress)
    {
        if (run.System is IteratedMap map)
        {
            var (ofTheMap, stretch) = MapSurvey.Of(run, map, span, points, progress);
            return new(ofTheMap, null, []) { Stretch = stretch };
        }

        var flow = (Hamiltonian)run.System;

        int n = flow.Degrees;
        double[][] few = [.. points.Take(Orbits)];
        OrbitLog[] logs = [.. few.Select(start => new OrbitLog(flow, start, span.Length))];
        var endless = new Run(run.System)
        {
            Escape = run.Escape with { IsGuessed = false },
            Monitors = run.Monitors,
            Recorders = [new(new EveryStep((orbit, elapsed, point) => logs[orbit].Add(elapsed, point)))],
            Enforced = false,
        };
        Outcome[] outcomes = Ensemble.Integrate(
            endless,
            Method.Exact(FirstStep)[..1],
            Leg.Of(flow, few, span with { Length = Span.Endless }),
            _ => progress(0)
        );

        OrbitLog[] orbits = [.. logs.Select(orbit => orbit.BeforeLeaving())];

        // A few that oscillate among many that drift say nothing of the job.
        OrbitLog[] oscillating = [.. orbits.Where(orbit => orbit.Period is not null)];
        int completed = outcomes.Count(outcome => outcome.Termination == Termination.Completed);
        oscillating = 4 * oscillating.Length >= completed ? oscillating : [];
        OrbitLog[] typical = oscillating.Length > 0 ? oscillating : orbits;
        var scales = new Scales
        {
            Period = Quantile(oscillating.Select(orbit => orbit.Period!.Value), 0.25),
            Size = Quantile(oscillating.Select(orbit => orbit.Size), 0.5) ?? 0,

            // One long excursion must not push the escape radius beyond where the unbound orbits get.
            Reach = orbits
                .Select(orbit => orbit.Encounter)
                .Append(Quantile(orbits.Select(orbit => orbit.Swing), 0.5) ?? 0)
                .Where(double.IsFinite)
                .Max(),
            Kinetic = Quantile(typical.Select(orbit => orbit.MeanKinetic), 0.5) ?? 0,
            Fastest = Quantile(oscillating.Select(orbit => orbit.Frequency), 0.5) ?? 0,
            SlowestPeriod = Quantile(oscillating.Select(orbit => orbit.SlowestPeriod), 0.5) ?? 0,
            Mass = Quantile(typical.Select(orbit => orbit.Mass), 0.5) ?? 1,
            Energy = Quantile(few.Select(point => Math.Abs(flow.EnergyWithoutOffset(point) + flow.Offset)), 0.5) ?? 0,
        };
        return new(
            scales,
            oscillating.Length > 0 ? 1 / oscillating.Average(orbit => orbit.StepsPerTime) : null,
            [
                .. Enumerable
                    .Range(0, n)
                    .Select(i => oscillating.Select(orbit => orbit.Middle(i)).DefaultIfEmpty().Average()),
            ]
        )
        {
            Hierarchy = flow.Bodies?.Outward(points),
            Lifetime = outcomes
                .Select(outcome =>
                    outcome.Termination is Termination.Escaped or Termination.Stopped
                        ? Math.Min(1, outcome.Span.Length / span.Length)
                        : 1
                )
                .DefaultIfEmpty(1)
                .Average(),
        };
    }

    /// <summary>Of the values that are finite and not 0; null if there are none.</summary>
    public static double? Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Where(double.IsNormal).Order()];
        return sorted.Length == 0 ? null : sorted[(int)(share * sorted.Length)];
    }
}
