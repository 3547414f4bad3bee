using Fnvi.Core.Events;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Manifolds;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Reports.Tables;

/// <summary>The tables of a periodic orbit's manifolds.</summary>
internal static class ManifoldTables
{
    /// <summary>A piece for each branch. The curves are numbered through them all.</summary>
    public static IEnumerable<Column[]> Cuts(IEnumerable<Tile> tiles, SystemDefinition system)
    {
        double curves = 0;
        foreach (Table cuts in Tile.Tables(tiles, CutTable.Name))
        {
            double before = curves;
            Column Shown(string stored) =>
                new(
                    Columns.Unclaimed(stored.Split('.')[^1], system.Declared),
                    stored == CutTable.Curve ? Array.ConvertAll(cuts[stored], curve => before + curve) : cuts[stored]
                );
            yield return
            [
                .. CutTable.Shown.Select(Shown),
                .. system.StateNames.Select(name => new Column(name, cuts[name])),
            ];
            curves += cuts[CutTable.Curve].LastOrDefault();
        }
    }

    public static Column[] Connections(Connection[] points, SystemDefinition system)
    {
        Column Numbers(string name, Func<Connection, double> value) => new(name, [.. points.Select(value)]);
        Column Added(string name, Func<Connection, double> value) =>
            Numbers(Columns.Unclaimed(name, system.Declared), value);
        return
        [
            Added("orbit", point => point.Orbit),
            .. system.StateNames.Select(name => Numbers(name, point => point.State[name])),
            Added("direction", point => Sign(point.Direction)),
            Added("unstableTime", point => point.UnstableTime),
            Added("stableTime", point => point.StableTime),
            Added("unstableSide", point => point.Sides[0]),
            Added("stableSide", point => point.Sides[1]),
        ];
    }

    /// <summary>A direction as the tables have it.</summary>
    public static int Sign(Direction? direction) =>
        direction switch
        {
            Direction.Up => 1,
            Direction.Down => -1,
            _ => 0,
        };
}
