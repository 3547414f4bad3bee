using Fnvi.Core.Events;
using Fnvi.Core.Studies.Equilibria;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>A periodic orbit, and what was found of its family.</summary>
internal sealed record PeriodicOrbitResult : JobResult
{
    /// <summary>Its whole state on the section; or on a plane of its own, if only its manifolds cross that.</summary>
    public Dictionary<string, double> Start { get; init; } = [];

    /// <summary>Its least period.</summary>
    public double Period { get; init; }

    /// <summary>How often it crosses the section, the way that it starts, in that time.</summary>
    public int Crossings { get; init; }

    /// <summary>H; null for a map or a driven flow.</summary>
    public double? Energy { get; init; }

    /// <summary>
    /// The largest difference between start and the state after one period; null if it was lost on the way.
    /// </summary>
    public double? Residual { get; init; }

    /// <summary>
    /// The eigenvalues of the monodromy matrix as [re, im], largest first. Where H is conserved two are 1.
    /// </summary>
    public double[][] Multipliers { get; init; } = [];

    /// <summary>
    /// An estimate of the relative error of the largest multiplier, from a second integration with other steps. Null if
    /// that was lost, or in a result from before engine 1.2.
    /// </summary>
    public double? MultiplierError { get; init; }

    /// <summary>(|λ| + 1/|λ|)/2 of the largest multiplier; 1 for every stable orbit.</summary>
    public double StabilityIndex { get; init; }

    /// <summary>Whether no multiplier lies outside the unit circle.</summary>
    public bool Stable { get; init; }

    /// <summary>That at which its family is born; null if it came from a start.</summary>
    public Equilibrium? Equilibrium { get; init; }

    /// <summary>How many orbits family.csv has; null without a family.</summary>
    public int? Members { get; init; }

    /// <summary>Those of the family, in the order met; null without one.</summary>
    public Bifurcation[]? Bifurcations { get; init; }

    /// <summary>For how long its manifolds were followed; null without them.</summary>
    public double? ManifoldTime { get; init; }

    /// <summary>How many points manifolds.csv has; null without it.</summary>
    public int? ManifoldPoints { get; init; }

    /// <summary>The orbit of manifolds.to; null without one.</summary>
    public PeriodicOrbitResult? To { get; init; }

    /// <summary>
    /// The homoclinic points on the section, crossed either way; with manifolds.to, the heteroclinic ones that lead to
    /// that orbit. They come orbit by orbit, the shortest first. Null without manifolds.
    /// </summary>
    public Connection[]? Connections { get; init; }
}

/// <summary>A point of the section that lies on both manifolds.</summary>
/// <param name="State">Its coordinates and momenta.</param>
/// <param name="Orbit">The number of its connecting orbit, from 1, which the other points of that share.</param>
/// <param name="Direction">The way in which it crosses the section; null for a map or a driven flow.</param>
/// <param name="UnstableTime">The time since its orbit left, by the measure of manifolds.time.</param>
/// <param name="StableTime">The time until it arrives.</param>
/// <param name="Sides">Those of the unstable and of the stable manifold that it lies on, each ±1.</param>
internal sealed record Connection(
    Dictionary<string, double> State,
    int Orbit,
    Direction? Direction,
    double UnstableTime,
    double StableTime,
    int[] Sides
);

/// <summary>A point of a family at which its stability changes.</summary>
/// <param name="Value">That of the family's variable.</param>
/// <param name="Kind">What happens there.</param>
/// <param name="Start">The orbit's state on the section.</param>
/// <param name="Period">Its period.</param>
internal sealed record Bifurcation(double Value, BifurcationKind Kind, Dictionary<string, double> Start, double Period);
