using System.Numerics;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Stages;
using Fnvi.Core.Studies.Starts;
using Visit = (double Time, double[] Point);

namespace Fnvi.Core.Studies.Grid;

/// <summary>A connected region of regular cells. All but the first two are null if no centre was found.</summary>
/// <param name="Cells">How many it has.</param>
/// <param name="Share">Their share of the classified cells.</param>
/// <param name="Start">The whole state of the stable periodic orbit at its centre.</param>
/// <param name="Period">That orbit's least period.</param>
/// <param name="Crossings">
/// How often it crosses the section in that time, which is the number of islands in its chain.
/// </param>
/// <param name="StabilityIndex">1, as for any stable orbit.</param>
/// <param name="Orbit">A number that the islands of one chain share, counted from 1.</param>
/// <param name="Centre">Where the centre lies along the map's two axes.</param>
/// <param name="Around">
/// For a satellite or a neighbour, the orbit at the centre of the region that it is joined to; otherwise null. No cell
/// falls in the thin chaotic layer between the two, so its cells count for that region, and it has 0.
/// </param>
internal sealed record Island(
    int Cells,
    double Share,
    Dictionary<string, double>? Start = null,
    double? Period = null,
    int? Crossings = null,
    double? StabilityIndex = null,
    int? Orbit = null,
    double[]? Centre = null,
    int? Around = null
);

/// <summary>
/// Finds the periodic orbit at the centre of each island. An orbit from deep within an island comes back to it at every
/// k-th crossing of the section, along a curve around the centre. So the mean of those crossings is a guess at the
/// centre. Orbits from the rims of the largest regions show, in the same way, the chains of satellites that are joined
/// to them.
/// </summary>
internal sealed class IslandSearch(GridStudy grid, Plan plan, bool[] regular)
{
    private const int MostListed = 200;
    private const int MostSearched = 64;
    private const int FewestCells = 2;
    private const int Returns = 240;
    private const int LongestChain = 48;
    private const int ChainsTried = 3;
    private const int MostIterations = 14;
    private const int RimsSearched = 8;
    private const int SeedsOnARim = 24;
    private const int FewestVisits = 8;
    private const int MostSatellites = 8;

    // A large region may be several islands that no chaotic cell parts. Orbits from so many of its cells look for their
    // centres.
    private const int SeedsWithin = 24;
    private const int FewestCellsToPart = 100;
    private const int LongestChainWithin = 2;

    // An island of a few cells is so coarse that its own curves stray out of it.
    private const double LeastShareInside = 0.85;

    private readonly AxisRequest[] axes = grid.Request.Axes!;
    private readonly IslandMap map = new(regular, grid.Request.Axes![0].Count!.Value, MostListed);
    private readonly FlowMap flow = new(
        grid.Setup.System,
        plan.Scales,
        plan.EscapeRadius,
        plan.Interrupt ?? (() => { })
    );
    private readonly List<PeriodicOrbit> found = [];

    private Setup Setup => grid.Setup;

    public GridResult Describe(GridResult result)
    {
        const string NoPlane =
            "No centres were sought, since the starts do not lie on one plane of phase space. Map a coordinate "
            + "against its momentum, with no formulas in start.";
        Island[] islands =
        [
            .. map.Regions.Select(region => new Island(region.Cells, (double)region.Cells / result.Counts.Classified)),
        ];
        if (Plane() is not { } plane)
        {
            return result with { Islands = islands, Warnings = [.. result.Warnings, NoPlane] };
        }
        Probe[] probes = Follow(
            plane,
            map.Regions.Take(MostSearched).Where(region => region.Cells >= FewestCells).Select(region => region.Deepest)
        );
        foreach (var (i, probe) in probes.Index())
        {
            islands[i] = WithCentre(islands[i], map.Regions[i], probe);
        }
        List<Island> joined = [];
        foreach (
            var (i, region) in map
                .Regions.Take(RimsSearched)
                .Index()
                .Where(each => each.Item.Cells >= FewestCellsToPart)
        )
        {
            // The region is named after the orbit that crosses least often, which is that of a main island.
            Island[] centres =
            [
                .. CentresWithin(plane, region)
                    .Select(each => Centred(islands[i], each.Orbit, each.Centre))
                    .Prepend(islands[i])
                    .Where(island => island.Centre is not null)
                    .DistinctBy(Where)
                    .OrderBy(island => island.Crossings),
            ];
            islands[i] = centres.FirstOrDefault(islands[i]);
            joined.AddRange(
                centres.Skip(1).Select(island => island with { Cells = 0, Share = 0, Around = islands[i].Orbit })
            );
        }
        var satellites = islands
            .Zip(map.Regions)
            .Take(RimsSearched)
            .Where(each => each.First.Centre is not null)
            .SelectMany(each => Satellites(plane, each.First, each.Second));
        return result with { Islands = [.. islands, .. joined.Concat(satellites).DistinctBy(Where)] };
    }

    // One on which all the starts lie: that of the solved momentum's coordinate, if it can be.
    private SectionPlane? Plane()
    {
        StartForm form = Setup.Starts.Form;
        int preferred = form.Solved ?? Array.IndexOf(Setup.Definition.Coordinates, Setup.Definition.Second);
        var onPlanes = Enumerable
            .Range(0, Setup.System.Dimension)
            .Prepend(preferred)
            .Where(i =>
                grid.Request.Start!.ContainsKey(Setup.Variables[i])
                && axes.All(axis => axis.Variable != Setup.Variables[i])
            );
        return form.Formulas.Length > 0
            ? null
            : onPlanes
                .Select(i => new SectionPlane(i, Setup.Start[i], Direction.Both, Setup.System.Angles.Contains(i)))
                .FirstOrDefault();
    }

    private double[] Seed(int cell)
    {
        double[] start = grid.Starts.Start(cell);
        int energy = Setup.Starts.Form.EnergyIndex;
        start[energy] = start[energy].OrNull() ?? Setup.System.Energy(start);
        return start;
    }

    private Probe[] Follow(SectionPlane plane, IEnumerable<int> cells)
    {
        double[][] seeds = [.. cells.Select(Seed)];
        var crossings =
            seeds.Length == 0 ? [] : flow.Crossings(seeds, plane, Returns * flow.Period(seeds[0]), 4 * Returns);
        return [.. seeds.Zip(crossings, (seed, all) =>
            {
                SectionPlane? crossed = PeriodicOrbit.AsCrossedBy(flow, plane, seed);
                return new Probe(
                    seed,
                    crossed ?? plane,
                    [
                        .. all.Where(each =>
                            crossed is not null && PeriodicOrbit.AsCrossedBy(flow, plane, each.Point) == crossed
                        ),
                    ]
                );
            })];
    }

    private Island WithCentre(Island island, IslandMap.Region region, Probe probe)
    {
        IEnumerable<PeriodicOrbit?> candidates = probe
            .EveryKth(3)
            .Where(visits => visits.Count(visit => Contains(region, visit.Point)) >= LeastShareInside * visits.Length)
            .Take(ChainsTried)
            .Select(visits => Close(probe, visits));

        // Another island of its chain may have found it already.
        foreach (PeriodicOrbit orbit in Known(probe).Concat(candidates.OfType<PeriodicOrbit>()))
        {
            if (orbit.Crossings.FirstOrDefault(point => Contains(region, point)) is { } centre)
            {
                return Centred(island, orbit, centre);
            }
        }
        return island;
    }

    private static (double, double) Where(Island island) => (island.Centre![0], island.Centre[1]);

    private List<(PeriodicOrbit Orbit, double[] Centre)> CentresWithin(SectionPlane plane, IslandMap.Region region)
    {
        List<PeriodicOrbit> orbits = [];
        foreach (Probe probe in Follow(plane, map.Spread(region, SeedsWithin)))
        {
            foreach (Visit[] visits in probe.EveryKth(FewestVisits).Take(LongestChainWithin))
            {
                bool IsCircled(PeriodicOrbit orbit) => orbit.Crossings.Any(point => Circles(Place(point), visits));
                PeriodicOrbit? known = Known(probe).FirstOrDefault(IsCircled);
                if (known is null && Close(probe, visits) is { } orbit && IsCircled(orbit))
                {
                    found.Add(known = orbit);
                }
                if (known is not null)
                {
                    orbits.Add(known);
                    break;
                }
            }
        }
        return
        [
            .. from orbit in orbits.Distinct()
            from point in orbit.Crossings
            where Contains(region, point)
            select (orbit, point),
        ];
    }

    private List<Island> Satellites(SectionPlane plane, Island island, IslandMap.Region region)
    {
        List<PeriodicOrbit> chains = [];
        Complex centre = new(InCells(axes[0], island.Centre![0]), InCells(axes[1], island.Centre[1]));
        foreach (Probe probe in Follow(plane, map.Rim(region, SeedsOnARim)))
        {
            if (
                probe
                    .EveryKth(FewestVisits)
                    .Take(MostSatellites * island.Crossings!.Value)
                    .FirstOrDefault(visits => CirclesBeside(centre, visits))
                is not { } visits
            )
            {
                continue;
            }
            PeriodicOrbit? orbit = Known(probe)
                .FirstOrDefault(known => known.Crossings.Any(point => Circles(Place(point), visits)))
                ?? Close(probe, visits);
            if (orbit is not null && orbit.Crossings.Length > island.Crossings && !chains.Contains(orbit))
            {
                chains.Add(orbit);
                found.AddRange(found.Contains(orbit) ? [] : [orbit]);
            }
        }
        return
        [
            .. from orbit in chains
            from point in orbit.Crossings
            where Contains(region, point)
            select Centred(new(0, 0, Around: island.Orbit), orbit, point),
        ];
    }

    // A curve around the region's centre would pass all round that, or else creep along in one direction.
    private bool CirclesBeside(Complex centre, Visit[] visits)
    {
        Complex[] offsets = [.. visits.Select(visit => Place(visit.Point) - centre)];
        return offsets.All(offset => (offset * Complex.Conjugate(offsets[0])).Real > 0)
            && Circles(centre + (offsets.Aggregate(Complex.Add) / offsets.Length), visits);
    }

    // Whether they lie in all four quadrants around a place, and come back to the first.
    private bool Circles(Complex place, Visit[] visits)
    {
        var quadrants = visits
            .Select(visit => Place(visit.Point) - place)
            .Select(offset => (offset.Real > 0, offset.Imaginary > 0))
            .ToArray();
        return quadrants.Distinct().Count() == 4
            && quadrants.SkipWhile(each => each == quadrants[0]).Contains(quadrants[0]);
    }

    private PeriodicOrbit? Close(Probe probe, Visit[] visits) =>
        PeriodicOrbit
            .Find(flow, probe.Plane, Mean(probe.Seed, visits), visits[^1].Time / visits.Length, MostIterations)
            .Orbit
            is { Stability.IsStable: true } orbit
            ? orbit
            : null;

    // The orbits found so far with the same parameters and energy.
    private PeriodicOrbit[] Known(Probe probe)
    {
        Range surface = Setup.System.Dimension..(Setup.Starts.Form.EnergyIndex + 1);
        return [.. found.Where(orbit => orbit.Loop.Start[surface].SequenceEqual(probe.Seed[surface]))];
    }

    private Island Centred(Island island, PeriodicOrbit orbit, double[] centre)
    {
        found.AddRange(found.Contains(orbit) ? [] : [orbit]);
        return island with
        {
            Start = Setup.Definition.StateNames.Zip(centre).ToDictionary(),
            Period = orbit.Loop.Period,
            Crossings = orbit.Crossings.Length,
            StabilityIndex = orbit.Stability.Index,
            Orbit = found.IndexOf(orbit) + 1,
            Centre = [.. axes.Select(axis => Along(axis, centre))],
        };
    }

    private double[] Mean(double[] seed, Visit[] visits) =>
        [
            .. seed.Select(
                (value, i) =>
                    i < Setup.System.Dimension
                        ? value + visits.Average(visit => flow.Difference(visit.Point, seed, i))
                        : value
            ),
        ];

    private bool Contains(IslandMap.Region region, double[] point) =>
        Place(point) is var place && map.IsNear(region, place.Real, place.Imaginary);

    // In cells from the map's corner.
    private Complex Place(double[] point) =>
        new(InCells(axes[0], Along(axes[0], point)), InCells(axes[1], Along(axes[1], point)));

    private static double InCells(AxisRequest axis, double value) =>
        (value - axis.Range().Min) / axis.Range().Length * axis.Count!.Value;

    private double Along(AxisRequest axis, double[] point)
    {
        int index = Setup.IndexOf(axis.Variable!);
        int degree = index - Setup.Starts.Form.VelocityIndex(0);
        double middle = axis.Range().Min + (axis.Range().Length / 2);
        return degree >= 0 ? Setup.System.Legendre.Velocity(degree, point)
            : Setup.System.Angles.Contains(index) ? middle + Elementary.Wrap(point[index] - middle)
            : point[index];
    }

    /// <summary>An orbit from a cell, with its returns to the section.</summary>
    private sealed record Probe(double[] Seed, SectionPlane Plane, Visit[] Returns)
    {
        /// <summary>Every return, then every second, and so on, while so many are left.</summary>
        public IEnumerable<Visit[]> EveryKth(int fewest) =>
            Enumerable
                .Range(1, Math.Min(LongestChain, Returns.Length / fewest))
                .Select(k => Returns.Where((_, i) => (i + 1) % k == 0).ToArray());
    }
}
