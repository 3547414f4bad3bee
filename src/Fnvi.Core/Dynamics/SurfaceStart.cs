using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Moves a start off the surface g = 0 of an event's comparison or of a section, if it lies within rounding of that.
/// The last bit of the start would otherwise decide whether the event holds. It goes to the side that the orbit is
/// heading for, so a launch from a planet's surface flies, and a start into the ground stops at once.
/// </summary>
internal sealed class SurfaceStart(DynamicalSystem system, Differentiator differentiator, Expr margin, bool holdsAtZero)
{
    // Some roundings of each entry of the state, as a start has that was computed or typed to 15 digits.
    private const double Rounding = 1e-14;

    // Where all the entries that g depends on are 0, any distance is clear of the surface.
    private const double Tiny = 1e-100;

    // No rounding enters y ≥ 1 at y = 1, and so that holds.
    private readonly bool holdsExactly =
        holdsAtZero && margin is Symbol or Sum { Terms: [{ Expr: Symbol, Coefficient: 1 or -1 }] };

    // g, and its derivative by each entry of the state.
    private readonly ScalarFunction surface = new(block =>
        [
            .. Enumerable
                .Range(0, system.Dimension)
                .Select(i => differentiator.Derive(margin, i))
                .Prepend(margin)
                .Select(system.At(block).Lower),
        ]
    );

    private readonly ScalarFunction rates = new(block =>
        [system.At(block).Lower(system.Rate(margin)), system.At(block).Lower(system.Rate(system.Rate(margin)))]
    );

    /// <summary>The start itself, if it is clear of the surface or stays within it.</summary>
    public double[] Clear(double[] start, int direction)
    {
        Span<double> values = stackalloc double[1 + system.Dimension];
        surface.Evaluate(start, values);
        Span<double> slopes = values[1..];
        double size = 0;
        for (int i = 0; i < slopes.Length; i++)
        {
            size += Math.Abs(slopes[i] * start[i]);
        }
        if (!(Math.Abs(values[0]) <= Rounding * size) || (holdsExactly && values[0] == 0))
        {
            return start;
        }

        // An orbit that sets out along the surface goes by its curvature, unless ġ takes it clear before that tells.
        double[] motion = rates.EvaluateAll(start);
        var (rate, bend) = (direction * motion[0], motion[1]);
        double heading = rate * rate > Rounding * size * Math.Abs(bend) ? rate : bend;
        double[] moved = [.. start];
        for (int i = 0; i < slopes.Length && double.IsNormal(heading); i++)
        {
            moved[i] += Math.Sign(heading) * Math.Sign(slopes[i]) * ((3 * Rounding * Math.Abs(start[i])) + Tiny);
        }
        return moved;
    }
}
