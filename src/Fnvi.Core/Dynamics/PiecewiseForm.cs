using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A formula in which each costly function of a single <em>argument</em> is one call, whose value and derivatives are
/// <see cref="PiecewisePolynomial"/>s. In a galaxy, all the spherical parts together are one function of x² + y² + z².
/// <para>
/// The argument of an expression is the innermost part through which all its variables reach it. Sums that differ only
/// by a factor and a constant, as r² and 1 + r²/a² do, are functions of one argument.
/// </para>
/// </summary>
internal sealed class PiecewiseForm
{
    // A lookup and the finding of its piece cost about 45.
    private const int Costly = 60;

    // How far a feature's argument may move in half a piece. A power of u up to the fifteenth moves less.
    private const double ShareOfReach = 0.25;

    private readonly Dictionary<Expr, Expr> arguments = [];
    private readonly Dictionary<Expr, Expr> rewritten = [];
    private readonly List<Expr> found = [];
    private readonly Func<Expr, bool> varies;
    private readonly Func<int, int> scale;
    private readonly Expr whole;

    /// <param name="formula">The formula.</param>
    /// <param name="varies">Whether an argument differs from orbit to orbit, so that its function is worth it.</param>
    /// <param name="scale">The exponent of the typical size of each of the <see cref="Arguments"/>.</param>
    public PiecewiseForm(Expr formula, Func<Expr, bool> varies, Func<int, int> scale)
    {
        (this.varies, this.scale, Differentiator) = (varies, scale, new(Algebra));
        whole = Algebra.Replace(formula, _ => null);
        Formula = Rewrite(whole);
    }

    /// <summary>Its own, since a system's is shared among threads.</summary>
    public Algebra Algebra { get; } = new();

    public Differentiator Differentiator { get; }

    public Expr Formula { get; }

    /// <summary>That of each function that was replaced, as it is in the original.</summary>
    public IReadOnlyList<Expr> Arguments => found;

    private Expr Rewrite(Expr expr) =>
        rewritten.TryGetValue(expr, out Expr? known)
            ? known
            : rewritten[expr] = TryAsCall(expr, isTerm: expr == whole)
                ?? expr switch
                {
                    Sum sum => Algebra.Plus([
                        Algebra.Number(sum.Offset),
                        .. sum
                            .Terms.GroupBy(term => ArgumentOf(term.Expr))
                            .Select(alike =>
                                TryAsCall(Algebra.Add(alike), isTerm: expr == whole)
                                ?? Algebra.Add([.. alike.Select(term => term with { Expr = Rewrite(term.Expr) })])
                            ),
                    ]),
                    Product product => Algebra.Multiply([
                        .. product
                            .Factors.GroupBy(factor => ArgumentOf(factor.Base))
                            .Select(alike =>
                                TryAsCall(Algebra.Multiply(alike), isTerm: false)
                                ?? Algebra.Multiply([
                                    .. alike.Select(factor => factor with { Base = Rewrite(factor.Base) }),
                                ])
                            ),
                    ]),
                    _ => Algebra.Rebuild(expr, Rewrite),
                };

    // Null unless it is a costly function of something else. Of a term of the whole, a force needs the slope alone.
    private Expr? TryAsCall(Expr expr, bool isTerm)
    {
        Expr argument = ArgumentOf(expr);
        if (argument == expr || expr.IsPolynomial || !varies(argument))
        {
            return null;
        }

        Expr u = Algebra.Symbol(0);
        Expr function = Algebra.Replace(expr, part => part == argument ? u
            : part is Sum sum && Normalised(sum) == argument
                ? Algebra.Add([
                    new(1, Algebra.Number(sum.Offset)),
                    .. sum.Terms.Where(term => term.Expr.Symbols == 0),
                    new(Lead(sum), u),
                ])
            : null);
        var block = new Block();
        var at = new Lowering(block, _ => block[0]);
        block[1] = at.Lower(Differentiator.Derive(function, 0));
        block[2] = isTerm ? block[1] : at.Lower(function);
        if (block.Operations().Sum(op => op.Cost()) < Costly + (isTerm ? 0 : Op.Lookup.Cost()))
        {
            return null;
        }

        int index = found.Count;
        found.Add(argument);
        return Algebra.Apply(
            Piecewise(function, HasNoFeatureWithin(function), index, signed: !argument.IsNonNegative),
            Rewrite(argument)
        );
    }

    // Only the derivatives that a kernel uses are ever fitted. Kernels are compiled on several threads.
    private Function Piecewise(Expr function, Func<Interval, bool> isSmooth, int index, bool signed)
    {
        var pieces = new Lazy<PiecewisePolynomial>(() =>
        {
            var plain = new ScalarFunction(function);
            return new(u => plain.Evaluate([u]), isSmooth, scale(index), signed);
        });
        var slope = new Lazy<Function>(() => Piecewise(Differentiator.Derive(function, 0), isSmooth, index, signed));
        return Function.Unary(
            [],
            u => pieces.Value.Code(u),
            null,
            (algebra, call) => algebra.Apply(slope.Value, call.Argument)
        );
    }

    // A narrow hill can lie between the nodes of a piece, just as it can within a step. It shows in the same way.
    private Func<Interval, bool> HasNoFeatureWithin(Expr function)
    {
        Feature[] features = Feature.Of(Algebra, function, new(Algebra), variables: 1);
        var excess = new ScalarFunction(block =>
        {
            Lowering[] places = [.. block.Read(0, 3).Select(u => new Lowering(block, _ => u))];
            return (
                from feature in features
                from end in new[] { places[0], places[2] }
                let middle = places[1].Lower(feature.Argument)
                select (ShareOfReach * feature.Reach(middle)).Below((end.Lower(feature.Argument) - middle).Abs())
            ).Aggregate(block.Constant(0), (any, tooFar) => tooFar.Then(1, any));
        });
        return piece => excess.Evaluate([piece.Min, (piece.Min + piece.Max) / 2, piece.Max]) == 0;
    }

    // A shift stays whole, since its zero is where the pieces must be finest.
    private Expr ArgumentOf(Expr expr) =>
        arguments.TryGetValue(expr, out Expr? known)
            ? known
            : arguments[expr] =
                expr is Sum { IsShift: true } ? expr
                : expr.Operands.Where(operand => operand.Symbols != 0).Select(ArgumentOf).Distinct().ToArray()
                    is [var only]
                    ? only
                : expr is Sum sum ? Normalised(sum)
                : expr;

    private Expr Normalised(Sum sum) =>
        Algebra.Add([
            .. sum
                .Terms.Where(term => term.Expr.Symbols != 0)
                .Select(term => term with { Coefficient = term.Coefficient / Lead(sum) }),
        ]);

    private static double Lead(Sum sum) => sum.Terms.FirstOrDefault(term => term.Expr.Symbols != 0).Coefficient;
}
