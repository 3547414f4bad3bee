namespace Fnvi.Core.Formulas;

/// <summary>Comparisons, joined by and and or.</summary>
internal abstract record Condition
{
    public abstract IEnumerable<Comparison> Comparisons { get; }

    /// <summary>The formula that is one thing where it holds, and another where it does not.</summary>
    public abstract Expr Choose(Algebra algebra, Expr yes, Expr no);

    /// <summary>The mask of the lanes in which it holds, given that of each comparison.</summary>
    public abstract Value Holds(Func<Comparison, Value> compare);

    /// <summary>
    /// larger &gt; smaller. A radius that is compared with a number, or a magnitude, is written without its root or
    /// its abs, whose own singular point has nothing to do with the condition.
    /// </summary>
    public static Condition Greater(Algebra algebra, Expr larger, Expr smaller, bool orEqual)
    {
        bool above = smaller is Constant;
        Condition Against(Expr value, double limit) =>
            above
                ? Greater(algebra, value, algebra.Number(limit), orEqual)
                : Greater(algebra, algebra.Number(limit), value, orEqual);
        return (above ? (larger, smaller) : (smaller, larger)) switch
        {
            (
                Product { Factors: [{ Exponent: 0.5, Base: { IsNonNegative: true } square }] },
                Constant { Value: > 0 and var limit }
            ) when double.IsNormal(limit * limit) => Against(square, limit * limit),
            (Call call, Constant { Value: > 0 and var limit }) when call.Function == Function.Abs => new Junction(
                Against(call.Argument, limit),
                Against(algebra.Scale(-1, call.Argument), limit),
                NeedsBoth: !above
            ),
            (Call call, not Constant) when call.Function == Function.Abs && !above => new Junction(
                Greater(algebra, larger, call.Argument, orEqual),
                Greater(algebra, larger, algebra.Scale(-1, call.Argument), orEqual),
                NeedsBoth: true
            ),
            _ => new Comparison(algebra.Minus(larger, smaller), orEqual),
        };
    }
}

/// <summary>Holds where <paramref name="Margin"/> is positive.</summary>
internal sealed record Comparison(Expr Margin, bool OrZero) : Condition
{
    public override IEnumerable<Comparison> Comparisons => [this];

    public override Expr Choose(Algebra algebra, Expr yes, Expr no) =>
        OrZero ? algebra.Choose(algebra.Scale(-1, Margin), no, yes) : algebra.Choose(Margin, yes, no);

    public override Value Holds(Func<Comparison, Value> compare) => compare(this);
}

internal sealed record Junction(Condition First, Condition Second, bool NeedsBoth) : Condition
{
    public override IEnumerable<Comparison> Comparisons => First.Comparisons.Concat(Second.Comparisons);

    public override Expr Choose(Algebra algebra, Expr yes, Expr no) =>
        NeedsBoth
            ? First.Choose(algebra, Second.Choose(algebra, yes, no), no)
            : First.Choose(algebra, yes, Second.Choose(algebra, yes, no));

    public override Value Holds(Func<Comparison, Value> compare) =>
        NeedsBoth ? First.Holds(compare) & Second.Holds(compare) : First.Holds(compare) | Second.Holds(compare);
}
