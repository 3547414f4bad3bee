using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// The orbit within a step that has been expanded and not yet taken. A <em>place</em> is counted from the step's start,
/// in the variable of its series.
/// </summary>
internal sealed class Segment(TaylorSlots slots, Pace pace, Jet[] state, int order)
{
    /// <summary>Null if the step ends before that time.</summary>
    public double? PlaceOf(Batch batch, int lane, double elapsed)
    {
        var (time, step) = (elapsed - batch[slots.Time, lane] - batch[slots.Time + 1, lane], batch[slots.Step, lane]);
        return time <= pace.Elapsed(batch, lane, step) ? Math.Min(step, pace.PlaceAfter(batch, lane, time)) : null;
    }

    /// <summary>Writes the elapsed time at a place, and then the state.</summary>
    public void Read(Batch batch, int lane, double place, Span<double> row)
    {
        row[0] = batch[slots.Time, lane] + pace.Elapsed(batch, lane, place);

        // A coordinate beside its momentum, so that the processor has two sums to work on.
        int n = state.Length / 2;
        for (int i = 0; i < n; i++)
        {
            var (coordinate, momentum) = (state[i].First, state[n + i].First);
            var (q, p) = (0.0, 0.0);
            for (int k = order; k >= 0; k--)
            {
                q = Math.FusedMultiplyAdd(q, place, batch[coordinate + k, lane]);
                p = Math.FusedMultiplyAdd(p, place, batch[momentum + k, lane]);
            }

            (row[1 + i], row[1 + n + i]) = (q, p);
        }
    }
}
