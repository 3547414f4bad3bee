using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>Some slots as a stage of a splitting sees them.</summary>
/// <param name="Read">A slot's present value.</param>
/// <param name="Add">Changes a slot, by code that adds to any value.</param>
internal sealed record StageSlots(Func<int, Value> Read, Action<int, Func<Value, Value>> Add);

/// <summary>H as two parts whose motions are known exactly: one drifts, and the other kicks.</summary>
internal abstract class Split
{
    /// <summary>Slots of its own that the kicks change.</summary>
    public virtual IEnumerable<int> Kicked => [];

    public abstract void Drift(Block block, Trajectory trajectory, StageSlots slots);

    /// <param name="block">Receives the code.</param>
    /// <param name="trajectory">The orbit.</param>
    /// <param name="kicks">One; or a step's last and the next one's first, which share their force.</param>
    public abstract void Kick(Block block, Trajectory trajectory, StageSlots[] kicks);

    /// <summary>Called once a lane has been given its start.</summary>
    public virtual void Start(Batch batch, int lane) { }

    /// <summary>Writes any checks of its own, for the end of a step.</summary>
    public virtual void Check(Block block) { }
}

/// <summary>The kinetic energy drifts, with any rotation of the frame, and the potential kicks.</summary>
internal sealed class KineticSplit(PhaseLayout layout, Derivatives derivatives, StageRows rows) : Split
{
    private readonly Hamiltonian system = layout.Hamiltonian;
    private readonly int n = layout.System.Degrees;

    // Free flight commutes with the frame's rotation, so doing one after the other is exact.
    public override void Drift(Block block, Trajectory trajectory, StageSlots slots)
    {
        var flight = new ForceField(
            system,
            block,
            trajectory.Orbit,
            coefficient => rows.Drift(block, coefficient),
            slots.Read
        )
        {
            Derivatives = derivatives,
        };
        foreach (int first in trajectory.Vectors.Prepend(trajectory.Orbit))
        {
            for (int i = 0; i < n; i++)
            {
                slots.Add(first + i, sum =>
                    first == trajectory.Orbit ? flight.AddRate(i, sum) : flight.AddDeviationRate(first, i, sum)
                );
            }

            foreach (int slot in system.Rotation == 0 ? [] : new[] { first, first + n })
            {
                var (x, y) = (slots.Read(slot), slots.Read(slot + 1));
                slots.Add(slot, sum => Value.Fma(rows.Sine(block, 1), y, Value.Fma(rows.CosineLessOne(block), x, sum)));
                slots.Add(slot + 1, sum =>
                    Value.Fma(rows.Sine(block, -1), x, Value.Fma(rows.CosineLessOne(block), y, sum))
                );
            }
        }
    }

    // Both kicks of a momentum together, or every force would have to be kept until the second round.
    public override void Kick(Block block, Trajectory trajectory, StageSlots[] kicks)
    {
        var forces = new ForceField(
            system,
            block,
            trajectory.Orbit,
            coefficient => rows.Kick(block, coefficient),
            kicks[0].Read
        )
        {
            Derivatives = derivatives,
        };
        void Apply(int momentum, Func<Value, Value> addTo) => Array.ForEach(kicks, kick => kick.Add(momentum, addTo));
        for (int entry = n; entry < 2 * n; entry++)
        {
            Apply(trajectory.Orbit + entry, sum => forces.AddRate(entry, sum));
            foreach (int vector in trajectory.Vectors)
            {
                Apply(vector + entry, sum => forces.AddDeviationRate(vector, entry, sum));
            }
        }

        if (system.IsDriven && trajectory == layout.Main)
        {
            Apply(system.Clock!.Value + 1, forces.AddWork);
        }
    }
}
