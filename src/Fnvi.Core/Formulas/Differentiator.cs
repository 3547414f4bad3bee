using System.Diagnostics;

namespace Fnvi.Core.Formulas;

/// <summary>Exact partial derivatives, sharing subexpressions with what they derive from.</summary>
internal sealed class Differentiator(Algebra algebra)
{
    private readonly Dictionary<(Expr, int), Expr> known = [];

    public Expr Derive(Expr expr, int symbol)
    {
        if (!expr.Mentions(symbol))
        {
            return algebra.Number(0);
        }

        if (!known.TryGetValue((expr, symbol), out Expr? derivative))
        {
            known[(expr, symbol)] = derivative = expr switch
            {
                Symbol variable => algebra.Number(variable.Index == symbol ? 1 : 0),
                Sum sum => algebra.Add([.. sum.Terms.Select(term => term with { Expr = Derive(term.Expr, symbol) })]),
                Product product => algebra.Add([
                    .. product
                        .Factors.Where(factor => factor.Base.Mentions(symbol))
                        .Select(factor => ProductRule(product, factor, symbol)),
                ]),
                Call { Function: { Gradient: null } or { IsStationary: true } } => algebra.Number(0),
                Choice choice => algebra.Choose(
                    choice.Test,
                    Derive(choice.WhenPositive, symbol),
                    Derive(choice.Otherwise, symbol)
                ),
                Call call => algebra.Plus([
                    .. call
                        .Function.Gradient!(algebra, call)
                        .Zip(call.Arguments, (slope, argument) => algebra.Multiply(slope, Derive(argument, symbol))),
                ]),
                _ => throw new UnreachableException(),
            };
        }

        return derivative;
    }

    private Term ProductRule(Product product, Factor varied, int symbol) =>
        new(
            varied.Exponent,
            algebra.Multiply([
                .. product.Factors.Select(factor =>
                    factor == varied ? factor with { Exponent = factor.Exponent - 1 } : factor
                ),
                new Factor(Derive(varied.Base, symbol), 1),
            ])
        );
}
