using Fnvi.Core.Events;
using Visit = (double Time, double[] Point);

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// An orbit with its returns to a section. One in a chain of k islands visits its own at every k-th return, along a
/// curve around the centre.
/// </summary>
/// <param name="Seed">Its start, on the section.</param>
/// <param name="Plane">The section, with the direction in which the seed crosses it.</param>
/// <param name="Returns">Its crossings in that direction.</param>
internal sealed record Probe(double[] Seed, Trigger Plane, Visit[] Returns)
{
    private const int LongestChain = 48;

    // Both directions may be recorded, and the section may be crossed twice in a period.
    private const int CrossingsInAPeriod = 4;

    /// <summary>Follows each seed for so many of its small oscillations.</summary>
    public static Probe[] Follow(FlowMap flow, Trigger section, double[][] seeds, int periods) =>
        [
            .. seeds.Zip(
                flow.Crossings(
                    seeds,
                    section,
                    [.. seeds.Select(seed => periods * flow.Period(seed))],
                    section is SectionSurface ? CrossingsInAPeriod * periods : int.MaxValue
                ),
                (seed, all) =>
                    PeriodicOrbit.AsCrossedBy(flow, section, seed) is { } crossed
                        ? new Probe(
                            seed,
                            crossed,
                            [.. all.Where(each => PeriodicOrbit.AsCrossedBy(flow, section, each.Point) == crossed)]
                        )
                        : new Probe(seed, section, [])
            ),
        ];

    /// <summary>Every return, then every second, and so on, while so many are left.</summary>
    public IEnumerable<Visit[]> EveryKth(int fewest) =>
        Enumerable.Range(1, Math.Min(LongestChain, Returns.Length / fewest)).Select(Every);

    public Visit[] Every(int k) => [.. Returns.Where((_, i) => (i + 1) % k == 0)];

    /// <summary>The mean of some visits, with the seed's parameters and energy.</summary>
    /// <param name="flow">The flow.</param>
    /// <param name="visits">The visits.</param>
    /// <param name="weight">That of a visit, by its share of the way through them; by default all are alike.</param>
    public double[] Mean(FlowMap flow, Visit[] visits, Func<double, double>? weight = null)
    {
        double[] weights = [.. visits.Select((_, i) => weight?.Invoke((i + 0.5) / visits.Length) ?? 1)];
        double Shift(int entry) =>
            visits.Zip(weights, (visit, share) => share * flow.Difference(visit.Point, Seed, entry)).Sum()
            / weights.Sum();
        return [.. Seed.Select((value, i) => i < flow.System.Dimension ? value + Shift(i) : value)];
    }
}
