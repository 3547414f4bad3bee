using System.Runtime.InteropServices;

namespace Fnvi.Core.Formulas;

/// <summary>Rows of numbers that a kernel reads, with another row in each lane.</summary>
internal sealed class NumberTable
{
    // A whole number plus this has that number in its low bits.
    private const double Two52 = 4503599627370496;

    private readonly double[] memory;
    private readonly int rows;
    private readonly Function[] columns;

    public NumberTable(IReadOnlyList<double[]> rows)
    {
        (this.rows, int width) = (rows.Count, rows[0].Length);
        memory = GC.AllocateArray<double>(rows.Count * width, pinned: true);
        foreach (var (i, row) in rows.Index())
        {
            row.CopyTo(memory, i * width);
        }

        columns = [.. Enumerable.Range(0, width).Select(column => Function.Frozen(row => Read(row, column)))];
    }

    /// <summary>An entry, which derivatives take as a constant.</summary>
    public Expr Entry(Algebra algebra, Expr row, int column) => algebra.Apply(columns[column], row);

    /// <summary>Whatever is not the number of a row, as in an empty lane, reads the last.</summary>
    public Value Read(Value row, int column)
    {
        Block block = row.Block;
        block.Reads(memory);
        Value bytes = Value.Fma(
            columns.Length * sizeof(double),
            row.MinUnsigned(block.Constant(rows - 1)),
            block.Constant(Two52)
        );
        return block.Make(
            Op.Gather,
            Marshal.UnsafeAddrOfPinnedArrayElement(memory, column),
            bytes & block.Bits((1UL << 52) - 1)
        );
    }
}
