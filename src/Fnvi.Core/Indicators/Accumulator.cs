using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Indicators;

/// <summary>Numbers that an indicator updates inside the kernel after every step.</summary>
/// <param name="Name">Tells compiled kernels apart.</param>
/// <param name="Size">How many numbers.</param>
/// <param name="Update">Writes the code for one step.</param>
/// <param name="Start">Sets the numbers, which are otherwise 0, from the starting state.</param>
internal sealed record Accumulator(
    string Name,
    int Size,
    Action<StepSample> Update,
    Action<Span<double>, ReadOnlySpan<double>, IndicatorSettings>? Start = null
)
{
    /// <summary>Whether it needs only the state, and so can be given several samples within a long step.</summary>
    public bool SamplesWithinSteps { get; init; }
}

/// <summary>What an accumulator sees of a stretch of the orbit, while the kernel is being written.</summary>
/// <param name="layout">The indicators' slots.</param>
/// <param name="state">The coordinates and momenta that stand for the stretch.</param>
/// <param name="step">Its length.</param>
/// <param name="time">The magnitude of the time at its end, or at the node of a quadrature.</param>
internal sealed class StepSample(IndicatorLayout layout, Value[] state, Value step, Value time)
{
    private const int WindowStart = StepArguments.OfTheSampler;
    private const int WindowEnd = WindowStart + 1;

    private readonly Block block = step.Block;

    public Value[] State => state;

    public Value Step => step;

    public Value Time => time;

    /// <summary>
    /// 0 within the window and infinite outside it, so that adding it takes a value out of a minimum.
    /// </summary>
    public Value OutsideWindow =>
        Time.Below(Argument(WindowStart)).Then(double.PositiveInfinity, PastWindow.Then(double.PositiveInfinity, 0));

    public Value PastWindow => Argument(WindowEnd).Below(Time);

    /// <summary>|q|² without the angles, by additions of the squares that most potentials need anyway.</summary>
    public Value RadiusSquared =>
        System.Lengths.Select(i => state[i] * state[i]).DefaultIfEmpty(block.Constant(0)).Aggregate((a, b) => a + b);

    /// <summary>The norm of the whole phase-space vector, with the angles within ±π.</summary>
    public Value Norm =>
        (
            RadiusSquared
            + Value.SumOfSquares(System.Angles.Select(i => Elementary.Wrap(state[i])).Concat(state[System.Degrees..]))
        ).Sqrt();

    /// <summary>ln(‖w(t)‖/‖w(0)‖) of the first deviation vector.</summary>
    public Value LogGrowth => layout.Basis.LogGrowth(block);

    /// <summary>
    /// That of the second, as it would be without Gram–Schmidt; NaN once it is parallel to the first.
    /// </summary>
    public Value LogGrowthOfSecond => layout.Basis.LogGrowthOfSecond(block);

    /// <summary>The first deviation vector, but for a factor.</summary>
    public Value[] Deviation => block.Read(layout.Phase.Main.Vectors[0], System.Dimension);

    /// <summary>q̇ and ṗ at the end of the stretch.</summary>
    public Value[] Flow => [.. System.Flow.Select(System.At(block).Lower)];

    /// <summary>The growth of a part of <see cref="Deviation"/>, from its squared length.</summary>
    public Value LogGrowthOf(Value squaredLength) => layout.Basis.LogGrowth(block, squaredLength);

    private DynamicalSystem System => layout.Phase.System;

    public Value this[Accumulator accumulator, int index]
    {
        get => block[layout.Slot(accumulator) + index];
        set => block[layout.Slot(accumulator) + index] = value;
    }

    /// <summary>The step that a fixed-step kernel has just taken.</summary>
    public static StepSample OfFixedStep(Block block, IndicatorLayout layout)
    {
        Value step = block.Make(Op.Argument, StepArguments.Step);
        Value time = Value.Fma(block.Make(Op.StepNumber), step, block.Make(Op.Argument, StepArguments.TimeOffset));
        return new(layout, block.Read(0, layout.Phase.System.Dimension), step, time);
    }

    /// <summary>Tells a kernel between which times its samples lie within the window.</summary>
    public static void SetWindow(double[] arguments, Interval window) =>
        (arguments[WindowStart], arguments[WindowEnd]) = (window.Min, window.Max);

    private Value Argument(int index) => block.Make(Op.Argument, index);
}
