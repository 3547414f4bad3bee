using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>
/// Starts drawn from the <see cref="Microcanonical"/> measure, each kept in proportion to its weight.
/// </summary>
internal sealed class SurfaceSample : StartSource
{
    // The pilot ends with so many draws, or so many that hit the surface.
    private const int PilotDraws = 20_000;
    private const int PilotHits = 4000;

    // Above the greatest weight among the pilot's. Beside a pole a weight may be greater still, in a share of the
    // volume that is of the order of one over their number.
    private const double Headroom = 1.3;

    // With fewer than 100 hits the pilot does not know the greatest weight. And with at least this share kept, a cell
    // fails all its tries with a chance of e⁻¹⁰⁰.
    private const int FewestHits = 100;
    private const double LeastShareKept = 1e-4;
    private const int MostTries = 1_000_000;

    private const string Open =
        "The energy surface is open around start, and has no finite volume. Lower the energy, declare any angles, move "
        + "start into a well, or give a box.";

    private readonly Microcanonical measure;
    private readonly Lazy<double> ceiling;

    public SurfaceSample(Setup setup, int count, IReadOnlyDictionary<int, Interval> box)
        : base(setup)
    {
        (Count, measure, ceiling) = (count, new(setup.Surface!, NewStart(), box), new(FindCeiling));
        if (measure.HasNegativeMass)
        {
            throw new InvalidRequestException(
                "energySurface",
                "It needs an H that is least at rest and rises with each momentum, as a kinetic energy does. "
                    + "Upload starts of your own as a pointSet."
            );
        }

        _ = measure.SomePoint
            ?? throw AxisBounds.NothingAllowed(
                box.Count > 0
                    ? "No start within the box has this energy. Raise it, or move the box."
                    : "No start near the given one has this energy. Raise it, or say where to look by start or box."
            );
        if (measure.IsOnlyOpenSpace)
        {
            throw AxisBounds.NothingAllowed(Open);
        }
    }

    public override int Count { get; }

    public override double[][]? StandIns => ceiling.IsValueCreated ? null : [measure.SomePoint!];

    private BoundRegions Regions => measure.Regions ?? throw new InvalidRequestException("energy", Open);

    public override void CheckThoroughly() => _ = ceiling.Value;

    public override bool Fill(int cell, double[] start)
    {
        var random = new SeededRandom(Setup.Seed, RandomStream.Sample, cell);
        double highest = ceiling.Value;
        for (int tries = 0; tries < MostTries; tries++)
        {
            if (measure.Draw(ref random, start) > random.Next() * highest && Regions.IsBound(start))
            {
                return true;
            }
        }

        return false;
    }

    public override IEnumerable<double[]> Extremes() =>
        [
            [
                .. Regions
                    .Box.Take(Setup.System.Degrees)
                    .Select(side => Math.Max(Math.Abs(side.Min), Math.Abs(side.Max))),
                .. NewStart()[Setup.System.Degrees..],
            ],
        ];

    private double FindCeiling()
    {
        _ = Regions;
        var random = new SeededRandom(0, RandomStream.Pilot);
        double[] start = NewStart();
        List<double> weights = [];
        int hits = 0;
        while (weights.Count < PilotDraws && hits < PilotHits)
        {
            weights.Add(measure.Draw(ref random, start));
            hits += weights[^1] > 0 ? 1 : 0;
        }

        double highest = Headroom * weights.Max();
        return weights.Average() > LeastShareKept * highest && hits >= FewestHits
            ? highest
            : throw new InvalidRequestException(
                "energySurface",
                "The surface fills too little of the box around it to be drawn from. Give a box around the part that "
                    + "you want, or upload starts of your own as a pointSet."
            );
    }
}
