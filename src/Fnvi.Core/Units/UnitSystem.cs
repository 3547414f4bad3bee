using System.ComponentModel.DataAnnotations;
using System.Text.RegularExpressions;

namespace Fnvi.Core.Units;

/// <summary>The units of all plain numbers in a request and its results. Give length, and time or velocity.</summary>
internal sealed record UnitSystem
{
    /// <summary>As in kpc, pc, au or 8 kpc.</summary>
    [Required]
    public string? Length { get; init; }

    /// <summary>As in Myr, yr or d.</summary>
    public string? Time { get; init; }

    /// <summary>In place of time, as in km/s.</summary>
    public string? Velocity { get; init; }

    /// <summary>As in Msun. With it, formulas have G.</summary>
    public string? Mass { get; init; }

    /// <summary>The fields at fault, each with its cause.</summary>
    public IEnumerable<(string Field, string Cause)> Faults()
    {
        if (Time is null == Velocity is null)
        {
            yield return ("time", "Give either time or velocity, as in \"Myr\" or \"km/s\".");
        }

        (string, string?, Dimension)[] fields =
        [
            ("length", Length ?? "", Dimension.OfLength),
            ("time", Time, Dimension.OfTime),
            ("velocity", Velocity, Dimension.OfVelocity),
            ("mass", Mass, Dimension.OfMass),
        ];
        foreach (var (field, text, dimension) in fields)
        {
            string? cause;
            try
            {
                cause =
                    text is not null && Unit.Parse(text).Dimension is var found && found != dimension
                        ? $"{Spelling.Quote(text)} is {found.Noun}, and this must be {dimension.Noun}."
                        : null;
            }
            catch (UnitException error)
            {
                cause = error.Message;
            }

            if (cause is not null)
            {
                yield return (field, cause);
            }
        }
    }

    /// <summary>G; null without a mass.</summary>
    public double? Gravity() => Mass is null ? null : Unit.Gravity / Of(new(3, -2, -1)).Size;

    /// <summary>Its unit of a dimension.</summary>
    public Unit Of(Dimension dimension)
    {
        Unit length = Unit.Parse(Length!);
        Unit time = Time is null ? length.Times(Unit.Parse(Velocity!), -1) : Unit.Parse(Time);
        Unit mass =
            dimension.Mass == 0
                ? Unit.One
                : Unit.Parse(Mass ?? throw new UnitException("system.units has no mass. Give it one, as in \"Msun\"."));
        return Unit.One.Times(length, dimension.Length).Times(time, dimension.Time).Times(mass, dimension.Mass);
    }

    /// <summary>How many of its own a unit is.</summary>
    public double Measure(Unit unit) => unit.In(Of(unit.Dimension));

    /// <summary>
    /// The name of its unit of a dimension, as it and astropy read it; null for one that no result has.
    /// </summary>
    public string? Label(Dimension dimension)
    {
        static string Whole(string text) => Regex.IsMatch(text, @"^\p{L}+\z") ? text : $"({text})";
        string velocity = Velocity ?? $"{Whole(Length!)}/{Whole(Time!)}";
        return dimension switch
        {
            (1, 0, 0) => Length,
            (0, 1, 0) => Time ?? $"{Whole(Length!)}/{Whole(velocity)}",
            (0, 0, 1) => Mass,
            (1, -1, 0) => velocity,
            (0, -1, 0) => Time is null ? $"{velocity}/{Whole(Length!)}" : $"1/{Whole(Time)}",
            (2, -2, 0) => $"{Whole(velocity)}^2",
            _ => null,
        };
    }
}
