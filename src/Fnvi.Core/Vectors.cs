namespace Fnvi.Core;

/// <summary>Arithmetic on short arrays, in a fixed order so that its rounding is the same on every machine.</summary>
internal static class Vectors
{
    /// <summary>Over the length of the first.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Dot(a, a));

    /// <summary>from + distance · direction</summary>
    public static double[] Along(ReadOnlySpan<double> from, ReadOnlySpan<double> direction, double distance)
    {
        double[] point = new double[from.Length];
        for (int i = 0; i < point.Length; i++)
        {
            point[i] = from[i] + (distance * direction[i]);
        }

        return point;
    }

    public static double[] Minus(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => Along(a, b, -1);

    /// <summary>Each axis, forward and then backward.</summary>
    public static IEnumerable<double[]> Axes(int dimension) =>
        Enumerable
            .Range(0, 2 * dimension)
            .Select(ray =>
                Enumerable.Range(0, dimension).Select(i => i == ray / 2 ? 1.0 - (2 * (ray % 2)) : 0).ToArray()
            );
}
