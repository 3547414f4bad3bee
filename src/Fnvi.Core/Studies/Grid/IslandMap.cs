namespace Fnvi.Core.Studies.Grid;

/// <summary>The connected regions of a map's regular cells, which meet along a side.</summary>
internal sealed class IslandMap
{
    private const int None = -1;

    private readonly int width;
    private readonly int height;
    private readonly int[] regionOf;
    private readonly (bool Rows, bool Columns) wraps;

    /// <param name="regular">For each cell, row by row.</param>
    /// <param name="width">The length of a row.</param>
    /// <param name="most">How many regions are kept.</param>
    /// <param name="wraps">Whether the rows, and whether the columns, end where they begin, as along an angle.</param>
    public IslandMap(bool[] regular, int width, int most, (bool Rows, bool Columns) wraps)
    {
        this.wraps = wraps;
        (this.width, height) = (width, regular.Length / width);
        regionOf = new int[regular.Length];
        Array.Fill(regionOf, None);
        List<Region> all = [];
        var queue = new Queue<int>();
        for (int seed = 0; seed < regular.Length; seed++)
        {
            if (regular[seed] && regionOf[seed] == None)
            {
                all.Add(Flood(regular, seed, all.Count, queue));
            }
        }
        Regions =
        [
            .. all.Zip(Deepest(all), (region, cell) => region with { Deepest = cell })
                .OrderByDescending(region => region.Cells)
                .Take(most),
        ];
    }

    /// <summary>Largest first.</summary>
    public Region[] Regions { get; }

    /// <summary>Whether a place, in cells from the map's corner, lies in a region or in a cell next to it.</summary>
    public bool IsNear(Region region, double column, double row)
    {
        bool inside = column >= 0 && column < width && row >= 0 && row < height;
        int cell = inside ? ((int)row * width) + (int)column : 0;
        return inside && Neighbours(cell).Append(cell).Any(each => regionOf[each] == region.Id);
    }

    /// <summary>Up to so many cells of a region's edge, spread along it.</summary>
    public IEnumerable<int> Rim(Region region, int most)
    {
        int[] rim = [.. CellsOf(region).Where(IsOnEdge)];
        return Enumerable.Range(0, most).Select(i => rim[(long)i * rim.Length / most]).Distinct();
    }

    /// <summary>Up to so many of its cells, in steps of the golden ratio so that they fall in no one column.</summary>
    public IEnumerable<int> Spread(Region region, int most)
    {
        const double Golden = 0.6180339887498949;
        int[] cells = [.. CellsOf(region)];
        return Enumerable.Range(1, most).Select(i => cells[(int)(i * Golden % 1 * cells.Length)]).Distinct();
    }

    private IEnumerable<int> CellsOf(Region region) =>
        Enumerable.Range(0, regionOf.Length).Where(cell => regionOf[cell] == region.Id);

    private Region Flood(bool[] regular, int seed, int id, Queue<int> queue)
    {
        int cells = 0;
        regionOf[seed] = id;
        queue.Enqueue(seed);
        while (queue.TryDequeue(out int cell))
        {
            cells++;
            foreach (int next in Neighbours(cell).Where(next => regular[next] && regionOf[next] == None))
            {
                regionOf[next] = id;
                queue.Enqueue(next);
            }
        }
        return new(id, cells, seed);
    }

    // Peels all regions from their edges inward. The last cell of each is the farthest from its edge.
    private int[] Deepest(List<Region> regions)
    {
        bool[] reached = [.. regionOf.Select((region, cell) => region != None && IsOnEdge(cell))];
        var queue = new Queue<int>(Enumerable.Range(0, reached.Length).Where(cell => reached[cell]));
        int[] deepest = [.. regions.Select(region => region.Deepest)];
        while (queue.TryDequeue(out int cell))
        {
            deepest[regionOf[cell]] = cell;
            foreach (int next in Neighbours(cell).Where(next => regionOf[next] != None && !reached[next]))
            {
                reached[next] = true;
                queue.Enqueue(next);
            }
        }
        return deepest;
    }

    private bool IsOnEdge(int cell) => Neighbours(cell).Count(next => regionOf[next] != None) < 4;

    private IEnumerable<int> Neighbours(int cell)
    {
        var (row, column) = Math.DivRem(cell, width);
        return new[]
        {
            column > 0 ? cell - 1
            : wraps.Rows ? cell + width - 1
            : None,
            column + 1 < width ? cell + 1
            : wraps.Rows ? cell - column
            : None,
            row > 0 ? cell - width
            : wraps.Columns ? regionOf.Length - width + column
            : None,
            row + 1 < height ? cell + width
            : wraps.Columns ? column
            : None,
        }.Where(next => next != None);
    }

    internal sealed record Region(int Id, int Cells, int Deepest);
}
