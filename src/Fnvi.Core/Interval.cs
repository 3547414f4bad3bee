namespace Fnvi.Core;

/// <summary>An interval; an open end is infinite.</summary>
internal readonly record struct Interval(double Min, double Max)
{
    public static Interval Everything => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public double Length => Max - Min;

    public bool IsBounded => double.IsFinite(Min) && double.IsFinite(Max);

    /// <summary>So many times as long, about the same middle.</summary>
    public Interval Widened(double factor) => new(Min - ((factor - 1) * Length / 2), Max + ((factor - 1) * Length / 2));

    public bool Contains(double value) => value >= Min && value <= Max;

    public Interval Including(double value) => new(Math.Min(Min, value), Math.Max(Max, value));

    public Interval Including(Interval other) => new(Math.Min(Min, other.Min), Math.Max(Max, other.Max));
}
