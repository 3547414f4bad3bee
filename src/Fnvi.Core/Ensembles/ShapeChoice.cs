using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Chooses how many vectors a kernel keeps in flight. The choice changes its speed, and no bit of any result.
/// </summary>
internal static class ShapeChoice
{
    // As long as it takes to compile a few kernels and throw them away; the choice is then kept for later work.
    private const double StepsWorthTuning = 2e7;

    // With fewer, a second vector would mostly wait for the last orbits of the first.
    private const int OrbitsPerAdaptiveLane = 16;

    /// <summary>For Taylor's method, whose series must stay in the first-level cache.</summary>
    public static VectorShape Adaptive(int orbits) =>
        new(VectorShape.WidestWidth, orbits >= OrbitsPerAdaptiveLane * VectorShape.WidestWidth ? 2 : 1);

    /// <summary>A shape by rule, or null where the work is large enough for <see cref="Fastest"/> to pay.</summary>
    public static VectorShape? Guess(PhaseLayout phase, Method method, int orbits, double steps)
    {
        int hotSlots = Splitting.HotSlots(phase, method.Compensated);
        VectorShape wide = VectorShape.Wide(hotSlots);

        // Adaptive lanes wait for the slowest among them, so they go in small batches.
        return orbits <= VectorShape.Narrow.Lanes ? VectorShape.Narrow
            : method.Integrator == Integrator.BulirschStoer || orbits <= 2 * wide.Width
                ? wide with
                {
                    Unroll = Math.Min(wide.Unroll, 2),
                }
            : orbits < 500 || orbits * steps < StepsWorthTuning || hotSlots > 24 ? wide
            : null;
    }

    /// <summary>
    /// Times a few shapes. The best depends on the formula's latency, the processor and how the JIT spills.
    /// </summary>
    public static T Fastest<T>(PhaseLayout phase, Method method, Func<VectorShape, T> compile, Func<T, double> time)
    {
        VectorShape wide = VectorShape.Wide(Splitting.HotSlots(phase, method.Compensated));
        T[] kernels =
        [
            .. new[]
            {
                wide.Unroll,
                Math.Max(1, wide.Unroll - 1),
                Math.Max(1, wide.Unroll - 2),
                (wide.Unroll + 1) / 2,
                Math.Min(6, 3 * wide.Unroll),
            }
                .Distinct()
                .Select(unroll => compile(wide with { Unroll = unroll })),
        ];
        double[] seconds = [.. kernels.Select(_ => double.PositiveInfinity)];

        // In turns, and by the least time, so that a busy moment cannot decide.
        for (int round = 0; round < 12; round++)
        {
            for (int i = 0; i < kernels.Length; i++)
            {
                seconds[i] = Math.Min(seconds[i], time(kernels[i]));
            }
        }

        return kernels[Array.IndexOf(seconds, seconds.Min())];
    }
}
