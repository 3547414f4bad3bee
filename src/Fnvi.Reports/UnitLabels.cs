using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Units;
using Fnvi.Reports.Tables;

namespace Fnvi.Reports;

/// <summary>The units of a job's columns, and of what its pictures' axes are called.</summary>
internal sealed class UnitLabels
{
    /// <summary>What a picture calls the time of an orbit that does not start at t = 0.</summary>
    public const string Elapsed = "time from the start";

    private readonly SystemDefinition system;
    private readonly Dictionary<string, string?> known = [];

    /// <param name="system">The system.</param>
    /// <param name="indicators">Those that were computed.</param>
    /// <param name="observed">The request's formulas, of which only a plain variable and the sky's extents have known
    /// units.</param>
    public UnitLabels(
        SystemDefinition system,
        IEnumerable<Indicator> indicators,
        Dictionary<string, string>? observed = null
    )
    {
        this.system = system;
        string? Label(Dimension dimension) => system.Units?.Label(dimension);
        string[] times =
        [
            Columns.EscapeTime,
            Columns.EndTime,
            Columns.Step,
            Columns.LyapunovTime,
            "period",
            "|t|",
            Elapsed,
            "escape time",
            "end time",
            "Lyapunov time",
        ];
        Array.ForEach(times, name => known[Columns.Unclaimed(name, system.Declared)] = Label(Dimension.OfTime));
        foreach (Indicator indicator in indicators.Where(indicator => indicator.Plot.IsRate))
        {
            known[indicator.Name] = known[indicator.ValueLabel] = Label(Dimension.OfFrequency);
        }

        foreach (var (name, formula) in observed ?? [])
        {
            string? unit = DrawRules.Extents(system).ContainsValue(formula)
                ? Label(Dimension.OfLength)
                : system.UnitOf(formula.Trim());
            foreach (var (column, which) in Columns.Observed([name]).Zip(Summaries))
            {
                known[Columns.Unclaimed(column, system.Declared)] = known[$"{which} {name}"] = unit;
            }
        }
    }

    /// <summary>What pictures call the columns of an observed formula.</summary>
    public static string[] Summaries { get; } = ["least", "greatest", "mean", "last"];

    /// <summary>Null where it has none, or that is not known.</summary>
    public string? Of(string name) =>
        system.Units is null ? null : known.GetValueOrDefault(name) ?? system.UnitOf(name);

    /// <summary>Its table, if it has units. That has a row for each column with a known unit.</summary>
    public ResultFile[] File(Func<IEnumerable<string>> columns)
    {
        Column[] Rows()
        {
            string[] names = [.. columns().Distinct().Where(name => Of(name) is not null)];
            return [new("column", Texts: names), new("unit", Texts: [.. names.Select(Of)])];
        }

        return system.Units is null ? [] : [new("units.csv", stream => CsvWriter.Write(stream, [Rows()]))];
    }
}
