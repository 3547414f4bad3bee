namespace Fnvi.Core.Dynamics;

/// <summary>
/// The extent of the connected allowed region around a start, when some of its coordinates and momenta are free. With
/// the velocity v of the solved momentum, the region is
/// <code>
/// v²(q) = 2 (E − V(q)) + Ω²(x² + y²) − Σ (the other velocities)² ≥ 0
/// </code>
/// which is Hill's region (V. Szebehely 1967, Theory of Orbits, ch. 4), cut by whatever the start fixes. Its edge is
/// found by casting rays from points inside: along the axes, and then along random chords, as in the hit-and-run walk
/// of R. L. Smith (1984), Oper. Res. 32, 1296. A grid of trial points would need the scale, which is what is sought,
/// and would join regions that a thin barrier parts.
/// </summary>
internal sealed class AllowedRegion
{
    // Lengths in any system of units lie between these.
    private const double Nearest = 1e-40;
    private const double Farthest = 1e60;

    // Looking for a first point, so that an allowed shell 1 % thick is not stepped over.
    private const double SearchGrowth = 1.01;

    // A share of the way to the edge that is well inside, and on which no symmetry is likely to put a feature.
    private const double WellInside = 0.37;

    // Where v² dips to this share of its value at the first point, two regions only touch, to within rounding.
    private const double TouchingShare = 1e-13;

    // A ray may start only where v² is this many times that, or its own start would pass for a barrier.
    private const double ClearOfTheEdge = 1e4;

    // Points noted along each axis, and drawn within given bounds: the candidates for where the orbit is fastest.
    private const int PointsPerAxis = 128;
    private const int PointsWithinBounds = 2048;

    // Chords toward each extreme. One in every few starts anywhere, to find another lobe.
    private const int Chords = 150;
    private const int ChordsPerFreshStart = 8;

    // A thin, bent region such as a ring takes more rounds of them, for as long as the last half of one gains this
    // share of its size.
    private const double StillGaining = 1e-3;
    private const int MostRounds = 40;

    // A chord's first step as a share of the region's size, which bounds how well an extreme is found.
    private const double ChordResolution = 1e-8;

    // The compass search for the greatest momentum: its first step across the region, its shrinking, and its bound.
    private const double CompassFirstStep = 1.0 / 64;
    private const double CompassShrink = 1.0 / 4;
    private const int CompassRounds = 400;

    // A v² this many times the typical one is a pole, at which momenta have no bound.
    private const double Pole = 1e9;

    private readonly EnergySurface surface;
    private readonly double[] start;
    private readonly IReadOnlyDictionary<int, Interval> free;

    // The free entries of a start. A position q has one number for each of these coordinates. Where H is not natural,
    // the momenta have no bounds in closed form, and are searched like them.
    private readonly int[] coordinates;
    private readonly int[] momenta;

    private readonly List<double[]> inside = [];
    private SeededRandom random = new(0, RandomStream.Bounds);
    private double touching;
    private bool unbounded;

    private AllowedRegion(EnergySurface surface, double[] start, IReadOnlyDictionary<int, Interval> free)
    {
        this.surface = surface;
        this.start = [.. start];
        this.free = free;
        coordinates =
        [
            .. free.Keys.Where(index => index < surface.System.Degrees || !surface.System.IsNatural).Order(),
        ];
        momenta = [.. free.Keys.Except(coordinates).Order()];
    }

    /// <summary>
    /// The range of each free entry, within the limits given for it; null if nothing there is allowed.
    /// </summary>
    public static Dictionary<int, Interval>? Find(
        EnergySurface surface,
        double[] start,
        IReadOnlyDictionary<int, Interval> free
    ) => new AllowedRegion(surface, start, free).Find();

    /// <summary>The same, with a point well within the region: a number for each free coordinate.</summary>
    public static (Dictionary<int, Interval> Ranges, double[] Inside)? FindWithPoint(
        EnergySurface surface,
        double[] start,
        IReadOnlyDictionary<int, Interval> free
    )
    {
        var region = new AllowedRegion(surface, start, free);
        return region.Find() is { } ranges ? (ranges, region.inside[0]) : null;
    }

    /// <summary>Only a point within it, which costs far less.</summary>
    public static double[]? FindPoint(EnergySurface surface, double[] start, IReadOnlyDictionary<int, Interval> free) =>
        new AllowedRegion(surface, start, free).FirstPoint();

    private Dictionary<int, Interval>? Find()
    {
        if (FirstPoint() is not { } origin)
        {
            return null;
        }

        inside.Add(origin);
        touching = TouchingShare * SpeedSquared(origin);
        var ranges = new Dictionary<int, Interval>();
        for (int axis = 0; axis < coordinates.Length; axis++)
        {
            double below = Cast(origin, Unit(axis, -1), Nearest, PointsPerAxis);
            double above = Cast(origin, Unit(axis, 1), Nearest, PointsPerAxis);
            ranges[coordinates[axis]] = new(origin[axis] - below, origin[axis] + above);
        }

        // The region may bulge past its cuts along the axes.
        double size = Math.Max(ranges.Values.Select(range => range.Length).DefaultIfEmpty().Max(), Nearest);
        for (int axis = 0; coordinates.Length > 1 && axis < coordinates.Length; axis++)
        {
            foreach (int sign in new[] { 1, -1 })
            {
                int round = 0;
                while (CrawlToExtreme(ranges, axis, sign, size, keepsHeading: round > 0) && ++round < MostRounds) { }
            }
        }

        // Given bounds may take in several separate regions.
        if (coordinates.All(index => free[index].IsBounded))
        {
            inside.AddRange(
                Enumerable.Range(0, PointsWithinBounds).Select(_ => DrawWithinBounds()).Where(q => SpeedSquared(q) >= 0)
            );
        }

        foreach (int momentum in momenta)
        {
            double least = Math.Max(free[momentum].Min, -Greatest(momentum, -1));
            ranges[momentum] = new(least, Math.Min(free[momentum].Max, Greatest(momentum, 1)));
        }

        return ranges;
    }

    // At a position, with the free momenta as near to rest as their limits allow.
    private double SpeedSquared(double[] q)
    {
        for (int axis = 0; axis < q.Length; axis++)
        {
            start[coordinates[axis]] = q[axis];
        }

        foreach (int momentum in momenta)
        {
            start[momentum] = Math.Clamp(-FrameVelocity(momentum), free[momentum].Min, free[momentum].Max);
        }

        return surface.SpeedSquared(start);
    }

    private double FrameVelocity(int momentum) => surface.FrameVelocity(momentum, start);

    // The start if it is strictly inside and off any pole, and otherwise the nearest such point along an axis.
    private double[]? FirstPoint()
    {
        double[] given = [.. coordinates.Select(index => Math.Clamp(start[index], free[index].Min, free[index].Max))];
        if (IsUsable(given))
        {
            return given;
        }

        double[][] directions = Compass();
        for (double distance = Nearest; distance < Farthest; distance *= SearchGrowth)
        {
            foreach (double[] direction in directions)
            {
                double[] q = Along(given, direction, distance);
                if (IsUsable(q))
                {
                    return SpeedSquared(given) <= 0 ? q : OffThePole(q, direction);
                }
            }
        }

        return null;
    }

    // Right beside a pole v² is so large that every dip would pass for a barrier.
    private double[] OffThePole(double[] q, double[] direction)
    {
        double reach = Cast(q, direction, Nearest, PointsPerAxis);
        return Along(q, direction, double.IsFinite(reach) ? WellInside * reach : 1);
    }

    // The distance to the region's edge along a ray. Evenly spaced points on the way are noted as inside.
    private double Cast(double[] from, double[] direction, double firstStep, int points)
    {
        double reach = LineSearch.Reach(
            distance => SpeedSquared(Along(from, direction, distance)),
            firstStep,
            DistanceToBounds(from, direction),
            touching
        );
        for (int i = 0; i < points; i++)
        {
            double[] q = Along(from, direction, reach * (i + 0.5) / points);
            if (SpeedSquared(q) > ClearOfTheEdge * touching)
            {
                inside.Add(q);
            }
        }

        unbounded |= reach >= Farthest;
        return reach >= Farthest ? double.PositiveInfinity : reach;
    }

    private double DistanceToBounds(double[] from, double[] direction)
    {
        double distance = Farthest;
        for (int axis = 0; axis < from.Length; axis++)
        {
            Interval bounds = free[coordinates[axis]];
            if (direction[axis] != 0)
            {
                double bound = direction[axis] > 0 ? bounds.Max : bounds.Min;
                distance = Math.Min(distance, (bound - from[axis]) / direction[axis]);
            }
        }

        return Math.Max(distance, 0);
    }

    // Chords go in turn across the axis, whose middle centres the point, and outward along it. True if they were still
    // gaining at the end.
    private bool CrawlToExtreme(Dictionary<int, Interval> ranges, int axis, int sign, double size, bool keepsHeading)
    {
        double[] outermost = inside.MaxBy(q => sign * q[axis])!;
        List<double[]> trail = [];
        for (int chord = 0; chord < Chords && !unbounded; chord++)
        {
            double[] direction =
            [
                .. coordinates.Select(index =>
                    random.NextBell() * Math.Max(ranges[index].Length / size, ChordResolution)
                ),
            ];
            direction[axis] = chord % 2 == 1 ? sign * Math.Abs(direction[axis]) : 0;
            trail.Add(outermost);
            if (
                keepsHeading
                && chord > ChordsPerFreshStart
                && chord % 4 == 3
                && trail[^ChordsPerFreshStart] != outermost
            )
            {
                // The way that it has come runs along the region, where chords are longest.
                direction = [.. outermost.Zip(trail[^ChordsPerFreshStart], (now, earlier) => (now - earlier) / size)];
            }
            double[] from = chord % ChordsPerFreshStart == 1 ? inside[random.Next(inside.Count)] : outermost;
            double[] edge = Along(from, direction, Cast(from, direction, size * ChordResolution, points: 1));
            foreach (var (other, index) in coordinates.Index())
            {
                ranges[index] = unbounded ? Interval.Everything : ranges[index].Including(edge[other]);
            }

            if (sign * inside[^1][axis] >= sign * outermost[axis])
            {
                outermost = inside[^1];
            }
        }
        return !unbounded && sign * (outermost[axis] - trail[Chords / 2][axis]) > StillGaining * size;
    }

    // The greatest value of sign · momentum anywhere in the region, by a compass search from the best point noted.
    private double Greatest(int momentum, int sign)
    {
        double[] best = inside.MaxBy(Momentum)!;
        double step = CompassFirstStep * Spread();
        for (int round = 0; round < CompassRounds && step > Nearest; round++)
        {
            double[]? neighbour = Compass()
                .Select(direction => Along(best, direction, step))
                .Where(IsWithinBounds)
                .MaxBy(Momentum);
            if (neighbour is not null && Momentum(neighbour) > Momentum(best))
            {
                best = neighbour;
            }
            else
            {
                step *= CompassShrink;
            }
        }

        double typical = inside.Select(SpeedSquared).Order().ElementAt(inside.Count / 2);
        return SpeedSquared(best) > Pole * Math.Max(typical, double.Epsilon) ? double.PositiveInfinity : Momentum(best);

        // With all of v² moved into this momentum's velocity.
        double Momentum(double[] q)
        {
            double spare = SpeedSquared(q);
            double frame = FrameVelocity(momentum);
            double velocity = start[momentum] + frame;
            return spare >= 0 ? Math.Sqrt(spare + (velocity * velocity)) - (sign * frame) : double.NegativeInfinity;
        }
    }

    private double Spread()
    {
        double spread = 0;
        for (int axis = 0; axis < coordinates.Length; axis++)
        {
            spread = Math.Max(spread, inside.Max(q => q[axis]) - inside.Min(q => q[axis]));
        }

        return spread;
    }

    private bool IsUsable(double[] q) => SpeedSquared(q) is > 0 and < double.PositiveInfinity && IsWithinBounds(q);

    private bool IsWithinBounds(double[] q) =>
        coordinates.Zip(q).All(entry => entry.Second >= free[entry.First].Min && entry.Second <= free[entry.First].Max);

    private double[] DrawWithinBounds() =>
        [.. coordinates.Select(index => free[index].Min + (random.Next() * free[index].Length))];

    private double[][] Compass() =>
        [.. Enumerable.Range(0, coordinates.Length).SelectMany(axis => new[] { Unit(axis, 1), Unit(axis, -1) })];

    private double[] Unit(int axis, int sign) => [.. coordinates.Select((_, other) => other == axis ? sign : 0.0)];

    private static double[] Along(double[] from, double[] direction, double distance)
    {
        double[] q = new double[from.Length];
        for (int axis = 0; axis < q.Length; axis++)
        {
            q[axis] = from[axis] + (distance * direction[axis]);
        }

        return q;
    }
}
