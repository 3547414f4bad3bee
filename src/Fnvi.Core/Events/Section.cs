using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>Records the elapsed time and the state where an orbit crosses a plane.</summary>
/// <param name="plane">The plane.</param>
/// <param name="stepper">The stepper.</param>
/// <param name="side">The slot for the side that a lane is on.</param>
/// <param name="rowsOf">Where a lane's crossings go; null if it wants none.</param>
internal sealed class Section(SectionPlane plane, TaylorStepper stepper, int side, Func<int, Rows?> rowsOf)
    : Event(new LevelSurface(stepper, stepper.State[plane.Variable], stepper.Order, side, plane.Value, plane.IsAngle))
{
    public override bool EndsTheStep => false;

    public override bool Concerns(int lane) => rowsOf(lane) is not null;

    public override Ending? Act(Batch batch, Crossing crossing)
    {
        if (plane.Counts(crossing.From, batch[stepper.Slots.Unit, crossing.Lane]) && rowsOf(crossing.Lane) is { } rows)
        {
            Span<double> row = stackalloc double[rows.Width];
            stepper.Segment.Read(batch, crossing.Lane, crossing.Place, row);
            Record(rows, row);
        }

        return null;
    }

    /// <summary>Puts a row exactly on the plane, and keeps it if it is finite.</summary>
    public void Record(Rows rows, Span<double> row)
    {
        row[1 + plane.Variable] = plane.Value;
        foreach (double number in row)
        {
            if (!double.IsFinite(number))
            {
                return;
            }
        }

        row.CopyTo(rows.Append());
    }
}
