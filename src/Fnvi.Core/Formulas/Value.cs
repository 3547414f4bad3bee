namespace Fnvi.Core.Formulas;

/// <summary>
/// The machine operations. Each is exactly specified by IEEE 754 or works on bits, so every width gives the same
/// result.
/// </summary>
internal enum Op
{
    Constant,
    Load,
    Argument,
    StageArgument,
    StepNumber,
    Add,
    Subtract,
    Multiply,
    Divide,
    Fma,
    Negate,
    Abs,
    Sqrt,
    Min,
    Max,
    MaxBits,
    MinBits,
    Less,
    Equal,
    Select,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,

    /// <summary>A piece of a <see cref="PiecewisePolynomial"/>, given its offset and its variable.</summary>
    Lookup,

    /// <summary>An entry of a <see cref="NumberTable"/>, given its offset.</summary>
    Gather,
}

internal static class OpCosts
{
    /// <summary>
    /// About how many multiplications it takes the time of. These are measured on AMD's Zen 5, and fixed, since results
    /// depend on what is chosen by them.
    /// </summary>
    public static int Cost(this Op op) =>
        op switch
        {
            Op.Divide => 8,
            Op.Sqrt => 15,
            Op.Lookup => 35,
            Op.Gather => 8,
            _ => 1,
        };
}

/// <summary>
/// One number per lane, computed in a <see cref="Block"/>. Nothing is fused or reordered unless written so.
/// </summary>
internal sealed class Value(Block block, int id, Op op, Value[] operands, double number)
{
    public Block Block => block;

    public int Id => id;

    public Op Op => op;

    public Value[] Operands => operands;

    /// <summary>A constant's value, the index of a slot or argument, the bits of a shift, or an address.</summary>
    public double Number => number;

    /// <summary>The same in every lane, and so computed once for all the vectors in flight.</summary>
    public bool IsUniform { get; } = op != Op.Load && operands.All(operand => operand.IsUniform);

    public static Value operator +(Value a, Value b) => a.Block.Make(Op.Add, a, b);

    public static Value operator +(Value a, double b) => a + a.Block.Constant(b);

    public static Value operator -(Value a, Value b) => a.Block.Make(Op.Subtract, a, b);

    public static Value operator -(Value a, double b) => a + -b;

    public static Value operator -(double a, Value b) => b.Block.Constant(a) - b;

    public static Value operator -(Value a) => a.Block.Make(Op.Negate, a);

    public static Value operator *(Value a, Value b) => a.Block.Make(Op.Multiply, a, b);

    public static Value operator *(double a, Value b) => b.Block.Constant(a) * b;

    public static Value operator /(Value a, Value b) => a.Block.Make(Op.Divide, a, b);

    public static Value operator /(double a, Value b) => b.Block.Constant(a) / b;

    public static Value operator &(Value a, Value b) => a.Block.Make(Op.And, a, b);

    public static Value operator |(Value a, Value b) => a.Block.Make(Op.Or, a, b);

    public static Value operator ^(Value a, Value b) => a.Block.Make(Op.Xor, a, b);

    public static Value operator <<(Value a, int bits) => a.Block.Make(Op.ShiftLeft, bits, a);

    public static Value operator >>>(Value a, int bits) => a.Block.Make(Op.ShiftRight, bits, a);

    /// <summary>a · b + c with one rounding, or a · b where there is no c.</summary>
    public static Value Fma(Value a, Value b, Value? c) => c is null ? a * b : a.Block.Make(Op.Fma, a, b, c);

    public static Value Fma(double a, Value b, Value? c) => Fma(b.Block.Constant(a), b, c);

    public static Value SumOfSquares(IEnumerable<Value> values) =>
        values.Aggregate((Value?)null, (sum, value) => Fma(value, value, sum))!;

    /// <summary>a · b, added to any sum.</summary>
    public static Value Dot(Value[] a, Value[] b, Value? sum = null) =>
        a.Zip(b).Aggregate(sum, (total, pair) => Fma(pair.First, pair.Second, total))!;

    /// <summary>A polynomial at x, from its coefficients in rising order.</summary>
    public static Value Horner(IEnumerable<Value> coefficients, Value x) =>
        coefficients.Reverse().Aggregate((sum, term) => Fma(sum, x, term));

    public Value Abs() => block.Make(Op.Abs, this);

    public Value Sqrt() => block.Make(Op.Sqrt, this);

    /// <summary>Processors differ on NaN here, so NaN must be caught some other way.</summary>
    public Value Min(Value other) => block.Make(Op.Min, this, other);

    /// <inheritdoc cref="Min"/>
    public Value Max(Value other) => block.Make(Op.Max, this, other);

    /// <summary>
    /// The greater of two magnitudes, compared as integers. NaN is the greatest of all, and so is never lost.
    /// </summary>
    public Value MaxMagnitude(Value other) => block.Make(Op.MaxBits, this, other);

    /// <summary>
    /// The lesser of two numbers, compared as unsigned integers. All that is negative or NaN is then the greater.
    /// </summary>
    public Value MinUnsigned(Value other) => block.Make(Op.MinBits, this, other);

    public Value Below(Value other) => block.Make(Op.Less, this, other);

    public Value Below(double other) => Below(block.Constant(other));

    public Value Above(double other) => block.Constant(other).Below(this);

    public Value Is(double other) => block.Make(Op.Equal, this, block.Constant(other));

    public Value Is(Value other) => block.Make(Op.Equal, this, other);

    /// <summary>Chooses by this comparison's outcome.</summary>
    public Value Then(Value yes, Value no) => block.Make(Op.Select, this, yes, no);

    public Value Then(double yes, Value no) => Then(block.Constant(yes), no);

    public Value Then(double yes, double no) => Then(yes, block.Constant(no));
}
