using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>What is asked of every orbit in an ensemble.</summary>
internal sealed record Run(DynamicalSystem System)
{
    public IReadOnlyList<Indicator> Indicators { get; init; } = [];
    public IndicatorSettings Settings { get; init; } = new(new(0, 0), new(0));
    public Monitors Monitors { get; init; } = Monitors.None;
    public IReadOnlyList<Recorder> Recorders { get; init; } = [];
    public EscapeRule Escape { get; init; } = new(System);
    public DeviationVectors DeviationVectors { get; init; }

    /// <summary>The relative energy error that an orbit may have.</summary>
    public double Tolerance { get; init; } = 1e-10;

    /// <summary>Whether an orbit that misses the tolerance, or leaps over a feature, is given up.</summary>
    public bool Enforced { get; init; } = true;

    /// <summary>
    /// Whether the deviation vectors are left as they grow. Gram–Schmidt would cost a Jacobian its small entries
    /// wherever coordinates and momenta differ much in size.
    /// </summary>
    public bool KeepsRawVectors { get; init; }

    /// <summary>Whether a fixed step must resolve deviation vectors even if none are integrated.</summary>
    public bool ResolvesVectors { get; init; }

    /// <summary>Whether chaos, once shown, is all that is asked of an orbit that cannot escape.</summary>
    public bool ChaosIsFinal { get; init; }

    /// <summary>Whether an orbit's indicators then end.</summary>
    public bool StopEarly { get; init; }

    /// <summary>Overrides the choice of vector width and count, which changes no result.</summary>
    public VectorShape? Shape { get; init; }

    public Scales Scales => Settings.Scales;

    /// <summary>The same orbits, step for step, without indicators.</summary>
    public Run Bare() =>
        this with
        {
            Indicators = [],
            ResolvesVectors = ResolvesVectors || Indicators.Any(indicator => indicator.Vectors > 0),
            ChaosIsFinal = false,
            StopEarly = false,
            Settings = Settings with { StopRegular = false },
        };

    /// <summary>New slots for its indicators, for one kernel to add its own to.</summary>
    public IndicatorLayout NewLayout(bool shadowBeside) =>
        new(System, Monitors, Indicators, Settings.StopRegular, shadowBeside);

    /// <summary>How an orbit that is at a point ends there; null if it goes on.</summary>
    public Ending? EndingAt(double[] point) =>
        Monitors.EventAt(point) is { } met ? new Ending(Termination.Stopped, met)
        : Escape.IsBeyond(point) ? Termination.Escaped
        : null;
}
