using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// The measure δ(H − E) dq dp. With the momentum at a distance ρ from rest in the direction u, that is
/// <code>
/// Σ ρ^(N−1) / |u · ∂H/∂p| dq du          which for |p|²/2 + V is (2(E − V))^((N−2)/2) dq du
/// </code>
/// summed over the ρ at which H = E. So q and u are drawn uniformly, and given that weight. With one degree of freedom
/// the weight has poles at the turning points, which drawing q as a sine takes away.
/// <para>
/// Where a momentum has a range of its own, as an action or a spin has, such rays would graze the surface and give
/// weights without bound. There a line is drawn instead through a box with the sides Lⱼ around the whole surface, along
/// a random axis. It meets the surface with a density in proportion to Σ Lⱼ |∂H/∂Xⱼ|, so the weight is the inverse of
/// that (Crofton's formula).
/// </para>
/// </summary>
internal sealed class Microcanonical
{
    // Two roots that are closer than this share of a line are still found, by the dip between them.
    private const double ShareOfLine = 1.0 / 16;

    private readonly Hamiltonian system;
    private readonly EnergySurface surface;
    private readonly double[] template;
    private readonly IReadOnlyDictionary<int, Interval> box;
    private readonly int n;
    private readonly int[] degrees;
    private readonly bool hasRange;
    private readonly AllowedRegion? first;

    // It takes a good part of a second, and a sweep has hundreds of surfaces to check before it is queued.
    private readonly Lazy<BoundRegions?> regions;

    /// <param name="given">The surface of the request's own starts.</param>
    /// <param name="start">The request's start.</param>
    /// <param name="box">The limits of any entries of the state.</param>
    public Microcanonical(EnergySurface given, double[] start, IReadOnlyDictionary<int, Interval> box)
    {
        this.box = box;
        (system, n) = (given.System, given.System.Degrees);
        degrees = [.. Enumerable.Range(0, n)];
        surface = new(system.IsNatural ? StartForm.AtRest(system, 0) : new(system)) { Progress = given.Progress };
        template = [.. start[..surface.Form.VelocityIndex(0)], .. new double[n]];
        hasRange =
            !system.IsQuadraticInMomenta
            && (
                degrees.Any(i => system.Period(n + i) is not null)
                || Vectors
                    .Axes(n)
                    .Any(axis =>
                        double.IsNaN(
                            system.Energy([
                                .. start[..n],
                                .. axis.Select(each => each * LineSearch.Farthest),
                                .. start[(2 * n)..],
                            ])
                        )
                    )
            );
        first = AllowedRegion.Around(
            surface,
            template,
            Enumerable.Range(0, hasRange ? 2 * n : n).ToDictionary(entry => entry, Limits)
        );
        regions = new(() => first!.IsBounded ? new(first, system) : null);
    }

    /// <summary>Some allowed position, with the rest of the request's start; null if there is none.</summary>
    public double[]? SomePoint => first is null ? null : [.. first.Origin.AsSpan(0, n), .. template.AsSpan(n)];

    /// <summary>
    /// Whether a momentum lowers a quadratic H without bound, so that the surface has no finite measure.
    /// </summary>
    public bool HasNegativeMass =>
        system.IsQuadraticInMomenta
        && (double[])[.. template] is var rest
        && TryRest(rest)
        && degrees.Any(i => system.Legendre.Mobility(i, rest) < 0);

    /// <summary>Whether the start is forbidden, and the nearest region that is not is open.</summary>
    public bool IsOnlyOpenSpace => first is { MissesTheStart: true, IsBounded: false };

    /// <summary>Null if the surface is open around the start.</summary>
    public BoundRegions? Regions => regions.Value;

    /// <summary>Writes a point of the surface into a start, and gives its weight; 0 where there is none.</summary>
    public double Draw(ref SeededRandom random, double[] start)
    {
        double weight = hasRange ? AlongALine(ref random, start) : AlongARay(ref random, start);
        return system.Admits(start) && box.All(side => side.Value.Contains(start[side.Key])) ? weight : 0;
    }

    private Interval Limits(int entry) =>
        box.TryGetValue(entry, out Interval given) ? given
        : system.Angles.Contains(entry) ? new(-Math.PI, Math.PI)
        : entry >= n && system.Period(entry) is { } period ? new(-period / 2, period / 2)
        : Interval.Everything;

    private double AlongALine(ref SeededRandom random, double[] start)
    {
        Interval[] sides = Regions!.Box;
        random.Next(sides).CopyTo(start, 0);
        int axis = random.Next(sides.Length);
        double Excess(double share)
        {
            start[axis] = sides[axis].Min + (share * sides[axis].Length);
            return ExcessAt(start);
        }

        // Each entry of the flow is the derivative by its conjugate.
        double Weight(double _) =>
            1 / system.Rates(start).Select((rate, i) => Math.Abs(rate) * sides[(i + n) % (2 * n)].Length).Sum();
        var roots = LineSearch.Zeros(Excess, LineSearch.Samples(Excess, ShareOfLine, 1));
        return Choose([.. roots.Select(root => root.At)], Excess, Weight, ref random);
    }

    private double AlongARay(ref SeededRandom random, double[] start)
    {
        Interval[] sides = Regions!.Box;
        double[] q = random.Next(sides);
        double stretch = 1;
        if (n == 1)
        {
            double sine = Elementary.Sin(Math.PI * (random.Next() - 0.5));
            (q[0], stretch) = (sides[0].Min + ((1 + sine) * sides[0].Length / 2), Math.Sqrt((1 - sine) * (1 + sine)));
        }

        q.CopyTo(start, 0);
        double[] rest = TryRest(start) ? start[n..(2 * n)] : new double[n];
        double spare = system.IsQuadraticInMomenta ? -2 * ExcessAt(start) : double.PositiveInfinity;
        if (!(spare > 0))
        {
            return 0;
        }

        double[] u = Direction(ref random);
        double Excess(double distance)
        {
            Vectors.Along(rest, u, distance).CopyTo(start, n);
            return ExcessAt(start);
        }

        double Weight(double radius) =>
            Enumerable.Repeat(radius, n - 1).Aggregate(stretch, (a, b) => a * b)
            / Math.Abs(degrees.Sum(i => u[i] * system.Legendre.Velocity(i, start)));
        double guess = Math.Sqrt(spare / system.Legendre.Mobility(0, start));
        double[] roots = system.IsQuadraticInMomenta
            ? [guess * Math.Sqrt(spare / (spare + (2 * Excess(guess))))]
            :
            [
                .. LineSearch
                    .Roots(Excess, start[surface.Form.EnergyIndex], LineSearch.Farthest)
                    .Select(root => root.At),
            ];
        return Choose(roots, Excess, Weight, ref random);
    }

    // Leaves the start at one of the roots, with the chance of its share in their weight, and returns that weight.
    private static double Choose(
        double[] roots,
        Func<double, double> move,
        Func<double, double> weigh,
        ref SeededRandom random
    )
    {
        var (total, chosen) = (0.0, 0.0);
        foreach (double root in roots)
        {
            move(root);
            double weight = weigh(root) is > 0 and < double.PositiveInfinity and var finite ? finite : 0;
            total += weight;
            chosen = random.Next() * total < weight ? root : chosen;
        }

        move(chosen);
        return total;
    }

    private double ExcessAt(double[] start)
    {
        surface.Progress?.Invoke(0);
        return system.EnergyWithoutOffset(start) - (start[surface.Form.EnergyIndex] - system.Offset);
    }

    private bool TryRest(double[] start) => system.Legendre.Solve(start, degrees, new double[n]);

    // Box and Muller's normal deviates, scaled to length 1.
    private double[] Direction(ref SeededRandom random)
    {
        double[] u = new double[n];
        for (int i = 0; i < n; i++)
        {
            u[i] = Math.Sqrt(-Elementary.Log(1 - random.Next())) * Elementary.Sin(Math.Tau * random.Next());
        }

        return Vectors.Along(new double[n], u, 1 / Vectors.Norm(u));
    }
}
