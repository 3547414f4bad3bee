using System.Numerics;
using System.Runtime.InteropServices;

namespace Fnvi.Core.Kernels;

/// <summary>The memory that a kernel works on: for each slot, a row with one number per lane.</summary>
internal sealed unsafe class Batch : IDisposable
{
    private readonly int slots;

    public Batch(VectorShape shape, int slots)
    {
        (Lanes, Stride, this.slots) = (shape.Lanes, shape.Stride, slots);
        Vectors = (Lanes + Vector<double>.Count - 1) / Vector<double>.Count;
        Memory = (double*)NativeMemory.AlignedAlloc((nuint)(slots * Stride * sizeof(double)), 64);
        Rows(0, slots).Clear();
    }

    public int Lanes { get; }

    public int Stride { get; }

    /// <summary>How many <see cref="Vector{T}"/> cover a row.</summary>
    public int Vectors { get; }

    public double* Memory { get; private set; }

    public ref double this[int slot, int lane] => ref Memory[(slot * Stride) + lane];

    public ref Vector<double> Vector(int slot, int index) => ref ((Vector<double>*)(Memory + (slot * Stride)))[index];

    /// <summary>The vectors of a slot.</summary>
    public Span<Vector<double>> Row(int slot) => new(Memory + (slot * Stride), Vectors);

    public Span<double> Rows(int first, int count = 1) => new(Memory + (first * Stride), count * Stride);

    public double[] Read(int first, int count, int lane)
    {
        double[] values = new double[count];
        Read(first, lane, values);
        return values;
    }

    public void Read(int first, int lane, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = this[first + i, lane];
        }
    }

    /// <summary>Whether a slot is other than 0 in any lane.</summary>
    public bool Any(int slot) => new ReadOnlySpan<long>(Memory + (slot * Stride), Lanes).ContainsAnyExcept(0);

    public void ClearLane(int lane, int count)
    {
        for (int slot = 0; slot < count; slot++)
        {
            this[slot, lane] = 0;
        }
    }

    public void Write(int first, ReadOnlySpan<double> values, int lane)
    {
        for (int i = 0; i < values.Length; i++)
        {
            this[first + i, lane] = values[i];
        }
    }

    public void Run(CompiledRoutine routine, ReadOnlySpan<double> arguments, long firstStep = 0, int steps = 1)
    {
        fixed (double* first = arguments)
        {
            routine(Memory, first, firstStep, steps);
        }
    }

    public void CopyTo(Batch other) => Rows(0, slots).CopyTo(other.Rows(0, slots));

    public void CopyLane(int lane, Batch other, int otherLane)
    {
        for (int slot = 0; slot < slots; slot++)
        {
            other[slot, otherLane] = this[slot, lane];
        }
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(Memory);
        Memory = null;
    }
}
