using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;

namespace Fnvi.Reports;

/// <summary>
/// The files of a grid. Each is written a tile at a time, so that memory does not grow with the grid.
/// </summary>
internal static class GridFiles
{
    public static IEnumerable<ResultFile> Of(GridReport report)
    {
        var pictures = new GridPictures(report);
        return
        [
            new("cells.csv", stream => CsvWriter.Write(stream, report.Cells.Select(report.Export))),
            new("cells.parquet", stream =>
                ParquetFile.Write(stream, report.Cells.Select(report.Export), report.Provenance)
            ),
            new("cells.h5", stream => Hdf5File.Write(stream, report)),
            new("cells.nc", stream => NetCdfFile.Write(stream, report)),
            .. When(
                report.Request.Draws is not null,
                new ResultFile("objects.csv", stream => CsvWriter.Write(stream, new ObjectTable(report).Pieces()))
            ),
            .. report.Units.File(() =>
                [
                    .. report
                        .Export(report.Cells.First())
                        .Where(column => column.Numbers is not null)
                        .Select(column => column.Name),
                    Columns.Time,
                ]
            ),
            .. When(
                report.Lattice is { Length: 2 },
                new ResultFile("preview.json", stream => Preview.Write(stream, report))
            ),
            .. report.Picture("map", pictures.ClassMap),
            .. report.Layers.SelectMany(layer =>
                report.Picture(layer.Name, options => pictures.Values(layer, options))
            ),
            .. report.Labels.SelectMany(label => report.Picture(label.Name, () => pictures.Labels(label))),
            .. When(
                report.Indicators.Count(indicator => indicator.Plot.IsFrequency) > 1,
                report.Picture("frequency-map", options => FrequencyMap.Draw(report, options))
            ),
            .. When(
                report.Result.Islands is not null,
                [
                    new("islands.csv", stream => CsvWriter.Write(stream, [ExportIslands(report)])),
                    .. report.Picture("islands", pictures.Islands),
                ]
            ),
            .. When(report.Result.Agreements.Length > 0, report.Picture("disagreement", pictures.Disagreement)),
            .. report.Result.Agreements.SelectMany(pair =>
                report.Picture($"{pair.First}-vs-{pair.Second}", () => pictures.Disagreement(pair))
            ),
            new("histogram.csv", stream =>
                CsvWriter.Write(stream, Histogram.Of(report, report.Indicators).Select(histogram => histogram.Export()))
            ),
            .. report.Picture("histogram", () => HistogramPicture.Draw(report, report.Indicators)),
            .. report.Indicators.SelectMany(indicator =>
                report.Picture($"histogram-{indicator.Name}", () => HistogramPicture.Draw(report, [indicator]))
            ),
            .. When(
                report.Request.Section is not null,
                [
                    new("section.csv", stream => CsvWriter.Write(stream, report.Section.Select(Column.All))),
                    .. report.Picture("section", pictures.Section),
                ]
            ),
        ];

        static ResultFile[] When(bool condition, params ResultFile[] files) => condition ? files : [];
    }

    private static Column[] ExportIslands(GridReport report)
    {
        Column Numbers(string name, Func<Island, double?> value) =>
            new(name, [.. report.Result.Islands!.Select(island => value(island) ?? double.NaN)]);
        return
        [
            Numbers(report.Unclaimed("cells"), island => island.Cells),
            Numbers(report.Unclaimed("share"), island => island.Share),
            .. report.System.StateNames.Select(name => Numbers(name, island => island.Start?[name])),
            Numbers(report.Unclaimed(Columns.Period), island => island.Period),
            Numbers(report.Unclaimed("crossings"), island => island.Crossings),
            Numbers(report.Unclaimed(Columns.StabilityIndex), island => island.StabilityIndex),
            Numbers(report.Unclaimed("orbit"), island => island.Orbit),
            Numbers(report.Unclaimed("around"), island => island.Around),
        ];
    }
}
