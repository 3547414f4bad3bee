using Fnvi.Core.Dynamics;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>A system, a method and a set of indicators, compiled together.</summary>
internal abstract class Kernel(IndicatorLayout layout, VectorShape shape)
{
    private const int CachedKernels = 192;

    private static readonly BoundedCache<(string System, string Indicators, object Variant), Kernel> Cache = new(
        CachedKernels
    );

    public IndicatorLayout Layout => layout;
    public VectorShape Shape => shape;
    public DynamicalSystem System => layout.Phase.System;
    public CommonSlots Common { get; } = layout.Phase.Common;

    public abstract Stepper Stepper { get; }

    /// <summary>How many of the first slots last from step to step. They are all that an orbit under way is.</summary>
    public abstract int Lasting { get; }

    public Batch NewBatch() => new(shape, layout.Phase.Slots.Count);

    /// <summary>Empties a lane, and gives it a leg's point and all that the method needs to go on from there.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="leg">The leg.</param>
    /// <param name="method">The method.</param>
    /// <param name="energy">H at the orbit's start, without its constant term.</param>
    public abstract void Load(Batch batch, int lane, Leg leg, Method method, double energy);

    /// <summary>What is known of the observables in a lane that has come so far.</summary>
    public abstract Observation[] Observations(Batch batch, int lane, double elapsed);

    public abstract Remarks RemarksOn(Batch batch, int lane);

    /// <param name="layout">Its indicators.</param>
    /// <param name="variant">All else that its code depends on.</param>
    /// <param name="compile">Makes it.</param>
    protected static T Cached<T>(IndicatorLayout layout, object variant, Func<T> compile)
        where T : Kernel => (T)Cache.Get((layout.Phase.System.Key, layout.Key, variant), compile);
}

/// <summary>One orbit's place in a batch.</summary>
internal readonly record struct Lane(Kernel Kernel, Batch Batch, int Index)
{
    /// <summary>The index of its leg; −1 while it is empty.</summary>
    public int Leg => (int)this[Kernel.Common.Occupant] - 1;

    public bool IsOccupied => Leg >= 0;

    public ref double this[int slot] => ref Batch[slot, Index];

    public static IEnumerable<Lane> Occupied(Kernel kernel, Batch batch) =>
        Enumerable.Range(0, batch.Lanes).Select(index => new Lane(kernel, batch, index)).Where(lane => lane.IsOccupied);

    public double[] Point() => Batch.Read(0, Kernel.System.Names.Count, Index);

    public double EnergyError() => this[Kernel.Common.MaxError] / this[Kernel.Common.EnergyScale];

    public void Vacate() => this[Kernel.Common.Occupant] = 0;
}
