using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// The parts of Hamilton's equations that come from the formula, as code at one orbit's state:
/// <code>
/// ṗᵢ = −∂H/∂qᵢ          δṗᵢ = −Σⱼ ∂²H/∂qᵢ∂Xⱼ δXⱼ
/// q̇ᵢ = ∂H/∂pᵢ           δq̇ᵢ = Σⱼ ∂²H/∂pᵢ∂Xⱼ δXⱼ
/// </code>
/// Where H is separable, the first line depends on the coordinates alone and the second on the momenta, which lets a
/// splitting scheme apply them as a kick and a drift.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="block">Receives the code.</param>
/// <param name="orbit">The slot of the orbit's first coordinate.</param>
/// <param name="scaled">Gives s times a number. The results are s times the rate, at no further cost.</param>
/// <param name="read">A slot's present value, if the caller works on copies.</param>
internal sealed class ForceField(
    Hamiltonian system,
    Block block,
    int orbit,
    Func<double, Value> scaled,
    Func<int, Value>? read = null
)
{
    private readonly int n = system.Degrees;
    private readonly Lowering at = system.At(block, orbit, read);

    // All deviation vectors share the Hessian.
    private readonly Dictionary<(Expr, bool), Value> entries = [];

    /// <summary>The system's own, or ones that stand for them.</summary>
    public Derivatives Derivatives { get; init; } = system.Derivatives;

    /// <summary>sum + s Ẋ, for a coordinate or after those a momentum.</summary>
    public Value AddRate(int entry, Value? sum) =>
        entry >= n ? at.Accumulate(Derivatives.Gradient[entry - n], Negated, sum)
        : system.IsNatural ? Value.Fma(scaled(1), Read(orbit + n + entry), sum)
        : at.Accumulate(Derivatives.Gradient[n + entry], scaled, sum);

    /// <summary>The same for the deviation vector that begins at slot <paramref name="vector"/>.</summary>
    public Value AddDeviationRate(int vector, int entry, Value? sum)
    {
        if (entry < n && system.IsNatural)
        {
            return Value.Fma(scaled(1), Read(vector + n + entry), sum);
        }
        foreach (var (j, second) in Derivatives.Hessian[(entry + n) % (2 * n)].Index().Where(each => !each.Item.IsZero))
        {
            sum = Value.Fma(Entry(second, entry >= n), Read(vector + j), sum);
        }
        return sum ?? block.Constant(0);
    }

    /// <summary>sum − s ∂H/∂t, for the clock's momentum.</summary>
    public Value AddWork(Value? sum) =>
        Derivatives.Power.IsZero ? sum ?? block.Constant(0) : at.Accumulate(Derivatives.Power, Negated, sum);

    private Value Read(int slot) => read?.Invoke(slot) ?? block[slot];

    private Value Entry(Expr entry, bool negated) =>
        entries.TryGetValue((entry, negated), out Value? known)
            ? known
            : entries[(entry, negated)] = at.Accumulate(entry, negated ? Negated : scaled, null);

    private Value Negated(double coefficient) => scaled(-coefficient);
}
