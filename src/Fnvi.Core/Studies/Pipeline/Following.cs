using Fnvi.Core.Classification;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>
/// Takes some starts of a tile to their outcomes: over their spans, through any analyses, out if they are leaving, and
/// back in time for a descriptor.
/// <para>
/// With periods in place of a time, each orbit's period is measured first. Orbits may then differ in it by any factor,
/// and no one step, interval of sampling or threshold would suit them. So they go in octaves of their period, each
/// with the plan's methods and scales slowed down to match.
/// </para>
/// </summary>
internal sealed class Following(Setup setup, TileWork work)
{
    // Over so many, a count of half periods gives the period to 1.5 %.
    private const double PeriodsMeasured = 32;

    // A period is rounded up to six bits. Orbits in lockstep then end together, and share their averages' weights.
    private const int PeriodBits = 6;

    private static readonly Indicator Count = new("", "", _ => 0);

    /// <summary>That of a typical orbit.</summary>
    public Span Span { get; init; } = work.Plan.Span;

    /// <summary>Receives each analysis's diagram, for a single orbit.</summary>
    public Tile? Diagrams { get; init; }

    public Outcome[] Follow(Run run, double[][] starts)
    {
        if (setup.Request.Periods is not { } periods)
        {
            return Follow(run, work.Plan.Methods, Span, Leg.Of(run.System, starts, Span), work.Progress);
        }

        double typical = work.Plan.Span.Length / Math.Abs(periods);
        double[] own = work.Checkpoints.Once(() =>
            Measure(run, starts, typical, Math.Min(Math.Abs(periods), PeriodsMeasured))
        );
        var outcomes = new Outcome[starts.Length];
        int done = 0;
        foreach (
            var octave in Leg.Of(run.System, starts, Span)
                .Select(leg => new Leg(
                    leg.Orbit,
                    leg.Start,
                    leg.Span with
                    {
                        Length = Span.Length / typical * own[leg.Orbit],
                    }
                ))
                .OrderBy(leg => leg.Span.Length)
                .GroupBy(leg => Math.ScaleB(1, Math.ILogB(Math.Sqrt(2) * own[leg.Orbit] / typical)))
        )
        {
            Leg[] legs = [.. octave];
            Run slower = run with { Settings = run.Settings with { Scales = run.Scales.Slower(octave.Key) } };
            Method[] methods =
            [
                .. work.Plan.Methods.Select(method => setup.Request.Step is null ? method.Slower(octave.Key) : method),
            ];
            Outcome[] some = Follow(slower, methods, Span with { Length = Span.Length * octave.Key }, legs, share =>
                work.Progress((done + (share * legs.Length)) / starts.Length)
            );
            foreach (var (leg, outcome) in legs.Zip(some))
            {
                outcomes[leg.Orbit] = ByItsOwnThresholds(slower, outcome);
            }
            done += legs.Length;
        }
        return outcomes;
    }

    // A result has one threshold for each indicator, but that of an exponent depends on the length of the run.
    private static Outcome ByItsOwnThresholds(Run run, Outcome outcome)
    {
        Finding Own(Finding finding, int i) =>
            finding == Finding.ByThreshold
            && run.Indicators[i].Criterion?.Invoke(run.Settings, outcome.Asked.Length) is { } criterion
            && run.System.CanBeChaotic
                ? Classes.Of(outcome.Termination, criterion, outcome.Values![i]) switch
                {
                    OrbitClass.Regular => Finding.Regular,
                    OrbitClass.Sticky => Finding.Sticky,
                    OrbitClass.Chaotic => Finding.Chaotic,
                    _ => finding,
                }
                : finding;
        return outcome is { Findings: { } findings, Values: not null }
            ? outcome with
            {
                Findings = [.. findings.Select(Own)],
            }
            : outcome;
    }

    private Outcome[] Follow(Run run, Method[] methods, Span typical, Leg[] legs, ProgressCallback progress)
    {
        var analyses = new Analyses(setup, run, typical);
        Run recording = run with { Recorders = [.. run.Recorders, .. analyses.Recorders] };
        Outcome[] Compute()
        {
            int ways = run.Monitors.HasDescriptor ? 2 : 1;
            void Report(double share) => progress(share / ways);
            Outcome[] outcomes = Ensemble.Integrate(recording, methods, legs, Report, work.Checkpoints);
            outcomes = Departures.Follow(
                run,
                methods[0].Step,
                legs,
                analyses.Apply(legs, outcomes, Report, Diagrams),
                Report
            );
            return ways == 1
                ? outcomes
                : Descriptors.Complete(
                    run,
                    methods,
                    legs,
                    outcomes,
                    work with
                    {
                        Progress = share => Report(1 + share),
                    }
                );
        }

        // A checkpoint would not hold the diagrams.
        return Diagrams is null ? work.Checkpoints.Once(Compute) : Compute();
    }

    // One that ends before it has shown a period is given the time to end in the same way again.
    private double[] Measure(Run run, double[][] starts, double typical, double periods)
    {
        Run counting = run.Bare() with { Indicators = [Count], Recorders = [], Enforced = false };
        Outcome[] outcomes = Ensemble.Integrate(
            counting with
            {
                Settings = counting.Settings with { MostPeriods = periods },
            },
            [.. Method.Exact(work.Plan.Methods[0].Step)[..1].Select(method => method with { MeanStep = Span.Endless })],
            Leg.Of(run.System, starts, Span with { Length = Span.Endless }),
            _ => work.Progress(0),
            work.Checkpoints
        );
        return
        [
            .. outcomes.Select(outcome =>
                RoundUp(
                    outcome.Periods >= periods ? outcome.Span.Length / outcome.Periods
                    : outcome.Termination is Termination.Escaped or Termination.Stopped
                        ? Math.Max(typical, 2 * outcome.Span.Length / Math.Abs(setup.Request.Periods!.Value))
                    : typical
                )
            ),
        ];
    }

    private static double RoundUp(double period)
    {
        int exponent = Math.ILogB(period) - PeriodBits;
        return Math.ScaleB(Math.Ceiling(Math.ScaleB(period, -exponent)), exponent);
    }
}
