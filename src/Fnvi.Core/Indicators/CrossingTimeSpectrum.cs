using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// After G. I. Karanis and Ch. L. Vozikis (2008), Astron. Nachr. 329, 403; the definition is ours. The times between
/// crossings of a section are quasi-periodic on a torus, and noisy in chaos. This is the entropy of their spectrum.
/// </summary>
internal static class CrossingTimeSpectrum
{
    private const double Threshold = 0.38;

    public static Indicator Entropy { get; } =
        new Analysis("ftdt", Analyse, new("cycles for each crossing", "share of the power") { LogY = true })
        {
            MostSamples = 1 << 12,
        }.Indicator("ftdt", "FTDT entropy") with
        {
            DefaultTime = 1e4,
            NeedsAFlow = true,
            Criterion = (_, _) => new(Threshold),
        };

    private static double[] Analyse(Recording orbit)
    {
        double[] times = orbit.Channels[0];
        var spectrum = new PowerSpectrum([
            .. Enumerable.Range(1, orbit.Count - 1).Select(k => times[k] - times[k - 1]),
        ]);
        orbit.Curves?.Add(new("times between crossings", spectrum.Frequencies, spectrum.Shares));
        return [spectrum.Entropy()];
    }
}
