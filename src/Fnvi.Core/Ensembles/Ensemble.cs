using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Integrates many orbits. The files of this folder fit together as follows, and each uses only those before it.
/// <list type="number">
/// <item>A <see cref="Run"/> says what is asked of every orbit, its <see cref="Recorder"/>s among that. A
/// <see cref="Leg"/> is one orbit's start and span, and an <see cref="Outcome"/> its end.</item>
/// <item>A <see cref="Kernel"/> is the compiled code, and a <see cref="Lane"/> an orbit's place in it.</item>
/// <item>An <see cref="Attempt"/> is one method's try at some legs. There an orbit begins, is recorded, goes into
/// <see cref="Checkpoints"/>, and ends.</item>
/// <item>Beneath that, one of two schedulers advances the lanes. The <see cref="AdaptiveScheduler"/> gives each its own
/// steps, and stops them at events. The <see cref="LockstepScheduler"/> gives all the same steps, and leaves what lies
/// between two of those to an adaptive kernel.</item>
/// <item>This class is the <em>ladder</em>: each leg is tried by the first method, and again by the next for as long as
/// it fails. Whatever else needs orbits followed is handed the same <see cref="Ladder"/>: the <see cref="Replay"/> of a
/// suspected escape or event, and <see cref="Shadows"/>.</item>
/// <item><c>StepSelection</c> chooses a job's methods, by trying a few of its orbits here.</item>
/// </list>
/// An orbit's outcome depends on nothing but its leg, the run and the methods.
/// </summary>
internal sealed class Ensemble
{
    private readonly ProgressCallback progress;
    private readonly Checkpoints checkpoints;
    private double shown;

    private Ensemble(ProgressCallback progress, Checkpoints checkpoints) =>
        (this.progress, this.checkpoints) = (progress, checkpoints);

    public static Outcome[] Integrate(
        Run run,
        IReadOnlyList<Method> methods,
        IReadOnlyList<Leg> legs,
        ProgressCallback progress,
        Checkpoints? checkpoints = null
    )
    {
        Leg Placed(Leg leg) =>
            run.Monitors.Clear(run.System.AtTime(run.System.Wrapped(leg.Start), leg.Span.Start), leg.Span.Direction)
                is var start
            && start != leg.Start
                ? leg with
                {
                    Start = start,
                }
                : leg;
        legs = [.. legs.Select(Placed)];

        var ensemble = new Ensemble(progress, checkpoints ?? Checkpoints.None);
        Outcome[] outcomes = ensemble.Follow(run, methods, legs, firstMethod: 0);

        // What is only watched must not cost an orbit its verdict.
        int[] failed =
        [
            .. Enumerable
                .Range(0, legs.Count)
                .Where(leg => outcomes[leg] is { End: null, Termination: not Termination.Completed }),
        ];
        if (failed.Length > 0 && run.Monitors.Followed.Length > 0 && methods.Any(method => method.IsAdaptive))
        {
            Run sampling = run with { Monitors = run.Monitors with { AreSampled = true } };
            int first = methods.Count(method => !method.IsAdaptive);
            foreach (
                var (leg, outcome) in failed.Zip(
                    ensemble.Follow(sampling, methods, [.. failed.Select(leg => legs[leg])], first)
                )
            )
            {
                outcomes[leg] = outcome.End is null ? outcomes[leg] : outcome;
            }
        }
        return outcomes;
    }

    /// <summary>
    /// About how long a step of one batch takes, in operations on a vector; and the shape of that batch.
    /// </summary>
    public static (double Cost, VectorShape Shape) StepCost(Run run, Method method, int orbits, double length)
    {
        Kernel kernel = method.IsAdaptive
            ? AdaptiveKernel.For(run, method, orbits)
            : FixedKernel.For(run, method, orbits, length);
        return (kernel.Stepper.Cost, kernel.Shape);
    }

    private Outcome[] Follow(Run run, IReadOnlyList<Method> methods, IReadOnlyList<Leg> legs, int firstMethod)
    {
        Outcome[] outcomes = Climb(run, methods, legs, firstMethod);
        if (run.ChaosIsFinal)
        {
            FollowSettled(run, methods, legs, outcomes);
        }
        return outcomes;
    }

    private Outcome[] Climb(Run run, IReadOnlyList<Method> methods, IReadOnlyList<Leg> legs, int firstMethod)
    {
        var outcomes = new Outcome[legs.Count];
        int[] open = [.. Enumerable.Range(0, legs.Count)];
        for (int rung = firstMethod; rung < methods.Count && open.Length > 0; rung++)
        {
            Outcome[] tried = checkpoints.Once(() =>
                Try(run, [.. methods.Skip(rung)], [.. open.Select(leg => legs[leg])])
            );
            foreach (var (leg, outcome) in open.Zip(tried))
            {
                // Chaos that an accurate stretch has shown stands, though a rerun may take another path.
                Finding[]? findings =
                    outcome.Findings is { } now && outcomes[leg]?.Findings is { } before
                        ? [.. now.Zip(before, (later, earlier) => earlier == Finding.Chaotic ? earlier : later)]
                        : outcome.Findings;
                outcomes[leg] = rung == 0 ? outcome : outcome with { Findings = findings, Attempt = rung };
            }

            open = [.. open.Where(leg => outcomes[leg].Failed)];
        }

        return outcomes;
    }

    // By the first of the methods. A rerun takes the progress on from where the failed attempt left it.
    private Outcome[] Try(Run run, Method[] methods, IReadOnlyList<Leg> legs)
    {
        double before = shown;
        void Report(double share) => progress(shown = before + (share * (1 - before)));
        Ladder Aside(Checkpoints? kept) =>
            (other, rungs, some) => Integrate(other, rungs, some, _ => progress(shown), kept);

        legs = methods[0].IsAdaptive ? Shadows.Attach(run, methods, legs, Aside(checkpoints)) : legs;
        var attempt = new Attempt(run, methods[0], legs, checkpoints);
        if (methods[0].IsAdaptive)
        {
            new AdaptiveScheduler(attempt).Integrate(Report);
        }
        else
        {
            LockstepScheduler.Integrate(attempt, Aside(null), Report);
        }

        return attempt.Finish();
    }

    // Makes an orbit's class the same whether or not it stopped early. One that may escape, or is watched, goes on
    // without its vectors, along the very same path. One that cannot, once chaotic, is so for good, also if it would
    // have failed later.
    private void FollowSettled(Run run, IReadOnlyList<Method> methods, IReadOnlyList<Leg> legs, Outcome[] outcomes)
    {
        bool IsOver(int leg) => run.Monitors.IsEmpty && run.Escape.Confines(legs[leg].Start);
        List<int> settled = [];
        foreach (var (leg, outcome) in outcomes.Index())
        {
            if (outcome.Termination == Termination.Completed)
            {
                settled.AddRange(outcome.Span != legs[leg].Span && !IsOver(leg) ? [leg] : []);
            }
            else if (outcome.Findings is { } findings && !findings.Contains(Finding.Regular) && IsOver(leg))
            {
                outcomes[leg] = outcome with { Termination = Termination.Completed };
            }
        }

        foreach (var alike in settled.GroupBy(leg => outcomes[leg].Attempt))
        {
            foreach (
                var (leg, rest) in alike.Zip(Climb(run.Bare(), methods, [.. alike.Select(leg => legs[leg])], alike.Key))
            )
            {
                Outcome verdict = outcomes[leg];
                outcomes[leg] =
                    rest.Termination == Termination.Completed
                        ? rest with
                        {
                            SettledAt = verdict.Span.End,
                            Values = verdict.Values,
                            Findings = verdict.Findings,
                            Periods = verdict.Periods,
                            Remarks = rest.Remarks | verdict.Remarks,
                            Growth = verdict.Growth,
                        }
                        : rest;
            }
        }
    }
}
