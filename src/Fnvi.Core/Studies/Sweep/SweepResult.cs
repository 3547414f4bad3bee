using System.Text.Json.Serialization;
using Fnvi.Core.Studies.Grid;

namespace Fnvi.Core.Studies.Sweep;

/// <summary>The summary of a sweep.</summary>
/// <param name="Variable">What was varied.</param>
/// <param name="Points">One for each value, in the order given.</param>
/// <param name="Fit">
/// The least-squares polynomial through the chaotic fractions; null if too few values have one.
/// </param>
/// <param name="Warnings">Reasons to doubt the result, the grids' among them.</param>
internal sealed record SweepResult(string Variable, SweepPoint[] Points, PolynomialFit? Fit, string[] Warnings)
{
    /// <summary>Those of its grids; null if the system has none.</summary>
    public Dictionary<string, string>? Units =>
        Points.Select(point => point.Units).FirstOrDefault(units => units is not null);
}

/// <summary>One value of a sweep, with its grid's result.</summary>
internal sealed record SweepPoint : GridResult
{
    public SweepPoint() { }

    public SweepPoint(GridResult grid)
        : base(grid) { }

    /// <summary>The value of the variable.</summary>
    [JsonPropertyOrder(-2)]
    public double Value { get; init; }

    /// <summary>The grid's own job, which has its files; null where no start is allowed.</summary>
    [JsonPropertyOrder(-1)]
    public Guid? JobId { get; init; }
}

/// <summary>A polynomial in the swept variable.</summary>
/// <param name="Coefficients">Lowest order first.</param>
/// <param name="RmsResidual">The root mean square distance of the points from it.</param>
internal sealed record PolynomialFit(double[] Coefficients, double RmsResidual);
