namespace Fnvi.Core.Studies.Equilibria;

/// <summary>A zero of the <see cref="RestEquations"/>.</summary>
/// <param name="State">Where it is.</param>
/// <param name="Errors">How far from that the rounding of the equations leaves it open; 0 if it is singular.</param>
/// <param name="At">The equations there.</param>
internal sealed record Zero(double[] State, double[] Errors, Residual At)
{
    // Each doubles the digits of a simple zero, and only halves the distance to a double one.
    private const int PolishingSteps = 4;

    // So many error bars away, an equation has plainly left 0.
    private const double Clear = 16;

    // The share by which the Jacobian's inverse may change within the error bars of a simple zero.
    private const double Settled = 0.2;

    /// <summary>Whether an eigenvalue is 0, or for a map 1, as far as doubles can tell.</summary>
    public bool IsDegenerate { get; init; }

    /// <summary>False if it stands for a curve or a region of equilibria.</summary>
    public bool IsIsolated { get; init; } = true;

    /// <summary>The relative error of its Jacobian, where that had to be taken as a limit.</summary>
    public double Roughness { get; init; }

    public static Zero Singular(Residual at) => new(at.State, new double[at.State.Length], at) { IsDegenerate = true };

    /// <summary>One whose Jacobian has an inverse, as it was found.</summary>
    public static Zero Rough(Residual at)
    {
        double[][] shifts = Shifts(at, at.Errors);
        double[] errors = [.. at.State.Select((_, i) => shifts.Sum(shift => Math.Abs(shift[i])))];
        return new(Elimination.Significant(at.State, errors), errors, at);
    }

    /// <summary>Whether each lies within the other's error bars.</summary>
    public bool IsSameAs(Zero other) =>
        Enumerable
            .Range(0, State.Length)
            .All(i => Math.Abs(State[i] - other.State[i]) <= 4 * Math.Min(Errors[i], other.Errors[i]));

    /// <summary>False where the force only fades below its rounding, as tanh x − 1 does, and has no zero.</summary>
    public bool IsPassedThrough(RestEquations equations) =>
        Shifts(At, At.Errors)
            .Index()
            .All(each =>
                At.Errors[each.Index] == 0
                || new[] { Clear, -Clear }.All(bars =>
                    equations.At(Vectors.Along(At.State, each.Item, bars))?.IsZeroIn(each.Index) != true
                )
            );

    /// <summary>To the last digit, where its functions are known in double-double.</summary>
    public Zero Polished(RestEquations equations)
    {
        Residual at = At;
        for (int step = 0; step < PolishingSteps; step++)
        {
            double[] next = Vectors.Minus(at.State, at.Factors.Solve(equations.Precisely(at.State)));
            at = equations.At(next) is { Factors.IsSingular: false } better && IsWithinBars(next) ? better : at;
        }

        bool settled = Shifts(At, At.Errors)
            .Zip(Shifts(at, At.Errors))
            .All(pair => Vectors.Norm(Vectors.Minus(pair.First, pair.Second)) <= Settled * Vectors.Norm(pair.First));
        return new(Elimination.Significant(at.State, Errors), Errors, settled ? at : At) { IsDegenerate = !settled };
    }

    // How far the error of each equation moves the zero.
    private static double[][] Shifts(Residual at, double[] errors) =>
        [.. errors.Select((error, i) => at.Factors.Solve([.. errors.Select((_, j) => j == i ? error : 0)]))];

    private bool IsWithinBars(double[] state) =>
        state.Index().All(each => Math.Abs(each.Item - State[each.Index]) <= 4 * Errors[each.Index]);
}
