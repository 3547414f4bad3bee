using System.Text;
using Fnvi.Core.Studies;

namespace FnviService.PointSets;

/// <summary>One column of a table: as it was typed, and as numbers for as long as it has nothing else.</summary>
internal sealed class ColumnReader(string name, string heading)
{
    private readonly StringBuilder lines = new();
    private List<double>? values = [];

    public string Name => name;

    public string Last { get; private set; } = "";

    /// <summary>Null if it has text, or nothing at all.</summary>
    public double[]? Values => values?.Any(double.IsFinite) == true ? [.. values] : null;

    public TypedColumn Typed => new(name, heading, lines.ToString(0, Math.Max(lines.Length - 1, 0)));

    /// <summary>Whether it only counts the rows, from 0 or from 1.</summary>
    public bool IsRowNumber =>
        values is [0 or 1, ..] && values.Index().All(each => each.Item == values[0] + each.Index);

    public void Add(string field, int line, bool mayBeEmpty)
    {
        lines.Append(Last = field).Append('\n');
        double value = values is null ? double.NaN : Numbers.Parse(field);
        if (double.IsFinite(value) || (mayBeEmpty && (field is "" or "NA" or "null")))
        {
            values?.Add(value);
        }
        else
        {
            values = Header.IsVariable(name) ? throw new TableException(line, Numbers.Fault(field, name)) : null;
        }
    }
}
