namespace Fnvi.Core.Formulas;

/// <summary>
/// Writes the jump of atan2 at ±π as the switch that it is, so that a step ends there. A series would go on past π.
/// <code>
/// atan2(y, x) = atan2(−y, −x) ± π          where x &lt; 0, with the sign of y
/// </code>
/// Each branch is smooth across the lines that bound it. A whole multiple within a sine or a cosine hides the jump, and
/// is left alone, so that a bar's cos 2φ keeps its fixed steps.
/// </summary>
internal sealed class BranchCuts(Algebra algebra)
{
    private readonly Dictionary<Expr, Expr> rewritten = [];

    public Expr Explicit(Expr expr) => expr.Parts().Any(IsAtan2) ? Of(expr) : expr;

    private static bool IsAtan2(Expr expr) => expr is Call call && call.Function == Function.Atan2;

    private Expr Of(Expr expr) =>
        expr.IsPolynomial ? expr
        : rewritten.TryGetValue(expr, out Expr? known) ? known
        : rewritten[expr] = expr switch
        {
            Call { Function.Feature: FeatureKind.Periodic } call => algebra.Apply(call.Function, Phase(call.Argument)),
            Call { Arguments: [var y, var x] } when IsAtan2(expr) => Switch(Of(y), Of(x)),
            _ => algebra.Rebuild(expr, Of),
        };

    // Right but for whole turns.
    private Expr Phase(Expr expr) =>
        expr switch
        {
            Call call when IsAtan2(call) => algebra.Rebuild(call, Of),
            Sum sum => Map(sum, term => double.IsInteger(term.Coefficient) ? Phase(term.Expr) : Of(term.Expr)),
            _ => Of(expr),
        };

    private Expr Map(Sum sum, Func<Term, Expr> rewrite) =>
        algebra.Add([
            new(1, algebra.Number(sum.Offset)),
            .. sum.Terms.Select(term => term with { Expr = rewrite(term) }),
        ]);

    private Expr Switch(Expr y, Expr x)
    {
        var (below, left) = (algebra.Scale(-1, y), algebra.Scale(-1, x));
        Expr halfTurn = algebra.Choose(below, algebra.Number(-Math.PI), algebra.Number(Math.PI));
        return algebra.Choose(
            left,
            algebra.Plus(algebra.Apply(Function.Atan2, below, left), halfTurn),
            algebra.Apply(Function.Atan2, y, x),
            isFaint: true
        );
    }
}
