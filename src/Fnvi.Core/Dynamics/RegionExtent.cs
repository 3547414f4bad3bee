using static Fnvi.Core.Dynamics.LineSearch;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Finds how far a region reaches. Its edge is found along rays from a point within, which cross no barrier. The
/// <see cref="Optimiser"/> turns such a ray until it ends as far out as it can. The point then moves along it, to look
/// round any bend. A grid of trial points would need the scale, which is what is sought, and would join regions that a
/// thin barrier parts.
/// </summary>
/// <param name="region">The region.</param>
/// <param name="entries">For each of its axes, the entry of a start whose range is wanted, if any.</param>
/// <param name="degrees">How many entries are coordinates.</param>
internal sealed class RegionExtent(AllowedRegion region, int?[] entries, int degrees)
{
    // The optimiser finds the end of one lobe. So it first looks briefly in so many random directions for each axis. In
    // a plane, a lobe that is outermost over a third of all directions is then missed once in 600 searches.
    private const int Explorations = 8;

    // A lobe beyond a barrier may be taken in if it has about this share of the region's size, which is under a cell.
    private const double Thinnest = 1e-3;

    // A ring whose width is 10⁻⁴ of its radius has chords of 0.03 radians, and so takes as many to go half round.
    private const int MostBends = 200;

    private SeededRandom random = new(0, RandomStream.Bounds);

    /// <summary>Narrows the ranges that have ends, and adds the points that it passes to those known.</summary>
    public void Measure(Dictionary<int, Interval> ranges, List<double[]> known)
    {
        List<Ray> rays = [];
        for (int i = 0; i < Explorations * entries.Length; i++)
        {
            double[] direction = random.NextBell(entries.Length);
            rays.Add(Turn(Shoot(region.Origin, direction), direction, mostWindows: 1));
        }

        foreach (
            var (i, axis) in Vectors.Axes(entries.Length).Index().Where(each => entries[each.Index / 2] is not null)
        )
        {
            int entry = entries[i / 2]!.Value;
            bool IsFinite(Ray ray) => ray.IsFinite && (entry < degrees || Height(ray.End, axis) < AllowedRegion.Pole);

            rays.Add(Shoot(region.Origin, axis));
            Ray ray = Aim(rays.MaxBy(each => Height(each.End, axis))!, axis);
            bool gains = true;
            for (int bend = 0; gains && bend < MostBends && IsFinite(ray); bend++)
            {
                double[] on = Vectors.Along(ray.From, Vectors.Minus(ray.End, ray.From), 1 - Golden);
                Ray next = Aim(ray with { From = on }, axis);
                gains = Height(next.End, axis) - Height(ray.End, axis) > Flat;
                ray = Height(next.End, axis) > Height(ray.End, axis) ? next : ray;
                known.Add(on);
            }

            // One that goes on gaining, as along a channel, has no end.
            if (gains || !IsFinite(ray))
            {
                return;
            }

            rays.Add(ray);
            ranges[entry] =
                i % 2 == 0 ? ranges[entry] with { Max = ray.End[i / 2] } : ranges[entry] with { Min = ray.End[i / 2] };
        }
    }

    // Directions are in units of the region's sizes. This is how far out a point lies in one, by its free entries.
    private double Height(double[] x, double[] direction)
    {
        double height = 0;
        for (int axis = 0; axis < x.Length; axis++)
        {
            height += entries[axis] is not null
                ? direction[axis] * (x[axis] - region.Origin[axis]) / region.Sizes[axis]
                : 0;
        }

        return height;
    }

    private Ray Shoot(double[] from, double[] direction, double firstStep = AllowedRegion.FirstShare)
    {
        double length = Vectors.Norm(direction);
        double[] way = [.. direction.Select((component, axis) => component / length * region.Sizes[axis])];
        double limit = Farthest / region.Sizes.Max();
        double reach = Reach(
            distance => region.Depth(Vectors.Along(from, way, distance)),
            firstStep,
            limit,
            region.Floor
        );
        return new(from, direction, Vectors.Along(from, way, reach), reach < limit);
    }

    // Turns a ray until it ends as far out as it can in a direction.
    private Ray Turn(Ray ray, double[] outward, int mostWindows, double firstStep = AllowedRegion.FirstShare)
    {
        double Outwardness(double[] direction)
        {
            Ray shot = Shoot(ray.From, direction, firstStep);
            return Height(shot.End, outward) * (shot.IsFinite ? 1 : double.PositiveInfinity);
        }

        double[] steps = [.. outward.Select(_ => AllowedRegion.FirstShare * Vectors.Norm(ray.Direction))];
        var optimiser = new Optimiser(Outwardness, Flat) { MostWindows = mostWindows };
        return Shoot(ray.From, optimiser.Maximise(ray.Direction, steps, ref random).Point, firstStep);
    }

    // The optimiser would find any ray that steps over a barrier into a small lobe beyond. Seen closely from the ray's
    // far end that shows, and it is turned again with shorter steps.
    private Ray Aim(Ray ray, double[] outward, double firstStep = AllowedRegion.FirstShare)
    {
        Ray best = Turn(ray, outward, mostWindows: 100, firstStep);
        double[] back = Vectors.Minus(best.From, best.End);
        double Back(double share) => region.Depth(Vectors.Along(best.End, back, Thinnest + share));
        bool leapt = best.IsFinite && Reach(Back, Thinnest, 1 - Thinnest, region.Floor) < 1 - Thinnest;
        return leapt && firstStep > 4 * Thinnest ? Aim(ray, outward, firstStep / 4) : best;
    }

    private sealed record Ray(double[] From, double[] Direction, double[] End, bool IsFinite);
}
