namespace Fnvi.Core.Dynamics;

/// <summary>
/// The lowest height of the potential on each of some spheres. An orbit that starts inside one, with less energy than
/// that, can never leave it. Each height is the best of many samples and of descents from the lowest of them. An orbit
/// that no sphere holds is followed to its end, so the choice of spheres costs only time.
/// </summary>
/// <param name="Centre">The spheres' centre.</param>
/// <param name="Radii">Their radii.</param>
/// <param name="Heights">V on each, with the centrifugal potential and without V's offset.</param>
internal sealed record Confinement(double[] Centre, double[] Radii, double[] Heights)
{
    // The rim of a well lies within five sizes of the orbits. A sphere that misses it by half of this step is lower by
    // about half a per cent of the well's depth. Further out the spheres only need to get far.
    private const int CloseSpheres = 20;
    private const double CloseGrowth = 1.08;
    private const int FarSpheres = 8;
    private const double FarGrowth = 2;

    // A valley over a tenth of the sphere is missed by all of these once in 150 times, and each sphere has its own.
    private const int RandomDirections = 48;

    // Descents go from the lowest two, which take in the last sphere's. So they add up, and each may be short.
    private const int Descents = 2;
    private const int WindowsPerDescent = 4;

    /// <param name="system">
    /// The system. Null unless it is a flow that is the same for every orbit and at all times, and has no walls,
    /// in which a search could miss a hole.
    /// </param>
    /// <param name="centre">About the middle of the orbits.</param>
    /// <param name="size">About how far they go from it.</param>
    /// <param name="escapeRadius">No sphere reaches beyond it.</param>
    public static Confinement? Find(DynamicalSystem system, double[] centre, double size, double escapeRadius) =>
        system is Hamiltonian { Lengths.Count: > 0, Varies: false, IsDriven: false, Wall: null, Bodies: null } flow
            ? Within(flow, centre, size, escapeRadius)
            : null;

    private static Confinement Within(Hamiltonian system, double[] centre, double size, double escapeRadius)
    {
        int n = system.Degrees;
        var potential = new EffectivePotential(
            system,
            new double[system.Names.Count],
            rotating: true,
            [.. Enumerable.Range(0, n)]
        );
        var random = new SeededRandom(0, RandomStream.Bounds);
        List<double> radii = [];
        List<double> heights = [];
        (double[] Direction, double Height)[] valleys = [];
        for (
            double radius = size * CloseGrowth;
            radius > 0 && radius < escapeRadius - Vectors.Norm(centre) && radii.Count < CloseSpheres + FarSpheres;
            radius *= radii.Count < CloseSpheres ? CloseGrowth : FarGrowth
        )
        {
            // The axes too, along which channels often lie.
            valleys =
            [
                .. Enumerable
                    .Range(0, RandomDirections)
                    .Select(_ => random.NextBell(n))
                    .Concat(Vectors.Axes(n))
                    .Concat(valleys.Select(valley => valley.Direction))
                    .OrderBy(direction =>
                        potential.Height(Vectors.Along(centre, direction, radius / Vectors.Norm(direction)))
                    )
                    .Take(Descents)
                    .Select(direction =>
                        potential.Lowest(centre, radius, direction, double.NegativeInfinity, WindowsPerDescent)
                    ),
            ];
            radii.Add(radius);
            heights.Add(Math.Clamp(valleys.Min(valley => valley.Height), double.MinValue, double.MaxValue));
        }

        return new(centre, [.. radii], [.. heights]);
    }

    public bool Confines(Hamiltonian system, double[] point)
    {
        double distance = Vectors.Norm(Vectors.Minus(Centre, point));
        double energy = system.EnergyWithoutOffset(point);
        return Radii.Zip(Heights).Any(sphere => distance < sphere.First && energy < sphere.Second);
    }
}
