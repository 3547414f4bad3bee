using Fnvi.Core.Events;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Goes over stretches of fixed steps again, by the methods that find exactly where an orbit escapes or meets an event,
/// and whether it does.
/// </summary>
internal sealed class Replay(Attempt attempt, Ladder ladder)
{
    private readonly List<(int Leg, Leg Stretch)> nearEvents = [];
    private readonly List<(int Leg, Leg Stretch)> escapes = [];

    /// <summary>Each leg's stretches come in order.</summary>
    public void SuspectEvent(int leg, Waypoint from, double until) =>
        nearEvents.Add((leg, attempt.Legs[leg] with { From = from, Until = until }));

    public void SuspectEscape(int leg, Waypoint from, double until)
    {
        if (!attempt.Run.Escape.Confines(attempt.Legs[leg].Start))
        {
            escapes.Add((leg, attempt.Legs[leg] with { From = from, Until = until, Recorded = attempt.Recorded(leg) }));
        }
    }

    /// <summary>Ends the legs that did meet an event, whatever they went on to do, and returns them.</summary>
    public HashSet<int> SettleEvents()
    {
        HashSet<int> ended = [];
        foreach (var (leg, outcome) in Follow(attempt.Run with { Recorders = [] }, nearEvents))
        {
            bool passed = outcome.Termination is Termination.Completed or Termination.Escaped;
            if ((outcome.Termination == Termination.Stopped || (attempt.Run.Enforced && !passed)) && ended.Add(leg))
            {
                attempt.Outcomes[leg] = outcome;
            }
        }

        escapes.RemoveAll(suspect => ended.Contains(suspect.Leg));
        return ended;
    }

    /// <summary>Follows the suspects out. Those that stay keep the failure that they ended with.</summary>
    public void SettleEscapes()
    {
        foreach (var (leg, outcome) in Follow(attempt.Run, escapes))
        {
            if (outcome.Termination is Termination.Escaped or Termination.Stopped)
            {
                attempt.Outcomes[leg] = outcome;
            }
        }
    }

    private IEnumerable<(int Leg, Outcome Outcome)> Follow(Run run, List<(int Leg, Leg Stretch)> suspects)
    {
        int[] legs = [.. suspects.Select(suspect => suspect.Leg)];
        Method[] methods = Method.Exact(attempt.Method.Step)[..(run.Enforced ? ^0 : 1)];
        Outcome[] outcomes = ladder(run.Bare(), methods, [.. suspects.Select(suspect => suspect.Stretch)]);
        suspects.Clear();
        return legs.Zip(outcomes);
    }
}
