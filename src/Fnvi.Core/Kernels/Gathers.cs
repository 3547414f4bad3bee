using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fnvi.Core.Kernels;

/// <summary>Reads a number for each lane, at that lane's offset in bytes from an address.</summary>
internal static unsafe class Gathers
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Read(Vector128<double> offsets, long address) =>
        Vector128.Create(*(double*)(address + offsets.AsInt64()[0]), *(double*)(address + offsets.AsInt64()[1]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Read(Vector256<double> offsets, long address) =>
        Avx2.IsSupported
            ? Avx2.GatherVector256((double*)address, offsets.AsInt64(), 1)
            : Vector256.Create(Read(offsets.GetLower(), address), Read(offsets.GetUpper(), address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Read(Vector512<double> offsets, long address) =>
        Vector512.Create(Read(offsets.GetLower(), address), Read(offsets.GetUpper(), address));
}
