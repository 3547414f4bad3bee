using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fnvi.Core.Kernels;

/// <summary>Some of a batch's lanes, of which there are at most 64, to go through with <c>foreach</c>.</summary>
internal struct LaneBits(ulong bits)
{
    public int Current { get; private set; }

    /// <summary>The bits of the lanes in which a comparison holds, for vector v of a batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(Vector<long> mask, int v) =>
        (
            Vector<long>.Count switch
            {
                2 => mask.AsVector128().ExtractMostSignificantBits(),
                4 => mask.AsVector256().ExtractMostSignificantBits(),
                _ => mask.AsVector512().ExtractMostSignificantBits(),
            }
        ) << (v * Vector<long>.Count);

    public readonly LaneBits GetEnumerator() => this;

    public bool MoveNext()
    {
        Current = BitOperations.TrailingZeroCount(bits);
        bits &= bits - 1;
        return Current < 64;
    }
}
