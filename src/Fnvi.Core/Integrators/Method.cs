using System.Text.Json.Serialization;
using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Integrators;

/// <summary>How the equations of motion are integrated.</summary>
internal enum Integrator
{
    /// <summary>A splitting scheme with a fixed step.</summary>
    [JsonStringEnumMemberName("symplectic")]
    Symplectic,

    /// <summary>Extrapolation with adaptive order and step.</summary>
    [JsonStringEnumMemberName("bulirsch-stoer")]
    BulirschStoer,

    /// <summary>Taylor series with adaptive steps, which follows close encounters and kinks.</summary>
    [JsonStringEnumMemberName("taylor")]
    Taylor,

    /// <summary>A map's own rule, and for maps alone.</summary>
    [JsonStringEnumMemberName("iteration")]
    Iteration,

    /// <summary>For bodies: a splitting with a fixed step, into Kepler orbits and their perturbations.</summary>
    [JsonStringEnumMemberName("wisdom-holman")]
    WisdomHolman,
}

/// <summary>One way to integrate an orbit.</summary>
/// <param name="Integrator">The scheme.</param>
/// <param name="Step">
/// The positive time between samples, which is also the symplectic step. For Taylor's method it only spaces the rows of
/// a series.
/// </param>
/// <param name="Compensated">
/// Whether rounding errors are carried along, for a tolerance near a double's last digit.
/// </param>
/// <param name="LocalTolerance">The error that Bulirsch–Stoer allows in a step, relative to the change over it.</param>
internal sealed record Method(Integrator Integrator, double Step, bool Compensated = false, double LocalTolerance = 0)
{
    /// <summary>
    /// A fixed step is chosen for pilot orbits to keep the tolerance by this factor, since a whole run meets worse
    /// moments.
    /// </summary>
    public const double PilotMargin = 2;

    /// <summary>About how long its steps are, from which its cost and its budget follow.</summary>
    public double MeanStep { get; init; } = Step;

    /// <summary>Whether each orbit has steps of its own.</summary>
    [JsonIgnore]
    public bool IsAdaptive => Integrator == Integrator.Taylor;

    /// <summary>
    /// The methods that need no step chosen for them, and that stop exactly at an event; the most careful last.
    /// </summary>
    /// <param name="step">A first guess at the step, which also spaces any samples.</param>
    public static Method[] Exact(double step) =>
        [new(Integrator.Taylor, step), new(Integrator.Taylor, step, Compensated: true)];

    /// <summary>
    /// A splitting scheme needs a separable H and no walls, and else gives way to Taylor's method. Bodies have their
    /// own.
    /// </summary>
    public static Integrator Suited(DynamicalSystem system, Integrator asked) =>
        asked != Integrator.Symplectic ? asked
        : system.Bodies is not null ? Integrator.WisdomHolman
        : system is Hamiltonian { IsSeparable: false } or { Wall: not null } ? Integrator.Taylor
        : asked;

    /// <summary>Plain rounding floors the energy error near 2e-13 by t = 1000, and it grows from there.</summary>
    public static Method Symplectic(double step, double tolerance) =>
        new(Integrator.Symplectic, step, Compensated: tolerance < 1e-11);

    /// <summary>The same method for orbits that are slower by a factor.</summary>
    public Method Slower(double factor) => this with { Step = factor * Step, MeanStep = factor * MeanStep };

    /// <summary>
    /// For the splitting scheme: 6, or 8 where a tight tolerance makes that cheaper. For Wisdom and Holman's: 2, 4 or 8
    /// in the terms that are linear in the perturbation, or 6 in all.
    /// </summary>
    public int Order { get; init; } = 6;

    /// <summary>
    /// Whether a slightly shorter step comes next, so that a doubtful orbit is best given up at once.
    /// </summary>
    public bool IsProvisional { get; init; }

    /// <summary>
    /// For the splitting scheme, if it takes the costly functions from polynomial pieces: the exponent of each
    /// one's argument.
    /// </summary>
    public int[]? PiecewiseScales { get; init; }

    public Derivatives DerivativesOf(Hamiltonian system) =>
        PiecewiseScales is { } scales ? Derivatives.Piecewise(system, scales) : system.Derivatives;

    /// <summary>For Wisdom and Holman's: the bodies besides the first, from the inside out.</summary>
    public int[]? Hierarchy { get; init; }

    /// <summary>For that: whether Kepler's equation gets the iterations that a very long step needs.</summary>
    public bool IsThorough { get; init; }

    /// <summary>For a map: about how many e-folds a deviation vector may grow or shrink by in an iteration.</summary>
    public double Stretch { get; init; }

    /// <summary>For Taylor's method: the longest step, if the request sets one.</summary>
    public double? LongestStep { get; init; }
}
