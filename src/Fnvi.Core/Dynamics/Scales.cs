namespace Fnvi.Core.Dynamics;

/// <summary>
/// The sizes of a job's orbits in the request's units, by which verdicts are made free of those units.
/// </summary>
internal sealed record Scales
{
    /// <summary>The orbital period of the faster orbits; null if they do not oscillate.</summary>
    public double? Period { get; init; }

    /// <summary>The angular frequency of the stiffest direction; 0 if that is not known.</summary>
    public double Fastest { get; init; }

    /// <summary>
    /// The period of a typical orbit's slowest coordinate, or a bound below it; 0 if that is not known.
    /// </summary>
    public double SlowestPeriod { get; init; }

    /// <summary>How far a typical orbit swings; 0 if that is not known.</summary>
    public double Size { get; init; }

    /// <summary>How far from the origin the orbits lie.</summary>
    public double Reach { get; init; }

    /// <summary>The kinetic energy of a typical orbit, as a mean over time; 0 if that is not known.</summary>
    public double Kinetic { get; init; }

    /// <summary>A typical momentum over its velocity.</summary>
    public double Mass { get; init; } = 1;

    /// <summary>|H₀| of a typical orbit.</summary>
    public double Energy { get; init; }

    /// <summary>Those of like orbits that are slower by a factor.</summary>
    public Scales Slower(double factor) =>
        this with
        {
            Period = Period * factor,
            SlowestPeriod = SlowestPeriod * factor,
            Fastest = Fastest / factor,
        };

    /// <summary>About a radian of an orbit. It is rounded, so that it is 1 wherever the period is near 2π.</summary>
    public double TimeUnit() => NearestPower(4, (Period ?? 0) / (2 * Math.PI));

    /// <summary>
    /// The δq that a unit of δp soon becomes, by which the two can be compared. It is rounded likewise.
    /// </summary>
    public double MomentumWeight() => NearestPower(4, (Period ?? 0) / (2 * Math.PI) / Mass);

    /// <summary>About an orbit's size, and 1 wherever that is of order 1.</summary>
    public double LengthUnit() => NearestPower(16, Size);

    private static double NearestPower(int radix, double value)
    {
        int bits = int.Log2(radix);
        return double.IsNormal(value)
            ? Math.ScaleB(1, bits * (int)Math.Floor((Math.ILogB(value) + (bits / 2.0)) / bits))
            : 1;
    }
}
