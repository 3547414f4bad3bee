namespace Fnvi.Core.Indicators;

/// <summary>The verdict on an orbit.</summary>
internal enum OrbitClass : byte
{
    /// <summary>Ordered motion.</summary>
    Regular = 0,

    /// <summary>Weakly chaotic; counted with the chaotic.</summary>
    Sticky = 1,

    /// <summary>Chaotic.</summary>
    Chaotic = 2,

    /// <summary>Passed the escape radius.</summary>
    Escaped = 3,

    /// <summary>No real momentum has the energy.</summary>
    Forbidden = 4,

    /// <summary>No verdict can be trusted; a reason is given.</summary>
    Failed = 5,
}

/// <summary>How an indicator's value becomes a class.</summary>
/// <param name="Threshold">Where regular ends.</param>
/// <param name="StickyThreshold">Where sticky ends and chaotic begins, for an indicator that tells them apart.</param>
/// <param name="ChaoticBelow">Whether small values mean chaos, as for SALI.</param>
internal sealed record Criterion(double Threshold, double? StickyThreshold = null, bool ChaoticBelow = false)
{
    public OrbitClass Classify(double value) =>
        double.IsNaN(value) ? OrbitClass.Failed
        : value < Threshold != ChaoticBelow ? OrbitClass.Regular
        : value < StickyThreshold ? OrbitClass.Sticky
        : OrbitClass.Chaotic;
}
