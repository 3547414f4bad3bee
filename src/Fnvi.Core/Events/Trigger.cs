using Fnvi.Core.Integrators;

namespace Fnvi.Core.Events;

/// <summary>Which way an orbit must cross a section, in forward time.</summary>
internal enum Direction
{
    /// <summary>The variable increases.</summary>
    Up,

    /// <summary>The variable decreases.</summary>
    Down,

    /// <summary>Either way.</summary>
    Both,
}

/// <summary>When an orbit is looked at.</summary>
internal abstract record Trigger;

/// <summary>Just after each reflection from a wall.</summary>
internal sealed record EveryBounce : Trigger;

/// <summary>Before each adaptive step, until a function of the orbit, its elapsed time and its point ends it.</summary>
internal sealed record EveryStep(Func<int, double, double[], bool> GoesOn) : Trigger;

/// <summary>At times that are known beforehand.</summary>
internal abstract record Timing : Trigger
{
    /// <summary>The elapsed time of each look, counted from 0; infinite after the last.</summary>
    public abstract Func<int, double> Times(Span span, Timetable timetable);
}

/// <summary>
/// At t = <paramref name="Phase"/> + k · <paramref name="Period"/> for any whole k, but not at the start.
/// </summary>
internal sealed record Stroboscope(double Phase, double Period) : Timing
{
    public override Func<int, double> Times(Span span, Timetable timetable)
    {
        // A run of a whole number of periods ends with a point, however its length was rounded.
        double last = (1 + Timetable.Rounding) * span.Length;

        // Nor is a start any less on the section for the rounding of its time, to either side.
        double first = Math.IEEERemainder(span.Direction * (Phase - span.Start), Period);
        int skipped = first > Timetable.Rounding * (Math.Abs(Phase) + Math.Abs(span.Start)) ? 0 : 1;
        return index =>
            Math.FusedMultiplyAdd(index + skipped, Period, first) is var time && time <= last
                ? time
                : double.PositiveInfinity;
    }
}

/// <summary>Evenly, from the start on, at no more than so many steps.</summary>
/// <param name="Most">The most samples.</param>
/// <param name="Wanted">The interval that the orbits call for; null if they do not oscillate.</param>
internal sealed record EvenSamples(int Most, double? Wanted) : Timing
{
    /// <summary>The stride is 1, or has no factor up to this.</summary>
    public int LongestCycle { get; init; }

    public override Func<int, double> Times(Span span, Timetable timetable)
    {
        // Round steps and a round stride would make a period of round length collide with sparse samples.
        long stride = (timetable.Steps + Most - 1) / Most;
        bool sparse = stride * timetable.Step > 2 * Wanted;
        bool MeetsACycle() =>
            stride > 1 && Enumerable.Range(2, Math.Max(0, LongestCycle - 1)).Any(k => stride % k == 0);
        while ((sparse && (stride % 2 == 0 || stride % 5 == 0)) || MeetsACycle())
        {
            stride++;
        }

        var (count, interval) = ((timetable.Steps + stride - 1) / stride, stride * timetable.Step);
        return index => index < count ? index * interval : double.PositiveInfinity;
    }
}

/// <summary>
/// At the rows of a series, of which the start and the end are two and are left out. The first quarter are at every
/// step, for the trajectory; a quarter lie evenly in log t; and half evenly in t.
/// </summary>
internal sealed record SeriesRows(int Most) : Timing
{
    public override Func<int, double> Times(Span span, Timetable timetable)
    {
        long steps = timetable.Steps;
        int quarter = Math.Max(1, (Most - 2) / 4);
        IEnumerable<long> wanted =
            steps < Most
                ? Spread((int)steps, i => i)
                : Spread(quarter, i => i)
                    .Concat(Spread(quarter, i => quarter * Math.Pow((double)steps / quarter, (double)i / quarter)))
                    .Concat(Spread(2 * quarter, i => (double)steps * i / (2 * quarter)));
        long[] stops = [.. wanted.Where(step => step < steps).Distinct().Order()];
        return index => index < stops.Length ? timetable.ElapsedAfter(stops[index]) : double.PositiveInfinity;

        static IEnumerable<long> Spread(int count, Func<int, double> step) =>
            Enumerable.Range(1, count).Select(i => (long)Math.Round(step(i)));
    }
}
