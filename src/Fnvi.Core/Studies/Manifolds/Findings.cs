using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>What a tile of the manifolds has for their summary.</summary>
internal sealed record Findings
{
    public int Points { get; init; }

    /// <inheritdoc cref="Growth.Failures"/>
    public int Failures { get; init; }

    /// <inheritdoc cref="Growth.WholeUntil"/>
    public double? WholeUntil { get; init; }

    /// <summary>The points of each connecting orbit, which has no number yet.</summary>
    public Connection[][] Orbits { get; init; } = [];

    /// <summary>Whether the search for those ended at its limit.</summary>
    public bool HasMore { get; init; }

    /// <summary>The unstable and the stable side, if their cuts lie on each other.</summary>
    public int[]? Coinciding { get; init; }

    /// <inheritdoc cref="Refinement.Unsettled"/>
    public int Unsettled { get; init; }

    public static IEnumerable<string> Warnings(Findings[] all, ManifoldsRequest request, bool isOfAMap)
    {
        if (all.Min(each => each.WholeUntil) is { } whole)
        {
            yield return $"A side of the manifolds used up its {request.MaxPoints / 4:N0} points, a quarter of "
                + $"maxPoints. It is whole up to a time of {Math.Max(0, whole):G3}, and its later cuts and "
                + "connections are missing. Raise manifolds.maxPoints, or shorten manifolds.time.";
        }

        if (all.Sum(each => each.Failures) is > 0 and var lost)
        {
            yield return $"The manifolds lost {lost:N0} of their orbits "
                + $"{(isOfAMap ? "where the map has no value or no inverse" : "at a singularity of the formula")}, "
                + "so the cuts have gaps there.";
        }

        bool coincide = all.Any(each => each.Coinciding is not null);
        int unsettled = all.Sum(each => each.Unsettled);
        if (unsettled > 0 && !coincide)
        {
            yield return $"Newton's method found no connection at {unsettled:N0} of the crossings of the cuts, and "
                + "those are not listed. The cuts may only pass close there, or be broken, as beside a collision.";
        }

        if (coincide)
        {
            yield return "The stable and the unstable manifold coincide, to a millionth of a radian, as they do in "
                + "an integrable system. Where they do, every point is a connection, and none is listed.";
        }
        else if (all.Any(each => each.HasMore))
        {
            yield return "The cuts cross more often than is listed. Each pair of sides has some of its shortest "
                + $"connections, up to a quarter of manifolds.maxConnections, {request.MaxConnections:N0}.";
        }
        else if (all.All(each => each.Points == 0))
        {
            yield return "The manifolds did not reach the section. Lengthen manifolds.time, or choose another section.";
        }
        else if (
            request.MaxConnections > 0
            && unsettled == 0
            && all.All(each => each is { Orbits: [], WholeUntil: null })
        )
        {
            yield return "The cuts do not cross within manifolds.time. They may do so later.";
        }
    }
}
