using Fnvi.Core.Dynamics;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>An orbit and the deviation vectors that follow it, each by its first slot.</summary>
internal sealed record Trajectory(int Orbit, IReadOnlyList<int> Vectors);

/// <summary>
/// Where the integrated variables lie among a lane's slots:
/// <code>
/// q p parameters │ δq δp δH │ δq δp δH │ … │ q p │ δq δp δH │ slots that others take later
/// the orbit        its deviation vectors     a shadow orbit and its vector
/// </code>
/// Each state is N coordinates and then N momenta; for δH see <see cref="EnergyVariation"/>. The orbit's point begins
/// at slot 0, so that a formula's symbols are its slots; the shadow shares its parameters. The orbit and its vectors
/// together are the extended system of Ch. Skokos and E. Gerlach (2010), Phys. Rev. E 82, 036704.
/// </summary>
internal sealed class PhaseLayout
{
    /// <param name="system">The system.</param>
    /// <param name="vectors">How many deviation vectors follow the orbit.</param>
    /// <param name="shadow">Whether a second orbit, with one vector of its own, runs beside it.</param>
    /// <param name="monitors">What is watched along the orbit.</param>
    public PhaseLayout(DynamicalSystem system, int vectors, bool shadow, Monitors monitors)
    {
        (System, Monitors) = (system, monitors);
        Main = new(Slots.Take(system.Names.Count), TakeVectors(vectors));
        Shadow = shadow ? new(Slots.Take(system.Dimension), TakeVectors(1)) : null;
        Trajectories = Shadow is null ? [Main] : [Main, Shadow];
        Common = new(Slots);
        States = [.. Trajectories.SelectMany(trajectory => trajectory.Vectors.Prepend(trajectory.Orbit))];
    }

    public DynamicalSystem System { get; }

    /// <summary>The system, for the methods that are chosen for flows alone.</summary>
    public Hamiltonian Hamiltonian => (Hamiltonian)System;
    public Monitors Monitors { get; }

    public SlotAllocator Slots { get; } = new();

    public CommonSlots Common { get; }
    public Trajectory Main { get; }

    public Trajectory? Shadow { get; }

    public IReadOnlyList<Trajectory> Trajectories { get; }

    /// <summary>The first slot of every orbit and vector.</summary>
    public IReadOnlyList<int> States { get; }

    private int[] TakeVectors(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => Slots.Take(System.Dimension + 1))];
}
