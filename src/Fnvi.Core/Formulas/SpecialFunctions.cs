using System.Numerics;

namespace Fnvi.Core.Formulas;

/// <summary>
/// Bessel's functions and the complete elliptic integrals, as formulas. The usual rules for their derivatives divide by
/// the argument, and so would stop a Taylor series on the axis of a ring or a cavity, where nothing is singular.
/// </summary>
internal static class SpecialFunctions
{
    // The power series serves up to here. Its largest term is 10, so that it loses one digit.
    private const double NearSquare = 25;
    private const int NearTerms = 21;

    // Enough for the last digit at x = 5.
    private const int FarTerms = 20;

    // The arithmetic-geometric mean has all its digits by then, for 1 − m from 10⁻¹⁸ to 10¹⁸.
    private const int Means = 9;

    private static readonly Lazy<(Subroutine Near, Subroutine P, Subroutine Q)>[] BesselParts =
    [
        new(() => BesselPartsOf(0)),
        new(() => BesselPartsOf(1)),
    ];

    private static readonly Lazy<(Subroutine K, Subroutine E)> Elliptic = new(EllipticOf);

    /// <summary>
    /// J₀ or J₁. Far out it is √(2/πx) (P cos χ − (Q/x) sin χ), with χ = x − νπ/2 − π/4 (DLMF 10.17.3).
    /// </summary>
    public static Expr Bessel(Algebra algebra, int order, Expr x)
    {
        var (near, p, q) = BesselParts[order].Value;
        Expr square = algebra.Power(x, 2);

        // From 1 at the seam to −1 at infinity.
        Expr closeness = algebra.Plus(algebra.Scale(2 * NearSquare, algebra.Power(square, -1)), algebra.Number(-1));
        Expr Outward(Expr u)
        {
            var (cos, sin) = (algebra.Apply(Function.Cos, u), algebra.Apply(Function.Sin, u));
            var (sum, difference) = (algebra.Plus(sin, cos), algebra.Minus(sin, cos));
            Expr bracket = algebra.Add([
                new(1, algebra.Multiply(p.Apply(algebra, closeness), order == 0 ? sum : difference)),
                new(
                    order == 0 ? -1 : 1,
                    algebra.Multiply(q.Apply(algebra, closeness), algebra.Power(u, -1), order == 0 ? difference : sum)
                ),
            ]);
            return algebra.Scale(1 / Math.Sqrt(Math.PI), algebra.Multiply(bracket, algebra.Power(u, -0.5)));
        }

        Expr far = x.IsNonNegative
            ? Outward(x)
            : algebra.Choose(
                x,
                Outward(x),
                algebra.Scale(order == 0 ? 1 : -1, Outward(algebra.Scale(-1, x))),
                isFaint: true
            );
        return algebra.Choose(
            algebra.Minus(square, algebra.Number(NearSquare)),
            far,
            algebra.Multiply(algebra.Power(x, order), near.Apply(algebra, square)),
            isFaint: true
        );
    }

    /// <summary>K or E of the parameter m = k².</summary>
    public static Expr CompleteElliptic(Algebra algebra, bool secondKind, Expr m) =>
        (secondKind ? Elliptic.Value.E : Elliptic.Value.K).Apply(
            algebra,
            algebra.Power(algebra.Minus(algebra.Number(1), m), 0.5)
        );

    // As functions of k′ = √(1 − m): K = π/2M(1, k′), and E = K (a₁² − Σ 2ⁿ⁻¹ cₙ²) over n > 1 (DLMF 19.8.5–6).
    private static (Subroutine, Subroutine) EllipticOf()
    {
        var algebra = new Algebra();
        var (a, b) = (algebra.Number(1), algebra.Symbol(0));
        List<Term> sum = [];
        for (int n = 1; n <= Means; n++)
        {
            Expr c = algebra.Scale(0.5, algebra.Minus(a, b));
            (a, b) = (
                Subroutine.Shared(algebra, algebra.Scale(0.5, algebra.Plus(a, b))),
                Subroutine.Shared(algebra, algebra.Power(algebra.Multiply(a, b), 0.5))
            );
            sum.Add(n == 1 ? new(1, algebra.Power(a, 2)) : new(-Math.ScaleB(1, n - 1), algebra.Power(c, 2)));
        }

        Expr k = algebra.Scale(Math.PI / 2, algebra.Power(b, -1));
        return (new(k), new(algebra.Multiply(k, algebra.Add(sum))));
    }

    private static (Subroutine, Subroutine, Subroutine) BesselPartsOf(int order)
    {
        double[] series = new double[NearTerms];
        series[0] = order == 0 ? 1 : 0.5;
        for (int k = 1; k < NearTerms; k++)
        {
            series[k] = -series[k - 1] / (4 * k * (k + order));
        }

        double Argument(double closeness) => Math.Sqrt(2 * NearSquare / (closeness + 1));
        return (
            Polynomial(series),
            Polynomial(Chebyshev(s => Hankel(order, Argument(s)).Real)),
            Polynomial(Chebyshev(s => Argument(s) * Hankel(order, Argument(s)).Imaginary))
        );
    }

    // P + iQ/x = ∫ exp(−w²) w^2ν (1 + iw²/2x)^(ν − ½) dw / Γ(ν + ½) over all w (Watson 1944, §7.2). The trapezoidal
    // rule errs by exp(−2π√x/step), and exp(−w²) ends it.
    private static Complex Hankel(int order, double x)
    {
        const double Step = 0.25;
        const int Steps = 28;
        Complex sum = 0;
        double weights = 0;
        for (int i = Steps; i >= 0; i--)
        {
            double square = i * Step * i * Step;
            double weight = (i == 0 ? 0.5 : 1) * Elementary.Exp(-square) * (order == 0 ? 1 : square);
            double y = square / (2 * x);
            double modulus = Math.Sqrt(1 + (y * y));
            double real = Math.Sqrt((modulus + 1) / 2);
            sum +=
                weight
                * (order == 0 ? new Complex(real / modulus, -y / (2 * real * modulus)) : new(real, y / (2 * real)));
            weights += weight;
        }

        return new(sum.Real / weights, sum.Imaginary / weights);
    }

    // The coefficients of the polynomial through Chebyshev's nodes on [−1, 1].
    private static double[] Chebyshev(Func<double, double> function)
    {
        double[] nodes =
        [
            .. Enumerable.Range(0, FarTerms).Select(i => Elementary.Sin(Math.PI * (((i + 0.5) / FarTerms) - 0.5))),
        ];
        double[] c = Array.ConvertAll(nodes, s => function(s));
        PiecewisePolynomial.Interpolate(nodes, c);
        return c;
    }

    private static Subroutine Polynomial(double[] coefficients)
    {
        var algebra = new Algebra();
        return new(algebra.Add(coefficients.Select((c, k) => new Term(c, algebra.Power(algebra.Symbol(0), k)))));
    }
}
