using Fnvi.Core.Classification;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>Outcomes as the tables that are stored.</summary>
internal static class Tabulation
{
    /// <summary>A row for each start; a forbidden one has no outcome.</summary>
    public static Table Cells(
        IEnumerable<(string Name, int Index)> variables,
        Run run,
        IReadOnlyList<double[]> starts,
        IReadOnlyList<Outcome?> outcomes
    )
    {
        var table = new Table(starts.Count);
        foreach (var (name, index) in variables)
        {
            table.Add(name, row => starts[row][index]);
        }
        table.Add(Columns.Termination, row => (double)(outcomes[row]?.Termination ?? Termination.Forbidden));
        foreach (var (index, indicator) in run.Indicators.Index())
        {
            table.Add(indicator.Name, row => outcomes[row]?.Values?[index] ?? double.NaN);
        }

        table.Add(Columns.EnergyError, row => outcomes[row]?.EnergyError.OrNull() ?? double.NaN);
        table.Add(Columns.EscapeTime, row =>
            outcomes[row] is { Termination: Termination.Escaped } escape
                ? escape.LeavesAt ?? escape.Span.End
                : double.NaN
        );
        table.Add(Columns.Step, row => outcomes[row]?.Step ?? double.NaN);
        table.Add(Columns.Attempt, row => outcomes[row]?.Attempt ?? 0);
        foreach (var (index, indicator) in run.Indicators.Index().Where(entry => entry.Item.Divergence is not null))
        {
            table.Add(Columns.Finding(indicator.Name), row =>
                (double)(outcomes[row]?.Findings?[index] ?? Finding.ByThreshold)
            );
        }

        table.Add(Columns.Remarks, row => (double)(outcomes[row]?.Remarks ?? Remarks.None));

        return table;
    }

    /// <summary>
    /// Adds the columns of the events, the observed formulas and the analyses' labels.
    /// </summary>
    public static void AddFindings(Table cells, Setup setup, IReadOnlyList<Outcome?> outcomes)
    {
        void Add(string name, Func<Outcome, double?> value) =>
            cells.Add(setup.Column(name), row => (outcomes[row] is { } outcome ? value(outcome) : null) ?? double.NaN);

        if (setup.Monitors.Events.Length > 0)
        {
            Add(Columns.Event, outcome => outcome.Event);
        }

        foreach (var (index, name) in Columns.Observed(setup.Request.Observe?.Keys).Index())
        {
            Add(name, outcome => outcome.Observed?[index].OrNull());
        }

        foreach (var (index, label) in setup.Indicators.Labels.Index())
        {
            Add(label.Name, outcome => outcome.Labels![index]);
        }
    }

    /// <summary>Adds the columns that say how far each cell's run shows its verdict.</summary>
    public static void AddEvidence(Table cells, Setup setup, Plan plan, Run run, IReadOnlyList<Outcome?> outcomes)
    {
        Indicator deciding = setup.Indicators.Deciding;
        double judged = deciding.IsWindowed ? setup.Indicators.Settings().Window.Max / plan.Span.Length : 1;
        cells.Add(setup.Column(Columns.Periods), row =>
            PeriodsOf(outcomes[row], setup.Request.Periods, run.Settings.StopRegular)
        );
        double[] periods = cells[setup.Column(Columns.Periods)];
        cells.Add(Columns.Leaving, row => outcomes[row]?.LeavesAt ?? double.NaN);
        cells.Add(Columns.Doubt, row => (double)(
                outcomes[row] is not { Termination: Termination.Completed } outcome || !setup.System.CanBeChaotic
                    ? Doubt.None
                : outcome.LeavesAt is not null ? Doubt.Leaving
                : Undecided.DoubtOf(judged * periods[row], outcome.Growth)
            ));
        if (setup.Indicators.All.Any(indicator => indicator.Vectors > 0))
        {
            OrbitClass[] classes = Verdicts.Of(cells, deciding.Name, plan.Criteria(setup)[deciding.Name]);
            cells.Add(Columns.Unbounded, row => setup.System.IsLinear && outcomes[row]?.Growth.Rises == true ? 1 : 0);
            cells.Add(Columns.Scatter, row => outcomes[row]?.Growth.Scatter ?? double.NaN);
            cells.Add(setup.Column(Columns.LyapunovTime), row =>
                classes[row].IsChaotic() == true || setup.Indicators.FitsThreshold
                    ? 1 / outcomes[row]?.Growth.Exponent ?? double.NaN
                    : double.NaN
            );
        }
    }

    private static double PeriodsOf(Outcome? outcome, double? asked, bool mayEndEarly)
    {
        // A period that was measured at the start is good to a few per cent, and so the count would miss the number
        // asked.
        const double SameCount = 0.1;
        if (outcome is not { Termination: Termination.Completed })
        {
            return double.NaN;
        }

        // A cell that only ended early by its chaos stands for its whole run.
        double share = Math.Abs((outcome.SettledAt ?? outcome.Span.End) - outcome.Asked.Start) / outcome.Asked.Length;
        double whole = outcome.Periods / share;
        whole =
            asked is { } number && Math.Abs(whole - Math.Abs(number)) <= 1 + (SameCount * whole)
                ? Math.Abs(number)
                : whole;
        return mayEndEarly ? share * whole : whole;
    }

    /// <summary>A row for each point of each curve, under the curve's name.</summary>
    public static Table Diagram(List<DiagramCurve> curves)
    {
        var table = Table.FromRows(
            [Columns.DiagramX, Columns.DiagramY, Columns.Marked],
            [.. curves.SelectMany(curve => curve.X.Zip(curve.Y, (x, y) => new[] { x, y, curve.IsMarks ? 1 : 0 }))]
        );
        table.Names = [.. curves.SelectMany(curve => curve.X.Select(_ => curve.Name))];
        return table;
    }

    /// <summary>
    /// The time and the state at each crossing of each orbit in turn. The section is the first recorder.
    /// </summary>
    public static Table Crossings(Setup setup, IReadOnlyList<Outcome> outcomes)
    {
        string[] state = setup.Definition.StateNames;
        var table = new Table(outcomes.Sum(outcome => outcome.Recorded[0].Count));
        foreach (var (column, name) in state.Prepend(Columns.Time).Index())
        {
            double[] values = table.Columns[name] = new double[table.Rows];
            int done = 0;
            foreach (Outcome outcome in outcomes)
            {
                outcome.Recorded[0].CopyColumn(column, values.AsSpan(done));
                foreach (ref double elapsed in values.AsSpan(done, column == 0 ? outcome.Recorded[0].Count : 0))
                {
                    elapsed = outcome.Span.At(elapsed);
                }
                done += outcome.Recorded[0].Count;
            }
        }

        foreach (int angle in setup.System.Angles.Where(setup.WrapsInSection))
        {
            table.Columns[state[angle]] = Array.ConvertAll(table[state[angle]], Elementary.Wrap);
        }

        return table;
    }
}
