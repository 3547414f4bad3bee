using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Grid;

/// <summary>An empirical indicator's threshold, fitted to the reference's verdicts.</summary>
/// <param name="Threshold">The value that misclassifies the fewest cells.</param>
/// <param name="Warnings">Reasons to doubt it.</param>
internal sealed record ThresholdFit(double Threshold, string[] Warnings)
{
    /// <summary>Enough to fix the share that is misclassified to about a point.</summary>
    public const int Cells = 1024;

    private const int FewestOfEachKind = 10;

    public static ThresholdFit Of(Setup setup, Plan plan, IEnumerable<Tile> tiles)
    {
        var reference = new ReferenceVerdicts(setup, plan, plan.FitCells);
        List<(double Value, bool Chaotic)> cells = [];
        foreach (Tile tile in tiles)
        {
            foreach (var (row, isChaotic) in reference.Read(tile))
            {
                cells.Add((tile[Tile.Cells][setup.Indicators.Empirical!.Name][row], isChaotic));
            }
        }

        cells.RemoveAll(cell => !double.IsFinite(cell.Value));
        int chaotic = cells.Count(cell => cell.Chaotic);
        string doubt =
            $"The automatic threshold is poorly determined: by SALI, {chaotic} of the {cells.Count} cells that it "
            + "was fitted on are chaotic, and a fit needs both kinds. Do not carry it over to other grids.";
        return new(Best(cells), Math.Min(chaotic, cells.Count - chaotic) < FewestOfEachKind ? [doubt] : []);
    }

    /// <summary>The threshold with the fewest errors; of equally good ones, the median.</summary>
    public static double Best(IEnumerable<(double Value, bool Chaotic)> cells)
    {
        // Beyond the data nothing speaks for a value, so it stays at the default if that separates as well.
        const double Default = IndicatorChoice.DefaultThreshold;
        (double Value, bool Chaotic)[] sorted = [.. cells.Order()];
        List<(double Threshold, int Errors)> candidates = [];
        int errors = sorted.Count(cell => !cell.Chaotic);
        double below = 0;
        foreach (var (i, (value, chaotic)) in sorted.Index())
        {
            double between = i == 0 ? Math.Min(Default, value / 2) : (below + value) / 2;
            if (between > below)
            {
                candidates.Add((between, errors));
            }

            errors += chaotic ? 1 : -1;
            below = value;
        }

        candidates.Add((Math.Max(Default, 2 * below), errors));
        int fewest = candidates.Min(candidate => candidate.Errors);
        candidates.RemoveAll(candidate => candidate.Errors > fewest);
        return candidates[candidates.Count / 2].Threshold;
    }
}
