using System.Diagnostics;

namespace Fnvi.Core.Formulas;

/// <summary>
/// Turns expressions at one point into operations. How an expression is computed depends on that expression
/// alone, never on what else the block holds: asking for an indicator must not change the orbit's rounding.
/// </summary>
internal sealed class Lowering(Block block, Func<int, Value> symbol)
{
    // A coefficient is folded into so many sums within each other. Each is then written out anew, which for shared
    // definitions would double the code with every level.
    private const int MostFolds = 3;

    private readonly Dictionary<Expr, Value> lowered = [];
    private int folds;

    public Value Lower(Expr expr)
    {
        if (!lowered.TryGetValue(expr, out Value? value))
        {
            // How it is computed must not depend on where it was first needed.
            int outerFolds = folds;
            folds = 0;
            lowered[expr] = value = block.Tabulated?.Invoke(expr)
                ?? expr switch
                {
                    Constant constant => block.Constant(constant.Value),
                    Symbol variable => symbol(variable.Index),
                    Call call => block.Call(call.Function, [.. call.Arguments.Select(Lower)]),
                    Product product => Multiply(product.Factors),
                    Choice choice => Choice
                        .Select(Lower(choice.Test), new(Lower(choice.WhenPositive)), new(Lower(choice.Otherwise)))
                        .High,
                    Sum sum => Horner(Terms(sum, 1), block.Constant, null),
                    _ => throw new UnreachableException(),
                };
            folds = outerFolds;
        }

        return value;
    }

    /// <summary>
    /// addend + s · expr, where <paramref name="scaled"/> gives s times a number. Folding s into the expression's
    /// own coefficients this way makes the multiplication by the step free.
    /// </summary>
    public Value Accumulate(Expr expr, Func<double, Value> scaled, Value? addend) =>
        Horner(Monomials(expr, 1), scaled, addend);

    private static List<Monomial> Monomials(Expr expr, double scale) =>
        expr switch
        {
            Constant constant => [new(scale * constant.Value, [])],
            Sum { IsShift: false } sum => Terms(sum, scale),
            Product product => [new(scale, product.Factors)],
            _ => [new(scale, [new(expr, 1)])],
        };

    private static List<Monomial> Terms(Sum sum, double scale) =>
        [
            .. sum.Offset == 0 ? [] : new Monomial[] { new(scale * sum.Offset, []) },
            .. sum.Terms.SelectMany(term => Monomials(term.Expr, scale * term.Coefficient)),
        ];

    // Takes out the factor that most terms share, again and again.
    private Value Horner(List<Monomial> terms, Func<double, Value> scaled, Value? sum)
    {
        var groups = new List<(Factor Common, List<Monomial> Quotients)>();
        while (MostShared(terms) is { } common)
        {
            var sharing = terms.ToLookup(term => term.Factors.Any(factor => Divides(common, factor)));
            groups.Add((common, [.. sharing[true].Select(term => Divide(term, common))]));
            terms = [.. sharing[false]];
        }

        foreach (Monomial term in terms.OrderBy(term => term.Factors.Length))
        {
            sum = Add(term, scaled, sum);
        }

        foreach (var (common, quotients) in groups)
        {
            sum = Value.Fma(Horner(quotients, scaled, null), Power(common), sum);
        }

        return sum!;
    }

    private Value Add(Monomial term, Func<double, Value> scaled, Value? sum)
    {
        Factor[] factors = term.Factors;
        if (factors.Length == 0)
        {
            return sum is null ? scaled(term.Coefficient) : sum + scaled(term.Coefficient);
        }

        if (factors.Length == 1)
        {
            return Value.Fma(scaled(term.Coefficient), Power(factors[0]), sum);
        }

        // Only in a polynomial: next to a pole, as in (x − μ)/r³, the difference must be taken before it is scaled.
        int inner = Array.FindIndex(factors, factor => factor is { Base: Sum { IsShift: false }, Exponent: 1 });
        if (inner >= 0 && folds < MostFolds && factors.All(factor => factor.Base.IsPolynomial && factor.Exponent > 0))
        {
            folds++;
            Value folded = Horner(Monomials(factors[inner].Base, term.Coefficient), scaled, null);
            folds--;
            return Value.Fma(folded, Multiply(factors.Where((_, index) => index != inner)), sum);
        }

        // The simplest factor goes last, so that the components of a force share the rest.
        return Value.Fma(scaled(term.Coefficient) * Multiply(factors.Skip(1)), Power(factors[0]), sum);
    }

    private static Factor? MostShared(List<Monomial> terms) =>
        terms
            .SelectMany(term => term.Factors)
            .GroupBy(factor => (factor.Base, Positive: factor.Exponent > 0, Fraction: factor.Exponent % 1))
            .Where(group => group.Count() > 1)
            .OrderByDescending(group => group.Count())
            .ThenBy(group => group.Key.Base.Id)
            .Select(group => (Factor?)group.MinBy(factor => Math.Abs(factor.Exponent)))
            .FirstOrDefault();

    private static bool Divides(Factor common, Factor factor) =>
        factor.Base == common.Base
        && factor.Exponent > 0 == common.Exponent > 0
        && factor.Exponent % 1 == common.Exponent % 1;

    private static Monomial Divide(Monomial term, Factor common) =>
        term with
        {
            Factors =
            [
                .. term
                    .Factors.Select(factor =>
                        factor.Base == common.Base
                            ? factor with
                            {
                                Exponent = factor.Exponent - common.Exponent,
                            }
                            : factor
                    )
                    .Where(factor => factor.Exponent != 0),
            ],
        };

    private Value Multiply(IEnumerable<Factor> factors) => factors.Select(Power).Aggregate((a, b) => a * b);

    private Value Power(Factor factor) => new DoubleDouble(Lower(factor.Base)).Power(factor.Exponent).High;

    private readonly record struct Monomial(double Coefficient, Factor[] Factors);
}
