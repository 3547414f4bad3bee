using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// What H and its derivatives at one point say of the motion there. Where masses are not 1, each is a sum of products
/// of conjugate quantities, which no choice of units for a coordinate can change.
/// </summary>
internal sealed class LocalScales
{
    private readonly Hamiltonian system;
    private readonly int n;
    private readonly ScalarFunction typicalKinetic;
    private readonly ScalarFunction twiceKinetic;
    private readonly ScalarFunction stiffness;

    public LocalScales(Hamiltonian system)
    {
        (this.system, n) = (system, system.Degrees);
        typicalKinetic = new(TypicalKinetic);
        twiceKinetic = new(TwiceKinetic);
        stiffness = new(block => Stiffness(block, system.Hessian));
    }

    /// <summary>
    /// The sum of the magnitudes of the terms of tr (J·Hessian)²/2, which is that of the squared frequencies.
    /// </summary>
    /// <param name="degrees">The degrees of freedom.</param>
    /// <param name="hessian">An entry of the whole H's Hessian; null where it is always 0.</param>
    public static Value? SquaredFrequencies(int degrees, Func<int, int, Value?> hessian) =>
        (
            from i in Enumerable.Range(0, degrees)
            from j in Enumerable.Range(0, degrees)
            from pair in new[]
            {
                (hessian(i, j), hessian(degrees + i, degrees + j)),
                (hessian(i, degrees + j), hessian(j, degrees + i)),
            }
            where pair is (not null, not null)
            select (pair.Item1! * pair.Item2!).Abs()
        ).Aggregate((Value?)null, (sum, term) => sum is null ? term : sum + term);

    /// <summary>The kinetic energy, or for a point near rest about what it will gain.</summary>
    public double TypicalKinetic(ReadOnlySpan<double> point) => typicalKinetic.Evaluate(point);

    public double TwiceKinetic(ReadOnlySpan<double> point) => twiceKinetic.Evaluate(point);

    /// <summary>The fastest small-oscillation frequency: a first guess at the time scale.</summary>
    public double Frequency(ReadOnlySpan<double> point) =>
        Math.Sqrt(stiffness.Evaluate(point)) + Math.Abs(system.Rotation);

    /// <summary>About the square of that, without the frame's rotation.</summary>
    public Value Stiffness(Block block, IReadOnlyList<Expr[]> hessian)
    {
        Lowering at = system.At(block);
        return system.IsNatural
            ? LargestCurvature(block, hessian, 0)
            : SquaredFrequencies(n, (i, j) => hessian[i][j].IsZero ? null : at.Lower(hessian[i][j]))
                ?? block.Constant(0);
    }

    /// <summary>The inverse of the least mass.</summary>
    public Value Mobility(Block block) =>
        system.IsNatural ? block.Constant(1) : LargestCurvature(block, system.Hessian, n);

    private Value LargestCurvature(Block block, IReadOnlyList<Expr[]> hessian, int first) =>
        Enumerable
            .Range(first, n)
            .Select(i => system.At(block).Lower(hessian[i][i]).Abs())
            .Aggregate((a, b) => a.Max(b));

    private Value TwiceKinetic(Block block) =>
        system.IsNatural
            ? Value.SumOfSquares(block.Read(n, n))
            : Enumerable
                .Range(n, n)
                .Select(i => (block[i] * system.At(block).Lower(system.Gradient[i])).Abs())
                .Aggregate((a, b) => a + b);

    // Twice the mean kinetic energy is q · ∇V by the virial theorem, if the well is at the origin; and |∇V|²/V″ in any
    // harmonic well. Each can be far too large, but hardly both.
    private Value TypicalKinetic(Block block)
    {
        Value[] slopes = [.. system.Gradient.Take(n).Select(system.At(block).Lower)];
        Value virial = slopes.Select((slope, i) => slope * block[i]).Aggregate((a, b) => a + b).Abs();
        Value gain = (Value.SumOfSquares(slopes) / LargestCurvature(block, system.Hessian, 0)).Min(virial);
        Value now = TwiceKinetic(block);
        return 0.5 * now.Below(gain).Then(gain, now);
    }
}
