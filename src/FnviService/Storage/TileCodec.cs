using System.Runtime.InteropServices;
using Fnvi.Core.Studies;

namespace FnviService.Storage;

/// <summary>
/// Tiles as bytes; docs/storage.md gives the layout. A column is stored for one period and run-length coded, which
/// removes axes, constants and forbidden cells at no cost in time. The digits of the rest are noise to any compressor.
/// </summary>
internal static class TileCodec
{
    // The second is the first with more pieces to follow. Earlier releases refuse it, and so show no section cut short.
    private const byte Version = 1,
        Continued = 2;

    // The numbers in a piece of a section, 2 MB.
    private const int PieceSize = 1 << 18;
    private const int ShortestRun = 3;
    private const string TypedName = ".typed";

    private static ReadOnlySpan<byte> Magic => "FNVI"u8;

    /// <summary>
    /// The tile with the first rows of its section, and then the rest of those as tiles of their own.
    /// </summary>
    public static byte[][] EncodeInPieces(Tile tile)
    {
        if (
            !tile.TryGetValue(Tile.Section, out Table? section)
            || (long)section.Rows * section.Columns.Count <= PieceSize
        )
        {
            return [Encode(tile)];
        }

        int rows = PieceSize / section.Columns.Count;
        return
        [
            Encode(tile, Continued, ..rows),
            .. Enumerable
                .Range(1, (section.Rows - 1) / rows)
                .Select(piece =>
                    Encode(
                        new() { [Tile.Section] = section },
                        Version,
                        (piece * rows)..Math.Min((piece + 1) * rows, section.Rows)
                    )
                ),
        ];
    }

    public static bool IsContinued(byte[] data) => data[Magic.Length] == Continued;

    public static byte[] Encode(Tile tile) => Encode(tile, Version, ..);

    // Once to count the bytes and once to write them. Each large array thrown away hastens a full collection.
    private static byte[] Encode(Tile tile, byte version, Range sectionRows)
    {
        using var counter = new ByteCounter();
        Write(counter, tile, version, sectionRows);
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)counter.Length);
        Write(new MemoryStream(bytes), tile, version, sectionRows);
        return bytes;
    }

    private static void Write(Stream bytes, Tile tile, byte version, Range sectionRows)
    {
        using var writer = new BinaryWriter(bytes);
        writer.Write(Magic);
        writer.Write(version);
        (string Name, Table Table)[] tables = [.. tile.SelectMany(each => WithTyped(each.Key, each.Value))];
        writer.Write(tables.Length);
        foreach (var (name, table) in tables)
        {
            var (first, rows) = (name == Tile.Section ? sectionRows : ..).GetOffsetAndLength(table.Rows);
            writer.Write(name);
            writer.Write(rows);
            writer.Write(table.Columns.Count);
            foreach (var (column, values) in table.Columns)
            {
                writer.Write(column);
                ReadOnlySpan<long> period = Period(MemoryMarshal.Cast<double, long>(values.AsSpan(first, rows)));
                writer.Write(period.Length);
                WriteRuns(writer, period);
            }

            writer.Write(table.Names is not null);
            Array.ForEach(table.Names ?? [], writer.Write);
        }
    }

    public static Tile Decode(byte[] data)
    {
        using var reader = new BinaryReader(new MemoryStream(data));
        if (!Magic.SequenceEqual(reader.ReadBytes(Magic.Length)) || reader.ReadByte() is not (Version or Continued))
        {
            throw new InvalidDataException("A stored tile is damaged, or was written by a newer release.");
        }

        var tile = new Tile();
        for (int tables = reader.ReadInt32(); tables > 0; tables--)
        {
            string name = reader.ReadString();
            var table = new Table(reader.ReadInt32());
            for (int columns = reader.ReadInt32(); columns > 0; columns--)
            {
                table.Columns[reader.ReadString()] = ReadColumn(reader, table.Rows);
            }

            table.Names = reader.ReadBoolean()
                ? [.. Enumerable.Range(0, table.Rows).Select(_ => reader.ReadString())]
                : null;
            if (name == TypedName)
            {
                tile.GetAt(tile.Count - 1)
                    .Value.Typed.Add(
                        new(table.Names![0], table.Names[1], table.Names[2])
                        {
                            Unit = table.Names.ElementAtOrDefault(3),
                        }
                    );
            }
            else
            {
                tile[name] = table;
            }
        }

        return tile;
    }

    // Each typed column follows its table as a small table of its own, which the first release passes over.
    private static IEnumerable<(string, Table)> WithTyped(string name, Table table) =>
        table
            .Typed.Select(column =>
                (
                    TypedName,
                    column.Unit is null
                        ? new Table(3) { Names = [column.Name, column.Heading, column.Lines] }
                        : new Table(4) { Names = [column.Name, column.Heading, column.Lines, column.Unit] }
                )
            )
            .Prepend((name, table));

    private static ReadOnlySpan<long> Period(ReadOnlySpan<long> bits) =>
        bits.Length > 1
        && bits[1..].IndexOf(bits[0]) + 1 is > 0 and var length
        && bits[length..].SequenceEqual(bits[..^length])
            ? bits[..length]
            : bits;

    // A positive count repeats the one value after it; a negative one is followed by that many values.
    private static void WriteRuns(BinaryWriter writer, ReadOnlySpan<long> bits)
    {
        while (!bits.IsEmpty)
        {
            int length = bits.IndexOfAnyExcept(bits[0]) is >= 0 and var change ? change : bits.Length;
            bool repeats = length >= ShortestRun;
            while (
                !repeats
                && length < bits.Length
                && !(length + 2 < bits.Length && bits[length] == bits[length + 1] && bits[length] == bits[length + 2])
            )
            {
                length++;
            }

            writer.Write(repeats ? length : -length);
            writer.BaseStream.Write(MemoryMarshal.AsBytes(bits[..(repeats ? 1 : length)]));
            bits = bits[length..];
        }
    }

    private static double[] ReadColumn(BinaryReader reader, int rows)
    {
        double[] values = GC.AllocateUninitializedArray<double>(rows);
        int period = reader.ReadInt32();
        Span<double> rest = values.AsSpan(0, period);
        while (!rest.IsEmpty)
        {
            int count = reader.ReadInt32();
            if (count > 0)
            {
                rest[..count].Fill(reader.ReadDouble());
            }
            else
            {
                reader.ReadExactly(MemoryMarshal.AsBytes(rest[..-count]));
            }

            rest = rest[Math.Abs(count)..];
        }

        for (int filled = period; filled < rows; filled *= 2)
        {
            Array.Copy(
                values,
                0,
                values,
                filled,
                filled > 0
                    ? Math.Min(filled, rows - filled)
                    : throw new InvalidDataException("A stored tile is damaged.")
            );
        }

        return values;
    }

    private sealed class ByteCounter : MemoryStream
    {
        private long length;

        public override long Length => length;

        public override void Write(byte[] buffer, int offset, int count) => length += count;

        public override void Write(ReadOnlySpan<byte> buffer) => length += buffer.Length;

        public override void WriteByte(byte value) => length++;
    }
}
