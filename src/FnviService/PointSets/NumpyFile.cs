using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace FnviService.PointSets;

/// <summary>
/// What numpy.save writes (NumPy's format document, NEP 1): an array of numbers with one or two axes, or of records.
/// </summary>
internal static partial class NumpyFile
{
    private const string Unreadable =
        "This .npy file is cut short, or is not an array of real numbers or text with one or two axes. Save it with "
        + "numpy.savetxt.";

    public static bool Is(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith<byte>([0x93, .. "NUMPY"u8]) && bytes.Length > 12;

    /// <summary>Its rows, below a header if it has records.</summary>
    public static string[] Lines(byte[] bytes)
    {
        long start =
            bytes[6] == 1
                ? 10 + BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(8))
                : 12L + BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(8));
        Encoding encoding = bytes[6] < 3 ? Encoding.Latin1 : Encoding.UTF8;
        Match header = Description()
            .Match(encoding.GetString(bytes, 0, (int)Math.Min(start, Math.Min(bytes.Length, ushort.MaxValue))));
        if (!header.Success)
        {
            throw new TableException(null, Unreadable);
        }
        int rows = int.Parse(header.Groups["rows"].Value);
        int across = header.Groups["columns"].Success ? int.Parse(header.Groups["columns"].Value) : 1;
        string[] names = [.. header.Groups["name"].Captures.Select(name => name.Value)];
        string[] types =
        [
            .. Enumerable
                .Repeat(header.Groups["type"].Captures, across)
                .SelectMany(each => each)
                .Select(type => type.Value),
        ];
        int[] offsets = [.. types.Select((_, column) => types.Take(column).Sum(Size))];
        int width = types.Sum(Size);
        if (start + ((long)rows * width) != bytes.Length || width == 0 || (names.Length > 0 && across > 1))
        {
            throw new TableException(null, Unreadable);
        }
        bool byColumn = header.Groups["fortran"].Value == "True" && names.Length == 0;
        string Field(string type, int row, int column) =>
            Text(
                bytes.AsSpan(
                    (int)start
                        + (byColumn ? (offsets[column] * rows) + (row * Size(type)) : (row * width) + offsets[column]),
                    Size(type)
                ),
                type
            );
        return
        [
            .. names.Length > 0 ? new[] { Fields.Join(names) } : [],
            .. Enumerable
                .Range(0, rows)
                .Select(row => Fields.Join(types.Select((type, column) => Field(type, row, column)))),
        ];
    }

    // A character of Unicode has four bytes.
    private static int Size(string type) => int.Parse(type[2..]) * (type[1] == 'U' ? 4 : 1);

    private static string Text(ReadOnlySpan<byte> stored, string type)
    {
        bool bigEndian = type[0] == '>';
        var whole = new BigInteger(stored, isUnsigned: type[1] != 'i', bigEndian);
        return type[1..] switch
        {
            "f8" => $"{BitConverter.UInt64BitsToDouble((ulong)whole):G17}",
            "f4" => $"{(double)BitConverter.UInt32BitsToSingle((uint)whole):G17}",
            "b1" => $"{!whole.IsZero}",
            ['U', ..] => new UTF32Encoding(bigEndian, byteOrderMark: false).GetString(stored).TrimEnd('\0'),
            ['S', ..] => Encoding.UTF8.GetString(stored).TrimEnd('\0'),
            _ => $"{whole}",
        };
    }

    private const string Type = "'(?<type>[<>|](f[48]|[iu][1248]|b1|[US][1-9][0-9]{0,2}))'";

    [GeneratedRegex(
        @"\{'descr': ("
            + Type
            + @"|\[(\('(?<name>[^']*)', "
            + Type
            + @"\)(, )?)+\]), "
            + @"'fortran_order': (?<fortran>True|False), 'shape': \((?<rows>[0-9]{1,9}),( (?<columns>[0-9]{1,3}))?\)"
    )]
    private static partial Regex Description();
}
