using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>F and its Jacobian at a state, each with how far it may be off by rounding.</summary>
internal sealed record Residual(
    double[] State,
    double[] Values,
    double[] Errors,
    double[] Jacobian,
    double[] JacobianErrors
)
{
    public bool IsZero => Enumerable.Range(0, Values.Length).All(IsZeroIn);

    public Elimination Factors => field ??= new(Jacobian, JacobianErrors);

    public bool IsZeroIn(int equation) => Math.Abs(Values[equation]) <= Errors[equation];
}

/// <summary>
/// F(z) = 0, where F is a flow's vector field, or the change that a map makes. Its zeros are the equilibria.
/// </summary>
internal sealed class RestEquations
{
    // A few roundings, as a share of the first-order bound on them.
    private const double Rounding = 4e-16;

    // A derivative below this has underflowed, or belongs to a force that has.
    private const double Vanished = 1e-200;

    // Where F is within its error, a derivative that is 0 along a ring of zeros must be within its own.
    private const double Margin = 8;

    // A sine of more than this has lost half its digits.
    private const double LargestPhase = 1e8;

    private readonly double[] rest;
    private readonly ScalarFunction plain;
    private readonly ScalarFunction precise;
    private readonly ScalarFunction phases;

    /// <param name="system">The system, which does not depend on t.</param>
    /// <param name="point">A point of it, for the entries after the state.</param>
    public RestEquations(DynamicalSystem system, double[] point)
    {
        (System, Size, rest) = (system, system.Dimension, point[system.Dimension..]);
        var algebra = new Algebra();
        var differentiator = new Differentiator(algebra);
        int[] all = [.. Enumerable.Range(0, Size)];
        Expr AtThePoint(Expr formula) =>
            algebra.Replace(formula, part =>
                part is Symbol { Index: var i } && i >= Size ? algebra.Number(point[i]) : null
            );
        Expr[] equations = [.. system.Change().Select(AtThePoint)];
        Expr[] jacobian = [.. equations.SelectMany(equation => all.Select(j => differentiator.Derive(equation, j)))];
        Expr[] both = [.. equations, .. jacobian];
        plain = new(block =>
        {
            var at = new Lowering(block, symbol => block[symbol]);
            return
            [
                .. both.Select(at.Lower),
                .. both.Select(new RoundingBound(block, algebra, at).Of).Select(bound => Rounding * bound),
            ];
        });
        precise = new(block =>
            [
                .. equations
                    .Select(new PreciseLowering(block, symbol => new DoubleDouble(block[symbol]).Precise).Lower)
                    .Select(value => value.High),
            ]
        );

        Expr[] parts = [.. equations.SelectMany(equation => equation.Parts()).Distinct()];
        phases = new(
            parts
                .OfType<Call>()
                .Where(call => call.Function.Feature == FeatureKind.Periodic)
                .Select(call => call.Argument)
        );
        Varying = [.. Enumerable.Range(0, jacobian.Length).Where(k => jacobian[k].Symbols != 0)];
        Nonlinear = [.. Varying.Select(k => k % Size).Distinct().Order()];

        // The equilibria repeat only where the walls do too.
        Expr[] repeating = [.. equations, .. (system.Wall?.Surfaces ?? []).Select(AtThePoint)];
        Periods = [.. all.Select(i => system.Turn(i)?.Length ?? PeriodOf(repeating, i, differentiator))];
        Centres = Landmarks.Centres(parts, differentiator, Size);
    }

    public DynamicalSystem System { get; }

    public int Size { get; }

    /// <summary>About how many operations have been spent on them.</summary>
    public double Work { get; private set; }

    /// <summary>The places in the Jacobian that are not constant.</summary>
    public int[] Varying { get; }

    /// <summary>The entries that matter in a guess. Newton's method gets the others right in one step.</summary>
    public int[] Nonlinear { get; }

    /// <summary>That of the equations in each entry, where it is declared or plain.</summary>
    public double?[] Periods { get; }

    /// <inheritdoc cref="Landmarks.Centres"/>
    public double[][] Centres { get; }

    public double[] Point(double[] state) => [.. state, .. rest];

    /// <summary>Null where the equations have no finite value.</summary>
    public Residual? At(double[] state)
    {
        Work += plain.Operations + (Size * Size * Size);
        double[] all = plain.EvaluateAll(state);
        int half = all.Length / 2;
        return Array.TrueForAll(all, double.IsFinite)
            ? new(
                state,
                Wrapped(all[..Size]),
                all[half..(half + Size)],
                all[Size..half],
                Array.ConvertAll(all[(half + Size)..], error => (Margin * error) + Vanished)
            )
            : null;
    }

    /// <summary>F in double-double, which tells apart what its rounding in doubles hides.</summary>
    public double[] Precisely(double[] state) => Wrapped(precise.EvaluateAll(state));

    /// <summary>Whether a state is so far out that a periodic function there is noise.</summary>
    public bool HasLostItsPhase(double[] state) =>
        phases.EvaluateAll(state).Any(phase => Math.Abs(phase) > LargestPhase);

    private static double? PeriodOf(Expr[] equations, int variable, Differentiator differentiator)
    {
        double[][] each =
        [
            .. equations
                .Where(equation => equation.Mentions(variable))
                .Select(equation => Periodicity.Wavenumbers(equation, variable, differentiator)),
        ];
        return each.All(found => found.Length > 0)
            ? Periodicity.CommonPeriod([.. each.SelectMany(found => found).Order()])
            : null;
    }

    // A map's fixed point may be whole turns away from its image.
    private double[] Wrapped(double[] values)
    {
        for (int i = 0; i < Size && System.IsDiscrete; i++)
        {
            values[i] = System.Shortest(i, values[i]);
        }

        return values;
    }
}
