using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The Mean Exponential Growth factor of Nearby Orbits, of Cincotta and Simó: the time mean of
/// Y(t) = (2/t) ∫ s d ln‖w(s)‖. It tends to 2 on a torus, to 0 near a stable periodic orbit, and grows as λt/2 in
/// chaos.
/// </summary>
internal static class MeanExponentialGrowth
{
    /// <summary>Calibrated against SALI; docs/deviation-vectors.md has the figures.</summary>
    private const double Threshold = 10;

    private const int LastLog = 0,
        LogIntegral = 1,
        LastY = 2,
        YIntegral = 3;

    private static readonly Accumulator Sums = new("megno", 4, Add);

    public static Indicator Megno { get; } =
        new("megno", "MEGNO", reading => reading[Sums, YIntegral] / reading.Time)
        {
            DefaultTime = 1e4,
            Vectors = 1,
            Accumulators = [Sums],
            Criterion = (_, _) => new(Threshold),
        };

    // By parts, Y = 2 ln‖w‖ − (2/t) ∫ ln‖w‖ ds. Both integrals use the trapezoidal rule.
    private static void Add(StepSample sample)
    {
        Value log = sample.LogGrowth,
            half = 0.5 * sample.Step;
        sample[Sums, LogIntegral] = Value.Fma(half, log + sample[Sums, LastLog], sample[Sums, LogIntegral]);
        Value y = Value.Fma(-2 / sample.Time, sample[Sums, LogIntegral], log + log);
        sample[Sums, YIntegral] = Value.Fma(half, y + sample[Sums, LastY], sample[Sums, YIntegral]);
        (sample[Sums, LastLog], sample[Sums, LastY]) = (log, y);
    }
}
