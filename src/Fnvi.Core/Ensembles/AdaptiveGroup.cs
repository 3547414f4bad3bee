using System.Numerics;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Advances one batch by Taylor's method, each lane at its own time. After every <em>round</em> of a few steps the
/// deviation vectors are renormalised, and lanes that have ended take the next orbit. An orbit begins with a round, so
/// what happens to it depends on no other.
/// </summary>
internal sealed class AdaptiveGroup : IDisposable
{
    // A step lets a vector grow by about e^1.5, so within a round the first costs the last some five digits.
    private const int StepsPerRound = 4;

    // The evidence of chaos needs blocks longer than a period, and a smooth orbit takes about ten steps for one.
    private const int LongestStepsPerBlock = 16;

    private readonly Attempt attempt;
    private readonly AdaptiveKernel kernel;
    private readonly Batch batch;
    private readonly TaylorSlots slots;
    private readonly double[] arguments;
    private readonly double momentumWeight;
    private readonly AdaptiveRecording recording;
    private readonly EventLocator events;
    private readonly FailureRules failures;
    private readonly Action<int> handOver;

    /// <param name="attempt">The attempt.</param>
    /// <param name="kernel">The kernel.</param>
    /// <param name="handOver">Takes a leg that has been parked because it belongs in the other kernel.</param>
    public AdaptiveGroup(Attempt attempt, AdaptiveKernel kernel, Action<int> handOver)
    {
        (this.attempt, this.kernel, this.handOver) = (attempt, kernel, handOver);
        (batch, slots) = (kernel.NewBatch(), kernel.Stepper.Slots);
        arguments = kernel.Stepper.Arguments(attempt.Method, attempt.Method.Step);
        arguments[TaylorStepper.VectorTolerance] = TaylorTangent.ToleranceFor(attempt.Run.Tolerance);
        StepSample.SetWindow(arguments, attempt.Run.Settings.Window);
        momentumWeight = attempt.Run.Scales.MomentumWeight();
        recording = new(attempt, kernel, batch, arguments);
        events = new(batch, slots, kernel.Events(attempt.Run.Escape).Concat(recording.Sections()));
        failures = new(attempt, kernel);
    }

    public bool HasRoom => FreeLane >= 0;
    public bool IsEmpty => !batch.Any(kernel.Common.Occupant);
    public IEnumerable<Lane> Occupied => Lane.Occupied(kernel, batch);

    private int FreeLane => batch.Rows(kernel.Common.Occupant)[..batch.Lanes].IndexOf(0);

    public void Begin(int leg)
    {
        var lane = new Lane(kernel, batch, FreeLane);
        if (attempt.Begin(lane, leg))
        {
            Conclude(
                lane,
                kernel.Walls?.TryPlace(batch, lane.Index) == false
                    ? Termination.Forbidden
                    : kernel.Condition?.Check(batch, lane.Index)
            );
            HandOverIfMisplaced(lane);
        }

        RestIfEmpty(lane);
    }

    public void Resume(int leg) => CloseEncounter.Resume(attempt, kernel, new(kernel, batch, FreeLane), leg);

    public void Round()
    {
        for (int step = 0; step < StepsPerRound; step++)
        {
            Step();
        }

        recording.RestTheFull();
        kernel.Fold(batch);
        if (!attempt.Run.KeepsRawVectors)
        {
            kernel.Layout.Renormalise(batch, momentumWeight);
        }

        for (int v = 0; v < batch.Vectors; v++)
        {
            Review(v);
        }
    }

    public void Dispose()
    {
        batch.Dispose();
        recording.Dispose();
    }

    private void Step()
    {
        kernel.Stepper.Expand(batch, arguments);
        for (int index = batch.Any(slots.Attention) ? 0 : batch.Lanes; index < batch.Lanes; index++)
        {
            if (new Lane(kernel, batch, index) is { IsOccupied: true } lane && lane[slots.Attention] != 0)
            {
                PassSingularity(lane);
            }
        }

        bool anyCut = events.Locate();
        recording.Look();
        kernel.Stepper.Advance(batch, arguments);
        events.AfterSteps();
        for (int index = anyCut || batch.Any(slots.Attention) ? 0 : batch.Lanes; index < batch.Lanes; index++)
        {
            if (
                new Lane(kernel, batch, index) is { IsOccupied: true } lane
                && (events.IsCut(index) || lane[slots.Attention] != 0)
            )
            {
                AfterStep(lane);
            }
        }
    }

    private void PassSingularity(Lane lane)
    {
        Passage passage = kernel.Cusps.Pass(batch, lane.Index);
        if (passage is Passage.Harmless or Passage.Unfelt)
        {
            // Its series are of no use after the hop, and it may be on other sides now.
            (lane[slots.Proposal], lane[slots.Step]) = (1, 0);
            lane[kernel.MetCusp] = passage == Passage.Unfelt ? lane[kernel.MetCusp] : 1;
            Conclude(lane, kernel.Condition?.Check(batch, lane.Index));
        }
        else if (passage == Passage.Jump)
        {
            // It may yet prove a steep slope, which shorter steps can follow.
            lane[kernel.FacedJumpAt] = lane[slots.Time];
        }
    }

    private void AfterStep(Lane lane)
    {
        if (lane[slots.Rejected] != 0)
        {
            recording.Retract(lane);
        }

        Termination? failure = failures.AfterStep(lane);
        var (impacts, bounces) = (lane[kernel.Impacts], lane[kernel.Impacts + 1]);
        Ending? ending = events.Act(lane.Index);
        if (lane[kernel.Impacts] != impacts)
        {
            kernel.FollowMomenta(lane);
            recording.AfterImpact(lane, atAWall: lane[kernel.Impacts + 1] != bounces);
            ending ??= kernel.Condition?.Check(batch, lane.Index);
        }

        Conclude(lane, failure is { } cause ? cause : ending);
    }

    private void Review(int v)
    {
        Lanes time = batch.Vector(slots.Time, v);
        Vector<long> accurate = attempt.Run.Enforced
            ? Vector.LessThanOrEqual(
                batch.Vector(kernel.Common.MaxError, v),
                batch.Vector(kernel.Common.AllowedError, v)
            )
            : Vector<long>.AllBitsSet;
        Lanes block = LongestStepsPerBlock * batch.Vector(slots.LongestStep, v);
        kernel.Layout.Look(batch, v, time, block, accurate, momentumWeight);
        Vector<long> done = Vector.GreaterThanOrEqual(time, batch.Vector(slots.Until, v));
        done |= kernel.Layout.Settled(batch, v, time, accurate, attempt.Run.StopEarly);
        if (attempt.Run.Settings.MostPeriods is { } periods)
        {
            done |= kernel.Layout.Periods!.HaveRun(periods, batch, v, time);
        }
        batch.Vector(kernel.Steps, v) += new Lanes(StepsPerRound);
        Vector<long> overBudget = failures.AreOverBudget(batch, v);
        Vector<long> due =
            (done | overBudget | CloseEncounter.Changing(kernel, batch, v))
            & Vector.GreaterThan(batch.Vector(kernel.Common.Occupant, v), Lanes.Zero);
        foreach (int index in new LaneBits(LaneBits.Of(due, v)))
        {
            var (lane, i) = (new Lane(kernel, batch, index), index % Lanes.Count);
            if (done[i] != 0)
            {
                Conclude(
                    lane,
                    double.IsNaN(lane[kernel.InaccurateFrom]) ? Termination.Completed : Termination.ToleranceNotMet
                );
            }
            else if (overBudget[i] != 0)
            {
                Conclude(lane, Termination.TooManySteps);
            }
            else
            {
                HandOverIfMisplaced(lane);
            }
        }
    }

    private void Conclude(Lane lane, Ending? ending)
    {
        if (ending is { Termination: Termination.Completed or Termination.Escaped or Termination.Stopped } sound)
        {
            attempt.End(lane, sound, lane[slots.Time]);
        }
        else if (ending is { } failed)
        {
            failures.Fail(lane, failed.Termination);
        }

        RestIfEmpty(lane);
    }

    private void HandOverIfMisplaced(Lane lane)
    {
        if (
            lane.Leg is >= 0 and var leg
            && attempt.Run.Enforced
            && !attempt.Method.Compensated
            && CloseEncounter.Changes(kernel, lane)
        )
        {
            attempt.Park(lane);
            kernel.Rest(lane);
            handOver(leg);
        }
    }

    private void RestIfEmpty(Lane lane)
    {
        if (!lane.IsOccupied)
        {
            kernel.Rest(lane);
        }
    }
}
