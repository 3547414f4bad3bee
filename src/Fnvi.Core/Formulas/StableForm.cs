namespace Fnvi.Core.Formulas;

/// <summary>
/// Rewrites a formula so that nothing overflows inside it where its value is ordinary, as in ln cosh u or 1/(1 + eᵘ).
/// Whatever grows exponentially is kept as m·e^S, with m moderate and the scale S beside it:
/// <code>
/// eᵘ = e^(u − S) · e^S          a e^S + b e^T = (a e^(S − M) + b e^(T − M)) · e^M, with M = max(S, T)
/// </code>
/// so that scales cancel in a quotient, or come out of a logarithm, before they are exponentiated. These hold for any
/// S. It is σu, with a σ of 0 or ±1 that derivatives take as a constant, so that they and their Taylor series are as
/// free of overflow and cancellation as the value. σ is 0 near u = 0, where the formula as typed is sound.
/// </summary>
internal sealed class StableForm(Algebra algebra)
{
    private readonly Dictionary<Expr, Expr> rewritten = [];
    private readonly Dictionary<Expr, Scaled> scaled = [];
    private readonly Dictionary<Expr, bool> exponential = [];

    private Expr Zero => algebra.Number(0);

    /// <summary>Whether an exponential decides how large or small it can be.</summary>
    public bool IsExponential(Expr expr) =>
        exponential.TryGetValue(expr, out bool known)
            ? known
            : exponential[expr] = expr is Call call
                ? IsExponential(call.Function)
                : expr is Sum or Product && expr.Operands.Any(IsExponential);

    public Expr Of(Expr expr) =>
        expr.IsPolynomial ? expr
        : rewritten.TryGetValue(expr, out Expr? known) ? known
        : rewritten[expr] = Rewrite(expr);

    private static bool IsExponential(Function function) =>
        function == Function.Exp
        || function == Function.Expm1
        || function == Function.Cosh
        || function == Function.Sinh;

    private static bool IsAtMostOne(Expr expr) =>
        expr is Call { Argument: Sum { Offset: <= 0 } exponent } call
        && call.Function == Function.Exp
        && exponent.Terms.All(term => term is { Coefficient: < 0, Expr.IsNonNegative: true });

    private Expr Rewrite(Expr expr)
    {
        switch (expr)
        {
            case Product product when MayCancelAnOverflow(product):
                var (mantissa, scale) = Split(product);
                return algebra.Multiply(mantissa, Exp(scale));
            case Product product:
                bool divides = product.Factors.Any(factor => factor.Exponent < 0);
                return algebra.Multiply(
                    product.Factors.Select(factor =>
                        factor with
                        {
                            Base = divides ? Divided(factor.Base) : Of(factor.Base),
                        }
                    )
                );
            case Call call when call.Function == Function.Log && IsExponential(call.Argument):
                Scaled argument = Split(call.Argument);
                return algebra.Plus(algebra.Apply(Function.Log, argument.Mantissa), argument.Scale);
            case Call call when call.Function == Function.Log1p && IsExponential(call.Argument):
                return Log1p(Split(call.Argument));
            default:
                return algebra.Rebuild(expr, Of);
        }
    }

    private bool MayCancelAnOverflow(Product product)
    {
        Factor[] factors = [.. product.Factors.Where(factor => IsExponential(factor.Base))];
        return factors.Any(factor => !factor.IsNatural)
            || (factors.Length > 1 && !factors.All(factor => IsAtMostOne(factor.Base)));
    }

    // In a quotient such as ln(1 + r)/r, the digits that 1 + r drops are the whole value.
    private Expr Divided(Expr expr) =>
        expr is Call { Argument: Sum { Offset: 1 } sum } call && call.Function == Function.Log && !IsExponential(sum)
            ? algebra.Apply(Function.Log1p, Of(algebra.Add(sum.Terms)))
            : Of(expr);

    private Scaled Split(Expr expr)
    {
        if (!IsExponential(expr))
        {
            return new(Of(expr), Zero);
        }

        return scaled.TryGetValue(expr, out Scaled known)
            ? known
            : scaled[expr] = expr switch
            {
                Sum sum => SplitSum(sum),
                Product product => SplitProduct(product),
                _ => SplitCall((Call)expr),
            };
    }

    private Scaled SplitCall(Call call)
    {
        Expr u = Of(call.Argument);
        Expr sign = algebra.Apply(Function.FarSign, u);
        Expr isFar = algebra.Power(sign, 2);
        if (call.Function == Function.Expm1)
        {
            // eᵘ − 1 = e^S (e^(u − S) − e^−S)
            Expr scale = PositivePart(u);
            return new(
                algebra.Minus(algebra.Apply(Function.Expm1, algebra.Minus(u, scale)), Expm1OfMinus(scale)),
                scale
            );
        }
        Expr near = algebra.Apply(call.Function, algebra.Multiply(algebra.Minus(algebra.Number(1), isFar), u));
        if (call.Function == Function.Exp)
        {
            return new(near, algebra.Multiply(isFar, u));
        }

        // Far out, cosh u = e^|u| (1 + tail) and sinh u = −σ e^|u| tail, with tail = (e^(−2|u|) − 1)/2.
        Expr magnitude = algebra.Multiply(sign, u);
        Expr tail = algebra.Scale(0.5, algebra.Minus(Exp(algebra.Scale(-2, magnitude)), algebra.Number(1)));
        return new(
            call.Function == Function.Cosh
                ? algebra.Plus(near, tail)
                : algebra.Minus(near, algebra.Multiply(sign, tail)),
            magnitude
        );
    }

    private Scaled SplitProduct(Product product)
    {
        Factor[] factors = product.Factors;
        return new(
            algebra.Multiply(factors.Select(factor => factor with { Base = Split(factor.Base).Mantissa })),
            algebra.Add(factors.Select(factor => new Term(factor.Exponent, Split(factor.Base).Scale)))
        );
    }

    private Scaled SplitSum(Sum sum)
    {
        List<(double Coefficient, Scaled Part)> terms =
        [
            .. sum.Terms.Select(term => (term.Coefficient, Split(term.Expr))),
        ];
        if (sum.Offset != 0)
        {
            terms.Insert(0, (sum.Offset, new(algebra.Number(1), Zero)));
        }

        Expr largest = terms
            .Select(term => term.Part.Scale)
            .Distinct()
            .Aggregate((a, b) => algebra.Plus(a, PositivePart(algebra.Minus(b, a))));
        IEnumerable<Term> reduced = terms.Select(term => new Term(
            term.Coefficient,
            algebra.Multiply(term.Part.Mantissa, Exp(algebra.Minus(term.Part.Scale, largest)))
        ));
        return new(algebra.Add([.. reduced]), largest);
    }

    // ln(1 + m e^S) = T + ln(1 + m e^(S − T) + (e^−T − 1)), with T the positive part of S.
    private Expr Log1p(Scaled argument)
    {
        Expr large = PositivePart(argument.Scale);
        Expr rest = algebra.Multiply(argument.Mantissa, Exp(algebra.Minus(argument.Scale, large)));
        return algebra.Plus(large, algebra.Apply(Function.Log1p, algebra.Plus(rest, Expm1OfMinus(large))));
    }

    private Expr Expm1OfMinus(Expr u) => algebra.Apply(Function.Expm1, algebra.Scale(-1, u));

    private Expr PositivePart(Expr u) => algebra.Multiply(algebra.Apply(Function.Heaviside, u), u);

    private Expr Exp(Expr u) => u.IsZero ? algebra.Number(1) : algebra.Apply(Function.Exp, u);

    private readonly record struct Scaled(Expr Mantissa, Expr Scale);
}
