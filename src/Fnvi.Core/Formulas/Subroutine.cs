using System.Collections.Concurrent;

namespace Fnvi.Core.Formulas;

/// <summary>
/// A formula as a function of its symbols. Its derivatives are taken by those alone, and are functions too. So the
/// chain rule is applied once to a sum of a thousand terms and not to each, and the members of a recurrence are not
/// multiplied out. Threads may share it.
/// </summary>
internal sealed class Subroutine
{
    private readonly Expr body;
    private readonly int[] path;
    private readonly Subroutine root;
    private readonly Function function;
    private readonly ConcurrentDictionary<int, Lazy<Subroutine>> derivatives = [];

    /// <param name="body">The formula, whose symbol i is argument i.</param>
    /// <param name="knots">Those of any splines within it, in each of the first arguments.</param>
    public Subroutine(Expr body, params Knots[] knots)
        : this(body, knots, null, []) { }

    private Subroutine(Expr body, Knots[] knots, Subroutine? root, int[] path)
    {
        (this.body, this.root, this.path) = (body, root ?? this, path);
        function = new(
            [],
            x => new Lowering(x[0].Block, i => x[i]).Lower(body),
            null,
            (algebra, call) => [.. call.Arguments.Select((_, i) => Derivative(i).Apply(algebra, call.Arguments))],
            FeatureKind.None
        )
        {
            Body = body,
            Knots = knots,
        };
    }

    /// <summary>A part of a formula as a call, whose arguments are the same symbols.</summary>
    public static Expr Shared(Algebra algebra, Expr part) =>
        new Subroutine(part).Apply(
            algebra,
            [.. Enumerable.Range(0, 128 - (int)UInt128.LeadingZeroCount(part.Symbols)).Select(algebra.Symbol)]
        );

    /// <summary>
    /// The call. It leaves out the arguments that it does not need, so that nothing seems to rest on them.
    /// </summary>
    public Expr Apply(Algebra algebra, params Expr[] arguments) =>
        body is Constant constant
            ? algebra.Number(constant.Value)
            : algebra.Apply(function, [.. arguments.Select((each, i) => body.Mentions(i) ? each : algebra.Number(0))]);

    // Always in the order of the arguments, so that mixed derivatives are one function.
    private Subroutine Derivative(int argument) =>
        path.Append(argument).Order().Aggregate(root, (sofar, next) => sofar.Next(next));

    // In an algebra of its own, whose order of terms cannot depend on which derivatives were asked for before.
    private Subroutine Next(int argument) =>
        derivatives
            .GetOrAdd(argument, _ => new(() =>
                {
                    var algebra = new Algebra();
                    Expr derived = new Differentiator(algebra).Derive(algebra.Replace(body, _ => null), argument);
                    return new(derived, function.Knots, root, [.. path, argument]);
                }))
            .Value;
}
