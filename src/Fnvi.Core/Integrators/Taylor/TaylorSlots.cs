using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// What the Taylor method keeps for each lane beside its state, and through which its caller steers it.
/// </summary>
internal sealed class TaylorSlots(SlotAllocator slots, int variables, int kinks)
{
    /// <summary>The low parts of the coordinates, the momenta and any clock.</summary>
    public int Lows { get; } = slots.Take(variables);

    /// <summary>For each kink, the sign of its argument; 0 while the orbit lies within the kink.</summary>
    public int Sides { get; } = slots.Take(kinks);

    /// <summary>The elapsed time, in double-double.</summary>
    public int Time { get; } = slots.Take(2);

    /// <summary>The elapsed time at which the lane rests.</summary>
    public int Until { get; } = slots.Take();

    /// <summary>
    /// The signed time in which the series are expanded: a power of two near the last step, which keeps their
    /// coefficients within the range of a double whatever the units.
    /// </summary>
    public int Unit { get; } = slots.Take();

    /// <summary>
    /// The length of the step, in units. The caller may shorten it; it is 0 after a step that was rejected.
    /// </summary>
    public int Step { get; } = slots.Take();

    /// <summary>The length that accuracy alone allows, in units.</summary>
    public int Proposal { get; } = slots.Take();

    /// <summary>The proposal, or less if a knot of a spline comes before that.</summary>
    public int Reach { get; } = slots.Take();

    /// <summary>The time at the start of the last step, and that step's unit.</summary>
    public int StepStart { get; } = slots.Take();

    public int StepUnit { get; } = slots.Take();

    public int LongestStep { get; } = slots.Take();

    /// <summary>The feature, counted from 1, that the next step's <see cref="Pace"/> follows; 0 for none.</summary>
    public int Followed { get; } = slots.Take();

    /// <summary>H₀ without the offset of V, in double-double.</summary>
    public int StartEnergy { get; } = slots.Take(2);

    /// <summary>H − H₀ after the last step.</summary>
    public int Error { get; } = slots.Take();

    /// <summary>|p · q̇| after the last step.</summary>
    public int TwiceKinetic { get; } = slots.Take();

    /// <summary>1 if the last step was rejected.</summary>
    public int Rejected { get; } = slots.Take();

    /// <summary>How many steps in a row have made no headway.</summary>
    public int Idle { get; } = slots.Take();

    /// <summary>Not 0 where the last kernel leaves something for the caller to look at.</summary>
    public int Attention { get; } = slots.Take();

    /// <summary>The slots from here on hold series, which each step writes anew.</summary>
    public int End => Attention + 1;

    /// <summary>A unit of time over the longest step so far, and at most 1. It is small in an encounter.</summary>
    public Value Shortness(Value unit) => (unit.Abs() / unit.Block[LongestStep]).MinUnsigned(unit.Block.Constant(1));

    /// <summary>A coordinate or a momentum.</summary>
    public DoubleDouble Stored(Block block, int entry) => new(block[entry], block[Lows + entry]);

    /// <summary>
    /// The value of a symbol or a side, at the stored coordinates or at others; null for any other series.
    /// </summary>
    public DoubleDouble? Leaf(Block block, Series series, Func<int, DoubleDouble>? coordinate = null) =>
        series.Kind switch
        {
            SeriesKind.Symbol when series.IsSteady => new(block[(int)series.Number]),
            SeriesKind.Symbol => coordinate?.Invoke((int)series.Number) ?? Stored(block, (int)series.Number),
            SeriesKind.Side => new(block[Sides + (int)series.Number]),
            _ => null,
        };
}
