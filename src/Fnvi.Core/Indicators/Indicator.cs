using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Indicators;

/// <summary>What a request sets for the indicators.</summary>
/// <param name="Window">The times over which a windowed indicator is taken.</param>
/// <param name="Adjustable">The thresholds of the indicator that takes them from the request.</param>
internal sealed record IndicatorSettings(Interval Window, Criterion Adjustable)
{
    public Scales Scales { get; init; } = new();

    /// <summary>Whether an orbit's indicators end once it is shown to be regular.</summary>
    public bool StopRegular { get; init; }

    /// <summary>With adaptive steps, an orbit also ends once it has run so many of its own periods.</summary>
    public double? MostPeriods { get; init; }

    public FrequencyBasis FrequencyBasis { get; init; }
    public long Seed { get; init; }

    /// <summary>Whether the job is a single orbit, for which dense samples cost nothing.</summary>
    public bool IsAlone { get; init; }

    /// <summary>The longest window of the weighted averages, on a span of some length.</summary>
    public double LongestAverage(double length) =>
        StopRegular ? RegularityEvidence.LongestWindow(this, length) : length;
}

/// <summary>
/// One number computed along an orbit, and one column of the results. A method with several outputs is a family of
/// them. Requests, storage, tables and pictures know of an indicator only what it declares here.
/// </summary>
/// <param name="Name">Its name in requests and files.</param>
/// <param name="Label">Its name in pictures.</param>
/// <param name="Read">Its value at a time; NaN where it is undefined.</param>
internal sealed record Indicator(string Name, string Label, Func<Reading, double> Read)
{
    /// <summary>The name that brings this indicator along with others.</summary>
    public string Family { get; init; } = Name;

    /// <summary>The indicator that classifies in its place when it has no criterion, or its family is named.</summary>
    public string DecidedBy { get; init; } = Name;

    /// <summary>Whether a request that classifies by it means <see cref="DecidedBy"/>, and is not mistaken.</summary>
    public bool StandsForItsDecider { get; init; }

    /// <summary>How long it needs for a verdict; 0 where that is the end of the window.</summary>
    public double DefaultTime { get; init; }

    /// <summary>Whether it is taken over the request's window, and not at the end of the run.</summary>
    public bool IsWindowed { get; init; }

    /// <summary>Whether it reads the <see cref="WeightedAverages"/>.</summary>
    public bool IsAveraged { get; init; }

    /// <summary>Whether it errs often enough for a grid that it classifies to be audited by default.</summary>
    public bool IsAudited { get; init; }

    /// <summary>How many deviation vectors it needs. Indicators asked for together share them.</summary>
    public int Vectors { get; init; }

    /// <summary>The first coordinate of a second orbit to run beside the first, from that of the first.</summary>
    public Func<double, Scales, double>? Shadow { get; init; }

    public IReadOnlyList<Accumulator> Accumulators { get; init; } = [];

    /// <summary>How many samples in an orbital period it needs, if it is a quadrature.</summary>
    public double? SamplesPerPeriod { get; init; }

    /// <summary>How its value at an elapsed time becomes a class.</summary>
    public Func<IndicatorSettings, double, Criterion>? Criterion { get; init; }

    /// <summary>
    /// The built-in systems that its threshold was set on, if no theory carries that over to others. It is the default
    /// there. Such a threshold can be given or fitted.
    /// </summary>
    public IReadOnlyList<string>? CalibratedOn { get; init; }

    /// <summary>What must diverge exponentially before it calls an orbit chaotic.</summary>
    public Divergence? Divergence { get; init; }

    /// <summary>Whether it needs a flow: its direction, its crossings of a plane, or its calibration.</summary>
    public bool NeedsAFlow { get; init; }

    /// <summary>Whether a grid's cell may end once it has shown chaos, if that holds for all its indicators.</summary>
    public bool StopsOnChaos { get; init; }

    /// <summary>
    /// For a single orbit that is not chaotic by this indicator: the time at which it stops looking so.
    /// </summary>
    public Indicator? Departure { get; init; }

    /// <summary>
    /// The analysis that it is an output of, if it is not read from the kernel; and the index of that output.
    /// </summary>
    public Analysis? Analysis { get; init; }
    public int Output { get; init; }

    /// <summary>
    /// If it is made of the descriptor that the engine sums forward and backward in time: its value from those two.
    /// </summary>
    public Func<double, double, double>? OfHalves { get; init; }

    /// <summary>Whether it has a value at every time of an orbit, and not only once that has ended.</summary>
    public bool HasHistory => Analysis is null && OfHalves is null;

    /// <summary>
    /// Whether its columns stand after all others in a table, where they move none that readers count on.
    /// </summary>
    public bool ComesLast { get; init; }

    public PlotHints Plot { get; init; } = new();

    /// <summary>What an axis or a colour bar with its values is called.</summary>
    public string ValueLabel => Plot.IsLogarithm ? $"log₁₀ {Label}" : Label;

    public bool IsEmpirical => CalibratedOn is not null;
}
