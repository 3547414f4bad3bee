using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A map x → f(x, t), with its tangent map w → Df(x) w. Its variables are all coordinates.
/// <para>
/// JSON leaves the order of an object's keys open, and a chaotic orbit feels the order of a sum. So the formulas and
/// the deviation vectors take the variables in the order of their names, whatever that of the state.
/// </para>
/// </summary>
internal sealed class IteratedMap : DynamicalSystem
{
    // The state's entries by name; and in that order, the derivatives of their next values.
    private readonly int[] byName;
    private readonly Expr[][] jacobian;
    private readonly double?[] periods;

    public IteratedMap(SystemSource source)
        : base(source)
    {
        byName = [.. Enumerable.Range(0, Dimension).OrderBy(i => Names[i], StringComparer.Ordinal)];
        var algebra = new Algebra();
        var differentiator = new Differentiator(algebra);
        var scope = new Scope(
            algebra,
            Symbols(algebra, [.. byName.Select(i => Names[i]), .. Names.Skip(Dimension)]),
            source.Definitions
        );
        Formulas = [.. byName.Select(i => scope.Parse(source.Map![i]))];
        jacobian = [.. Formulas.Select(next => byName.Select((_, j) => differentiator.Derive(next, j)).ToArray())];
        periods =
        [
            .. source.Modulo.Select(period => period is null ? null : ScalarFunction.ValueOf(scope.Parse(period))),
        ];
        Lengths = [.. Enumerable.Range(0, Dimension).Where(i => periods[i] is null)];
    }

    public override bool IsDiscrete => true;
    public override double? DrivePeriod => 1;

    public override Interval? Turn(int variable) =>
        periods.ElementAtOrDefault(variable) is { } period ? new(0, period) : null;

    /// <summary>The state after that of the block's point.</summary>
    public Value[] Next(Block block)
    {
        Lowering at = ByName(block);
        var next = new Value[Dimension];
        foreach (var (formula, i) in Formulas.Zip(byName))
        {
            next[i] = Wrap(i, at.Lower(formula));
        }
        return next;
    }

    /// <summary>The image of a deviation vector at the block's point.</summary>
    public Value[] Tangent(Block block, Value[] w)
    {
        Lowering at = ByName(block);
        Value Dot(Expr[] row) =>
            row.Zip(w)
                .Where(term => !term.First.IsZero)
                .Aggregate((Value?)null, (sum, term) => Value.Fma(at.Lower(term.First), term.Second, sum))
            ?? block.Constant(0);
        return [.. jacobian.Select(Dot)];
    }

    /// <summary>Brings a variable with a period into [0, period). NaN if it is too large to have a phase.</summary>
    public Value Wrap(int variable, Value x)
    {
        if (periods[variable] is not { } period)
        {
            return x;
        }
        Value rest = Value.Fma(-period, Elementary.Round(1 / period, x), x);
        rest = rest.Abs().Below(period).Then(rest.Below(0).Then(rest + period, rest), x.Block.Constant(double.NaN));

        // Just below 0, the sum rounds to the period itself.
        return rest.Is(period).Then(0, rest);
    }

    private Lowering ByName(Block block) => At(block, read: symbol => block[byName[symbol]]);
}
