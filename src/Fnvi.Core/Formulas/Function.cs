using System.Runtime.CompilerServices;

namespace Fnvi.Core.Formulas;

/// <summary>
/// How narrow a feature a function can make of a smooth argument u, which bounds how far a step may move u.
/// </summary>
internal enum FeatureKind
{
    None,

    /// <summary>A pole or a branch point at u = 0.</summary>
    Singular,

    /// <summary>A jump of the derivative at u = 0.</summary>
    Kink,

    /// <summary>All that it does happens near u = 0, and cannot be felt from afar.</summary>
    Localised,

    Periodic,

    /// <summary>It is a spline in u, whose series hold only as far as the next of its knots.</summary>
    Knots,
}

/// <summary>What f(−u) is, as a multiple of f(u).</summary>
internal enum Parity
{
    None = 0,
    Even = 1,
    Odd = -1,
}

/// <summary>
/// A function of any number of arguments, with all that the engine knows of it. Its Taylor coefficients follow from its
/// gradient, by the chain rule.
/// </summary>
/// <param name="Names">What a formula may call it; none if only the engine uses it.</param>
/// <param name="Code">Its value as branch-free vector arithmetic.</param>
/// <param name="PreciseCode">The same in double-double; null if it is known only to a double.</param>
/// <param name="Gradient">Its derivative by each argument, given the call; null where they are 0.</param>
/// <param name="Feature">What a step must not leap over.</param>
internal sealed record Function(
    string[] Names,
    Func<Value[], Value> Code,
    Func<DoubleDouble[], DoubleDouble>? PreciseCode,
    Func<Algebra, Call, Expr[]>? Gradient,
    FeatureKind Feature
)
{
    // Past this, taking e^|u| out of cosh u or sinh u cancels nothing.
    private const double Far = 2;

    /// <summary>A function of one argument.</summary>
    public static Function Unary(
        string[] names,
        Func<Value, Value> code,
        Func<DoubleDouble, DoubleDouble>? preciseCode,
        Func<Algebra, Call, Expr>? derivative,
        FeatureKind feature = FeatureKind.None,
        Parity parity = Parity.None
    ) =>
        new(
            names,
            x => code(x[0]),
            preciseCode is null ? null : x => preciseCode(x[0]),
            derivative is null ? null : (algebra, call) => [derivative(algebra, call)],
            feature
        )
        {
            Parity = parity,
        };

    /// <summary>One that changes only by jumps, so that it is constant through a step and has no derivative.</summary>
    public static Function Frozen(Func<Value, Value> code) =>
        Unary([], code, x => new DoubleDouble(code(x.High)).Precise, null);

    public static Function Exp { get; } =
        Unary(["exp"], Elementary.Exp, PreciseElementary.Exp, (_, call) => call, FeatureKind.Localised);

    public static Function Log { get; } =
        Unary(
            ["log", "ln"],
            Elementary.Log,
            PreciseElementary.Log,
            (algebra, call) => algebra.Power(call.Argument, -1),
            FeatureKind.Singular
        );

    public static Function Sin { get; } =
        Unary(
            ["sin"],
            Elementary.Sin,
            PreciseElementary.Sin,
            (algebra, call) => algebra.Apply(Cos!, call.Argument),
            FeatureKind.Periodic,
            Parity.Odd
        );

    public static Function Cos { get; } =
        Unary(
            ["cos"],
            Elementary.Cos,
            PreciseElementary.Cos,
            (algebra, call) => algebra.Scale(-1, algebra.Apply(Sin, call.Argument)),
            FeatureKind.Periodic,
            Parity.Even
        );

    public static Function Tan { get; } =
        Unary(
            ["tan"],
            x => Elementary.Sin(x) / Elementary.Cos(x),
            x => PreciseElementary.Sin(x) * PreciseElementary.Cos(x).Reciprocal(),
            (algebra, call) => OnePlusSquare(algebra, call),
            FeatureKind.Periodic,
            Parity.Odd
        );

    public static Function Atan { get; } =
        Unary(
            ["atan", "arctan"],
            Elementary.Atan,
            PreciseElementary.Atan,
            (algebra, call) => algebra.Power(OnePlusSquare(algebra, call.Argument), -1),
            FeatureKind.Localised,
            Parity.Odd
        );

    public static Function Sinh { get; } =
        Unary(
            ["sinh"],
            Elementary.Sinh,
            PreciseElementary.Sinh,
            (algebra, call) => algebra.Apply(Cosh!, call.Argument),
            FeatureKind.Localised,
            Parity.Odd
        );

    public static Function Cosh { get; } =
        Unary(
            ["cosh"],
            Elementary.Cosh,
            PreciseElementary.Cosh,
            (algebra, call) => algebra.Apply(Sinh, call.Argument),
            FeatureKind.Localised,
            Parity.Even
        );

    public static Function Tanh { get; } =
        Unary(
            ["tanh"],
            Elementary.Tanh,
            PreciseElementary.Tanh,
            (algebra, call) => algebra.Apply(SechSquared!, call.Argument),
            FeatureKind.Localised,
            Parity.Odd
        );

    public static Function Abs { get; } =
        Unary(
            ["abs"],
            x => x.Abs(),
            x => DoubleDouble.Select(x.High.Below(0), -x, x),
            (algebra, call) => algebra.Apply(Sign!, call.Argument),
            FeatureKind.Kink,
            Parity.Even
        );

    /// <summary>ln(1 + u), which keeps its digits for small u.</summary>
    public static Function Log1p { get; } =
        Unary(
            ["log1p"],
            Elementary.Log1p,
            x => PreciseElementary.Log(x + 1),
            (algebra, call) => algebra.Power(OnePlus(algebra, call.Argument), -1),
            FeatureKind.Singular
        ) with
        {
            FeatureAt = OnePlus,
        };

    public static Function Expm1 { get; } =
        Unary(
            ["expm1"],
            Elementary.Expm1,
            x => PreciseElementary.Exp(x) + -1,
            (algebra, call) => algebra.Apply(Exp, call.Argument),
            FeatureKind.Localised
        );

    public static Function Asin { get; } =
        Unary(
            ["asin", "arcsin"],
            InverseFunctions.Asin,
            PreciseElementary.Asin,
            (algebra, call) => algebra.Power(OneMinusSquare(algebra, call.Argument), -0.5),
            FeatureKind.Singular
        ) with
        {
            FeatureAt = OneMinusSquare,
            Parity = Parity.Odd,
        };

    public static Function Acos { get; } =
        Unary(
            ["acos", "arccos"],
            InverseFunctions.Acos,
            PreciseElementary.Acos,
            (algebra, call) => algebra.Scale(-1, Asin.Gradient!(algebra, call)[0]),
            FeatureKind.Singular
        ) with
        {
            FeatureAt = OneMinusSquare,
        };

    public static Function Asinh { get; } =
        Unary(
            ["asinh", "arcsinh"],
            InverseFunctions.Asinh,
            PreciseElementary.Asinh,
            (algebra, call) => algebra.Power(OnePlusSquare(algebra, call.Argument), -0.5),
            FeatureKind.Localised,
            Parity.Odd
        );

    public static Function Acosh { get; } =
        Unary(
            ["acosh", "arccosh"],
            InverseFunctions.Acosh,
            PreciseElementary.Acosh,
            (algebra, call) => algebra.Power(algebra.Scale(-1, OneMinusSquare(algebra, call.Argument)), -0.5),
            FeatureKind.Singular
        ) with
        {
            FeatureAt = OneMinusSquare,
        };

    public static Function Atanh { get; } =
        Unary(
            ["atanh", "arctanh"],
            InverseFunctions.Atanh,
            PreciseElementary.Atanh,
            (algebra, call) => algebra.Power(OneMinusSquare(algebra, call.Argument), -1),
            FeatureKind.Singular
        ) with
        {
            FeatureAt = OneMinusSquare,
            Parity = Parity.Odd,
        };

    public static Function Cbrt { get; } =
        Unary(
            ["cbrt"],
            InverseFunctions.Cbrt,
            PreciseElementary.Cbrt,
            (algebra, call) => algebra.Scale(1.0 / 3, algebra.Power(call, -2)),
            FeatureKind.Singular,
            Parity.Odd
        );

    /// <summary>The angle of the point (x, y), from the arguments y and x.</summary>
    public static Function Atan2 { get; } =
        new(
            ["atan2"],
            yx => InverseFunctions.Atan2(yx[0], yx[1]),
            yx => PreciseElementary.Atan2(yx[0], yx[1]),
            Atan2Gradient,
            FeatureKind.Singular
        )
        {
            FeatureAt = (algebra, yx) => algebra.SumOfSquares(yx),
        };

    /// <summary>1 − tanh² u, which keeps its digits far out.</summary>
    public static Function SechSquared { get; } =
        Unary(
            [],
            x => SechSquaredOf(new(x)).High,
            SechSquaredOf,
            (algebra, call) => algebra.Scale(-2, algebra.Multiply(algebra.Apply(Tanh, call.Argument), call))
        ) with
        {
            Parity = Parity.Even,
        };

    public static Function Sign { get; } = Frozen(Elementary.Sign) with { Parity = Parity.Odd };

    /// <summary>The sign of u, but 0 near u = 0.</summary>
    public static Function FarSign { get; } =
        Frozen(x => x.Abs().Above(Far).Then(Elementary.Sign(x), x.Block.Constant(0))) with
        {
            Parity = Parity.Odd,
        };

    /// <summary>1 where u is positive, and otherwise 0.</summary>
    public static Function Heaviside { get; } = Frozen(x => x.Above(0).Then(1, 0));

    /// <summary>
    /// Those of one argument that a formula may name. The square root is a power, and not among them.
    /// </summary>
    public static IReadOnlyList<Function> Named =>
        field ??= [
            Exp,
            Log,
            Sin,
            Cos,
            Tan,
            Atan,
            Sinh,
            Cosh,
            Tanh,
            Abs,
            Log1p,
            Expm1,
            Asin,
            Acos,
            Asinh,
            Acosh,
            Atanh,
            Cbrt,
            IncompleteGamma.Erf,
        ];

    public Parity Parity { get; init; }

    /// <summary>For a <see cref="Subroutine"/>: its formula, whose symbols are the arguments.</summary>
    public Expr? Body { get; init; }

    /// <summary>For a spline: the knots in each of its first arguments.</summary>
    public Knots[] Knots { get; init; } = [];

    /// <summary>What is 0 at its feature, if that is not the argument itself.</summary>
    public Func<Algebra, Expr[], Expr>? FeatureAt { get; init; }

    /// <summary>
    /// Whether the formula is known not to change with it, so that it has a Taylor series but makes no force.
    /// </summary>
    public bool IsStationary { get; init; }

    /// <summary>Its leading terms at a branch point at 0, for limits there.</summary>
    public Func<Algebra, Expr, Expr>? NearZero { get; init; }

    // Two are the same only if they are one object, which spares comparing every member.
    public bool Equals(Function? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    public DoubleDouble Of(params DoubleDouble[] x) =>
        x.All(each => each.Low is null)
            ? PlainOf(x)
            : PreciseCode?.Invoke(x) ?? new DoubleDouble(Code([.. x.Select(each => each.High)])).Precise;

    /// <summary>
    /// In plain doubles. A phase is reduced first, since after many turns the low part has most of its digits.
    /// </summary>
    public DoubleDouble PlainOf(params DoubleDouble[] x) =>
        new(
            Code([
                .. x.Select(each =>
                    Feature == FeatureKind.Periodic && each.Low is { } low
                        ? Elementary.Wrap(each.High) + low
                        : each.High
                ),
            ])
        );

    private static Expr OnePlus(Algebra algebra, params Expr[] u) => algebra.Plus(algebra.Number(1), u[0]);

    // As a product, which keeps its digits near ±1.
    private static Expr OneMinusSquare(Algebra algebra, params Expr[] u) =>
        algebra.Multiply(algebra.Minus(algebra.Number(1), u[0]), OnePlus(algebra, u));

    private static Expr[] Atan2Gradient(Algebra algebra, Call call)
    {
        var (y, x) = (call.Arguments[0], call.Arguments[1]);
        Expr inverse = algebra.Power(algebra.SumOfSquares(x, y), -1);
        return [algebra.Multiply(x, inverse), algebra.Scale(-1, algebra.Multiply(y, inverse))];
    }

    private static Expr OnePlusSquare(Algebra algebra, Expr u) => algebra.Plus(algebra.Number(1), algebra.Power(u, 2));

    private static DoubleDouble SechSquaredOf(DoubleDouble x)
    {
        DoubleDouble small = Exp.Of(-2 * Abs.Of(x));
        return 4 * small * ((small + 1) * (small + 1)).Reciprocal();
    }
}
