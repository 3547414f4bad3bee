using System.Diagnostics;

namespace Fnvi.Core.Formulas;

/// <summary>Exact derivatives, sharing subexpressions with what they derive from.</summary>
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
            known[(expr, symbol)] = derivative = expr is Symbol variable
                ? algebra.Number(variable.Index == symbol ? 1 : 0)
                : ChainRule(expr, part => Derive(part, symbol), part => part.Mentions(symbol));
        }

        return derivative;
    }

    /// <summary>
    /// The derivative along a direction, which has the rates of the first symbols. In many variables it is far shorter
    /// than the sum of the partial derivatives.
    /// </summary>
    public Expr Along(Expr expr, IReadOnlyList<Expr> direction)
    {
        Dictionary<Expr, Expr> found = [];
        return Of(expr);

        bool Moves(Expr part) => part.MentionsAny(0, direction.Count);
        Expr Of(Expr part) =>
            !Moves(part) ? algebra.Number(0)
            : part is Symbol variable ? direction[variable.Index]
            : found.GetValueOrDefault(part) ?? (found[part] = ChainRule(part, Of, Moves));
    }

    private Expr ChainRule(Expr expr, Func<Expr, Expr> derive, Func<Expr, bool> varies) =>
        expr switch
        {
            Sum sum => algebra.Add([.. sum.Terms.Select(term => term with { Expr = derive(term.Expr) })]),
            Product product => algebra.Add([
                .. product
                    .Factors.Where(factor => varies(factor.Base))
                    .Select(factor => ProductRule(product, factor, derive)),
            ]),
            Call { Function: { Gradient: null } or { IsStationary: true } } => algebra.Number(0),
            Choice choice => algebra.Choose(choice.Test, derive(choice.WhenPositive), derive(choice.Otherwise)),
            Call call => algebra.Plus([
                .. call
                    .Function.Gradient!(algebra, call)
                    .Zip(call.Arguments, (slope, argument) => algebra.Multiply(slope, derive(argument))),
            ]),
            _ => throw new UnreachableException(),
        };

    private Term ProductRule(Product product, Factor varied, Func<Expr, Expr> derive) =>
        new(
            varied.Exponent,
            algebra.Multiply([
                .. product.Factors.Select(factor =>
                    factor == varied ? factor with { Exponent = factor.Exponent - 1 } : factor
                ),
                new Factor(derive(varied.Base), 1),
            ])
        );
}
