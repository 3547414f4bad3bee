using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>An orbit that lies on both manifolds.</summary>
/// <param name="Meeting">Where the two were joined.</param>
/// <param name="Points">Its crossings in order, with their ages on the unstable manifold.</param>
/// <param name="Time">The sum of its two ages, which is the same all along it.</param>
internal sealed record ConnectingOrbit(Intersection Meeting, CutPoint[] Points, double Time);

/// <summary>
/// Turns intersections of straight pieces into connecting orbits, by Newton's method in the two θ. Each cut's tangent
/// comes from two further orbits. Rounding shifts an orbit along its cut, and hardly across it. So the last step is not
/// integrated, but taken along those tangents, which leaves the square of its length.
/// </summary>
internal sealed class Refinement(FlowMap flow, Branch unstable, Branch stable)
{
    private const int MostIterations = 24;
    private const int AtOnce = 32;

    // For each orbit that is wanted. Where cuts are nearly parallel, their pieces cross far more often than they do.
    private const int MostTries = 20;

    // In units of the manifold's size: the chord that stands for a tangent, the last step, and what may be left.
    private const double Tangent = 1e-5;
    private const double LastStep = 1e-7;
    private const double MostMiss = 1e-8;

    // How far an orbit may be off its manifold. Over the angle, that is how far a crossing may be off along it.
    private const double Accuracy = 1e-11;

    // Below the first angle the two points are brought side by side before the cuts are compared. Below the second, the
    // tangents cannot be told apart.
    private const double Shallow = 0.05;
    private const double Parallel = 1e-6;

    // In pieces of a cut: the longest step, and how near two intersections are one before and after they are refined.
    private const double LongestStep = 4;
    private const double SameRoughly = 0.3;
    private const double SameExactly = 1e-3;

    private readonly Manifold metric = unstable.Manifold;

    /// <summary>Whether the cuts were found to lie on each other.</summary>
    public bool Coincide { get; private set; }

    /// <summary>How many intersections led to no orbit.</summary>
    public int Unsettled { get; private set; }

    /// <summary>So many orbits at most, and whether there may be more.</summary>
    public (List<ConnectingOrbit> Orbits, bool HasMore) Orbits(IEnumerable<Intersection> intersections, int most)
    {
        List<ConnectingOrbit> orbits = [];
        List<Intersection> tried = [];
        bool IsNew(Intersection each)
        {
            bool isNew = !tried.Any(known => known.IsNear(each, SameRoughly));
            tried.AddRange(isNew ? [each] : []);
            return isNew;
        }

        foreach (Intersection[] some in intersections.Where(IsNew).Chunk(AtOnce))
        {
            foreach (ConnectingOrbit orbit in Refine(some))
            {
                orbits.AddRange(orbits.Any(known => known.Meeting.IsNear(orbit.Meeting, SameExactly)) ? [] : [orbit]);
            }

            if (orbits.Count > most || tried.Count > AtOnce + (MostTries * most))
            {
                return ([.. orbits.OrderBy(orbit => orbit.Time).Take(most)], true);
            }
        }

        return (orbits, false);
    }

    // Three orbits for each place: its own, and one to either side.
    private static CutPoint[][] Follow(Branch branch, Place[] places)
    {
        double[] thetas =
        [
            .. places.SelectMany(place =>
                new[] { place.Theta, place.Theta - Reach(branch, place), place.Theta + Reach(branch, place) }
            ),
        ];
        return branch.Follow(branch.Begin(thetas), orbit => places[orbit / 3].Cut);
    }

    private static double Reach(Branch branch, Place place) =>
        Math.Max(branch.Manifold.Finest(), place.Width * Math.Min(0.1, Tangent / place.Length));

    // All go through each iteration together, to fill the lanes. They come back in the order given.
    private IEnumerable<ConnectingOrbit> Refine(Intersection[] meetings)
    {
        var found = new ConnectingOrbit?[meetings.Length];
        List<int> open = [.. Enumerable.Range(0, meetings.Length)];
        for (int iteration = 0; iteration < MostIterations && open.Count > 0; iteration++)
        {
            CutPoint[][] ours = Follow(unstable, [.. open.Select(i => meetings[i].Unstable)]);
            CutPoint[][] theirs = Follow(stable, [.. open.Select(i => meetings[i].Stable)]);
            List<int> left = [];
            foreach (var (k, i) in open.Index())
            {
                Range own = (3 * k)..(3 * (k + 1));
                (Intersection? next, found[i]) = Step(meetings[i], ours[own], theirs[own]);
                meetings[i] = next ?? meetings[i];
                left.AddRange(next is null ? [] : [i]);
            }

            open = left;
        }

        Unsettled += found.Count(orbit => orbit is null);

        // Past θ = 0 or 1 it is an orbit that has another θ too.
        return found
            .OfType<ConnectingOrbit>()
            .Where(orbit => orbit.Meeting is { Unstable.Theta: >= 0 and < 1, Stable.Theta: >= 0 and < 1 });
    }

    // The next guess, or the orbit; or neither, if there is none here.
    private (Intersection? Next, ConnectingOrbit? Orbit) Step(Intersection at, CutPoint[][] ours, CutPoint[][] theirs)
    {
        if (ours.Any(visits => visits.Length < at.Unstable.Cut) || theirs.Any(visits => visits.Length < at.Stable.Cut))
        {
            return default;
        }

        double size = metric.Size(flow, ours[0][^1].Point!);
        double[] Chord(CutPoint[] from, CutPoint[] to) => metric.Chord(flow, from[^1].Point!, to[^1].Point!, size);
        var (u, s, offset) = (Chord(ours[1], ours[2]), Chord(theirs[1], theirs[2]), Chord(ours[0], theirs[0]));
        var (alongU, alongS, miss, angle) = Intersections.Nearest(u, s, offset);

        // In chords, as the steps are.
        double noise =
            (unstable.Manifold.Finest() / Reach(unstable, at.Unstable) * Vectors.Norm(u))
            + (stable.Manifold.Finest() / Reach(stable, at.Stable) * Vectors.Norm(s));
        double beside = -Along(offset, s);
        if (angle < Shallow && Math.Abs(beside) * Vectors.Norm(s) > LastStep + noise)
        {
            (alongU, alongS) = (0, beside);
        }
        else if (!(angle > Parallel))
        {
            Coincide |= Vectors.Norm(Vectors.Along(offset, s, beside)) < MostMiss;
            return default;
        }
        else if (
            (Math.Abs(alongU) * Vectors.Norm(u)) + (Math.Abs(alongS) * Vectors.Norm(s))
            < LastStep + noise + (Accuracy / angle)
        )
        {
            double bends = Bend(Chord(ours[1], ours[0]), u, alongU) + Bend(Chord(theirs[1], theirs[0]), s, alongS);
            return (null, miss + bends < MostMiss ? Joined(at, Moved(ours, alongU), Moved(theirs, alongS)) : null);
        }

        var (stepU, stepS) = (2 * alongU * Reach(unstable, at.Unstable), 2 * alongS * Reach(stable, at.Stable));
        double damping = Math.Min(
            1,
            LongestStep / Math.Max(Math.Abs(stepU) / at.Unstable.Width, Math.Abs(stepS) / at.Stable.Width)
        );
        return double.IsFinite(damping * (stepU + stepS))
            ? (
                new(
                    at.Unstable with
                    {
                        Theta = at.Unstable.Theta + (damping * stepU),
                    },
                    at.Stable with
                    {
                        Theta = at.Stable.Theta + (damping * stepS),
                    }
                ),
                null
            )
            : default;
    }

    private static double Along(double[] vector, double[] chord) =>
        Vectors.Dot(vector, chord) / Vectors.Dot(chord, chord);

    // The middle one of three orbits lies near the middle of their chord, unless the cut is broken between them.
    private static bool IsUnbroken(double along) => along is > 0.25 and < 0.75;

    // How far a step by a share of the chord may leave the cut.
    private static double Bend(double[] toMiddle, double[] chord, double share)
    {
        double along = Along(toMiddle, chord);
        return IsUnbroken(along)
            ? 4 * share * share * Vectors.Norm(Vectors.Along(toMiddle, chord, -along))
            : double.PositiveInfinity;
    }

    private static ConnectingOrbit Joined(Intersection at, CutPoint[] ours, CutPoint[] theirs)
    {
        double time = ours[^1].Age + theirs[^1].Age;
        return new(
            at,
            [.. ours, .. theirs.Reverse().Skip(1).Select(point => point with { Age = time - point.Age })],
            time
        );
    }

    private CutPoint[] Moved(CutPoint[][] three, double share) =>
        [.. three[0].Zip(three[1], three[2]).Select(each => Moved(each.First, each.Second, each.Third, share))];

    // A crossing of the middle orbit, moved by a share of the chord between those of the outer two. At a bounce one of
    // those may have its momentum from before and one from after, and only the nearer gives the tangent.
    private CutPoint Moved(CutPoint middle, CutPoint from, CutPoint to, double share)
    {
        double[] toMiddle = metric.Chord(flow, from.Point!, middle.Point!);
        double along = Along(toMiddle, metric.Chord(flow, from.Point!, to.Point!));
        (from, to, share) =
            IsUnbroken(along) ? (from, to, share)
            : along < 0.5 ? (from, middle, 2 * share)
            : (middle, to, 2 * share);
        return middle with
        {
            Point =
            [
                .. middle.Point!.Select(
                    (value, i) =>
                        i < flow.System.Dimension ? value + (share * flow.Difference(to.Point!, from.Point!, i)) : value
                ),
            ],
            Age = middle.Age + (share * (to.Age - from.Age)),
        };
    }
}
