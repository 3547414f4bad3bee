using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>
/// Starts drawn from the microcanonical measure δ(H − E) dq dp. With the momentum at a distance ρ from rest in the
/// direction u, that is
/// <code>
/// ρ^(N−1) / (u · ∂H/∂p) dq du          which for |p|²/2 + V is (2(E − V))^((N−2)/2) dq du
/// </code>
/// So q and u are drawn uniformly, and kept in proportion to that weight. With one degree of freedom the weight has
/// poles at the turning points, which drawing q as a sine takes away.
/// </summary>
internal sealed class SurfaceSample : StartSource
{
    private const int PilotDraws = 20_000;

    // Above the greatest weight among the pilot's. Beside a pole a weight may be greater still, in a share of the
    // volume that is of the order of one over their number.
    private const double Headroom = 1.3;
    private const double LeastShareKept = 1e-4;
    private const int MostTries = 1_000_000;
    private const int MostDoublings = 200;

    private readonly int[] degrees;
    private readonly double[] firstPoint;

    // Each takes a good part of a second, and a sweep has hundreds of samples to check before it is queued.
    private readonly Lazy<BoundRegions> regions;
    private readonly Lazy<double> ceiling;

    public SurfaceSample(Setup setup, int count)
        : base(setup)
    {
        (Count, degrees, firstPoint) = (
            count,
            [.. Enumerable.Range(0, setup.System.Degrees)],
            BoundRegions.FirstPoint(setup)
        );
        regions = new(() => new(setup));
        ceiling = new(FindCeiling);
    }

    public override int Count { get; }

    public override double[][]? StandIns => ceiling.IsValueCreated ? null : [firstPoint];

    public override void CheckThoroughly() => _ = ceiling.Value;

    private double FindCeiling()
    {
        var random = new SeededRandom(0, RandomStream.Pilot);
        double[] start = NewStart();
        double[] weights = new double[PilotDraws];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = Draw(ref random, start);
        }
        double highest = Headroom * weights.Max();
        if (!(weights.Average() > LeastShareKept * highest) || weights.Count(weight => weight > 0) < PilotDraws / 200)
        {
            throw new InvalidRequestException(
                "energySurface",
                "The surface fills too little of the box around it to be drawn from. Upload starts of your own "
                    + "as a pointSet."
            );
        }
        return highest;
    }

    public override bool Fill(int cell, double[] start)
    {
        var random = new SeededRandom(Setup.Seed, RandomStream.Sample, cell);
        for (int tries = 0; tries < MostTries; tries++)
        {
            if (
                Draw(ref random, start) > random.Next() * ceiling.Value
                && regions.Value.IsBound(start[..degrees.Length])
            )
            {
                return true;
            }
        }
        return false;
    }

    public override IEnumerable<double[]> Extremes() =>
        [
            [
                .. regions.Value.Box.Select(side => Math.Max(Math.Abs(side.Min), Math.Abs(side.Max))),
                .. NewStart()[degrees.Length..],
            ],
        ];

    // Box and Muller's normal deviates, scaled to length 1.
    private static double[] Direction(int dimensions, ref SeededRandom random)
    {
        double[] u = new double[dimensions];
        for (int i = 0; i < u.Length; i++)
        {
            u[i] = Math.Sqrt(-Elementary.Log(1 - random.Next())) * Elementary.Sin(Math.Tau * random.Next());
        }
        double length = Math.Sqrt(u.Sum(component => component * component));
        return Array.ConvertAll(u, component => component / length);
    }

    // Writes a point of the surface, and gives its weight; 0 where there is none.
    private double Draw(ref SeededRandom random, double[] start)
    {
        int n = degrees.Length;
        double[] q = BoundRegions.Draw(regions.Value.Box, ref random);
        double stretch = 1;
        if (n == 1)
        {
            double sine = Elementary.Sin(Math.PI * (random.Next() - 0.5));
            (q[0], stretch) = (
                regions.Value.Box[0].Min + ((1 + sine) * regions.Value.Box[0].Length / 2),
                Math.Sqrt((1 - sine) * (1 + sine))
            );
        }
        double spare = regions.Value.SpeedSquared(q);
        q.CopyTo(start, 0);
        if (!(spare > 0) || !Setup.System.Legendre.Solve(start, degrees, new double[n]))
        {
            return 0;
        }
        double[] u = Direction(n, ref random);
        double[] rest = start[n..(2 * n)];
        double Spare(double distance)
        {
            Array.ForEach(degrees, i => start[n + i] = rest[i] + (distance * u[i]));
            return Setup.System.IsNatural ? 0 : start[Setup.Starts.Form.EnergyIndex] - Setup.System.Energy(start);
        }
        double radius = Setup.System.IsNatural
            ? Math.Sqrt(spare)
            : Root(Spare, spare / 2, Math.Sqrt(spare / Setup.System.Legendre.Mobility(0, start)));
        Spare(radius);
        double weight =
            stretch
            * Enumerable.Repeat(radius, n - 1).Aggregate(1.0, (a, b) => a * b)
            / degrees.Sum(i => u[i] * Setup.System.Legendre.Velocity(i, start));
        return weight > 0 && double.IsFinite(weight) ? weight : 0;
    }

    private double Root(Func<double, double> spare, double atRest, double guess)
    {
        guess = double.IsNormal(guess) ? guess : 1;
        if (Setup.System.IsQuadraticInMomenta)
        {
            return guess * Math.Sqrt(atRest / (atRest - spare(guess)));
        }
        for (int i = 0; i < MostDoublings && spare(guess) >= 0; i++)
        {
            guess *= 2;
        }
        return LineSearch.Edge(spare, 0, guess);
    }
}
