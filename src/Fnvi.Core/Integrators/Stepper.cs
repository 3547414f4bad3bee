using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>The arguments that every kernel begins with. Times are elapsed ones, also when running backwards.</summary>
internal static class StepArguments
{
    public const int Step = 0;

    /// <summary>The time after step k is k times the step, plus this.</summary>
    public const int TimeOffset = 1;

    /// <summary>The t at which the orbits began.</summary>
    public const int StartTime = 2;

    /// <summary>The first of two that belong to the code that samples each step.</summary>
    public const int OfTheSampler = 3;

    public const int SignedStep = OfTheSampler + 2;

    public const int Count = SignedStep + 1;
}

/// <summary>
/// A compiled method that advances the lanes of one layout and vector shape. It keeps no state, so threads share it.
/// </summary>
internal abstract class Stepper
{
    /// <summary>About how long a step takes, in operations on registers.</summary>
    public double Cost { get; protected init; }

    /// <summary>
    /// The kernel's arguments for a signed step. The caller fills in the <see cref="StepArguments"/>.
    /// </summary>
    public abstract double[] Arguments(Method method, double step);
}

/// <summary>One that takes all its lanes through the same times.</summary>
internal abstract class FixedStepper : Stepper
{
    /// <summary>
    /// Whether its arguments hold values for the steps in hand, so that all batches had best take those together.
    /// </summary>
    public virtual bool SharesItsTime => false;

    /// <summary>Called once a lane has been given its start.</summary>
    public virtual void Start(Batch batch, int lane) { }

    /// <summary>A power of two; null if its step resolves the growth of the deviation vectors.</summary>
    public virtual int? StepsPerRenormalisation(Method method) => null;

    /// <summary>
    /// The time at which it stopped a lane that left its radius or met an event, if it does so by itself.
    /// </summary>
    public virtual double? StoppedAt(Batch batch, int lane) => null;

    /// <summary>
    /// Takes the steps after the first <paramref name="done"/>. How they are split between calls changes no bit.
    /// </summary>
    public abstract void Advance(Batch batch, double[] arguments, long done, int steps);
}
