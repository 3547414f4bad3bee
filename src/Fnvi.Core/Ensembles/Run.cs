using Fnvi.Core.Dynamics;
using Fnvi.Core.Indicators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>Called often during a computation with the share that is done. It may block, or throw to cancel.</summary>
internal delegate void ProgressCallback(double share);

/// <summary>What is asked of every orbit in an ensemble.</summary>
/// <param name="System">The system.</param>
/// <param name="Time">How long to integrate; negative is backwards.</param>
internal sealed record Run(Hamiltonian System, double Time)
{
    // An orbit that a drive takes this far, in any units, is about to overflow.
    private const double Boundless = 1e100;

    // An unbound orbit this many times as far out as the starts and the typical swings is on its way.
    private const double WellOut = 4;

    public IReadOnlyList<Indicator> Indicators { get; init; } = [];

    public IndicatorSettings Settings { get; init; } = new(Math.Abs(Time), new(0, 0), new(0));

    public Monitors Monitors { get; init; } = Monitors.None;
    public DeviationVectors DeviationVectors { get; init; }

    public long Seed { get; init; }

    public double EscapeRadius { get; init; } = double.PositiveInfinity;

    /// <summary>Whether the radius is only the service's guess at where orbits have left for good.</summary>
    public bool RadiusIsGuessed { get; init; }

    /// <summary>What is known to bind orbits within the escape radius.</summary>
    public Confinement? Confinement { get; init; }

    /// <summary>The relative energy error that adaptive steps aim to keep.</summary>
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

    /// <summary>Where a long computation keeps its checkpoints.</summary>
    public Journal? Journal { get; init; }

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
    public IndicatorLayout NewLayout(bool shadowBeside = true) =>
        new(System, Monitors, Indicators, Settings.StopRegular, shadowBeside);

    public bool Confines(double[] point) =>
        (RadiusIsGuessed ? System.Periodic : System.Angles).Count == System.Degrees
        || Confinement?.Confines(System, point) == true;

    /// <summary>
    /// Whether nothing that the rest of an orbit holds is of any interest, once its verdict is known.
    /// </summary>
    public bool MayStopEarly(double[] point) => Monitors.IsEmpty && Confines(point);

    /// <summary>
    /// For an orbit at the escape radius: null if it has escaped, or else the wider radius to go on within.
    /// </summary>
    public double? WiderRadius(double[] point)
    {
        double twice = 2 * Math.Sqrt(System.RadiusSquared(point));
        if (!RadiusIsGuessed || twice > Boundless)
        {
            return null;
        }

        // A periodic coordinate may wind on for ever.
        int[] lengths = [.. System.Lengths.Except(System.Periodic)];
        double[] q = [.. lengths.Select(i => point[i])];
        if (lengths.Length < System.Lengths.Count && q.Sum(x => x * x) < EscapeRadius * EscapeRadius)
        {
            return twice;
        }

        // Far out, a rotating frame hardly changes the energy of an inertial one, and that is what binds the orbit. A
        // driven potential is taken as it is now.
        var landscape = new Landscape(System, point, rotating: false, lengths);
        double energy = System.IsNatural
            ? landscape.Height(q) + (System.Local.TwiceKinetic(point) / 2)
            : System.EnergyWithoutOffset(point);
        return landscape.Closure(q, energy) is { } closure ? Math.Max(twice, 2 * closure) : null;
    }

    /// <summary>
    /// Whether an orbit that has not reached a guessed radius ends far out, with nothing to hold it back.
    /// </summary>
    public bool IsLeaving(double[] start, double[] end)
    {
        if (
            !RadiusIsGuessed
            || !(System.RadiusSquared(end) > WellOut * WellOut * Scales.Reach * Scales.Reach)
            || Scales.Reach == 0
        )
        {
            return false;
        }
        double[] point = [.. end, .. start.AsSpan(end.Length)];
        if (System.Clock is { } t)
        {
            point[t] = Time;
        }
        return WiderRadius(point) is null;
    }
}
