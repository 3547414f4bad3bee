namespace Fnvi.Core;

/// <summary>
/// The stretch of time over which an orbit is followed. The engine counts only <em>elapsed</em> time, from 0 up to the
/// length, whichever way the orbit runs; <see cref="At"/> turns that into t.
/// </summary>
/// <param name="Start">The t at which it begins.</param>
/// <param name="Length">How long it is.</param>
/// <param name="Direction">1 for forward in time, and −1 for backward.</param>
internal readonly record struct Span(double Start, double Length, int Direction)
{
    /// <summary>A length that no orbit reaches, in any units.</summary>
    public const double Endless = 1e60;

    public double End => At(Length);

    /// <summary>From t = 0 to a time of either sign.</summary>
    public static Span To(double end) => new(0, Math.Abs(end), end < 0 ? -1 : 1);

    public double At(double elapsed) => Start + (Direction * elapsed);
}
