using Fnvi.Core.Dynamics;
using Fnvi.Core.Units;

namespace Fnvi.Core.Studies.Requests;

/// <summary>The units of a system's variables, for what comes in and for the labels of what goes out.</summary>
internal static class Dimensions
{
    /// <summary>The names of the units that a result has; null if the system has none.</summary>
    public static Dictionary<string, string>? UnitNames(this SystemDefinition system) =>
        system.Units is not { } units
            ? null
            : new (string Name, Dimension Dimension)[]
            {
                ("length", Dimension.OfLength),
                ("time", Dimension.OfTime),
                ("velocity", Dimension.OfVelocity),
                ("frequency", Dimension.OfFrequency),
                ("energy", Dimension.OfEnergy),
                ("mass", Dimension.OfMass),
            }
                .Where(each =>
                    units.Label(each.Dimension) is not null
                    && (each.Name != "energy" || system.Source is { IsWholeHamiltonian: false, Bodies: null })
                )
                .ToDictionary(each => each.Name, each => units.Label(each.Dimension)!);

    /// <summary>Null where only the user knows it, as of a parameter, or of the variables of a whole H.</summary>
    public static Dimension? DimensionOf(this SystemDefinition system, string variable)
    {
        if (
            variable.Split('_', 2) is [var quantity, var body]
            && system.Source.Bodies?.Contains(body) == true
            && OfABody(quantity) is { } known
        )
        {
            return known;
        }

        if (system.Parameters.ContainsKey(variable))
        {
            return system.BuiltIn is { Units: not null } builtIn && builtIn.Source.Parameters.ContainsKey(variable)
                ? builtIn.Dimensions.GetValueOrDefault(variable)
                : null;
        }

        int Degree(string[] names) => Array.IndexOf(names, variable);
        int degree = new[] { system.Coordinates, system.Source.Momenta, system.VelocityNames }.Max(Degree);
        bool isAngle = degree >= 0 && system.Source.Angles.Contains(system.Coordinates[degree]);
        return variable switch
        {
            _ when system.IsMap => null,
            SystemSource.Time => Dimension.OfTime,
            _ when variable == system.StartTime => Dimension.OfTime,
            "rotation" => Dimension.OfFrequency,
            _ when isAngle && system.Coordinates.Contains(variable) => Dimension.None,
            _ when system.Source.IsWholeHamiltonian => null,
            Columns.Energy => system.Bodies is null ? Dimension.OfEnergy : null,
            "x" or "y" when system.Bodies is not null => Dimension.OfLength,
            _ when degree < 0 => null,
            _ when system.Coordinates.Contains(variable) => Dimension.OfLength,
            _ => isAngle ? Dimension.OfFrequency : Dimension.OfVelocity,
        };
    }

    /// <summary>That of one of a body's fields; null for any other name.</summary>
    public static Dimension? OfABody(string quantity) =>
        quantity switch
        {
            "mass" => Dimension.OfMass,
            "period" => Dimension.OfTime,
            "a" or "radius" or "x" or "y" or "z" => Dimension.OfLength,
            "vx" or "vy" or "vz" => Dimension.OfVelocity,
            _ => OrbitalElements.Names.Contains(quantity) ? Dimension.None : null,
        };

    /// <summary>The name of a variable's unit; null if that is not known.</summary>
    public static string? UnitOf(this SystemDefinition system, string variable) =>
        system.SkyNames.TryGetValue(variable, out string? onTheSky) ? Sky.Units[onTheSky]
        : system.DimensionOf(variable) is { } dimension ? system.Units?.Label(dimension)
        : null;

    /// <summary>What a number in some unit is multiplied by, to be one of a variable.</summary>
    /// <exception cref="UnitException">The unit does not fit.</exception>
    public static double Factor(this SystemDefinition system, string variable, string unit) =>
        system.SkyNames.TryGetValue(variable, out string? onTheSky)
            ? Factor(unit, Sky.Units[onTheSky])
            : Factor(unit, system.DimensionOf(variable), system.Units);

    /// <summary>The same for its error. Those of ra and dec are in mas, as the Gaia archive gives them.</summary>
    public static double ErrorFactor(this SystemDefinition system, string variable, string unit) =>
        system.SkyNames.GetValueOrDefault(variable) is Sky.Ra or Sky.Dec
            ? Factor(unit, "mas")
            : system.Factor(variable, unit);

    /// <summary>From one unit to another.</summary>
    public static double Factor(string unit, string wanted)
    {
        Unit target = Unit.Parse(wanted);
        return Checked(unit, target.Dimension).In(target);
    }

    /// <summary>To a system's units, for a number of some dimension or of any.</summary>
    public static double Factor(string unit, Dimension? dimension, UnitSystem? units) =>
        Checked(unit, dimension) is var given && given.Dimension == Dimension.None
            ? given.Size
            : units?.Measure(given)
                ?? throw new UnitException(
                    $"{Spelling.Quote(unit)} needs system.units, as in "
                        + $"{{\"length\": \"kpc\", \"time\": \"Myr\", \"mass\": \"Msun\"}}."
                );

    private static Unit Checked(string unit, Dimension? wanted) =>
        Unit.Parse(unit) is var given && given.Dimension == (wanted ?? given.Dimension)
            ? given
            : throw new UnitException(
                $"{Spelling.Quote(unit)} is {given.Dimension.Noun}, and this must be {wanted!.Value.Noun}."
            );
}
