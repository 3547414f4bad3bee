using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>
/// A request's events. Each comparison in their conditions is a kink, so a condition can come to hold only as one is
/// crossed, and is then judged by the sides that the lane is on.
/// </summary>
internal sealed class StopCondition(TaylorStepper stepper)
{
    private readonly ScalarFunction firstEvent = stepper.Point.Of([stepper.Equations.FirstEvent]);

    /// <summary>Null unless a condition holds in the lane.</summary>
    public Ending? Check(Batch batch, int lane) =>
        Monitors.EventIndex(firstEvent.Evaluate(stepper.Point.Read(batch, lane))) is { } met
            ? new(Termination.Stopped, met)
            : null;

    /// <summary>The event that crosses a kink, and then ends the orbit if a condition holds.</summary>
    public Event At(Event kink) => new Stop(this, kink);

    private sealed class Stop(StopCondition condition, Event kink) : Event(kink.Surface)
    {
        public override Ending? Act(Batch batch, Crossing crossing)
        {
            Ending? failure = kink.Act(batch, crossing);
            return condition.Check(batch, crossing.Lane) ?? failure;
        }
    }
}
