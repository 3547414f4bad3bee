namespace Fnvi.Core.Ensembles;

/// <summary>
/// Takes an attempt's legs through a method with a fixed step, one <see cref="LockstepGroup"/> at a time.
/// </summary>
internal static class LockstepScheduler
{
    // A group stays in the second-level cache.
    private const int BytesPerGroup = 1 << 19;

    // Where most orbits stop early, it takes this many for the survivors to fill the lanes.
    private const int BytesPerThinningGroup = 8 << 20;

    public static void Integrate(Attempt attempt, Ladder ladder, ProgressCallback progress)
    {
        Run run = attempt.Run;
        var kernel = FixedKernel.For(run, attempt.Method, attempt.Legs.Count, attempt.Legs[0].Span.Length);
        int bytes = run.StopEarly || run.Settings.StopRegular ? BytesPerThinningGroup : BytesPerGroup;
        int size = Math.Max(1, bytes / (sizeof(double) * kernel.Lasting * kernel.Shape.Stride)) * kernel.Shape.Lanes;
        int[][] groups =
        [
            attempt.Open(begun: true),
            .. attempt
                .Open(begun: false)
                .GroupBy(leg => Shared(attempt.Legs[leg].Span))
                .SelectMany(alike => alike.Chunk(size)),
        ];
        int done = attempt.Legs.Count - groups.Sum(legs => legs.Length);
        foreach (int[] legs in groups.Where(legs => legs.Length > 0))
        {
            using var group = new LockstepGroup(attempt, kernel, legs, ladder);
            group.Integrate(share => progress((done + (share * legs.Length)) / attempt.Legs.Count));
            done += legs.Length;
        }

        // What the kernel takes as arguments, and not from its lanes: the sign of the step, t, and the averages'
        // weights.
        (int, double, double) Shared(Span span) =>
            (
                span.Direction,
                kernel.Stepper.SharesItsTime ? span.Start : 0,
                kernel.Layout.Averages is null ? 0 : run.Settings.LongestAverage(span.Length)
            );
    }
}
