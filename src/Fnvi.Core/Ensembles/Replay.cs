using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Goes over stretches of fixed steps again by Taylor's method, which finds exactly where an orbit escapes or meets an
/// event, and whether it does.
/// </summary>
internal sealed class Replay(
    Run run,
    Method method,
    Timetable timetable,
    IReadOnlyList<double[]> starts,
    Outcome?[] outcomes,
    Action progress
)
{
    /// <summary>Follows suspects out. Those that stay keep the failure that they ended with.</summary>
    public void Escapes(List<Suspect> suspects, IReadOnlyList<Observer> observers)
    {
        Leg[] legs =
        [
            .. suspects
                .Where(suspect =>
                    outcomes[suspect.Orbit]!.Termination != Termination.Stopped && !run.Confines(starts[suspect.Orbit])
                )
                .Select(suspect => LegOf(suspect, suspect.Orbit)),
        ];
        foreach (var (orbit, outcome) in Follow(legs, outcomes.Length, observers).Index())
        {
            if (outcome?.Termination is Termination.Escaped or Termination.Stopped)
            {
                outcomes[orbit] = outcome;
            }
        }
    }

    /// <summary>Ends the orbits that did meet an event, whatever they went on to do, and returns them.</summary>
    public HashSet<int> Events(List<Suspect> suspects)
    {
        HashSet<int> ended = [];
        foreach (var (suspect, outcome) in suspects.Zip(Follow([.. suspects.Select(LegOf)], suspects.Count, [])))
        {
            if (
                (
                    outcome!.Termination == Termination.Stopped
                    || (run.Enforced && outcome.Termination is not (Termination.Completed or Termination.Escaped))
                ) && ended.Add(suspect.Orbit)
            )
            {
                outcomes[suspect.Orbit] = outcome;
            }
        }
        return ended;
    }

    private Leg LegOf(Suspect suspect, int index) =>
        new(index, starts[suspect.Orbit], Math.Abs(timetable.TimeAt(suspect.Until)))
        {
            Point = suspect.From.Point,
            From = Math.Abs(timetable.TimeAt(suspect.From.Step)),
            EnergyError = suspect.From.EnergyError,
            Observations = suspect.From.Observations,
        };

    private Outcome?[] Follow(Leg[] legs, int indices, IReadOnlyList<Observer> observers)
    {
        var stage = new Stage(new Outcome?[legs.Length > 0 ? indices : 0]);
        Method adaptive = new(Integrator.Taylor, method.Step);
        foreach (Method careful in run.Enforced ? [adaptive, adaptive with { Compensated = true }] : new[] { adaptive })
        {
            Array.ForEach(legs, leg => stage.Outcomes[leg.Orbit] = null);
            new AdaptiveEnsemble(run.Bare() with { Journal = null }, careful, legs, observers, stage).Integrate(_ =>
                progress()
            );
            legs = [.. legs.Where(leg => stage.Outcomes[leg.Orbit]!.Failed)];
        }
        return stage.Outcomes;
    }
}

/// <summary>The orbits that are no longer accurate, and those of them that seem to have escaped.</summary>
internal sealed record Doubts(Dictionary<int, LastAccurate> Inaccurate, List<Suspect> Suspects);

internal sealed record LastAccurate(double[] Point, long Step, double EnergyError, Observation[] Observations);

/// <summary>A stretch of an orbit that is to be gone over again, up to a step.</summary>
internal sealed record Suspect(int Orbit, LastAccurate From, long Until);
