using System.Security.Cryptography;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Fnvi.Core.Classification;
using Fnvi.Reports.Pictures;
using ParquetSharp;
using SkiaSharp;

namespace FnviService.Tests.Storage;

/// <summary>
/// Checks the files of a job that a release stored. The fixture has the hashes of its CSV tables. The bytes of other
/// formats depend on the libraries that write them, so those are read back by other readers and compared with the CSV
/// and with the stored result.
/// </summary>
internal sealed class ReleasedFiles(Client client, string job, JsonNode answers)
{
    // A lattice's axes are broadcast to its cells, and codes are replaced by their names.
    private const string ReadHdf5 = """
        import h5py, json, numpy
        file = h5py.File('data.h5')
        axes = list(file.attrs.get('axes', []))
        mesh = dict(zip(axes, numpy.meshgrid(*[file[axis][:] for axis in axes], indexing='ij')))
        def column(name, data):
            if 'names' in data.attrs:
                return [data.attrs['names'][code] for code in data[:].ravel()]
            if data.dtype.kind != 'f':
                return data.asstr()[:].tolist()
            return [None if value != value else value for value in mesh.get(name, data[:]).ravel().tolist()]
        columns = {name: column(name, data) for name, data in file.items()}
        print(json.dumps(dict(columns=columns, result=file.attrs['result'])))
        """;

    public async Task AssertWhole(string file, string? hash)
    {
        byte[] bytes = await client.File(job, file);
        if (hash is not null)
        {
            Assert.Equal(hash, Convert.ToHexStringLower(SHA256.HashData(bytes)));
            return;
        }

        await (
            Path.GetExtension(file) switch
            {
                ".parquet" => AssertParquet(bytes, Path.ChangeExtension(file, ".csv")),
                ".h5" => AssertHdf5(bytes, Path.ChangeExtension(file, ".csv")),
                ".png" => AssertPicture(bytes, file),
                _ when file == "histogram.csv" => AssertHistogram(),
                _ when file == "preview.json" => AssertPreview(bytes),
                _ => throw new InvalidOperationException($"Nothing checks {file}."),
            }
        );
    }

    private static string Text(object? value) => value is double number ? $"{number:R}" : value?.ToString() ?? "";

    // A comma within quotes has an odd number of them after it.
    private static string[] Fields(string line) =>
        [
            .. Regex
                .Split(line, """,(?=(?:[^"]*"[^"]*")*[^"]*$)""")
                .Select(field => field is ['"', .. var text, '"'] ? text.Replace("\"\"", "\"") : field),
        ];

    private async Task<Dictionary<string, string[]>> Csv(string file)
    {
        string text = (await client.Get($"{job}/files/{file}")).Expect(200).Text;
        string[][] rows = [.. text.TrimEnd('\n').Split('\n').Select(Fields)];

        // Only CSV guards a name against spreadsheets.
        return rows[0]
            .Index()
            .ToDictionary(
                column => column.Item,
                column => rows[1..].Select(row => row[column.Index].TrimStart('\'')).ToArray()
            );
    }

    private async Task AssertParquet(byte[] bytes, string csv)
    {
        using var reader = new ParquetFileReader(new MemoryStream(bytes));
        Dictionary<string, string[]> expected = await Csv(csv);
        Assert.Equal(expected.Count, reader.FileMetaData.NumColumns);
        foreach (var (name, values) in expected)
        {
            List<string> read = [];
            for (int index = 0; index < reader.FileMetaData.NumRowGroups; index++)
            {
                using RowGroupReader group = reader.RowGroup(index);
                using LogicalColumnReader column = group
                    .Column(reader.FileMetaData.Schema.ColumnIndex(name))
                    .LogicalReader();
                int rows = (int)group.MetaData.NumRows;
                read.AddRange(
                    column is LogicalColumnReader<double?> numbers
                        ? numbers.ReadAll(rows).Select(number => Text(number))
                        : ((LogicalColumnReader<string?>)column).ReadAll(rows).Select(Text)
                );
            }

            Assert.Equal(values, read);
        }

        Assert.True(
            JsonNode.DeepEquals(answers["result"], JsonNode.Parse(reader.FileMetaData.KeyValueMetadata["result"]))
        );
    }

    private async Task AssertHdf5(byte[] bytes, string csv)
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["data.h5"], bytes);
        JsonNode read = JsonNode.Parse(Tools.Run(Tools.Python("h5py"), ["-c", ReadHdf5], scratch.Path).Succeeded())!;
        foreach (var (name, values) in await Csv(csv))
        {
            if (read["columns"]![name] is JsonArray column)
            {
                Assert.Equal(
                    values,
                    column.Select(cell => Text(cell?.AsValue().TryGetValue(out double number) == true ? number : cell))
                );
            }
            else
            {
                // A lattice leaves out what the request fixes for every cell.
                Assert.Equal(Text((double)answers["request"]!["start"]![name]!), Assert.Single(values.Distinct()));
            }
        }

        Assert.True(JsonNode.DeepEquals(answers["result"], JsonNode.Parse((string)read["result"]!)));
    }

    private async Task AssertPicture(byte[] bytes, string file)
    {
        using SKBitmap picture = SKBitmap.Decode(bytes);
        Dictionary<uint, int> pixels = picture.Pixels.CountBy(pixel => (uint)pixel).ToDictionary();
        Check.Between(1000, picture.Width, 8000, $"the width of {file}");

        // Frames and text are black, and data are in colour or in one light grey.
        bool coloured = pixels.Keys.Select(pixel => new SKColor(pixel)).Any(colour => colour.Red != colour.Blue);
        Assert.True(
            coloured || pixels.GetValueOrDefault(Colours.Absent.ARGB) > 0.02 * picture.Width * picture.Height,
            $"{job}: {file} shows no data."
        );

        // Its twin in SVG has the words.
        string svg = (await client.Get($"{job}/files/{Path.ChangeExtension(file, ".svg")}")).Expect(200).Text;
        string words = string.Join(
            '\n',
            XDocument.Parse(svg).Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value)
        );
        JsonNode request = answers["request"]!["grid"] ?? answers["request"]!;
        Assert.Contains((string)(request["label"] ?? request["system"]!["name"])!, words);
        Assert.DoesNotContain("NaN", words);
        if (file != "map.png")
        {
            return;
        }

        JsonNode counts = answers["result"]!["counts"]!;
        Assert.Contains($"{100 * (double)answers["result"]!["chaoticFraction"]!:0.0} % chaotic", words);
        foreach (OrbitClass verdict in new[] { OrbitClass.Regular, OrbitClass.Sticky, OrbitClass.Chaotic })
        {
            bool any = (int)counts[verdict.ToString().ToLowerInvariant()]! > 0;
            Assert.Equal(any, pixels.GetValueOrDefault(Colours.Of(verdict).ARGB) > 50);
        }
    }

    private async Task AssertHistogram()
    {
        Dictionary<string, string[]> bins = await Csv("histogram.csv");
        foreach (string verdict in new[] { "regular", "sticky", "chaotic" })
        {
            var deciding = bins[verdict]
                .Where((_, row) => bins["indicator"][row] == (string)answers["result"]!["classifyBy"]!);
            Assert.Equal((int)answers["result"]!["counts"]![verdict]!, deciding.Sum(int.Parse));
        }
    }

    private async Task AssertPreview(byte[] bytes)
    {
        JsonNode preview = JsonNode.Parse(bytes)!;
        Assert.Equal(
            (await Csv("cells.csv"))["class"],
            preview["classes"]!.AsArray().Select(code => (string)preview["classNames"]![(int)code!]!)
        );
    }
}
