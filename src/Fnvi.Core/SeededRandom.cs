namespace Fnvi.Core;

/// <summary>What a stream of random numbers is for. Separate streams keep one use from shifting another.</summary>
internal enum RandomStream
{
    DeviationVectors = 1,
    Sample = 2,
    Audit = 3,
    Bounds = 4,
    Pilot = 5,
    ZeroOneTest = 6,
    Draws = 7,
}

/// <summary>
/// SplitMix64 (Steele, Lea and Flood 2014). Unlike System.Random, its sequence cannot change with the runtime.
/// </summary>
internal struct SeededRandom(long seed, RandomStream stream, long index = 0)
{
    private const ulong Gamma = 0x9E3779B97F4A7C15;
    private ulong state = Mix(Mix(Mix((ulong)seed + Gamma) + (ulong)stream) + (ulong)index);

    /// <summary>An index that follows from some numbers, bit for bit.</summary>
    public static long IndexOf(IEnumerable<double> numbers) =>
        (long)
            numbers.Aggregate(Gamma, (hash, number) =>
                Mix(hash + Gamma + (double.IsNaN(number) ? 0 : BitConverter.DoubleToUInt64Bits(number)))
            );

    /// <summary>Uniform on [0, 1).</summary>
    public double Next() => (Mix(state += Gamma) >> 11) * (1.0 / (1L << 53));

    public int Next(int count) => (int)(Next() * count);

    /// <summary>
    /// Near enough to a normal deviate for picking directions, and free of platform-dependent functions.
    /// </summary>
    public double NextBell() => Next() + Next() + Next() + Next() - 2;

    /// <summary>A vector of such deviates.</summary>
    public double[] NextBell(int dimension)
    {
        double[] vector = new double[dimension];
        foreach (ref double component in vector.AsSpan())
        {
            component = NextBell();
        }

        return vector;
    }

    /// <summary>Uniform within a box.</summary>
    public double[] Next(IReadOnlyList<Interval> box)
    {
        double[] point = new double[box.Count];
        for (int i = 0; i < point.Length; i++)
        {
            point[i] = box[i].Min + (Next() * box[i].Length);
        }

        return point;
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
