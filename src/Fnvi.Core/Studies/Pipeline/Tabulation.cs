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
        Plan plan,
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
            outcomes[row] is { Termination: Termination.Escaped } escape ? escape.Span.End : double.NaN
        );
        table.Add(Columns.Step, row => outcomes[row] is { } outcome ? plan.Methods[outcome.Attempt].Step : double.NaN);
        table.Add(Columns.Attempt, row => outcomes[row]?.Attempt ?? 0);
        foreach (var (index, indicator) in run.Indicators.Index().Where(entry => entry.Item.Divergence is not null))
        {
            table.Add(Columns.Finding(indicator.Name), row =>
                (double)(outcomes[row]?.Findings?[index] ?? Finding.ByThreshold)
            );
        }

        if (!run.Enforced)
        {
            table.Add(Columns.Unresolved, row => outcomes[row]?.Unresolved == true ? 1 : 0);
        }

        return table;
    }

    /// <summary>
    /// Adds the columns of the events, the observed formulas and the analyses' labels; and that of the orbits which are
    /// still on their way out, if any are.
    /// </summary>
    public static void AddFindings(
        Table cells,
        Setup setup,
        Run run,
        IReadOnlyList<double[]> starts,
        IReadOnlyList<Outcome?> outcomes
    )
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

        bool[] leaving =
        [
            .. outcomes.Zip(starts, (outcome, start) =>
                outcome is { Termination: Termination.Completed, End: { } end }
                && run.Escape.IsLeaving(start, end, outcome.Span.End, run.Scales.Reach)
            ),
        ];
        if (leaving.Contains(true))
        {
            cells.Add(Columns.Leaving, row => leaving[row] ? 1 : 0);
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
        double length = plan.Span.Length;
        double judged = deciding.IsWindowed ? setup.Indicators.Settings().Window.Max / length : 1;
        bool wholeRuns = !run.Settings.StopRegular;

        // A cell that only ended early by its chaos stands for its whole run.
        cells.Add(setup.Column(Columns.Periods), row =>
            outcomes[row] is { } outcome
                ? outcome.Periods * (wholeRuns ? length / Math.Abs(outcome.SettledAt ?? outcome.Span.End) : 1)
                : double.NaN
        );
        double[] periods = cells[setup.Column(Columns.Periods)];
        cells.Add(Columns.Doubt, row =>
            outcomes[row] is { Termination: Termination.Completed } outcome && setup.System.CanBeChaotic
                ? (double)Undecided.DoubtOf(judged * periods[row], outcome.Growth)
                : 0
        );
        if (setup.Indicators.All.Any(indicator => indicator.Vectors > 0))
        {
            OrbitClass[] classes = Verdicts.Of(cells, deciding.Name, plan.Criteria(setup)[deciding.Name]);
            cells.Add(Columns.Scatter, row => outcomes[row]?.Growth.Scatter ?? double.NaN);
            cells.Add(setup.Column(Columns.LyapunovTime), row =>
                classes[row].IsChaotic() == true || setup.Indicators.FitsThreshold
                    ? 1 / outcomes[row]?.Growth.Exponent ?? double.NaN
                    : double.NaN
            );
        }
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
                done += outcome.Recorded[0].Count;
            }
        }

        table.Columns[Columns.Time] = Array.ConvertAll(table[Columns.Time], setup.Span.At);
        foreach (int angle in setup.System.Angles.Where(angle => angle != (setup.Section as SectionPlane)?.Variable))
        {
            table.Columns[state[angle]] = Array.ConvertAll(table[state[angle]], Elementary.Wrap);
        }

        return table;
    }
}
