using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>
/// The basis of H. Zhao (1996, MNRAS 278, 488), which for η = 1 is that of L. Hernquist and J. P. Ostriker (1992, ApJ
/// 386, 375). With s = r/r₀ and σ = s^(1/η),
/// <code>
/// Φ = −(1/r₀) (1 + σ)^−η Σ A_nlm Y_lm wˡ C_n^((2l+1)η+½)(ξ)          w = s (1 + σ)^−2η          ξ = (σ − 1)/(σ + 1)
/// </code>
/// </summary>
internal static class BasisSet
{
    // Of r₀. It gives the centre a direction, and changes nothing else by more than a rounding.
    private const double Softening = 1e-12;

    /// <param name="r0">The scale radius.</param>
    /// <param name="eta">η.</param>
    /// <param name="terms">For each harmonic, its coefficients from n = 0.</param>
    public static Component Of(double r0, double eta, IEnumerable<(Harmonic Harmonic, double[] Coefficients)> terms)
    {
        var algebra = new Algebra();
        var (xi, xiSquared, w) = (algebra.Symbol(0), algebra.Power(algebra.Symbol(0), 2), algebra.Symbol(1));
        var harmonics = new SphericalHarmonics(algebra, 2);
        Expr Radial(int l, double[] coefficients)
        {
            Expr Half(int parity) =>
                algebra.Add([
                    .. coefficients
                        .Index()
                        .Where(each => each.Index % 2 == parity)
                        .Select(each => new Term(
                            each.Item,
                            harmonics.Gegenbauer(each.Index, (((2 * l) + 1) * eta) + 0.5, xiSquared)
                        )),
                ]);
            Expr series = algebra.Plus(Half(0), algebra.Multiply(xi, Subroutine.Shared(algebra, Half(1))));
            return Subroutine.Shared(
                algebra,
                algebra.Multiply(algebra.Power(w, l), Subroutine.Shared(algebra, series))
            );
        }

        var sum = new Subroutine(
            harmonics.Sum([.. terms.Select(term => (term.Harmonic, Radial(term.Harmonic.L, term.Coefficients)))])
        );
        return (caller, position) =>
        {
            Expr square = caller.Plus(caller.SumOfSquares(position), caller.Number(Softening * r0 * Softening * r0));
            Expr s = caller.Scale(1 / r0, caller.Power(square, 0.5));
            Expr sigmaPlusOne = caller.Plus(caller.Number(1), caller.Power(s, 1 / eta));
            Expr series = sum.Apply(
                caller,
                [
                    caller.Plus(caller.Number(1), caller.Scale(-2, caller.Power(sigmaPlusOne, -1))),
                    caller.Multiply(s, caller.Power(sigmaPlusOne, -2 * eta)),
                    .. SphericalHarmonics.Direction(caller, position, square),
                ]
            );
            return caller.Scale(-1 / r0, caller.Multiply(caller.Power(sigmaPlusOne, -eta), series));
        };
    }
}
