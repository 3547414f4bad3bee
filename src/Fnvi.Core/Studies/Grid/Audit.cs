using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Compares a grid's verdicts with those of a long run of the reference indicator on random cells.</summary>
internal sealed class Audit(GridStudy grid, Plan plan)
{
    private const double PoorAgreement = 0.8;

    // stopRegular loses under one cell in a hundred; this leaves room for the luck of the draw.
    private const double PoorAgreementOfAShortCut = 0.97;

    private readonly ReferenceVerdicts reference = new(grid.Setup, plan, plan.AuditCells);
    private readonly Contingency verdicts = new();

    /// <summary>Takes the tiles in order.</summary>
    public void Add(Tile tile, Dictionary<string, Criterion> criteria)
    {
        string deciding = grid.Setup.Indicators.Deciding.Name;
        OrbitClass[]? classes = null;
        foreach (var (row, chaotic) in reference.Read(tile))
        {
            verdicts.Add(
                (classes ??= Verdicts.Of(tile[Tile.Cells], deciding, criteria[deciding]))[row].IsChaotic(),
                chaotic
            );
        }
    }

    public AuditResult? Result() =>
        grid.Request.Audit == 0
            ? null
            : new(
                verdicts.Cells,
                verdicts.Agreement.Share,
                verdicts.Agreement.Interval,
                new Proportion(verdicts.OnlyFirst, verdicts.Cells).Share,
                new Proportion(verdicts.OnlySecond, verdicts.Cells).Share,
                verdicts.SecondChaotic.Share,
                verdicts.SecondChaotic.Interval,
                plan.AuditCells.Length - verdicts.Cells,
                ReferencePass.SpanOf(grid, plan.Span).End
            );

    public IEnumerable<string> Warnings(GridResult result)
    {
        Indicator deciding = grid.Setup.Indicators.Deciding;
        if (result.Audit is { ChaoticFractionInterval: [var low, var high] } audit)
        {
            string bySali =
                $"By SALI the chaotic fraction is {Percent(audit.ChaoticFraction)} ({Percent(low)} to "
                + $"{Percent(high)}). ";
            string errors =
                $"{deciding.Label} disagrees with SALI on {Percent(1 - audit.Agreement)} of {audit.Orbits} "
                + "audited cells: "
                + $"{Percent(audit.FalseChaos)} are falsely chaotic, and {Percent(audit.MissedChaos)} are missed "
                + "chaos. ";
            if (audit.Agreement < (grid.StopsRegular ? PoorAgreementOfAShortCut : PoorAgreement))
            {
                yield return $"{errors}{bySali}Do not quote chaoticFraction: {Cure()}";
            }
            else if (deciding.IsAudited && (result.ChaoticFraction < low || result.ChaoticFraction > high))
            {
                yield return $"The chaotic fraction, {100 * result.ChaoticFraction:0.0} %, "
                    + "lies outside the audit's interval. "
                    + $"{bySali}{errors}For a fraction to publish, {Cure()}";
            }
        }

        if (result.Audit is { } some && result.Counts.Allowed == result.Counts.Classified && some.Unclassified > 0)
        {
            yield return $"{some.Unclassified} audited cells escaped, stopped or failed during the longer SALI run, "
                + "though none did in the grid. Integrate longer to see them.";
        }

        static string Percent(double? share) => $"{100 * share:0} %";
    }

    private string Cure()
    {
        IndicatorChoice indicators = grid.Setup.Indicators;
        return grid.StopsRegular
            ? "remove stopRegular."
            : "set \"classifyBy\": \"sali\" and \"stopRegular\": true, with the default time"
                + (
                    indicators.Deciding.IsEmpirical && !indicators.FitsThreshold
                        ? "; or, for a survey, \"fnvi\": {\"threshold\": \"auto\"}."
                        : "."
                );
    }
}
