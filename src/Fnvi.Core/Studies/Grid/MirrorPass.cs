using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Grid;

/// <summary>The second half of a symmetric grid. Each cell has its own start, and all else from its twin.</summary>
/// <param name="grid">The grid.</param>
/// <param name="variables">The entries of a start that the results show.</param>
internal sealed class MirrorPass(GridStudy grid, string[] variables) : GridPass
{
    // Its twins then lie in few tiles, and all fit into memory.
    private const int MostCells = 1 << 16;

    public override bool Depends => true;

    public override bool GivesCells => true;

    public override (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores, IEnumerable<Tile> earlier)
    {
        List<TileRange> tiles = [];
        for (int first = grid.SymmetryOf(plan).FirstHalf; first < grid.Starts.Count; first += MostCells)
        {
            tiles.Add(new(first, Math.Min(MostCells, grid.Starts.Count - first)));
        }

        return (tiles, 0);
    }

    public override Tile Compute(TileWork work)
    {
        int[] cells = [.. Enumerable.Range(work.Range.First, work.Range.Count)];
        int[] twins = Array.ConvertAll(cells, grid.SymmetryOf(work.Plan).Twin);
        var (least, greatest) = (twins.Min(), twins.Max());
        (int Index, TileRange Range)[] sources =
        [
            .. work
                .Plan.Tiles.Index()
                .Where(tile =>
                    grid.Progress(tile.Item) > 0
                    && tile.Item.First <= greatest
                    && least < tile.Item.First + tile.Item.Count
                ),
        ];
        Table known = Table.Join([.. sources.Select(source => work.TileAt(source.Index)[Tile.Cells])]);
        double[][] starts = Array.ConvertAll(cells, grid.Starts.Start);
        var table = new Table(cells.Length);
        foreach (var (column, values) in known.Columns)
        {
            int entry = variables.Contains(column) ? grid.Setup.IndexOf(column) : -1;
            table.Add(column, row => entry < 0 ? values[twins[row] - sources[0].Range.First] : starts[row][entry]);
        }

        return new() { [Tile.Cells] = table };
    }
}
