using System.Numerics;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Looks at the expanded steps of an <see cref="AdaptiveGroup"/>, and shortens those that meet something.
/// </summary>
internal sealed class StepCutter(AdaptiveKernel kernel, Batch batch, Occupant?[] lanes)
{
    private readonly TaylorSlots slots = kernel.Stepper.Slots;

    /// <summary>A lane that hops has no use for the series that it had.</summary>
    public void PassSingularities()
    {
        Cusps cusps = kernel.Cusps;
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            if (batch[slots.Attention, lane] == 0 || lanes[lane] is not { } occupant)
            {
                continue;
            }
            Passage passage = cusps.IsOnASingularity(batch, lane)
                ? cusps.LeaveSingularity(batch, lane)
                : cusps.HopAhead(batch, lane);
            if (passage == Passage.Harmless)
            {
                occupant.MetSingularity = true;
                batch[slots.Proposal, lane] = 1;
                (batch[slots.Step, lane], occupant.Event, occupant.CutAt) = (0, Occupant.ChangingSides, 0);
            }
            else if (passage == Passage.Jump)
            {
                // It may yet prove a steep slope, which shorter steps can follow.
                occupant.FacedJumpAt = batch[slots.Time, lane];
            }
        }
    }

    /// <summary>Ends each lane's step at its first kink or at its escape. True if any was.</summary>
    public bool CutAtEvents()
    {
        bool any = false;
        for (int v = 0; v < batch.Vectors; v++)
        {
            for (int kink = 0; kink < kernel.Kinks.Length; kink++)
            {
                any |= CutAt(kernel.Kinks[kink], v, kink, batch.Vector(slots.Sides + kink, v));
            }

            any |= CutAt(kernel.Escape, v, Occupant.Escaping, Lanes.One);
        }

        return any;
    }

    private bool CutAt(Surface surface, int v, int which, Lanes sides)
    {
        bool any = false;
        Vector<long> near = surface.MayCross(batch, v, sides);
        for (int i = 0; near != Vector<long>.Zero && i < Lanes.Count; i++)
        {
            any |= near[i] != 0 && CutAt(surface, (v * Lanes.Count) + i, which, sides[i]);
        }

        return any;
    }

    private bool CutAt(Surface surface, int lane, int which, double side)
    {
        if (lane >= lanes.Length || lanes[lane] is not { } occupant || !(batch[slots.Step, lane] > 0))
        {
            return false;
        }

        Span<double> places = stackalloc double[Surface.MostTerms];
        bool within = side == 0;
        int crossings = surface.Crossings(batch, lane, batch[slots.Step, lane], ref side, places);
        if (within && side != 0)
        {
            // It leaves a kink that it lay in, and needs the series of the side that it goes to.
            occupant.Event = kernel.Crossing.TryLeave(batch, lane, which, side)
                ? Occupant.ChangingSides
                : Occupant.Jumping;
            batch[slots.Step, lane] = occupant.CutAt = 0;
        }
        else if (crossings > 0)
        {
            (batch[slots.Step, lane], occupant.Event, occupant.CutAt) = (places[0], which, places[0]);
        }

        return occupant.Event != Occupant.NoEvent;
    }
}
