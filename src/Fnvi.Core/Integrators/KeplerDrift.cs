using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Writes the code that takes one body along its conic for a time h, in the universal variable X, which serves ellipses
/// and hyperbolas alike (H. Rein and D. Tamayo 2015, MNRAS 452, 376). With η = q·v, β = 2μ/r − v², ζ = μ − βr and
/// Gₙ = Xⁿ cₙ(βX²) for Stumpff's cₙ, Kepler's equation is
/// <code>
/// F(X) = rX + ηG₂ + ζG₃ − h = 0,      F′ = r + ηG₁ + ζG₂
/// </code>
/// A lane's bits must not depend on its neighbours, so all take the same iterations, and the last shows whether those
/// were enough.
/// </summary>
internal sealed class KeplerDrift
{
    // Stumpff's series have all their digits with these terms, as far as |βX²| reaches this: 1.2 radians of an ellipse.
    private const int Terms = 8;
    private const double Reach = 1.5;

    // With these they have the eight digits that a first correction needs.
    private const int RoughTerms = 6;

    // The last correction is Newton's, which leaves the square of this share of X.
    private const double Converged = 1e-8;

    // Each of these doubles the reach in X, so that a thorough drift may span three quarters of an ellipse.
    private const int Doublings = 2;

    // Laguerre's method converges from nearly any guess, and as a rule within five (B. A. Conway 1986).
    private const int LaguerreSteps = 7;

    private readonly Value[] q,
        v;
    private readonly Value mu,
        r,
        inverse,
        eta,
        beta,
        zeta,
        x,
        g1,
        g2,
        g3,
        g4,
        g5,
        inverseAfter;
    private readonly Value f,
        g,
        fRate,
        gRate;
    private readonly int doublings;

    /// <param name="q">Its position.</param>
    /// <param name="v">Its velocity.</param>
    /// <param name="mu">G times the mass.</param>
    /// <param name="h">The time.</param>
    /// <param name="thorough">Whether it must cope with a step that spans a whole pericentre passage.</param>
    public KeplerDrift(Value[] q, Value[] v, Value mu, Value h, bool thorough)
    {
        (this.q, this.v, this.mu, doublings) = (q, v, mu, thorough ? Doublings : 0);
        r = Value.SumOfSquares(q).Sqrt();
        (inverse, eta) = (1 / r, Value.Dot(q, v));
        beta = Value.Fma(2 * mu, inverse, -Value.SumOfSquares(v));
        zeta = Value.Fma(-beta, r, mu);

        x = thorough ? ByLaguerre(h) : BySeries(h);
        (g4, g5) = Highest(x);
        Value square = x * x;
        (g2, g3) = (Value.Fma(-beta, g4, 0.5 * square), Value.Fma(-beta, g5, 1.0 / 6 * x * square));
        var (miss, slope, bend) = Equation(x, g2, g3, h);
        Value perSlope = 1 / slope;
        Value last = -miss * perSlope;
        HasConverged =
            last.Abs().Below(Converged * x.Abs()) & (beta * square).Abs().Below(Reach * (1 << (2 * doublings)));

        g1 = Value.Fma(-beta, g3, x);
        (x, g1, g2, g3) = (
            x + last,
            Value.Fma(Value.Fma(-beta, g2, x.Block.Constant(1)), last, g1),
            Value.Fma(g1, last, g2),
            Value.Fma(g2, last, g3)
        );
        inverseAfter = Value.Fma(-(bend * last * perSlope), perSlope, perSlope);

        // Gauss's f and g and their rates, with the 1 left out of f and ġ.
        (f, g) = (-mu * inverse * g2, Value.Fma(-mu, g3, h));
        (fRate, gRate) = (-mu * inverse * g1 * inverseAfter, -mu * inverseAfter * g2);
    }

    /// <summary>The mask of the lanes in which Kepler's equation has been solved.</summary>
    public Value HasConverged { get; }

    /// <summary>What is added to the position, and to the velocity.</summary>
    public (Value[] Q, Value[] V) Change => (Combine(f, q, g, v), Combine(fRate, q, gRate, v));

    /// <summary>The same for a deviation, by ∂Gₙ/∂X = Gₙ₋₁ and ∂Gₙ/∂β = (nGₙ₊₂ − XGₙ₊₁)/2.</summary>
    public (Value[] Q, Value[] V) ChangeOf(Value[] dq, Value[] dv)
    {
        Value dr = inverse * Value.Dot(q, dq),
            share = inverse * dr;
        Value dEta = Value.Dot(q, dv, Value.Dot(v, dq));
        Value halfBeta = -Value.Dot(v, dv, mu * inverse * share);
        Value dZeta = Value.Fma(-2 * r, halfBeta, -(beta * dr));
        Value d1 = Value.Fma(-x, g2, g3) * halfBeta;
        Value d2 = Value.Fma(-x, g3, 2 * g4) * halfBeta;
        Value d3 = Value.Fma(-x, g4, 3 * g5) * halfBeta;
        Value dx = -inverseAfter * Value.Dot([x, g2, g3, eta, zeta], [dr, dEta, dZeta, d2, d3]);
        (d1, d2, d3) = (
            Value.Fma(Value.Fma(-beta, g2, x.Block.Constant(1)), dx, d1),
            Value.Fma(g1, dx, d2),
            Value.Fma(g2, dx, d3)
        );
        Value shareAfter = inverseAfter * Value.Dot([g1, g2, eta, zeta], [dEta, dZeta, d1, d2], dr);

        Value df = Value.Fma(-mu * inverse, d2, -(f * share));
        Value dfRate = Value.Fma(-mu * inverse * inverseAfter, d1, -(fRate * (share + shareAfter)));
        Value dgRate = Value.Fma(-mu * inverseAfter, d2, -(gRate * shareAfter));
        return (
            Combine(f, dq, g, dv, Combine(df, q, -mu * d3, v)),
            Combine(fRate, dq, gRate, dv, Combine(dfRate, q, dgRate, v))
        );
    }

    private static Value[] Combine(Value a, Value[] first, Value b, Value[] second, Value[]? sum = null) =>
        [.. first.Select((entry, i) => Value.Fma(a, entry, Value.Fma(b, second[i], sum?[i])))];

    // cₙ(z) = Σ (−z)ᵏ/(n + 2k)!
    private static Value Stumpff(int n, Value z, int terms) =>
        Value.Horner(
            Enumerable
                .Range(0, terms)
                .Select(k =>
                    z.Block.Constant(
                        (k % 2 == 0 ? 1 : -1)
                            / Enumerable.Range(1, n + (2 * k)).Aggregate(1.0, (product, factor) => product * factor)
                    )
                ),
            z
        );

    // G₄ and G₅.
    private (Value, Value) Highest(Value at)
    {
        Value square = at * at;
        Value z = 1.0 / (1 << (2 * doublings)) * (beta * square);
        var (c4, c5) = (Stumpff(4, z, Terms), Stumpff(5, z, Terms));
        for (int i = 0; i < doublings; i++, z = 4 * z)
        {
            Value c3 = (1.0 / 6) - (z * c5),
                c2 = 0.5 - (z * c4);
            (c4, c5) = (0.125 * c3 * (2 - (z * c3)), 0.0625 * Value.Fma(c3, c2, c4 + c5));
        }

        return (square * square * c4, square * square * at * c5);
    }

    // F, F′ and F″.
    private (Value Miss, Value Slope, Value Bend) Equation(Value at, Value second, Value third, Value h)
    {
        Value first = Value.Fma(-beta, third, at);
        return (
            Value.Dot([zeta, eta, r], [third, second, at], -h),
            Value.Dot([zeta, eta], [second, first], r),
            Value.Fma(zeta, first, Value.Fma(-(eta * beta), second, eta))
        );
    }

    // The series of X in h to the third order, and then that of its correction to the fourth.
    private Value BySeries(Value h)
    {
        Value s = h * inverse,
            half = 0.5 * (eta * inverse);
        Value guess =
            s * Value.Horner([s.Block.Constant(1), -half, Value.Fma(2 * half, half, -1.0 / 6 * (zeta * inverse))], s);
        Value square = guess * guess,
            z = beta * square;
        var (miss, slope, bend) = Equation(
            guess,
            square * Stumpff(2, z, RoughTerms),
            square * guess * Stumpff(3, z, RoughTerms),
            h
        );

        // F‴ = μ − βF′ and F⁗ = −βF″.
        Value perSlope = 1 / slope;
        Value newton = -miss * perSlope,
            a = 0.5 * (bend * perSlope),
            b = 1.0 / 6 * Value.Fma(mu, perSlope, -beta);
        Value fourth = a * Value.Fma(5, Value.Fma(-a, a, b), 1.0 / 12 * beta);
        return Value.Horner([guess, s.Block.Constant(1), -a, Value.Fma(2 * a, a, -b), fourth], newton);
    }

    private Value ByLaguerre(Value h)
    {
        // From a pericentre h/r would be far too large, and the cubic term alone bounds X.
        Value s = h * inverse,
            cubic = InverseFunctions.Cbrt(6 * h / mu);
        Value at = s.Abs().Below(cubic.Abs()).Then(s, cubic);
        for (int i = 0; i < LaguerreSteps; i++)
        {
            var (fourth, fifth) = Highest(at);
            var (miss, slope, bend) = Equation(
                at,
                Value.Fma(-beta, fourth, 0.5 * (at * at)),
                Value.Fma(-beta, fifth, 1.0 / 6 * at * (at * at)),
                h
            );
            at -= 5 * miss / (slope + Value.Fma(16 * slope, slope, -20 * miss * bend).Abs().Sqrt());
        }

        return at;
    }
}
