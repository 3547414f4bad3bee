using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Fnvi.Core.Formulas;

/// <summary>Evaluates an expression at one point without compiling it, to the same bits as a kernel.</summary>
internal sealed class ScalarFunction
{
    private readonly Instruction[] tape;
    private readonly int[] results;

    public ScalarFunction(Expr expr)
        : this(block => new Lowering(block, symbol => block[symbol]).Lower(expr)) { }

    public ScalarFunction(IEnumerable<Expr> exprs)
        : this(block => [.. exprs.Select(new Lowering(block, symbol => block[symbol]).Lower)]) { }

    /// <summary>The block's slots are the inputs.</summary>
    public ScalarFunction(Func<Block, Value> build)
        : this(block => [build(block)]) { }

    /// <summary>For several values at once.</summary>
    public ScalarFunction(Func<Block, Value[]> build)
    {
        var block = new Block();
        Value[] outputs = build(block);

        block.LendMemoryTo(this);

        // What no output needs is left out.
        HashSet<Value> needed = [.. outputs];
        foreach (Value value in block.Values.Reverse().Where(needed.Contains))
        {
            needed.UnionWith(value.Operands);
        }

        Value[] kept = [.. block.Values.Where(needed.Contains)];
        Dictionary<Value, int> places = kept.Index().ToDictionary(each => each.Item, each => each.Index);
        results = [.. outputs.Select(value => places[value])];
        tape =
        [
            .. kept.Select(value => new Instruction(
                value.Op,
                value.Number,
                PlaceOf(value, 0),
                PlaceOf(value, 1),
                PlaceOf(value, 2)
            )),
        ];

        int PlaceOf(Value value, int index) => index < value.Operands.Length ? places[value.Operands[index]] : 0;
    }

    public int Outputs => results.Length;

    public int Operations => tape.Length;

    /// <summary>The value of an expression without symbols; null for any other.</summary>
    public static double? ValueOf(Expr expr) => expr.Symbols == 0 ? new ScalarFunction(expr).Evaluate([]) : null;

    public double Evaluate(ReadOnlySpan<double> inputs)
    {
        double result = 0;
        Evaluate(inputs, new(ref result));
        return result;
    }

    public double[] EvaluateAll(ReadOnlySpan<double> inputs)
    {
        double[] outputs = new double[Outputs];
        Evaluate(inputs, outputs);
        return outputs;
    }

    [SkipLocalsInit]
    public void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs)
    {
        Span<double> values = tape.Length <= 4096 ? stackalloc double[tape.Length] : new double[tape.Length];
        for (int i = 0; i < tape.Length; i++)
        {
            ref readonly Instruction next = ref tape[i];
            values[i] =
                next.Op == Op.Load
                    ? inputs[(int)next.Number]
                    : Apply(next.Op, next.Number, values[next.A], values[next.B], values[next.C]);
        }

        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = values[results[i]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe double Apply(Op op, double number, double a, double b, double c) =>
        op switch
        {
            Op.Constant => number,
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Fma => Math.FusedMultiplyAdd(a, b, c),
            Op.Negate => -a,
            Op.Abs => Math.Abs(a),
            Op.Sqrt => Math.Sqrt(a),
            Op.Min => a < b ? a : b,
            Op.Max => a > b ? a : b,
            Op.MaxBits => Bits(a) > Bits(b) ? a : b,
            Op.MinBits => Bits(a) < Bits(b) ? a : b,
            Op.Less => Real(a < b ? ulong.MaxValue : 0),
            Op.Equal => Real(a == b ? ulong.MaxValue : 0),
            Op.Select => Bits(a) != 0 ? b : c,
            Op.And => Real(Bits(a) & Bits(b)),
            Op.Or => Real(Bits(a) | Bits(b)),
            Op.Xor => Real(Bits(a) ^ Bits(b)),
            Op.ShiftLeft => Real(Bits(a) << (int)number),
            Op.ShiftRight => Real(Bits(a) >> (int)number),
            Op.Lookup => PiecewisePolynomial.Sum(new((void*)((ulong)number + Bits(a)), PiecewisePolynomial.Terms), b),
            Op.Gather => *(double*)((ulong)number + Bits(a)),
            _ => throw new UnreachableException(),
        };

    private static ulong Bits(double value) => BitConverter.DoubleToUInt64Bits(value);

    private static double Real(ulong bits) => BitConverter.UInt64BitsToDouble(bits);

    private readonly record struct Instruction(Op Op, double Number, int A, int B, int C);
}
