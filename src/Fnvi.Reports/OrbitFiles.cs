using Fnvi.Core.Studies;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;

namespace Fnvi.Reports;

/// <summary>The files of an orbit.</summary>
internal static class OrbitFiles
{
    public static IEnumerable<ResultFile> Of(OrbitReport report)
    {
        var pictures = new OrbitPictures(report);
        return
        [
            .. Series(report.Source, report.Provenance, report.Section, report.Units),
            new("spectrum.csv", stream => CsvWriter.Write(stream, [Column.All(report.Tile[Tile.Spectrum])])),
            .. report.Picture("orbit", pictures.Overview),
            .. report.Picture("section", () => new(report.Title, pictures.Section())),
            .. report.Picture("spectrum", () => new(report.Title, pictures.Spectrum())),
            .. report.Choice.Analyses.Select(analysis => new ResultFile($"{analysis.Name}.csv", stream =>
                CsvWriter.Write(stream, [Column.All(report.Tile[analysis.Name])])
            )),
            .. report
                .Indicators.Where(indicator =>
                    indicator.HasHistory || (indicator.Analysis is not null && indicator.Name == indicator.Family)
                )
                .SelectMany(indicator =>
                    report.Picture(indicator.Name, () => new(report.Title, pictures.Of([indicator])))
                ),
            .. report
                .Indicators.Where(indicator => indicator.OfHalves is null)
                .GroupBy(indicator => indicator.Family)
                .Where(family => report.Indicators.All(indicator => indicator.Name != family.Key))
                .SelectMany(family => report.Picture(family.Key, () => new(report.Title, pictures.Of([.. family])))),
        ];
    }

    /// <summary>The tables of an orbit's way.</summary>
    public static ResultFile[] Series(
        TileSource source,
        Provenance provenance,
        IEnumerable<Table> section,
        UnitLabels units
    )
    {
        Table Rows() => source.Tiles.First()[Tile.Series];
        return
        [
            new("series.csv", stream => CsvWriter.Write(stream, [Column.All(Rows())])),
            new("series.parquet", stream => ParquetFile.Write(stream, [Column.All(Rows())], provenance)),
            new("series.h5", stream => Hdf5File.Write(stream, Rows(), provenance, units)),
            new("section.csv", stream => CsvWriter.Write(stream, section.Select(Column.All))),
            .. units.File(() => Rows().Columns.Keys),
        ];
    }
}
