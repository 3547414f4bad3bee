using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>
/// Writes <see cref="PiecewisePolynomial.Sum"/> as IL, with another piece in each lane. A method's lookups all share
/// these few locals; an inlined helper would bring forty each, and the JIT would keep them on the stack.
/// </summary>
internal sealed unsafe class PieceLookup(ILGenerator il, Type vector)
{
    private const int CacheLine = 64;

    // Quarters 0 and 2, or 1 and 3, of one vector and then of another.
    private const int EvenQuarters = 0b10_00_10_00;
    private const int OddQuarters = 0b11_01_11_01;

    // The lanes' offsets are read back one by one. That is slow after a store across two cache lines, and the stack is
    // not aligned to those, so they go to an aligned place within twice the room.
    private readonly LocalBuilder room = il.DeclareLocal(typeof(InlineArray2<Vector512<double>>));
    private readonly LocalBuilder place = il.DeclareLocal(typeof(byte*));
    private readonly LocalBuilder offsets = il.DeclareLocal(vector);
    private readonly LocalBuilder t = il.DeclareLocal(vector);
    private readonly LocalBuilder square = il.DeclareLocal(vector);

    // The two halves of the lanes in each round.
    private readonly LocalBuilder[] halves = [.. Enumerable.Range(0, 6).Select(_ => il.DeclareLocal(vector))];

    /// <summary>Leaves the sums on the stack, in place of the lanes' offsets in bytes and their variables.</summary>
    public void Emit(long pieces)
    {
        if (vector != typeof(Vector512<double>) || !Avx512F.IsSupported)
        {
            il.Emit(OpCodes.Ldc_I8, pieces);
            il.Emit(OpCodes.Call, typeof(PieceLookup).GetMethod(nameof(ByPairs), [vector, vector, typeof(long)])!);
            return;
        }

        il.Emit(OpCodes.Stloc, t);
        il.Emit(OpCodes.Stloc, offsets);
        il.Emit(OpCodes.Ldloca, room);
        il.Emit(OpCodes.Conv_U);
        il.Emit(OpCodes.Ldc_I4, CacheLine - 1);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldc_I4, -CacheLine);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.And);
        il.Emit(OpCodes.Stloc, place);
        il.Emit(OpCodes.Ldloc, place);
        il.Emit(OpCodes.Ldloc, offsets);
        il.Emit(OpCodes.Stobj, vector);
        Call(nameof(Avx512F.Multiply), t, t);
        il.Emit(OpCodes.Stloc, square);
        Round(pieces, round: 2, firstLane: 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> ByPairs(Vector128<double> offsets, Vector128<double> t, long pieces)
    {
        double* a = (double*)(pieces + offsets.AsInt64()[0]);
        double* b = (double*)(pieces + offsets.AsInt64()[1]);
        Vector128<double> square = t * t;
        Vector128<double> low = Vector128.FusedMultiplyAdd(Pair(a + 2, b + 2, t), square, Pair(a, b, t));
        Vector128<double> high = Vector128.FusedMultiplyAdd(Pair(a + 6, b + 6, t), square, Pair(a + 4, b + 4, t));
        return Vector128.FusedMultiplyAdd(high, square * square, low);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> ByPairs(Vector256<double> offsets, Vector256<double> t, long pieces) =>
        Vector256.Create(
            ByPairs(offsets.GetLower(), t.GetLower(), pieces),
            ByPairs(offsets.GetUpper(), t.GetUpper(), pieces)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> ByPairs(Vector512<double> offsets, Vector512<double> t, long pieces) =>
        Vector512.Create(
            ByPairs(offsets.GetLower(), t.GetLower(), pieces),
            ByPairs(offsets.GetUpper(), t.GetUpper(), pieces)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Pair(double* a, double* b, Vector128<double> t) =>
        Vector128.FusedMultiplyAdd(Vector128.Create(a[1], b[1]), t, Vector128.Create(a[0], b[0]));

    // Each piece is loaded whole. Three rounds then each halve its terms and double the lanes in a vector, which takes
    // fewer shuffles than turning eight rows into columns.
    private void Round(long pieces, int round, int firstLane)
    {
        var (a, b) = (halves[2 * round], halves[(2 * round) + 1]);
        foreach (var (half, lane) in new[] { (a, firstLane), (b, firstLane + (1 << round)) })
        {
            if (round == 0)
            {
                LoadPiece(pieces, lane);
            }
            else
            {
                Round(pieces, round - 1, lane);
            }

            il.Emit(OpCodes.Stloc, half);
        }

        // The terms of the higher powers, those powers' ratio to the others in the same lanes, and the others.
        int quarter = firstLane / 2;
        if (round == 0)
        {
            Call(nameof(Avx512F.UnpackHigh), a, b);
            Shuffle(t, t, 0b01_01_01_01 * quarter);
            Call(nameof(Avx512F.UnpackLow), a, b);
        }
        else
        {
            Shuffle(a, b, OddQuarters);
            if (round == 1)
            {
                Shuffle(square, square, (0b01_01_01_01 * quarter) + 0b01_01_00_00);
            }
            else
            {
                Call(nameof(Avx512F.Multiply), square, square);
            }

            Shuffle(a, b, EvenQuarters);
        }

        il.Emit(OpCodes.Call, Instruction(nameof(Avx512F.FusedMultiplyAdd), vector, vector, vector));
    }

    private void LoadPiece(long pieces, int lane)
    {
        il.Emit(OpCodes.Ldloc, place);
        il.Emit(OpCodes.Ldc_I4, lane * sizeof(long));
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldind_I8);
        il.Emit(OpCodes.Ldc_I8, pieces);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Conv_U);
        il.Emit(OpCodes.Ldobj, vector);
    }

    private void Call(string name, LocalBuilder a, LocalBuilder b)
    {
        il.Emit(OpCodes.Ldloc, a);
        il.Emit(OpCodes.Ldloc, b);
        il.Emit(OpCodes.Call, Instruction(name, vector, vector));
    }

    private void Shuffle(LocalBuilder a, LocalBuilder b, int quarters)
    {
        il.Emit(OpCodes.Ldloc, a);
        il.Emit(OpCodes.Ldloc, b);
        il.Emit(OpCodes.Ldc_I4, quarters);
        il.Emit(OpCodes.Call, Instruction(nameof(Avx512F.Shuffle4x128), vector, vector, typeof(byte)));
    }

    private static MethodInfo Instruction(string name, params Type[] operands) =>
        typeof(Avx512F).GetMethod(name, operands)!;
}
