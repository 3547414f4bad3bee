using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Sums Σⱼ aⱼ bₖ₋ⱼ, two orders at a time. Such a sum loads two numbers for each multiplication, and loads are what
/// bound it. So with one order, the terms of the next that are known already are summed too, from the same loads.
/// The terms with the newest coefficients come last, so that the rest need not wait for them. Sums with the same key
/// share the rest.
/// </summary>
/// <param name="block">The block, which holds one order and perhaps the next.</param>
/// <param name="lower">The first of those.</param>
/// <param name="parking">Gives the slot in which the block's n-th sum for the next order waits.</param>
internal sealed class Convolutions(Block block, int lower, Func<int, int> parking)
{
    private readonly Dictionary<object, (Sums Lower, Sums Upper)> known = [];
    private int parked;

    /// <summary>Coefficient j of a series, for use in the given order.</summary>
    public delegate DoubleDouble Coefficient(int j, int order);

    /// <summary>Code for the orders below an even count: a block each for 0 and 1, and then one for each two.</summary>
    public static IEnumerable<Block> InPairs(int orders, SlotAllocator slots, Action<Block, Convolutions, int> write)
    {
        Dictionary<int, int> parking = [];
        int Parking(int n) => parking.TryGetValue(n, out int slot) ? slot : parking[n] = slots.Take();
        foreach (var pair in Enumerable.Range(0, orders).GroupBy(k => k < 2 ? k : k - (k % 2)))
        {
            var block = new Block();
            var sums = new Convolutions(block, pair.Key, Parking);
            foreach (int k in pair)
            {
                write(block, sums, k);
            }

            yield return block;
        }
    }

    /// <summary>Over first ≤ j ≤ k − skipped.</summary>
    public DoubleDouble Sum(object key, Coefficient a, Coefficient b, int k, int first = 0, int skipped = 0) =>
        Finish(
            Known(key, a, b, k, half: false, weighted: false).Plain,
            Newest(k).Where(j => j >= first && j <= k - skipped),
            j => (a(j, k), b(k - j, k))
        );

    /// <summary>Σ aⱼ aₖ₋ⱼ over first ≤ j ≤ k − first, in which each term but the middle one comes twice.</summary>
    public DoubleDouble Square(object key, Coefficient a, int k, int first)
    {
        DoubleDouble? older = Known(key, a, a, k, half: true, weighted: false).Plain;
        DoubleDouble pairs = Finish(older, Newest(k).Where(j => j >= first && 2 * j < k), j => (a(j, k), a(k - j, k)));
        return DoubleDouble.MultiplyAdd(2, pairs, k % 2 == 0 ? a(k / 2, k) * a(k / 2, k) : null);
    }

    /// <summary>Σ (constant + slope · j) aⱼ bₖ₋ⱼ over 0 ≤ j &lt; k.</summary>
    public DoubleDouble Weighted(object key, Coefficient a, Coefficient b, int k, double constant, double slope)
    {
        // The sum of the running sums weighs the last term with 1, the one before with 2, and so on.
        var (plain, ofRunning) = Known(key, a, b, k, half: false, weighted: true);
        DoubleDouble? older = plain is { } sum
            ? DoubleDouble.MultiplyAdd(constant + (slope * (Oldest(k) - 1)), sum, slope * ofRunning!.Value)
            : null;
        return Finish(older, Newest(k).Where(j => j < k), j => ((constant + (slope * j)) * a(j, k), b(k - j, k)));
    }

    // The terms from this j to k less this j need no coefficient of the block's own two orders.
    private int Oldest(int k) => k == lower ? 1 : 2;

    private IEnumerable<int> Newest(int k) =>
        (k == lower ? [0, k] : new[] { 1, k - 1, 0, k }).Where(j => j >= 0 && j <= k).Distinct();

    private DoubleDouble Finish(
        DoubleDouble? sum,
        IEnumerable<int> terms,
        Func<int, (DoubleDouble, DoubleDouble)> factors
    )
    {
        foreach (var (a, b) in terms.Select(factors))
        {
            sum = DoubleDouble.Accumulate(a, b, sum);
        }

        return sum?.Normalised() ?? new(block.Constant(0));
    }

    private Sums Known(object key, Coefficient a, Coefficient b, int k, bool half, bool weighted)
    {
        if (known.TryGetValue(key, out var both) || k != lower)
        {
            return k == lower ? both.Lower : both.Upper;
        }

        Sums now = default;
        Sums next = default;
        for (int j = k - 1; j >= 1; j--)
        {
            now = half && 2 * j >= k ? now : now.With(a(j, k), b(k - j, k), weighted);
            next = j < 2 || (half && 2 * j >= k + 1) ? next : next.With(a(j, k + 1), b(k + 1 - j, k + 1), weighted);
        }

        // The stack, where these would wait otherwise, is not aligned for vectors.
        foreach (Value? part in new[] { next.Plain?.High, next.OfRunning?.High }.Distinct())
        {
            if (part is not null)
            {
                block[parking(parked++)] = part;
            }
        }

        known[key] = (now, next);
        return now;
    }

    private readonly record struct Sums(DoubleDouble? Plain, DoubleDouble? OfRunning)
    {
        public Sums With(DoubleDouble a, DoubleDouble b, bool weighted)
        {
            DoubleDouble sum = Pinned(DoubleDouble.Accumulate(a, b, Plain));
            return new(
                sum,
                !weighted ? null
                    : OfRunning is { } before ? Pinned(before + sum)
                    : sum
            );
        }

        private static DoubleDouble Pinned(DoubleDouble value)
        {
            value.High.Block.Pin(value.High);
            return value;
        }
    }
}
