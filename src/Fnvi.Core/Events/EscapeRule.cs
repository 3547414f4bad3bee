using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Events;

/// <summary>When an orbit has left for good: once |q|, without its angles, passes a radius.</summary>
internal sealed record EscapeRule(DynamicalSystem System, double Radius = double.PositiveInfinity)
{
    // An orbit that a drive takes this far, in any units, is about to overflow in the cube of its radius.
    private const double Boundless = 1e100;

    /// <summary>Whether the radius is only the service's guess, which gives way to an orbit that is bound.</summary>
    public bool IsGuessed { get; init; }

    /// <summary>What is known to bind orbits within the radius.</summary>
    public Confinement? Confinement { get; init; }

    public bool IsBeyond(double[] point) => !IsGuessed && System.RadiusSquared(point) > Radius * Radius;

    /// <summary>Whether the orbit of a point is known never to escape.</summary>
    public bool Confines(double[] point) =>
        System.Lengths.Count == 0
        || (IsGuessed && System.Periodic.Count == System.Degrees)
        || (System is Hamiltonian flow && Confinement?.Confines(flow, point) == true);

    /// <summary>For an orbit at its radius: null if it has escaped, or else the wider one to go on within.</summary>
    public double? WiderRadius(double[] point)
    {
        double twice = 2 * Math.Sqrt(System.RadiusSquared(point));
        if (!IsGuessed || twice > Boundless || System is not Hamiltonian flow)
        {
            return null;
        }

        if (flow.Bodies is { } bodies)
        {
            return bodies.Unbound(point) is [] ? twice : null;
        }

        // A periodic coordinate may wind on for ever.
        int[] lengths = [.. System.Lengths.Except(System.Periodic)];
        double[] q = [.. lengths.Select(i => point[i])];
        if (lengths.Length < System.Lengths.Count && q.Sum(x => x * x) < Radius * Radius)
        {
            return twice;
        }

        // Far out, a rotating frame hardly changes the energy of an inertial one, and that is what binds the orbit. A
        // driven potential is taken as it is now.
        var potential = new EffectivePotential(flow, point, rotating: false, lengths);
        double energy = flow.IsNatural
            ? potential.Height(q) + (flow.Local.TwiceKinetic(point) / 2)
            : System.EnergyWithoutOffset(point);
        return potential.Closure(q, energy) is { } closure ? Math.Max(twice, 2 * closure) : null;
    }
}
