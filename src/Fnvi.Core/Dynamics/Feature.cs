using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A place where the potential may change within a short distance: near a zero of the argument u of one of its
/// nonlinear functions. The force where an orbit is says nothing of a hill ahead, but u is smooth and does. So a step
/// may move u by only a share of its <see cref="Reach"/>, and an orbit then closes in on any hill in ever shorter
/// steps.
/// </summary>
/// <param name="Argument">u.</param>
/// <param name="Kind">What happens at its zero.</param>
/// <param name="IsFaint">
/// Whether the force stays smooth enough there for the energy alone to show a step too long.
/// </param>
internal sealed record Feature(Expr Argument, FeatureKind Kind, bool IsFaint = false)
{
    // Radians of a periodic function, as the distance between its features.
    private const double PeriodicReach = 2;

    /// <summary>Those of a spline.</summary>
    public Knots? Knots { get; private init; }

    /// <summary>The features of a formula as it was typed, with their arguments in their stable form.</summary>
    /// <param name="algebra">Its algebra.</param>
    /// <param name="formula">The formula.</param>
    /// <param name="stable">What rewrites it.</param>
    /// <param name="variables">How many of the symbols change along an orbit.</param>
    public static Feature[] Of(Algebra algebra, Expr formula, StableForm stable, int variables)
    {
        List<Expr> parts = formula.Parts();
        ILookup<Expr, Expr> users = parts
            .SelectMany(user => user.Operands.Select(operand => (operand, user)))
            .ToLookup(use => use.operand, use => use.user);
        Dictionary<Expr, Expr> inUse = WhereInUse(algebra, parts);
        List<Feature> features = [];
        foreach (Expr part in parts)
        {
            // What is exponential has the feature of its exponent, and may itself overflow.
            features.AddRange(
                OfOne(algebra, part, users[part])
                    .Where(feature => feature.Argument.MentionsAny(0, variables))
                    .Where(feature => feature.Kind != FeatureKind.Singular || !stable.IsExponential(feature.Argument))
                    .Select(feature =>
                        feature with
                        {
                            Argument = stable.Of(algebra.Choose(inUse[part], feature.Argument, algebra.Number(1))),
                        }
                    )
            );
        }
        return [.. features.Distinct()];
    }

    /// <summary>How far u is from where the function changes its behaviour.</summary>
    public Value Reach(Value u) =>
        Kind switch
        {
            FeatureKind.Periodic => u.Block.Constant(PeriodicReach),
            FeatureKind.Localised => u.Abs() + 1,
            FeatureKind.Knots => u.Block.Constant(double.PositiveInfinity),
            _ => u.Abs(),
        };

    /// <summary>The mask of the lanes in which u would cover its reach within a time, at its present rate.</summary>
    public Value IsWithin(Lowering at, Expr rate, Value time) =>
        Reach(at.Lower(Argument)).Below(time * at.Lower(rate).Abs());

    private static IEnumerable<Feature> OfOne(Algebra algebra, Expr part, IEnumerable<Expr> users) =>
        part switch
        {
            // |u|³ has a continuous Hessian.
            Call { Function.Feature: FeatureKind.Kink } call =>
            [
                new(
                    call.Argument,
                    FeatureKind.Kink,
                    users
                        .DefaultIfEmpty(call)
                        .All(user =>
                            user is Product product
                            && product.Factors.Single(factor => factor.Base == call).Exponent > 2
                        )
                ),
            ],
            Call { Function.Knots: [_, ..] knots } call => call.Arguments.Zip(knots, (u, each) =>
                new Feature(u, FeatureKind.Knots, IsFaint: true) { Knots = each }
            ),
            Call call when call.Function == Function.Tan =>
            [
                new(call.Argument, FeatureKind.Periodic),
                new(algebra.Apply(Function.Cos, call.Argument), FeatureKind.Singular),
            ],
            Call { Function.Feature: not FeatureKind.None } call =>
            [
                new(call.Function.FeatureAt?.Invoke(algebra, call.Arguments) ?? call.Argument, call.Function.Feature),
            ],
            Product product => product
                .Factors.Where(power => !power.IsNatural)
                .Select(power => new Feature(
                    power.Base,
                    FeatureKind.Singular,
                    power.Exponent > (power.Base is Call ? 2 : 1)
                )),
            Choice choice => [new(choice.Test, FeatureKind.Kink, choice.IsFaint)],
            _ => [],
        };

    // For each part, 1 where the formula's value depends on it and 0 where it lies in a branch that is not taken.
    private static Dictionary<Expr, Expr> WhereInUse(Algebra algebra, List<Expr> parts)
    {
        Expr yes = algebra.Number(1);
        Expr no = algebra.Number(0);
        var inUse = new Dictionary<Expr, Expr> { [parts[^1]] = yes };
        foreach (Expr part in Enumerable.Reverse(parts))
        {
            Expr[] taken = part is Choice choice
                ? [yes, algebra.Choose(choice.Test, yes, no), algebra.Choose(choice.Test, no, yes)]
                : [];
            foreach (var (i, operand) in part.Operands.Index())
            {
                Expr here =
                    i < taken.Length && taken[i] != yes ? algebra.Choose(inUse[part], taken[i], no) : inUse[part];
                inUse[operand] =
                    inUse.TryGetValue(operand, out Expr? elsewhere) && elsewhere != here
                        ? algebra.Choose(elsewhere, yes, here)
                        : here;
            }
        }
        return inUse;
    }
}
