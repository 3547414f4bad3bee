namespace Fnvi.Core.Dynamics;

/// <summary>
/// Where the bound orbits of some energy can be: the allowed region around the start, and any others near it that are
/// closed too. Beyond a barrier the same energy may be open to infinity, and that part does not count. Nor does
/// a well beyond a wall that no energy climbs, such as the mirror image at R &lt; 0 of one with a term L²/R².
/// </summary>
internal sealed class BoundRegions
{
    // Other wells are looked for in boxes so many times as wide, as the manual says, by so many descents in each. One
    // that drains a hundredth of such a box is missed once in 150 times.
    private static readonly double[] Widenings = [1.5, 4, 16];
    private const int Probes = 500;

    // A point belongs to the region of a landmark that it can see. So many go round a ring.
    private const int MostLandmarks = 32;

    // Each costs a search, and a lattice has no last one.
    private const int MostWells = 8;

    // A share that is small beside a region, and large beside the change of a height within √ε of a cusp.
    private const double Aside = 0.01;

    private readonly AllowedRegion first;
    private readonly IReadOnlyList<int> angles;
    private readonly List<double[]> bound = [];
    private readonly List<double[]> open = [];

    /// <param name="first">The bounded region around the start, whose free entries are the first of a start.</param>
    /// <param name="system">The system.</param>
    public BoundRegions(AllowedRegion first, Hamiltonian system)
    {
        (this.first, angles) = (first, system.Angles);
        int n = first.Ranges.Count;
        var random = new SeededRandom(0, RandomStream.Bounds);
        List<Interval[]> boxes = [BoxOf(first, 1)];
        bound.Add(first.Origin);
        double[] Probe(Interval[] box) => [.. random.Next(box), .. first.Origin.AsSpan(n)];
        foreach (double widening in Widenings)
        {
            Interval[] around = BoxOf(first, widening);
            for (int probe = 0; probe < Probes && bound.Count < MostWells && open.Count < MostLandmarks; probe++)
            {
                double[] from = Probe(around);
                if (
                    !double.IsNaN(first.Depth(from))
                    && first.Descend(from, [.. first.Sizes.Select(size => size / 8)]) is { } x
                    && Holds(around, x)
                    && (!boxes.Any(box => Holds(box, x)) || IsWalledOff(x))
                    && !open.Any(landmark => first.Joins(x, landmark))
                )
                {
                    AllowedRegion other = first.Through(x);
                    bool counts = !IsWalledOff(x) && other.IsBounded;
                    (counts ? bound : open).Add(x);
                    boxes.AddRange(counts ? [BoxOf(other, 1)] : []);
                }
            }
        }

        Box =
        [
            .. Enumerable.Range(0, n).Select(i => boxes.Aggregate(Interval.Empty, (all, box) => all.Including(box[i]))),
        ];
        for (int probe = 0; probe < Probes && open.Count > 0 && bound.Count < MostLandmarks; probe++)
        {
            double[] x = Probe(Box);
            bound.AddRange(first.Depth(x) > 0 && Sees(x) ? [x] : []);
        }
    }

    /// <summary>A box around them all, with a side for each free entry.</summary>
    public Interval[] Box { get; }

    /// <summary>For a start on the energy surface, within the box. Threads may ask at once.</summary>
    public bool IsBound(double[] start) => open.Count == 0 || Sees(first.PointOf(start));

    private static bool Holds(Interval[] box, double[] x) => box.Zip(x).All(each => each.First.Contains(each.Second));

    // By a region of its own, whose depth writes into its own start.
    private bool Sees(double[] x) => first.Through(x) is var own && bound.Any(landmark => own.Joins(landmark, x));

    private Interval[] BoxOf(AllowedRegion region, double widening) =>
        [
            .. region
                .Ranges.OrderBy(pair => pair.Key)
                .Select(pair => angles.Contains(pair.Key) ? region.LimitsOf(pair.Key) : pair.Value.Widened(widening)),
        ];

    // An orbit can go round a pole at a point, but not round one that a second line beside the first meets too.
    private bool IsWalledOff(double[] x)
    {
        double[] aside = [.. first.Sizes.Select((size, axis) => size * Aside / Math.Sqrt(axis + 2))];
        return MeetsPole(first.Origin, x)
            && MeetsPole(Vectors.Along(first.Origin, aside, 1), Vectors.Along(x, aside, 1));
    }

    // A finite barrier is flat at its top, and a pole is not, however closely it is seen.
    private bool MeetsPole(double[] from, double[] to)
    {
        double[] way = Vectors.Minus(to, from);
        double Height(double share) => -first.Depth(Vectors.Along(from, way, share));
        double highest = Enumerable.Range(1, Probes - 1).Select(i => (double)i / Probes).MaxBy(Height);
        double top = LineSearch.Maximise(Height, highest - (1.0 / Probes), highest + (1.0 / Probes));
        double beside = Math.Max(Height(top - LineSearch.Flat), Height(top + LineSearch.Flat));
        return beside > 0 && !(Height(top) < (1 + Aside) * beside);
    }
}
