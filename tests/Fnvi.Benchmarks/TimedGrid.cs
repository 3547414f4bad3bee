using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Benchmarks;

/// <summary>A grid whose tiles can be timed on one core.</summary>
internal sealed class TimedGrid
{
    private readonly GridStudy grid;
    private readonly Plan plan;
    private Tile[] tiles = [];

    /// <param name="fields">Its request, without the outer braces or an audit, and with ' for ".</param>
    public TimedGrid(string fields)
    {
        grid = GridResolver.Resolve(StudyJson.Read<GridRequest>($"{{'audit': 0, {fields}}}".Replace('\'', '"')));
        plan = grid.Plan(1, _ => { });
    }

    public GridResult Result => grid.Summarise(plan, tiles);

    public double Time => grid.Request.Time!.Value;

    public int Orbits => grid.Starts.Count - Result.Counts.Forbidden;

    public double SecondsPerOrbit() =>
        Report.Time(() => tiles = [.. plan.Tiles.Select((_, tile) => grid.Compute(new(plan, tile, _ => { })))])
        / Orbits;

    /// <summary>The share of the cells that have the same verdict in both, with sticky as chaotic.</summary>
    public double Agreement(TimedGrid other) =>
        Classes().Zip(other.Classes()).Average(pair => pair.First.IsChaotic() == pair.Second.IsChaotic() ? 1 : 0);

    public OrbitClass[] Classes() => [.. ByTile((_, classes, _) => classes)];

    public double[] Column(string name) => [.. ByTile((cells, _, _) => cells[name])];

    public bool[] Undecided() => [.. ByTile(Core.Studies.Undecided.Of)];

    private IEnumerable<T> ByTile<T>(Func<Table, OrbitClass[], double?, T[]> read)
    {
        GridResult result = Result;
        return Tile.Tables(tiles, Tile.Cells)
            .SelectMany(cells =>
                read(
                    cells,
                    Verdicts.Of(cells, result.ClassifyBy, result.Criteria[result.ClassifyBy]),
                    result.ScatterLimit
                )
            );
    }
}
