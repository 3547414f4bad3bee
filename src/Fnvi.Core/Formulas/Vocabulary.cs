namespace Fnvi.Core.Formulas;

/// <summary>A function as a formula calls it.</summary>
/// <param name="Usage">How it is written.</param>
/// <param name="Arguments">How many it takes.</param>
/// <param name="Build">Makes the expression. It throws if a constant argument is out of range.</param>
internal sealed record Callable(string Usage, int Arguments, Func<Algebra, Expr[], Expr> Build)
{
    public bool TakesMore { get; init; }
}

/// <summary>
/// The functions that a formula may name, under their spellings in the usual languages, and in any case.
/// </summary>
internal static class Vocabulary
{
    public const string If = "if";

    // No request may use these for its own names. All other words give way to a request's.
    private static readonly string[] Reserved =
    [
        "sqrt",
        "exp",
        "log",
        "ln",
        "sin",
        "cos",
        "tan",
        "atan",
        "arctan",
        "sinh",
        "cosh",
        "tanh",
        "abs",
    ];

    private static readonly Dictionary<string, Callable> Functions = new Dictionary<string, Callable>(
        StringComparer.OrdinalIgnoreCase
    )
    {
        ["sqrt"] = new("sqrt(x)", 1, (algebra, x) => algebra.Power(x[0], 0.5)),
        ["sech"] = new("sech(x)", 1, (algebra, x) => algebra.Power(algebra.Apply(Function.Cosh, x[0]), -1)),
        ["log10"] = new("log10(x)", 1, (algebra, x) =>
            algebra.Scale(0.4342944819032518, algebra.Apply(Function.Log, x[0]))
        ),
        ["pow"] = new("pow(x, y)", 2, (algebra, x) => algebra.Power(x[0], x[1])),
        ["atan2"] = new("atan2(y, x)", 2, (algebra, x) => algebra.Apply(Function.Atan2, x)),
        ["min"] = new("min(a, b)", 2, (algebra, x) => x.Aggregate((a, b) => algebra.Choose(algebra.Minus(a, b), b, a)))
        {
            TakesMore = true,
        },
        ["max"] = new("max(a, b)", 2, (algebra, x) => x.Aggregate((a, b) => algebra.Choose(algebra.Minus(a, b), a, b)))
        {
            TakesMore = true,
        },
        ["j0"] = new("j0(x)", 1, (algebra, x) => SpecialFunctions.Bessel(algebra, 0, x[0])),
        ["j1"] = new("j1(x)", 1, (algebra, x) => SpecialFunctions.Bessel(algebra, 1, x[0])),
        ["ellipk"] = new("ellipk(m)", 1, (algebra, m) => SpecialFunctions.CompleteElliptic(algebra, false, m[0])),
        ["ellipe"] = new("ellipe(m)", 1, (algebra, m) => SpecialFunctions.CompleteElliptic(algebra, true, m[0])),
        ["gammainc"] = new("gammainc(a, x)", 2, Gammainc),
        ["ferrers"] = new("ferrers(x, y, z, a, b, c)", 6, FerrersBar),
    }
        .Concat(
            Function.Named.SelectMany(function =>
                function.Names.Select(name =>
                    KeyValuePair.Create(
                        name,
                        new Callable($"{name}(x)", 1, (algebra, x) => algebra.Apply(function, x[0]))
                    )
                )
            )
        )
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    private static readonly Dictionary<string, string> Synonyms = new(StringComparer.OrdinalIgnoreCase)
    {
        ["arctan2"] = "atan2",
        ["power"] = "pow",
        ["minimum"] = "min",
        ["maximum"] = "max",
        ["fmin"] = "min",
        ["fmax"] = "max",
        ["dmin1"] = "min",
        ["dmax1"] = "max",
        ["fabs"] = "abs",
        ["alog"] = "log",
        ["alog10"] = "log10",
        ["besselj0"] = "j0",
        ["besselj1"] = "j1",
        ["where"] = If,
        ["ifelse"] = If,
    };

    // Functions that are easily mistaken for known ones, and how to write them.
    private static readonly Dictionary<string, string> Others = new(StringComparer.OrdinalIgnoreCase)
    {
        ["sec"] = "1/cos(x)",
        ["csc"] = "1/sin(x)",
        ["cot"] = "1/tan(x)",
        ["coth"] = "1/tanh(x)",
        ["csch"] = "1/sinh(x)",
        ["sinc"] = "sin(x)/x",
        ["erfc"] = "1 - erf(x)",
        ["gammaincc"] = "1 - gammainc(a, x)",
        ["log2"] = "log(x)/log(2)",
        ["exp2"] = "2^x",
        ["hypot"] = "sqrt(x^2 + y^2)",
        ["sign"] = "if(x < 0, -1, 1)",
        ["heaviside"] = "if(x < 0, 0, 1)",
        ["besselj"] = "j0(x) or j1(x)",
        ["jv"] = "j0(x) or j1(x)",
        ["elliptick"] = "ellipk(m), with m = k^2",
        ["elliptice"] = "ellipe(m), with m = k^2",
        ["sqr"] = "sqrt(x) for the root, or x^2 for the square",
    };

    public static bool IsReserved(string name) =>
        Reserved.Contains(name, StringComparer.OrdinalIgnoreCase) || name is "pi" or "π";

    public static bool IsIf(string name) =>
        If.Equals(Synonyms.GetValueOrDefault(name, name), StringComparison.OrdinalIgnoreCase);

    /// <summary>Fortran's DSQRT and its like are the functions without the D.</summary>
    public static Callable? Find(string name) =>
        Functions.GetValueOrDefault(Synonyms.GetValueOrDefault(name, name))
        ?? (name is ['d' or 'D', .. var rest] ? Functions.GetValueOrDefault(rest) : null);

    public static string Advice(string unknown) =>
        Others.TryGetValue(unknown, out string? instead)
            ? $"Write {instead}."
            : Spelling.Suggest(
                unknown,
                Functions.Keys.Where(name => !name.StartsWith("arc", StringComparison.Ordinal)).Append(If)
            );

    /// <summary>For a call with the wrong number of arguments.</summary>
    public static string CountAdvice(string name) =>
        name.ToLowerInvariant() switch
        {
            "atan" or "arctan" => "For the angle of a point, write atan2(y, x). ",
            "log" => "For another base b, write log(x)/log(b). ",
            _ => "",
        } + "Decimals take a point, not a comma.";

    private static Expr Gammainc(Algebra algebra, Expr[] arguments) =>
        Constant(arguments[0], "a in gammainc(a, x)") is > 0 and <= IncompleteGamma.LargestOrder and var a
            ? algebra.Apply(IncompleteGamma.Of(a), arguments[1])
            : throw new FormulaException(
                $"In gammainc(a, x), a must be positive and at most {IncompleteGamma.LargestOrder}."
            );

    private static Expr FerrersBar(Algebra algebra, Expr[] arguments)
    {
        double[] axes = [.. arguments[3..].Select(axis => Constant(axis, "each semi-axis of ferrers"))];
        return axes[0] > axes[1] && axes[1] > axes[2] && axes[0] <= Ferrers.MostElongation * axes[2] && axes[2] > 0
            ? Ferrers.Potential(algebra, arguments[..3], axes)
            : throw new FormulaException(
                $"The semi-axes of ferrers must have a > b > c ≥ a/{Ferrers.MostElongation}, and are "
                    + $"{string.Join(", ", axes)}. They may be as nearly equal as you like."
            );
    }

    private static double Constant(Expr expr, string what) =>
        ScalarFunction.ValueOf(expr)
        ?? throw new FormulaException($"Here {what} must be a constant, the same for every cell. A sweep can vary it.");
}
