using System.Numerics;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Decides which orbits need the precise kernel, which costs several times the plain one: those in an encounter so
/// close that a double's rounding of the kinetic energy would use up their tolerance.
/// </summary>
internal static class CloseEncounter
{
    // The rounding of |p|² is 10⁻¹⁶ of it. That may be a hundredth of the whole orbit's allowance, as any step may.
    private const double DeepPerAllowedError = 1e14;

    // At a tolerance of 10⁻¹⁴ that would hold all along an ordinary orbit, whose errors the compensated method is for.
    // With a hundred times its energy, an orbit is within a hundredth of its size of a point mass.
    private const double DeepPerEnergy = 100;

    // An encounter ends a little further out than it begins, so that no orbit changes kernels at every round.
    private const double LeavingShare = 0.8;

    // What the kernel's slot holds.
    private const double Outside = 0,
        Entering = 1,
        Within = 2;

    /// <summary>Whether the orbit of some parked slots belongs in the precise kernel.</summary>
    public static bool Holds(AdaptiveKernel kernel, double[] parked) => parked[kernel.Encounter] != Outside;

    /// <summary>The lanes of one vector that belong in the other kernel.</summary>
    public static Vector<long> Changing(AdaptiveKernel kernel, Batch batch, int v)
    {
        Lanes deep = Vector.Max(
            DeepPerAllowedError * batch.Vector(kernel.Common.AllowedError, v),
            DeepPerEnergy * batch.Vector(kernel.Common.EnergyScale, v)
        );
        Lanes now = batch.Vector(kernel.Stepper.Slots.TwiceKinetic, v);
        return kernel.Stepper.IsPrecise ? Vector.LessThan(now, LeavingShare * deep) : Vector.GreaterThan(now, deep);
    }

    /// <summary>Notes whether a lane's orbit is in an encounter. True if it then belongs in the other kernel.</summary>
    public static bool Changes(AdaptiveKernel kernel, Lane lane)
    {
        bool changes = Changing(kernel, lane.Batch, lane.Index / Lanes.Count)[lane.Index % Lanes.Count] != 0;
        if (changes)
        {
            lane[kernel.Encounter] = kernel.Stepper.IsPrecise ? Outside : Entering;
        }

        return changes;
    }

    /// <summary>
    /// Gives a parked leg a lane. One that enters an encounter has its energy error measured anew, precisely.
    /// </summary>
    public static void Resume(Attempt attempt, AdaptiveKernel kernel, Lane lane, int leg)
    {
        if (attempt.Parked[leg]![kernel.Encounter] != Entering)
        {
            attempt.Resume(lane, leg);
            return;
        }

        TaylorSlots slots = kernel.Stepper.Slots;
        kernel.Place(lane.Batch, lane.Index, attempt.Legs[leg].Start, 0, 0, attempt.Method.Step);
        var start = kernel.Energy(lane.Batch, lane.Index);
        attempt.Resume(lane, leg);
        start = double.IsFinite(start.High) ? start : (lane[slots.StartEnergy], 0);
        var now = kernel.Energy(lane.Batch, lane.Index);
        (lane[slots.StartEnergy], lane[slots.StartEnergy + 1]) = start;
        lane[slots.Error] = now.High - start.High + (now.Low - start.Low);
        lane[kernel.Encounter] = Within;
    }
}
