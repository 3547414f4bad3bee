using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Grid;

/// <summary>The search for the centres of a map's islands, whose tiles are ranges of its regions by size.</summary>
internal sealed class IslandPass(GridStudy grid) : GridPass
{
    private const string Orbits = "islands";
    private const int MostListed = 200;
    private const int FewestCells = 2;

    // Two searches that close one orbit agree far better than this share of a cell.
    private const double SamePlace = 1e-3;

    // The islands of a chain are of like size, and share their search within a tile. So the cut is always the same.
    private static readonly int[] Edges = [0, 2, IslandSearch.MostParted, 24, 64];

    public override bool Depends => true;

    public override (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores, IEnumerable<Tile> earlier)
    {
        int searched = IslandPlane.SectionOf(grid) is null
            ? 0
            : PlaneOf(plan, earlier).Map.Regions.Count(region => region.Cells >= FewestCells);
        return (
            Edges
                .Zip(Edges[1..], (from, to) => new TileRange(from, Math.Min(to, searched) - from))
                .Where(range => range.Count > 0),
            0
        );
    }

    public override Tile Compute(TileWork work)
    {
        IslandPlane plane = PlaneOf(work.Plan, Enumerable.Range(0, work.Index).Select(work.TileAt));
        var flow = new FlowMap(grid.Setup.System, work.Plan.Scales, work.Plan.EscapeRadius, work.Progress)
        {
            Checkpoints = work.Checkpoints,
        };
        List<StableOrbit> orbits = new IslandSearch(grid, plane, flow).Search([
            .. plane.Map.Regions.Index().Skip(work.Range.First).Take(work.Range.Count),
        ]);
        return new() { [Orbits] = Table.Of(orbits) };
    }

    /// <summary>
    /// The result with its regions, each with its centre; and then the other centres within the largest.
    /// </summary>
    public GridResult Describe(GridResult result, Plan plan, IEnumerable<Tile> tiles)
    {
        const string NoPlane =
            "No centres were sought, since the starts do not lie on one plane of phase space. Map a coordinate "
            + "against its momentum, with no formulas in start.";
        IslandPlane plane = PlaneOf(plan, tiles);
        List<StableOrbit> orbits = Distinct(
            plane,
            Tile.Tables(tiles, Orbits).SelectMany(table => table.Records<StableOrbit>())
        );
        List<StableOrbit> numbered = [];
        Island Centred(Island island, (StableOrbit Orbit, double[] Point) centre)
        {
            numbered.AddRange(numbered.Contains(centre.Orbit) ? [] : [centre.Orbit]);
            return island with
            {
                Start = grid
                    .Setup.Definition.StateNames.Zip(PeriodicOrbit.Wrapped(grid.Setup.System, centre.Point))
                    .ToDictionary(),
                Period = centre.Orbit.Period,
                Crossings = centre.Orbit.Crossings.Length,
                StabilityIndex = centre.Orbit.StabilityIndex,
                Orbit = numbered.IndexOf(centre.Orbit) + 1,
                Centre = [.. grid.Request.Axes!.Select(axis => plane.Along(axis, centre.Point))],
            };
        }

        var centres = plane
            .Map.Regions.Select(
                (region, rank) =>
                    plane.Centres(region, rank < Edges[^1] && region.Cells >= FewestCells ? orbits : []).ToArray()
            )
            .ToArray();
        Island[] islands =
        [
            .. plane.Map.Regions.Zip(centres, (region, within) =>
                within
                    .Take(1)
                    .Aggregate(new Island(region.Cells, (double)region.Cells / result.Counts.Classified), Centred)
            ),
        ];
        HashSet<double[]> listed = [.. centres.SelectMany(within => within.Take(1)).Select(centre => centre.Point)];
        IEnumerable<Island> joined = islands
            .Zip(centres)
            .Take(IslandSearch.MostParted)
            .SelectMany(each =>
                each.Second.Where(centre => listed.Add(centre.Point))
                    .Select(centre => Centred(new(0, 0, Around: each.First.Orbit), centre))
            );
        return result with
        {
            Islands = [.. islands, .. joined],
            Warnings = IslandPlane.SectionOf(grid) is null ? [.. result.Warnings, NoPlane] : result.Warnings,
        };
    }

    // Tiles that have islands of one chain each find its orbit.
    private static List<StableOrbit> Distinct(IslandPlane plane, IEnumerable<StableOrbit> orbits)
    {
        List<StableOrbit> distinct = [];
        foreach (StableOrbit orbit in orbits)
        {
            if (
                !distinct
                    .SelectMany(known => known.Crossings)
                    .Any(point => plane.Offset(point, plane.Place(orbit.Crossings[0])).Magnitude < SamePlace)
            )
            {
                distinct.Add(orbit);
            }
        }

        return distinct;
    }

    private IslandPlane PlaneOf(Plan plan, IEnumerable<Tile> tiles)
    {
        tiles = tiles.Take(plan.Tiles.Count(grid.IsOfCells));
        string deciding = grid.Setup.Indicators.Deciding.Name;
        Criterion criterion = grid.Criteria(plan, tiles).Criteria[deciding];
        bool[] regular =
        [
            .. Tile.Tables(tiles, Tile.Cells)
                .SelectMany(cells => Verdicts.Of(cells, deciding, criterion))
                .Select(verdict => verdict == OrbitClass.Regular),
        ];
        return new(
            grid,
            new(
                regular,
                grid.Request.Axes![0].Count!.Value,
                MostListed,
                (IslandPlane.Wraps(grid, 0), IslandPlane.Wraps(grid, 1))
            )
        );
    }
}
