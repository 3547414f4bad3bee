using Fnvi.Core.Events;
using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>Where an orbit of a manifold crosses the section.</summary>
/// <param name="Theta">Which orbit it is.</param>
/// <param name="Point">Null if it does not get so far.</param>
/// <param name="Age">Its age there.</param>
/// <param name="Direction">1 if it crosses upward in forward time, −1 if downward, and 0 on a stroboscope.</param>
internal sealed record CutPoint(double Theta, double[]? Point, double Age = 0, int Direction = 0)
{
    /// <summary>
    /// Whether it is all but a collision. A cut runs off to infinite speed there, and is not drawn; but its orbits go
    /// on.
    /// </summary>
    public bool IsRemote { get; init; }

    public bool IsDrawn => Point is not null && !IsRemote;
}

/// <summary>One side of a manifold, whose orbits it takes from crossing to crossing by the return map.</summary>
/// <param name="flow">The flow.</param>
/// <param name="section">The section, which counts both directions.</param>
/// <param name="manifold">The manifold.</param>
/// <param name="side">±1.</param>
/// <param name="oldest">The age up to which it is followed.</param>
internal sealed class Branch(FlowMap flow, Trigger section, Manifold manifold, int side, double oldest)
{
    // In a period of the orbit. For the comet Oterma that is a fifteenth of the way from Jupiter's centre to its
    // surface.
    private const double RadiansOfACollision = 1e7;

    public Manifold Manifold => manifold;

    public int Side => side;

    /// <summary>How many integrations have failed so far.</summary>
    public int Failures { get; private set; }

    /// <summary>The first point of each orbit whose age is not negative, or for a map the last before that.</summary>
    public CutPoint[] Begin(IReadOnlyList<double> thetas)
    {
        var seeds = thetas.Select(theta => manifold.Seed(side, theta)).ToArray();
        double[] leads =
        [
            .. seeds.Select(seed => flow.System.IsDiscrete ? Math.Max(1, Math.Floor(-seed.Age)) : -seed.Age),
        ];
        double[]?[] points = flow.AdvanceEach(
            [.. seeds.Select(seed => seed.Point)],
            [.. leads.Select(lead => manifold.Way * lead)]
        );
        Failures += points.Count(point => point is null);
        return [.. points.Select((point, i) => new CutPoint(thetas[i], point, seeds[i].Age + leads[i]))];
    }

    /// <summary>Each point's next so many crossings, as far as it gets.</summary>
    public CutPoint[][] Follow(IReadOnlyList<CutPoint> points, Func<int, int> crossings)
    {
        double Left(int i) =>
            flow.System.IsDiscrete
                ? Math.Min(crossings(i), Math.Floor(oldest - points[i].Age))
                : oldest - points[i].Age;
        int[] going = [.. Enumerable.Range(0, points.Count).Where(i => points[i].Point is not null && Left(i) > 0)];
        var trips = flow.Returns(
            [.. going.Select(i => points[i].Point!)],
            section,
            [.. going.Select(i => manifold.Way * Left(i))],
            orbit => crossings(going[orbit])
        );
        CutPoint[][] visits = [.. points.Select(_ => Array.Empty<CutPoint>())];
        foreach (var (i, trip) in going.Zip(trips))
        {
            Failures += trip.Failed && trip.Visits.Length < crossings(i) ? 1 : 0;
            visits[i] =
            [
                .. trip.Visits.Select(visit => new CutPoint(
                    points[i].Theta,
                    visit.Point,
                    points[i].Age + Math.Abs(visit.Time),
                    DirectionAt(visit.Point)
                )
                {
                    IsRemote = flow.System.Frequency(visit.Point) * manifold.Period > RadiansOfACollision,
                }),
            ];
        }

        return visits;
    }

    /// <summary>The last of those alone.</summary>
    public CutPoint[] Advance(IReadOnlyList<CutPoint> points, int crossings) =>
        [
            .. Follow(points, _ => crossings)
                .Zip(points, (visits, from) => visits.Length == crossings ? visits[^1] : new(from.Theta, null)),
        ];

    private int DirectionAt(double[] point) =>
        section is not SectionSurface surface ? 0
        : surface.Rate(flow.System, point) < 0 ? -1
        : 1;
}
