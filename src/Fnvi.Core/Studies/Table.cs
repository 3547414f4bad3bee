namespace Fnvi.Core.Studies;

/// <summary>Named columns of numbers, in order. NaN is a missing value.</summary>
internal sealed class Table(int rows)
{
    public int Rows => rows;

    public OrderedDictionary<string, double[]> Columns { get; } = [];

    /// <summary>A text for each row, where the rows have names.</summary>
    public string[]? Names { get; set; }

    /// <summary>An upload's columns as they were typed; in a result, those that are carried along.</summary>
    public List<TypedColumn> Typed { get; init; } = [];

    public double[] this[string column] => Columns[column];

    public static Table FromRows(IEnumerable<string> columns, IReadOnlyList<double[]> rows)
    {
        var table = new Table(rows.Count);
        foreach (var (index, name) in columns.Index())
        {
            table.Add(name, row => rows[row][index]);
        }

        return table;
    }

    /// <summary>A row of JSON for each of some records.</summary>
    public static Table Of(IReadOnlyList<object> records) =>
        new(records.Count) { Names = [.. records.Select(StudyJson.Write)] };

    /// <summary>The numbers of tables, one below the other. A column of flags that one lacks is 0 there.</summary>
    public static Table Join(IReadOnlyList<Table> pieces)
    {
        var table = new Table(pieces.Sum(piece => piece.Rows));
        foreach (string column in pieces.SelectMany(piece => piece.Columns.Keys).Distinct())
        {
            table.Columns[column] = pieces
                .SelectMany(piece => piece.Columns.GetValueOrDefault(column) ?? new double[piece.Rows])
                .ToArray();
        }

        return table;
    }

    /// <summary>Those of a table that was made <see cref="Of"/> them.</summary>
    public IEnumerable<T> Records<T>() => Names!.Select(StudyJson.Read<T>);

    /// <summary>How many rows have a flag. A table without its column has none.</summary>
    public int Flagged(string column) => (int)Columns.GetValueOrDefault(column, []).Sum();

    public void Add(string column, Func<int, double> value)
    {
        double[] values = Columns[column] = new double[rows];
        for (int row = 0; row < rows; row++)
        {
            values[row] = value(row);
        }
    }
}

/// <summary>
/// What one piece of a job produced: tables by name. It describes itself, so it can be read without the engine that
/// wrote it. From storage, a large section goes on in further tiles, which hold nothing else.
/// </summary>
internal sealed class Tile : OrderedDictionary<string, Table>
{
    /// <summary>A row for each start. A grid's tiles hold its cells in order.</summary>
    public const string Cells = "cells";

    public const string Audit = "audit",
        Section = "section",
        Series = "series",
        Spectrum = "spectrum",
        End = "end",
        Summary = "summary",
        Family = "family";

    public static IEnumerable<Table> Tables(IEnumerable<Tile> tiles, string name) =>
        tiles.Select(tile => tile.GetValueOrDefault(name)).OfType<Table>();
}

/// <summary>A column of an upload, letter for letter.</summary>
/// <param name="Name">Its name as it is compared, which its numbers have too if it has any.</param>
/// <param name="Heading">Its name as it was typed.</param>
/// <param name="Lines">Its fields, a line each. One string takes far less room than millions.</param>
internal sealed record TypedColumn(string Name, string Heading, string Lines)
{
    /// <summary>The unit that the file gives it, as it stands there.</summary>
    public string? Unit { get; init; }

    public string[] Fields() => Lines.Split('\n');
}
