using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>Where a lane crosses a surface within its step, and the sides that it goes from and to.</summary>
/// <param name="Lane">The lane.</param>
/// <param name="Place">The place within the step.</param>
/// <param name="From">±1; or 0 if the orbit lay within the surface, as it may at its start.</param>
/// <param name="To">±1.</param>
internal readonly record struct Crossing(int Lane, double Place, double From, double To);

/// <summary>
/// A surface, and an action for the orbits that cross it. An action may <em>record</em> the state, as a
/// <c>Section</c> does; <em>end</em> the orbit, as an <c>Escape</c> or a request's <c>StopCondition</c> does; or make
/// it <em>jump</em>, as a <c>Kink</c> does to its equations, and a <c>Bounce</c> to its momenta.
/// </summary>
internal abstract class Event(Surface surface)
{
    public Surface Surface => surface;

    /// <summary>
    /// Whether a step ends on the surface, for the action to find the lane there. If not, it acts before the step is
    /// taken, at every crossing within it.
    /// </summary>
    public virtual bool EndsTheStep => true;

    public virtual bool Concerns(int lane) => true;

    /// <summary>Called once the steps of a batch have been tried, and before any action at their ends.</summary>
    public virtual void AfterSteps(Batch batch) { }

    /// <summary>Null if the orbit goes on.</summary>
    public abstract Ending? Act(Batch batch, Crossing crossing);
}
