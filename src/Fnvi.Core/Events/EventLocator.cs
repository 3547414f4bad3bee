using System.Numerics;
using System.Runtime.CompilerServices;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Events;

/// <summary>Finds the <see cref="Event"/>s within the expanded steps of a batch, and has them act.</summary>
internal sealed class EventLocator(Batch batch, TaylorSlots slots, IEnumerable<Event> events)
{
    // The others must see the step as it will be taken.
    private readonly Event[] events = [.. events.OrderByDescending(each => each.EndsTheStep)];
    private readonly (Event? Event, Crossing Crossing)[] ahead = new (Event?, Crossing)[batch.Lanes];

    /// <summary>Cuts each lane's step short at the first event that ends it. True if any was.</summary>
    public bool Locate()
    {
        bool cut = false;
        foreach (Event each in events)
        {
            for (int v = 0; v < batch.Vectors; v++)
            {
                Vector<long> near = each.Surface.MayCross(batch, v);
                if (near == Vector<long>.Zero)
                {
                    continue;
                }

                Lanes sole = each.Surface.SoleCrossing(batch, v);
                foreach (int lane in new LaneBits(LaneBits.Of(near, v)))
                {
                    if (lane < batch.Lanes && batch[slots.Step, lane] > 0 && each.Concerns(lane))
                    {
                        cut |= Locate(each, lane, sole[lane % Lanes.Count]);
                    }
                }
            }
        }

        return cut;
    }

    public void AfterSteps()
    {
        foreach (Event each in events)
        {
            each.AfterSteps(batch);
        }
    }

    public bool IsCut(int lane) => ahead[lane].Event is not null;

    /// <summary>For a lane whose step has been tried: the action of the event that it ended on, if it did.</summary>
    public Ending? Act(int lane)
    {
        var (reached, crossing) = ahead[lane];
        ahead[lane] = default;
        return batch[slots.Step, lane] == crossing.Place ? reached?.Act(batch, crossing) : null;
    }

    [SkipLocalsInit]
    private bool Locate(Event each, int lane, double sole)
    {
        Span<double> places = stackalloc double[Surface.MostTerms];
        ref double remembered = ref batch[each.Surface.Side, lane];
        double side = remembered;
        places[0] = sole;
        places = places[
            ..(double.IsNaN(sole) ? each.Surface.Crossings(batch, lane, batch[slots.Step, lane], ref side, places) : 1)
        ];
        if (!each.EndsTheStep)
        {
            foreach (double place in places)
            {
                each.Act(batch, new(lane, place, side, -side));
                side = -side;
            }

            remembered = side;
            return false;
        }

        // An orbit that leaves a surface which it lay within needs the series of the side that it goes to.
        bool leaves = remembered == 0 && side != 0;
        if (leaves || places.Length > 0)
        {
            ahead[lane] = (each, leaves ? new(lane, 0, 0, side) : new(lane, places[0], side, -side));
            batch[slots.Step, lane] = ahead[lane].Crossing.Place;
        }

        return IsCut(lane);
    }
}
