using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>The equilibria that were found.</summary>
internal sealed record EquilibriaResult : JobResult
{
    /// <summary>Sorted by the first coordinate and, where that ties within rounding, by the next.</summary>
    public Equilibrium[] Equilibria { get; init; } = [];
}

/// <summary>A state that stays as it is.</summary>
/// <param name="State">Its coordinates and momenta.</param>
/// <param name="Energy">H there; null for a map.</param>
/// <param name="Eigenvalues">Those of the linearised motion as [re, im], largest real part first. A map's are its
/// multipliers.</param>
/// <param name="Stable">Whether none has a positive real part; for a map, whether none lies outside the unit
/// circle.</param>
/// <param name="Isolated">False if it stands for a whole line, ring or region of equilibria.</param>
internal sealed record Equilibrium(
    Dictionary<string, double> State,
    double? Energy,
    double[][] Eigenvalues,
    bool Stable,
    bool Isolated
)
{
    public static Equilibrium Of(RestEquations equations, Zero zero)
    {
        var motion = new Linearisation(zero, equations.System.IsDiscrete);
        return new(
            equations.System.Names.Zip(zero.State, (name, value) => (name, value + 0.0)).ToDictionary(),
            equations.System.Energy(equations.Point(zero.State)).OrNull(),
            [.. motion.Eigenvalues.Select(each => new[] { each.Real + 0.0, each.Imaginary + 0.0 })],
            motion.IsStable,
            zero.IsIsolated
        );
    }
}
