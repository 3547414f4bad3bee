namespace Fnvi.Core.Formulas;

/// <summary>
/// Proves that a formula stays the same when some symbols change their sign: both forms come to the same normal form,
/// once signs are taken out of whole powers and of even and odd functions. It may miss a symmetry, but invents none.
/// </summary>
internal sealed class Reflection
{
    private readonly Algebra algebra;
    private readonly Func<int, bool> isReversed;
    private readonly Dictionary<Expr, Expr> images = [];

    private Reflection(Algebra algebra, Func<int, bool> isReversed) =>
        (this.algebra, this.isReversed) = (algebra, isReversed);

    public static bool Keeps(Expr formula, Func<int, bool> isReversed)
    {
        var algebra = new Algebra();
        try
        {
            return new Reflection(algebra, _ => false).Image(formula)
                == new Reflection(algebra, isReversed).Image(formula);
        }
        catch (FormulaException)
        {
            // Its two forms together are too large.
            return false;
        }
    }

    private Expr Image(Expr expr) =>
        images.TryGetValue(expr, out Expr? known)
            ? known
            : images[expr] = expr switch
            {
                Symbol symbol => algebra.Scale(isReversed(symbol.Index) ? -1 : 1, algebra.Symbol(symbol.Index)),
                Product product => algebra.Multiply([.. product.Factors.Select(Power)]),
                Call { Function.Parity: not Parity.None } call when Negated(Image(call.Argument)) is { } positive =>
                    algebra.Scale((int)call.Function.Parity, algebra.Apply(call.Function, positive)),
                _ => algebra.Rebuild(expr, Image),
            };

    private Expr Power(Factor factor) =>
        double.IsInteger(factor.Exponent) && Negated(Image(factor.Base)) is { } positive
            ? algebra.Scale(factor.Exponent % 2 == 0 ? 1 : -1, algebra.Power(positive, factor.Exponent))
            : algebra.Power(Image(factor.Base), factor.Exponent);

    // Null unless it begins with a minus sign.
    private Expr? Negated(Expr expr) =>
        expr is Sum { Terms: [{ Coefficient: < 0 }, ..] } sum
            ? algebra.Add([
                new(-1, algebra.Number(sum.Offset)),
                .. sum.Terms.Select(term => term with { Coefficient = -term.Coefficient }),
            ])
            : null;
}
