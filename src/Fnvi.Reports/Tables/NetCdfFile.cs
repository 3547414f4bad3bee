using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Fnvi.Core.Studies;

namespace Fnvi.Reports.Tables;

/// <summary>
/// A grid in netCDF's 64-bit offset format (Unidata's "File Format Specifications"), with the CF conventions. Every
/// netCDF reader opens that, SciPy's too. It is a header and then each array whole, all big-endian; .NET has no managed
/// library for it.
/// </summary>
internal sealed partial class NetCdfFile
{
    private const int DimensionTag = 10;
    private const int VariableTag = 11;
    private const int AttributeTag = 12;

    // Texts are padded to the longest, as most readers expect. Where one long remark would make that over a megabyte,
    // and so many times what it holds, they go end to end as CF's contiguous ragged array.
    private const long SmallBytes = 1 << 20;
    private const int MostPadding = 8;

    private readonly GridReport report;
    private readonly CellArrays arrays;
    private readonly OrderedDictionary<string, int> dimensions = [];
    private readonly List<Variable> variables = [];
    private readonly Dictionary<string, object> attributes = new() { ["Conventions"] = "CF-1.8" };

    // The texts of the tile that is being written, which are cut apart once for all its variables.
    private (Table? Cells, Dictionary<string, string?[]> Texts) latest = (null, []);

    private NetCdfFile(GridReport report)
    {
        (this.report, arrays) = (report, new(report));
        attributes["title"] = report.Title;
        foreach (var (key, value) in report.Provenance.Entries)
        {
            attributes[key] = value;
        }
        foreach (var (name, centres) in arrays.Axes)
        {
            dimensions[name] = centres.Length;
            variables.Add(new(name, DataType.Double, [name], [], _ => Bytes(centres)) { IsAxis = true });
        }
        if (dimensions.Count == 0)
        {
            dimensions[Columns.Cell] = report.CellCount;
        }
        AddCells([.. dimensions.Keys]);
        foreach (Variable variable in variables.Where(variable => report.Units.Of(variable.Name) is not null))
        {
            variable.Attributes["units"] = report.Units.Of(variable.Name)!;
        }
    }

    private enum DataType
    {
        Char = 2,
        Int = 4,
        Double = 6,
    }

    public static void Write(Stream stream, GridReport report) => new NetCdfFile(report).WriteTo(stream);

    private static byte[] Bytes(double[] values)
    {
        byte[] bytes = new byte[values.Length * sizeof(double)];
        for (int i = 0; i < values.Length; i++)
        {
            BinaryPrimitives.WriteDoubleBigEndian(bytes.AsSpan(i * sizeof(double)), values[i]);
        }
        return bytes;
    }

    private static byte[] Bytes(params int[] values) =>
        [.. MemoryMarshal.AsBytes<int>(Array.ConvertAll(values, System.Net.IPAddress.HostToNetworkOrder))];

    private static byte[] Padded(byte[] bytes, long length) => [.. bytes, .. new byte[length - bytes.Length]];

    private static byte[] Padded(string?[] texts, int length)
    {
        byte[] bytes = new byte[texts.Length * length];
        foreach (var (row, text) in texts.Index())
        {
            Encoding.UTF8.GetBytes(text, bytes.AsSpan(row * length, length));
        }

        return bytes;
    }

    private static long Aligned(long length) => (length + 3) / 4 * 4;

    private static byte[] Counted(string text) =>
        Encoding.UTF8.GetBytes(text) is var bytes
            ? [.. Bytes(bytes.Length), .. Padded(bytes, Aligned(bytes.Length))]
            : [];

    private static byte[] List(int tag, IEnumerable<byte[]> items) =>
        items.ToArray() is [_, ..] all ? [.. Bytes(tag, all.Length), .. all.SelectMany(item => item)] : Bytes(0, 0);

    private static byte[] Attributes(Dictionary<string, object> attributes) =>
        List(
            AttributeTag,
            attributes.Select(attribute =>
                (byte[])
                    [
                        .. Counted(attribute.Key),
                        .. attribute.Value switch
                        {
                            int[] codes => Bytes([(int)DataType.Int, codes.Length, .. codes]),
                            double number => [.. Bytes((int)DataType.Double, 1), .. Bytes(new[] { number })],
                            var text => [.. Bytes((int)DataType.Char), .. Counted((string)text)],
                        },
                    ]
            )
        );

    // CF has a word for each flag.
    private static string Word(string meaning) =>
        NotInWord().Replace(meaning, "_").Trim('_') is { Length: > 0 } word ? word : "none";

    [GeneratedRegex(@"[^\w.+@-]+")]
    private static partial Regex NotInWord();

    private void AddCells(string[] shape)
    {
        string[] coordinates =
            arrays.Axes.Length > 0 ? [] : [.. arrays.Start, .. arrays.Texts.Where(name => name == Columns.Name)];
        foreach (var (name, values) in arrays.Numbers)
        {
            string label = report.Layers.FirstOrDefault(layer => layer.Column == name)?.Label ?? name;
            variables.Add(
                new(name, DataType.Double, shape, new() { ["long_name"] = label, ["_FillValue"] = double.NaN }, cells =>
                    Bytes(values(cells))
                )
            );
        }
        foreach (var (name, meanings, codes) in arrays.Flags)
        {
            Dictionary<string, object> flags = new()
            {
                ["flag_values"] = Enumerable.Range(0, meanings.Length).ToArray(),
                ["flag_meanings"] = string.Join(' ', meanings.Select(Word)),
            };
            variables.Add(new(name, DataType.Int, shape, flags, cells => Bytes(codes(cells))));
        }
        foreach (
            Variable variable in variables.Where(variable =>
                coordinates.Length > 0 && !coordinates.Contains(variable.Name)
            )
        )
        {
            variable.Attributes["coordinates"] = string.Join(' ', coordinates);
        }

        AddTexts(shape);
    }

    private void AddTexts(string[] shape)
    {
        var sizes = report
            .Cells.TakeWhile(_ => arrays.Texts.Length > 0)
            .SelectMany(arrays.TextsOf)
            .AggregateBy(
                column => column.Name,
                (Longest: 1, Total: 0),
                (size, column) =>
                    Lengths(column.Texts!) is var lengths
                        ? (Math.Max(size.Longest, lengths.Max()), size.Total + lengths.Sum())
                        : size
            );
        foreach (var (name, (longest, total)) in sizes)
        {
            long padded = (long)longest * report.CellCount;
            if (
                name == Columns.Name
                || padded <= Math.Max(SmallBytes, MostPadding * ((long)total + (sizeof(int) * (long)report.CellCount)))
            )
            {
                dimensions[$"text.{longest}"] = longest;
                variables.Add(
                    new(name, DataType.Char, [.. shape, $"text.{longest}"], new() { ["_Encoding"] = "utf-8" }, cells =>
                        Padded(Texts(cells, name), longest)
                    )
                );
                continue;
            }

            dimensions[$"{name}.bytes"] = total;
            variables.Add(
                new($"{name}.length", DataType.Int, shape, new() { ["sample_dimension"] = $"{name}.bytes" }, cells =>
                    Bytes(Lengths(Texts(cells, name)))
                )
            );
            variables.Add(
                new(name, DataType.Char, [$"{name}.bytes"], [], cells =>
                    Encoding.UTF8.GetBytes(string.Concat(Texts(cells, name)))
                )
            );
        }

        static int[] Lengths(string?[] texts) => [.. texts.Select(text => Encoding.UTF8.GetByteCount(text!))];
    }

    private string?[] Texts(Table cells, string name)
    {
        if (latest.Cells != cells)
        {
            latest = (cells, arrays.TextsOf(cells).ToDictionary(column => column.Name, column => column.Texts!));
        }

        return latest.Texts[name];
    }

    private long Size(Variable variable) =>
        Aligned(
            variable.Shape.Aggregate(
                variable.Type switch
                {
                    DataType.Char => 1L,
                    DataType.Int => 4,
                    _ => 8,
                },
                (size, dimension) => size * dimensions[dimension]
            )
        );

    private byte[] Header(long[] starts) =>
        [
            .. "CDF\x02"u8,
            .. Bytes(0),
            .. List(
                DimensionTag,
                dimensions.Select(dimension => (byte[])[.. Counted(dimension.Key), .. Bytes(dimension.Value)])
            ),
            .. Attributes(attributes),
            .. List(
                VariableTag,
                variables.Zip(starts, (variable, start) =>
                    (byte[])
                        [
                            .. Counted(variable.Name),
                            .. Bytes([variable.Shape.Length, .. variable.Shape.Select(dimensions.IndexOf)]),
                            .. Attributes(variable.Attributes),
                            .. Bytes((int)variable.Type, (int)Size(variable), (int)(start >> 32), (int)start),
                        ]
                )
            ),
        ];

    private void WriteTo(Stream file)
    {
        long[] places = new long[variables.Count];
        long end = Header(places).Length;
        foreach (var (i, variable) in variables.Index())
        {
            (places[i], end) = (end, end + Size(variable));
        }
        file.SetLength(end);
        file.Write(Header(places));
        foreach (var (tile, cells) in report.Cells.Index())
        {
            foreach (var (i, variable) in variables.Index().Where(each => tile == 0 || !each.Item.IsAxis))
            {
                file.Position = places[i];
                file.Write(variable.Data(cells));
                places[i] = file.Position;
            }
        }
    }

    private sealed record Variable(
        string Name,
        DataType Type,
        string[] Shape,
        Dictionary<string, object> Attributes,
        Func<Table, byte[]> Data
    )
    {
        /// <summary>Whether it is whole at once, and does not come a tile at a time.</summary>
        public bool IsAxis { get; init; }
    }
}
