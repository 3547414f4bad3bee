using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Grid;

/// <summary>
/// Pairs the verdicts of a <see cref="ReferencePass"/> with their cells' rows in the tiles that follow.
/// </summary>
internal sealed class ReferenceVerdicts(Setup setup, Plan plan, int[] cells)
{
    private readonly HashSet<int> wanted = [.. cells];
    private readonly PriorityQueue<bool, int> waiting = new();
    private int cellsSeen;

    /// <summary>Takes the tiles in order, and gives the rows of this one that the reference has classified.</summary>
    public List<(int Row, bool Chaotic)> Read(Tile tile)
    {
        if (tile.TryGetValue(Tile.Audit, out Table? table))
        {
            Remember(table);
            return [];
        }

        List<(int, bool)> rows = [];
        int first = cellsSeen;
        cellsSeen += tile.GetValueOrDefault(Tile.Cells)?.Rows ?? 0;
        while (waiting.TryPeek(out _, out int cell) && cell < cellsSeen)
        {
            rows.Add((cell - first, waiting.Dequeue()));
        }

        return rows;
    }

    private void Remember(Table table)
    {
        Indicator reference = IndicatorCatalog.Reference;
        Criterion criterion = IndicatorCatalog.CriterionOf(
            reference,
            setup.System,
            setup.Indicators.Settings(),
            plan.Span.Length
        )!;
        foreach (var (verdict, cell) in Verdicts.Of(table, reference.Name, criterion).Zip(table[Columns.Cell]))
        {
            if (verdict.IsChaotic() is { } chaotic && wanted.Contains((int)cell))
            {
                waiting.Enqueue(chaotic, (int)cell);
            }
        }
    }
}
