using System.Text.Json.Nodes;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Reports.Tables;
using ParquetSharp;

namespace Fnvi.Reports.Tests.Tables;

public class TableTests
{
    [Fact]
    public void Added_columns_follow_the_released_ones_and_give_way_to_a_requests_names()
    {
        var files = Files.Of(
            Lab.Grid(
                "'system': {'potential': '(x^2 + y^2)/2 + 0*event', 'parameters': {'event': 1}}, 'time': 9, "
                    + "'events': [{'name': '=far', 'when': 'x > 1'}], 'observe': {'h': 'x'}, 'axes': "
                    + "[{'variable': 'vx', 'min': 0, 'max': 2, 'count': 2}, {'variable': 'y', 'min': 0, 'max': "
                    + "1, 'count': 1}]"
            )
        );
        string[] lines = files["cells.csv"].Lines();
        Assert.Equal(
            "x,y,px,py,class,sali,energyError,escapeTime,step,reason,vx,endTime,hMin,hMax,hMean,hEnd,event_,"
                + "periods,undecided,lyapunovTime",
            lines[0]
        );
        Assert.Equal(["", "'=far"], lines[1..].Select(line => line.Split(',')[^4]));
        Assert.Contains("=far", files["map.svg"].Text());
        Assert.All(files.Values, file => Assert.NotEmpty(file.Bytes()));
    }

    [Fact]
    public void Each_cell_has_its_periods_and_is_undecided_under_a_hundred_of_them()
    {
        // A circle of radius r has the period 2π r^(3/2), so these run 400 and 50 periods.
        var files = Files.Of(
            Lab.Grid(
                $"'system': {{'name': 'kepler'}}, 'time': {800 * Math.PI}, 'points': [{{'x': 1, 'py': 1}}, "
                    + "{'x': 4, 'py': 0.5}]"
            )
        );
        string[][] rows = [.. files["cells.csv"].Lines().Select(line => line.Split(',')[^3..])];
        Assert.Equal(["periods", "undecided", "lyapunovTime"], rows[0]);
        Check.Between(399, double.Parse(rows[1][0]), 401, "the inner circle's periods");
        Check.Between(49, double.Parse(rows[2][0]), 51, "the outer circle's periods");
        Assert.Equal(["0", "", "1", ""], [.. rows[1][1..], .. rows[2][1..]]);
    }

    // Several tiles, whose edges fall inside rows.
    private static readonly Lazy<Computed<GridResult>> Map = new(() =>
        Lab.Grid(
            $"{Lab.Plane}, 'energy': 1, 'label': 'Hénon', 'audit': 0, 'axes': [{{'variable': 'x', 'count': 151}}, "
                + $"{{'variable': 'px', 'count': 121}}]",
            cores: 5
        )
    );

    [Fact]
    public void Every_power_of_two_reads_back_to_its_bits()
    {
        double[] powers = [.. Enumerable.Range(-1074, 2098).Select(exponent => Math.ScaleB(-1, exponent))];
        var file = new ResultFile("powers.csv", stream => CsvWriter.Write(
                stream,
                [
                    [new("x", powers)],
                ]
            ));
        Check.SameBits(powers, file.Lines().Skip(1).Select(double.Parse));
    }

    [Fact]
    public void New_columns_follow_the_released_ones_and_give_way_to_a_declared_name()
    {
        var files = Files.Of(
            Lab.Grid(
                "'system': {'potential': 'x^2 + endTime*y^2'}, 'points': [{'x': 1, 'endTime': 2}], 'time': 1000, "
                    + "'indicators': ['sali', 'birkhoff'], 'stopRegular': true"
            )
        );
        Assert.Equal(
            "x,y,px,py,endTime,class,sali,energyError,escapeTime,step,reason,birkhoff,endTime_,periods,undecided,"
                + "lyapunovTime",
            files["cells.csv"].Lines()[0]
        );
        Assert.Equal("1000", files["cells.csv"].Lines()[1].Split(',')[^4]);
        Assert.All(files.Values, file => Assert.NotEmpty(file.Bytes()));
    }

    [Fact]
    public void CSV_has_a_row_for_each_cell_with_every_bit_and_no_magic_numbers()
    {
        string[][] rows = [.. Files.Of(Map.Value)["cells.csv"].Lines().Select(line => line.Split(','))];
        Assert.Equal(
            "x,y,px,py,class,dfnvi,fnvi,energyError,escapeTime,step,reason,periods,undecided".Split(','),
            rows[0]
        );
        Assert.Equal(["", "forbidden", "", "", "", "", "", "", "", ""], rows[1][3..]);
        Check.SameBits(
            Map.Value.Column(Tile.Cells, "dfnvi"),
            rows[1..].Select(row => row[5] == "" ? double.NaN : double.Parse(row[5]))
        );
        Assert.All(rows[1..].Where(row => row[5] != ""), row => Assert.Equal(
                double.Parse(row[5]) switch
                {
                    < 0.05 => "regular",
                    < 0.1 => "sticky",
                    _ => "chaotic",
                },
                row[4]
            ));
    }

    [Fact]
    public void Names_stay_text_in_a_spreadsheet()
    {
        string[] lines = Files
            .Of(
                Lab.Grid(
                    $"{Lab.Plane}, 'energy': 1, 'points': [{{'name': '=1+1'}}, {{'name': 'a, \\'b\\''}}, "
                        + $"{{'name': '@x', 'energy': 0}}]"
                )
            )["cells.csv"]
            .Lines();
        Assert.StartsWith("name,x,y,px,py,energy,class,", lines[0]);
        Assert.StartsWith("'=1+1,0,", lines[1]);
        Assert.StartsWith("\"a, \"\"b\"\"\",0,", lines[2]);
        Assert.Matches("^'@x,.*,failed,.*,indicator undefined,", lines[3]);
    }

    [Fact]
    public void An_empty_section_still_has_its_header() =>
        Assert.Equal("t,x,y,px,py\n", Files.Of(Lab.Orbit($"{Lab.Plane}, 'start': {{'x': 1}}"))["section.csv"].Text());

    [Fact]
    public void Apache_Arrows_reader_gets_the_cells_from_Parquet()
    {
        Assert.True(Map.Value.Tiles.Length > 2);
        using var reader = new ParquetFileReader(new MemoryStream(Files.Of(Map.Value)["cells.parquet"].Bytes()));
        Assert.Equal(
            Map.Value.Column(Tile.Cells, "dfnvi").Select(value => value.OrNull()),
            Read<double?>(reader, "dfnvi")
        );
        Assert.Equal(Map.Value.Result.Counts.Sticky, Read<string>(reader, "class").Count(name => name == "sticky"));
        Assert.Equal(
            (StudyJson.Write(Map.Value.Request), Study.EngineVersion),
            (reader.FileMetaData.KeyValueMetadata["request"], reader.FileMetaData.KeyValueMetadata["engineVersion"])
        );
    }

    [Fact]
    public void H5py_gets_a_map_as_arrays_with_their_axes()
    {
        JsonNode read = ReadHdf5(
            Files.Of(Map.Value)["cells.h5"],
            """
            dict(shape=f['dfnvi'].shape, axes=list(f.attrs['axes']), x=f['x'][:].tolist(),
                 px=f['px'][:].tolist(), row=f['dfnvi'][60, 3:-3].tolist(),
                 classes=[f['class'].attrs['names'][c] for c in f['class'][:].ravel()],
                 label=json.loads(f.attrs['request'])['label'], engine=f.attrs['engineVersion'])
            """
        );
        Assert.Equal(
            ("[121,151]", """["px","x"]""", "Hénon", Study.EngineVersion),
            (
                read["shape"]!.ToJsonString(),
                read["axes"]!.ToJsonString(),
                (string)read["label"]!,
                (string)read["engine"]!
            )
        );
        Check.SameBits(Map.Value.Column(Tile.Cells, "x")[..151], Numbers(read["x"]));
        Check.SameBits(Map.Value.Column(Tile.Cells, "px").Where((_, cell) => cell % 151 == 0), Numbers(read["px"]));
        Check.SameBits(
            Map.Value.Column(Tile.Cells, "dfnvi").AsSpan((60 * 151) + 3, 145).ToArray(),
            Numbers(read["row"])
        );
        Assert.Equal(
            Files.Of(Map.Value)["cells.csv"].Lines()[1..].Select(line => line.Split(',')[4]),
            read["classes"]!.AsArray().Select(name => (string)name!)
        );
    }

    [Fact]
    public void H5py_gets_a_list_of_starts_with_their_names()
    {
        JsonNode read = ReadHdf5(
            Files.Of(Lab.Grid($"{Lab.Plane}, 'energy': 1, 'points': [{{'name': 'é', 'x': 0.27}}, {{'x': 0.5}}]"))[
                "cells.h5"
            ],
            "dict(names=f['name'].asstr()[:].tolist(), x=f['x'][:].tolist())"
        );
        Assert.Equal(["é", ""], read["names"]!.AsArray().Select(name => (string)name!));
        Assert.Equal([0.27, 0.5], Numbers(read["x"]));
    }

    [Fact]
    public void An_orbits_series_is_the_same_in_every_format()
    {
        var orbit = Lab.Orbit($"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.27}}");
        double[] fnvi = orbit.Column(Tile.Series, "fnvi")[1..];
        using var parquet = new ParquetFileReader(new MemoryStream(Files.Of(orbit)["series.parquet"].Bytes()));
        Check.SameBits(fnvi, Read<double?>(parquet, "fnvi").Skip(1).Select(value => value!.Value));
        Check.SameBits(fnvi, Numbers(ReadHdf5(Files.Of(orbit)["series.h5"], "f['fnvi'][1:].tolist()")));
        Check.SameBits(
            fnvi,
            Files.Of(orbit)["series.csv"].Lines()[2..].Select(line => double.Parse(line.Split(',')[6]))
        );
    }

    [Fact]
    public void The_histogram_holds_every_classified_cell_on_its_side_of_the_threshold()
    {
        double[][] bins =
        [
            .. Files
                .Of(Map.Value)["histogram.csv"]
                .Lines()
                .Where(line => line.StartsWith("dfnvi,", StringComparison.Ordinal))
                .Select(line => line.Split(',')[1..].Select(double.Parse).ToArray()),
        ];
        var counts = Map.Value.Result.Counts;
        Assert.Equal(
            [counts.Regular, counts.Sticky, counts.Chaotic],
            Enumerable.Range(2, 3).Select(column => (int)bins.Sum(bin => bin[column]))
        );
        Assert.All(bins, bin => Assert.True((bin[2] == 0 || bin[0] < 0.05) && (bin[4] == 0 || bin[1] >= 0.1)));
    }

    private static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(value => (double)value!)];

    private static List<T> Read<T>(ParquetFileReader reader, string column) =>
        [
            .. Enumerable
                .Range(0, reader.FileMetaData.NumRowGroups)
                .SelectMany(index =>
                {
                    using RowGroupReader group = reader.RowGroup(index);
                    using LogicalColumnReader<T> values = group
                        .Column(reader.FileMetaData.Schema.ColumnIndex(column))
                        .LogicalReader<T>();
                    return values.ReadAll((int)group.MetaData.NumRows);
                }),
        ];

    private static JsonNode ReadHdf5(ResultFile file, string expression)
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["data.h5"], file.Bytes());
        return JsonNode.Parse(
            Tools
                .Run(
                    Tools.Python("h5py"),
                    ["-c", $"import h5py, json\nf = h5py.File('data.h5')\nprint(json.dumps({expression}))"],
                    scratch.Path
                )
                .Succeeded()
        )!;
    }
}
