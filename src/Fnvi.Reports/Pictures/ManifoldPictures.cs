using Fnvi.Core;
using Fnvi.Core.Events;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Manifolds;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Tables;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>The cuts of a periodic orbit's manifolds, and the ways of its connections.</summary>
internal sealed class ManifoldPictures(
    SystemDefinition system,
    SectionRequest section,
    PeriodicOrbitResult result,
    TileSource tiles
)
{
    // A branch that escapes must not set the frame. So that holds the connections, or with few of those the cuts, but
    // for a share to each side; and whatever else lies within a margin round them.
    private const int FewestToFrame = 20;
    private const double Outside = 0.04;
    private const double Margin = 0.4;

    // Nor may a stable manifold that reaches so much further than the unstable one, as round an attractor.
    private const double Dwarfed = 1.0 / 3;

    /// <summary>
    /// A panel for each direction in which they cross the section, or for the one that was asked for.
    /// </summary>
    public Plot[] Cuts()
    {
        Table[] branches = [.. Tile.Tables(tiles.Tiles, CutTable.Name)];
        Direction?[] ways =
            section.Variable == Columns.Time ? [null]
            : section.Direction is Direction.Up or Direction.Down ? [section.Direction]
            : [Direction.Up, Direction.Down];
        bool IsMet(Direction? way) => branches.Any(cuts => cuts[CutTable.Direction].Contains(ManifoldTables.Sign(way)));
        return [.. ways.Where(IsMet).DefaultIfEmpty(ways[0]).Select(way => Panel(branches, way))];
    }

    /// <summary>The shortest between each two sides, in the first two entries of the state.</summary>
    public Plot Connections()
    {
        var (x, y) = (system.StateNames[0], system.StateNames[1]);
        Table[] ways = [.. Tile.Tables(tiles.Tiles, ManifoldStudy.Ways)];
        Plot plot = Chart.New(x, y, "the shortest between each two sides");
        foreach (var (i, way) in ways.Index())
        {
            plot.Curve(
                way[x],
                way[y],
                Colours.Line(i),
                $"in a time of {Chart.Rounded(way[Columns.Time][^1] - way[Columns.Time][0])}",
                width: 1.1f
            );
        }

        Table[] orbits =
        [
            .. Tile.Tables(tiles.Tiles.Take(1), Tile.Series),
            .. Tile.Tables(tiles.Tiles.Take(1), ManifoldStudy.SecondSeries),
        ];
        foreach (var (i, orbit) in orbits.Index())
        {
            plot.Curve(orbit[x], orbit[y], Colours.Ink, i == 0 ? "periodic" : "", width: 2);
        }

        Interval Extent(string name) =>
            Chart.Widened(Chart.Extent(ways.Concat(orbits).SelectMany(way => way[name])), 0.04);
        plot.Show(Extent(x), Extent(y));
        if (PhasePortrait.IsAPlace(system))
        {
            plot.UseEqualScales();
        }

        return plot;
    }

    private static Interval Core(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        int outside = (int)(Outside * sorted.Length);
        return Chart.Widened(Chart.Extent(sorted[outside..^outside]), Margin);
    }

    private Plot Panel(Table[] branches, Direction? way)
    {
        var (across, up, _) = PhasePortrait.Axes(system, section);
        var (x, y, sign) = (system.StateNames[across], system.StateNames[up], ManifoldTables.Sign(way));
        int[] Rows(Table cuts) =>
            [.. Enumerable.Range(0, cuts.Rows).Where(row => cuts[CutTable.Direction][row] == sign)];
        Dot[] met =
        [
            .. result
                .Connections!.Where(each => each.Direction == way)
                .Select(each => new Dot(each.State[x], each.State[y], Colours.Ink)),
        ];
        Interval Shown(string name, IEnumerable<double> ofConnections)
        {
            double[] Of(IEnumerable<Table> some) =>
                [.. some.SelectMany(cuts => Rows(cuts).Select(row => cuts[name][row]))];
            double[] all = Of(branches);
            Interval core = Core(met.Length >= FewestToFrame ? ofConnections : all);
            Interval unstable = Core(Of(branches.Where(cuts => cuts[CutTable.Stable].Contains(0))));
            core = met is not [] && unstable.Length < Dwarfed * core.Length ? unstable : core;
            return Chart.Widened(Chart.Extent(all.Where(core.Contains)), 0.04);
        }

        var (xs, ys) = (Shown(x, met.Select(dot => dot.X)), Shown(y, met.Select(dot => dot.Y)));
        Plot plot = Chart.New(
            x,
            y,
            system.IsMap ? "" : PhasePortrait.Caption(system, section with { Direction = way })
        );
        foreach (Table cuts in branches)
        {
            var (rows, curves, isStable) = (Rows(cuts), cuts[CutTable.Curve], cuts[CutTable.Stable].Contains(1));
            List<Coordinates> points = [];
            foreach (var (i, row) in rows.Index())
            {
                // A line also ends where a variable wraps.
                bool Leaps(string name, Interval range) =>
                    Math.Abs(cuts[name][row] - cuts[name][row - 1]) > range.Length / 2;
                points.AddRange(
                    i == 0 || curves[row] != curves[rows[i - 1]] || Leaps(x, xs) || Leaps(y, ys)
                        ? [Coordinates.NaN]
                        : []
                );
                points.Add(new(cuts[x][row], cuts[y][row]));
            }

            plot.Add.Plottable(new Lines(points, isStable ? Colours.Regular : Colours.Chaotic));
        }

        plot.Add.Plottable(new Dots(met, largestRadius: 2.2f));
        plot.Key("unstable", Colours.Chaotic);
        plot.Key("stable", Colours.Regular);
        plot.Key("connections", Colours.Ink);
        plot.Show(xs, ys);
        return plot;
    }
}
