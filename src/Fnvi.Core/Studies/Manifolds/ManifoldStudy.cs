using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>
/// A periodic orbit with its manifolds, in three passes of which each depends on the last: the orbit; a tile for each
/// side of each manifold; and one for each pair of sides, to find where they meet.
/// </summary>
/// <param name="guess">That at the orbit.</param>
/// <param name="second">That at the orbit whose stable manifold is wanted, if it is another.</param>
internal sealed class ManifoldStudy(Guess guess, Guess? second) : PeriodicOrbitStudy(guess)
{
    /// <summary>The table with the way of the shortest connecting orbit between each two sides.</summary>
    public const string Ways = "ways";

    /// <summary>The table with the way of the orbit of manifolds.to.</summary>
    public const string SecondSeries = "series.to";

    private const string Saddles = "saddles";
    private const int OfTheOrbit = 0,
        OfBranches = 1,
        OfPairs = 2;

    // Two ways with two sides each; and two sides against two.
    private const int TilesInAPass = 4;

    // About the tightest that every orbit can be held to in plain arithmetic.
    private const double Tolerance = 1e-12;

    // The default time: so many periods, or as long as the linear motion takes to grow by so much.
    private const double Periods = 10;
    private const double Stretch = 1e7;

    // For the work of that time, before the period is known.
    private const double StepsInAPeriod = 50;

    private const double EscapeFactor = 100;

    // Per cent of the job, for a tile of each pass.
    private static readonly int[] Shares = [4, 20, 4];

    public override int Total => 100;

    private ManifoldsRequest Wanted => Request.Manifolds!;

    private string[] State => Setup.Definition.StateNames;

    public override int Progress(TileRange tile) => Shares[tile.Pass];

    // The plan's step says nothing, since it was made without a period.
    public override double Work(Plan? plan = null) =>
        base.Work(plan) + (Wanted.MaxPoints!.Value * ((Wanted.Time / StepOrGuess(null)) ?? (Periods * StepsInAPeriod)));

    public override Plan Plan(int cores, ProgressCallback progress) =>
        base.Plan(cores, progress) with
        {
            PassesToCut = OfPairs,
        };

    public override Plan Extend(Plan plan, int cores, IEnumerable<Tile> tiles)
    {
        int pass = OfPairs + 1 - plan.PassesToCut;
        int count =
            tiles.First().ContainsKey(Saddles) && (pass == OfBranches || Wanted.MaxConnections > 0) ? TilesInAPass : 0;
        return plan with
        {
            Tiles = [.. plan.Tiles, .. Enumerable.Range(0, count).Select(i => new TileRange(i, 1, pass))],
            PassesToCut = plan.PassesToCut - 1,
        };
    }

    public override Tile Compute(TileWork work) =>
        work.Range.Pass switch
        {
            OfTheOrbit => CloseOrbits(work),
            OfBranches => Grow(work),
            _ => Connect(work),
        };

    public override PeriodicOrbitResult Summarise(Plan plan, IEnumerable<Tile> tiles)
    {
        PeriodicOrbitResult result = base.Summarise(plan, tiles);
        if (tiles.First().GetValueOrDefault(Saddles)?.Records<Tangle>().Single() is not { } tangle)
        {
            return result;
        }

        Findings[] found =
        [
            .. Tile.Tables(tiles.Skip(1), Tile.Summary).Select(table => table.Records<Findings>().Single()),
        ];

        // A branch that lies on another has no further way to go, but for where rounding takes it.
        bool Coincides(int[] sides) =>
            found.Any(each => each.Coinciding is { } both && (both[0] == sides[0] || both[1] == sides[1]));
        var orbits = found
            .SelectMany(each => each.Orbits)
            .Where(points => !Coincides(points[0].Sides))
            .OrderBy(points => points[0].UnstableTime + points[0].StableTime);
        return result with
        {
            ManifoldTime = tangle.Time,
            ManifoldPoints = found.Sum(each => each.Points),
            Connections =
            [
                .. orbits.SelectMany((points, number) => points.Select(point => point with { Orbit = number + 1 })),
            ],
            Warnings = [.. result.Warnings, .. Findings.Warnings(found, Wanted, Setup.System.IsDiscrete)],
        };
    }

    private static int SideOf(int index) => index % 2 == 0 ? 1 : -1;

    private Tile CloseOrbits(TileWork work)
    {
        var (tile, orbit) = Close(work);
        PeriodicOrbitResult result = base.Summarise(work.Plan, [tile]);
        FlowMap flow = Guess.NewFlow(work.Plan, _ => work.Progress(0));
        PeriodicOrbit other = orbit;
        if (second is not null)
        {
            other = CloseSecond(flow);
            List<double[]> series = flow.Series(other.Loop.Start, other.Loop.Period);
            tile[SecondSeries] = Table.FromRows([Columns.Time, .. State], series);
            PeriodicOrbitResult to = new Description(second).Of(flow, other, series[^1]);
            result = result with
            {
                To = to,
                Warnings =
                [
                    .. result.Warnings,
                    .. to.Warnings.Except(result.Warnings).Select(warning => $"Of manifolds.to: {warning}"),
                ],
            };
        }

        var (from, onto) = (new Saddle(flow, orbit), new Saddle(flow, other));
        if ((from.Objection ?? onto.Objection) is { } objection)
        {
            result = result with
            {
                Warnings =
                [
                    .. result.Warnings,
                    $"The orbit {(from.Objection is null ? "of manifolds.to " : "")}{objection}.",
                ],
            };
        }
        else
        {
            var (unstable, stable) = from.Manifolds();
            tile[Saddles] = Table.Of([
                TangleOf(
                    unstable,
                    other == orbit ? stable : onto.Manifolds().Stable,
                    Math.Max(orbit.Crossings.Length, other.Crossings.Length),
                    work.Plan
                ),
            ]);
        }

        tile[Tile.Summary] = Table.Of([result]);
        return tile;
    }

    private PeriodicOrbit CloseSecond(FlowMap flow)
    {
        try
        {
            return second!.Close(flow);
        }
        catch (StudyFailedException failure)
        {
            throw new StudyFailedException($"manifolds.to: {failure.Message}");
        }
    }

    private Tangle TangleOf(Manifold unstable, Manifold stable, int crossings, Plan plan)
    {
        Manifold[] both = [unstable, stable];
        double time = both.Max(each =>
            each.Period * Math.Max(Periods, Math.Ceiling(Elementary.Log(Stretch) / each.Growth))
        );
        double reach = both.Max(each =>
            each.Nodes.Max(node => Math.Sqrt(Setup.System.RadiusSquared(node.Point)))
            + Math.Sqrt(Setup.System.RadiusSquared(each.Units))
        );
        double radius = Math.Max(EscapeFactor * reach, Setup.System.KeepsEnergy ? plan.EscapeRadius : 0);
        return new(
            unstable,
            stable,
            Wanted.Time ?? time,
            Wanted.EscapeRadius ?? Setup.Request.EscapeRadius ?? (radius > 0 ? radius : 1),
            crossings
        );
    }

    private (Tangle Tangle, FlowMap Flow, Trigger Section) Prepare(TileWork work, ProgressCallback progress)
    {
        Tangle tangle = work.TileAt(0)[Saddles].Records<Tangle>().Single();
        var flow = new FlowMap(Setup.System, work.Plan.Scales, tangle.EscapeRadius, progress)
        {
            Tolerance = Math.Max(Tolerance, Request.EnergyTolerance ?? 0),
            Enforced = !Setup.System.IsDiscrete,
            Monitors = Setup.Monitors,
            Checkpoints = work.Checkpoints,
        };
        return (
            tangle,
            flow,
            Setup.Section is SectionSurface surface ? surface with { Direction = Direction.Both } : Setup.Section!
        );
    }

    private Tile Grow(TileWork work)
    {
        double done = 0;
        var (tangle, flow, section) = Prepare(work, _ => work.Progress(done));
        int index = work.Range.First;
        var branch = new Branch(flow, section, index < 2 ? tangle.Unstable : tangle.Stable, SideOf(index), tangle.Time);
        Growth growth = new Cuts(flow, branch, Wanted.MaxPoints!.Value / TilesInAPass, work.Checkpoints).Grow(
            tangle.Crossings,
            share => done = share
        );
        return new()
        {
            [CutTable.Name] = CutTable.Of(branch, growth.Curves, State, Shown),
            [Tile.Summary] = Table.Of([
                new Findings
                {
                    Points = growth.Curves.Sum(curve => curve.Points.Length),
                    Failures = growth.Failures,
                    WholeUntil = growth.WholeUntil,
                },
            ]),
        };
    }

    private Tile Connect(TileWork work)
    {
        var (tangle, flow, section) = Prepare(work, work.Progress);
        var (ours, theirs) = Math.DivRem(work.Range.First, 2);
        Curve[] Curves(int branch) => CutTable.Read(work.TileAt(1 + branch)[CutTable.Name], State);

        // Newton's method may step a little past the end of a cut.
        Branch Side(Manifold manifold, int index) =>
            new(flow, section, manifold, SideOf(index), tangle.Time + manifold.Period);
        var refinement = new Refinement(flow, Side(tangle.Unstable, ours), Side(tangle.Stable, theirs));
        var (orbits, hasMore) = refinement.Orbits(
            new Intersections(flow, tangle.Unstable, work.Progress).Of(Curves(ours), Curves(2 + theirs)),
            (Wanted.MaxConnections!.Value + TilesInAPass - 1 - work.Range.First) / TilesInAPass
        );
        int[] sides = [SideOf(ours), SideOf(theirs)];
        Connection Described(ConnectingOrbit orbit, CutPoint point) =>
            new(
                State.Zip(Shown(point.Point!)).ToDictionary(),
                0,
                point.Direction switch
                {
                    0 => null,
                    1 => Direction.Up,
                    _ => Direction.Down,
                },
                point.Age,
                orbit.Time - point.Age,
                sides
            );
        var findings = new Findings
        {
            Orbits = [.. orbits.Select(orbit => orbit.Points.Select(point => Described(orbit, point)).ToArray())],
            HasMore = hasMore,
            Coinciding = refinement.Coincide ? sides : null,
            Unsettled = refinement.Unsettled,
        };
        var tile = new Tile { [Tile.Summary] = Table.Of([findings]) };
        if (!Setup.System.IsDiscrete && orbits.MinBy(orbit => orbit.Time) is { } shortest)
        {
            CutPoint middle = shortest.Points[shortest.Meeting.Unstable.Cut - 1];
            List<double[]> rows =
            [
                .. flow.Series(middle.Point!, -middle.Age).Skip(1).Reverse(),
                .. flow.Series(middle.Point!, shortest.Time - middle.Age),
            ];
            tile[Ways] = Table.FromRows([Columns.Time, .. State], rows);
        }

        return tile;
    }

    private double[] Shown(double[] point) =>
        [
            .. PeriodicOrbit
                .Wrapped(Setup.System, point)
                .Take(State.Length)
                .Select((value, i) => Setup.WrapsInSection(i) ? Elementary.Wrap(value) : value),
        ];

    // What the later passes need of the first.
    private sealed record Tangle(Manifold Unstable, Manifold Stable, double Time, double EscapeRadius, int Crossings);
}
