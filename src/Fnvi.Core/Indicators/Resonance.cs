using System.Numerics;
using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The whole numbers m of least order with m · ω = 0, within the frequencies' own errors. A vector is stored as the
/// digits of one number.
/// </summary>
internal static class Resonance
{
    private const int Radix = 128;

    // With errors so large that one of the vectors tried would fit by chance this often, higher orders say nothing.
    private const double MostChance = 0.02;

    // The most frequencies that a stored code has room for.
    private const int MostStored = 4;

    private static readonly BoundedCache<int, int[][]> Candidates = new(DynamicalSystem.MaxDegrees);

    /// <summary>Each with its first entry positive and no common factor, by rising order.</summary>
    public static int[][] Vectors(int degrees, int highestOrder)
    {
        IEnumerable<int[]> all =
        [
            [],
        ];
        for (int i = 0; i < degrees; i++)
        {
            all = all.SelectMany(m =>
                Enumerable
                    .Range(Order(m) - highestOrder, (2 * (highestOrder - Order(m))) + 1)
                    .Select(entry => (int[])[.. m, entry])
            );
        }
        return
        [
            .. all.Where(m =>
                    m.FirstOrDefault(entry => entry != 0) > 0
                    && m.Count(entry => entry != 0) > 1
                    && m.Aggregate(BigInteger.Zero, (common, entry) =>
                        BigInteger.GreatestCommonDivisor(common, entry)
                    ).IsOne
                )
                .OrderBy(Order),
        ];
    }

    /// <summary>The code of the <see cref="Relation"/>; NaN if there is none.</summary>
    public static double Find(OrbitLine?[] lines) =>
        lines.Length <= MostStored && Relation(lines) is { } m
            ? m.Aggregate(0, (code, entry) => (code * Radix) + entry + (Radix / 2))
            : double.NaN;

    /// <summary>Null if there is none. A coordinate at rest has no line, and no part in a resonance.</summary>
    public static int[]? Relation(OrbitLine?[] lines)
    {
        double chance = 0;
        foreach (int[] m in Tried(lines.Length))
        {
            var (sum, error, size) = Combine(m, lines);
            chance += double.IsNaN(sum) ? 0 : 2 * error / size;
            if (chance > MostChance)
            {
                break;
            }

            if (Math.Abs(sum) <= error)
            {
                return m;
            }
        }
        return null;
    }

    /// <summary>Whether a line is a sum of whole multiples of others, however rough their frequencies.</summary>
    public static bool IsCombination(OrbitLine line, IReadOnlyList<OrbitLine> of)
    {
        OrbitLine[] lines = [line, .. of];
        return Tried(lines.Length)
            .Any(m => m[0] == 1 && Combine(m, lines) is var (sum, error, _) && Math.Abs(sum) <= error);
    }

    public static string Text(double code)
    {
        List<int> m = [];
        for (int rest = (int)code; rest > 0; rest /= Radix)
        {
            m.Insert(0, (rest % Radix) - (Radix / 2));
        }
        return $"({string.Join(',', m)})";
    }

    // The vectors grow in number as the order to the power of the frequencies.
    private static int[][] Tried(int frequencies) => Candidates.Get(frequencies, () => Vectors(
                frequencies,
                frequencies switch
                {
                    <= 2 => 24,
                    3 => 12,
                    MostStored => 8,
                    <= 8 => 4,
                    _ => 3,
                }
            ));

    private static (double Sum, double Error, double Size) Combine(int[] m, OrbitLine?[] lines)
    {
        var (sum, error, size) = (0.0, 0.0, 0.0);
        for (int i = 0; i < m.Length; i++)
        {
            if (m[i] != 0)
            {
                double frequency = lines[i]?.Frequency ?? double.NaN;
                sum += m[i] * frequency;
                error += Math.Abs(m[i]) * (lines[i]?.Error ?? 0);
                size += Math.Abs(m[i]) * frequency;
            }
        }
        return (sum, error, size);
    }

    private static int Order(int[] m) => m.Sum(Math.Abs);
}
