using Fnvi.Core.Classification;
using Fnvi.Core.Studies;

namespace Fnvi.Reports.Tables;

/// <summary>
/// A row for each object of a catalogue, from the cells of its draws: the share of each class, and three percentiles of
/// each number. It holds one object's draws and one tile at a time.
/// </summary>
internal sealed class ObjectTable
{
    // The median, and one standard deviation to either side in a normal distribution.
    private static readonly int[] Percentiles = [16, 50, 84];

    private readonly GridReport report;
    private readonly int draws;
    private readonly string[] texts;
    private readonly string[] numbers;

    public ObjectTable(GridReport report)
    {
        (this.report, draws) = (report, report.Request.Draws!.Value);
        Table first = report.Cells.First();
        texts =
        [
            .. first.Names is null ? [] : new[] { Columns.Name },
            .. report.Carried(first).Select(column => column.Name),
        ];
        numbers =
        [
            .. report
                .Export(first)
                .Where(column => column.Numbers is not null)
                .Select(column => column.Name)
                .Except([Columns.Step, report.Unclaimed(Columns.Undecided), report.Unclaimed(Columns.Object)]),
        ];
    }

    public IEnumerable<Column[]> Pieces()
    {
        List<(Column[] Columns, int Index, OrbitClass Class, bool Undecided)> own = [];
        int done = 0;
        foreach (Table cells in report.Cells)
        {
            Dictionary<string, Column> byName = report.Export(cells).ToDictionary(column => column.Name);
            Column[] columns = [.. texts.Concat(numbers).Select(name => byName[name])];
            double[] undecided = report.UndecidedFlags(cells);
            List<(string?[] Texts, double[] Numbers)> rows = [];
            foreach (var (row, verdict) in report.ClassesOf(cells).Index())
            {
                own.Add((columns, row, verdict, undecided[row] == 1));
                if (own.Count == draws)
                {
                    rows.Add(
                        (
                            [.. own[0].Columns[..texts.Length].Select(column => column.Texts![own[0].Index])],
                            Summary(done++, own)
                        )
                    );
                    own.Clear();
                }
            }

            yield return
            [
                .. texts.Select((name, i) => new Column(name, Texts: [.. rows.Select(row => row.Texts[i])])),
                .. Names()
                    .Select(
                        (name, i) => new Column(Columns.Unclaimed(name, texts), [.. rows.Select(row => row.Numbers[i])])
                    ),
            ];
        }
    }

    // Between the two nearest values, as NumPy takes it.
    private static double Percentile(double[] sorted, int percent)
    {
        double place = (sorted.Length - 1) * percent / 100.0;
        int below = (int)place;
        return sorted.Length == 0
            ? double.NaN
            : sorted[below] + ((place - below) * (sorted[Math.Min(below + 1, sorted.Length - 1)] - sorted[below]));
    }

    private IEnumerable<string> Names() =>
        [
            Columns.Object,
            "draws",
            "chaoticProbability",
            .. Classes.All.Select(Classes.Name),
            Columns.Undecided,
            .. from name in numbers from percent in Percentiles select $"{name}_p{percent}",
        ];

    private double[] Summary(int index, List<(Column[] Columns, int Index, OrbitClass Class, bool Undecided)> own)
    {
        double Share(Func<OrbitClass, bool> counts) => (double)own.Count(draw => counts(draw.Class)) / draws;
        double[] Sorted(int column) =>
            [
                .. own.Where(draw => draw.Class != OrbitClass.Forbidden)
                    .Select(draw => draw.Columns[column].Numbers![draw.Index])
                    .Where(double.IsFinite)
                    .Order(),
            ];
        return
        [
            index,
            draws,
            (double)own.Count(draw => draw.Class.IsChaotic() == true)
                / own.Count(draw => draw.Class.IsChaotic() is not null),
            .. Classes.All.Select(each => Share(found => found == each)),
            (double)own.Count(draw => draw.Undecided) / draws,
            .. from column in Enumerable.Range(texts.Length, numbers.Length)
            let sorted = Sorted(column)
            from percent in Percentiles
            select Percentile(sorted, percent),
        ];
    }
}
