using static Fnvi.Core.Dynamics.LineSearch;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// The connected allowed region around a start, when some of its coordinates and momenta are free. With the velocity v
/// of the solved momentum, a natural system's is where the <em>depth</em>
/// <code>
/// v²(q) = 2 (E − V(q)) + Ω²(x² + y²) − Σ (the other velocities)²
/// </code>
/// is positive. That is Hill's region (V. Szebehely 1967, Theory of Orbits, ch. 4), cut by whatever the start fixes.
/// Any other H has no such form. Its solved momentum is searched like a coordinate, and the depth is 2 (E − H),
/// wherever H is real.
/// </summary>
internal sealed class AllowedRegion
{
    // Where the depth dips to this share of its first value, some hundred roundings, two regions only touch. No orbit
    // passes there, as at exactly the escape energy.
    private const double Touching = 1e-13;

    // A first step is this share of the region's size, or of a radian.
    public const double FirstShare = 1.0 / 8;

    // Points at which to look for the deepest well: along each ray, and the square of that within given limits.
    private const int Candidates = 64;

    // A momentum so many times a typical one is at a pole. With that bound, even 4096 cells would all miss the rest.
    public const double Pole = 3e4;

    private readonly EnergySurface surface;
    private readonly double[] start;
    private readonly IReadOnlyDictionary<int, Interval> free;
    private readonly int side;

    // The entries of a start that make a point x of the search, and their limits. The other free ones are a natural
    // system's momenta, whose bounds at each point are known in closed form.
    private readonly int[] searched;
    private readonly Interval[] limits;
    private readonly int[] momenta;

    private SeededRandom random = new(0, RandomStream.Bounds);

    private AllowedRegion(EnergySurface surface, double[] start, IReadOnlyDictionary<int, Interval> free, int side)
    {
        (this.surface, this.start, this.free, this.side) = (surface, [.. start], free, side);
        Hamiltonian system = surface.System;
        momenta = [.. free.Keys.Where(entry => entry >= system.Degrees && system.IsNatural).Order()];
        searched = [.. free.Keys.Except(momenta).Order().Union(IsLifted(surface) ? surface.SolvedEntries : [])];
        limits = [.. searched.Select(entry => free.GetValueOrDefault(entry, Interval.Everything))];
    }

    /// <summary>A point well within it.</summary>
    public double[] Origin { get; private set; } = [];

    /// <summary>Whether the start lies outside it, so that it is only the nearest region.</summary>
    public bool MissesTheStart { get; private set; }

    /// <summary>The depth below which two regions only touch.</summary>
    public double Floor { get; private set; }

    /// <summary>The range of each free entry, within the limits given for it.</summary>
    public Dictionary<int, Interval> Ranges => field ??= Measure();

    /// <summary>About its size along each axis, as seen from the origin.</summary>
    public double[] Sizes =>
        field ??= [
            .. Rays.Chunk(2)
                .Select(both => both[0].Reach + both[1].Reach)
                .Select(size => size is > 0 and < Farthest ? size : 1),
        ];

    // As a kinetic energy does. H then has no maximum.
    private bool RisesWithoutBound =>
        surface.System.IsQuadraticInMomenta && surface.System.Legendre.Mobility(surface.Form.Solved ?? 0, start) > 0;

    private (double[] Direction, double Reach)[] Rays =>
        field ??= [.. Vectors.Axes(searched.Length).Select(axis => (axis, Cast(Origin, axis)))];

    /// <summary>That around the start, or else the nearest; null if nothing within the limits is allowed.</summary>
    public static AllowedRegion? Around(EnergySurface surface, double[] start, IReadOnlyDictionary<int, Interval> free)
    {
        // The surface H = E is the edge of H < E and of H > E alike. Where H has a maximum, only the second is bounded.
        AllowedRegion? Side(int side) =>
            new AllowedRegion(surface, start, free, side) is var region && region.TryEnter() ? region : null;
        AllowedRegion? below = Side(1);
        return !IsLifted(surface) || below is null or { RisesWithoutBound: true } or { IsBounded: true } ? below
            : Side(-1) is { IsBounded: true } above ? above
            : below;
    }

    public bool IsBounded => Ranges.Values.All(range => range.IsBounded);

    public Interval LimitsOf(int entry) => free[entry];

    /// <summary>The point of a start.</summary>
    public double[] PointOf(double[] whole) => [.. searched.Select(entry => whole[entry])];

    /// <summary>Another region on the same side of the surface, from a point within it.</summary>
    public AllowedRegion Through(double[] x) => new(surface, start, free, side) { Origin = x, Floor = Floor };

    /// <summary>With any free momenta of a natural system as near to rest as their limits allow.</summary>
    public double Depth(double[] x)
    {
        for (int axis = 0; axis < x.Length; axis++)
        {
            if (!limits[axis].Contains(start[searched[axis]] = x[axis]))
            {
                return double.NaN;
            }
        }

        foreach (int momentum in momenta)
        {
            start[momentum] = Math.Clamp(
                -surface.FrameVelocity(momentum, start),
                free[momentum].Min,
                free[momentum].Max
            );
        }

        return IsLifted(surface) ? side * surface.SpareAsItIs(start) : surface.SpeedSquared(start);
    }

    /// <summary>Whether the straight line from an allowed point to another, or to the edge, stays within.</summary>
    public bool Joins(double[] from, double[] to)
    {
        double[] way = Vectors.Minus(to, from);
        return Reach(share => Depth(Vectors.Along(from, way, share)), FirstShare, 1, Floor) > 1 - Flat;
    }

    /// <summary>An allowed point downhill of another; null if there is none.</summary>
    public double[]? Descend(double[] from, double[] steps) =>
        new Optimiser(Depth, Flat) { Enough = Floor }.Maximise(from, steps, ref random) is var (x, depth)
        && depth > Floor
            ? x
            : null;

    // Velocities that are given must be solved for at each point anyway, and then the solved one is too.
    private static bool IsLifted(EnergySurface surface) =>
        !surface.System.IsNatural && surface.Form.ByVelocity.Length == 0;

    private static bool IsUsable(double depth) => depth is > 0 and < double.PositiveInfinity;

    // The origin is the start if that is strictly inside and off any pole; or else lies within the nearest allowed
    // stretch along an axis; or else downhill.
    private bool TryEnter()
    {
        double[] given =
        [
            .. PointOf(start)
                .Zip(limits, (value, range) => Math.Clamp(double.IsNaN(value) ? 0 : value, range.Min, range.Max)),
        ];
        double first = Depth(given);
        MissesTheStart = first <= 0;
        var (found, nearest) = (IsUsable(first) ? given : null, Farthest);
        double[] steps = [.. searched.Select(_ => Farthest)];
        foreach (var (ray, axis) in Vectors.Axes(found is null ? searched.Length : 0).Index())
        {
            foreach (
                var (distance, depth) in Samples(
                    s => Depth(Vectors.Along(given, axis, s)),
                    Nearest,
                    Math.Min(nearest, ToLimits(given, axis))
                )
            )
            {
                steps[ray / 2] =
                    Math.Abs(depth - first) > FirstShare * Math.Abs(first)
                        ? Math.Min(steps[ray / 2], distance)
                        : steps[ray / 2];
                if (IsUsable(depth) && distance < nearest)
                {
                    // Right beside a pole the depth is so great that every dip would pass for a barrier.
                    double[] edge = Vectors.Along(given, axis, nearest = distance);
                    double reach = Cast(edge, axis);
                    found = Vectors.Along(
                        edge,
                        axis,
                        reach < Farthest ? Golden * reach
                            : first <= 0 ? distance
                            : 1
                    );
                    break;
                }
            }
        }

        found ??= Descend(given, [.. steps.Select(step => step < Farthest ? step : 1)]);
        (Origin, Floor) = found is null ? ([], 0) : (found, Touching * Depth(found));
        return found is not null;
    }

    private Dictionary<int, Interval> Measure()
    {
        List<double[]> known =
        [
            Origin,
            .. Rays.SelectMany(ray =>
                Enumerable
                    .Range(0, Candidates)
                    .Select(i =>
                        Vectors.Along(Origin, ray.Direction, Math.Min(ray.Reach, Farthest) * (i + 0.5) / Candidates)
                    )
            ),
        ];
        Dictionary<int, Interval> ranges = free.ToDictionary();
        if (
            searched.Length == 1
            || Rays.Index().Any(ray => ray.Item.Reach >= Farthest && free.ContainsKey(searched[ray.Index / 2]))
        )
        {
            // An open region has no extent to look for, and a line has only its ends.
            foreach (int entry in searched.Length == 1 && free.ContainsKey(searched[0]) ? searched : [])
            {
                ranges[entry] = new(Origin[0] - Rays[1].Reach, Origin[0] + Rays[0].Reach);
            }
        }
        else if (searched.Length > 1)
        {
            new RegionExtent(
                this,
                [.. searched.Select(entry => free.ContainsKey(entry) ? entry : (int?)null)],
                surface.System.Degrees
            ).Measure(ranges, known);
        }

        // Given limits may take in several separate regions.
        for (int i = 0; momenta.Length > 0 && i < Candidates * Candidates && limits.All(range => range.IsBounded); i++)
        {
            known.Add(random.Next(limits));
        }

        foreach (int momentum in momenta)
        {
            ranges[momentum] = new(
                Math.Max(free[momentum].Min, -Greatest(momentum, -1, known)),
                Math.Min(free[momentum].Max, Greatest(momentum, 1, known))
            );
        }

        return ranges;
    }

    // The greatest value of sign · momentum, which has all of v² in its own velocity.
    private double Greatest(int momentum, int sign, List<double[]> known)
    {
        double Speed(double[] x)
        {
            double depth = Depth(x);
            double velocity = start[momentum] + surface.FrameVelocity(momentum, start);
            return depth >= 0 ? Math.Sqrt(depth + (velocity * velocity)) : double.NaN;
        }

        double typical = known.Select(Speed).Where(double.IsFinite).Order().ToArray() is var speeds
            ? speeds[speeds.Length / 2]
            : 0;
        double Momentum(double[] x) => Speed(x) - (sign * surface.FrameVelocity(momentum, start));
        double[] Limited(double[] x) => [.. x.Zip(limits, (value, range) => Math.Clamp(value, range.Min, range.Max))];
        var optimiser = new Optimiser(x => Momentum(Limited(x)), 0)
        {
            MayMove = (from, to) => Joins(Limited(from), Limited(to)),
            Enough = Pole * Pole * typical,
        };
        var (best, greatest) = optimiser.Maximise(
            known.MaxBy(Momentum)!,
            [.. Sizes.Select(size => FirstShare * size)],
            ref random
        );
        return Speed(Limited(best)) > Pole * typical ? double.PositiveInfinity : greatest;
    }

    // The distance to the region's edge along an axis; infinite if it has none.
    private double Cast(double[] from, double[] axis) =>
        Reach(distance => Depth(Vectors.Along(from, axis, distance)), Nearest, ToLimits(from, axis), Floor)
            is < Farthest
                and var reach
            ? reach
            : double.PositiveInfinity;

    private double ToLimits(double[] from, double[] axis)
    {
        int i = Array.FindIndex(axis, component => component != 0);
        return Math.Clamp(axis[i] > 0 ? limits[i].Max - from[i] : from[i] - limits[i].Min, 0, Farthest);
    }
}
