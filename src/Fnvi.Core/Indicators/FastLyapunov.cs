using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The Fast Lyapunov Indicator of Froeschlé and co-workers, FLI = log₁₀ ‖w(t)‖, and DFLI = log₁₀(‖w(t)‖/t), which takes
/// out a regular orbit's linear growth. DFLI stays near 0 on a regular orbit and rises in proportion to t on a chaotic
/// one.
/// </summary>
internal static class FastLyapunov
{
    private const double DfliThreshold = 10;

    public static Indicator Fli { get; } =
        new("fli", "FLI", reading => reading.LogGrowth() / Elementary.Ln10)
        {
            DefaultTime = 5e3,
            Vectors = 1,
            Criterion = (settings, time) => new(DfliThreshold + OfUnits(settings) + Log10(time)),
            Divergence = Lyapunov.Growth,
        };

    public static Indicator Dfli { get; } =
        new("dfli", "DFLI", reading => Fli.Read(reading) - Log10(reading.Time))
        {
            DefaultTime = Fli.DefaultTime,
            Vectors = 1,
            Criterion = (settings, _) => new(DfliThreshold + OfUnits(settings)),
            Divergence = Lyapunov.Growth,
        };

    // What the units add to log₁₀(‖w‖/t); 0 where the period is near 2π.
    private static double OfUnits(IndicatorSettings settings) =>
        (Lyapunov.LogOfUnits(settings) / Elementary.Ln10) - Log10(settings.Scales.TimeUnit());

    private static double Log10(double x) => Elementary.Log(x) / Elementary.Ln10;
}
