using System.ComponentModel.DataAnnotations;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>Which periodic orbit is meant: one near a start, or the one born at an equilibrium.</summary>
internal record GuessRequest
{
    /// <summary>A guess at a point of the orbit, given as for an orbit.</summary>
    public Dictionary<string, Quantity>? Start { get; init; }

    /// <summary>The momentum that is solved for in the guess, as for an orbit.</summary>
    public string? SolveFor { get; init; }

    /// <summary>In place of solveFor: the direction of the guess's velocity.</summary>
    public Dictionary<string, Quantity>? Direction { get; init; }

    /// <summary>
    /// How many returns to the section close it, from 1 to 1,000: for a driven H periods of the drive, and for a map
    /// iterations. With neither this nor period, the nearest of the first twelve returns is tried; for a driven H or a
    /// map, the nearest orbit with up to twelve.
    /// </summary>
    public int? Crossings { get; init; }

    /// <summary>
    /// In place of crossings: a guess at the period. For a driven H a whole number counts periods of the drive, and any
    /// other is a time, as is every one in a system with units.
    /// </summary>
    public double? Period { get; init; }

    /// <summary>
    /// In place of start: a guess at an equilibrium, as in {"x": 0.9}. The answer is the member at energy of the family
    /// that is born at the nearest one.
    /// </summary>
    public Dictionary<string, Quantity>? Equilibrium { get; init; }

    /// <summary>
    /// Which of its families: a number from 1, or the coordinate that it moves most. Those in the first two coordinates
    /// come first, and among them the faster. Default: the first that sets off toward the energy.
    /// </summary>
    public Quantity? Mode { get; init; }
}

/// <summary>A periodic orbit, and perhaps its family or its manifolds.</summary>
internal sealed record PeriodicOrbitRequest : GuessRequest
{
    /// <summary>A map, or a Hamiltonian that does not depend on the time or is periodic in it.</summary>
    [Required]
    public SystemRequest? System { get; init; }

    /// <summary>Where the Sun is, for a guess on the sky.</summary>
    public Sun? Sun { get; init; }

    /// <summary>The value of H, which the answer keeps unless it is driven. Default: that of start.</summary>
    public Quantity? Energy { get; init; }

    /// <summary>For a driven H: the t of the guess. Default: the section's value, or 0.</summary>
    public Quantity? StartTime { get; init; }

    /// <summary>
    /// Where the answer starts, crossing it the way the guess does. Default: y = 0, or a plane through the equilibrium;
    /// for a driven H, startTime in each period.
    /// </summary>
    public SectionRequest? Section { get; init; }

    /// <summary>
    /// true takes start as a regular orbit, however far from closing, and finds the stable periodic orbit that it
    /// circles: the centre of its island.
    /// </summary>
    public bool? Centre { get; init; }

    /// <summary>
    /// The relative energy error that the steps aim at, which also sets their care for the multipliers. From 1e-14 to
    /// 0.1; default 1e-13.
    /// </summary>
    public double? EnergyTolerance { get; init; }

    /// <summary>Follows the orbit as the energy or a parameter changes.</summary>
    public FamilyRequest? Family { get; init; }

    /// <summary>Grows the stable and the unstable manifold of an unstable orbit, and finds where they meet.</summary>
    public ManifoldsRequest? Manifolds { get; init; }

    /// <summary>Free text to find the job by.</summary>
    public string? Label { get; init; }

    public PeriodicOrbitRequest With(GuessRequest guess) =>
        this with
        {
            Start = guess.Start,
            SolveFor = guess.SolveFor,
            Direction = guess.Direction,
            Crossings = guess.Crossings,
            Period = guess.Period,
            Equilibrium = guess.Equilibrium,
            Mode = guess.Mode,
        };
}

/// <summary>A family sets off toward a value, and goes on round folds.</summary>
internal sealed record FamilyRequest
{
    /// <summary>energy, or a parameter. Default: energy.</summary>
    public string? Variable { get; init; }

    /// <summary>The value at which it ends.</summary>
    [Required]
    public Quantity? To { get; init; }

    /// <summary>It also ends with so many orbits, from 2 to 10,000. Default 400.</summary>
    public int? MaxMembers { get; init; }
}

/// <summary>For two degrees of freedom, one driven one, or a map of the plane.</summary>
internal sealed record ManifoldsRequest
{
    /// <summary>
    /// For how long each is followed, from where it is a thousandth of the orbit's size away. Default: ten periods, or
    /// longer for a weak instability.
    /// </summary>
    public double? Time { get; init; }

    /// <summary>A second orbit at the same energy. Its stable manifold is then grown in place of this one's.</summary>
    public GuessRequest? To { get; init; }

    /// <summary>
    /// The most points that are computed of all cuts together, from 1,000 to 1,000,000. Default 100,000.
    /// </summary>
    public int? MaxPoints { get; init; }

    /// <summary>
    /// The most connecting orbits, from 0 to 2,000, shared among the four pairs of sides. Default 100.
    /// </summary>
    public int? MaxConnections { get; init; }

    /// <summary>
    /// A manifold ends at this |q|. Default: the system's own, or at least 100 times the orbit's reach.
    /// </summary>
    public double? EscapeRadius { get; init; }
}
