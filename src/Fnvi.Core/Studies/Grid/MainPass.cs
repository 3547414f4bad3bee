using Fnvi.Core.Classification;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Stages;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Every cell of the grid, with the indicators and the section that the request asks for.</summary>
/// <param name="grid">The grid.</param>
/// <param name="variables">The entries of a start that the results show.</param>
internal sealed class MainPass(GridStudy grid, string[] variables) : GridPass
{
    // Nobody knows beforehand how many cells will stop early; tiles then run from a tenth to four times their aim.
    private const double ShareLeftByStoppingEarly = 0.25;
    private const double ShareLeftByStoppingBoth = 0.1;

    // Though a few surveyed orbits all left at once, some of the others may stay.
    private const double LeastLifetime = 1.0 / 16;

    // A tile is computed in slices, whose many small objects die young.
    private const int SliceCells = 8192;
    private const int SliceCellsWithEvents = 2048;

    private Setup Setup => grid.Setup;

    private StartSource Starts => grid.Starts;

    public override double Work(double step) =>
        CostEstimate.Work(Setup.Run(double.PositiveInfinity), step, Starts.Count);

    public override (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores)
    {
        var tiling = new Tiling(Starts, cores, variables.Length + Setup.Indicators.All.Length);
        double orbit =
            CostEstimate.Seconds(Run(plan), plan.Methods[0], tiling.Orbits) * Math.Max(plan.Lifetime, LeastLifetime);
        double cell =
            (
                orbit
                * (
                    grid.StopsRegular ? ShareLeftByStoppingBoth
                    : grid.StopsEarly ? ShareLeftByStoppingEarly
                    : 1
                )
            )
            + CostEstimate.SectionSeconds(Setup, plan, Starts.Count)
            + CostEstimate.AnalysisSeconds(Setup, Run(plan));
        return (tiling.Cells(cell), tiling.Orbits * cell);
    }

    public override Tile Compute(Plan plan, TileRange range, ProgressCallback progress)
    {
        // Cells that stop early need all the others to refill their lanes from.
        int size = Analyses.MostOrbits(Setup, Run(plan))
            ?? (
                Setup.Monitors.Events.Length > 0 ? SliceCellsWithEvents
                : grid.StopsEarly || grid.StopsRegular ? range.Count
                : SliceCells
            );
        List<Tile> slices = [];
        for (int done = 0; done < range.Count; done += size)
        {
            var slice = new TileRange(range.First + done, Math.Min(size, range.Count - done));
            slices.Add(ComputeSlice(plan, slice, share => progress((done + (share * slice.Count)) / range.Count)));
        }

        var whole = new Tile();
        foreach (string name in slices[0].Keys)
        {
            whole[name] = slices is [var only] ? only[name] : Table.Join([.. Tile.Tables(slices, name)]);
        }

        whole[Tile.Cells].Names = Starts.Names?[range.First..(range.First + range.Count)];
        whole[Tile.Cells].Typed.AddRange(grid.Upload?.Carried(range.First, range.Count) ?? []);
        return whole;
    }

    private Tile ComputeSlice(Plan plan, TileRange range, ProgressCallback progress)
    {
        double[][] all = new double[range.Count][];
        int[] allowed =
        [
            .. Enumerable
                .Range(0, range.Count)
                .Where(row => Starts.Fill(range.First + row, all[row] = Starts.NewStart())),
        ];
        SectionRecorder? section = Setup.Section is { } cut
            ? SectionRecorder.For(Run(plan), cut, [.. allowed.Select(row => Quota(range.First + row))])
            : null;
        Run run = Run(plan);
        double[][] starts = [.. allowed.Select(row => all[row])];
        var analyses = new Analyses(Setup, run, starts.Length);
        Outcome[] outcomes = Ensemble.Integrate(
            run,
            plan.Methods,
            starts,
            progress,
            [.. analyses.Observers.Append(section).OfType<Observer>()]
        );
        analyses.Finish(starts, outcomes, () => progress(1));

        var byRow = new Outcome?[range.Count];
        for (int orbit = 0; orbit < allowed.Length; orbit++)
        {
            byRow[allowed[orbit]] = outcomes[orbit];
        }

        var result = new Tile
        {
            [Tile.Cells] = Tabulation.Cells(
                variables.Select(name => (name, Setup.IndexOf(name))),
                run,
                plan,
                all,
                byRow
            ),
        };
        Tabulation.AddMonitors(result[Tile.Cells], Setup, byRow);
        Tabulation.AddLeaving(result[Tile.Cells], run, all, byRow);
        analyses.AddLabels(result[Tile.Cells], allowed);
        if (grid.Request.HasEndTimes())
        {
            // Without stopRegular it is when the orbit ended, whether or not its vectors went all the way.
            double EndTime(Outcome? outcome) =>
                outcome?.Termination == Termination.Completed && grid.Request.StopRegular != true
                    ? run.Time
                    : outcome?.Time ?? double.NaN;
            result[Tile.Cells]
                .Add(Columns.Unclaimed(Columns.EndTime, Setup.Definition.Declared), row => EndTime(byRow[row]));
        }

        if (section is not null)
        {
            CrossingList[] found = [.. outcomes.Select((outcome, orbit) => section.Crossings(orbit, outcome))];
            result[Tile.Section] = Tabulation.Crossings(Setup, found);
            result[Tile.Section].Columns[Columns.Cell] =
            [
                .. allowed.SelectMany((row, orbit) => Enumerable.Repeat((double)range.First + row, found[orbit].Count)),
            ];
        }

        return result;
    }

    private Run Run(Plan plan)
    {
        Run run = plan.Run(Setup);
        return run with
        {
            ChaosIsFinal = grid.ChaosIsFinal,
            StopEarly = grid.StopsEarly,
            Settings = run.Settings with { StopRegular = grid.StopsRegular },
        };
    }

    // With more cells than points, evenly spaced cells get one each.
    private int Quota(int cell)
    {
        long points = grid.Request.Section!.MaxPoints!.Value;
        return points >= Starts.Count
            ? grid.SectionQuota
            : (int)(((cell + 1) * points / Starts.Count) - (cell * points / Starts.Count));
    }
}
