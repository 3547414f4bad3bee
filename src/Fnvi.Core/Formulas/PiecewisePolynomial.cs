using System.Runtime.InteropServices;

namespace Fnvi.Core.Formulas;

/// <summary>
/// A function of one variable u as polynomials of degree 7, at one cost however dear the function is. The pieces are
/// spaced as doubles are, 32 to each octave of |u| + c. So they are fine enough near a pole at 0, they span 19 decades,
/// and the bits of |u| + c say which one holds.
/// <para>
/// Each piece is compared with the function between its nodes. One that differs, as at a kink or where the function
/// turns too fast, gives NaN, as does all beyond the last.
/// </para>
/// </summary>
internal sealed class PiecewisePolynomial
{
    /// <summary>The coefficients of a piece, which fill one cache line.</summary>
    public const int Terms = 8;

    // A piece is then 1/64 of its distance from 0 to either side, and the first term left out is (1/128)⁸ of the rest.
    private const int PieceBits = 5;
    private const int OctaveBits = 6;
    private const int Pieces = 1 << (PieceBits + OctaveBits);
    private const int BytesPerPiece = Terms * sizeof(double);

    // Most of the 64 octaves lie below the typical |u|, since an orbit comes near 0 more often than it goes far out.
    private const int OctavesBelow = 40;
    private const int OctavesAbove = (1 << OctaveBits) - 1 - OctavesBelow;

    // Of a piece's largest value. It is a hundredth of the default energy tolerance, and above the rounding of a
    // formula that loses three digits.
    private const double Tolerance = 1e-12;

    // A piece's own variable runs from 0 to this.
    private const double Width = 2.0 / (1 << PieceBits);

    // Chebyshev's extrema as shares of a piece. They include its ends, so that the pieces meet, and f(0) is exact.
    private static readonly double[] Nodes =
    [
        .. Enumerable.Range(0, Terms).Select(i => Elementary.Sin(Math.PI / 2 * i / (Terms - 1))).Select(s => s * s),
    ];

    // Where the error of a smooth function is largest, and two places toward the ends.
    private static readonly double[] Checks = [0.1, 0.5, 0.9];

    private readonly double[] memory;
    private readonly nint address;
    private readonly double least;
    private readonly bool signed;

    /// <param name="function">The function.</param>
    /// <param name="isSmooth">Whether it is known to hide nothing between the nodes of a piece with this range.</param>
    /// <param name="scale">The exponent of a typical |u|.</param>
    /// <param name="signed">Whether u can be negative.</param>
    public PiecewisePolynomial(Func<double, double> function, Func<Interval, bool> isSmooth, int scale, bool signed)
    {
        (least, this.signed) = (Math.ScaleB(1, scale - OctavesBelow), signed);
        memory = GC.AllocateUninitializedArray<double>((((signed ? 2 : 1) * Pieces) + 1) * Terms, pinned: true);
        Array.Fill(memory, double.NaN);
        int first = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0) & (BytesPerPiece - 1)) / sizeof(double);
        address = Marshal.UnsafeAddrOfPinnedArrayElement(memory, first);
        for (double from = least, width; from < Beyond; from += width)
        {
            width = Math.ScaleB(1, Math.ILogB(from) - PieceBits);
            int piece = (int)(BitConverter.DoubleToInt64Bits(from) >> (52 - PieceBits)) % Pieces;
            for (int side = 0; side < (signed ? 2 : 1); side++)
            {
                double At(double share) => (1 - (2 * side)) * (from - least + (share * width));
                if (isSmooth(Interval.Empty.Including(At(0)).Including(At(1))))
                {
                    Fit(share => function(At(share)))?.CopyTo(memory, first + (((side * Pieces) + piece) * Terms));
                }
            }
        }
    }

    private double Beyond => Math.ScaleB(least, OctavesBelow + OctavesAbove);

    /// <summary>One piece at its own variable, in the order of operations that every vector width follows.</summary>
    public static double Sum(ReadOnlySpan<double> c, double t)
    {
        double square = t * t;
        double low = Math.FusedMultiplyAdd(
            Math.FusedMultiplyAdd(c[3], t, c[2]),
            square,
            Math.FusedMultiplyAdd(c[1], t, c[0])
        );
        double high = Math.FusedMultiplyAdd(
            Math.FusedMultiplyAdd(c[7], t, c[6]),
            square,
            Math.FusedMultiplyAdd(c[5], t, c[4])
        );
        return Math.FusedMultiplyAdd(high, square * square, low);
    }

    /// <summary>
    /// Turns the values at some nodes into coefficients: Newton's divided differences, multiplied out.
    /// </summary>
    public static void Interpolate(double[] nodes, double[] c)
    {
        for (int order = 1; order < c.Length; order++)
        {
            for (int i = c.Length - 1; i >= order; i--)
            {
                c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
            }
        }

        for (int node = c.Length - 2; node >= 0; node--)
        {
            for (int i = node; i < c.Length - 1; i++)
            {
                c[i] -= nodes[node] * c[i + 1];
            }
        }
    }

    public Value Code(Value u)
    {
        const ulong Exponent = 0x7FFUL << 52;
        const int ToBytes = 52 - PieceBits - 6;
        Block block = u.Block;
        block.Reads(memory);
        Value size = signed ? u.Abs() : u;
        Value shifted = (size + least).MinUnsigned(block.Constant(Beyond));
        Value from = shifted & block.Bits(ulong.MaxValue << (52 - PieceBits));

        // The mask keeps any bits within the memory. The octaves lie there in a ring.
        Value offset = (shifted >>> ToBytes) & block.Bits((Pieces - 1) * BytesPerPiece);
        offset = signed ? offset | ((u >>> 63) << (PieceBits + OctaveBits + 6)) : offset;

        // With its exponent's bits reversed, 2ᵉ is 2¹⁻ᵉ.
        Value perOctave = (shifted & block.Bits(Exponent)) ^ block.Bits(Exponent);
        return block.Make(Op.Lookup, address, offset, (size - (from - least)) * perOctave);
    }

    // Null if the polynomial does not follow the function.
    private static double[]? Fit(Func<double, double> function)
    {
        double[] c = Array.ConvertAll(Nodes, share => function(share));
        double bearable = (Tolerance * c.Max(Math.Abs)) + Math.ScaleB(1, -1022);
        Interpolate(Array.ConvertAll(Nodes, share => Width * share), c);

        return Checks.All(share => Math.Abs(Sum(c, Width * share) - function(share)) <= bearable) ? c : null;
    }
}
