using System.ComponentModel.DataAnnotations;
using Fnvi.Core.Studies.Grid;

namespace Fnvi.Core.Studies.Sweep;

/// <summary>A grid, run once for each value of one variable.</summary>
internal sealed record SweepRequest
{
    /// <summary>The grid. Bounds that it leaves out are found anew for each value.</summary>
    [Required]
    public GridRequest? Grid { get; init; }

    /// <summary>What changes from grid to grid.</summary>
    [Required]
    public VaryRequest? Vary { get; init; }

    /// <summary>The degree of the polynomial fitted to the chaotic fraction, from 0 to 10. Default 1.</summary>
    public int? FitDegree { get; init; }

    /// <summary>Free text to find the job by. Default: the grid's label.</summary>
    public string? Label { get; init; }
}

/// <summary>A variable and up to 256 values: either listed, or evenly spaced from min to max, both included.</summary>
internal sealed record VaryRequest
{
    /// <summary>energy, a start value such as z, a parameter, rotation or startTime.</summary>
    [Required]
    public string? Variable { get; init; }

    /// <summary>The values.</summary>
    public double[]? Values { get; init; }

    /// <summary>The first value.</summary>
    public double? Min { get; init; }

    /// <summary>The last value.</summary>
    public double? Max { get; init; }

    /// <summary>The number of values.</summary>
    public int? Count { get; init; }
}
