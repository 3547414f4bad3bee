using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The Fast Norm Vector Indicator (E. E. Zotos 2012, Nonlinear Dynamics): FNVI(t) = (1/t) Σ |‖X(tᵢ)‖ − ‖X(0)‖| / ‖X(0)‖
/// over tᵢ = t*, 2t*, … t, where X is the phase-space vector. It settles on a regular orbit and wanders on a chaotic
/// one; dFNVI is its range over a window. t* belongs to the definition, so a sample taken every step h counts h/t*
/// times.
/// </summary>
internal static class FastNormVector
{
    public const double TStar = 0.01;

    private const int StartNorm = 0,
        Integral = 1,
        Lowest = 2,
        Highest = 3;
    private const int Plateau = 0,
        Tolerance = 1,
        Departure = 2;

    private static readonly Accumulator Sum = new("fnvi", 4, Add, Begin) { SamplesWithinSteps = true };

    private static readonly Accumulator Watch = new("sticky", 3, WatchPlateau, (numbers, state, settings) =>
        (numbers[Tolerance], numbers[Departure]) = (
            2 * (settings.Adjustable.StickyThreshold ?? settings.Adjustable.Threshold) * Vectors.Norm(state) * TStar,
            double.PositiveInfinity
        )
    )
    {
        SamplesWithinSteps = true,
    };

    /// <summary>
    /// The first time past the window at which FNVI is further than twice the sticky threshold from its value at the
    /// window's end.
    /// </summary>
    private static Indicator StickyUntil { get; } =
        new("stickyUntil", "sticky until", reading => reading[Watch, Departure]) { Accumulators = [Sum, Watch] };

    public static Indicator Fnvi { get; } =
        new("fnvi", "FNVI", reading => Scaled(reading, reading[Sum, Integral] / reading.Time))
        {
            Family = "dfnvi",
            NeedsAFlow = true,
            DecidedBy = "dfnvi",
            StandsForItsDecider = true,
            Accumulators = [Sum],
            Plot = new() { OwnPanel = true, IsRunningMean = true },
        };

    public static Indicator Dfnvi { get; } =
        new("dfnvi", "dFNVI", reading => Scaled(reading, reading[Sum, Highest] - reading[Sum, Lowest]))
        {
            Accumulators = [Sum],
            IsWindowed = true,
            NeedsAFlow = true,
            IsAudited = true,
            SamplesPerPeriod = 50,
            Criterion = (settings, _) => settings.Adjustable,
            CalibratedOn = ["oscillators-2d", "oscillators-3d"],
            Departure = StickyUntil,
            Plot = new() { LogScale = true, OwnPanel = true },
        };

    private static void Begin(Span<double> numbers, ReadOnlySpan<double> state, IndicatorSettings settings)
    {
        numbers[StartNorm] = Vectors.Norm(state);
        (numbers[Lowest], numbers[Highest]) = (double.PositiveInfinity, double.NegativeInfinity);
    }

    private static void Add(StepSample sample)
    {
        sample[Sum, Integral] = Value.Fma(
            sample.Step,
            (sample.Norm - sample[Sum, StartNorm]).Abs(),
            sample[Sum, Integral]
        );
        sample[Sum, Lowest] = sample[Sum, Lowest].Min(Mean(sample) + sample.OutsideWindow);
        sample[Sum, Highest] = sample[Sum, Highest].Max(Mean(sample) - sample.OutsideWindow);
    }

    private static void WatchPlateau(StepSample sample)
    {
        Value plateau = sample[Watch, Plateau] = sample.PastWindow.Then(sample[Watch, Plateau], Mean(sample));
        Value departed = sample[Watch, Tolerance].Below((Mean(sample) - plateau).Abs());
        sample[Watch, Departure] = departed.Then(sample[Watch, Departure].Min(sample.Time), sample[Watch, Departure]);
    }

    private static Value Mean(StepSample sample) => sample[Sum, Integral] * (1 / sample.Time);

    // Not finite, and so undefined, where ‖X(0)‖ = 0 or the window has no sample yet.
    private static double Scaled(Reading reading, double mean) => mean / (reading[Sum, StartNorm] * TStar);
}
