using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>Records the elapsed time and the state where an orbit crosses a surface.</summary>
/// <param name="surface">The surface.</param>
/// <param name="stepper">The stepper.</param>
/// <param name="side">The slot for the side that a lane is on.</param>
/// <param name="rowsOf">Where a lane's crossings go; null if it wants none.</param>
internal sealed class Section(SectionSurface surface, TaylorStepper stepper, int side, Func<int, Rows?> rowsOf)
    : Event(
        surface is SectionPlane plane
            ? new LevelSurface(stepper, stepper.State[plane.Variable], stepper.Order, side, plane.Value, plane.IsAngle)
            : new LevelSurface(stepper, stepper.Section!, Math.Min(stepper.Order, stepper.Section!.Count) - 1, side)
            {
                MayJump = true,
            }
    )
{
    public override bool EndsTheStep => false;

    public override bool Concerns(int lane) => rowsOf(lane) is not null;

    public override Ending? Act(Batch batch, Crossing crossing)
    {
        if (
            surface.Counts(crossing.From, batch[stepper.Slots.Unit, crossing.Lane]) && rowsOf(crossing.Lane) is { } rows
        )
        {
            Span<double> row = stackalloc double[rows.Width];
            stepper.Segment.Read(batch, crossing.Lane, crossing.Place, row);
            Record(rows, row);
        }

        return null;
    }

    /// <summary>Puts a row exactly on a plane, and keeps it if it is finite.</summary>
    public void Record(Rows rows, Span<double> row)
    {
        surface.Snap(row[1..]);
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
