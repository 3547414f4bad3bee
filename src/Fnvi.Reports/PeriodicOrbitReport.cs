using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;
using ScottPlot;

namespace Fnvi.Reports;

/// <summary>The files of a periodic orbit.</summary>
internal sealed class PeriodicOrbitReport(Provenance provenance, TileSource tiles)
{
    private readonly PeriodicOrbitRequest request = StudyJson.Read<PeriodicOrbitRequest>(provenance.Request);
    private readonly PeriodicOrbitResult result = StudyJson.Read<PeriodicOrbitResult>(provenance.Result);

    private Tile Tile => field ??= tiles.Tiles.First();
    private SystemDefinition System => field ??= tiles.SystemOf(request.System!);

    private UnitLabels Units => field ??= new(System, []);

    public IEnumerable<ResultFile> Files() =>
        [
            .. OrbitFiles.Series(tiles, provenance, tiles.Section, Units),
            .. ResultFile.Picture("orbit", () =>
                Titled(
                    Projections(),
                    result.Energy is { } energy ? $"energy {Chart.Rounded(energy, 6)}" : "a periodic orbit"
                ) with
                {
                    Size = (720, 720),
                }
            ),
            .. request.Family is null ? [] : FamilyFiles(),
            .. result.Connections is null ? [] : ManifoldFiles(),
        ];

    private ResultFile[] FamilyFiles() =>
        [
            new("family.csv", stream => CsvWriter.Write(stream, [Column.All(Tile[Tile.Family])])),
            .. ResultFile.Picture("family", () =>
                Titled(
                    FamilyPicture.Draw(Tile[Tile.Family], System, request.Family!.Variable!, result.Bifurcations!),
                    $"a family in {request.Family.Variable}",
                    request.Family.Variable!
                )
            ),
        ];

    private ResultFile[] ManifoldFiles()
    {
        ManifoldPictures Pictures() => new(System, request.Section!, result, tiles);
        return
        [
            new("manifolds.csv", stream => CsvWriter.Write(stream, ManifoldTables.Cuts(tiles.Tiles, System))),
            new("connections.csv", stream =>
                CsvWriter.Write(stream, [ManifoldTables.Connections(result.Connections!, System)])
            ),
            .. ResultFile.Picture("manifolds", () => Titled(Pictures().Cuts(), "manifolds") with { Size = (720, 720) }),
            .. System.IsMap || result.Connections is []
                ? []
                : ResultFile.Picture("connections", () =>
                    Titled([Pictures().Connections()], "connections") with
                    {
                        Size = (720, 720),
                    }
                ),
        ];
    }

    private Figure Titled(Plot[] panels, string what, params string[] varied) =>
        new(request.Label ?? $"{Titles.Of(System, varied)}, {what}", panels)
        {
            Warnings = result.Warnings.Length,
            UnitOf = Units.Of,
        };

    // In three dimensions, the orbit is also seen from two sides.
    private Plot[] Projections()
    {
        Table series = Tile[Tile.Series];
        Plot first = PhasePortrait.Trajectory(
            System,
            series,
            System.Coordinates.Length > 2 ? null : result.Energy,
            result.Period,
            tiles.Stop
        );
        first.Axes.Title.Label.Text =
            $"period {Chart.Rounded(result.Period, 10)}, "
            + (result.Stable ? "stable" : $"stability index {Chart.Rounded(result.StabilityIndex, 6)}");
        return System is { IsMap: false, Coordinates.Length: 3 } ? [first, Side(0), Side(1)] : [first];

        Plot Side(int across)
        {
            var (x, y) = (System.Coordinates[across], System.Coordinates[2]);
            Plot plot = Chart.New(x, y);
            plot.Curve(series[x], series[y], Colours.Regular);
            plot.Show(Chart.Widened(Chart.Extent(series[x]), 0.04), Chart.Widened(Chart.Extent(series[y]), 0.04));
            plot.UseEqualScales();
            return plot;
        }
    }
}
