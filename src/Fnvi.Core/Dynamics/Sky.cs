using Fnvi.Core.Formulas;
using Fnvi.Core.Units;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Where the Sun is, and how it moves. The defaults are those of astropy's Galactocentric frame, version 4.0.
/// </summary>
internal sealed record Sun
{
    /// <summary>From the Galactic centre, in kpc. Default 8.122.</summary>
    public double? Distance { get; init; }

    /// <summary>Above the plane, in kpc. Default 0.0208.</summary>
    public double? Height { get; init; }

    /// <summary>In km/s: toward the centre, along the rotation, and north. Default [12.9, 245.6, 7.78].</summary>
    public double[]? Velocity { get; init; }

    /// <summary>
    /// Turns the frame anticlockwise about z, in radians or as in "-25 deg". That value puts x along a bar whose near
    /// end is 25° ahead of the Sun. Default 0.
    /// </summary>
    public double? Angle { get; init; }

    public static Sun Standard { get; } =
        new()
        {
            Distance = 8.122,
            Height = 0.0208,
            Velocity = [12.9, 245.6, 7.78],
            Angle = 0,
        };

    /// <summary>With what it leaves out from another.</summary>
    public Sun Or(Sun other) =>
        new()
        {
            Distance = Distance ?? other.Distance,
            Height = Height ?? other.Height,
            Velocity = Velocity ?? other.Velocity,
            Angle = Angle ?? other.Angle,
        };
}

/// <summary>
/// From a place and a motion on the sky, in the ICRS, to a state in the Galaxy. The frame is right-handed, with the Sun
/// at negative x, so the disc turns clockwise. Momenta are velocities in the frame at rest, even if the system's
/// rotates.
/// </summary>
internal static class Sky
{
    public const string Ra = "ra";
    public const string Dec = "dec";
    public const string Parallax = "parallax";
    public const string Distance = "distance";

    private const double Degree = Math.PI / 180;

    // Of the Galactic centre, and the roll that lays the plane into x and y.
    private const double CentreRa = 266.4051 * Degree;
    private const double CentreDec = -28.936175 * Degree;
    private const double Roll = 58.5986320306 * Degree;

    /// <summary>The Gaia archive's names and units. A start has parallax or distance, and all the rest.</summary>
    public static OrderedDictionary<string, string> Units { get; } =
        new()
        {
            [Ra] = "deg",
            [Dec] = "deg",
            [Parallax] = "mas",
            [Distance] = "kpc",
            ["pmra"] = "mas/yr",
            ["pmdec"] = "mas/yr",
            ["radial_velocity"] = "km/s",
        };

    /// <summary>Whether a system's state is a position and a velocity in space.</summary>
    public static bool Suits(DynamicalSystem system) =>
        system is Hamiltonian { IsNatural: true, Degrees: 3, Angles.Count: 0 };

    /// <summary>The state, from the six values in the order of <see cref="Units"/>; NaN if no star is there.</summary>
    /// <param name="sun">With all its values.</param>
    /// <param name="units">Those of the state.</param>
    /// <param name="byParallax">Whether the third value is a parallax.</param>
    public static ScalarFunction ToState(Sun sun, UnitSystem units, bool byParallax) =>
        new(block =>
        {
            var (ra, dec) = (Degree * block[0], Degree * block[1]);
            Value distance = (block[2].Above(0) & block[1].Abs().Below(Math.BitIncrement(90.0))).Then(
                byParallax ? 1 / block[2] : block[2],
                block.Constant(double.NaN)
            );
            Value speed = Unit.Parse("au/yr").In(Unit.Parse("km/s")) * distance;
            Value tilt = InverseFunctions.Asin(block.Constant(sun.Height!.Value / sun.Distance!.Value));

            // From the star's own axes, which point away, east and north, to the Galaxy's.
            Value[] Galactic(params Value[] v)
            {
                v = Turned(Turned(v, 1, dec), 2, -ra);
                return Turned(
                    Turned(Turned(v, 2, block.Constant(CentreRa)), 1, block.Constant(-CentreDec)),
                    0,
                    block.Constant(Roll)
                );
            }

            Value[] position = Galactic(distance, block.Constant(0), block.Constant(0));
            position = Turned([position[0] - sun.Distance.Value, position[1], position[2]], 1, -tilt);
            Value[] velocity =
            [
                .. Turned(Galactic(block[5], speed * block[3], speed * block[4]), 1, -tilt)
                    .Zip(sun.Velocity!, (own, solar) => own + solar),
            ];
            Value angle = block.Constant(sun.Angle!.Value);
            return
            [
                .. Turned(position, 2, angle).Select(q => units.Measure(Unit.Parse("kpc")) * q),
                .. Turned(velocity, 2, angle).Select(v => units.Measure(Unit.Parse("km/s")) * v),
            ];
        });

    // A vector's components in a frame that is turned anticlockwise about an axis.
    private static Value[] Turned(Value[] vector, int axis, Value angle)
    {
        var (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
        var (cos, sin) = (Elementary.Cos(angle), Elementary.Sin(angle));
        Value[] turned = [.. vector];
        (turned[i], turned[j]) = ((cos * vector[i]) + (sin * vector[j]), (cos * vector[j]) - (sin * vector[i]));
        return turned;
    }
}
