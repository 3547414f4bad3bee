using System.Diagnostics;

namespace Fnvi.Core.Formulas;

/// <summary>Turns expressions at one point into operations in double-double.</summary>
/// <param name="block">Receives the code.</param>
/// <param name="symbol">The value of each symbol.</param>
/// <param name="plainFunctions">
/// Whether only the arguments of functions need double-double, as a large phase does.
/// </param>
internal sealed class PreciseLowering(Block block, Func<int, DoubleDouble> symbol, bool plainFunctions = false)
{
    private readonly Dictionary<Expr, DoubleDouble> known = [];

    public DoubleDouble Lower(Expr expr) =>
        known.TryGetValue(expr, out DoubleDouble value) ? value : known[expr] = Compute(expr).Precise;

    private DoubleDouble Compute(Expr expr) =>
        expr switch
        {
            Constant constant => new(block.Constant(constant.Value)),
            Symbol variable => symbol(variable.Index),
            Sum sum => sum.Terms.Select(term => term.Coefficient * Lower(term.Expr)).Aggregate((a, b) => a + b)
                + sum.Offset,
            Product product => product
                .Factors.Select(factor => Lower(factor.Base).Power(factor.Exponent))
                .Aggregate((a, b) => a * b),
            Call call when plainFunctions => call.Function.PlainOf([.. call.Arguments.Select(Lower)]),
            Call call => call.Function.Of([.. call.Arguments.Select(Lower)]),
            Choice choice => Choice.Select(
                Lower(choice.Test).High,
                Lower(choice.WhenPositive),
                Lower(choice.Otherwise)
            ),
            _ => throw new UnreachableException(),
        };
}
