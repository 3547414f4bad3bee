namespace Fnvi.Core.Formulas;

/// <summary>
/// Evaluates a quotient whose numerator may vanish with its denominator, such as (1 − cos r)/r². Where a difference
/// has cancelled it is evaluated again in double-double, and where it is 0/0 its limit is taken.
/// </summary>
internal sealed class CarefulFunction
{
    // A difference that is this share of its terms has lost three digits.
    private const double Cancelled = 1e-3;

    private readonly Expr expr;
    private readonly int variables;

    // The value; the least share that a difference keeps of its terms; and the least magnitude of a denominator.
    private readonly ScalarFunction plain;
    private readonly ScalarFunction precise;

    // A limit takes milliseconds, and searches come back to the same centre thousands of times.
    private KnownLimit? lastLimit;

    private CarefulFunction(Expr expr, int variables, Expr[] differences, Expr[] denominators)
    {
        (this.expr, this.variables, Cancels) = (expr, variables, differences.Length > 0);
        precise = new(block => new PreciseLowering(block, symbol => new(block[symbol])).Lower(expr).High);
        plain = new(block =>
        {
            var at = new Lowering(block, symbol => block[symbol]);
            Value Least(IEnumerable<Value> values) => values.Aggregate(block.Constant(1), (a, b) => a.Min(b));
            return
            [
                at.Lower(expr),
                Least(differences.Select(part => Kept(at, part))),
                Least(denominators.Select(part => at.Lower(part).Abs())),
            ];
        });
    }

    /// <summary>
    /// Whether it has terms that may cancel.
    /// </summary>
    public bool Cancels { get; }

    /// <summary>
    /// Null if nothing in the formula can both vanish and be divided by, so that plain arithmetic will do.
    /// </summary>
    public static CarefulFunction? IfNeeded(Expr expr, int variables)
    {
        List<Expr> parts = expr.Parts();
        IEnumerable<Expr> divisors = parts
            .OfType<Product>()
            .SelectMany(product => product.Factors)
            .Where(factor => factor.Exponent < 0)
            .Select(factor => factor.Base);
        IEnumerable<Expr> logarithms = parts
            .OfType<Call>()
            .Where(call => call.Function == Function.Log)
            .Select(call => call.Argument);
        Expr[] denominators =
        [
            .. divisors.Concat(logarithms).Where(part => part is not Sum { Offset: > 0, IsNonNegative: true }),
        ];

        // A sum of poles alone, as of point masses, has no limit to take.
        Expr[] differences = [.. parts.Where(MayCancel)];
        bool quotient = differences.Length > 0 || parts.Any(part => part is Call or Product { Factors.Length: > 1 });
        return denominators.Length > 0 && quotient ? new(expr, variables, differences, denominators) : null;
    }

    public double Evaluate(ReadOnlySpan<double> point)
    {
        Span<double> found = stackalloc double[3];
        plain.Evaluate(point, found);
        if (found[2] == 0 && double.IsNaN(found[0]))
        {
            double[] place = [.. point.ToArray().Select((entry, i) => expr.Mentions(i) ? entry : 0)];
            KnownLimit limit =
                lastLimit is { } last && last.Place.SequenceEqual(place)
                    ? last
                    : new(place, Limit.Of(expr, place, variables));
            return (lastLimit = limit).Value;
        }

        return found[1] < Cancelled && double.IsFinite(found[0]) ? precise.Evaluate(point) : found[0];
    }

    // A logarithm near 0 is the difference of its argument from 1.
    private static bool MayCancel(Expr part) =>
        part switch
        {
            Sum { IsPolynomial: false } sum => !sum.Terms.All(term =>
                term.Expr.IsNonNegative
                && term.Coefficient * sum.Terms[0].Coefficient > 0
                && term.Coefficient * sum.Offset >= 0
            ),
            Call call => call.Function == Function.Log,
            _ => false,
        };

    private static Value Kept(Lowering at, Expr difference)
    {
        Value value = at.Lower(difference).Abs();
        return difference is Sum sum
            ? value
                / sum.Terms.Aggregate(value + double.Epsilon, (size, term) =>
                    size + (term.Coefficient * at.Lower(term.Expr)).Abs()
                )
            : value;
    }

    private sealed record KnownLimit(double[] Place, double Value);
}
