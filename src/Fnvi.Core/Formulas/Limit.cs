using System.Diagnostics;

namespace Fnvi.Core.Formulas;

/// <summary>
/// The value of a formula at a point where it is 0/0, as that of ln(1 + r)/r is at r = 0. Along a ray q + s·d, every
/// part is expanded as a series Σ c s^ν with real exponents, in which the common zeros divide out exactly. Evaluating
/// at a small s would need a scale, and would meet the very cancellation that makes the formula 0/0.
/// </summary>
internal sealed class Limit
{
    // Terms kept of each series. A zero of a higher order than this is not resolved, and gives no limit.
    private const int Length = 8;

    // A sum this small beside its terms is 0 but for rounding.
    private const double Cancelled = 1e-13;

    // ln s grows more slowly than any power of 1/s, and (1 − s^−ε)/ε stands in for it.
    private const double Epsilon = 1.0 / 1024;

    // The limit must be the same along so many rays in general position, to this share.
    private const int Rays = 4;
    private const double Agreement = 1e-9;

    private readonly double[] point;
    private readonly double[] direction;
    private readonly Dictionary<Expr, Series> known = [];

    private Limit(double[] point, double[] direction) => (this.point, this.direction) = (point, direction);

    /// <summary>
    /// As the first <paramref name="variables"/> symbols approach the point. NaN if there is no one finite limit.
    /// </summary>
    public static double Of(Expr expr, double[] point, int variables)
    {
        var random = new SeededRandom(0, RandomStream.Bounds);
        double first = double.NaN;
        for (int ray = 0; ray < Rays; ray++)
        {
            double[] direction = [.. point.Select((_, i) => i < variables ? random.NextBell() : 0)];
            Series series = new Limit(point, direction).Expand(expr);
            double limit = series.Lead < 0 || !(series.Remainder > 0) ? double.NaN : series.Constant;
            first = ray == 0 ? limit : first;
            if (!(Math.Abs(limit - first) <= Agreement * Math.Abs(first)))
            {
                return double.NaN;
            }
        }

        return first;
    }

    private static Series Exact(params (double, double)[] terms) => Collect(terms, double.PositiveInfinity);

    private static Series Collect(IEnumerable<(double Exponent, double Coefficient)> terms, double remainder)
    {
        List<(double Exponent, double Coefficient)> kept = [];
        foreach (var like in terms.GroupBy(term => Math.Round(term.Exponent, 9)).OrderBy(like => like.Key))
        {
            double sum = like.Sum(term => term.Coefficient);
            if (!double.IsFinite(sum))
            {
                return Series.Unknown;
            }

            if (like.Key < remainder && Math.Abs(sum) > Cancelled * like.Sum(term => Math.Abs(term.Coefficient)))
            {
                kept.Add((like.Key, sum));
            }
        }

        return kept.Count > Length ? new([.. kept.Take(Length)], kept[Length].Exponent) : new([.. kept], remainder);
    }

    private static Series Add(Series a, Series b) =>
        Collect(a.Terms.Concat(b.Terms), Math.Min(a.Remainder, b.Remainder));

    private static Series Multiply(Series a, Series b) =>
        Collect(
            from x in a.Terms
            from y in b.Terms
            select (x.Exponent + y.Exponent, x.Coefficient * y.Coefficient),
            Math.Min(a.Lead + b.Remainder, b.Lead + a.Remainder)
        );

    // Taylor's series of f about the constant term of u.
    private static Series Compose(Func<Algebra, Expr, Expr> function, Series u)
    {
        if (u.Lead < 0)
        {
            return Series.Unknown;
        }

        var algebra = new Algebra();
        var differentiator = new Differentiator(algebra);
        Expr derivative = function(algebra, algebra.Symbol(0));
        Series small = Add(u, Exact((0, -u.Constant)));
        Series sum = Exact();
        Series power = Exact((0, 1));
        for (int n = 0; n < Length; n++)
        {
            sum = Add(sum, Multiply(power, Exact((0, new ScalarFunction(derivative).Evaluate([u.Constant])))));
            power = Multiply(power, Multiply(small, Exact((0, 1.0 / (n + 1)))));
            derivative = differentiator.Derive(derivative, 0);
        }

        return Add(sum, new([], power.Lead));
    }

    // u = s^ν · (what has a constant term).
    private static Series WithoutLead(Series u) => Multiply(u, Exact((-u.Lead, 1)));

    private Series Expand(Expr expr) =>
        known.TryGetValue(expr, out Series? series)
            ? series
            : known[expr] = expr switch
            {
                Constant constant => Exact((0, constant.Value)),
                Symbol symbol => Exact((0, point[symbol.Index]), (1, direction[symbol.Index])),
                Sum sum => sum
                    .Terms.Select(term => Multiply(Exact((0, term.Coefficient)), Expand(term.Expr)))
                    .Aggregate(Exact((0, sum.Offset)), Add),
                Product product => product.Factors.Select(Power).Aggregate(Multiply),
                Call { Arguments: [var y, var x] } call when call.Function == Function.Atan2 => Atan2(
                    Expand(y),
                    Expand(x)
                ),
                Call { Arguments.Length: > 1 } => Series.Unknown,
                Call call => Apply(call.Function, Expand(call.Argument)),
                Choice choice => Expand(choice.Test) switch
                {
                    { Terms: [{ Coefficient: > 0 }, ..] } => Expand(choice.WhenPositive),
                    { Remainder: > 0 } or { Terms: [_, ..] } => Expand(choice.Otherwise),
                    _ => Series.Unknown,
                },
                _ => throw new UnreachableException(),
            };

    private Series Power(Factor factor)
    {
        Series u = Expand(factor.Base);
        if (u.Terms.Length == 0)
        {
            return factor.Exponent > 0 ? new([], u.Lead * factor.Exponent) : Series.Unknown;
        }

        Series rest = Compose((algebra, x) => algebra.Power(x, factor.Exponent), WithoutLead(u));
        return Multiply(rest, Exact((u.Lead * factor.Exponent, 1)));
    }

    // Its constant term alone.
    private static Series Atan2(Series y, Series x)
    {
        double lead = Math.Min(x.Lead, y.Lead);
        double Leading(Series u) => u.Terms is [var first, ..] && first.Exponent == lead ? first.Coefficient : 0;
        double angle = new ScalarFunction(block => InverseFunctions.Atan2(block[0], block[1])).Evaluate([
            Leading(y),
            Leading(x),
        ]);
        return Collect([(0, angle)], Epsilon);
    }

    private Series Apply(Function function, Series u)
    {
        Expr Call(Algebra algebra, Expr x) => algebra.Apply(function, x);
        if (function.NearZero is { } nearZero && u.Lead > 0)
        {
            var algebra = new Algebra();
            var inner = new Limit(point, direction) { known = { [algebra.Symbol(0)] = u } };
            return inner.Expand(nearZero(algebra, algebra.Symbol(0)));
        }
        return u.Terms switch
        {
            [var lead, ..] when function == Function.Abs => Multiply(u, Exact((0, Math.Sign(lead.Coefficient)))),
            [_, ..] when function == Function.Log => Add(
                Compose(Call, WithoutLead(u)),
                Exact((0, u.Lead / Epsilon), (-Epsilon, -u.Lead / Epsilon))
            ),
            _ => Compose(Call, u),
        };
    }

    /// <summary>Terms by rising exponent, and an unknown rest of the order of s^<paramref name="Remainder"/>.</summary>
    private sealed record Series((double Exponent, double Coefficient)[] Terms, double Remainder)
    {
        public static Series Unknown { get; } = new([], double.NegativeInfinity);

        public double Lead => Terms.Length > 0 ? Terms[0].Exponent : Remainder;

        public double Constant => Terms is [(0, var constant), ..] ? constant : 0;
    }
}
