using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Takes a leg backward through a map of the plane, which has no formula for that. Each iterate is solved for, so no
/// kernel can do it.
/// </summary>
internal static class Preimages
{
    /// <summary>Any recorders get every iterate.</summary>
    public static Outcome Follow(Run run, Leg leg)
    {
        var map = (IteratedMap)run.System;
        Rows[] recorded = [.. run.Recorders.Select(_ => new Rows { Width = 1 + map.Dimension })];
        double[]? point = leg.Start;
        int done = 0;
        while (done < leg.Span.Length && point is not null && !run.Escape.IsBeyond(point))
        {
            (point, done) = (map.Before(point), done + 1);
            for (int r = 0; r < recorded.Length && point is not null && !run.Escape.IsBeyond(point); r++)
            {
                Span<double> row = recorded[r].Append();
                row[0] = done;
                point.AsSpan(0, map.Dimension).CopyTo(row[1..]);
            }
        }

        Termination end =
            point is null ? Termination.NotFinite
            : run.Escape.IsBeyond(point) ? Termination.Escaped
            : Termination.Completed;
        return new(end, leg.Span with { Length = done }, double.NaN)
        {
            End = point?[..map.Dimension],
            Values = [],
            Recorded = recorded,
        };
    }
}
