using System.ComponentModel.DataAnnotations;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>Cuts a range into equal cells, and starts an orbit at the centre of each.</summary>
internal sealed record AxisRequest
{
    /// <summary>A coordinate, a momentum, a velocity, energy, startTime or a parameter.</summary>
    [Required]
    public string? Variable { get; init; }

    /// <summary>
    /// The lower edge, as a number or a formula such as -pi/8. Default: that of the allowed region around start.
    /// </summary>
    public Quantity? Min { get; init; }

    /// <summary>The upper edge. Default: that of the allowed region around start.</summary>
    public Quantity? Max { get; init; }

    /// <summary>The number of cells. Required, except with sample.</summary>
    public int? Count { get; init; }

    /// <summary>Its bounds, once they are known.</summary>
    public Interval Range() => new(Min!.Value, Max!.Value);
}
