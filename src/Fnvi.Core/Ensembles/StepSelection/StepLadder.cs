using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles.StepSelection;

/// <summary>
/// Finds the cheapest fixed steps for a job by trying them on its pilots. Where orbits differ, as those of a galaxy in
/// and above its disc do, one step for all would follow the worst. But a step that is too long for an orbit shows that
/// within a few periods, so each orbit can try ever shorter ones at little cost. Costs here are in operations for a
/// unit of an orbit's time.
/// </summary>
internal sealed class StepLadder(
    Run run,
    int direction,
    Survey survey,
    IReadOnlyList<double[]> pilots,
    ProgressCallback progress
)
{
    // A step that fails on a twentieth of the orbits fails on one of these nine times in ten.
    public const int PilotOrbits = 48;

    // About 30 periods, in which an orbit has been near all of its torus or sea.
    private const int PilotSamples = 1500;
    private const int PilotPeriods = 30;

    // No fixed step is tried that is this many times shorter than the longest. With its 11 forces a step, that is
    // 30,000 forces a period, which is far more than adaptive steps take.
    private const double MostRefinement = 60;

    // The share of its run that an orbit is taken to spend on a step that turns out too long. It weighs
    // costs only, and no orbit is less accurate for it.
    private const double WastedShare = 0.1;

    private Leg[] legs = [];

    // Whether a pilot has met a force that is not finite, as it is where no piece holds.
    private bool anyLost;

    /// <summary>The methods to try in turn; none where adaptive steps are cheaper.</summary>
    /// <param name="usual">The splitting, at the longest step that resolves the orbits.</param>
    /// <param name="insists">Whether the request named it, so that adaptive steps are a last resort.</param>
    public Method[] Cheapest(Method usual, bool insists)
    {
        double longest = usual.Step;
        IEnumerable<double> steps = RoundSteps.Below(longest);
        double length =
            usual.Integrator == Integrator.WisdomHolman
                ? PilotPeriods * survey.Scales.Period!.Value
                : PilotSamples * longest;
        Run pilot = run.Bare() with { Tolerance = run.Tolerance / Method.PilotMargin, ResolvesVectors = true };
        legs = Leg.Of(run.System, pilots, new(0, length, direction));
        double adaptive = Ensemble.StepCost(pilot, Method.Exact(longest)[0], 1, 0).Cost / survey.MeanStep!.Value;
        adaptive *= insists ? MostRefinement : 1;

        Rungs best = new([], adaptive);
        foreach (Method scheme in Schemes(usual))
        {
            best = Improve(best, pilot, scheme, steps.TakeWhile(step => step * MostRefinement > longest), adaptive);
        }

        // The first method stands for the job in estimates of its cost.
        return best.Methods is [var first, _, ..]
            ? [first with { MeanStep = Operations(pilot, first) / best.Cost }, .. best.Methods[1..]]
            : best.Methods;
    }

    // Those that may be the cheapest.
    private IEnumerable<Method> Schemes(Method usual)
    {
        var system = (Hamiltonian)run.System;
        if (usual.Integrator == Integrator.WisdomHolman)
        {
            // Which is cheapest depends on the tolerance and on the masses. The high orders soon set a bound for the
            // rest.
            foreach (int order in new[] { 8, 6, 4, 2 })
            {
                yield return usual with
                {
                    Order = order,
                };
            }

            yield break;
        }

        // Pieces have too few digits for a tight tolerance, and take longer to fit than a few orbits to follow.
        if (
            !usual.Compensated
            && legs.Length == PilotOrbits
            && Derivatives.PiecewiseScales(system, pilots) is { } scales
        )
        {
            yield return usual with
            {
                PiecewiseScales = scales,
            };
            if (!anyLost)
            {
                yield break;
            }
        }

        yield return usual;

        // The higher order pays only near a double's last digits.
        if (usual.Compensated && system.IsQuadraticInMomenta)
        {
            yield return usual with
            {
                Order = 8,
            };
        }
    }

    private Rungs Improve(Rungs best, Run pilot, Method scheme, IEnumerable<double> steps, double adaptive)
    {
        double operations = Operations(pilot, scheme);

        // The ways to come down to the next step, each with the share of orbits that it leaves and what the rest cost.
        List<(Rungs Rungs, double Left)> ways = [(new([], 0), 1)];
        foreach (double step in steps)
        {
            double cost = operations / step;
            if (ways.All(way => way.Rungs.Cost + (way.Left * cost) >= best.Cost))
            {
                break;
            }

            Method method = scheme with { Step = step, MeanStep = step };
            Outcome[] outcomes = Ensemble.Integrate(pilot, [method], legs, _ => progress(0));
            double misses = outcomes.Average(outcome => outcome.Failed ? 1 : 0);
            anyLost |= outcomes.Any(outcome => outcome.Termination == Termination.NotFinite);
            Rungs here = ways.Select(way => new Rungs(
                    [.. way.Rungs.Methods.Select(longer => longer with { IsProvisional = true }), method],
                    way.Rungs.Cost + (cost * (Math.Max(0, way.Left - misses) + (WastedShare * misses)))
                ))
                .MinBy(ladder => ladder.Cost)!;

            // What misses the last step runs again at half of it, and perhaps adaptively after that.
            double whole = here.Cost + (misses * (((3 - WastedShare) * cost) + adaptive));
            best = whole < best.Cost ? here with { Cost = whole } : best;

            // A few orbits share one batch, whose time several steps would only multiply.
            if (legs.Length == PilotOrbits)
            {
                ways.Add((here, misses));
            }
        }

        return best;
    }

    private double Operations(Run pilot, Method method) =>
        Ensemble.StepCost(pilot, method, legs.Length, legs[0].Span.Length).Cost;

    private sealed record Rungs(Method[] Methods, double Cost);
}
