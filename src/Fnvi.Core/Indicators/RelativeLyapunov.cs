using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The Relative Lyapunov Indicator of Sándor and co-workers: the difference between the LCEs of an orbit and of a
/// shadow that starts next to it. On a regular orbit it is of the order of the shift; on a chaotic one the two orbits
/// part.
/// </summary>
internal static class RelativeLyapunov
{
    private const double UsualShift = 1e-12;

    // In other units the shift must still be small beside the orbit, and some bits above the rounding of its position.
    private const double LargestShare = 1e-9;
    private const double SmallestShare = 1.0 / (1L << 48);

    // In radians of an orbit of size 1.
    private const double RegularBelow = 1e-11;
    private const double ChaoticFrom = 1e-4;

    public static Indicator Rli { get; } =
        new("rli", "RLI", reading => Math.Abs(reading.LogGrowth() - reading.ShadowLogGrowth()) / reading.Time)
        {
            DefaultTime = 5e4,
            Vectors = 1,
            Shadow = (x, scales) => x + Shift(scales),
            Divergence = Lyapunov.Growth,
            Criterion = (settings, _) => Thresholds(settings.Scales),
            Plot = new() { LogScale = true, LogTime = true },
        };

    private static double Shift(Scales scales) =>
        Math.Max(Math.Min(UsualShift, LargestShare * scales.LengthUnit()), SmallestShare * scales.Reach);

    private static Criterion Thresholds(Scales scales)
    {
        double regular = RegularBelow * (Shift(scales) / UsualShift) / scales.LengthUnit();
        return new(Math.Min(regular, ChaoticFrom) / scales.TimeUnit(), ChaoticFrom / scales.TimeUnit());
    }
}
