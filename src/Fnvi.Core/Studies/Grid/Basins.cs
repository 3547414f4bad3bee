using Fnvi.Core.Formulas;
using MathNet.Numerics;

namespace Fnvi.Core.Studies.Grid;

/// <summary>
/// How finely the outcomes of a map's cells are intermingled (A. Daza and others 2016, Sci. Rep. 6, 31416). A cell's
/// outcome is its event, or that it escaped, or that it stayed. Boxes with a forbidden or failed cell are left out.
/// </summary>
/// <param name="BoxSize">The cells along a side of the boxes that the entropies are taken in.</param>
/// <param name="Entropy">The mean of −Σ p ln p over the boxes; null if there is none.</param>
/// <param name="BoundaryEntropy">
/// The same over those with several outcomes. Above ln 2, the boundary is fractal.
/// </param>
/// <param name="UncertaintyExponent">
/// The power of their size that the share of mixed boxes goes as: 1 for a smooth boundary, and 0 for noise. It needs
/// 100 cells a side.
/// </param>
internal sealed record Basins(int BoxSize, double? Entropy, double? BoundaryEntropy, double? UncertaintyExponent)
{
    /// <summary>The outcome of a cell that has none.</summary>
    public const byte Excluded = byte.MaxValue;

    private const int SmallestBox = 5;
    private const int FewestBoxesPerSide = 10;

    // Sizes are spread evenly in their logarithm, at least one cell apart.
    private const double SizeGrowth = 1.1;

    /// <param name="outcomes">A code for each cell, row by row.</param>
    /// <param name="width">The length of a row.</param>
    public static Basins Of(byte[] outcomes, int width)
    {
        int side = Math.Min(width, outcomes.Length / width);
        Boxes smallest = Count(outcomes, width);
        double? slope =
            side >= 2 * SmallestBox * FewestBoxesPerSide ? Exponent(outcomes, width, side / FewestBoxesPerSide) : null;
        return new(
            SmallestBox,
            (smallest.Entropy / smallest.All).OrNull(),
            (smallest.Entropy / smallest.Mixed).OrNull(),
            slope
        );
    }

    // Boxes of every size lie about the same centres, which are all the cells that the largest has room at. A tiling
    // would cover another part of the map for each size, and its few boxes would make the share jump.
    private static double? Exponent(byte[] outcomes, int width, int largest)
    {
        ushort[] uniform = LargestBoxes(outcomes, width, (a, b) => a == b);
        ushort[] whole = LargestBoxes(outcomes, width, (a, b) => a != Excluded && b != Excluded);
        List<(double LogSize, double LogShare)> points = [];
        for (int size = SmallestBox; size <= largest; size = Math.Max(size + 1, (int)(size * SizeGrowth)))
        {
            int inset = (largest - size) / 2 * (width + 1);
            int mixed = 0;
            for (int corner = 0; corner < whole.Length; corner++)
            {
                mixed += whole[corner] >= largest && uniform[corner + inset] < size ? 1 : 0;
            }

            // A box is probed only from the centre of its first cell to that of its last.
            points.AddRange(mixed > 0 ? [(Elementary.Log(size - 1), Elementary.Log(mixed))] : []);
        }
        return points.Count > 2
            ? Fit.Line([.. points.Select(point => point.LogSize)], [.. points.Select(point => point.LogShare)]).B
            : null;
    }

    // For each cell, the side of the largest box that begins there, and in which all neighbours agree.
    private static ushort[] LargestBoxes(byte[] outcomes, int width, Func<byte, byte, bool> agree)
    {
        ushort[] sides = new ushort[outcomes.Length];
        for (int cell = sides.Length - 1; cell >= 0; cell--)
        {
            int Beyond(int other) => agree(outcomes[cell], outcomes[other]) ? sides[other] : 0;
            bool atAnEdge = cell % width == width - 1 || cell + width >= sides.Length;
            sides[cell] = (ushort)(
                1
                + (atAnEdge ? 0 : Math.Min(Math.Min(Beyond(cell + 1), Beyond(cell + width)), Beyond(cell + width + 1)))
            );
        }
        return sides;
    }

    private static Boxes Count(byte[] outcomes, int width)
    {
        const int Size = SmallestBox;

        // −p ln p for each number of cells.
        double[] terms =
        [
            0,
            .. Enumerable
                .Range(1, Size * Size)
                .Select(count => (double)count / (Size * Size))
                .Select(p => -p * Elementary.Log(p)),
        ];
        var boxes = new Boxes(0, 0, 0);
        byte[] box = new byte[Size * Size];
        for (int top = 0; (top + Size) * (long)width <= outcomes.Length; top += Size)
        {
            for (int left = 0; left + Size <= width; left += Size)
            {
                for (int row = 0; row < Size; row++)
                {
                    outcomes.AsSpan(((top + row) * width) + left, Size).CopyTo(box.AsSpan(row * Size));
                }
                if (!box.AsSpan().Contains(Excluded))
                {
                    bool mixed = box.AsSpan().ContainsAnyExcept(box[0]);
                    double entropy = mixed ? box.CountBy(outcome => outcome).Sum(share => terms[share.Value]) : 0;
                    boxes = new(boxes.All + 1, boxes.Mixed + (mixed ? 1 : 0), boxes.Entropy + entropy);
                }
            }
        }
        return boxes;
    }

    private readonly record struct Boxes(int All, int Mixed, double Entropy);
}
