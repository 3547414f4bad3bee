using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace Fnvi.Core.Dynamics;

/// <summary>What a body's orbital elements are about.</summary>
internal enum ElementKind
{
    /// <summary>The centre of mass of all the bodies before it, with G times their mass and its own.</summary>
    Jacobi,

    /// <summary>The first body, with G times the two masses.</summary>
    Heliocentric,
}

/// <summary>
/// A point mass, by its orbital elements or by its coordinates. Angles are in radians, and what is left out is 0.
/// </summary>
internal sealed record Body
{
    /// <summary>What ends the names of its variables, as b does in a_b, mass_b and x_b.</summary>
    [Required]
    public string? Name { get; init; }

    /// <summary>0 for a test particle.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Mass { get; init; }

    /// <summary>Bodies that come within the sum of their radii collide, which stops the orbit.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Radius { get; init; }

    /// <summary>The semi-major axis; negative for a hyperbola.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? A { get; init; }

    /// <summary>In place of a.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Period { get; init; }

    /// <summary>The eccentricity.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? E { get; init; }

    /// <summary>The inclination.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Inc { get; init; }

    /// <summary>The longitude of the ascending node.</summary>
    [JsonPropertyName("Omega")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Node { get; init; }

    /// <summary>The argument of the pericentre.</summary>
    [JsonPropertyName("omega")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Pericentre { get; init; }

    /// <summary>In place of omega: the longitude of the pericentre.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Pomega { get; init; }

    /// <summary>The mean anomaly.</summary>
    [JsonPropertyName("M")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? MeanAnomaly { get; init; }

    /// <summary>In place of M: the true anomaly.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? F { get; init; }

    /// <summary>In place of M: the mean longitude.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? L { get; init; }

    /// <summary>
    /// In place of elements: its position in any inertial frame. The whole system is then moved to its centre of mass.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? X { get; init; }

    /// <summary>Its second coordinate.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Y { get; init; }

    /// <summary>Its third coordinate.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Z { get; init; }

    /// <summary>Its velocity in that frame.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Vx { get; init; }

    /// <summary>The second component of that.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Vy { get; init; }

    /// <summary>The third component of that.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Vz { get; init; }

    public static string Variable(string quantity, string body) => $"{quantity}_{body}";

    /// <summary>The masses of some bodies and any radii, as the system's parameters.</summary>
    public static Dictionary<string, double> Parameters(Body[]? bodies)
    {
        Dictionary<string, double> parameters = [];
        foreach (Body body in bodies ?? [])
        {
            parameters[Variable("mass", body.Name!)] = body.Mass ?? 0;
            if (body.Radius is { } radius)
            {
                parameters[Variable("radius", body.Name!)] = radius;
            }
        }

        return parameters;
    }

    /// <summary>Those that it gives, by their names in <see cref="OrbitalElements.Names"/>.</summary>
    public Dictionary<string, double> Elements() =>
        OrbitalElements
            .Names.Zip(new[] { A, Period, E, Inc, Node, Pericentre, Pomega, MeanAnomaly, F, L })
            .Where(each => each.Second is not null)
            .ToDictionary(each => each.First, each => each.Second!.Value);

    /// <summary>Its position and velocity; null if it gives none of them.</summary>
    public double[]? State() =>
        (X ?? Y ?? Z ?? Vx ?? Vy ?? Vz) is null ? null : [X ?? 0, Y ?? 0, Z ?? 0, Vx ?? 0, Vy ?? 0, Vz ?? 0];
}
