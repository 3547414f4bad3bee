using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>The mean advance of a map's periodic variable, with the weight exp(−1/(s(1 − s))) over the run.</summary>
internal static class RotationNumber
{
    private static readonly BoundedCache<int, double[]> Weights = new(4);

    /// <summary>In turns, from 0 up to 1.</summary>
    public static double Of(ReadOnlySpan<double> values, ReadOnlySpan<double> nextValues, double period)
    {
        // An advance is known only up to whole turns, since the variables that it depends on wrap too. On a torus the
        // advances leave a gap on the circle, and the cut is put there.
        const int Arcs = 64;
        double[] advances = new double[values.Length];
        ulong visited = 0;
        for (int k = 0; k < advances.Length; k++)
        {
            advances[k] = Fraction((nextValues[k] - values[k]) / period);
            visited |= 1UL << (int)(Arcs * advances[k]);
        }

        int widest = Enumerable.Range(0, Arcs).MaxBy(arc => ulong.TrailingZeroCount(ulong.RotateRight(visited, arc)));
        double[] weights = Weights.Get(advances.Length, () =>
            [.. advances.Select((_, k) => Weight((k + 0.5) / advances.Length))]
        );
        var (sum, total) = (0.0, 0.0);
        for (int k = 0; k < advances.Length; k++)
        {
            sum += weights[k] * (advances[k] - ((int)(Arcs * advances[k]) >= widest ? 1 : 0));
            total += weights[k];
        }

        // That of a libration is 0, and its error must not make it 1.
        double mean = sum / total;
        return visited == ulong.MaxValue ? double.NaN
            : Math.Abs(Math.IEEERemainder(mean, 1)) < 1.0 / advances.Length ? Math.IEEERemainder(mean, 1)
            : Fraction(mean);
    }

    private static double Fraction(double turns) => turns - Math.Floor(turns) is < 1 and var rest ? rest : 0;

    private static double Weight(double s) => Elementary.Exp(-1 / (s * (1 - s)));
}
