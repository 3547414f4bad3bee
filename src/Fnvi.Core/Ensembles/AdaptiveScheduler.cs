using Fnvi.Core.Integrators.Taylor;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Takes an attempt's legs through Taylor's method. A <see cref="CloseEncounter"/> needs the precise kernel, but only
/// for a few dozen steps. So an orbit changes between two <see cref="AdaptiveGroup"/>s, and waits in a queue until
/// there are enough like it to fill the lanes. When it changes depends on that orbit alone.
/// </summary>
internal sealed class AdaptiveScheduler(Attempt attempt)
{
    private const int RoundsPerReport = 16;

    private readonly AdaptiveKernel kernel = AdaptiveKernel.For(attempt.Run, attempt.Method, attempt.Legs.Count);
    private readonly Queue<int> fresh = new(attempt.Open(begun: false));
    private readonly Queue<int> entering = [];
    private readonly Queue<int> leaving = [];

    // The shares of their legs that the queued orbits have before them.
    private double queued;

    public void Integrate(ProgressCallback progress)
    {
        Array.ForEach(attempt.Open(begun: true), Enqueue);
        using var usual = new AdaptiveGroup(attempt, kernel, Enqueue);
        AdaptiveGroup? deep = null;
        IEnumerable<Lane> UnderWay() => usual.Occupied.Concat(deep?.Occupied ?? []);
        try
        {
            for (
                long round = 0;
                fresh.Count + entering.Count + leaving.Count > 0 || !usual.IsEmpty || deep?.IsEmpty == false;
                round++
            )
            {
                while (fresh.Count > 0 && usual.HasRoom)
                {
                    usual.Begin(fresh.Dequeue());
                }

                Refill(usual, leaving);
                if (entering.Count > 0)
                {
                    Refill(
                        deep ??= new(attempt, AdaptiveKernel.For(attempt.Run, Precision.Leading, orbits: 1), Enqueue),
                        entering
                    );
                }

                (deep is not null && (!deep.HasRoom || usual.IsEmpty) ? deep : usual).Round();
                if (round % RoundsPerReport == 0)
                {
                    attempt.OfferCheckpoint(UnderWay);
                    progress(
                        1
                            - (
                                (fresh.Count + queued + UnderWay().Sum(lane => ShareLeft(slot => lane[slot])))
                                / attempt.Legs.Count
                            )
                    );
                }
            }
        }
        finally
        {
            deep?.Dispose();
        }
    }

    // The two kernels have their lasting slots in the same places.
    private double ShareLeft(Func<int, double> slot) =>
        slot(kernel.Stepper.Slots.Until) is > 0 and var until ? 1 - (slot(kernel.Stepper.Slots.Time) / until) : 0;

    private void Enqueue(int leg)
    {
        double[] parked = attempt.Parked[leg]!;
        (CloseEncounter.Holds(kernel, parked) ? entering : leaving).Enqueue(leg);
        queued += ShareLeft(slot => parked[slot]);
    }

    private void Refill(AdaptiveGroup group, Queue<int> queue)
    {
        while (queue.Count > 0 && group.HasRoom)
        {
            int leg = queue.Dequeue();
            queued -= ShareLeft(slot => attempt.Parked[leg]![slot]);
            group.Resume(leg);
        }
    }
}
