using System.Diagnostics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// A formula taken apart into sums, products of two, powers and calls, each of which has a recurrence for its Taylor
/// coefficients. Derivatives are taken on the graph in reverse mode (A. Griewank and A. Walther 2008, Evaluating
/// Derivatives). That needs few products, and unlike <see cref="Algebra"/> it never rounds two constants into one: near
/// a pole, a force that differs from the potential's gradient in the last bit would not keep the energy.
/// </summary>
internal sealed class SeriesGraph(int variables)
{
    private readonly Dictionary<(SeriesKind, double, string, Function?), Series> nodes = [];
    private readonly Dictionary<Expr, Series> converted = [];
    private readonly Dictionary<Series, Series[]> gradients = [];

    // A subroutine's series is that of its formula. Its derivatives are its own, which share far more than a sweep's.
    private readonly Dictionary<(Function, string), Series> inlined = [];
    private readonly Dictionary<Series, (Function Function, Series[] Operands)> subroutines = [];

    /// <summary>
    /// The argument of each abs and the test of each if, inner ones first. Each has the side of the same index.
    /// </summary>
    public List<Series> Kinks { get; } = [];

    public Series Of(Expr expr) => Convert(expr, Symbol, converted);

    public Series Symbol(int index) => Intern(SeriesKind.Symbol, index, [], steady: index >= variables);

    public Series Rate(Series u) => Intern(SeriesKind.Rate, 0, [u], steady: false);

    /// <summary>The derivatives of a call by each of its operands, by the function's own rule.</summary>
    public Series[] Partials(Function function, Series[] operands)
    {
        var algebra = new Algebra();
        var general = (Call)algebra.Apply(function, [.. operands.Select((_, i) => algebra.Symbol(i))]);
        return [.. function.Gradient!(algebra, general).Select(rule => Convert(rule, i => operands[i], []))];
    }

    /// <summary>The derivatives of a series by each variable.</summary>
    public Series[] Gradient(Series of) =>
        gradients.TryGetValue(of, out Series[]? known) ? known : gradients[of] = Sweep(of);

    /// <summary>A deviation vector's entry for a variable. No slot of the point holds it.</summary>
    public Series Deviation(int index) => Intern(SeriesKind.Symbol, -1 - index, [], steady: false);

    /// <summary>
    /// The changes of some series along the <see cref="Deviation"/> of the first variables, in forward mode.
    /// </summary>
    public Series[] Variations(Series[] some, int varied)
    {
        Dictionary<Series, Series> known = [];
        return [.. some.Select(Of)];

        Series Of(Series node) =>
            node.IsSteady ? Constant(0) : known.GetValueOrDefault(node) ?? (known[node] = Vary(node));
        Series Total(IEnumerable<Series> operands, IEnumerable<Series> partials) =>
            Sum(0, [.. operands.Zip(partials, (operand, partial) => (1.0, Times(partial, Of(operand))))]);
        Series Vary(Series node) =>
            (node.Kind, node.Operands) switch
            {
                _ when subroutines.TryGetValue(node, out var call) => Total(
                    call.Operands,
                    Partials(call.Function, call.Operands)
                ),
                (SeriesKind.Symbol, _) => node.Number < varied ? Deviation((int)node.Number) : Constant(0),
                (SeriesKind.Product, [var a, var b]) => Total([a, b], [b, a]),
                (SeriesKind.Power, [var u]) => Total([u], [Times(Constant(node.Number), Power(u, node.Number - 1))]),
                (SeriesKind.Call, _) when node.Function!.IsStationary => Constant(0),
                (SeriesKind.Call, _) => Total(node.Operands, Partials(node.Function!, node.Operands)),
                (SeriesKind.Choice, [var side, var yes, var no]) => Choose(side, Of(yes), Of(no)),
                _ => Sum(0, [.. node.Weights.Zip(node.Operands.Select(Of))]),
            };
    }

    private Series[] Sweep(Series of)
    {
        // For each node, the terms of the derivative by it that its users have handed down.
        var adjoints = new SortedDictionary<int, (Series Node, List<(double, Series)> Terms)>(
            Comparer<int>.Create((a, b) => b - a)
        );
        Series[] gradient = [.. Enumerable.Repeat(Constant(0), variables)];
        HandDown(of, 1, Constant(1));
        while (adjoints.Count > 0)
        {
            var (node, terms) = adjoints.First().Value;
            adjoints.Remove(node.Id);
            Series adjoint = Sum(0, terms);
            switch (node.Kind, node.Operands)
            {
                case var _ when subroutines.TryGetValue(node, out var call):
                    ByChainRule(call.Function, call.Operands, adjoint);
                    break;
                case (SeriesKind.Symbol, _):
                    gradient[(int)node.Number] = adjoint;
                    break;
                case (SeriesKind.Product, [var a, var b]):
                    HandDown(a, 1, Times(adjoint, b));
                    HandDown(b, 1, Times(adjoint, a));
                    break;
                case (SeriesKind.Power, [var u]):
                    HandDown(u, node.Number, Times(adjoint, Power(u, node.Number - 1)));
                    break;
                case (SeriesKind.Call, _) when node.Function!.IsStationary:
                    break;
                case (SeriesKind.Call, _):
                    ByChainRule(node.Function!, node.Operands, adjoint);
                    break;
                case (SeriesKind.Choice, [var side, var yes, var no]):
                    // Handing 0 down the other branch would not do: that may be undefined, and 0 · NaN is NaN.
                    foreach (var (i, slope) in Gradient(yes).Zip(Gradient(no), (a, b) => Choose(side, a, b)).Index())
                    {
                        HandDown(Symbol(i), 1, Times(adjoint, slope));
                    }
                    break;
                default:
                    foreach (var (weight, operand) in node.Weights.Zip(node.Operands))
                    {
                        HandDown(operand, weight, adjoint);
                    }

                    break;
            }
        }

        return gradient;

        void ByChainRule(Function function, Series[] operands, Series adjoint)
        {
            foreach (var (operand, partial) in operands.Zip(Partials(function, operands)))
            {
                HandDown(operand, 1, Times(adjoint, partial));
            }
        }

        void HandDown(Series node, double weight, Series term)
        {
            if (!node.IsSteady && !term.IsZero)
            {
                adjoints.TryAdd(node.Id, (node, []));
                adjoints[node.Id].Terms.Add((weight, term));
            }
        }
    }

    private static bool IsExactProduct(double a, double b) => Math.FusedMultiplyAdd(a, b, -(a * b)) == 0;

    public static (double Weight, Series Factor) Unscaled(Series series) =>
        series is { Kind: SeriesKind.Sum, Number: 0, Operands: [var only] } ? (series.Weights[0], only) : (1, series);

    private Series Convert(Expr expr, Func<int, Series> symbol, Dictionary<Expr, Series> known)
    {
        Series Of(Expr part) => Convert(part, symbol, known);
        return known.TryGetValue(expr, out Series? series)
            ? series
            : known[expr] = expr switch
            {
                Constant constant => Constant(constant.Value),
                Symbol variable => symbol(variable.Index),
                Sum sum => Sum(sum.Offset, [.. sum.Terms.Select(term => (term.Coefficient, Of(term.Expr)))]),
                Product product => product
                    .Factors.Select(factor => Power(Of(factor.Base), factor.Exponent))
                    .Aggregate(Times),
                Call call => Apply(call.Function, [.. call.Arguments.Select(Of)]),
                Choice choice => Choose(SideOf(Of(choice.Test)), Of(choice.WhenPositive), Of(choice.Otherwise)),
                _ => throw new UnreachableException(),
            };
    }

    public Series Constant(double value) => Intern(SeriesKind.Sum, value, [], steady: true);

    private Series Sum(double offset, List<(double Weight, Series Series)> terms)
    {
        List<(double Weight, Series Series)> kept = [];
        foreach (var (outer, term) in terms)
        {
            var (inner, rest) = Unscaled(term);
            var (weight, series) = IsExactProduct(outer, inner) ? (outer * inner, rest) : (outer, term);
            int twin = kept.IndexOf((weight, series));
            if (series.IsConstant)
            {
                offset += weight * series.Number;
            }
            else if (twin >= 0)
            {
                kept[twin] = (2 * weight, series);
            }
            else
            {
                kept.Add((weight, series));
            }
        }

        if (offset == 0 && kept is [(1, var only)])
        {
            return only;
        }

        kept = [.. kept.OrderBy(term => term.Series.Id)];
        Series[] operands = [.. kept.Select(term => term.Series)];
        return Intern(
            SeriesKind.Sum,
            offset,
            operands,
            operands.All(operand => operand.IsSteady),
            [.. kept.Select(term => term.Weight)]
        );
    }

    // Constant factors go outside, so that products which differ only in them are one.
    private Series Times(Series a, Series b)
    {
        if (a.IsZero || b.IsZero)
        {
            return Constant(0);
        }

        if (a.IsConstant || b.IsConstant)
        {
            return a.IsConstant ? Sum(0, [(a.Number, b)]) : Sum(0, [(b.Number, a)]);
        }

        foreach (var (scaled, other) in new[] { (a, b), (b, a) })
        {
            if (Unscaled(scaled) is (not 1 and var weight, var rest))
            {
                return Sum(0, [(weight, Times(rest, other))]);
            }
        }

        return Intern(SeriesKind.Product, 0, a.Id < b.Id ? [a, b] : [b, a], a.IsSteady && b.IsSteady);
    }

    // The recurrence for a power divides by its base, so a natural power, whose base may be 0, is a product.
    private Series Power(Series u, double exponent)
    {
        // 1/u is nearly always needed too, and its square costs a quarter of another recurrence.
        if (exponent == -2)
        {
            return Times(Power(u, -1), Power(u, -1));
        }

        if (exponent < 0 || !double.IsInteger(exponent))
        {
            return Intern(SeriesKind.Power, exponent, [u], u.IsSteady);
        }

        if (exponent <= 1)
        {
            return exponent == 0 ? Constant(1) : u;
        }

        Series half = Power(u, Math.Floor(exponent / 2));
        return exponent % 2 == 0 ? Times(half, half) : Times(Times(half, half), u);
    }

    private Series Apply(Function function, Series[] operands)
    {
        if (function.Body is { } body)
        {
            return Inline(function, body, operands);
        }

        bool steady = operands.All(operand => operand.IsSteady);
        return function.Feature == FeatureKind.Kink && !steady
            ? Times(SideOf(operands[0]), operands[0])
            : Intern(SeriesKind.Call, 0, operands, steady || function.Gradient is null, function: function);
    }

    private Series Inline(Function function, Expr body, Series[] operands)
    {
        var key = (function, string.Join(' ', operands.Select(operand => operand.Id)));
        if (!inlined.TryGetValue(key, out Series? series))
        {
            int before = nodes.Count;
            inlined[key] = series = Convert(body, i => operands[i], []);
            if (series.Id >= before)
            {
                subroutines[series] = (function, operands);
            }
        }

        return series;
    }

    private Series SideOf(Series u)
    {
        if (u.IsSteady)
        {
            return u;
        }
        if (!Kinks.Contains(u))
        {
            Kinks.Add(u);
        }
        return Intern(SeriesKind.Side, Kinks.IndexOf(u), [], steady: true);
    }

    private Series Choose(Series side, Series yes, Series no) =>
        yes == no ? yes : Intern(SeriesKind.Choice, 0, [side, yes, no], yes.IsSteady && no.IsSteady);

    private Series Intern(
        SeriesKind kind,
        double number,
        Series[] operands,
        bool steady,
        double[]? weights = null,
        Function? function = null
    )
    {
        var key = (
            kind,
            number,
            $"{string.Join(' ', operands.Select(operand => operand.Id))};{string.Join(' ', weights ?? [])}",
            function
        );
        if (!nodes.TryGetValue(key, out Series? series))
        {
            nodes[key] = series = new(nodes.Count, kind, number, operands, steady)
            {
                Weights = weights ?? [],
                Function = function,
            };
        }

        return series;
    }
}
