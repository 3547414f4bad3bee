namespace Fnvi.Core.Formulas;

/// <summary>
/// The potential of an ellipsoid of unit mass whose density goes as (1 − m²)² (N. M. Ferrers 1877, Q. J. Pure Appl.
/// Math. 14, 1):
/// <code>
/// Φ = −35/32 ∫ (1 − m²(u))³ du/Δ(u)   from λ to ∞
/// m²(u) = x²/(a² + u) + y²/(b² + u) + z²/(c² + u)          Δ² = (a² + u)(b² + u)(c² + u)
/// </code>
/// λ is 0 inside, and outside the root of m²(λ) = 1. Multiplied out, Φ is a polynomial in x², y² and z², whose
/// coefficients are W(i, j, k) = ∫ du / (Δ (a² + u)ⁱ (b² + u)ʲ (c² + u)ᵏ). The usual recurrences for these
/// (D. Pfenniger 1984, A&amp;A 134, 373) cancel far from the bar, or where two axes are nearly equal. So each is a
/// quadrature, over s² = (c² + λ)/(c² + u), in which nothing cancels.
/// </summary>
internal sealed class Ferrers
{
    /// <summary>The most that a may exceed c by. The nodes needed grow with its logarithm.</summary>
    public const double MostElongation = 1000;

    private const int Power = 3;

    // The natural logarithm of the quadrature's accuracy, with a margin for the order of the integrand's poles.
    private const double Accuracy = 50;

    private static readonly double[] Factorials = [1, 1, 2, 6];

    // The largest root of 4c³ − 3c = w, which is cos(⅓ acos w) but has no branch point at w = 1.
    private static readonly Function CosineOfAThird = Function.Unary([], Trisect, null, (algebra, call) =>
        algebra.Power(algebra.Plus(algebra.Scale(12, algebra.Power(call, 2)), algebra.Number(-3)), -1)
    );

    // The integrand has a triple zero at λ, so that neither the force nor the Hessian feels how λ moves.
    private static readonly Function Stationary = Function.Unary(
        [],
        x => x,
        x => x,
        (algebra, _) => algebra.Number(1)
    ) with
    {
        IsStationary = true,
    };

    private readonly double[] squares;
    private readonly (double Square, double Weight)[] nodes;

    private Ferrers(double[] semiAxes)
    {
        squares = [.. semiAxes.Select(axis => axis * axis)];

        // The poles lie at s = ±i/stretch at the nearest. With s = sinh τ / stretch they are all π/2 from the axis.
        double stretch = Math.Sqrt((squares[0] - squares[2]) / squares[2]);
        double range = new ScalarFunction(block => InverseFunctions.Asinh(block[0])).Evaluate([stretch]);
        double height = Math.PI / 2 / range;
        double gainPerNode = 4 * Elementary.Log(height + Math.Sqrt(1 + (height * height)));
        var sinh = new ScalarFunction(block => Elementary.Sinh(block[0]));
        (double, double) Mapped((double Node, double Weight) rule)
        {
            double grown = sinh.Evaluate([range * rule.Node]);
            return (
                grown * grown / (stretch * stretch),
                rule.Weight * range * Math.Sqrt(1 + (grown * grown)) / stretch
            );
        }
        nodes = [.. GaussLegendre.PositiveHalf(Power + (int)Math.Ceiling(Accuracy / gainPerNode)).Select(Mapped)];
    }

    /// <param name="algebra">The algebra.</param>
    /// <param name="position">x, y and z.</param>
    /// <param name="semiAxes">a &gt; b &gt; c.</param>
    public static Expr Potential(Algebra algebra, Expr[] position, double[] semiAxes)
    {
        var bar = new Ferrers(semiAxes);
        Expr[] q2 = [.. position.Select(q => algebra.Power(q, 2))];
        Expr outside = algebra.Add([
            new(-1, algebra.Number(1)),
            .. q2.Zip(bar.squares, (q, axis) => new Term(1 / axis, q)),
        ]);
        Expr lambda = algebra.Apply(
            Stationary,
            algebra.Choose(outside, bar.Confocal(algebra, q2), algebra.Number(0), isFaint: true)
        );
        IEnumerable<int[]> powers =
            from i in Enumerable.Range(0, Power + 1)
            from j in Enumerable.Range(0, Power + 1 - i)
            from k in Enumerable.Range(0, Power + 1 - i - j)
            select new[] { i, j, k };
        return algebra.Add([.. powers.Select(Monomial)]);

        Term Monomial(int[] n)
        {
            double multinomial =
                Factorials[Power] / n.Append(Power - n.Sum()).Aggregate(1.0, (all, each) => all * Factorials[each]);
            return new(
                -35.0 / 32 * (n.Sum() % 2 == 0 ? multinomial : -multinomial),
                algebra.Multiply([
                    algebra.Apply(bar.Integral(n), lambda),
                    .. q2.Zip(n, (q, power) => algebra.Power(q, power)),
                ])
            );
        }
    }

    // c = ½ + d, with d²(3 + 2d) = (1 + w)/2, by Newton's method from a guess that is good to three digits.
    private static Value Trisect(Value w)
    {
        const int NewtonSteps = 3;
        double[] guess = [0, 0.57735, -0.1, 0.02265];
        Value square = 0.5 * (w + 1);
        Value d = Elementary.Series(square.Sqrt(), guess.Length, n => guess[n]);
        for (int step = 0; step < NewtonSteps; step++)
        {
            d -= Value.Fma(d * d, (2 * d) + 3, -square) / (6 * d * (d + 1));
        }
        return d + 0.5;
    }

    // λ is the largest eigenvalue of q qᵀ − diag(a², b², c²), by Viète's formula.
    private Expr Confocal(Algebra algebra, Expr[] q2)
    {
        Expr[] diagonal = [.. q2.Zip(squares, (q, axis) => algebra.Minus(q, algebra.Number(axis)))];
        Expr mean = algebra.Scale(1.0 / 3, algebra.Plus(diagonal));
        diagonal = [.. diagonal.Select(entry => algebra.Minus(entry, mean))];
        Expr[] across = [.. Enumerable.Range(0, 3).Select(i => algebra.Multiply(q2[(i + 1) % 3], q2[(i + 2) % 3]))];
        Expr spread = algebra.Add([new(1.0 / 6, algebra.SumOfSquares(diagonal)), new(1.0 / 3, algebra.Plus(across))]);
        Expr determinant = algebra.Add([
            new(1, algebra.Multiply(diagonal)),
            new(2, algebra.Multiply(q2)),
            .. diagonal.Zip(across, (entry, other) => new Term(-1, algebra.Multiply(entry, other))),
        ]);
        Expr cosine = algebra.Apply(
            CosineOfAThird,
            algebra.Scale(0.5, algebra.Multiply(determinant, algebra.Power(spread, -1.5)))
        );
        return algebra.Plus(mean, algebra.Scale(2, algebra.Multiply(algebra.Power(spread, 0.5), cosine)));
    }

    private Function Integral(int[] n) =>
        Function.Unary(
            [],
            lambda => Quadrature(n, lambda),
            null,
            (algebra, call) => algebra.Scale(-1, Integrand(algebra, n, call.Argument))
        );

    private Expr Integrand(Algebra algebra, int[] n, Expr u) =>
        algebra.Multiply(
            squares.Zip(n, (axis, power) => new Factor(algebra.Plus(algebra.Number(axis), u), -power - 0.5))
        );

    // With C = c² + λ, W = 2 C^(−½−i−j−k) ∫ s^(2i+2j+2k) A^(−½−i) B^(−½−j) ds over [0, 1], where
    // A = 1 + s² (a² − c²)/C and B likewise. The block shares each node's roots among all twenty.
    private Value Quadrature(int[] n, Value lambda)
    {
        Value inverse = 1 / (lambda + squares[2]);
        Value one = lambda.Block.Constant(1);
        Value? sum = null;
        foreach (var (square, weight) in nodes)
        {
            Value first = Value.Fma(square * (squares[0] - squares[2]), inverse, one);
            Value second = Value.Fma(square * (squares[1] - squares[2]), inverse, one);
            Value both = 1 / (first * second);
            Value integrand = Enumerable
                .Repeat(second * both, n[0])
                .Concat(Enumerable.Repeat(first * both, n[1]))
                .Aggregate(both.Sqrt(), (a, b) => a * b);
            sum = Value.Fma(Enumerable.Repeat(square, n.Sum()).Aggregate(2 * weight, (a, b) => a * b), integrand, sum);
        }
        return sum! * Enumerable.Repeat(inverse, n.Sum()).Aggregate(inverse.Sqrt(), (a, b) => a * b);
    }
}
