using System.Text.Json;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>
/// Starts from a table whose columns are variables. A missing value is the request's; but in an upload that is so only
/// of the energy, and any other marks a forbidden cell. With draws, each row's follow each other.
/// </summary>
internal sealed class PointList(Setup setup, Table points, bool uploaded = false) : StartSource(setup)
{
    private readonly (int Index, double[] Values)[] columns =
    [
        .. points.Columns.Select(column => (setup.IndexOf(column.Key), column.Value)),
    ];

    /// <summary>How many cells each row has, and what they are drawn from.</summary>
    public (int Count, Uncertainty? From) Draws { get; init; } = (1, null);

    public override int Count => points.Rows * Draws.Count;

    public override IEnumerable<string> Warnings => Remarks().Where(remark => remark != "");

    public override string[]? Names(int first, int count) =>
        points.Names is { } names
            ? [.. Enumerable.Range(first, count).Select(cell => names[cell / Draws.Count])]
            : null;

    /// <summary>A header as it is compared: PX, p_x and p_{x} are all px.</summary>
    public static string Normalise(string header) =>
        string.Concat(header.Where(c => c is not ('_' or '{' or '}' or '$'))).ToLowerInvariant();

    /// <summary>The points of a request as a table.</summary>
    public static Table Read(Dictionary<string, JsonElement>[] points, RequestErrors errors)
    {
        const int MostValues = 1 << 23;
        var table = new Table(points.Length);
        for (int row = 0; row < points.Length && !errors.IsFull; row++)
        {
            foreach (
                var (key, value) in points[row]
                    .Where(pair => pair.Value.ValueKind != JsonValueKind.Null || !MayBeNull(pair.Key))
            )
            {
                if (key == Columns.Name && value.ValueKind == JsonValueKind.String)
                {
                    (table.Names ??= [.. points.Select(_ => "")])[row] = value.GetString()!;
                    errors.CheckLabel(table.Names[row], $"points[{row}].name");
                }
                else if (
                    key == Columns.Name
                    || value.ValueKind != JsonValueKind.Number
                    || !value.TryGetDouble(out double number)
                    || !double.IsFinite(number)
                )
                {
                    errors.Add(
                        $"points[{row}].{key}",
                        key == Columns.Name ? "Must be a string." : "Must be a finite number."
                    );
                }
                else
                {
                    if (!table.Columns.ContainsKey(key))
                    {
                        table.Add(
                            (table.Columns.Count + 1L) * points.Length <= MostValues
                                ? key
                                : throw errors.Fatal(
                                    "points",
                                    $"The points times their different names come to more than {MostValues:N0}. "
                                        + "Upload a table instead."
                                ),
                            _ => double.NaN
                        );
                    }

                    table[key][row] = number;
                }
            }
        }

        return table;
    }

    public override bool Fill(int cell, double[] start)
    {
        var (row, draw) = Math.DivRem(cell, Draws.Count);
        bool whole = true;
        foreach (var (index, values) in columns)
        {
            bool forbidden = uploaded && double.IsNaN(values[row]) && index != Setup.Starts.Form.EnergyIndex;
            start[index] = double.IsNaN(values[row]) && !forbidden ? Setup.Start[index] : values[row];
            whole &= !forbidden;
        }
        whole = whole && Draws.From?.Draw(row, draw, start) != false;
        if (!whole)
        {
            Setup.Starts.Form.Chart?.Erase(start);
        }

        return whole && Solve(start);
    }

    public override IEnumerable<double[]> Extremes() =>
        Enumerable
            .Range(0, points.Rows)
            .Select(row => Start(row * Draws.Count))
            .Where(start => !uploaded || !start.Take(Setup.System.Degrees).Any(double.IsNaN));

    // What a catalogue may lack.
    private static bool MayBeNull(string name) =>
        name is Columns.Name or Columns.Energy
        || Sky.Units.ContainsKey(name)
        || name.EndsWith(Columns.ErrorSuffix, StringComparison.Ordinal)
        || name.EndsWith(Columns.CorrelationSuffix, StringComparison.Ordinal);

    // Empty where there is nothing to remark.
    private IEnumerable<string> Remarks()
    {
        OrderedDictionary<string, string> sky = Setup.Definition.SkyNames;
        foreach (var (name, values) in points.Columns.Where(column => sky.ContainsKey(column.Key)))
        {
            bool hasDefault = !uploaded && !double.IsNaN(Setup.Start[Setup.IndexOf(name)]);
            yield return Rows(row => double.IsNaN(values[row]) && !hasDefault, $"Rows with no {name} are forbidden");
            yield return sky[name] switch
            {
                Sky.Dec => Rows(row => Math.Abs(values[row]) > 90, $"Rows whose {name} is beyond ±90 are forbidden"),
                Sky.Parallax or Sky.Distance => Rows(
                    row => values[row] <= 0,
                    $"Rows whose {name} is negative or 0 "
                        + (Draws.From is null ? "are forbidden" : "keep only the draws in which it is positive")
                ),
                _ => "",
            };
        }

        if (Draws.From is { } errors)
        {
            yield return Rows(errors.LacksAnError, "Where a row lacks an error, its value is taken as exact");
            yield return Rows(
                errors.IsImpossible,
                "Rows with a negative error, or with correlations that no distribution has, are forbidden"
            );
        }
    }

    private string Rows(Func<int, bool> holds, string remark) =>
        Enumerable.Range(0, points.Rows).Where(holds).ToArray() is [var first, ..] all
            ? $"{remark}: {all.Length:N0} of {points.Rows:N0}, the first of them row {first + 1}."
            : "";
}
