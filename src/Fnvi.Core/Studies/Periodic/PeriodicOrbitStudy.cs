using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>A periodic orbit and its family: a single tile.</summary>
internal class PeriodicOrbitStudy(Guess guess) : Study(guess.Setup, new PointList(guess.Setup, new(1)))
{
    private const double SecondsForAnOrbit = 0.02;
    private const double SecondsPerMember = 0.01;

    /// <summary>The request with every default filled in.</summary>
    public PeriodicOrbitRequest Request => guess.Request;

    protected Guess Guess => guess;

    public override Plan Plan(int cores, ProgressCallback progress) =>
        ChooseMethods(progress) with
        {
            Tiles = [new(0, 1)],
            Seconds = SecondsForAnOrbit + (SecondsPerMember * (Request.Family?.MaxMembers ?? 0)),
        };

    public override Tile Compute(TileWork work) => Close(work).Tile;

    public override PeriodicOrbitResult Summarise(Plan plan, IEnumerable<Tile> tiles) =>
        tiles.First()[Tile.Summary].Records<PeriodicOrbitResult>().Single();

    protected (Tile Tile, PeriodicOrbit Orbit) Close(TileWork work)
    {
        double done = 0;
        FlowMap flow = guess.NewFlow(work.Plan, _ => work.Progress(done));
        PeriodicOrbit orbit = guess.Close(flow);
        List<double[]> series = flow.Series(orbit.Loop.Start, orbit.Loop.Period);
        var description = new Description(guess);
        PeriodicOrbitResult result = description.Of(flow, orbit, series[^1]);
        string[] state = Setup.Definition.StateNames;
        var tables = new Tile
        {
            [Tile.Series] = Table.FromRows([Columns.Time, .. state], series),
            [Tile.Section] = Table.FromRows(
                state,
                [.. orbit.Crossings.Select(point => PeriodicOrbit.Wrapped(Setup.System, point))]
            ),
        };
        if (Request.Family is { } family)
        {
            var continuation = new Continuation(flow, orbit, Setup.IndexOf(family.Variable!), family.To!.Value);
            string? early = continuation.Follow(family.MaxMembers!.Value, share => done = Math.Clamp(share, done, 1));
            result = description.WithFamily(result, continuation, early);
            tables[Tile.Family] = description.Members(continuation);
        }

        tables[Tile.Summary] = Table.Of([result]);
        return (tables, orbit);
    }
}
