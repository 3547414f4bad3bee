using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>The slots of a series' Taylor coefficients.</summary>
/// <param name="slots">Gives it its memory.</param>
/// <param name="coefficients">How many it has.</param>
/// <param name="preciseOrders">Coefficients of the orders below this are computed in double-double.</param>
internal sealed class Jet(SlotAllocator slots, int coefficients, int preciseOrders = 0)
{
    private readonly int lows = slots.Take(Math.Min(preciseOrders, coefficients));

    /// <summary>The slot of coefficient 0; the others follow.</summary>
    public int First { get; } = slots.Take(coefficients);

    /// <summary>How many coefficients it has: only one if it is constant between kinks.</summary>
    public int Count => coefficients;

    /// <summary>Coefficient k, for use in computing one of the given order.</summary>
    public DoubleDouble Load(Block block, int k, int order) =>
        new(block[First + k], order < preciseOrders ? block[lows + k] : null);

    /// <summary>Sets coefficient k, which is of that order unless another is given.</summary>
    public void Store(Block block, int k, DoubleDouble value, int? order = null)
    {
        block[First + k] = value.High;
        if ((order ?? k) < preciseOrders)
        {
            block[lows + k] = value.Precise.Low!;
        }
    }

    /// <summary>Σ |cₖ| sᵏ over 0 &lt; k ≤ order, which bounds how far the series moves within the step s.</summary>
    public Value Variation(Block block, Value s, int order)
    {
        Value sum = block[First + order].Abs();
        for (int k = order - 1; k >= 1; k--)
        {
            sum = Value.Fma(sum, s, block[First + k].Abs());
        }

        return sum * s;
    }

    /// <summary>As <see cref="Change"/>, in plain doubles.</summary>
    public Value PlainChange(Block block, Value s, int order)
    {
        Value sum = block[First + order];
        for (int k = order - 1; k >= 1; k--)
        {
            sum = Value.Fma(sum, s, block[First + k]);
        }

        return sum * s;
    }

    /// <summary>The series at s, to the given order, less its coefficient 0.</summary>
    public DoubleDouble Change(Block block, Value s, int order)
    {
        DoubleDouble sum = Load(block, order, order);
        for (int k = order - 1; k >= 1; k--)
        {
            sum = DoubleDouble.MultiplyAdd(sum, new(s), Load(block, k, k));
        }

        return sum * new DoubleDouble(s);
    }
}
