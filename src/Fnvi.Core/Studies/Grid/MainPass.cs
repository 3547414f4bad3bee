using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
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

    public override bool GivesCells => true;

    public override double Work(Span span, double step) =>
        CostEstimate.Work(Setup.Run(double.PositiveInfinity), span, step, Starts.Count);

    public override (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores, IEnumerable<Tile> earlier)
    {
        Symmetry symmetry = grid.SymmetryOf(plan);
        var tiling = new Tiling(Starts, symmetry.FirstHalf, cores, variables.Length + Setup.Indicators.All.Length);
        double orbit =
            CostEstimate.Seconds(Run(plan), plan.Span, plan.Methods[0], tiling.Orbits)
            * Math.Max(plan.Lifetime, LeastLifetime)
            / symmetry.Sharing;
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
            + CostEstimate.AnalysisSeconds(Setup, plan);
        return (tiling.Cells(cell), tiling.Orbits * cell);
    }

    public override Tile Compute(TileWork work)
    {
        TileRange range = work.Range;

        // Cells that stop early need all the others to refill their lanes from.
        int size = new Analyses(Setup, Run(work.Plan), work.Plan.Span).MostOrbits
            ?? (
                Setup.Monitors.Events.Length > 0 ? SliceCellsWithEvents
                : grid.StopsEarly || grid.StopsRegular ? range.Count
                : SliceCells
            );
        List<Tile> slices = [];
        for (int done = 0; done < range.Count; done += size)
        {
            var slice = new TileRange(range.First + done, Math.Min(size, range.Count - done));
            slices.Add(ComputeSlice(work, slice, share => work.Progress((done + (share * slice.Count)) / range.Count)));
        }

        var whole = new Tile();
        foreach (string name in slices[0].Keys)
        {
            whole[name] = slices is [var only] ? only[name] : Table.Join([.. Tile.Tables(slices, name)]);
        }

        whole[Tile.Cells].Names = Starts.Names(range.First, range.Count);
        whole[Tile.Cells].Typed.AddRange(grid.Upload?.Carried(range.First, range.Count, grid.Request.Draws ?? 1) ?? []);
        return whole;
    }

    private Tile ComputeSlice(TileWork work, TileRange range, ProgressCallback progress)
    {
        double[][] all = new double[range.Count][];
        int[] allowed =
        [
            .. Enumerable
                .Range(0, range.Count)
                .Where(row => Starts.Fill(range.First + row, all[row] = Starts.NewStart())),
        ];
        var (plan, run) = (work.Plan, Run(work.Plan));

        // Which cell is followed for another does not depend on the slice, and so neither does any bit.
        Symmetry symmetry = grid.SymmetryOf(plan);
        int[] originals = Array.ConvertAll(allowed, row => symmetry.Original(range.First + row));
        int[] followed = [.. originals.Distinct().Order()];

        Recorder[] section = Setup.Section is { } cut ? [new(cut, orbit => Quota(followed[orbit]))] : [];
        Outcome[] outcomes = new Following(Setup, work with { Progress = progress }).Follow(
            run with
            {
                Recorders = section,
            },
            [.. followed.Select(cell => cell >= range.First ? all[cell - range.First] : Starts.Start(cell))]
        );
        var byRow = new Outcome?[range.Count];
        for (int i = 0; i < allowed.Length; i++)
        {
            byRow[allowed[i]] = outcomes[Array.BinarySearch(followed, originals[i])];
        }

        var result = new Tile
        {
            [Tile.Cells] = Tabulation.Cells(variables.Select(name => (name, Setup.IndexOf(name))), run, all, byRow),
        };
        Tabulation.AddFindings(result[Tile.Cells], Setup, byRow);
        Tabulation.AddEvidence(result[Tile.Cells], Setup, plan, run, byRow);
        if (grid.Request.Draws is { } draws)
        {
            result[Tile.Cells].Add(Setup.Column(Columns.Object), row => (range.First + row) / draws);
        }

        if (grid.Request.HasEndTimes())
        {
            // Without stopRegular it is when the orbit ended, whether or not its vectors went all the way.
            double EndTime(Outcome? outcome) =>
                outcome?.Termination == Termination.Completed && grid.Request.StopRegular != true
                    ? outcome.Asked.End
                    : outcome?.SettledAt ?? outcome?.Span.End ?? double.NaN;
            result[Tile.Cells].Add(Setup.Column(Columns.EndTime), row => EndTime(byRow[row]));
        }

        if (section.Length > 0)
        {
            result[Tile.Section] = Tabulation.Crossings(Setup, outcomes);
            Span<double> cells = result[Tile.Section].Columns[Columns.Cell] = new double[result[Tile.Section].Rows];
            foreach (var (row, outcome) in allowed.Zip(outcomes))
            {
                cells[..outcome.Recorded[0].Count].Fill(range.First + row);
                cells = cells[outcome.Recorded[0].Count..];
            }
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
