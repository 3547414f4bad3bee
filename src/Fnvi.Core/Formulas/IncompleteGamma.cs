namespace Fnvi.Core.Formulas;

/// <summary>
/// The regularised lower incomplete gamma function for a constant a, and erf x = P(½, x²). With the kernel
/// D = xᵃ e⁻ˣ / Γ(a + 1),
/// <code>
/// P = D Σ xⁿ / ((a + 1) ⋯ (a + n))          1 − P = a D / (x + 1 − a − 1 (1 − a) / (x + 3 − a − 2 (2 − a) / ⋯))
/// </code>
/// (DLMF 8.7.1 and 8.9.2). The series serves up to a little past the peak of D, and Legendre's continued fraction
/// beyond it. Each is cut where it has converged at that point, so that both are polynomials and no lane needs a loop.
/// </summary>
internal sealed class IncompleteGamma
{
    /// <summary>Past this, the series' coefficients would underflow.</summary>
    public const double LargestOrder = 100;

    private const double Converged = 2e-17;

    // Beyond the crossover, 1 − P is a tenth of P at most.
    private const double ConvergedTail = 2e-16;

    // Above this order, a ln x and x cancel too much to be computed apart.
    private const double SmallOrder = 2;

    // As many as a limit at x = 0 can use.
    private const int TermsNearZero = 8;

    private readonly double a;
    private readonly double crossover;
    private readonly double saturation;
    private readonly double kernelAtOne;
    private readonly List<double> series = [1];

    // The continued fraction as a quotient of polynomials in x − a.
    private readonly double[] numerator;
    private readonly double[] denominator;

    private IncompleteGamma(double a)
    {
        this.a = a;
        crossover = a + 3 + Math.Sqrt(a);
        saturation = a + 42 + (9 * Math.Sqrt(a));
        for (double term = 1; term > Converged; term *= crossover / (a + series.Count - 1))
        {
            series.Add(series[^1] / (a + series.Count));
        }
        (numerator, denominator) = ContinuedFraction();

        // The two forms must agree where they meet, which gives Γ(a + 1) to the same accuracy as all else.
        kernelAtOne =
            1
            / new ScalarFunction(block => Unscaled(block[0]) * (Lower(block[0]) + Upper(block[0]))).Evaluate([
                crossover,
            ]);
    }

    public static Function Erf { get; } = NewErf();

    /// <summary>P(a, ·), for 0 &lt; a ≤ <see cref="LargestOrder"/>.</summary>
    public static Function Of(double a)
    {
        var gamma = new IncompleteGamma(a);
        var kernel = Function.Unary([], gamma.Kernel, null, (algebra, call) =>
            algebra.Multiply(call, algebra.Plus(algebra.Scale(a, algebra.Power(call.Argument, -1)), algebra.Number(-1)))
        );
        return Function.Unary([], x => gamma.Regularised(x, gamma.Kernel(x)), null, Slope, FeatureKind.Singular) with
        {
            NearZero = gamma.NearZero,
        };

        Expr Slope(Algebra algebra, Call call) =>
            algebra.Scale(a, algebra.Multiply(algebra.Apply(kernel, call.Argument), algebra.Power(call.Argument, -1)));
    }

    private static Function NewErf()
    {
        const double TwoOverRootPi = 1.1283791670955126;
        var gamma = new IncompleteGamma(0.5);
        return Function.Unary(["erf"], Code, null, Slope, FeatureKind.Localised, Parity.Odd);

        Value Code(Value x)
        {
            Value a = Elementary.Clamp(x.Abs(), 0, gamma.saturation);
            return Elementary.WithSign(gamma.Regularised(a * a, TwoOverRootPi * a * Elementary.Exp(-(a * a))), x);
        }

        static Expr Slope(Algebra algebra, Call call) =>
            algebra.Scale(
                TwoOverRootPi,
                algebra.Apply(Function.Exp, algebra.Scale(-1, algebra.Power(call.Argument, 2)))
            );
    }

    private Value Regularised(Value x, Value kernel) =>
        x.Above(saturation).Then(1, x.Below(crossover).Then(kernel * Lower(x), 1 - (kernel * Upper(x))));

    private Value Kernel(Value x) => kernelAtOne * Unscaled(x);

    // D but for a constant factor.
    private Value Unscaled(Value x)
    {
        if (a <= SmallOrder)
        {
            return Elementary.Exp(Value.Fma(a, Elementary.Log(x), -x));
        }

        // The remainder gives back what rounding took from x/a.
        Value ratio = 1 / a * x;
        Value remainder = ratio.Below(2).Then(Value.Fma(-a, ratio, x) * (2 - ratio), x.Block.Constant(0));
        return Elementary.Exp(Value.Fma(a, Elementary.Log(ratio), a - x) + remainder);
    }

    private Value Lower(Value x) => Polynomial(x, [.. series]);

    private Value Upper(Value x) => a * Polynomial(x - a, numerator) / Polynomial(x - a, denominator);

    // As four series in x⁴, which the processor works on together. Horner's rule alone would wait for each term.
    private static Value Polynomial(Value x, double[] coefficients)
    {
        const int Chains = 4;
        Value fourth = x * x * (x * x);
        Value Chain(int first) =>
            Elementary.Series(fourth, (coefficients.Length + Chains - 1 - first) / Chains, n =>
                coefficients[first + (Chains * n)]
            );
        return Enumerable
            .Range(0, Math.Min(Chains, coefficients.Length))
            .Reverse()
            .Select(Chain)
            .Aggregate((sum, chain) => Value.Fma(sum, x, chain));
    }

    // Wallis's recurrence, on polynomials, until the value at the crossover has settled.
    private (double[] Numerator, double[] Denominator) ContinuedFraction()
    {
        (double[] Top, double[] Bottom) before = ([0], [1]);
        (double[] Top, double[] Bottom) now = ([1], [1, 1]);
        double change = 1;
        for (int n = 1; Math.Abs(change) > ConvergedTail; n++)
        {
            double weight = n * (a - n);
            var next = (Top: Next(now.Top, before.Top, n, weight), Bottom: Next(now.Bottom, before.Bottom, n, weight));
            change *= weight * AtCrossover(before.Bottom) / AtCrossover(next.Bottom);
            (before, now) = (now, next);
        }
        return now;

        static double[] Next(double[] last, double[] earlier, int n, double weight) =>
            [
                .. Enumerable
                    .Range(0, last.Length + 1)
                    .Select(k =>
                        (((2 * n) + 1) * last.ElementAtOrDefault(k))
                        + last.ElementAtOrDefault(k - 1)
                        + (weight * earlier.ElementAtOrDefault(k))
                    ),
            ];

        double AtCrossover(double[] polynomial) =>
            polynomial.Reverse().Aggregate((sum, next) => (sum * (crossover - a)) + next);
    }

    private Expr NearZero(Algebra algebra, Expr x)
    {
        double scale = a <= SmallOrder ? kernelAtOne : kernelAtOne * Elementary.Exp(a - (a * Elementary.Log(a)));
        Expr sum = algebra.Add(
            series
                .Take(TermsNearZero)
                .Select((coefficient, n) => new Term(scale * coefficient, algebra.Power(x, a + n)))
        );
        return algebra.Multiply(sum, algebra.Apply(Function.Exp, algebra.Scale(-1, x)));
    }
}
