using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Hamilton's equations Ẋ = f(X) and their variational equations ẇ = Df(X) w, as code at one orbit's state, for
/// integrators that assume nothing of their form. In a frame that rotates at Ω,
/// <code>
/// ẋ = px + Ωy      ṗx = −∂V/∂x + Ω py
/// ẏ = py − Ωx      ṗy = −∂V/∂y − Ω px
/// </code>
/// </summary>
/// <param name="system">The system.</param>
/// <param name="block">Receives the code.</param>
/// <param name="orbit">The slot of the orbit's first coordinate.</param>
/// <param name="standIn">Derivatives to use in place of the system's own.</param>
internal sealed class VectorField(Hamiltonian system, Block block, int orbit, Derivatives? standIn = null)
{
    private readonly ForceField forces = new(system, block, orbit, block.Constant)
    {
        Derivatives = standIn ?? system.Derivatives,
    };

    /// <summary>The rate of an entry of the orbit's state: a coordinate, or after those a momentum.</summary>
    public Value Rate(int entry) => WithRotation(orbit, entry, forces.AddRate(entry, null));

    /// <summary>The same for the deviation vector that begins at slot <paramref name="vector"/>.</summary>
    public Value DeviationRate(int vector, int entry) =>
        WithRotation(vector, entry, forces.AddDeviationRate(vector, entry, null));

    /// <summary>The rates of the time and of its momentum.</summary>
    public Value[] ClockRates() => [block.Constant(1), forces.AddWork(null)];

    private Value WithRotation(int first, int entry, Value rate) =>
        (system.Rotation, entry % system.Degrees) switch
        {
            (not 0, 0) => Value.Fma(system.Rotation, block[first + entry + 1], rate),
            (not 0, 1) => Value.Fma(-system.Rotation, block[first + entry - 1], rate),
            _ => rate,
        };
}
