using System.Runtime.InteropServices;

namespace Fnvi.Core.Events;

/// <summary>
/// What was recorded of one orbit: rows that each begin with the elapsed time. They lie in one array, since a portrait
/// has too many for an object each.
/// </summary>
internal sealed class Rows
{
    private double[] numbers = [];

    public required int Width { get; init; }

    public int Count { get; private set; }

    /// <summary>All of them, as a checkpoint stores them. It is set after the width.</summary>
    public byte[] Bytes
    {
        get => MemoryMarshal.AsBytes(numbers.AsSpan(0, Count * Width)).ToArray();
        init
        {
            numbers = MemoryMarshal.Cast<byte, double>(value).ToArray();
            Count = numbers.Length / Width;
        }
    }

    public ReadOnlySpan<double> this[int row] => numbers.AsSpan(row * Width, Width);

    /// <summary>A new row, to be filled in.</summary>
    public Span<double> Append()
    {
        if (Count * Width == numbers.Length)
        {
            Reserve((2 * Count) + 4);
        }

        return numbers.AsSpan(Count++ * Width, Width);
    }

    public void Reserve(int rows)
    {
        double[] larger = GC.AllocateUninitializedArray<double>(rows * Width);
        Array.Copy(numbers, larger, Count * Width);
        numbers = larger;
    }

    public IEnumerable<double[]> ToArrays() => Enumerable.Range(0, Count).Select(row => this[row].ToArray());

    public void CopyColumn(int column, Span<double> to)
    {
        to = to[..Count];
        for (int row = 0, at = column; row < to.Length; row++, at += Width)
        {
            to[row] = numbers[at];
        }
    }

    public void Keep(int rows) => Count = Math.Min(rows, Count);

    public void KeepUntil(double elapsed)
    {
        while (Count > 0 && this[Count - 1][0] > elapsed)
        {
            Count--;
        }
    }
}
