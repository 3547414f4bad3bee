using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>The degree l and order m of a real spherical harmonic. A negative m has the sine.</summary>
internal readonly record struct Harmonic(int L, int M)
{
    /// <summary>Whether it changes its sign with z.</summary>
    public bool IsOdd => (L + M) % 2 != 0;

    /// <summary>In the order of a file's columns.</summary>
    public static Harmonic At(int column)
    {
        int l = (int)Math.Sqrt(column);
        return new(l, column - (l * (l + 1)));
    }
}

/// <summary>
/// Sums of harmonics, as the formula of a <see cref="Subroutine"/>. With the direction n and Gegenbauer's polynomials
/// C,
/// <code>
/// Y_lm = (−1)ᵐ √((2l + 1)(l − |m|)!/(l + |m|)!) (2|m| − 1)!! C_{l−|m|}^{|m|+½}(n_z) · √2 Re or Im (n_x + i n_y)^|m|
/// </code>
/// without the √2 for m = 0. That is AGAMA's convention, in which the mean of Y² is 1. Being polynomials in n, they are
/// regular on the axis. Whatever is even in z depends on n_z² alone, so that an orbit in the plane stays exactly there.
/// </summary>
/// <param name="algebra">That of the formula.</param>
/// <param name="first">The first of the four symbols that stand for the <see cref="Direction"/>.</param>
internal sealed class SphericalHarmonics(Algebra algebra, int first)
{
    private readonly Dictionary<(int, double, Expr), Expr> polynomials = [];
    private readonly List<(Expr Cos, Expr Sin)> turns = [(algebra.Number(1), algebra.Number(0))];

    /// <summary>The arguments for those symbols: n_z, n_x, n_y and n_z².</summary>
    public static Expr[] Direction(Algebra algebra, Expr[] position, Expr radiusSquared) =>
        [
            .. new[] { position[2], position[0], position[1] }.Select(q =>
                algebra.Multiply(q, algebra.Power(radiusSquared, -0.5))
            ),
            algebra.Multiply(algebra.Power(position[2], 2), algebra.Power(radiusSquared, -1)),
        ];

    /// <summary>Some harmonics at a position, which need not be of length 1.</summary>
    public static ScalarFunction Values(IEnumerable<Harmonic> harmonics)
    {
        var algebra = new Algebra();
        var basis = new SphericalHarmonics(algebra, 0);
        Expr[] position = [.. Enumerable.Range(0, 3).Select(algebra.Symbol)];
        Expr[] direction = Direction(algebra, position, algebra.SumOfSquares(position));
        return new(block =>
        {
            Value[] n = [.. direction.Select(new Lowering(block, i => block[i]).Lower)];
            return
            [
                .. harmonics
                    .Select(each => basis.Sum([(each, algebra.Number(1))]))
                    .Select(new Lowering(block, i => n[i]).Lower),
            ];
        });
    }

    /// <summary>Σ amplitude · Y.</summary>
    public Expr Sum(IEnumerable<(Harmonic Harmonic, Expr Amplitude)> terms)
    {
        Term Meridional(Harmonic harmonic, Expr amplitude)
        {
            int m = Math.Abs(harmonic.M);
            return new(
                Norm(harmonic.L, m),
                algebra.Multiply(amplitude, Gegenbauer(harmonic.L - m, m + 0.5, algebra.Symbol(first + 3)))
            );
        }

        return algebra.Plus([
            .. terms
                .GroupBy(term => (term.Harmonic.M, term.Harmonic.IsOdd))
                .Select(alike =>
                    Times(
                        Subroutine.Shared(
                            algebra,
                            algebra.Add([.. alike.Select(term => Meridional(term.Harmonic, term.Amplitude))])
                        ),
                        alike.Key.M,
                        alike.Key.IsOdd
                    )
                ),
        ]);
    }

    /// <summary>A factor times Re or Im (n_x + i n_y)^|m|, and times n_z if it is to be odd.</summary>
    public Expr Times(Expr factor, int m, bool odd)
    {
        var (x, y) = (algebra.Symbol(first + 1), algebra.Symbol(first + 2));
        while (turns.Count <= Math.Abs(m))
        {
            var (cos, sin) = turns[^1];
            turns.Add(
                (
                    Subroutine.Shared(algebra, algebra.Minus(algebra.Multiply(x, cos), algebra.Multiply(y, sin))),
                    Subroutine.Shared(algebra, algebra.Plus(algebra.Multiply(y, cos), algebra.Multiply(x, sin)))
                )
            );
        }

        return algebra.Multiply(
            factor,
            m < 0 ? turns[-m].Sin : turns[m].Cos,
            algebra.Power(algebra.Symbol(first), odd ? 1 : 0)
        );
    }

    /// <summary>
    /// C_n^λ(x) as a function of x², and so divided by x if n is odd. It takes two steps at once of the recurrence
    /// x C_k = up_k C_{k+1} + down_k C_{k−1} (DLMF 18.9.1).
    /// </summary>
    public Expr Gegenbauer(int n, double lambda, Expr square)
    {
        if (n < 2)
        {
            return algebra.Number(
                n < 0 ? 0
                : n == 0 ? 1
                : 2 * lambda
            );
        }

        if (polynomials.TryGetValue((n, lambda, square), out Expr? known))
        {
            return known;
        }

        double Up(int j) => j < 0 ? 0 : (j + 1) / (2 * (j + lambda));
        double Down(int j) => j < 1 ? 0 : (j + (2 * lambda) - 1) / (2 * (j + lambda));
        int k = n - 2;
        Expr shifted = algebra.Minus(square, algebra.Number((Up(k) * Down(k + 1)) + (Down(k) * Up(k - 1))));
        double lead = 1 / (Up(k) * Up(k + 1));
        return polynomials[(n, lambda, square)] = Subroutine.Shared(
            algebra,
            algebra.Add([
                new(lead, algebra.Multiply(shifted, Gegenbauer(k, lambda, square))),
                new(-lead * Down(k) * Down(k - 1), Gegenbauer(k - 2, lambda, square)),
            ])
        );
    }

    private static double Norm(int l, int m)
    {
        double square = ((2 * l) + 1) * (m == 0 ? 1 : 2);
        for (int k = 1; k <= m; k++)
        {
            square *= ((2.0 * k) - 1) * ((2 * k) - 1) / ((double)(l + k) * (l + 1 - k));
        }

        return (m % 2 == 0 ? 1 : -1) * Math.Sqrt(square);
    }
}
