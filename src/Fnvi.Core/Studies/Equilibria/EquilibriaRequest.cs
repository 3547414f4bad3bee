using System.ComponentModel.DataAnnotations;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>The equilibria of a flow, or the fixed points of a map.</summary>
internal sealed record EquilibriaRequest
{
    /// <summary>The Hamiltonian or the map, which must not depend on the time.</summary>
    [Required]
    public SystemRequest? System { get; init; }

    /// <summary>
    /// The range of some coordinates or momenta, as in {"x": [-2, 2]}. Default: everywhere, and one period of a
    /// variable in which the motion repeats.
    /// </summary>
    public Dictionary<string, Quantity[]>? Box { get; init; }

    /// <summary>Free text to find the job by.</summary>
    public string? Label { get; init; }
}
