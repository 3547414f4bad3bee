using System.Numerics;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Serves the run's recorders between fixed steps. A row that falls on a step is read from the lane. Any other is left
/// to an <see cref="Interpolation"/>, as is a step that changed sides of a surface, or came near enough to have grazed
/// it.
/// </summary>
internal sealed class LockstepRecording(Attempt attempt, FixedKernel kernel, int direction) : IDisposable
{
    private readonly Recorder[] recorders = [.. attempt.Run.Recorders];
    private readonly bool isBare = attempt.Run.Indicators.Count == 0;
    private readonly Interpolation[] interpolations =
    [
        .. attempt.Run.Recorders.Select(recorder => new Interpolation(
            attempt.Run,
            direction,
            recorder.Trigger as SectionSurface
        )),
    ];

    // The points before the step in hand; and a copy to read indicators from, since that renormalises the vectors.
    private readonly Batch before = kernel.NewBatch();
    private readonly Batch copy = kernel.NewBatch();

    // Whether any orbit of the batch in hand still wants crossings, as of the start of its chunk.
    private bool watchesSections;

    /// <summary>Begins a batch's chunk. Returns the step after which to <see cref="Look"/>.</summary>
    public long Begin(Batch batch, Timetable timetable, long done)
    {
        watchesSections = false;
        for (int r = 0; r < recorders.Length; r++)
        {
            for (int lane = 0; !watchesSections && recorders[r].Trigger is SectionSurface && lane < batch.Lanes; lane++)
            {
                watchesSections = attempt.TrackIn(new(kernel, batch, lane), r) is not null;
            }
        }

        return Prepare(batch, timetable, done);
    }

    /// <summary>Records what is due after so many steps. Returns the step after which to look again.</summary>
    public long Look(Batch batch, Timetable timetable, long done)
    {
        for (int r = 0, memory = kernel.Common.Sections; watchesSections && r < recorders.Length; r++)
        {
            if (recorders[r].Trigger is SectionSurface surface)
            {
                Screen(batch, timetable, done, r, surface, memory++);
            }
        }

        return Prepare(batch, timetable, done);
    }

    public void Flush() => Array.ForEach(interpolations, interpolation => interpolation.Flush());

    public void Dispose()
    {
        before.Dispose();
        copy.Dispose();
    }

    private long Prepare(Batch batch, Timetable timetable, long done)
    {
        double next = double.PositiveInfinity;
        for (int r = 0; r < recorders.Length; r++)
        {
            next = recorders[r].Trigger is Timing ? Math.Min(next, RecordDue(batch, timetable, done, r)) : next;
        }

        if (watchesSections)
        {
            batch.Rows(0, kernel.System.Names.Count).CopyTo(before.Rows(0, kernel.System.Names.Count));
            batch.Rows(kernel.Observables.Height).CopyTo(before.Rows(kernel.Observables.Height));
            return done + 1;
        }

        return double.IsFinite(next) ? Math.Max(done + 1, timetable.StepsWithin(next)) : long.MaxValue;
    }

    // The rows that come before the next step. Returns the time of the first that is left.
    private double RecordDue(Batch batch, Timetable timetable, long done, int r)
    {
        var (now, horizon) = (timetable.ElapsedAfter(done), (done + 1) * timetable.Step);
        var (next, lastDue) = (double.PositiveInfinity, double.NaN);
        Batch? source = recorders[r].Indicators.Count == 0 ? batch : null;
        for (int index = 0; index < batch.Lanes; index++)
        {
            var lane = new Lane(kernel, batch, index);
            Track? track = attempt.TrackIn(lane, r);
            double due = track?.Due ?? double.PositiveInfinity;
            for (; due < horizon && (due == lastDue || timetable.StepsWithin(due) <= done); due = track.Due)
            {
                lastDue = due;
                if (due <= (1 + Timetable.Rounding) * now)
                {
                    // Its rows come in order.
                    if (track!.Pending > 0)
                    {
                        interpolations[r].Flush();
                    }

                    track.Add(new(kernel.Layout, source ??= Renormalised(batch), index, due), isBare);
                }
                else
                {
                    track!.Pending++;
                    interpolations[r].Add(new(track, now, due), batch, index);
                }
            }

            next = due < next ? due : next;
        }

        return next;
    }

    private Batch Renormalised(Batch batch)
    {
        batch.CopyTo(copy);
        kernel.Layout.Renormalise(copy, attempt.Run.Scales.MomentumWeight());
        return copy;
    }

    // In two rounds, since a branch for each vector would be mispredicted as often as any of its lanes crosses.
    private void Screen(Batch batch, Timetable timetable, long done, int r, SectionSurface surface, int memory)
    {
        var (slot, value, isAngle) = surface is SectionPlane plane
            ? (plane.Variable, plane.Value, plane.IsAngle)
            : (kernel.Observables.Height, 0, false);
        Vector<long> fromBelow = surface.Counts(-1, direction) ? Vector<long>.AllBitsSet : default;
        Vector<long> fromAbove = surface.Counts(1, direction) ? Vector<long>.AllBitsSet : default;
        Span<Lanes> olds = before.Row(slot);
        Span<Lanes> news = batch.Row(slot);
        Span<Lanes> lastChanges = batch.Row(memory);
        var (crossing, grazing) = (0UL, 0UL);
        for (int v = 0; v < news.Length; v++)
        {
            Lanes level = LevelSurface.Nearest(olds[v], value, isAngle);
            var (from, to) = (olds[v] - level, news[v] - level);

            // A step that lands on the surface has crossed; the one that leaves it has not.
            Vector<long> up = Vector.LessThan(from, Lanes.Zero) & Vector.GreaterThanOrEqual(to, Lanes.Zero);
            Vector<long> down = Vector.GreaterThan(from, Lanes.Zero) & Vector.LessThanOrEqual(to, Lanes.Zero);
            crossing |= LaneBits.Of((up & fromBelow) | (down & fromAbove), v);

            // A parabola strays from its chord by an eighth of its second difference, so all of that is a safe bound.
            Lanes bend = done == 1 ? new(double.PositiveInfinity) : Vector.Abs(to - from - lastChanges[v]);
            lastChanges[v] = to - from;
            grazing |= LaneBits.Of(Vector.LessThan(Vector.MinNative(Vector.Abs(from), Vector.Abs(to)), bend), v);
        }

        foreach (int lane in new LaneBits(crossing | grazing))
        {
            double level = LevelSurface.Nearest(new(before[slot, lane]), value, isAngle)[0];
            var (g, h) = (before[slot, lane] - level, batch[slot, lane] - level);
            if (double.IsFinite(g + h) && attempt.TrackIn(new(kernel, batch, lane), r) is { } track)
            {
                track.Pending += (int)(crossing >> lane) & 1;
                var (start, end) = (timetable.ElapsedAfter(done - 1), timetable.ElapsedAfter(done));
                interpolations[r].Add(new(track, start, end, Math.Sign(g), Math.Sign(h == 0 ? -g : h)), before, lane);
            }
        }
    }
}
