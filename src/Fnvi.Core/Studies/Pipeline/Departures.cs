using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>
/// Finds the orbits that end on their way out, short of the escape radius. Free flight is regular by every indicator,
/// and whether it reaches a radius in time hangs on the origin and the units. So an orbit that is far from its start
/// and receding is followed on, until it turns back or passes the radius. Where that radius was only the service's
/// guess, it has then escaped.
/// </summary>
internal static class Departures
{
    // Where no orbit oscillates, one is far from its start after this share of the run at its present speed.
    private const double FarShareOfRun = 0.1;

    // Steps lengthen on the way out, so that a hundred reach any radius. Only a drift along a channel takes more.
    private const int MostSteps = 1000;

    /// <summary>The outcomes, with <see cref="Outcome.LeavesAt"/> filled in.</summary>
    public static Outcome[] Follow(Run run, double step, Leg[] legs, Outcome[] outcomes, ProgressCallback progress)
    {
        if (run.System.IsDiscrete)
        {
            return outcomes;
        }

        int[] all = [.. run.System.Lengths.Except(run.System.Periodic)];
        var (steps, turned) = (new int[legs.Length], new bool[legs.Length]);

        // The time that the way from its start would take at its present speed; negative once it approaches that.
        double Flight(int leg, double[] point)
        {
            int[] lengths = run.System.Bodies?.Unbound(point) ?? all;
            double[] rates = lengths.Length > 0 ? run.System.Rates(point) : [];
            var (square, speedSquared, outward) = (0.0, 0.0, 0.0);
            foreach (int i in lengths)
            {
                double way = point[i] - legs[leg].Start[i];
                (square, speedSquared, outward) = (
                    square + (way * way),
                    speedSquared + (rates[i] * rates[i]),
                    outward + (way * rates[i])
                );
            }
            return outward * legs[leg].Span.Direction > 0 ? Math.Sqrt(square / speedSquared) : -1;
        }

        List<Leg> suspects = [];
        foreach (var (leg, outcome) in outcomes.Index())
        {
            bool isTrusted = run.Enforced || !(outcome.EnergyError > ChunkReview.TrustedError);
            if (
                isTrusted
                && outcome is { Termination: Termination.Completed, End: { } end }
                && outcome.Span == outcome.Asked
            )
            {
                double[] point = run.System.AtTime([.. end, .. legs[leg].Start.AsSpan(end.Length)], outcome.Span.End);
                if (Flight(leg, point) > (run.Scales.Period ?? (FarShareOfRun * outcome.Span.Length)))
                {
                    suspects.Add(new(leg, point, new(outcome.Span.End, Span.Endless, outcome.Span.Direction)));
                }
            }
        }

        var watch = new EveryStep(
            (leg, _, point) => !(turned[leg] |= Flight(leg, point) < 0) && ++steps[leg] < MostSteps
        );
        Run onward = run.Bare() with { Recorders = [new(watch)], Enforced = false };
        foreach (
            var (leg, later) in suspects.Zip(
                Ensemble.Integrate(onward, Method.Exact(step)[..1], suspects, _ => progress(1))
            )
        )
        {
            bool passes = later.Termination == Termination.Escaped;
            if (!turned[leg.Orbit] && (passes || steps[leg.Orbit] >= MostSteps || later.Span.Length == Span.Endless))
            {
                outcomes[leg.Orbit] = outcomes[leg.Orbit] with
                {
                    Termination = passes && run.Escape.IsGuessed ? Termination.Escaped : Termination.Completed,
                    LeavesAt = passes ? later.Span.End : double.PositiveInfinity,
                };
            }
        }
        return outcomes;
    }
}
