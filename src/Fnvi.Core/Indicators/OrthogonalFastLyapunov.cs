using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>
/// After M. Fouchard, E. Lega, Ch. Froeschlé and Cl. Froeschlé (2002), Celest. Mech. Dyn. Astron. 83, 205; the
/// definition is ours. It is the running maximum of log₁₀ of the part of w that lies across the flow. That is bounded
/// on a stable periodic orbit, grows as t on a torus, and exponentially in chaos.
/// </summary>
internal static class OrthogonalFastLyapunov
{
    // Above log₁₀ t.
    private const double Threshold = 4;

    private static readonly Accumulator Greatest = new("ofli", 1, Add, (numbers, _, _) =>
        numbers[0] = double.NegativeInfinity
    );

    public static Indicator Ofli { get; } =
        new("ofli", "OFLI", reading => reading[Greatest, 0] / Elementary.Ln10)
        {
            DefaultTime = 1e4,
            NeedsAFlow = true,
            Vectors = 1,
            Accumulators = [Greatest],
            Criterion = (settings, time) =>
                new(Threshold + ((Lyapunov.LogTime(settings, time) + Lyapunov.LogOfUnits(settings)) / Elementary.Ln10)),
            Divergence = Lyapunov.Growth,
            Plot = new() { LogTime = true },
        };

    private static void Add(StepSample sample)
    {
        var (w, flow) = (sample.Deviation, sample.Flow);
        Value speedSquared = Value.SumOfSquares(flow);
        Value along = speedSquared
            .Above(0)
            .Then(
                w.Zip(flow).Aggregate((Value?)null, (sum, pair) => Value.Fma(pair.First, pair.Second, sum))!
                    / speedSquared,
                speedSquared
            );
        Value across = Value.SumOfSquares(w.Zip(flow, (entry, rate) => Value.Fma(-along, rate, entry)));
        sample[Greatest, 0] = sample[Greatest, 0].Max(sample.LogGrowthOf(across));
    }
}
