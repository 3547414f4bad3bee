using System.Numerics;
using Fnvi.Core.Studies.Periodic;
using Visit = (double Time, double[] Point);

namespace Fnvi.Core.Studies.Grid;

/// <summary>
/// Finds the periodic orbits at the centres of some islands. An orbit from deep within an island comes back to it at
/// every k-th crossing of the section, along a curve around the centre. So the mean of those crossings is a guess at
/// the centre. Orbits from all over the largest regions, and from their rims, show in the same way the neighbours and
/// the chains of satellites that are joined to them.
/// </summary>
internal sealed class IslandSearch(GridStudy grid, IslandPlane plane, FlowMap flow)
{
    /// <summary>So many of the largest regions are searched for what is joined to them.</summary>
    public const int MostParted = 8;

    private const int Periods = 240;
    private const int ChainsTried = 3;
    private const int MostIterations = 14;
    private const int SeedsInARegion = 24;
    private const int FewestVisits = 8;
    private const int MostSatellites = 8;
    private const int FewestCellsToPart = 100;
    private const int LongestChainWithin = 2;

    // An island of a few cells is so coarse that its own curves stray out of it.
    private const double LeastShareInside = 0.85;

    private readonly List<StableOrbit> found = [];

    /// <param name="regions">Some of the map's regions, each with its rank by size.</param>
    public List<StableOrbit> Search((int Rank, IslandMap.Region Region)[] regions)
    {
        foreach (var ((rank, region), probe) in regions.Zip(Follow(regions.Select(each => each.Region.Deepest))))
        {
            FindCentre(region, probe);
            if (rank < MostParted)
            {
                FindNeighbours(region);
                FindSatellites(region);
            }
        }

        return found;
    }

    private Probe[] Follow(IEnumerable<int> cells) =>
        Probe.Follow(flow, IslandPlane.SectionOf(grid)!, [.. cells.Select(grid.Starts.WithEnergy)], Periods);

    private void FindCentre(IslandMap.Region region, Probe probe)
    {
        // Another island of its chain may have found it already.
        bool IsWithin(StableOrbit? orbit) =>
            orbit is not null && orbit.Crossings.Any(point => plane.Contains(region, point));
        Keep(
            Known(probe).FirstOrDefault(IsWithin)
                ?? probe
                    .EveryKth(3)
                    .Where(visits =>
                        visits.Count(visit => plane.Contains(region, visit.Point)) >= LeastShareInside * visits.Length
                    )
                    .Take(ChainsTried)
                    .Select(visits => Close(probe, visits))
                    .FirstOrDefault(IsWithin)
        );
    }

    // A large region may be several islands that no chaotic cell parts.
    private void FindNeighbours(IslandMap.Region region)
    {
        foreach (
            Probe probe in Follow(region.Cells >= FewestCellsToPart ? plane.Map.Spread(region, SeedsInARegion) : [])
        )
        {
            Keep(
                probe
                    .EveryKth(FewestVisits)
                    .Take(LongestChainWithin)
                    .Select(visits =>
                        KnownOrClosed(probe, visits) is { } orbit && IsCircled(orbit, visits) ? orbit : null
                    )
                    .FirstOrDefault(orbit => orbit is not null)
            );
        }
    }

    private void FindSatellites(IslandMap.Region region)
    {
        if (plane.Centres(region, found).FirstOrDefault() is not ({ } own, var centre))
        {
            return;
        }

        foreach (Probe probe in Follow(plane.Map.Rim(region, SeedsInARegion)))
        {
            Visit[]? visits = probe
                .EveryKth(FewestVisits)
                .Take(MostSatellites * own.Crossings.Length)
                .FirstOrDefault(each => CirclesBeside(plane.Place(centre), each));
            Keep(
                visits is not null
                && KnownOrClosed(probe, visits) is { } chain
                && chain.Crossings.Length > own.Crossings.Length
                    ? chain
                    : null
            );
        }
    }

    private void Keep(StableOrbit? orbit)
    {
        if (orbit is not null && !found.Contains(orbit))
        {
            found.Add(orbit);
        }
    }

    // A curve around the region's centre would pass all round that, or else creep along in one direction.
    private bool CirclesBeside(Complex centre, Visit[] visits)
    {
        Complex[] offsets = [.. visits.Select(visit => plane.Offset(visit.Point, centre))];
        return offsets.All(offset => (offset * Complex.Conjugate(offsets[0])).Real > 0)
            && Circles(centre + (offsets.Aggregate(Complex.Add) / offsets.Length), visits);
    }

    private bool IsCircled(StableOrbit orbit, Visit[] visits) =>
        orbit.Crossings.Any(point => Circles(plane.Place(point), visits));

    // Whether they lie in all four quadrants around a place, and come back to the first.
    private bool Circles(Complex place, Visit[] visits)
    {
        var quadrants = visits
            .Select(visit => plane.Offset(visit.Point, place))
            .Select(offset => (offset.Real > 0, offset.Imaginary > 0))
            .ToArray();
        return quadrants.Distinct().Count() == 4
            && quadrants.SkipWhile(each => each == quadrants[0]).Contains(quadrants[0]);
    }

    private StableOrbit? KnownOrClosed(Probe probe, Visit[] visits) =>
        Known(probe).FirstOrDefault(orbit => IsCircled(orbit, visits)) ?? Close(probe, visits);

    private StableOrbit? Close(Probe probe, Visit[] visits) =>
        PeriodicOrbit
            .Find(flow, probe.Plane, probe.Mean(flow, visits), visits[^1].Time / visits.Length, MostIterations)
            .Orbit
            is { Stability.IsStable: true } orbit
            ? new(orbit.Loop.Period, orbit.Stability.Index, orbit.Crossings)
            : null;

    // The orbits found so far with the same parameters and energy.
    private IEnumerable<StableOrbit> Known(Probe probe)
    {
        Range surface = flow.System.Variables..(grid.Setup.Starts.Form.EnergyIndex + (flow.System.KeepsEnergy ? 1 : 0));
        return found.Where(orbit => orbit.Crossings[0][surface].SequenceEqual(probe.Seed[surface]));
    }
}
