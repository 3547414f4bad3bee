using System.Text.Json.Serialization;
using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>The summary of a grid.</summary>
internal record GridResult : StudyResult
{
    /// <summary>How many cells each class has.</summary>
    public ClassCounts Counts { get; init; } = ClassCounts.From(_ => 0);

    /// <summary>(sticky + chaotic) / (regular + sticky + chaotic); null if no cell was classified.</summary>
    public double? ChaoticFraction { get; init; }

    /// <summary>For a random sample, the 95 % Wilson interval of chaoticFraction.</summary>
    public double[]? ChaoticFractionInterval { get; init; }

    /// <summary>
    /// How many of the regular cells their runs do not show to be so. Null in a result from before engine 1.2.
    /// </summary>
    public int? Undecided { get; init; }

    /// <summary>The chaotic fraction with the undecided cells as regular, and with them as chaotic.</summary>
    public double[]? ChaoticFractionBounds { get; init; }

    /// <summary>
    /// The scatter of log₂ ‖w‖ and log₂ SALI about power laws from which a cell of this grid is undecided; null if none
    /// is by that.
    /// </summary>
    public double? ScatterLimit { get; init; }

    /// <summary>
    /// For bodies: the share of the systems that stayed regular, with no ejection or collision, among all that were
    /// allowed and did not fail. The undecided count as stable.
    /// </summary>
    public double? StableFraction { get; init; }

    /// <summary>The mean of each indicator over the regular and over the chaotic cells.</summary>
    public Dictionary<string, ClassMeans> Means { get; init; } = [];

    /// <summary>The check against SALI; null if it was off.</summary>
    public AuditResult? Audit { get; init; }

    /// <summary>How often each pair of indicators gives the same verdict.</summary>
    public Agreement[] Agreements { get; init; } = [];

    /// <summary>How many cells failed for each reason.</summary>
    public Dictionary<string, int> Failures { get; init; } = [];

    /// <summary>How many cells missed the tolerance at first, and were run again more carefully.</summary>
    public int Refined { get; init; }

    /// <summary>The axes with the bounds used.</summary>
    public AxisRequest[]? Axes { get; init; }

    /// <summary>With symmetry: for each reflection used, the coordinates that change sign with their momenta.</summary>
    public string[][]? Symmetries { get; init; }

    /// <summary>How many cells each event stopped; null without events.</summary>
    public Dictionary<string, int>? Events { get; init; }

    /// <summary>How the outcomes are intermingled, on a map of two axes that has stopped or escaped cells.</summary>
    public Basins? Basins { get; init; }

    /// <summary>With islands: the 200 largest, largest first.</summary>
    public Island[]? Islands { get; init; }

    /// <summary>With frequencies: how many cells each family has, most first.</summary>
    public Dictionary<string, int>? Family { get; init; }

    /// <summary>With frequencies: how many cells each resonance has, most first.</summary>
    public Dictionary<string, int>? Resonance { get; init; }

    public override bool Has(string indicator) => Means.ContainsKey(indicator);

    public override bool HasVerdict() => Counts.Classified > 0;
}

/// <summary>Cells by class.</summary>
/// <param name="Regular">Ordered motion.</param>
/// <param name="Sticky">Weakly chaotic.</param>
/// <param name="Chaotic">Chaotic.</param>
/// <param name="Escaped">Passed the escape radius.</param>
/// <param name="Forbidden">No real momentum has the energy.</param>
/// <param name="Failed">No verdict can be trusted.</param>
/// <param name="Stopped">Ended by one of the events.</param>
internal sealed record ClassCounts(
    int Regular,
    int Sticky,
    int Chaotic,
    int Escaped,
    int Forbidden,
    int Failed,
    int Stopped
)
{
    [JsonIgnore]
    public int Classified => Regular + Sticky + Chaotic;

    [JsonIgnore]
    public int Allowed => Classified + Escaped + Failed + Stopped;

    public static ClassCounts From(Func<OrbitClass, int> count) =>
        new(
            count(OrbitClass.Regular),
            count(OrbitClass.Sticky),
            count(OrbitClass.Chaotic),
            count(OrbitClass.Escaped),
            count(OrbitClass.Forbidden),
            count(OrbitClass.Failed),
            count(OrbitClass.Stopped)
        );

    public int Of(OrbitClass verdict) =>
        verdict switch
        {
            OrbitClass.Regular => Regular,
            OrbitClass.Sticky => Sticky,
            OrbitClass.Chaotic => Chaotic,
            OrbitClass.Escaped => Escaped,
            OrbitClass.Forbidden => Forbidden,
            OrbitClass.Stopped => Stopped,
            _ => Failed,
        };
}

/// <summary>An indicator's means; null for a class with no cells.</summary>
/// <param name="Regular">Over the regular cells.</param>
/// <param name="Chaotic">Over the sticky and chaotic cells.</param>
internal sealed record ClassMeans(double? Regular, double? Chaotic);

/// <summary>Randomly drawn cells, classified again by SALI. The shares are null if both classified none.</summary>
/// <param name="Orbits">How many cells both classified.</param>
/// <param name="Agreement">The share with the same verdict, counting sticky as chaotic.</param>
/// <param name="AgreementInterval">Its 95 % Wilson interval.</param>
/// <param name="FalseChaos">The share that the grid calls chaotic and SALI regular.</param>
/// <param name="MissedChaos">The share that the grid calls regular and SALI chaotic.</param>
/// <param name="ChaoticFraction">The chaotic fraction by SALI.</param>
/// <param name="ChaoticFractionInterval">Its 95 % Wilson interval.</param>
/// <param name="Unclassified">Drawn cells left out because they escaped or failed in either run.</param>
/// <param name="Time">How long SALI ran.</param>
internal sealed record AuditResult(
    int Orbits,
    double? Agreement,
    double[]? AgreementInterval,
    double? FalseChaos,
    double? MissedChaos,
    double? ChaoticFraction,
    double[]? ChaoticFractionInterval,
    int Unclassified,
    double Time
);

/// <summary>Two indicators compared, counting sticky as chaotic.</summary>
/// <param name="First">One indicator.</param>
/// <param name="Second">The other.</param>
/// <param name="Cells">How many cells both classified.</param>
/// <param name="Share">The share of those with the same verdict.</param>
/// <param name="OnlyFirstChaotic">Cells that only the first calls chaotic.</param>
/// <param name="OnlySecondChaotic">Cells that only the second calls chaotic.</param>
internal sealed record Agreement(
    string First,
    string Second,
    int Cells,
    [property: JsonPropertyName("agreement")] double? Share,
    int OnlyFirstChaotic,
    int OnlySecondChaotic
);

/// <summary>A connected region of regular cells. All but the first two are null if no centre was found.</summary>
/// <param name="Cells">How many it has.</param>
/// <param name="Share">Their share of the classified cells.</param>
/// <param name="Start">The whole state of the stable periodic orbit at its centre.</param>
/// <param name="Period">That orbit's least period.</param>
/// <param name="Crossings">
/// How often it crosses the section in that time, which is the number of islands in its chain.
/// </param>
/// <param name="StabilityIndex">1, as for any stable orbit.</param>
/// <param name="Orbit">A number that the islands of one chain share, counted from 1.</param>
/// <param name="Centre">Where the centre lies along the map's two axes.</param>
/// <param name="Around">
/// For a satellite or a neighbour, the orbit at the centre of the region that it is joined to; otherwise null. No cell
/// falls in the thin chaotic layer between the two, so its cells count for that region, and it has 0.
/// </param>
internal sealed record Island(
    int Cells,
    double Share,
    Dictionary<string, double>? Start = null,
    double? Period = null,
    int? Crossings = null,
    double? StabilityIndex = null,
    int? Orbit = null,
    double[]? Centre = null,
    int? Around = null
);
