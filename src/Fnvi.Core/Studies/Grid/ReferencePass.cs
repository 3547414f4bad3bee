using Fnvi.Core.Ensembles;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Grid;

/// <summary>A long run of the reference indicator over randomly drawn cells, to audit or to fit a threshold.</summary>
/// <param name="grid">The grid.</param>
/// <param name="wanted">How many cells it asks for.</param>
/// <param name="cellsOf">Those that the plan drew for it.</param>
internal sealed class ReferencePass(GridStudy grid, int wanted, Func<Plan, int[]> cellsOf) : GridPass
{
    // As in the paper, whose SALI runs to ten times the end of dFNVI's window.
    private const int WindowsLong = 10;

    /// <summary>A grid that stops its regular cells is compared with the whole run that it stands for.</summary>
    public static Span SpanOf(GridStudy grid, Span span)
    {
        IndicatorChoice choice = grid.Setup.Indicators;
        double window =
            choice.Deciding is { IsAudited: true, IsWindowed: false } || grid.Request.Periods is not null
                ? span.Length
                : choice.Settings().Window.Max;
        return grid.Request.StopRegular == true ? span : span with { Length = WindowsLong * window };
    }

    public override double Work(Span span, double step) =>
        wanted == 0
            ? 0
            : CostEstimate.Work(
                Reference(grid.Setup.Run(double.PositiveInfinity)),
                SpanOf(grid, span),
                step,
                Math.Min(wanted, grid.Starts.Count)
            );

    public override (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores, IEnumerable<Tile> earlier)
    {
        int orbits = cellsOf(plan).Length;
        double each =
            orbits == 0
                ? 0
                : CostEstimate.Seconds(
                    Reference(plan.Run(grid.Setup)),
                    SpanOf(grid, plan.Span),
                    plan.Methods[0],
                    orbits
                );
        return (Tiling.Even(orbits, each), orbits * each);
    }

    public override Tile Compute(TileWork work)
    {
        var (plan, range) = (work.Plan, work.Range);
        int[] cells = cellsOf(plan)[range.First..(range.First + range.Count)];
        Run run = Reference(plan.Run(grid.Setup));
        Outcome[] outcomes = new Following(grid.Setup, work) { Span = SpanOf(grid, plan.Span) }.Follow(
            run,
            [.. cells.Select(grid.Starts.Start)]
        );
        double[][] indices = [.. cells.Select(cell => new double[] { cell })];
        return new() { [Tile.Audit] = Tabulation.Cells([(Columns.Cell, 0)], run, indices, outcomes) };
    }

    // Always with random vectors: along the axes, they can align on a regular orbit.
    private static Run Reference(Run run) =>
        run with
        {
            Indicators = [IndicatorCatalog.Reference],
            Monitors = run.Monitors with { HasDescriptor = false },
            DeviationVectors = DeviationVectors.Random,
            ChaosIsFinal = run.System.CanBeChaotic,
            StopEarly = run.System.CanBeChaotic,
        };
}
