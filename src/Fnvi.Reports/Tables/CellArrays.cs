using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Reports.Tables;

/// <summary>
/// A grid's columns as arrays, for the formats that have those. On a lattice the first axis is last, as in an image.
/// </summary>
internal sealed class CellArrays
{
    private static readonly string[] Reasons = ["", .. Classes.Reasons.Select(reason => reason.Name)];

    private readonly GridReport report;

    public CellArrays(GridReport report)
    {
        this.report = report;
        Table first = report.Cells.First();
        Axes =
        [
            .. (report.Lattice ?? [])
                .Reverse()
                .Select(axis =>
                    (
                        axis.Variable!,
                        Enumerable
                            .Range(0, axis.Count!.Value)
                            .Select(i => Lattice.Centre(axis.Range(), axis.Count.Value, i))
                            .ToArray()
                    )
                ),
        ];

        // On a lattice, the rest of the start is the request's.
        Start = [.. GridReport.Variables(first).Where(name => Axes.Length == 0 || report.IsDerived(name))];
        Texts = [.. TextsOf(first).Select(column => column.Name)];
        Numbers =
        [
            .. Start
                .Concat(report.LeadingNumbers)
                .Concat(report.TrailingNumbers)
                .Select(name => (name, (Func<Table, double[]>)(cells => cells[name]))),
            .. report.LastNumbers(first),
        ];
    }

    /// <summary>The cells' centres; none unless they fill a lattice.</summary>
    public (string Name, double[] Centres)[] Axes { get; }

    public string[] Start { get; }
    public (string Name, Func<Table, double[]> Values)[] Numbers { get; }
    public string[] Texts { get; }

    /// <summary>Columns of codes into a list of names.</summary>
    public (string Name, string[] Meanings, Func<Table, int[]> Codes)[] Flags =>
        [
            (Columns.Class, [.. Classes.All.Select(Classes.Name)], cells =>
                [.. report.ClassesOf(cells).Select(verdict => (int)verdict)]
            ),
            (Columns.Reason, Reasons, cells =>
                [
                    .. report
                        .ClassesOf(cells)
                        .Select(
                            (verdict, row) => Array.IndexOf(Reasons, Verdicts.Reason(cells, row, verdict)?.Name ?? "")
                        ),
                ]
            ),
            .. report.Categories.Select(category =>
                (
                    category.Column,
                    (string[])["", .. category.Names],
                    (Func<Table, int[]>)(cells => [.. category.Places(cells).Select(place => place + 1)])
                )
            ),
        ];

    /// <summary>The names, and the carried columns under headings that both formats allow.</summary>
    public IEnumerable<Column> TextsOf(Table cells)
    {
        if (cells.Names is not null)
        {
            yield return new(Columns.Name, Texts: cells.Names);
        }
        Column[] carried = [.. report.Carried(cells)];
        List<string> taken = [.. carried.Select(column => column.Name)];
        foreach (Column column in carried)
        {
            string name = (char.IsLetterOrDigit(column.Name[0]) ? "" : "_") + column.Name.Replace('/', '_');
            taken.Add(name == column.Name ? name : Columns.Unclaimed(name, taken));
            yield return column with
            {
                Name = taken[^1],
            };
        }
    }
}
