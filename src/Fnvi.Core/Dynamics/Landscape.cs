namespace Fnvi.Core.Dynamics;

/// <summary>
/// Searches the potential for the barriers that bind an orbit. A height is the energy at rest, without the offset of H.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="point">A point, for its parameters.</param>
/// <param name="rotating">Whether the centrifugal potential of the frame counts.</param>
/// <param name="coordinates">Those that a position q has. The others stay as they are at the point.</param>
internal sealed class Landscape(Hamiltonian system, double[] point, bool rotating, int[] coordinates)
{
    // A descent turns by a quarter of a radian at first, and ends at turns that no channel is narrower than.
    private const double FirstTurn = 0.25;
    private const double SmallestTurn = 1e-14;
    private const int MostTurns = 120;

    // Far out along an axis, a channel may be narrower than that.
    private const double SmallestTurnFarOut = 1e-60;
    private const int MostTurnsFarOut = 500;

    // A way out is searched finely for thin walls this far, and by strides from there to where no orbit returns.
    private const double SearchedFinely = 1e3;
    private const double Stride = 4;
    private const double NoReturn = 1e10;
    private const int MostBends = 60;

    // Into a wall by this share of the radius, to see whether it goes all round.
    private const double IntoTheWall = 1e-3;

    private readonly int n = coordinates.Length;
    private readonly int[] degrees = [.. Enumerable.Range(0, system.Degrees)];
    private readonly double[] rest = new double[system.Degrees];
    private readonly double[] scratch = point[..system.Names.Count];

    /// <summary>
    /// It is −∞ where H is undefined or has no minimum at rest, since nothing is known to bind an orbit there.
    /// </summary>
    public double Height(double[] q)
    {
        double height = RestAt(q) ? system.EnergyWithoutOffset(scratch) : double.NaN;
        return double.IsNaN(height) ? double.NegativeInfinity : height;
    }

    /// <summary>
    /// The lowest point that a descent reaches from q, along the sphere about the centre that q is on.
    /// </summary>
    public double[] DescendOnSphere(
        double[] centre,
        double[] q,
        double smallestTurn = SmallestTurn,
        int mostTurns = MostTurns
    )
    {
        double radius = Distance(q, centre);
        double height = Height(q);
        double turn = FirstTurn;
        double[]? downhill = Downhill(centre, q);
        for (int i = 0; i < mostTurns && turn > smallestTurn && downhill is not null; i++)
        {
            double[] next = Toward(centre, [.. q.Zip(downhill, (x, d) => x + (turn * radius * d))], radius);
            double lower = Height(next);
            if (lower < height)
            {
                (q, height, downhill) = (next, lower, Downhill(centre, next));
            }
            else
            {
                turn /= 2;
            }
        }

        return q;
    }

    /// <summary>
    /// Follows the valley that leads outward from q. Returns the radius at which it closes to this energy, or null if
    /// it stays open.
    /// </summary>
    public double? Closure(double[] q, double energy)
    {
        double[] origin = new double[n];
        double[] behind = origin;
        double farthest = NoReturn * Distance(q, origin);
        for (int bend = 0; bend < MostBends; bend++)
        {
            if (Wall(behind, q, energy, farthest) is not { } wall)
            {
                return null;
            }

            // Ever further, since a lattice has a hill at every turn, and may be closed only far out.
            double radius = (1 + Math.Min(1, Math.ScaleB(IntoTheWall, bend))) * Distance(wall, origin);
            double[] floor = DescendOnSphere(origin, Toward(origin, wall, radius), SmallestTurnFarOut, MostTurnsFarOut);
            if (Height(floor) > energy)
            {
                return radius;
            }

            (behind, q) = (q, floor);
        }

        return null;
    }

    public static double Distance(double[] a, double[] b) => Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());

    /// <summary>The point at a distance from one point, in the direction of another.</summary>
    public static double[] Toward(double[] from, double[] to, double distance)
    {
        double share = distance / Distance(to, from);
        return [.. from.Zip(to, (a, b) => a + (share * (b - a)))];
    }

    private bool RestAt(double[] q)
    {
        for (int k = 0; k < n; k++)
        {
            scratch[coordinates[k]] = q[k];
        }
        if (system.IsNatural && !rotating)
        {
            Array.Clear(scratch, system.Degrees, system.Degrees);
            return true;
        }
        return system.Legendre.Solve(scratch, degrees, rest)
            && (system.IsNatural || degrees.All(i => system.Legendre.Mobility(i, scratch) >= 0));
    }

    // Where the line from one point through the next first rises above the energy.
    private double[]? Wall(double[] behind, double[] q, double energy, double farthest)
    {
        double length = Distance(q, behind);
        double[] at = new double[n];
        double Spare(double ahead)
        {
            for (int i = 0; i < n; i++)
            {
                at[i] = q[i] + (ahead * (q[i] - behind[i]));
            }

            return energy - Height(at);
        }

        double reach = LineSearch.Reach(Spare, IntoTheWall * Stride, SearchedFinely, touching: 0);
        bool open = reach >= SearchedFinely;
        while (open && reach * length < farthest)
        {
            open = Spare(reach *= Stride) >= 0;
        }

        return open ? null : Toward(behind, q, (1 + reach) * length);
    }

    // A unit vector along the sphere; null where it is level.
    private double[]? Downhill(double[] centre, double[] q)
    {
        RestAt(q);
        double[] gradient = system.GradientAt(scratch);
        double[] slope =
        [
            .. coordinates.Select(i =>
                gradient[i] - (rotating && i < 2 ? system.Rotation * system.Rotation * scratch[i] : 0)
            ),
        ];

        double radius = Distance(q, centre);
        double[] outward = [.. q.Zip(centre, (x, c) => (x - c) / radius)];
        double radial = slope.Zip(outward, (a, b) => a * b).Sum();
        double[] along = [.. slope.Zip(outward, (a, b) => (radial * b) - a)];
        double steepness = Distance(along, new double[n]);
        return double.IsNormal(steepness) ? [.. along.Select(component => component / steepness)] : null;
    }
}
