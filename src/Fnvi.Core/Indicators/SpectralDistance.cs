namespace Fnvi.Core.Indicators;

/// <summary>
/// After N. Voglis, G. Contopoulos and C. Efthymiopoulos (1999), Celest. Mech. Dyn. Astron. 73, 211; the definition is
/// ours. In chaos two deviation vectors align, and so come to have the same stretching numbers; on a torus they do not.
/// This is the Euclidean distance between their histograms, as shares, over the second half of the run.
/// </summary>
internal static class SpectralDistance
{
    private const int Bins = 100;
    private const double SamplesPerPeriod = 3;
    private const double Threshold = 1e-3;

    private static readonly Accumulator Growths = new("growths", 2, sample =>
        (sample[Growths!, 0], sample[Growths!, 1]) = (sample.LogGrowth, sample.LogGrowthOfSecond)
    );

    public static Indicator Distance { get; } =
        new Analysis("spectralDistance", Analyse, new("stretching number", "share"))
        {
            Interval = settings => settings.Scales.Period!.Value / SamplesPerPeriod,
            Source = Growths,
        }.Indicator("spectralDistance", "spectral distance") with
        {
            DefaultTime = 1e4,

            // In a map of the plane, vectors align on a regular orbit too.
            NeedsAFlow = true,
            Vectors = 2,
            Criterion = (_, _) => new(Threshold, ChaoticBelow: true),
            Plot = new() { LogScale = true, Underflows = true },
        };

    private static double[] Analyse(Recording orbit)
    {
        // Once the two are parallel to the last bit, only the first is known.
        double[] first = DivergenceSpectrum.StretchingNumbers(orbit, 0)[(orbit.Count / 2)..];
        double[] second =
        [
            .. DivergenceSpectrum
                .StretchingNumbers(orbit, 1)
                .Skip(orbit.Count / 2)
                .Zip(first, (own, other) => double.IsNaN(own) ? other : own),
        ];
        var range = new Interval(Math.Min(first.Min(), second.Min()), Math.Max(first.Max(), second.Max()));

        // Vectors that never stretch, as in an isotropic oscillator, have nothing to tell apart.
        const double Rigid = 1e-8;
        if (range.Length * Math.Abs(orbit.Interval) < Rigid)
        {
            return [double.NaN];
        }
        double[][] shares = [Histogram(first, range), Histogram(second, range)];
        double[] centres =
        [
            .. Enumerable.Range(0, Bins).Select(bin => range.Min + ((bin + 0.5) * range.Length / Bins)),
        ];
        orbit.Curves?.AddRange(new("first vector", centres, shares[0]), new("second vector", centres, shares[1]));
        return [Math.Sqrt(shares[0].Zip(shares[1], (a, b) => (a - b) * (a - b)).Sum())];
    }

    private static double[] Histogram(double[] values, Interval range)
    {
        double[] counts = new double[Bins];
        Array.ForEach(values, value =>
            counts[Math.Clamp((int)(Bins * (value - range.Min) / range.Length), 0, Bins - 1)]++
        );
        return [.. counts.Select(count => count / values.Length)];
    }
}
