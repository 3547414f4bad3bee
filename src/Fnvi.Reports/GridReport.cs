using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;

namespace Fnvi.Reports;

/// <summary>A finished grid: its cells, a tile at a time, and what their columns mean.</summary>
internal sealed class GridReport(Provenance provenance, TileSource tiles)
    : Report<GridRequest, GridResult>(provenance, tiles)
{
    public IEnumerable<Table> Cells => Tile.Tables(Source.Tiles, Tile.Cells);

    /// <summary>The axes, if the cells fill a lattice.</summary>
    public AxisRequest[]? Lattice => Request.Sample is null ? Request.Axes : null;

    public int CellCount => Classes.All.Sum(Result.Counts.Of);

    /// <summary>The numbers that a cell has beside its start: those before its reason, and those after.</summary>
    public IEnumerable<string> LeadingNumbers =>
        [
            .. Indicators.Where(IndicatorCatalog.IsReserved).Select(indicator => indicator.Name),
            Columns.EnergyError,
            Columns.EscapeTime,
            Columns.Step,
        ];

    public IEnumerable<string> TrailingNumbers =>
        Indicators
            .Where(indicator => !IndicatorCatalog.IsReserved(indicator) && !indicator.ComesLast)
            .Select(indicator => indicator.Name)
            .Concat(Request.HasEndTimes() ? [Unclaimed(Columns.EndTime)] : [])
            .Concat(Columns.Observed(Request.Observe?.Keys).Select(Unclaimed));

    /// <summary>Whether its engine told the undecided cells apart.</summary>
    public bool HasUndecided => Result.Undecided is not null;

    public bool HasLyapunovTimes => HasUndecided && Indicators.Any(indicator => indicator.Vectors > 0);

    public Category? Events =>
        Request.Events is [_, ..] events
            ? new(Columns.Event, Unclaimed(Columns.Event), [.. events.Select(each => each.Name!)], code =>
                events[(int)code].Name!
            )
            : null;

    /// <summary>The labels that the analyses give.</summary>
    public IEnumerable<Category> Labels =>
        Choice.Labels.Select(label => new Category(
            label.Name,
            Unclaimed(label.Name),
            [.. (label.Name == Columns.Family ? Result.Family : Result.Resonance)!.Keys],
            label.Text
        ));

    public IEnumerable<Category> Categories => Labels.Prepend(Events).OfType<Category>();

    public IEnumerable<MapLayer> Layers
    {
        get
        {
            foreach (Indicator indicator in Indicators)
            {
                yield return new(indicator.Name, indicator.Name, indicator.ValueLabel, indicator.Plot.LogScale);
            }
            foreach (
                Indicator indicator in Indicators.Where(each =>
                    each.Plot.HasGradient && Lattice?.Count(axis => axis.Count > 1) > 1
                )
            )
            {
                yield return new(
                    $"{indicator.Name}-gradient",
                    indicator.Name,
                    $"gradient of {indicator.Label}",
                    LogScale: true
                )
                {
                    IsGradient = true,
                };
            }
            if (Result.Counts.Escaped > 0)
            {
                yield return new(Columns.EscapeTime, Columns.EscapeTime, "escape time", LogScale: true)
                {
                    IsTime = true,
                };
            }
            if (Request.HasEndTimes())
            {
                yield return new(Columns.EndTime, Unclaimed(Columns.EndTime), "end time", LogScale: true)
                {
                    IsTime = true,
                };
            }
            if (HasUndecided)
            {
                yield return new(Columns.Periods, Unclaimed(Columns.Periods), "periods", LogScale: true);
            }
            if (HasLyapunovTimes && Result.ChaoticFraction > 0)
            {
                yield return new(
                    Columns.LyapunovTime,
                    Unclaimed(Columns.LyapunovTime),
                    "Lyapunov time",
                    LogScale: true
                );
            }
            foreach (string name in Request.Observe?.Keys.AsEnumerable() ?? [])
            {
                foreach (var (column, which) in Columns.Observed([name]).Zip(UnitLabels.Summaries))
                {
                    yield return new(column, Unclaimed(column), $"{which} {name}", LogScale: false);
                }
            }
        }
    }

    protected override IEnumerable<string> Varied => Variables(Cells.First());

    protected override IEnumerable<KeyValuePair<string, Quantity>> FixedValues =>
        base.FixedValues.Where(pair => Request.Axes?.All(axis => axis.Variable != pair.Key) ?? false);

    /// <summary>The columns that make up a cell's start.</summary>
    public static IEnumerable<string> Variables(Table cells) =>
        cells.Columns.Keys.TakeWhile(name => name != Columns.Termination);

    /// <summary>Whether a variable of the start follows from others, and is not given as a number.</summary>
    public bool IsDerived(string variable) =>
        Request.Axes?.Any(axis => axis.Variable == variable) != true
        && (
            Request.Start!.TryGetValue(variable, out Quantity given)
                ? given.Formula is not null
                : System.StateNames.Contains(variable)
                    || (variable == Columns.Energy && Request.Energy?.Formula is not null)
        );

    /// <summary>The verdicts of one indicator; by default the deciding one.</summary>
    public OrbitClass[] ClassesOf(Table cells, string? indicator = null) =>
        Verdicts.Of(cells, indicator ??= Result.ClassifyBy, Result.Criteria[indicator]);

    public double[] ClassCodes(Table cells) => [.. ClassesOf(cells).Select(verdict => (double)verdict)];

    /// <summary>1 for each undecided cell, 0 for any other that is allowed, and NaN for a forbidden one.</summary>
    public double[] UndecidedFlags(Table cells) =>
        [
            .. Undecided
                .Of(cells, ClassesOf(cells), Result.ScatterLimit)
                .Zip(cells[Columns.Termination], (undecided, fate) => Verdicts.IsForbidden(fate) ? double.NaN
                    : undecided ? 1
                    : 0),
        ];

    /// <summary>A layer's values in some cells.</summary>
    public double[] Values(Table cells, MapLayer layer)
    {
        double[]? starts = cells.Columns.GetValueOrDefault(System.StartTime);
        return layer.IsTime
            ? [.. cells[layer.Column].Select((time, row) => time - (starts?[row] ?? Request.StartTime ?? 0))]
            : cells[layer.Column];
    }

    public string Unclaimed(string column) => Columns.Unclaimed(column, System.Declared);

    /// <summary>
    /// The upload's other columns. They give way to the names before them; and to those after them if the upload was a
    /// cells.csv, whose own are out of date.
    /// </summary>
    public IEnumerable<Column> Carried(Table cells) =>
        CarriedNames(cells).Zip(cells.Typed, (name, column) => new Column(name, Texts: column.Fields()));

    /// <summary>
    /// The numbers that come after all else, under names that the carried columns of some cells leave free.
    /// </summary>
    public (string Name, Func<Table, double[]> Values)[] LastNumbers(Table cells)
    {
        string[] taken = [.. CarriedNames(cells)];
        return [.. Latest().Select(column => column with { Name = Columns.Unclaimed(column.Name, taken) })];
    }

    public Column[] Export(Table cells) =>
        [
            .. Computed(cells),
            .. Carried(cells),
            .. LastNumbers(cells).Select(column => new Column(column.Name, column.Values(cells))),
        ];

    private IEnumerable<string> CarriedNames(Table cells)
    {
        List<string> taken =
            cells.Typed.Count == 0 ? [] : [Columns.Cell, .. Computed(cells).Select(column => column.Name)];
        taken.AddRange(
            Upload.IsOurResult(cells.Typed.Select(column => column.Name)) ? Latest().Select(column => column.Name) : []
        );

        foreach (TypedColumn column in cells.Typed)
        {
            taken.Add(Columns.Unclaimed(column.Heading, taken));
            yield return taken[^1];
        }
    }

    private IEnumerable<(string Name, Func<Table, double[]> Values)> Latest()
    {
        static (string, Func<Table, double[]>) Stored(string column) => (column, cells => cells[column]);
        return
        [
            .. HasUndecided
                ? new[] { Stored(Unclaimed(Columns.Periods)), (Unclaimed(Columns.Undecided), UndecidedFlags) }
                : [],
            .. HasLyapunovTimes ? new[] { Stored(Unclaimed(Columns.LyapunovTime)) } : [],
            .. Indicators.Where(indicator => indicator.ComesLast).Select(indicator => Stored(indicator.Name)),
            .. Request.Draws is null ? [] : new[] { Stored(Unclaimed(Columns.Object)) },
        ];
    }

    private Column[] Computed(Table cells)
    {
        OrbitClass[] classes = ClassesOf(cells);
        return
        [
            .. cells.Names is null ? [] : new Column[] { new(Columns.Name, Texts: cells.Names) },
            .. Variables(cells).Except(System.ChartNames).Select(Numbers),
            new(Columns.Class, Texts: [.. classes.Select(Classes.Name)]),
            .. LeadingNumbers.Select(Numbers),
            new(
                Columns.Reason,
                Texts: [.. classes.Select((verdict, row) => Verdicts.Reason(cells, row, verdict)?.Name)]
            ),
            .. Variables(cells).Intersect(System.ChartNames).Concat(TrailingNumbers).Select(Numbers),
            .. Categories.Select(category => new Column(category.Column, Texts: category.Texts(cells))),
        ];

        Column Numbers(string name) => new(name, cells[name]);
    }
}
