using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Events;

/// <summary>Where an orbit crosses a surface of phase space.</summary>
internal abstract record SectionSurface(Direction Direction) : Trigger
{
    /// <summary>Whether a crossing counts, from the side that it left and the sign of the time.</summary>
    public bool Counts(double side, double time) => Direction != (side < 0 == time > 0 ? Direction.Down : Direction.Up);

    /// <summary>By how much its variable or formula at a point exceeds its value.</summary>
    public abstract double Height(double[] point);

    /// <summary>The derivatives of that by the state.</summary>
    public abstract double[] Normal(DynamicalSystem system, double[] point);

    /// <summary>Puts a state that is on it but for rounding exactly there, where that can be done.</summary>
    public virtual void Snap(Span<double> state) { }

    /// <summary>Whether a point is on it, to a share of its own entries.</summary>
    public abstract bool Holds(DynamicalSystem system, double[] point, double share);

    /// <summary>How fast the orbit of a point rises through it.</summary>
    public double Rate(DynamicalSystem system, double[] point) =>
        Normal(system, point).Zip(system.Rates(point), (slope, rate) => slope == 0 ? 0 : slope * rate).Sum();
}

/// <summary>
/// The plane on which a point's entry <paramref name="Variable"/> has <paramref name="Value"/>; for an angle, that
/// value on every turn.
/// </summary>
internal sealed record SectionPlane(int Variable, double Value, Direction Direction, bool IsAngle = false)
    : SectionSurface(Direction)
{
    public override double Height(double[] point) => point[Variable] - Value;

    public override double[] Normal(DynamicalSystem system, double[] point) =>
        [.. Enumerable.Range(0, system.Dimension).Select(i => i == Variable ? 1.0 : 0)];

    public override void Snap(Span<double> state) => state[Variable] = Value;

    public override bool Holds(DynamicalSystem system, double[] point, double share) => Height(point) == 0;
}

/// <summary>The surface on which a formula is 0. A run that records it must have it among its monitors.</summary>
internal sealed record SectionFormula : SectionSurface
{
    // The formula, and its derivative by each entry of the state.
    private readonly ScalarFunction values;

    public SectionFormula(DynamicalSystem system, Algebra algebra, Expr formula, Direction direction)
        : base(direction)
    {
        var differentiator = new Differentiator(algebra);
        Formula = formula;
        values = new(
            Enumerable.Range(0, system.Dimension).Select(i => differentiator.Derive(formula, i)).Prepend(formula)
        );
    }

    public Expr Formula { get; }

    public override double Height(double[] point) => values.Evaluate(point);

    public override double[] Normal(DynamicalSystem system, double[] point) => values.EvaluateAll(point)[1..];

    public override bool Holds(DynamicalSystem system, double[] point, double share) =>
        Math.Abs(Height(point))
        <= share * Normal(system, point).Zip(point, (slope, entry) => Math.Abs(slope * entry)).Sum();
}
