namespace Fnvi.Core.Formulas;

/// <summary>
/// Writes the code for a running error bound (N. J. Higham 2002, Accuracy and Stability of Numerical Algorithms, §3.3):
/// how far an expression's value may be off if each variable and each operation errs by a share u, in units of u. So a
/// value can be called 0 within rounding in any units, and anywhere. It is infinite beside a pole or a branch point,
/// where no such bound holds.
/// </summary>
internal sealed class RoundingBound(Block block, Algebra algebra, Lowering at)
{
    // In units of u. A base that errs by more than a thousandth may as well be at its pole.
    private const double MostInABase = 1e13;

    // A function without double-double, as a spline or a galaxy's model, has roundings within it that cannot be seen
    // here.
    private const double Unseen = 1e4;

    private readonly Dictionary<Expr, Value> known = [];

    public Value Of(Expr expr) => known.TryGetValue(expr, out Value? bound) ? bound : known[expr] = Compute(expr);

    private Value Compute(Expr expr) =>
        expr switch
        {
            Sum sum => sum.Terms.Aggregate(block.Constant(Math.Abs(sum.Offset)), (total, term) =>
                Value.Fma(Math.Abs(term.Coefficient), Of(term.Expr), total)
            ),
            Product product => product
                .Factors.Where(factor => !factor.IsNatural)
                .Aggregate(
                    Propagated(product, product.Factors.Select(factor => (factor.Base, Slope(product, factor)))),
                    (bound, factor) =>
                        (MostInABase * at.Lower(factor.Base).Abs())
                            .Below(Of(factor.Base))
                            .Then(double.PositiveInfinity, bound)
                ),
            Call { Function: { Gradient: { } gradient, IsStationary: false } } call => (
                call.Function.PreciseCode is null ? Unseen : 1
            ) * Propagated(call, call.Arguments.Zip(gradient(algebra, call))),
            Choice choice => at.Lower(choice.Test).Above(0).Then(Of(choice.WhenPositive), Of(choice.Otherwise)),
            _ => at.Lower(expr).Abs(),
        };

    // An operand that is exactly 0 adds nothing, however steep the function is there.
    private Value Propagated(Expr expr, IEnumerable<(Expr Operand, Expr Slope)> operands) =>
        operands.Aggregate(at.Lower(expr).Abs(), (total, each) =>
            Of(each.Operand).Is(0).Then(total, Value.Fma(at.Lower(each.Slope).Abs(), Of(each.Operand), total))
        );

    private Expr Slope(Product product, Factor varied) =>
        algebra.Scale(
            varied.Exponent,
            algebra.Multiply(
                product.Factors.Select(factor =>
                    factor == varied ? factor with { Exponent = factor.Exponent - 1 } : factor
                )
            )
        );
}
