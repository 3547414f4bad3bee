using Fnvi.Core;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Equilibria;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;
using ScottPlot;

namespace Fnvi.Reports;

/// <summary>The files of a search for equilibria.</summary>
internal sealed class EquilibriaReport(Provenance provenance, TileSource tiles)
{
    private const int MostCurves = 3;

    private readonly EquilibriaRequest request = StudyJson.Read<EquilibriaRequest>(provenance.Request);
    private readonly EquilibriaResult result = StudyJson.Read<EquilibriaResult>(provenance.Result);

    private SystemDefinition System => field ??= tiles.SystemOf(request.System!);

    private UnitLabels Units => field ??= new(System, []);

    public IEnumerable<ResultFile> Files() =>
        [
            new("equilibria.csv", stream => CsvWriter.Write(stream, [Rows()])),
            .. Units.File(() => Rows().Select(column => column.Name)),
            .. ResultFile.Picture("equilibria", () => new(request.Label ?? Titles.Of(System, []), Places())
                {
                    Warnings = result.Warnings.Length,
                    UnitOf = Units.Of,
                    Size = (720, 720),
                }),
        ];

    private Column[] Rows()
    {
        Column Numbers(string name, Func<Equilibrium, double> value) => new(name, [.. result.Equilibria.Select(value)]);
        Column Added(string name, Func<Equilibrium, double> value) =>
            Numbers(Columns.Unclaimed(name, System.Declared), value);
        return
        [
            .. System.StateNames.Select(name => Numbers(name, each => each.State[name])),
            Numbers(Columns.Energy, each => each.Energy ?? double.NaN),
            Added(Columns.Stable, each => each.Stable ? 1 : 0),
            Added("isolated", each => each.Isolated ? 1 : 0),
            .. System.StateNames.SelectMany(
                (_, i) =>
                    new[]
                    {
                        Added($"re{i + 1}", each => each.Eigenvalues[i][0]),
                        Added($"im{i + 1}", each => each.Eigenvalues[i][1]),
                    }
            ),
        ];
    }

    // The first two entries of the state, within the zero-velocity curves that open at the lowest saddles.
    private Plot Places()
    {
        string[] names = System.StateNames;
        double Entry(Equilibrium each, int i) => i < names.Length ? each.State[names[i]] : 0;
        Interval[] extents =
        [
            .. Enumerable.Range(0, 2).Select(i => Chart.Extent(result.Equilibria.Select(each => Entry(each, i)))),
        ];
        bool isPlace = PhasePortrait.IsAPlace(System);
        double side = extents.Max(extent => extent.Length);
        Interval[] shown =
        [
            .. extents.Select(extent =>
                Chart.Widened(
                    isPlace && side > 0
                        ? new((extent.Min + extent.Max - side) / 2, (extent.Min + extent.Max + side) / 2)
                        : extent,
                    0.3
                )
            ),
        ];

        Plot plot = Chart.New(
            names[0],
            names.ElementAtOrDefault(1) ?? "",
            System.IsMap ? "fixed points" : "equilibria"
        );
        plot.Show(shown[0], shown[1]);
        if (isPlace && System.TryCompile([]) is { } flow)
        {
            var saddles = result
                .Equilibria.Where(each => !each.Stable)
                .OrderBy(each => each.Energy)
                .DistinctBy(each => $"{each.Energy:G10}");
            foreach (var (i, saddle) in saddles.Take(MostCurves).Index())
            {
                double[] start = [.. saddle.State.Values, saddle.Energy!.Value, .. new double[flow.Degrees]];
                var curve = new BoundaryCurve(StartForm.AtRest(flow, 0), start, 0, 1, (shown[0], shown[1]), tiles.Stop)
                {
                    Remark = $" at {Chart.Rounded(saddle.Energy.Value, 6)}",
                    Colour = Colours.Category(i),
                };
                if (curve.Crosses(shown[0], shown[1]))
                {
                    plot.Add.Plottable(curve);
                }
            }
        }

        foreach (var alike in result.Equilibria.GroupBy(each => each.Stable))
        {
            plot
                .Add.Markers(
                    alike.Select(each => Entry(each, 0)).ToArray(),
                    alike.Select(each => Entry(each, 1)).ToArray(),
                    alike.Key ? MarkerShape.FilledCircle : MarkerShape.FilledSquare,
                    11,
                    alike.Key ? Colours.Regular : Colours.Chaotic
                )
                .LegendText = alike.Key ? "stable" : "unstable";
        }

        return plot;
    }
}
