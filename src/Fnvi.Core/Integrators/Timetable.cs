namespace Fnvi.Core.Integrators;

/// <summary>
/// A length of time cut into whole steps, and a last shorter one where it is no multiple of the step.
/// </summary>
internal sealed class Timetable
{
    /// <summary>1000 / 0.1 must be 10000 steps, though neither the quotient nor 0.1 is exact.</summary>
    public const double Rounding = 1e-15;

    public Timetable(double length, double step)
    {
        (Length, Step) = (length, step);
        WholeSteps = StepsWithin(length);
        double left = length - (WholeSteps * step);
        Remainder = WholeSteps == 0 || left > Rounding * length ? left : 0;
    }

    public double Length { get; }
    public double Step { get; }
    public long WholeSteps { get; }

    /// <summary>The length of the last, shorter step, or 0.</summary>
    public double Remainder { get; }

    public long Steps => WholeSteps + (Remainder > 0 ? 1 : 0);

    public double ElapsedAfter(long steps) => steps >= Steps ? Length : steps * Step;

    public long StepsWithin(double elapsed) => (long)Math.Floor((elapsed + (Rounding * elapsed)) / Step);

    public long StepsToReach(double elapsed) => (long)Math.Ceiling((elapsed - (Rounding * elapsed)) / Step);
}
