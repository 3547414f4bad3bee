using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The power spectrum of orbit divergence, after Ch. L. Vozikis, H. Varvoglis and K. Tsiganis (2000), A&amp;A 359, 386;
/// the definition is ours. The stretching numbers ln(‖wᵢ₊₁‖/‖wᵢ‖)/Δt are quasi-periodic on a torus, and noisy in chaos.
/// This is the entropy of their spectrum.
/// </summary>
internal static class DivergenceSpectrum
{
    private const double SamplesPerPeriod = 3;
    private const double Threshold = 0.62;

    private static readonly Accumulator Growth = new("growth", 1, sample => sample[Growth!, 0] = sample.LogGrowth);

    public static Indicator Entropy { get; } =
        new Analysis("psod", Analyse, new("frequency", "share of the power") { LogY = true })
        {
            Interval = settings => settings.Scales.Period!.Value / SamplesPerPeriod,
            Source = Growth,
        }.Indicator("psod", "PSOD entropy") with
        {
            DefaultTime = 1e4,
            Vectors = 1,
            Criterion = (_, _) => new(Threshold),
        };

    /// <summary>From samples of ln ‖w‖.</summary>
    public static double[] StretchingNumbers(Recording orbit, int channel) =>
        [
            .. Enumerable
                .Range(1, orbit.Count - 1)
                .Select(k => (orbit.Channels[channel][k] - orbit.Channels[channel][k - 1]) / Math.Abs(orbit.Interval)),
        ];

    private static double[] Analyse(Recording orbit)
    {
        var spectrum = new PowerSpectrum(StretchingNumbers(orbit, 0));
        orbit.Curves?.Add(
            new(
                "stretching numbers",
                [.. spectrum.Frequencies.Select(frequency => frequency / Math.Abs(orbit.Interval))],
                spectrum.Shares
            )
        );
        return [spectrum.Entropy()];
    }
}
