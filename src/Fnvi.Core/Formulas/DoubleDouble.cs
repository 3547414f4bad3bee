using static Fnvi.Core.Formulas.Value;

namespace Fnvi.Core.Formulas;

/// <summary>
/// A number as the unevaluated sum of two doubles, good to about 31 digits (T. J. Dekker 1971, Numer. Math. 18, 224).
/// Without a low part it is a plain double, and arithmetic among plain ones is plain too, so the same code writes both
/// a fast kernel and a precise one.
/// </summary>
internal readonly record struct DoubleDouble(Value High, Value? Low = null)
{
    // Beyond this, a logarithm is cheaper than repeated squaring.
    private const double LargestPowerBySquaring = 1 << 20;

    public Block Block => High.Block;

    /// <summary>Rounded to a plain double.</summary>
    public DoubleDouble Plain => new(High);

    /// <summary>The same number, with arithmetic on it in double-double.</summary>
    public DoubleDouble Precise => new(High, Low ?? Block.Constant(0));

    public (Value High, Value Low) Parts => (High, Precise.Low!);

    public static DoubleDouble operator -(DoubleDouble a) => new(-a.High, a.Low is null ? null : -a.Low);

    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b) => LooseSum(a, b).Normalised();

    public static DoubleDouble operator +(DoubleDouble a, double b) => a + a.Number(b);

    public static DoubleDouble operator -(DoubleDouble a, DoubleDouble b) => a + -b;

    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b)
    {
        Value product = a.High * b.High;
        if (a.Low is null && b.Low is null)
        {
            return new(product);
        }

        Value error = Fma(a.High, b.High, -product);
        error = b.Low is null ? error : Fma(a.High, b.Low, error);
        return new(product, a.Low is null ? error : Fma(a.Low, b.High, error));
    }

    public static DoubleDouble operator *(double a, DoubleDouble b) =>
        double.IsPow2(Math.Abs(a)) ? new(a * b.High, b.Low is null ? null : a * b.Low) : b.Number(a) * b;

    public static DoubleDouble operator /(DoubleDouble a, double b) =>
        a.Low is null || double.IsPow2(Math.Abs(b)) ? 1 / b * a : a * a.Number(b).Precise.Reciprocal();

    /// <summary>a · b + c, or a · b where there is no c.</summary>
    public static DoubleDouble MultiplyAdd(DoubleDouble a, DoubleDouble b, DoubleDouble? c) =>
        Accumulate(a, b, c).Normalised();

    /// <summary>The same within a long sum, which need be normalised only at its end.</summary>
    public static DoubleDouble Accumulate(DoubleDouble a, DoubleDouble b, DoubleDouble? c) =>
        c is not { } addend ? a * b
        : (a.Low ?? b.Low ?? addend.Low) is null ? new(Fma(a.High, b.High, addend.High))
        : LooseSum(a.Precise * b, addend);

    public static DoubleDouble MultiplyAdd(double a, DoubleDouble b, DoubleDouble? c) =>
        c is not { } addend ? a * b
        : b.Low is null ? MultiplyAdd(b.Number(a), b, addend)
        : (a * b) + addend;

    public static DoubleDouble Select(Value condition, DoubleDouble yes, DoubleDouble no) =>
        new(
            condition.Then(yes.High, no.High),
            (yes.Low ?? no.Low) is null ? null : condition.Then(yes.Precise.Low!, no.Precise.Low!)
        );

    /// <summary>A plain constant.</summary>
    public DoubleDouble Number(double value) => new(Block.Constant(value));

    public DoubleDouble Reciprocal()
    {
        Value inverse = 1 / High;
        return Low is null
            ? new(inverse)
            : new(inverse, inverse * Fma(-inverse, Low, Fma(-inverse, High, Block.Constant(1))));
    }

    public DoubleDouble Sqrt()
    {
        Value root = High.Sqrt();
        return Low is null ? new(root) : new(root, root.Is(0).Then(0, (Fma(-root, root, High) + Low) / (root + root)));
    }

    public DoubleDouble Power(double exponent)
    {
        if (!double.IsInteger(2 * exponent) || Math.Abs(exponent) > LargestPowerBySquaring)
        {
            DoubleDouble general = Function.Exp.Of(exponent * Function.Log.Of(this));
            return Low is not null && exponent > 0 ? Select(High.Is(0), this, general) : general;
        }

        int whole = (int)Math.Floor(exponent);
        DoubleDouble? power = whole == exponent ? null : Sqrt();
        DoubleDouble square = whole < 0 ? Reciprocal() : this;
        for (int left = Math.Abs(whole); left > 0; left >>= 1)
        {
            if ((left & 1) != 0)
            {
                power = power is { } soFar ? soFar * square : square;
            }

            square = left > 1 ? square * square : square;
        }

        return power!.Value;
    }

    /// <summary>With the low part below the last bit of the high one.</summary>
    public DoubleDouble Normalised()
    {
        if (Low is null)
        {
            return this;
        }

        Value sum = High + Low;
        return new(sum, Low - (sum - High));
    }

    // Knuth's sum and its exact error.
    private static DoubleDouble LooseSum(DoubleDouble a, DoubleDouble b)
    {
        Value sum = a.High + b.High;
        if (a.Low is null && b.Low is null)
        {
            return new(sum);
        }

        Value fromB = sum - a.High;
        Value error = a.High - (sum - fromB) + (b.High - fromB);
        error = a.Low is null ? error : error + a.Low;
        return new(sum, b.Low is null ? error : error + b.Low);
    }
}
