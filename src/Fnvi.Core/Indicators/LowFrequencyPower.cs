using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// After G. Voyatzis and S. Ichtiaroglou (1992), J. Phys. A 25, 5931; the definition is ours. A torus has a spectrum of
/// lines, and chaos a continuum that rises toward frequency 0. This is the share of an observable's power in the band
/// just above 0.
/// </summary>
internal static class LowFrequencyPower
{
    // In cycles over the whole run.
    private const int Lowest = 1;
    private const int Highest = 8;
    private const double SamplesPerPeriod = 5;
    private const double Threshold = 2e-6;

    public static Indicator Share { get; } =
        new Analysis("lfp", Analyse, new("frequency", "share of the power") { LogX = true, LogY = true })
        {
            Interval = settings => settings.Scales.Period!.Value / SamplesPerPeriod,
        }.Indicator("lfp", "low-frequency power") with
        {
            DefaultTime = 1e4,
            Criterion = (_, _) => new(Threshold),
            Plot = new() { LogScale = true },
        };

    private static double[] Analyse(Recording orbit)
    {
        var spectrum = new PowerSpectrum(orbit.Observable());
        orbit.Curves?.Add(
            new(
                "spectrum",
                [.. spectrum.Frequencies.Select(frequency => frequency / Math.Abs(orbit.Interval))],
                spectrum.Shares
            )
        );
        int Bin(int cycles) => (int)Math.Round(2.0 * cycles * spectrum.Shares.Length / orbit.Count);
        return [spectrum.Shares.Take(Bin(Lowest)..(Bin(Highest) + 1)).Aggregate((a, b) => a + b)];
    }
}
