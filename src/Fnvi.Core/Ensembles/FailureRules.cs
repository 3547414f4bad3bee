using System.Numerics;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>When Taylor's method gives up on an orbit, and for what reason.</summary>
internal sealed class FailureRules(Attempt attempt, AdaptiveKernel kernel)
{
    // Each rejection shrinks the step by 8, so these shrink it by 10³⁶: more than the 31 digits of the time can hold.
    private const int MostIdleSteps = 40;

    // It takes two steps to regain that factor, and one more to try the full length. Where more than one in four are
    // rejected, steps never reach the length that their series allow: the energy is noise, as beside a pole.
    private const int StepsPerRejection = 4;

    // The budget of steps that the manual states: so many times those of the job's typical orbit, and at least some
    // seconds' worth. It bounds the cost of a job, and no result depends on it but a failure.
    private const double MostTimesTypical = 1000;
    private const double LeastBudget = 1e7;

    // An orbit may spend that within a thirtieth of its span, which is all that a 100-period run has of a few close
    // encounters. One that is slower still, as in chattering across a kink, is given up after a hundredth of it.
    private const double HopelessBy = 30;
    private const double LeastShareOfBudget = 0.01;

    private readonly TaylorSlots slots = kernel.Stepper.Slots;
    private readonly CommonSlots common = kernel.Common;

    /// <summary>For a lane that has asked for attention after a step; null if its orbit goes on.</summary>
    public Termination? AfterStep(Lane lane)
    {
        if (lane[slots.Idle] > MostIdleSteps)
        {
            // With a force and series in order, it is stuck to a kink that both sides push it into.
            bool stuck =
                lane[slots.Rejected] == 0 && kernel.Stepper.State.All(jet => double.IsFinite(lane[jet.First + 2]));
            return stuck ? Termination.ToleranceNotMet : Termination.NotFinite;
        }

        lane[kernel.Rejections] += lane[slots.Rejected];
        if (lane[kernel.Rejections] > MostIdleSteps + (lane[kernel.Steps] / StepsPerRejection))
        {
            return Termination.ToleranceNotMet;
        }

        double error = lane[common.MaxError];
        if (!attempt.Run.Enforced || error <= lane[common.AllowedError])
        {
            return null;
        }

        // An escape or a collision can reach speeds at which even double-double cannot hold H₀. It is followed to its
        // end for as long as the error is within the tolerance of its kinetic energy.
        ref double inaccurateFrom = ref lane[kernel.InaccurateFrom];
        inaccurateFrom = double.IsNaN(inaccurateFrom) ? lane[slots.StepStart] : inaccurateFrom;
        bool fast = error * lane[common.Growth] <= attempt.Run.Tolerance * lane[slots.TwiceKinetic] / 2;
        return kernel.Stepper.IsPrecise && fast ? null : Termination.ToleranceNotMet;
    }

    /// <summary>The lanes of one vector that have taken too many steps.</summary>
    public Vector<long> AreOverBudget(Batch batch, int v)
    {
        Lanes until = batch.Vector(slots.Until, v);
        Lanes budget = Vector.MaxNative(new(LeastBudget), MostTimesTypical / attempt.Method.MeanStep * until);
        Lanes share = Vector.ClampNative(
            HopelessBy * batch.Vector(slots.Time, v) / until,
            new(LeastShareOfBudget),
            Lanes.One
        );
        return Vector.GreaterThan(batch.Vector(kernel.Steps, v), budget * share);
    }

    /// <summary>Ends a lane's orbit at the last time at which it was sound.</summary>
    public void Fail(Lane lane, Termination cause)
    {
        bool atAJump = lane[slots.Time] - lane[kernel.FacedJumpAt] < TaylorStepper.Crawling * lane[slots.LongestStep];
        double sound = double.IsNaN(lane[kernel.InaccurateFrom]) ? lane[slots.Time] : lane[kernel.InaccurateFrom];
        bool chatters =
            lane[slots.Idle] > MostIdleSteps
                ? lane[slots.Rejected] == 0 && lane[kernel.Impacts] >= MostIdleSteps / 2
                : cause == Termination.TooManySteps && lane[kernel.Impacts] > lane[kernel.Steps] / 2;
        attempt.End(
            lane,
            kernel.System.IsAtTheEndOfATable(lane.Point()) ? Termination.BeyondTable
                : chatters ? Termination.Chattering
                : atAJump ? Termination.Jump
                : cause,
            sound
        );
    }
}
