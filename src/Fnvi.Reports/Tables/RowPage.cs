using Fnvi.Core;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using Key = (int Rank, double Number, string Text, int Cell);

namespace Fnvi.Reports.Tables;

/// <summary>One of a grid's cells, or of its objects.</summary>
/// <param name="Cell">Its row in the table, counted from 0.</param>
/// <param name="Values">A number, a text or null for each column.</param>
/// <param name="Start">Its whole state, as the start of an orbit; null if it has none. An object has its first
/// draw's.</param>
/// <param name="Parameters">The parameters of that orbit.</param>
/// <param name="StartTime">The t at which it starts; null if the request has none.</param>
internal sealed record Row(
    int Cell,
    object?[] Values,
    Dictionary<string, double>? Start,
    Dictionary<string, double> Parameters,
    double? StartTime
);

/// <summary>Some of the rows of a grid's cells.csv or objects.csv.</summary>
/// <param name="Total">How many rows there are in all.</param>
/// <param name="Columns">The names of the columns.</param>
/// <param name="Rows">Those that were asked for.</param>
internal sealed record RowPage(int Total, string[] Columns, Row[] Rows)
{
    private const int OfNumber = 0,
        OfText = 1,
        OfNothing = 2;

    /// <summary>One pass over the tiles finds the page's cells, and another reads them.</summary>
    public static RowPage Of(GridReport report, bool objects, string? sort, bool descending, int offset, int limit)
    {
        if (objects && report.Request.Draws is null)
        {
            throw new InvalidRequestException(nameof(objects), "Only a grid with draws has objects.");
        }

        int cellsInARow = objects ? report.Request.Draws!.Value : 1;
        IEnumerable<Column[]> pieces = objects ? new ObjectTable(report).Pieces() : report.Cells.Select(report.Export);
        string[] columns = [.. pieces.First().Select(column => column.Name)];
        int sorted = Array.IndexOf(columns, sort);
        if (sort is not null && sorted < 0)
        {
            throw new InvalidRequestException(
                nameof(sort),
                $"There is no column {Spelling.Quote(sort)}. {Spelling.Suggest(sort, columns)}"
            );
        }

        int total = report.CellCount / cellsInARow;
        int count = Math.Clamp(total - offset, 0, limit);
        int[] wanted =
            sort is null || count == 0
                ? [.. Enumerable.Range(offset, count).Select(place => descending ? total - 1 - place : place)]
                : [.. Least(Keys(pieces, sorted), Order(descending), offset + count).Skip(offset)];
        IEnumerable<Row> rows = Read(report, [.. wanted.Select(row => row * cellsInARow)]).Take(count);
        if (objects)
        {
            rows = rows.OrderBy(row => row.Cell)
                .Zip(Values(pieces, wanted), (first, own) =>
                    first with
                    {
                        Cell = first.Cell / cellsInARow,
                        Values = own,
                    }
                );
        }

        return new(total, columns, [.. rows.OrderBy(row => Array.IndexOf(wanted, row.Cell))]);
    }

    private static IEnumerable<object?[]> Values(IEnumerable<Column[]> pieces, int[] wanted) =>
        pieces
            .SelectMany(piece => Enumerable.Range(0, piece[0].Length).Select(row => (Piece: piece, Row: row)))
            .Where((_, place) => wanted.Contains(place))
            .Select(each => each.Piece.Select(column => ValueAt(column, each.Row)).ToArray());

    // A column that an upload carried is text, but its numbers sort as numbers.
    private static IEnumerable<Key> Keys(IEnumerable<Column[]> pieces, int sorted) =>
        pieces
            .Select(piece => piece[sorted])
            .SelectMany(column => Enumerable.Range(0, column.Length).Select(row => ValueAt(column, row)))
            .Select<object?, Key>(
                (value, cell) =>
                    value switch
                    {
                        double number => (OfNumber, number, "", cell),
                        string text when double.TryParse(text, out double number) && double.IsFinite(number) => (
                            OfNumber,
                            number,
                            text,
                            cell
                        ),
                        string text => (OfText, 0, text, cell),
                        _ => (OfNothing, 0, "", cell),
                    }
            );

    private static Comparison<Key> Order(bool descending) =>
        (a, b) =>
        {
            int byValue =
                a.Number != b.Number
                    ? a.Number.CompareTo(b.Number)
                    : string.Compare(a.Text, b.Text, StringComparison.OrdinalIgnoreCase);
            return (a.Rank, descending ? -byValue : byValue, a.Cell).CompareTo((b.Rank, 0, b.Cell));
        };

    // Only so many keys are held at once.
    private static IEnumerable<int> Least(IEnumerable<Key> keys, Comparison<Key> order, int count)
    {
        var greatestFirst = new PriorityQueue<int, Key>(Comparer<Key>.Create((a, b) => order(b, a)));
        foreach (Key key in keys)
        {
            greatestFirst.Enqueue(key.Cell, key);
            if (greatestFirst.Count > count)
            {
                greatestFirst.Dequeue();
            }
        }

        return greatestFirst
            .UnorderedItems.Select(item => item.Priority)
            .Order(Comparer<Key>.Create(order))
            .Select(key => key.Cell);
    }

    private static IEnumerable<Row> Read(GridReport report, int[] wanted)
    {
        // A built-in system refuses a parameter that only the formulas of the grid's starts had.
        HashSet<string> used = Scope.NamesIn(report.Request.FormulasOfTheState(), report.System.Definitions);
        var parameters = report.System.Parameters.Where(pair =>
            report.System.BuiltIn?.Source.Parameters.ContainsKey(pair.Key) != false || used.Contains(pair.Key)
        );
        int first = 0;
        foreach (Table cells in report.Cells)
        {
            Column[]? columns = null;
            foreach (int row in wanted.Select(cell => cell - first).Where(row => row >= 0 && row < cells.Rows))
            {
                var start = report.System.StateNames.ToDictionary(name => name, name => cells[name][row]);
                yield return new(
                    first + row,
                    [.. (columns ??= report.Export(cells)).Select(column => ValueAt(column, row))],
                    start.Values.All(double.IsFinite)
                    && !Verdicts.IsForbidden(cells[Fnvi.Core.Studies.Columns.Termination][row])
                        ? start
                        : null,
                    parameters.ToDictionary(
                        pair => pair.Key,
                        pair => cells.Columns.GetValueOrDefault(pair.Key)?[row].OrNull() ?? pair.Value
                    ),
                    cells.Columns.GetValueOrDefault(report.System.StartTime)?[row].OrNull()
                        ?? report.Request.StartTime?.Number
                );
            }

            first += cells.Rows;
        }
    }

    private static object? ValueAt(Column column, int row) =>
        column.Numbers is { } numbers ? numbers[row].OrNull()
        : column.Texts![row] is { Length: > 0 } text ? text
        : null;
}
