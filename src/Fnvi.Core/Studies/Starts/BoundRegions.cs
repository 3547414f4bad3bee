using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>
/// The positions that a bound orbit of some energy can have: the allowed region around the start, and any others near
/// it that are closed too. Beyond a barrier the same energy may be open to infinity, and that part does not count.
/// </summary>
internal sealed class BoundRegions
{
    // The search for a region's extent may fall short by a fraction of a per cent.
    private const double Margin = 0.02;

    // Other regions are looked for in boxes so many times as wide, by so many points in each.
    private static readonly double[] Widenings = [1.5, 4, 16];
    private const int Probes = 2000;
    private const int MostSearches = 6;

    // A small well is rarely hit, so the first probes in each box also slide downhill, by so many steps.
    private const int SlidingProbes = 150;
    private const int SlidingSteps = 25;

    // A position that is allowed all the way out to so many times its distance is in the open.
    private const double FarOut = 100;

    // A position belongs to a region if it can see one of so many of its points. The looks begin at this share of the
    // way.
    private const int MostLandmarks = 32;
    private const double FirstLook = 0.03;

    private readonly EnergySurface surface;
    private readonly double[] template;
    private readonly int n;
    private readonly List<double[]> landmarks = [];
    private readonly bool anyOpen;

    public BoundRegions(Setup setup)
    {
        n = setup.System.Degrees;
        (surface, template) = AtRest(setup);
        Interval[] first = Explore(template[..n]) ?? throw NothingAllowed();
        List<Interval[]> boxes = first.All(side => side.IsBounded)
            ? [first]
            : throw new InvalidRequestException(
                "energy",
                "The energy surface is open around start, and has no finite volume. Lower the energy, declare "
                    + "any angles, or move start into a well."
            );
        var random = new SeededRandom(0, RandomStream.Bounds);
        int searches = 0;
        for (int probe = 0; probe < Probes * Widenings.Length && searches < MostSearches; probe++)
        {
            Interval[] around = Widened(first, (Widenings[probe / Probes] - 1) / 2);
            double[] q = Draw(around, ref random);
            q = probe % Probes < SlidingProbes ? Slide(q, around) : q;
            if (
                SpeedSquared(q) > 0
                && !boxes.Any(box =>
                    Widened(box, Margin)
                        .Zip(q)
                        .All(each => each.Second >= each.First.Min && each.Second <= each.First.Max)
                )
            )
            {
                if (IsInTheOpen(q))
                {
                    anyOpen = true;
                    continue;
                }
                searches++;
                Interval[]? other = Explore(q);
                anyOpen |= other?.All(side => side.IsBounded) != true;
                boxes.AddRange(other?.All(side => side.IsBounded) == true ? [other] : []);
            }
        }
        Box = Widened(
            [
                .. Enumerable
                    .Range(0, n)
                    .Select(i => boxes.Aggregate(Interval.Empty, (all, box) => all.Including(box[i]))),
            ],
            n > 1 ? Margin : 0
        );
        for (int probe = 0; probe < Probes && anyOpen && landmarks.Count < MostLandmarks; probe++)
        {
            double[] q = Draw(Box, ref random);
            landmarks.AddRange(SpeedSquared(q) > 0 && IsBound(q) ? [q] : []);
        }
    }

    /// <summary>A box around them all.</summary>
    public Interval[] Box { get; }

    /// <summary>Some allowed position, at rest. It makes the checks that need no search of the regions.</summary>
    public static double[] FirstPoint(Setup setup)
    {
        var (surface, template) = AtRest(setup);
        int n = setup.System.Degrees;
        double[] rest = [.. template];
        int[] degrees = [.. Enumerable.Range(0, n)];
        if (
            setup.System.Legendre.Solve(rest, degrees, new double[n])
            && degrees.Any(i => setup.System.Legendre.Mobility(i, rest) < 0)
        )
        {
            throw new InvalidRequestException(
                "energySurface",
                "It needs an H that is least at rest and rises with each momentum, as a kinetic energy does. "
                    + "Upload starts of your own as a pointSet."
            );
        }
        return
        [
            .. AllowedRegion.FindPoint(surface, template, Limits(setup.System)) ?? throw NothingAllowed(),
            .. template[n..],
        ];
    }

    public static double[] Draw(Interval[] box, ref SeededRandom random)
    {
        double[] q = new double[box.Length];
        for (int i = 0; i < q.Length; i++)
        {
            q[i] = box[i].Min + (random.Next() * box[i].Length);
        }
        return q;
    }

    /// <summary>Twice the kinetic energy at a position.</summary>
    public double SpeedSquared(double[] q) => surface.SpeedSquared([.. q, .. template.AsSpan(n)]);

    /// <summary>For an allowed position within the box.</summary>
    public bool IsBound(double[] q) =>
        !anyOpen
        || landmarks.Any(landmark =>
            LineSearch.Reach(
                share => SpeedSquared([.. q.Zip(landmark, (from, to) => from + ((to - from) * share))]),
                FirstLook,
                1,
                0
            ) == 1
        );

    private static InvalidRequestException NothingAllowed() =>
        AxisBounds.NothingAllowed("No start has this energy. Raise it.");

    private static (EnergySurface Surface, double[] Template) AtRest(Setup setup)
    {
        var surface = new EnergySurface(StartForm.AtRest(setup.System, 0)) { Interrupt = setup.Interrupt };
        return (surface, [.. setup.Start.Take(surface.Form.VelocityIndex(0)), .. new double[setup.System.Degrees]]);
    }

    private static Dictionary<int, Interval> Limits(Hamiltonian system) =>
        Enumerable
            .Range(0, system.Degrees)
            .ToDictionary(i => i, i => system.Angles.Contains(i) ? new(-Math.PI, Math.PI) : Interval.Everything);

    // Downhill until it is allowed, in steps that are shares of the box.
    private double[] Slide(double[] q, Interval[] box)
    {
        const double Nudge = 1e-7;
        double here = SpeedSquared(q);
        double step = 1.0 / 16;
        for (int i = 0; i < SlidingSteps && here <= 0; i++)
        {
            double[] slope =
            [
                .. box.Select(
                    (side, axis) =>
                        SpeedSquared([.. q[..axis], q[axis] + (Nudge * side.Length), .. q[(axis + 1)..]]) - here
                ),
            ];
            double steepness = Math.Sqrt(slope.Sum(each => each * each));
            double[] next =
            [
                .. box.Select(
                    (side, axis) =>
                        Math.Clamp(q[axis] + (step * side.Length * slope[axis] / steepness), side.Min, side.Max)
                ),
            ];
            double there = SpeedSquared(next);
            (q, here, step) = there > here ? (next, there, step) : (q, here, step / 2);
        }
        return q;
    }

    // Far cheaper than a search of its region, of which the open one would otherwise use up all.
    private bool IsInTheOpen(double[] q)
    {
        double[] Outward(double share) =>
            [.. q.Select((x, i) => surface.System.Angles.Contains(i) ? x : x + (share * (x - landmarks[0][i])))];
        return surface.System.Lengths.Count > 0
            && LineSearch.Reach(share => SpeedSquared(Outward(share)), FirstLook, FarOut, 0) == FarOut;
    }

    private Interval[] Widened(Interval[] box, double share) =>
        [
            .. box.Select(
                (side, i) =>
                    surface.System.Angles.Contains(i)
                        ? new(-Math.PI, Math.PI)
                        : new Interval(side.Min - (share * side.Length), side.Max + (share * side.Length))
            ),
        ];

    private Interval[]? Explore(double[] q)
    {
        if (
            AllowedRegion.FindWithPoint(surface, [.. q, .. template.AsSpan(n)], Limits(surface.System))
            is not var (ranges, inside)
        )
        {
            return null;
        }
        landmarks.AddRange(ranges.Values.All(side => side.IsBounded) ? [inside] : []);
        return [.. Enumerable.Range(0, n).Select(i => ranges[i])];
    }
}
