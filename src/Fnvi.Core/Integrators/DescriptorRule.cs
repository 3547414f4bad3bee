using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators;

/// <summary>
/// The quadrature for the Lagrangian descriptor ∫ Σ √|ż| dt. Its integrand has a cusp wherever a rate changes its sign,
/// at which the trapezoidal rule would err by a per cent, and by another amount in each cell of a map. So over a
/// stretch h, a rate is taken as the straight line from a to b, which can be integrated exactly, and a small parabola
/// that makes up the rest of the change of z, c = Δz − h (a + b)/2. To the first order in that, with A = a √|a| and B =
/// b √|b|,
/// <code>
/// ∫ √|ż| dt = ⅔ h (B − A)/(b − a) + ⅘ c ((A + B)(b − a) − 4ab (√|b| − √|a|))/(b − a)³
/// </code>
/// </summary>
internal static class DescriptorRule
{
    // Where a rate changes by less than this share, the quotients would lose more digits than their limit does.
    private const double Steady = 1e-3;

    /// <summary>
    /// The sum so far, with one more stretch of one entry. The step has the sign that the rates go with.
    /// </summary>
    public static Value Add(Value sum, Node from, Node to, Value step)
    {
        var (a, b, roots) = (from.Rate, to.Rate, from.Root + to.Root);
        Value c = Value.Fma(-0.5 * step, a + b, to.Entry - from.Entry);
        Value changes = (Steady * b.Abs()).Below((b - a).Abs());
        Value inverse = 1 / changes.Then(b - a, b);
        var (first, last) = (a * from.Root, b * to.Root);
        Value bend = Value.Fma(-4 * (a * inverse), b * (to.Root - from.Root), first + last) * inverse;
        Value integral = changes.Then(
            Value.Fma(2.0 / 3 * step, last - first, 0.8 * c * bend) * inverse,
            0.5 * Value.Fma(step, roots, c * inverse * to.Root)
        );

        // The parabola is not small where both rates are 0 but for rounding.
        return sum + integral.Abs().MinUnsigned(step.Abs() * roots);
    }

    /// <summary>An entry z of the state at the end of a stretch, with ż and √|ż|.</summary>
    public readonly record struct Node(Value Entry, Value Rate, Value Root)
    {
        public Node(Value entry, Value rate)
            : this(entry, rate, rate.Abs().Sqrt()) { }
    }
}
