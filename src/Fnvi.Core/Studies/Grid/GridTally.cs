using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Grid;

/// <summary>
/// Adds up a grid's statistics cell by cell, in order, so that they do not depend on how it was tiled.
/// </summary>
internal sealed class GridTally
{
    private readonly GridStudy grid;
    private readonly OutcomeTally outcomes;
    private readonly UndecidedTally undecided;
    private readonly RemarkTally remarks;
    private readonly Dictionary<string, Criterion> criteria;
    private readonly int[] counts = new int[Classes.All.Count];
    private readonly SortedDictionary<FailureReason, int> failures = new(
        Comparer<FailureReason>.Create((a, b) => string.CompareOrdinal(a.Name, b.Name))
    );
    private readonly Dictionary<string, (double Sum, int Count)[]> means;
    private readonly (string First, string Second, Contingency Verdicts)[] pairs;
    private double maxEnergyError = double.NegativeInfinity;
    private int refined,
        sectionPoints;
    private bool sectionFull;

    // The cell of the latest crossing, and how many it has had.
    private (double Cell, int Count) crossing;

    public GridTally(GridStudy grid, Plan plan, Dictionary<string, Criterion> criteria)
    {
        (this.grid, this.criteria) = (grid, criteria);
        (outcomes, undecided, remarks) = (new(grid), new(grid.Setup, plan), new(grid.Setup));
        Indicator[] indicators = grid.Setup.Indicators.All;
        means = indicators.ToDictionary(indicator => indicator.Name, _ => new (double, int)[2]);

        // One voice for each family, or the 31 orders of GALI in a long chain would make hundreds of pairs.
        string[] voices =
        [
            .. indicators
                .Where(indicator => indicator.Criterion is not null)
                .GroupBy(indicator => indicator.Family)
                .Select(family =>
                    (
                        family.Contains(grid.Setup.Indicators.Deciding) ? grid.Setup.Indicators.Deciding : family.Last()
                    ).Name
                ),
        ];
        pairs =
        [
            .. voices.SelectMany((first, i) => voices.Skip(i + 1).Select(second => (first, second, new Contingency()))),
        ];
    }

    public void Add(Tile tile)
    {
        if (tile.TryGetValue(Tile.Section, out Table? section))
        {
            sectionPoints += section.Rows;
            foreach (double cell in section[Columns.Cell])
            {
                crossing = (cell, cell == crossing.Cell ? crossing.Count + 1 : 1);
                sectionFull |= crossing.Count == grid.SectionQuota;
            }
        }

        if (!tile.TryGetValue(Tile.Cells, out Table? cells))
        {
            return;
        }

        var verdicts = criteria.ToDictionary(pair => pair.Key, pair => Verdicts.Of(cells, pair.Key, pair.Value));
        OrbitClass[] classes = verdicts[grid.Setup.Indicators.Deciding.Name];
        Count(cells, classes);
        outcomes.Add(cells, classes);
        undecided.Add(cells, classes);
        remarks.Add(cells, classes);

        foreach (var (name, sums) in means)
        {
            AddValues(cells[name], classes, sums);
        }

        foreach (var (first, second, contingency) in pairs)
        {
            foreach (var (a, b) in verdicts[first].Zip(verdicts[second]))
            {
                contingency.Add(a.IsChaotic(), b.IsChaotic());
            }
        }
    }

    public GridResult Result()
    {
        var byClass = ClassCounts.From(verdict => counts[(int)verdict]);
        var chaotic = new Proportion(byClass.Sticky + byClass.Chaotic, byClass.Classified);
        GridResult result = new()
        {
            Counts = byClass,
            ChaoticFraction = chaotic.Share,
            ChaoticFractionInterval = grid.Request.Sample is null ? null : chaotic.Interval,
            Undecided = undecided.Count,
            ChaoticFractionBounds = chaotic.Share is { } share
                ? [share, (double)(chaotic.Count + undecided.Count) / chaotic.Total]
                : null,
            ScatterLimit = undecided.ScatterLimit,
            StableFraction = grid.Setup.System.Bodies is null
                ? null
                : new Proportion(byClass.Regular, byClass.Allowed - byClass.Failed).Share,
            Means = means.ToDictionary(
                pair => pair.Key,
                pair => new ClassMeans(Mean(pair.Value[0]), Mean(pair.Value[1]))
            ),
            Agreements =
            [
                .. pairs.Select(pair => new Agreement(
                    pair.First,
                    pair.Second,
                    pair.Verdicts.Cells,
                    pair.Verdicts.Agreement.Share,
                    pair.Verdicts.OnlyFirst,
                    pair.Verdicts.OnlySecond
                )),
            ],
            Failures = failures.ToDictionary(pair => pair.Key.Name, pair => pair.Value),
            Refined = refined,
            MaxEnergyError = maxEnergyError.OrNull(),
            SectionPoints = grid.Request.Section is null ? null : sectionPoints,
        };

        return outcomes.Describe(result);

        static double? Mean((double Sum, int Count) total) => (total.Sum / total.Count).OrNull();
    }

    public IEnumerable<string> Warnings(GridResult result)
    {
        if (result.Counts.Forbidden == grid.Starts.Count)
        {
            yield return grid.Setup.Starts.Form.Chart is null
                ? "No cell is allowed: none has a real momentum at this energy. Raise the energy, or move the starts."
                : "No cell is allowed: none has values that a star or a body can have. Check their ranges and units.";
        }

        foreach (var (reason, count) in failures)
        {
            yield return $"{count:N0} {(count == 1 ? "cell" : "cells")} failed ({reason.Name}), "
                + $"and the statistics leave them out: {reason.Advice}.";
        }

        foreach (string warning in undecided.Warnings().Concat(remarks.Warnings()))
        {
            yield return warning;
        }

        if (sectionFull)
        {
            yield return $"The section holds at most {grid.Request.Section!.MaxPoints:N0} points, "
                + $"so each cell keeps no more than its first {grid.SectionQuota:N0}. Use fewer cells, "
                + "or raise section.maxPoints.";
        }
    }

    private static void AddValues(double[] values, OrbitClass[] classes, (double Sum, int Count)[] sums)
    {
        for (int row = 0; row < values.Length; row++)
        {
            if (classes[row].IsChaotic() is { } chaotic && !double.IsNaN(values[row]))
            {
                ref var total = ref sums[chaotic ? 1 : 0];
                total = (total.Sum + values[row], total.Count + 1);
            }
        }
    }

    private void Count(Table cells, OrbitClass[] classes)
    {
        double[] errors = cells[Columns.EnergyError],
            attempts = cells[Columns.Attempt];
        for (int row = 0; row < classes.Length; row++)
        {
            counts[(int)classes[row]]++;
            refined += attempts[row] > 0 ? 1 : 0;
            if (classes[row].IsChaotic() is not null || classes[row] == OrbitClass.Stopped)
            {
                maxEnergyError = Math.Max(maxEnergyError, errors[row]);
            }
            else if (Verdicts.Reason(cells, row, classes[row]) is { } reason)
            {
                failures[reason] = failures.GetValueOrDefault(reason) + 1;
            }
        }
    }
}
