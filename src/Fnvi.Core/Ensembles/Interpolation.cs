using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>A fixed step within which a track wants a row, or may want some.</summary>
/// <param name="Track">The track.</param>
/// <param name="From">The elapsed time at its start.</param>
/// <param name="To">That at its end, or that of the row.</param>
/// <param name="SideBefore">For a surface, the side that it started on; 0 for on it.</param>
/// <param name="SideAfter">The side that it ended on.</param>
internal readonly record struct WaitingStep(Track Track, double From, double To, int SideBefore = 0, int SideAfter = 0);

/// <summary>
/// Gives one recorder the state between fixed steps, from the orbit's own series. Such steps are rare, so they wait
/// until there are enough to fill the lanes.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="direction">That of the time.</param>
/// <param name="surface">The surface whose crossings are wanted; null for the state at each step's end.</param>
internal sealed class Interpolation(Run run, int direction, SectionSurface? surface)
{
    // Few enough to stay in the cache, and to go through between two calls for a cancel.
    private const int MostWaiting = 1024;

    // One is the rule. More are needed for each knot of a spline within the step, or where a request's own step is too
    // long, which is warned of.
    private const int MostSubsteps = 2048;

    private readonly int size = run.System.Names.Count;
    private readonly List<WaitingStep> waiting = [];
    private double[]? points;

    /// <summary>Puts a step by, with the lane that holds the point at its start.</summary>
    public void Add(WaitingStep step, Batch batch, int lane)
    {
        points ??= new double[MostWaiting * size];
        batch.Read(0, lane, points.AsSpan(waiting.Count * size, size));
        waiting.Add(step);
        if (waiting.Count == MostWaiting)
        {
            Flush();
        }
    }

    public void Flush()
    {
        if (waiting.Count == 0)
        {
            return;
        }

        var kernel = AdaptiveKernel.For(run.Bare(), Precision.Plain, orbits: 1);
        using Batch batch = kernel.NewBatch();
        Rows[] found = [.. Enumerable.Range(0, batch.Lanes).Select(_ => new Rows { Width = 1 + run.System.Dimension })];
        int count = 0;
        Section? section = surface is null
            ? null
            : new(surface, kernel.Stepper, kernel.Common.Sections, lane => lane < count ? found[lane] : null);
        var locator = new EventLocator(batch, kernel.Stepper.Slots, section is null ? [] : [section]);
        double[] arguments = kernel.Stepper.Arguments(Method.Exact(0)[0], 0);
        for (int first = 0; first < waiting.Count; first += count)
        {
            count = Math.Min(batch.Lanes, waiting.Count - first);
            batch.Rows(0, kernel.Lasting).Clear();
            for (int lane = 0; lane < count; lane++)
            {
                var (_, from, to, side, _) = waiting[first + lane];
                kernel.PlaceInEmpty(
                    batch,
                    lane,
                    points.AsSpan((first + lane) * size),
                    from,
                    to,
                    direction * (to - from)
                );
                batch[kernel.Common.AllowedError, lane] = double.PositiveInfinity;
                batch[kernel.Common.Sections, lane] = side;
            }

            Follow(kernel, batch, arguments, locator, first, count);
            for (int lane = 0; lane < count; lane++)
            {
                Deliver(new(kernel, batch, lane), waiting[first + lane], section, found[lane]);
            }
        }

        waiting.Clear();
    }

    // The last substep is only expanded, unless some lane's state at its end is needed.
    private void Follow(
        AdaptiveKernel kernel,
        Batch batch,
        double[] arguments,
        EventLocator locator,
        int first,
        int count
    )
    {
        TaylorSlots slots = kernel.Stepper.Slots;
        bool more = true;
        for (int substep = 0; more && substep < MostSubsteps; substep++)
        {
            kernel.Stepper.Expand(batch, arguments);
            locator.Locate();
            bool needsEnd = surface is null;
            more = false;
            for (int lane = 0; lane < count; lane++)
            {
                more |= !(batch[slots.Step, lane] < batch[slots.Reach, lane]);
                needsEnd |= batch[kernel.Common.Sections, lane] != waiting[first + lane].SideAfter;
            }

            if (more || needsEnd)
            {
                kernel.Stepper.Advance(batch, arguments);
            }
        }
    }

    // The fixed step and the series may end on different sides by their errors. The orbit goes on from the fixed step's
    // end, so that decides, or a crossing would be counted twice or never.
    private void Deliver(Lane lane, WaitingStep step, Section? section, Rows found)
    {
        double side = lane[lane.Kernel.Common.Sections];
        bool astray = side * step.SideAfter < 0;
        Span<double> end = stackalloc double[found.Width];
        end[0] = step.To;
        lane.Batch.Read(0, lane.Index, end[1..]);
        if (section is null)
        {
            end.CopyTo(found.Append());
        }
        else if (astray && step.SideAfter == -step.SideBefore && surface!.Counts(side, direction))
        {
            section.Record(found, end);
        }
        else if (astray && step.SideAfter == step.SideBefore && surface!.Counts(-side, direction))
        {
            found.Keep(Math.Max(0, found.Count - 1));
        }

        for (int row = 0; row < found.Count; row++)
        {
            found[row].CopyTo(step.Track.Rows.Append());
        }

        found.Keep(step.Track.Pending = 0);
    }
}
