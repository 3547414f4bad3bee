using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// The one optimiser behind every search of phase space: the (1+1) evolution strategy with covariance adaptation (C.
/// Igel, T. Suttorp and N. Hansen 2006, Proc. GECCO, 453), from whose table all its rates are. From x it tries
/// <code>
/// y = x + σ A z          with z random, of unit variance
/// </code>
/// and moves there if y is no worse. σ grows while more than two tries in eleven succeed, and shrinks otherwise, so no
/// scale need be known. A stretches along the way that it has come, so that it follows a narrow valley. It
/// compares values and takes no gradient, which would fail at a pole, at a kink, and where H ceases to be real.
/// </summary>
/// <param name="Objective">What is to be greatest; NaN where a point is out of bounds.</param>
/// <param name="Tolerance">It has settled once a whole window of tries gains no more than this share.</param>
internal sealed record Optimiser(Func<double[], double> Objective, double Tolerance)
{
    private const double WantedSuccess = 2.0 / 11;
    private const double SuccessRate = 1.0 / 12;

    /// <summary>
    /// Whether a better point may be reached from the present one.
    /// </summary>
    public Func<double[], double[], bool> MayMove { get; init; } = (_, _) => true;

    /// <summary>It also ends with a value above this.</summary>
    public double Enough { get; init; } = double.MaxValue;

    /// <summary>And after so many windows. Each gains a digit or so, if the objective has a maximum at all.</summary>
    public int MostWindows { get; init; } = 1000;

    /// <param name="start">Where it begins.</param>
    /// <param name="steps">The first step along each axis.</param>
    /// <param name="random">Its random numbers.</param>
    public (double[] Point, double Value) Maximise(double[] start, double[] steps, ref SeededRandom random)
    {
        int n = start.Length;
        var shape = new Shape(steps);
        double[] z = new double[n];
        var (x, best) = (start, Objective(start) is var first && double.IsNaN(first) ? double.NegativeInfinity : first);
        var (sigma, successes) = (1.0, WantedSuccess);
        for (int window = 0; window < MostWindows; window++)
        {
            // The window is that of Hansen's TolFun (2016, arXiv:1604.00772, §B.3).
            var (before, moved) = (best, false);
            for (int trial = 0; trial < 10 + (30 * n) && !(best > Enough); trial++)
            {
                for (int i = 0; i < n; i++)
                {
                    z[i] = Math.Sqrt(3) * random.NextBell();
                }

                double[] y = shape.Step(x, sigma, z);
                double value = Objective(y);
                bool success = value >= best && MayMove(x, y);

                successes += SuccessRate * ((success ? 1 : 0) - successes);
                sigma *= Elementary.Exp((successes - WantedSuccess) / (1 - WantedSuccess) / (1 + (n / 2.0)));
                if (success)
                {
                    (x, best, moved) = (y, value, true);
                    shape.Stretch(z);
                }
            }

            // A window without any success only shows that the steps are still too long.
            if (best > Enough || (moved ? !(best - before > Tolerance * Math.Abs(best)) : sigma < LineSearch.Nearest))
            {
                break;
            }
        }

        return (x, best);
    }

    /// <summary>
    /// A, with the running mean of the z that succeeded. Kept as z and not as A z, that needs
    /// no inverse of A (H.-G. Beyer and B. Sendhoff 2017, IEEE Trans. Evol. Comput. 21, 746).
    /// </summary>
    private sealed class Shape(double[] steps)
    {
        private readonly int n = steps.Length;
        private readonly double[][] rows =
        [
            .. steps.Select((step, i) => steps.Select((_, j) => i == j ? step : 0).ToArray()),
        ];
        private readonly double[] path = new double[steps.Length];

        public double[] Step(double[] x, double sigma, double[] z)
        {
            double[] y = new double[n];
            for (int i = 0; i < n; i++)
            {
                y[i] = x[i] + (sigma * Vectors.Dot(rows[i], z));
            }

            return y;
        }

        public void Stretch(double[] z)
        {
            var (memory, rate) = (2.0 / (n + 2), 2.0 / ((n * n) + 6));
            Blend(path, 1 - memory, Math.Sqrt(memory * (2 - memory)), z);
            double square = Vectors.Dot(path, path);
            var (along, across) = (Math.Sqrt(1 - rate + (rate * square)), Math.Sqrt(1 - rate));
            foreach (double[] row in rows)
            {
                Blend(row, across, (along - across) * Vectors.Dot(row, path) / square, path);
            }
        }

        private static void Blend(double[] mean, double kept, double added, double[] z)
        {
            for (int i = 0; i < z.Length; i++)
            {
                mean[i] = (kept * mean[i]) + (added * z[i]);
            }
        }
    }
}
