namespace Fnvi.Core.Indicators;

/// <summary>
/// The Smaller Alignment Index, SALI = min ‖ŵ₁ ± ŵ₂‖ (Ch. Skokos 2001, J. Phys. A 34, 10029). It stays of order 1 on a
/// regular orbit, and falls as exp(−(λ₁ − λ₂)t) on a chaotic one. Where a torus has a single frequency it falls as a
/// power of t, which is no chaos.
/// </summary>
internal static class SmallerAlignment
{
    private const double Threshold = 1e-8;

    public static Indicator Sali { get; } =
        new("sali", "SALI", Read)
        {
            DefaultTime = 1e4,
            Vectors = 2,
            Criterion = (_, _) => new(Threshold, ChaoticBelow: true),
            Divergence = Alignment(2),
            StopsOnChaos = true,
            Plot = new()
            {
                LogScale = true,
                LogTime = true,
                Underflows = true,
            },
        };

    /// <summary>
    /// On a torus one vector grows as t at most and another shrinks as 1/t, so each adds at most t⁻².
    /// </summary>
    public static Divergence Alignment(int vectors) =>
        new(vectors, RegularPower: 2 * (vectors - 1), Aligned: Threshold);

    // 2 sin(θ/2), in a form that keeps its digits at small angles.
    private static double Read(Reading reading) =>
        reading.Component(1, 1) * Math.Sqrt(2 / (1 + Math.Abs(reading.Component(0, 1))));
}
