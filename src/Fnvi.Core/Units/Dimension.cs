namespace Fnvi.Core.Units;

/// <summary>The powers of length, time and mass in a quantity. An angle has none.</summary>
internal readonly record struct Dimension(int Length = 0, int Time = 0, int Mass = 0)
{
    public static Dimension None { get; }

    public static Dimension OfLength { get; } = new(Length: 1);

    public static Dimension OfTime { get; } = new(Time: 1);

    public static Dimension OfMass { get; } = new(Mass: 1);

    public static Dimension OfVelocity { get; } = new(1, -1);

    public static Dimension OfFrequency { get; } = new(Time: -1);

    /// <summary>Of a unit mass.</summary>
    public static Dimension OfEnergy { get; } = new(2, -2);

    /// <summary>Of G times a mass.</summary>
    public static Dimension OfGravity { get; } = new(3, -2);

    /// <summary>For a message.</summary>
    public string Noun =>
        this switch
        {
            (0, 0, 0) => "an angle or a plain number",
            (1, 0, 0) => "a length",
            (0, 1, 0) => "a time",
            (0, 0, 1) => "a mass",
            (1, -1, 0) => "a velocity",
            (0, -1, 0) => "a frequency",
            (2, -2, 0) => "an energy of a unit mass",
            (2, -2, 1) => "an energy",
            (3, -2, 0) => "G times a mass",
            _ => $"of the dimension length^{Length} time^{Time} mass^{Mass}",
        };

    public Dimension Times(Dimension other, int power) =>
        new(Length + (power * other.Length), Time + (power * other.Time), Mass + (power * other.Mass));
}
