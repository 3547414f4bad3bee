using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Writes the series of a variable from that of its rate in time, order by order: Xₖ₊₁ = (Σⱼ paceⱼ Ẋₖ₋ⱼ)/(k + 1).
/// </summary>
/// <param name="variable">Receives the coefficients.</param>
/// <param name="pace">The series of the <see cref="Pace"/>.</param>
/// <param name="memory">Gives room for the last few coefficients of the rate.</param>
/// <param name="preciseOrders">How many orders are computed in double-double.</param>
internal sealed class Antiderivative(Jet variable, Jet pace, SlotAllocator memory, int preciseOrders = 0)
{
    private readonly int kept = pace.Count - 1;
    private readonly Jet recent = new(memory, pace.Count - 1, preciseOrders);

    public Jet Series => variable;

    /// <summary>One of the rate's last three coefficients, where the pace varies.</summary>
    public Value RecentRate(Block block, int k) => block[recent.First + (k % kept)];

    /// <summary>Given coefficient k of the rate.</summary>
    public void Write(int k, DoubleDouble rate)
    {
        Block block = rate.Block;
        DoubleDouble Term(int j) =>
            k < preciseOrders ? new DoubleDouble(block[pace.First + j]).Precise : new(block[pace.First + j]);
        if (kept == 0)
        {
            variable.Store(block, k + 1, Term(0) / (k + 1) * rate);
            return;
        }

        DoubleDouble? earlier = null;
        for (int j = Math.Min(k, kept); j >= 1; j--)
        {
            earlier = DoubleDouble.Accumulate(
                new(block[pace.First + j]),
                recent.Load(block, (k - j) % kept, k),
                earlier
            );
        }

        variable.Store(block, k + 1, DoubleDouble.MultiplyAdd(Term(0), rate, earlier) / (k + 1));
        recent.Store(block, k % kept, rate, order: k);
    }
}
