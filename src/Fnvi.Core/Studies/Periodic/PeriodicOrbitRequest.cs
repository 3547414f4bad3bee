using System.ComponentModel.DataAnnotations;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>A periodic orbit from a guess at it, and perhaps its family.</summary>
internal sealed record PeriodicOrbitRequest
{
    /// <summary>The Hamiltonian, which must not depend on the time.</summary>
    [Required]
    public SystemRequest? System { get; init; }

    /// <summary>A guess at a point of the orbit, given as for an orbit.</summary>
    public Dictionary<string, Quantity>? Start { get; init; }

    /// <summary>Where the Sun is, for a guess on the sky.</summary>
    public Sun? Sun { get; init; }

    /// <summary>The value of H, which the answer keeps. Default: that of start.</summary>
    public Quantity? Energy { get; init; }

    /// <summary>The momentum that is solved for in the guess, as for an orbit.</summary>
    public string? SolveFor { get; init; }

    /// <summary>In place of solveFor: the direction of the guess's velocity.</summary>
    public Dictionary<string, Quantity>? Direction { get; init; }

    /// <summary>The plane on which the answer starts, crossing it the way the guess does. Default: y = 0.</summary>
    public SectionRequest? Section { get; init; }

    /// <summary>
    /// How many returns to the section close it, from 1 to 1,000. With neither this nor period, the nearest return is
    /// tried.
    /// </summary>
    public int? Crossings { get; init; }

    /// <summary>In place of crossings: a guess at the period.</summary>
    public double? Period { get; init; }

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

    /// <summary>Free text to find the job by.</summary>
    public string? Label { get; init; }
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
