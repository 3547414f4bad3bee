using System.Numerics;
using Fnvi.Core.Kernels;
using static Fnvi.Core.Indicators.DeviationBasis;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Indicators;

/// <summary>What an indicator with deviation vectors watches for a sign of chaos.</summary>
/// <param name="Vectors">1 for the growth of the first vector; more for the alignment of so many.</param>
/// <param name="RegularPower">The highest power of t that this can go as on a regular orbit.</param>
/// <param name="Aligned">For an alignment, the volume below which the orbit is chaotic for good.</param>
internal sealed record Divergence(int Vectors, double RegularPower, double? Aligned = null);

/// <summary>
/// Tells exponential divergence from all else that can carry an indicator past its threshold: the choice of units, a
/// close encounter, or a power of t. Let L be log₂ of the growth, or −log₂ of the volume that unit vectors span, with
/// δp weighed by a radian of the orbit so that it compares with δq. On a regular orbit L = m log₂ t + c + spikes, with
/// m bounded by theory. The constant c holds the units and the start, and the spikes, up or down, are the pericentres
/// and the turning points. So the run is cut into blocks longer than a period, and there is evidence of chaos once
/// <code>
/// the least L − m log₂ t in a block ≥ the greatest in some earlier block + 10 bits
/// </code>
/// The first block is left out, since c builds up within it.
/// </summary>
internal sealed class ChaosEvidence
{
    // A factor of a thousand: above the beats of a regular orbit, and well below any indicator's threshold.
    private const double Bits = 10;

    // One look may fall on a pericentre.
    private const int FewestLooksPerBlock = 2;

    // Each divergence has: its extremes in this block; the least of the greatest L − m log₂ t before; and 1 once it has
    // shown chaos.
    private const int Least = 0,
        Greatest = 1,
        Floor = 2,
        Shown = 3;

    private readonly DeviationBasis basis;
    private readonly (Divergence Divergence, int Slot)[] watched;
    private readonly int blockStart;
    private readonly int looks;

    public ChaosEvidence(DeviationBasis basis, IEnumerable<Divergence> divergences, SlotAllocator slots)
    {
        this.basis = basis;
        watched = [.. divergences.Select(divergence => (divergence, slots.Take(Shown + 1)))];
        blockStart = slots.Take();
        looks = slots.Take();
    }

    public void Start(Batch batch, int lane)
    {
        foreach (var (_, slot) in watched)
        {
            batch[slot + Least, lane] = batch[slot + Floor, lane] = double.PositiveInfinity;
            batch[slot + Greatest, lane] = double.NegativeInfinity;
        }
    }

    /// <summary>Looks at one vector of a renormalised batch.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="v">The vector.</param>
    /// <param name="time">The magnitude of the time.</param>
    /// <param name="shortestBlock">A time that is no shorter than about a period.</param>
    /// <param name="sound">The lanes that are still accurate. The others show nothing new.</param>
    /// <param name="momentumWeight">What δp is weighed by.</param>
    public void Look(Batch batch, int v, Lanes time, Lanes shortestBlock, Vector<long> sound, double momentumWeight)
    {
        if (watched.Length == 0)
        {
            return;
        }

        ref Lanes start = ref batch.Vector(blockStart, v);
        ref Lanes count = ref batch.Vector(looks, v);
        count += Lanes.One;
        Vector<long> ends =
            Vector.GreaterThanOrEqual(count, new Lanes(FewestLooksPerBlock))
            & Vector.GreaterThanOrEqual(time - start, shortestBlock);
        Vector<long> counts = ends & sound & Vector.GreaterThan(start, Lanes.Zero);
        foreach (var (divergence, slot) in watched)
        {
            ref Lanes least = ref batch.Vector(slot + Least, v);
            Lanes now = Measure(batch, v, divergence, momentumWeight);
            ref Lanes greatest = ref batch.Vector(slot + Greatest, v);
            least = Vector.Min(least, now);
            greatest = Vector.Max(greatest, now);
            if (counts != Vector<long>.Zero)
            {
                CloseBlock(batch, v, divergence, slot, divergence.RegularPower * Log2(time), counts);
            }

            least = Vector.ConditionalSelect(ends, new Lanes(double.PositiveInfinity), least);
            greatest = Vector.ConditionalSelect(ends, new Lanes(double.NegativeInfinity), greatest);
        }

        start = Vector.ConditionalSelect(ends, time, start);
        count = Vector.ConditionalSelect(ends, Lanes.Zero, count);
    }

    /// <summary>The lanes in which everything watched has shown chaos.</summary>
    public Vector<long> AllShown(Batch batch, int v)
    {
        Vector<long> all = Vector<long>.AllBitsSet;
        foreach (var (_, slot) in watched)
        {
            all &= Vector.GreaterThan(batch.Vector(slot + Shown, v), Lanes.Zero);
        }

        return all;
    }

    /// <summary>An alignment that has shown chaos decides by itself. A growth leaves it to the threshold.</summary>
    public Finding Of(Batch batch, int lane, Divergence? divergence)
    {
        foreach (var (known, slot) in watched)
        {
            if (known == divergence)
            {
                return batch[slot + Shown, lane] == 0 ? Finding.Regular
                    : known.Aligned is null ? Finding.ByThreshold
                    : Finding.Chaotic;
            }
        }

        return Finding.ByThreshold;
    }

    private Lanes Measure(Batch batch, int v, Divergence divergence, double momentumWeight) =>
        divergence.Vectors > 1
            ? -Log2(basis.Volume(batch, v, divergence.Vectors, momentumWeight))
            : basis.Log2Growth(batch, v, momentumWeight);

    private static void CloseBlock(
        Batch batch,
        int v,
        Divergence divergence,
        int slot,
        Lanes powerLaw,
        Vector<long> counts
    )
    {
        ref Lanes floor = ref batch.Vector(slot + Floor, v);
        Vector<long> chaotic =
            counts & Vector.GreaterThanOrEqual(batch.Vector(slot + Least, v) - powerLaw - floor, new Lanes(Bits));
        if (divergence.Aligned is { } volume)
        {
            chaotic &= Vector.GreaterThan(batch.Vector(slot + Least, v), -Log2(new Lanes(volume)));
        }

        batch.Vector(slot + Shown, v) = Vector.ConditionalSelect(chaotic, Lanes.One, batch.Vector(slot + Shown, v));
        floor = Vector.ConditionalSelect(counts, Vector.Min(floor, batch.Vector(slot + Greatest, v) - powerLaw), floor);
    }
}

/// <summary>What the history of an orbit adds to an indicator's last value. The numbers are stored.</summary>
internal enum Finding : byte
{
    /// <summary>The value decides.</summary>
    ByThreshold = 0,

    /// <summary>Nothing diverged exponentially, whatever the value.</summary>
    Regular = 1,

    /// <summary>Chaos was shown, whatever came after.</summary>
    Chaotic = 2,

    /// <summary>Weak chaos, by a threshold of the orbit's own.</summary>
    Sticky = 3,
}
