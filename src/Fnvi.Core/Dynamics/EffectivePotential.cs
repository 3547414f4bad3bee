namespace Fnvi.Core.Dynamics;

/// <summary>
/// The energy at rest, without the constant term of H, as a function of the position; and the barriers that it sets.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="point">A point, for its parameters.</param>
/// <param name="rotating">Whether the centrifugal potential of the frame counts.</param>
/// <param name="coordinates">Those that a position q has. The others stay as they are at the point.</param>
internal sealed class EffectivePotential(Hamiltonian system, double[] point, bool rotating, int[] coordinates)
{
    // No run is long enough for an orbit to come back from so many times the radius: a Kepler ellipse takes 10¹⁵
    // periods.
    private const double NoReturn = 1e10;

    // A sphere goes this share of its radius into the wall that was met, and twice as far at each bend of the valley,
    // since a lattice has a hill at every turn. So after 10 bends the radius doubles, and after 44 there is no return.
    private const double IntoTheWall = 1e-3;

    // The first step on a sphere, in radians.
    private const double FirstTurn = 0.25;

    private readonly int[] degrees = [.. Enumerable.Range(0, system.Degrees)];
    private readonly double[] rest = new double[system.Degrees];
    private readonly double[] scratch = point[..system.Names.Count];
    private SeededRandom random = new(0, RandomStream.Bounds);

    /// <summary>
    /// It is ∞ beyond a wall.
    /// It is −∞ where H is undefined or has no minimum at rest, since nothing is known to bind an orbit there.
    /// </summary>
    public double Height(double[] q)
    {
        for (int k = 0; k < q.Length; k++)
        {
            scratch[coordinates[k]] = q[k];
        }

        if (!system.Admits(scratch))
        {
            return double.PositiveInfinity;
        }

        Array.Clear(scratch, system.Degrees, system.Degrees);
        bool rests = system.IsNatural
            ? !rotating || system.Legendre.Solve(scratch, degrees, rest)
            : system.Legendre.Solve(scratch, degrees, rest)
                && degrees.All(i => system.Legendre.Mobility(i, scratch) >= 0);
        return rests && system.EnergyWithoutOffset(scratch) is var height && !double.IsNaN(height)
            ? height
            : double.NegativeInfinity;
    }

    /// <summary>
    /// The lowest point of a sphere that a descent reaches from a direction, as its direction and height.
    /// </summary>
    /// <param name="centre">The sphere's centre.</param>
    /// <param name="radius">Its radius.</param>
    /// <param name="direction">Where the descent begins.</param>
    /// <param name="enough">It ends below this height.</param>
    /// <param name="mostWindows">Or after so many windows of the optimiser.</param>
    public (double[] Direction, double Height) Lowest(
        double[] centre,
        double radius,
        double[] direction,
        double enough,
        int mostWindows
    )
    {
        double Depth(double[] toward) => -Height(Vectors.Along(centre, toward, radius / Vectors.Norm(toward)));
        double[] steps = [.. direction.Select(_ => FirstTurn * Vectors.Norm(direction) / Math.Sqrt(direction.Length))];
        var (lowest, depth) = new Optimiser(Depth, LineSearch.Flat)
        {
            Enough = -enough,
            MostWindows = mostWindows,
        }.Maximise(direction, steps, ref random);
        return (lowest, -depth);
    }

    /// <summary>
    /// Follows the valley that leads outward from q. Returns the radius at which it closes to this energy, or null if
    /// it stays open.
    /// </summary>
    public double? Closure(double[] q, double energy)
    {
        double[] origin = new double[q.Length];
        double[] heading = q;
        double farthest = NoReturn * Vectors.Norm(q);
        for (double into = IntoTheWall; Vectors.Norm(q) is var now && now < farthest; into = Math.Min(1, 2 * into))
        {
            double length = Vectors.Norm(heading);
            double reach = LineSearch.Reach(
                distance => energy - Height(Vectors.Along(q, heading, distance / length)),
                IntoTheWall * now,
                farthest
            );
            if (reach >= farthest)
            {
                return null;
            }

            double[] wall = Vectors.Along(q, heading, reach / length);
            double radius = (1 + into) * Math.Max(now, Vectors.Norm(wall));
            var (direction, height) = Lowest(origin, radius, wall, energy, mostWindows: 100);
            if (height > energy)
            {
                return radius;
            }

            double[] floor = Vectors.Along(origin, direction, radius / Vectors.Norm(direction));
            (q, heading) = (floor, Vectors.Minus(floor, q));
        }

        return null;
    }
}
