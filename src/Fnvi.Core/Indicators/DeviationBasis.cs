using System.Numerics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Deviation vectors kept as W = Q·R, with only the orthonormal Q integrated. R's diagonal gives the Lyapunov
/// exponents, and R with unit columns gives SALI and GALI. The integrated vectors never align, so nothing divides 0 by
/// 0, and the first k of them are the same however many follow.
/// </summary>
internal sealed class DeviationBasis
{
    // Flushed to 0 before squares turn subnormal, which is slow and carries no information.
    private const double Negligible = 1e-140;

    // Growth by this factor lets the first vector cost the last one about four digits, and so calls for renormalising.
    private const double MostGrowth = 64;

    // Where δq and δp differ by more than this through the units alone, one round of Gram–Schmidt loses the smaller.
    private const double Lopsided = 1 << 10;

    private readonly int[] vectors;
    private readonly int dimension;

    // R's diagonal as mantissa · 2^exponent, since it passes 10³⁰⁸; R with unit columns; and the latest factor of R.
    private readonly int mantissas,
        exponents,
        unitColumns,
        latest;

    public DeviationBasis(IReadOnlyList<int> vectors, int dimension, SlotAllocator slots)
    {
        (this.vectors, this.dimension) = ([.. vectors], dimension);
        int count = vectors.Count;
        (mantissas, exponents, unitColumns, latest) = (
            slots.Take(count),
            slots.Take(count),
            slots.Take(Packed(0, count)),
            slots.Take(Packed(0, count))
        );
    }

    /// <summary>
    /// The first <paramref name="count"/> vectors of an orthonormal basis that does not depend on the count.
    /// </summary>
    public static double[][] Initial(DeviationVectors kind, long seed, int dimension, int count)
    {
        var random = new SeededRandom(seed, RandomStream.DeviationVectors);
        double[][] basis = new double[count][];
        for (int k = 0; k < count; k++)
        {
            double[] w = basis[k] = new double[dimension];
            for (int i = 0; i < w.Length; i++)
            {
                w[i] =
                    kind == DeviationVectors.Random ? random.NextBell()
                    : i == Axis(k, dimension) ? 1
                    : 0;
            }

            // Twice, because once leaves an error that grows with the dimension.
            foreach (double[] earlier in basis[..k].Concat(basis[..k]))
            {
                double along = earlier.Zip(w, (a, b) => a * b).Sum();
                w = [.. w.Zip(earlier, (a, b) => a - (along * b))];
            }

            double norm = Math.Sqrt(w.Sum(a => a * a));
            basis[k] = [.. w.Select(a => a / norm)];
        }

        return basis;
    }

    /// <summary>The entry along which a vector begins on the axes: x, px, y, py, and so on.</summary>
    public static int Axis(int vector, int dimension) => (vector / 2) + (vector % 2 * ((dimension + 1) / 2));

    public void Start(Batch batch, int lane, double[][] initial)
    {
        for (int k = 0; k < vectors.Length; k++)
        {
            batch.Write(vectors[k], initial[k], lane);
            batch[vectors[k] + dimension, lane] = double.NaN;
            batch[mantissas + k, lane] = batch[unitColumns + Packed(k, k), lane] = 1;
        }
    }

    public double LogGrowth(Batch batch, int lane, int k) =>
        (batch[exponents + k, lane] * Elementary.Ln2) + Elementary.Log(batch[mantissas + k, lane]);

    /// <summary>log₂ x to five digits, from the bits of x and the series of artanh. It is finite at 0.</summary>
    public static Lanes Log2(Lanes x)
    {
        Vector<long> bits = Vector.AsVectorInt64(x);
        Lanes mantissa = Vector.AsVectorDouble(bits & new Vector<long>((1L << 52) - 1)) | Lanes.One;
        Lanes s = (mantissa - Lanes.One) / (mantissa + Lanes.One);
        Lanes series = new Lanes(1.0 / 3) + (s * s * (new Lanes(1.0 / 5) + (1.0 / 7 * s * s)));
        return Vector.ConvertToDouble(bits >> 52) - new Lanes(1023) + (2 / Elementary.Ln2 * (s + (s * s * s * series)));
    }

    /// <summary>log₂ of the first vector's growth, with δp weighed by a time.</summary>
    public Lanes Log2Growth(Batch batch, int v, double momentumWeight)
    {
        Lanes length = Lanes.One;
        if (momentumWeight != 1)
        {
            Span<Lanes> weighed = stackalloc Lanes[dimension];
            Weigh(batch, v, 0, momentumWeight, weighed);
            length = Vector.SquareRoot(Dot(weighed, weighed));
        }

        return batch.Vector(exponents, v) + Log2(length * batch.Vector(mantissas, v));
    }

    /// <summary>The first vector's growth inside a kernel, between renormalisations; or that of a part of it.</summary>
    public Value LogGrowth(Block block, Value? squaredLength = null) =>
        Log(block, 0, squaredLength ?? Value.SumOfSquares(block.Read(vectors[0], dimension)));

    /// <summary>The second column of Q·R, whose scale is R's diagonal over that of its unit column.</summary>
    public Value LogGrowthOfSecond(Block block)
    {
        var (along, across) = (block[unitColumns + Packed(0, 1)], block[unitColumns + Packed(1, 1)]);
        Value square = Value.SumOfSquares(
            Enumerable
                .Range(0, dimension)
                .Select(i => Value.Fma(along, block[vectors[0] + i], across * block[vectors[1] + i]))
        );
        return across.Above(0).Then(Log(block, 1, square / (across * across)), block.Constant(double.NaN));
    }

    private Value Log(Block block, int k, Value square) =>
        Value.Fma(
            0.5,
            Elementary.LogOfNormal(block[mantissas + k] * block[mantissas + k] * square),
            Elementary.Ln2 * block[exponents + k]
        );

    public double Component(Batch batch, int lane, int row, int column) =>
        batch[unitColumns + Packed(row, column), lane];

    /// <summary>An entry of a vector as it is integrated.</summary>
    public double Entry(Batch batch, int lane, int vector, int entry) => batch[vectors[vector] + entry, lane];

    /// <summary>
    /// The volume that the first <paramref name="count"/> unit vectors span, in the norm that weighs δp by a time. With
    /// D that weight, it is R's diagonal times the volume of D·Q, over the lengths of the columns of D·Q·R.
    /// </summary>
    public Lanes Volume(Batch batch, int v, int count, double momentumWeight)
    {
        Lanes volume = Lanes.One;
        for (int k = 1; k < count; k++)
        {
            volume *= batch.Vector(unitColumns + Packed(k, k), v);
        }

        if (momentumWeight == 1)
        {
            return volume;
        }

        Span<Lanes> basis = stackalloc Lanes[count * dimension];
        Span<Lanes> column = stackalloc Lanes[dimension];
        Span<Lanes> lengths = stackalloc Lanes[count];
        for (int k = 0; k < count; k++)
        {
            Weigh(batch, v, k, momentumWeight, basis.Slice(k * dimension, dimension));
            column.Clear();
            for (int j = 0; j <= k; j++)
            {
                AddMultiple(column, batch.Vector(unitColumns + Packed(j, k), v), basis.Slice(j * dimension, dimension));
            }

            lengths[k] = Dot(column, column);
        }

        for (int k = 0; k < count; k++)
        {
            Span<Lanes> w = basis.Slice(k * dimension, dimension);
            Lanes square = Dot(w, w);
            volume *= Vector.SquareRoot(square / lengths[k]);
            for (int later = k + 1; later < count; later++)
            {
                Span<Lanes> other = basis.Slice(later * dimension, dimension);
                AddMultiple(other, -Dot(other, w) / square, w);
            }
        }

        return volume;
    }

    /// <summary>
    /// Writes the code that takes from each vector its parts along those before, and puts them into R. A map may
    /// stretch by any factor in a step, and its first vector would swamp the others before they are next renormalised.
    /// </summary>
    public void KeepApart(Block block)
    {
        for (int j = 0; j < vectors.Length - 1; j++)
        {
            Value[] first = block.Read(vectors[j], dimension);
            Value inverse = 1 / Value.SumOfSquares(first);
            for (int k = j + 1; k < vectors.Length; k++)
            {
                Value[] later = block.Read(vectors[k], dimension);
                Value along =
                    inverse
                    * first.Zip(later).Aggregate((Value?)null, (sum, pair) => Value.Fma(pair.First, pair.Second, sum))!;
                for (int i = 0; i < dimension; i++)
                {
                    block[vectors[k] + i] = Value.Fma(-along, first[i], later[i]);
                }

                for (int column = k; column < vectors.Length; column++)
                {
                    int entry = unitColumns + Packed(j, column);
                    block[entry] = Value.Fma(along, block[unitColumns + Packed(k, column)], block[entry]);
                }
            }
        }
    }

    /// <summary>Modified Gram–Schmidt, with its triangular factor multiplied into R.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="momentumWeight">What δp is weighed by, which tells whether the units are lopsided.</param>
    /// <param name="onlyIfGrown">Leaves every bit as it is in the lanes whose first vector has not grown much.</param>
    public void Renormalise(Batch batch, double momentumWeight, bool onlyIfGrown)
    {
        if (vectors.Length == 0)
        {
            return;
        }

        Span<Vector<long>> due = stackalloc Vector<long>[batch.Vectors];
        Vector<long> any = Vector<long>.Zero;
        for (int v = 0; v < batch.Vectors; v++)
        {
            any |= due[v] = onlyIfGrown
                ? Vector.GreaterThan(
                    Dot(batch, v, vectors[0], vectors[0], dimension),
                    new Lanes(MostGrowth * MostGrowth)
                )
                : Vector<long>.AllBitsSet;
        }

        if (any == Vector<long>.Zero)
        {
            return;
        }

        // Vector by vector across the batch, so that one lane group's square root overlaps the next one's sums.
        int rounds = vectors.Length > 1 && momentumWeight is > Lopsided or < 1 / Lopsided ? 2 : 1;
        for (int k = 0; k < vectors.Length; k++)
        {
            for (int v = 0; v < batch.Vectors; v++)
            {
                if (due[v] != Vector<long>.Zero)
                {
                    Orthogonalise(batch, v, k, rounds, due[v]);
                    Normalise(batch, v, k, due[v]);
                }
            }
        }

        for (int k = 1; k < vectors.Length; k++)
        {
            for (int v = 0; v < batch.Vectors; v++)
            {
                if (due[v] != Vector<long>.Zero)
                {
                    UpdateColumn(batch, v, k, due[v]);
                }
            }
        }
    }

    private static Lanes Dot(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> b)
    {
        Lanes sum = Lanes.Zero;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private static void AddMultiple(Span<Lanes> to, Lanes factor, ReadOnlySpan<Lanes> w)
    {
        for (int i = 0; i < to.Length; i++)
        {
            to[i] += factor * w[i];
        }
    }

    private void Weigh(Batch batch, int v, int k, double momentumWeight, Span<Lanes> into)
    {
        for (int i = 0; i < dimension; i++)
        {
            into[i] = batch.Vector(vectors[k] + i, v) * (i < dimension / 2 ? 1 : momentumWeight);
        }
    }

    private static int Packed(int row, int column) => (column * (column + 1) / 2) + row;

    // A vector's δH, in the slot after it, is linear in it and so goes along.
    private void Orthogonalise(Batch batch, int v, int k, int rounds, Vector<long> due)
    {
        int w = vectors[k];
        for (int round = 0; round < rounds; round++)
        {
            for (int j = 0; j < k; j++)
            {
                Lanes along = Dot(batch, v, vectors[j], w, dimension) & Vector.AsVectorDouble(due);
                ref Lanes entry = ref batch.Vector(latest + Packed(j, k), v);
                entry = round == 0 ? along : entry + along;
                for (int i = 0; i <= dimension; i++)
                {
                    batch.Vector(w + i, v) -= along * batch.Vector(vectors[j] + i, v);
                }
            }
        }
    }

    private void Normalise(Batch batch, int v, int k, Vector<long> due)
    {
        int w = vectors[k];
        Lanes norm = Vector.ConditionalSelect(due, Vector.SquareRoot(Dot(batch, v, w, w, dimension)), Lanes.One);
        Lanes inverse = Lanes.One / norm;
        batch.Vector(latest + Packed(k, k), v) = norm;
        for (int i = 0; i <= dimension; i++)
        {
            batch.Vector(w + i, v) *= inverse;
        }

        // The last term is 0, or NaN for a vector that overflowed or vanished, which the bits alone would hide.
        Vector<long> bits = Vector.AsVectorInt64(batch.Vector(mantissas + k, v) * norm);
        Lanes biased = Vector.AsVectorDouble((bits >>> 52) | new Vector<long>(0x4330000000000000));
        batch.Vector(exponents + k, v) += biased - new Lanes(4503599627370496.0 + 1023) + (norm * inverse * 0);
        batch.Vector(mantissas + k, v) = Vector.AsVectorDouble(bits & new Vector<long>((1L << 52) - 1)) | Lanes.One;
    }

    private void UpdateColumn(Batch batch, int v, int k, Vector<long> due)
    {
        int column = unitColumns + Packed(0, k);
        for (int i = 0; i <= k; i++)
        {
            Lanes sum = Lanes.Zero;
            for (int j = i; j <= k; j++)
            {
                sum += batch.Vector(latest + Packed(i, j), v) * batch.Vector(column + j, v);
            }

            batch.Vector(column + i, v) = sum;
        }

        Lanes inverse = Vector.ConditionalSelect(
            due,
            Lanes.One / Vector.SquareRoot(Dot(batch, v, column, column, k + 1)),
            Lanes.One
        );
        for (int i = 0; i <= k; i++)
        {
            Lanes entry = batch.Vector(column + i, v) * inverse;
            batch.Vector(column + i, v) = Vector.ConditionalSelect(
                Vector.LessThan(Vector.Abs(entry), new Lanes(Negligible)),
                Lanes.Zero,
                entry
            );
        }
    }

    private static Lanes Dot(Batch batch, int v, int a, int b, int length)
    {
        Lanes sum = Lanes.Zero;
        for (int i = 0; i < length; i++)
        {
            sum += batch.Vector(a + i, v) * batch.Vector(b + i, v);
        }

        return sum;
    }
}
