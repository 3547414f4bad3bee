using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>Serves the run's recorders within adaptive steps, which it never shortens.</summary>
internal sealed class AdaptiveRecording(Attempt attempt, AdaptiveKernel kernel, Batch batch, double[] arguments)
    : IDisposable
{
    private readonly Recorder[] recorders = [.. attempt.Run.Recorders];
    private readonly TaylorSlots slots = kernel.Stepper.Slots;
    private readonly double[] dues = new double[batch.Lanes];
    private Batch? copy;

    /// <summary>The events of the recorders that are triggered by a surface.</summary>
    public IEnumerable<Event> Sections() =>
        recorders
            .Index()
            .Where(each => each.Item.Trigger is SectionSurface)
            .Select(
                (each, i) =>
                    new Section((SectionSurface)each.Item.Trigger, kernel.Stepper, kernel.Common.Sections + i, lane =>
                        TrackIn(lane, each.Index)?.Rows
                    )
            );

    /// <summary>Records what is due within steps whose lengths are final, before they are taken.</summary>
    public void Look()
    {
        for (int r = 0; r < recorders.Length; r++)
        {
            switch (recorders[r].Trigger)
            {
                case Timing when recorders[r].ReadsSlots:
                    while (TryReadSlots(r)) { }
                    break;
                case Timing:
                    Interpolate(r);
                    break;
                case EveryStep witness:
                    Show(witness);
                    break;
            }
        }
    }

    /// <summary>Forgets what a lane recorded of a step that was then rejected.</summary>
    public void Retract(Lane lane)
    {
        attempt.Rewind(lane.Leg, lane[slots.Time]);
        batch.Write(kernel.Common.Sections, stackalloc double[CommonSlots.MostSections], lane.Index);
    }

    public void AfterImpact(Lane lane, bool atAWall)
    {
        for (int r = 0, memory = kernel.Common.Sections; r < recorders.Length; r++)
        {
            if (recorders[r].Trigger is SectionSurface surface)
            {
                // A momentum that jumps over its plane has not crossed it.
                lane[memory] =
                    surface is SectionPlane plane && plane.Variable >= kernel.System.Degrees ? 0 : lane[memory];
                memory++;
            }
            else if (atAWall && recorders[r].Trigger is EveryBounce)
            {
                attempt.TrackIn(lane, r)?.Add(attempt.Read(lane, batch, lane[slots.Time]), isBare: false);
            }
        }
    }

    /// <summary>Has the lanes arrive that were followed only for rows which they now have.</summary>
    public void RestTheFull()
    {
        for (int r = 0; r < recorders.Length; r++)
        {
            for (int index = 0; recorders[r].EndsTheOrbit && index < batch.Lanes; index++)
            {
                if (new Lane(kernel, batch, index) is { IsOccupied: true } lane && attempt.TrackIn(lane, r) is null)
                {
                    kernel.Rest(lane);
                }
            }
        }
    }

    public void Dispose() => copy?.Dispose();

    private Track? TrackIn(int lane, int r) =>
        batch[slots.Step, lane] > 0 ? attempt.TrackIn(new(kernel, batch, lane), r) : null;

    // Null unless a time lies within the lane's step. The last may have been rounded past the end.
    private double? PlaceOf(int lane, double due)
    {
        double until = batch[slots.Until, lane];
        return due <= (1 + Timetable.Rounding) * until
            ? kernel.Stepper.Segment.PlaceOf(batch, lane, Math.Min(due, until))
            : null;
    }

    private void Interpolate(int r)
    {
        for (int lane = 0; lane < batch.Lanes; lane++)
        {
            while (TrackIn(lane, r) is { Due: var due } track && PlaceOf(lane, due) is { } place)
            {
                Span<double> row = track.Rows.Append();
                kernel.Stepper.Segment.Read(batch, lane, place, row);
                row[0] = due;
            }
        }
    }

    // Indicators are known only at the end of a step, so a copy of each lane takes as much of its step as is due.
    private bool TryReadSlots(int r)
    {
        bool any = false;
        for (int lane = 0; lane < batch.Lanes; lane++)
        {
            dues[lane] = TrackIn(lane, r) is { Due: var due } && PlaceOf(lane, due) is not null ? due : double.NaN;
            any |= !double.IsNaN(dues[lane]);
        }

        if (!any)
        {
            return false;
        }

        batch.CopyTo(copy ??= kernel.NewBatch());
        for (int lane = 0; lane < batch.Lanes; lane++)
        {
            copy[slots.Step, lane] = Math.Max(PlaceOf(lane, dues[lane]) ?? 0, 0);
        }

        kernel.Stepper.Advance(copy, arguments);
        kernel.Layout.Renormalise(copy, attempt.Run.Scales.MomentumWeight());
        foreach (Lane lane in Lane.Occupied(kernel, batch).Where(lane => !double.IsNaN(dues[lane.Index])))
        {
            TrackIn(lane.Index, r)!
                .Add(attempt.Read(lane, copy, dues[lane.Index]), isBare: attempt.Run.Indicators.Count == 0);
        }

        return true;
    }

    private void Show(EveryStep witness)
    {
        foreach (Lane lane in Lane.Occupied(kernel, batch).Where(lane => lane[slots.Time] < lane[slots.Until]))
        {
            if (!witness.GoesOn(attempt.Legs[lane.Leg].Orbit, lane[slots.Time], lane.Point()))
            {
                kernel.Rest(lane);
            }
        }
    }
}
