using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>What a lane keeps beside its orbit, whichever method advances it.</summary>
internal sealed class CommonSlots(SlotAllocator slots)
{
    /// <summary>The request's own section, and one for an analysis.</summary>
    public const int MostSections = 2;

    /// <summary>The number of the lane's orbit, counted from 1; 0 while the lane is empty.</summary>
    public int Occupant { get; } = slots.Take();

    /// <summary>−H₀, without the constant term of H.</summary>
    public int MinusEnergy { get; } = slots.Take();

    /// <summary>What the reported error is relative to.</summary>
    public int EnergyScale { get; } = slots.Take();

    /// <summary>The largest |H − H₀| so far, or NaN if it ever was.</summary>
    public int MaxError { get; } = slots.Take();

    /// <summary>The largest |H − H₀| that the orbit may have.</summary>
    public int AllowedError { get; } = slots.Take();

    /// <summary>
    /// The factor by which a drive has raised that, and the inverse of the energy that it began from.
    /// </summary>
    public int Growth { get; } = slots.Take(2);

    /// <summary>1 once a step was too long for a feature of the potential, or for the deviation vectors.</summary>
    public int Unresolved { get; } = slots.Take();

    /// <summary>1 once the method has given up on the orbit.</summary>
    public int Stalled { get; } = slots.Take();

    /// <summary>The square of the orbit's escape radius.</summary>
    public int RadiusSquared { get; } = slots.Take();

    /// <summary>The Lagrangian descriptor so far, if that is asked for.</summary>
    public int Descriptor { get; } = slots.Take();

    /// <summary>What each section remembers from one step to the next.</summary>
    public int Sections { get; } = slots.Take(MostSections);
}
