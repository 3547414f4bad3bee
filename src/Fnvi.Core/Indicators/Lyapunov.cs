using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Lyapunov characteristic exponents by Benettin's method. LCE = ln(‖w(t)‖/‖w(0)‖)/t falls like ln(t)/t on a
/// regular orbit and settles above 0 on a chaotic one. The whole spectrum sums to 0, in ± pairs.
/// </summary>
internal static class Lyapunov
{
    /// <summary>On a torus a vector grows in proportion to t.</summary>
    public static Divergence Growth { get; } = new(Vectors: 1, RegularPower: 1);

    public static Indicator Lce { get; } =
        new("lce", "LCE", reading => reading.LogGrowth() / reading.Time)
        {
            DefaultTime = 5e4,
            Vectors = 1,
            Criterion = (settings, time) => new(((3 * LogTime(settings, time)) + LogOfUnits(settings)) / time),
            Divergence = Growth,

            Plot = new()
            {
                LogScale = true,
                LogTime = true,
                IsRate = true,
            },
        };

    /// <summary>Largest first. The vectors themselves take a long time to fall into that order, or never do.</summary>
    public static IEnumerable<Indicator> Spectrum(int dimension) =>
        Enumerable
            .Range(1, dimension)
            .Select(rank => new Indicator($"lyapunov{rank}", $"λ{rank}", reading => Ranked(reading, dimension, rank))
            {
                Family = "lyapunov",
                DecidedBy = "lyapunov1",
                DefaultTime = Lce.DefaultTime,
                Vectors = dimension,
                Criterion = rank == 1 ? Lce.Criterion : null,
                Divergence = rank == 1 ? Growth : null,
                Plot = new() { LogTime = true, IsRate = true },
            });

    /// <summary>ln t, with t in radians of the orbit.</summary>
    public static double LogTime(IndicatorSettings settings, double time) =>
        Elementary.Log(time / settings.Scales.TimeUnit());

    /// <summary>
    /// What the units add to ln ‖w‖. A vector with δq and δp of order 1 soon has a δp of 1/τ or a δq of τ, where τ is a
    /// radian of the orbit over its mass.
    /// </summary>
    public static double LogOfUnits(IndicatorSettings settings) =>
        Math.Abs(Elementary.Log(settings.Scales.MomentumWeight()));

    private static double Ranked(Reading reading, int count, int rank)
    {
        Span<double> growths = stackalloc double[count];
        for (int k = 0; k < count; k++)
        {
            growths[k] = reading.LogGrowth(k);
        }

        growths.Sort();
        return double.IsNaN(growths[0]) ? double.NaN : growths[^rank] / reading.Time;
    }
}
