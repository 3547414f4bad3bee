using Fnvi.Core.Formulas;
using MathNet.Numerics.LinearAlgebra;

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
    // An identity in the formulas holds at every point, and anything else at next to none. These points are spread
    // over so many decades, so that each branch of a formula in any units gets some.
    private const int Trials = 400;
    private const int Decades = 24;
    private const double Rounding = 1e-12;

    private const double MostTurns = 1e15;

    // What is taken for a derivative of exactly 0, as on a superstable cycle: the rounding of a double.
    private const double Vanishing = 1e-16;

    // The state's entries by name; and in that order, the derivatives of their next values.
    private readonly int[] byName;
    private readonly Expr[][] jacobian;
    private readonly double?[] modulo;
    private readonly ScalarFunction derivatives;
    private readonly ScalarFunction wrapped;

    // The next state and then Df, both in the state's order.
    private readonly Lazy<ScalarFunction> linearised;

    public IteratedMap(SystemSource source)
        : base(source)
    {
        int[] all = [.. Enumerable.Range(0, Dimension)];
        byName = [.. all.OrderBy(i => Names[i], StringComparer.Ordinal)];
        var algebra = new Algebra();
        var differentiator = new Differentiator(algebra);
        Scope scope = source.NewScope(algebra, byName.Select(i => Names[i]).Concat(Names.Skip(Dimension)).Index());
        Formulas = [.. byName.Select(i => scope.Parse(source.Map![i]))];
        jacobian = [.. Formulas.Select(next => all.Select(j => differentiator.Derive(next, j)).ToArray())];
        modulo =
        [
            .. source.Modulo.Select(period => period is null ? null : ScalarFunction.ValueOf(scope.Parse(period))),
        ];
        derivatives = new(block => [.. jacobian.SelectMany(row => row).Select(ByName(block).Lower)]);
        wrapped = new(block => [.. all.Select(i => Wrap(i, block[i]))]);
        linearised = new(() =>
            new(block =>
                [
                    .. Next(block),
                    .. all.SelectMany(i => all.Select(j => ByName(block).Lower(jacobian[InVectors(i)][InVectors(j)]))),
                ]
            )
        );

        Flow = [.. all.Select(_ => Algebra.Number(0))];
        Lengths = [.. all.Where(i => modulo[i] is null)];
        Periods = [.. all.Select(i => modulo[i] ?? UndeclaredPeriod(i, differentiator))];
        Wavenumbers = [.. Periods.Select(period => period is { } length ? new[] { Math.Tau / length } : [])];
        Periodic = [.. all.Where(i => Periods[i] is not null)];
        KeepsVolume = TrialPoints()
            .Select(Jacobian)
            .Where(each => each.ForAll(double.IsFinite))
            .All(HasUnitDeterminant);
        IsLinear =
            Lengths.Count == Dimension
            && jacobian.SelectMany(row => row).All(entry => !entry.MentionsAny(0, Dimension))
            && Formulas.SelectMany(next => next.Parts()).All(part => part is not Choice);
    }

    public override bool IsDiscrete => true;
    public override bool KeepsVolume { get; }
    public override bool CanBeChaotic => !IsLinear;
    public override double? DrivePeriod => 1;

    // A built-in map's own definitions.
    protected override IEnumerable<(string Name, Func<Expr> Value)> Derived =>
        Source.Definitions.Keys.Select(name =>
            (name, (Func<Expr>)(() => Source.NewScope(Algebra, Names.Index()).Find(name)!))
        );

    /// <summary>Nothing changes between two iterates.</summary>
    public override Expr Rate(Expr expr) => Algebra.Number(0);

    public override Interval? Turn(int variable) =>
        modulo.ElementAtOrDefault(variable) is { } period ? new(0, period) : null;

    public override double[] Wrapped(double[] point) =>
        Lengths.Count == Dimension ? point : [.. wrapped.EvaluateAll(point), .. point.AsSpan(Dimension)];

    public override double Shortest(int variable, double difference) =>
        modulo[variable] is { } period ? Math.IEEERemainder(difference, period) : difference;

    public override Value[] Onward(Block block) => Next(block);

    public override IReadOnlyList<Expr> Change()
    {
        var algebra = new Algebra();
        Scope scope = Source.NewScope(algebra, Names.Index());
        return [.. Source.Map!.Select((next, i) => algebra.Minus(scope.Parse(next), algebra.Symbol(i)))];
    }

    public override int InVectors(int entry) => Array.IndexOf(byName, entry);

    /// <summary>Df at a point, in the order of the deviation vectors.</summary>
    public Matrix<double> Jacobian(double[] point) =>
        Matrix<double>.Build.DenseOfRowMajor(Dimension, Dimension, derivatives.EvaluateAll(point));

    /// <summary>
    /// A point that a map of the plane takes to this one; null if none is found. A few whole steps of Newton's method
    /// solve a kick and a drift exactly. Steps that must lessen the miss are slower, but arrive from anywhere if the
    /// map is one to one.
    /// </summary>
    public double[]? Before(double[] point) =>
        Solve(point, mostSteps: 6, isDamped: false) ?? Solve(point, mostSteps: 200, isDamped: true);

    /// <summary>The state after that of an orbit in the block, before any variable is wrapped.</summary>
    public Value[] Next(Block block, int orbit = 0)
    {
        Lowering at = ByName(block, orbit);
        return [.. byName.Select((_, i) => at.Lower(Formulas[InVectors(i)]))];
    }

    /// <summary>The image of a deviation vector at the state of an orbit in the block.</summary>
    public Value[] Tangent(Block block, int orbit, Value[] w)
    {
        Lowering at = ByName(block, orbit);
        Value Dot(Expr[] row) =>
            row.Zip(w)
                .Where(term => !term.First.IsZero)
                .Aggregate((Value?)null, (sum, term) => Value.Fma(at.Lower(term.First), term.Second, sum))
            ?? block.Constant(0);
        Value[] image = [.. jacobian.Select(Dot)];
        Value vanishes = image.Select(entry => entry.Is(0)).Aggregate((a, b) => a & b);
        return KeepsVolume ? image : [.. image.Zip(w, (now, before) => vanishes.Then(Vanishing * before, now))];
    }

    /// <summary>Brings a variable with a period into [0, period). </summary>
    public Value Wrap(int variable, Value x)
    {
        if (modulo[variable] is not { } period)
        {
            return x;
        }

        Value rest = Value.Fma(-period, Elementary.Round(1 / period, x), x);
        rest += rest.Below(0) & x.Block.Constant(period);

        // Just below 0, the sum rounds to the period itself.
        return rest.Is(period).Then(0, rest);
    }

    /// <summary>A multiple of a variable's next value that is infinite if that is too large to have a phase.</summary>
    public Value Magnified(int variable, Value x) =>
        modulo[variable] is { } period ? Math.Min(double.MaxValue, double.MaxValue / MostTurns / period) * x : x;

    // Hadamard's bound is the size of the terms that may cancel.
    private static bool HasUnitDeterminant(Matrix<double> matrix) =>
        !(
            Math.Abs(Math.Abs(matrix.Determinant()) - 1)
            > Rounding
                * Math.Min(
                    matrix.RowNorms(2).Aggregate((a, b) => a * b),
                    matrix.ColumnNorms(2).Aggregate((a, b) => a * b)
                )
        );

    private double[]? Solve(double[] point, int mostSteps, bool isDamped)
    {
        const double Converged = 1e-9;
        Span<double> at = stackalloc double[6];
        double[] guess = [.. point];
        var (x, y, dx, dy, miss) = (point[0], point[1], 0.0, 0.0, double.PositiveInfinity);
        for (int step = 0; step < mostSteps; step++)
        {
            (guess[0], guess[1]) = (x + dx, y + dy);
            linearised.Value.Evaluate(guess, at);
            var (u, v) = (Shortest(0, point[0] - at[0]), Shortest(1, point[1] - at[1]));
            if (isDamped && !(Math.Abs(u) + Math.Abs(v) < miss))
            {
                (dx, dy) = (dx / 2, dy / 2);
                continue;
            }

            double determinant = (at[2] * at[5]) - (at[3] * at[4]);
            (x, y, miss) = (guess[0], guess[1], Math.Abs(u) + Math.Abs(v));
            (dx, dy) = (((at[5] * u) - (at[3] * v)) / determinant, ((at[2] * v) - (at[4] * u)) / determinant);

            // What is left after such a step is its square.
            if (
                Math.Abs(dx) + Math.Abs(dy)
                <= Converged * (Math.Abs(x - point[0]) + Math.Abs(y - point[1]))
                    + (Rounding * (Math.Abs(x) + Math.Abs(y)))
            )
            {
                (guess[0], guess[1]) = (x + dx, y + dy);
                return Wrapped(guess);
            }
        }

        return null;
    }

    private Lowering ByName(Block block, int orbit = 0) =>
        At(block, orbit, slot => block[orbit + byName[slot - orbit]]);

    private IEnumerable<double[]> TrialPoints()
    {
        var random = new SeededRandom(0, RandomStream.Pilot);
        for (int trial = 0; trial < Trials; trial++)
        {
            double size = trial < Trials / 2 ? 1 : Elementary.Exp(Elementary.Ln10 * Decades * (random.Next() - 0.5));
            double[] point = new double[Names.Count];
            foreach (int i in byName.Concat(Enumerable.Range(Dimension, Names.Count - Dimension)))
            {
                point[i] =
                    i < Dimension ? (modulo[i] * random.Next()) ?? (2 * size * random.NextBell())
                    : i < Variables ? trial
                    : (Source.Parameters[Names[i]] is not 0 and var value ? value : 1) * (1 + random.NextBell());
            }

            yield return point;
        }
    }

    // That of a variable whose shift by so much is only handed on to its next value, as an angle's is.
    private double? UndeclaredPeriod(int variable, Differentiator differentiator)
    {
        double[] wavenumbers =
        [
            .. jacobian
                .SelectMany(row => row)
                .SelectMany(entry => Periodicity.Wavenumbers(entry, InVectors(variable), differentiator))
                .Distinct()
                .Order(),
        ];
        if (Periodicity.CommonPeriod(wavenumbers) is not { } period)
        {
            return null;
        }

        var next = new ScalarFunction(block => Next(block));
        double[] point = TrialPoints().First();
        double[] before = next.EvaluateAll(point);
        point[variable] += period;
        before[variable] += period;
        return before
            .Zip(next.EvaluateAll(point))
            .All(pair => Math.Abs(pair.First - pair.Second) <= Rounding * (period + Math.Abs(pair.First)))
            ? period
            : null;
    }
}
