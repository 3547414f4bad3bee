namespace Fnvi.Core.Indicators;

/// <summary>How the literature draws an indicator.</summary>
internal sealed record PlotHints
{
    public bool LogScale { get; init; }

    /// <summary>Whether its value is the logarithm of what its label names.</summary>
    public bool IsLogarithm { get; init; }

    /// <summary>Whether it is drawn against the logarithm of time.</summary>
    public bool LogTime { get; init; }

    /// <summary>Whether 0 is a value too small to keep, drawn at the floor of a log scale and not as a gap.</summary>
    public bool Underflows { get; init; }

    /// <summary>Whether it has a panel to itself, because its family's members share no scale.</summary>
    public bool OwnPanel { get; init; }

    /// <summary>
    /// Whether it is a running mean that its decider reads over the window. The window is then marked, the wild first
    /// values set no limits, and a run far past the window is drawn against the logarithm of time.
    /// </summary>
    public bool IsRunningMean { get; init; }

    /// <summary>Whether it is a frequency, whose ratios to the others make a frequency map.</summary>
    public bool IsFrequency { get; init; }

    /// <summary>Whether its unit is that of 1/t.</summary>
    public bool IsRate { get; init; }

    /// <summary>Whether it is read from the ridges of its gradient over a map.</summary>
    public bool HasGradient { get; init; }

    /// <summary>The power of t with which it falls on a regular orbit; 0 for none.</summary>
    public int RegularPower { get; init; }
}
