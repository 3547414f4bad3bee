using System.Text.RegularExpressions;

namespace Fnvi.Core.Units;

/// <summary>A text that is no unit, or a unit that does not fit.</summary>
internal sealed class UnitException(string message) : Exception(message);

/// <summary>
/// A unit as astronomers and their programs write it: km/s/kpc, mas.yr**-1, kpc2 / Myr2, km s-1 or 8 kpc. The values
/// are those of the IAU's Resolutions B2 of 2012 and B2 and B3 of 2015, as in astropy.
/// </summary>
/// <param name="Size">In SI units and radians.</param>
/// <param name="Dimension">Its dimension.</param>
internal sealed partial record Unit(double Size, Dimension Dimension)
{
    /// <summary>In SI units (CODATA 2018).</summary>
    public const double Gravity = 6.67430e-11;

    private const double Au = 149_597_870_700;
    private const double Parsec = 648_000 / Math.PI * Au;
    private const double Year = 365.25 * 86_400;
    private const double Degree = Math.PI / 180;
    private const int LongestText = 100;

    private static readonly Dictionary<string, Unit> Named = new (string Names, Unit Unit)[]
    {
        ("kpc", new(1e3 * Parsec, Dimension.OfLength)),
        ("pc parsec", new(Parsec, Dimension.OfLength)),
        ("Mpc", new(1e6 * Parsec, Dimension.OfLength)),
        ("au AU", new(Au, Dimension.OfLength)),
        ("km", new(1e3, Dimension.OfLength)),
        ("m", new(1, Dimension.OfLength)),
        ("cm", new(1e-2, Dimension.OfLength)),
        ("lyr", new(299_792_458 * Year, Dimension.OfLength)),
        ("Rsun R_sun solRad", new(6.957e8, Dimension.OfLength)),
        ("Rjup R_jup jupiterRad", new(7.1492e7, Dimension.OfLength)),
        ("Rearth R_earth earthRad", new(6.3781e6, Dimension.OfLength)),
        ("Gyr", new(1e9 * Year, Dimension.OfTime)),
        ("Myr", new(1e6 * Year, Dimension.OfTime)),
        ("kyr", new(1e3 * Year, Dimension.OfTime)),
        ("yr year years", new(Year, Dimension.OfTime)),
        ("d day days", new(86_400, Dimension.OfTime)),
        ("h hr", new(3600, Dimension.OfTime)),
        ("min", new(60, Dimension.OfTime)),
        ("s", new(1, Dimension.OfTime)),
        ("Msun M_sun solMass M☉", new(1.3271244e20 / Gravity, Dimension.OfMass)),
        ("Mjup M_jup jupiterMass", new(1.2668653e17 / Gravity, Dimension.OfMass)),
        ("Mearth M_earth earthMass", new(3.986004e14 / Gravity, Dimension.OfMass)),
        ("kg", new(1, Dimension.OfMass)),
        ("g", new(1e-3, Dimension.OfMass)),
        ("deg degree degrees °", new(Degree, Dimension.None)),
        ("rad", new(1, Dimension.None)),
        ("arcmin", new(Degree / 60, Dimension.None)),
        ("arcsec", new(Degree / 3600, Dimension.None)),
        ("mas", new(Degree / 3.6e6, Dimension.None)),
        ("uas µas μas", new(Degree / 3.6e9, Dimension.None)),
    }
        .SelectMany(entry => entry.Names.Split(' ').Select(name => KeyValuePair.Create(name, entry.Unit)))
        .ToDictionary();

    public static Unit One { get; } = new(1, Dimension.None);

    public static Unit Parse(string text)
    {
        string plain = string.Concat(
                text.Select(c => "⁰¹²³⁴⁵⁶⁷⁸⁹⁻−".IndexOf(c) is >= 0 and var i ? "0123456789--"[i] : c)
            )
            .Trim();
        int at = 0;
        Unit unit = plain.Length <= LongestText ? Product(plain, ref at) : One;
        return at == plain.Length && at > 0 && double.IsNormal(unit.Size) && unit.Size > 0
            ? unit
            : throw Unreadable(text);
    }

    public Unit Times(Unit other, int power = 1) =>
        new(
            Enumerable
                .Repeat(other.Size, Math.Abs(power))
                .Aggregate(Size, (size, by) => power < 0 ? size / by : size * by),
            Dimension.Times(other.Dimension, power)
        );

    /// <summary>How many of another unit it is. A Gyr is 1000 Myr exactly, whatever the seconds have lost.</summary>
    public double In(Unit other)
    {
        double ratio = Size / other.Size;
        double round = double.Parse($"{ratio:G8}");
        return Math.Abs(round - ratio) <= 2e-15 * ratio ? round : ratio;
    }

    private static UnitException Unreadable(string text) =>
        new($"{Spelling.Quote(text)} is not a unit. Write it as in km/s/kpc or Msun/pc^3.");

    // As far as a closing bracket. A slash divides by the one factor after it.
    private static Unit Product(string text, ref int at)
    {
        Unit product = One;
        bool afterSlash = false;
        while (Factor().Match(text, at) is { Success: true } match)
        {
            at += match.Length;

            // Some read km/s kpc with kpc below the line, and some above.
            if (afterSlash && !match.Groups["slash"].Success)
            {
                throw new UnitException(
                    $"{Spelling.Quote(text)} is ambiguous. Put what is below the line in brackets."
                );
            }

            afterSlash = match.Groups["slash"].Success;
            string name = match.Groups["name"].Value;
            Unit factor =
                match.Groups["number"].Success ? new(double.Parse(match.Groups["number"].Value), Dimension.None)
                : name == "" ? Product(text, ref at)
                : Named.GetValueOrDefault(name)
                    ?? throw new UnitException(
                        $"{Spelling.Quote(name)} is not a unit. "
                            + $"{Spelling.Suggest(name, Named.DistinctBy(each => each.Value).Select(each => each.Key))}"
                    );
            if (match.Groups["open"].Success && text.ElementAtOrDefault(at++) != ')')
            {
                throw Unreadable(text);
            }

            Match power = Power().Match(text, at);
            at += power.Length;
            product = product.Times(
                factor,
                (afterSlash ? -1 : 1) * (power.Success ? int.Parse(power.Groups["power"].Value) : 1)
            );
        }

        return product;
    }

    [GeneratedRegex(
        @"\G *((?<slash>/)|(?<!^)[*.·])? *"
            + @"((?<number>[0-9]+\.?[0-9]*([eE][-+]?[0-9]{1,3})?)|(?<name>[\p{L}_☉°]+)|(?<open>\())"
    )]
    private static partial Regex Factor();

    [GeneratedRegex(@"\G(\^|\*\*)?([({](?<power>[-+]?[0-9])[)}]|(?<power>[-+]?[0-9]))(?![0-9]|\.[0-9])")]
    private static partial Regex Power();
}
