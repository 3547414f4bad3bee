using System.Diagnostics;

namespace Fnvi.Core.Formulas;

/// <summary>
/// Builds expressions in a normal form, so that different spellings of a potential compile to the same work.
/// Powers of sums are never expanded: (x − μ)² would lose its digits near x = μ.
/// </summary>
internal sealed class Algebra
{
    /// <summary>Terms and factors in a formula and its derivatives together. It bounds the time to compile.</summary>
    public const int MaxSize = 200_000;

    // Every walk over an expression recurses, and must fit on a thread's stack.
    private const int MaxDepth = 1000;

    private readonly Dictionary<object, Expr> nodes = [];
    private int size;

    public Expr Number(double value) =>
        double.IsFinite(value)
            ? Intern($"n{value + 0.0:R}", () => new Constant(value + 0.0))
            : throw new FormulaException(
                "A constant part divides by zero, overflows or is the root of a negative number."
            );

    public Expr Symbol(int index) => Intern($"s{index}", () => new Symbol(index));

    public Expr Scale(double coefficient, Expr expr) => Add([new(coefficient, expr)]);

    public Expr Plus(params Expr[] terms) => Add(terms.Select(term => new Term(1, term)));

    public Expr Multiply(params Expr[] factors) => Multiply(factors.Select(factor => new Factor(factor, 1)));

    // The derivatives of max(0, u)^1.5 would be 0 · ∞ wherever it is 0, so such a power goes into the branches.
    public Expr Power(Expr expr, double exponent) =>
        expr is Choice choice
        && (choice.WhenPositive.IsZero || choice.Otherwise.IsZero)
        && exponent > 0
        && !double.IsInteger(exponent)
            ? Choose(
                choice.Test,
                Power(choice.WhenPositive, exponent),
                Power(choice.Otherwise, exponent),
                choice.IsFaint
            )
            : Multiply([new Factor(expr, exponent)]);

    public Expr Power(Expr expr, Expr exponent) =>
        exponent is Constant constant
            ? Power(expr, constant.Value)
            : Apply(Function.Exp, Multiply(exponent, Apply(Function.Log, expr)));

    // Other constants stay calls, so that they can be had in double-double.
    public Expr Apply(Function function, params Expr[] arguments) =>
        function == Function.Abs && arguments is [Constant constant]
            ? Number(Math.Abs(constant.Value))
            : Intern((function, string.Join(',', arguments.Select(each => each.Id))), () =>
                new Call(function, arguments)
            );

    public Expr Minus(Expr a, Expr b) => Add([new(1, a), new(-1, b)]);

    public Expr Choose(Expr test, Expr whenPositive, Expr otherwise, bool isFaint = false) =>
        whenPositive == otherwise ? otherwise
        : test is Constant constant ? (constant.Value > 0 ? whenPositive : otherwise)
        : Intern((test.Id, whenPositive.Id, otherwise.Id, isFaint), () =>
            new Choice(test, whenPositive, otherwise, isFaint)
        );

    /// <summary>An expression of any algebra in this one, with other operands.</summary>
    public Expr Rebuild(Expr expr, Func<Expr, Expr> operand) =>
        expr switch
        {
            Constant constant => Number(constant.Value),
            Symbol symbol => Symbol(symbol.Index),
            Sum sum => Add([
                new(1, Number(sum.Offset)),
                .. sum.Terms.Select(term => term with { Expr = operand(term.Expr) }),
            ]),
            Product product => Multiply([
                .. product.Factors.Select(factor => factor with { Base = operand(factor.Base) }),
            ]),
            Call call => Apply(call.Function, [.. call.Arguments.Select(operand)]),
            Choice choice => Choose(
                operand(choice.Test),
                operand(choice.WhenPositive),
                operand(choice.Otherwise),
                choice.IsFaint
            ),
            _ => throw new UnreachableException(),
        };

    /// <summary>
    /// An expression of any algebra in this one, with each part for which there is a replacement replaced.
    /// </summary>
    public Expr Replace(Expr expr, Func<Expr, Expr?> replacement)
    {
        Dictionary<Expr, Expr> known = [];
        return Of(expr);

        Expr Of(Expr part) =>
            known.TryGetValue(part, out Expr? done) ? done : known[part] = replacement(part) ?? Rebuild(part, Of);
    }

    public Expr SumOfSquares(params Expr[] terms) => Plus([.. terms.Select(term => Power(term, 2))]);

    public Expr Add(IEnumerable<Term> terms)
    {
        double offset = 0;
        var coefficients = new Dictionary<Expr, double>();
        foreach (var (coefficient, expr) in terms)
        {
            if (expr is Constant constant)
            {
                offset += coefficient * constant.Value;
                continue;
            }

            Sum? inner = expr is Sum { IsShift: false } sum ? sum : null;
            offset += coefficient * (inner?.Offset ?? 0);
            foreach (Term term in inner?.Terms ?? [new(1, expr)])
            {
                Spend();
                coefficients[term.Expr] = coefficients.GetValueOrDefault(term.Expr) + (coefficient * term.Coefficient);
            }
        }

        Term[] kept =
        [
            .. coefficients
                .Where(pair => pair.Value != 0)
                .Select(pair => new Term(pair.Value, pair.Key))
                .OrderBy(term => term.Expr.Id),
        ];
        if (kept.Length == 0 || !double.IsFinite(offset) || !kept.All(term => double.IsFinite(term.Coefficient)))
        {
            return Number(kept.Length == 0 ? offset : double.NaN);
        }

        // A number added to a shift is another shift, which then keeps the digits of (x − 1) + μ.
        if (offset != 0 && kept is [{ Coefficient: 1, Expr: Sum shift }])
        {
            return Add([new(1, Number(offset + shift.Offset)), .. shift.Terms]);
        }

        return offset == 0 && kept is [{ Coefficient: 1 } only]
            ? only.Expr
            : Intern($"+{offset:R}{string.Concat(kept.Select(term => $",{term.Coefficient:R}*{term.Expr.Id}"))}", () =>
                new Sum(offset, kept)
            );
    }

    public Expr Multiply(IEnumerable<Factor> factors)
    {
        double numerator = 1,
            denominator = 1;
        var exponents = new Dictionary<Expr, double>();
        foreach (Factor factor in factors)
        {
            Gather(factor.Base, factor.Exponent);
        }

        Factor[] kept =
        [
            .. exponents
                .Where(pair => pair.Value != 0)
                .Select(pair => new Factor(pair.Key, pair.Value))
                .OrderBy(factor => factor.Base.Id),
        ];
        Expr product = kept switch
        {
            [] => Number(1),
            [{ Exponent: 1 } only] => only.Base,
            _ => Intern($"*{string.Concat(kept.Select(factor => $",{factor.Base.Id}^{factor.Exponent:R}"))}", () =>
                new Product(kept)
            ),
        };
        return Scale(numerator / denominator, product);

        void Gather(Expr expr, double exponent)
        {
            Spend();
            bool whole = double.IsInteger(exponent);
            switch (expr)
            {
                case Constant constant when double.IsInteger(2 * exponent):
                    Fold(whole ? constant.Value : Math.Sqrt(constant.Value), whole ? exponent : 2 * exponent);
                    break;

                case Constant { Value: 0 } when exponent > 0:
                    numerator = 0;
                    break;

                // (x²)^½ is not x, so a fractional power enters only a base that cannot be negative.

                case Product inner when whole || (inner.Factors is [var root] && !double.IsInteger(root.Exponent)):
                    Array.ForEach(inner.Factors, factor => Gather(factor.Base, factor.Exponent * exponent));
                    break;
                case Product squares when squares.Factors.All(factor => factor.Exponent % 2 == 0):
                    Array.ForEach(squares.Factors, factor => GatherMagnitude(factor.Base, factor.Exponent * exponent));
                    break;
                case Sum { Offset: 0, Terms: [var term] }
                    when whole || term is { Coefficient: > 0, Expr.IsNonNegative: true }:
                    Gather(Number(term.Coefficient), exponent);
                    Gather(term.Expr, exponent);
                    break;

                // A power of two leaves a sum exactly, which lets 2x − 2μ and μ − x share x − μ.
                case Sum { Terms: [{ Coefficient: not 1 and var lead }, ..] } sum
                    when whole && double.IsPow2(Math.Abs(lead)):
                    Fold(lead, exponent);
                    Gather(
                        Add([
                            new(1 / lead, Number(sum.Offset)),
                            .. sum.Terms.Select(term => term with { Coefficient = term.Coefficient / lead }),
                        ]),
                        exponent
                    );
                    break;
                default:
                    exponents[expr] = exponents.GetValueOrDefault(expr) + exponent;
                    break;
            }
        }

        // Written with abs, the kink of a root of a square can be found and crossed.
        void GatherMagnitude(Expr expr, double exponent) =>
            Gather(expr.IsNonNegative || exponent % 2 == 0 ? expr : Apply(Function.Abs, expr), exponent);

        void Fold(double value, double exponent)
        {
            double power = 1;
            for (
                double left = Math.Abs(exponent);
                left >= 1 && double.IsFinite(left);
                left = Math.Floor(left / 2), value *= value
            )
            {
                power *= left % 2 == 1 ? value : 1;
            }

            (exponent < 0 ? ref denominator : ref numerator) *= power;
        }
    }

    private void Spend()
    {
        if (++size > MaxSize)
        {
            throw new FormulaException(
                $"The formula and its derivatives have more than {MaxSize:N0} terms and factors. Simplify it."
            );
        }
    }

    private Expr Intern(object key, Func<Expr> create)
    {
        if (!nodes.TryGetValue(key, out Expr? node))
        {
            node = create();
            node.Id = nodes.Count;
            node.Depth = 1 + node.Operands.Select(operand => operand.Depth).DefaultIfEmpty().Max();
            if (node.Depth > MaxDepth)
            {
                throw new FormulaException("The formula and its derivatives nest too deeply. Simplify it.");
            }
            Spend();

            nodes[key] = node;
        }

        return node;
    }
}
