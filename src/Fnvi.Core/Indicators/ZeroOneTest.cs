using System.Numerics;
using System.Runtime.Intrinsics;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The 0–1 test by its correlation method (G. A. Gottwald and I. Melbourne 2009, SIAM J. Appl. Dyn. Syst. 8, 129). An
/// observable φ, less its mean, drives the walk
/// <code>
/// p(n) + i q(n) = Σ φ(j) e^(ijc)          over j ≤ n
/// </code>
/// which is bounded for regular motion and diffuses in chaos. K(c) is the correlation of its mean square displacement
/// with n, and the test is the median over random c. Dense samples would make chaos look regular.
/// </summary>
internal static class ZeroOneTest
{
    private const int Angles = 48;
    private const int Lags = 24;

    // The mean square displacement is a mean only over lags this much shorter than the series.
    private const int SeriesPerLag = 10;
    private const double PeriodsPerSample = 1.5;

    public static Indicator Test { get; } =
        new Analysis("test01", Analyse, new("p", "q") { EqualScales = true })
        {
            Interval = settings => PeriodsPerSample * settings.Scales.Period!.Value,
            MostSamples = 1 << 12,
        }.Indicator("test01", "K of the 0–1 test") with
        {
            DefaultTime = 1e4,
            Criterion = (_, _) => new(0.5),
        };

    private static double[] Analyse(Recording orbit)
    {
        double[] signal = orbit.Observable();
        double mean = signal.Aggregate((a, b) => a + b) / signal.Length;
        int longest = signal.Length / SeriesPerLag;
        int[] lags = [.. Enumerable.Range(1, Lags).Select(i => Math.Max(1, i * longest / Lags)).Distinct()];
        var random = new SeededRandom(orbit.Settings.Seed, RandomStream.ZeroOneTest);
        var (p, q) = (new double[signal.Length], new double[signal.Length]);
        double[] correlations = new double[Angles];
        for (int i = 0; i < Angles; i++)
        {
            // Between π/5 and 4π/5, away from the resonances at 0 and π.
            Complex turn = Phasor.Of(Math.PI * (1 + (3 * random.Next())) / 5);
            var (phase, walk) = (turn, Complex.Zero);
            for (int j = 0; j < signal.Length; j++, phase = Phasor.Times(phase, turn))
            {
                walk += (signal[j] - mean) * phase;
                (p[j], q[j]) = (walk.Real, walk.Imaginary);
            }
            correlations[i] = Correlation(
                [.. lags.Select(lag => (double)lag)],
                [.. lags.Select(lag => MeanSquare(p, lag, longest) + MeanSquare(q, lag, longest))]
            );
        }
        orbit.Curves?.Add(new("the walk for one c", p, q));
        Array.Sort(correlations);
        return [(correlations[(Angles / 2) - 1] + correlations[Angles / 2]) / 2];
    }

    private static double MeanSquare(double[] walk, int lag, int longest)
    {
        Vector256<double> sums = default;
        for (int j = 0; j + longest + Vector256<double>.Count <= walk.Length; j += Vector256<double>.Count)
        {
            Vector256<double> way = Vector256.Create(walk, j + lag) - Vector256.Create(walk, j);
            sums += way * way;
        }
        return (sums[0] + sums[1] + (sums[2] + sums[3])) / (walk.Length - longest);
    }

    // An orbit at rest does not walk at all.
    private static double Correlation(double[] x, double[] y) =>
        y.All(value => value == 0) ? 0 : MathNet.Numerics.Statistics.Correlation.Pearson(x, y);
}
