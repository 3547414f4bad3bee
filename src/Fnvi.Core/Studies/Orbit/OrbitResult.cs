using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Orbit;

/// <summary>The summary of an orbit.</summary>
internal sealed record OrbitResult : StudyResult
{
    /// <summary>The verdict.</summary>
    public OrbitClass Class { get; init; }

    /// <summary>
    /// Why a failed orbit failed: not finite, tolerance not met, indicator undefined, step too long, too many steps,
    /// potential jumps, endless bounces, or beyond a table.
    /// </summary>
    public string? Reason { get; init; }

    /// <summary>
    /// Whether it is classed regular, but the run does not show that. Null in a result from before engine 1.2.
    /// </summary>
    public bool? Undecided { get; init; }

    /// <summary>How many of its own periods it ran; null if it did not complete.</summary>
    public double? Periods { get; init; }

    /// <summary>
    /// 1/λ of a chaotic orbit whose run had a deviation vector, from the stretch over which that grew.
    /// </summary>
    public double? LyapunovTime { get; init; }

    /// <summary>Each indicator at the end of the run; dFNVI over its window.</summary>
    public Dictionary<string, IndicatorValue> Indicators { get; init; } = [];

    /// <summary>The whole starting state by name, the solved momentum included.</summary>
    public Dictionary<string, double> Start { get; init; } = [];

    /// <summary>
    /// The state at the end of the run, at an event, or at the escape radius; null if the integration failed.
    /// </summary>
    public Dictionary<string, double>? End { get; init; }

    /// <summary>The time of end; for a failed integration, the last at which it was sound.</summary>
    public double EndTime { get; init; }

    /// <summary>H at the start.</summary>
    public double? Energy { get; init; }

    /// <summary>When the orbit passed the escape radius.</summary>
    public double? EscapeTime { get; init; }

    /// <summary>
    /// When FNVI left its plateau, for an orbit that looked regular over the window. Needs dfnvi, and a time past the
    /// window.
    /// </summary>
    public double? StickyUntil { get; init; }

    /// <summary>The name of the event that stopped it.</summary>
    public string? Event { get; init; }

    /// <summary>With frequencies: box or loop in two dimensions, and box, x-tube, y-tube or z-tube in three.</summary>
    public string? Family { get; init; }

    /// <summary>
    /// With frequencies: the whole numbers m of least order with m · ω = 0, as in (3,-2); null if there are none.
    /// </summary>
    public string? Resonance { get; init; }

    /// <summary>Each observed formula, up to end; null without observe.</summary>
    public Dictionary<string, ObservedValues>? Observed { get; init; }

    public override bool Has(string indicator) => Indicators.ContainsKey(indicator);

    public override bool HasVerdict() => Class.IsChaotic() is not null;
}

/// <summary>One indicator's value.</summary>
/// <param name="Value">Null where it is undefined, or the orbit did not complete.</param>
/// <param name="Class">Its own verdict; null if it has no threshold or no value.</param>
internal sealed record IndicatorValue(double? Value, OrbitClass? Class);

/// <summary>A formula along an orbit. Each is null if the integration failed, or the formula was undefined.</summary>
/// <param name="Min">Its least value.</param>
/// <param name="Max">Its greatest.</param>
/// <param name="Mean">Its mean over time.</param>
/// <param name="End">Its last.</param>
internal sealed record ObservedValues(double? Min, double? Max, double? Mean, double? End);
