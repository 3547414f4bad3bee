namespace Fnvi.Core.Formulas;

/// <summary>
/// The elementary functions in double-double: by Taylor's series on a reduced argument, or for the inverse functions by
/// one step of Newton's method from the plain value.
/// </summary>
internal static class PreciseElementary
{
    // Enough for 10⁻³² at |r| ≤ ln 2 / 2 and at |r| ≤ π/4.
    private const int ExpTerms = 24;
    private const int SineTerms = 15;

    // Past this, tanh is 1 to 32 digits.
    private const double TanhSaturates = 40;

    public static DoubleDouble Exp(DoubleDouble x)
    {
        x = DoubleDouble.Select(x.High.Below(Elementary.ExpUnderflows), x.Number(Elementary.ExpUnderflows), x);
        x = DoubleDouble.Select(x.High.Above(Elementary.ExpOverflows), x.Number(Elementary.ExpOverflows), x);
        Value k = Elementary.Round(1 / Elementary.Ln2, x.High);
        DoubleDouble r = x - (new DoubleDouble(k) * Constant(x, Elementary.Ln2, Elementary.Ln2Tail));
        DoubleDouble e = Series(r, InverseFactorials(x, ExpTerms));
        return new(Elementary.TimesPowerOfTwo(e.High, k), Elementary.TimesPowerOfTwo(e.Low!, k));
    }

    public static DoubleDouble Log(DoubleDouble x)
    {
        DoubleDouble guess = new DoubleDouble(Elementary.Log(x.High)).Precise;
        return guess + ((x * Exp(-guess)) + -1);
    }

    public static DoubleDouble Sin(DoubleDouble x) => Sine(x, 0);

    public static DoubleDouble Cos(DoubleDouble x) => Sine(x, 1);

    public static DoubleDouble Atan(DoubleDouble x) => Atan2(x, x.Number(1));

    public static DoubleDouble Atan2(DoubleDouble y, DoubleDouble x)
    {
        DoubleDouble guess = new DoubleDouble(InverseFunctions.Atan2(y.High, x.High)).Precise;
        DoubleDouble sin = Sin(guess);
        DoubleDouble cos = Cos(guess);
        return guess + (((y * cos) - (x * sin)) * ((x * cos) + (y * sin)).Reciprocal());
    }

    public static DoubleDouble Asin(DoubleDouble x) => Atan2(x, ((-x + 1) * (x + 1)).Sqrt());

    public static DoubleDouble Acos(DoubleDouble x) => Atan2(((-x + 1) * (x + 1)).Sqrt(), x);

    public static DoubleDouble Asinh(DoubleDouble x)
    {
        DoubleDouble guess = new DoubleDouble(InverseFunctions.Asinh(x.High)).Precise;
        return guess + ((x - Sinh(guess)) * Cosh(guess).Reciprocal());
    }

    public static DoubleDouble Acosh(DoubleDouble x) => Log(x + ((x + -1) * (x + 1)).Sqrt());

    public static DoubleDouble Atanh(DoubleDouble x) => 0.5 * Log((x + 1) * (-x + 1).Reciprocal());

    public static DoubleDouble Cbrt(DoubleDouble x)
    {
        DoubleDouble guess = new DoubleDouble(InverseFunctions.Cbrt(x.High)).Precise;
        return DoubleDouble.Select(x.High.Is(0), x, guess + (((x * (guess * guess).Reciprocal()) - guess) / 3));
    }

    public static DoubleDouble Sinh(DoubleDouble x) => 0.5 * (Exp(x) - Exp(-x));

    public static DoubleDouble Cosh(DoubleDouble x) => 0.5 * (Exp(x) + Exp(-x));

    public static DoubleDouble Tanh(DoubleDouble x) =>
        DoubleDouble.Select(
            x.High.Abs().Above(TanhSaturates),
            new(Elementary.Sign(x.High)),
            Sinh(x) * Cosh(x).Reciprocal()
        );

    private static DoubleDouble Sine(DoubleDouble x, int quarterTurns)
    {
        Value k = Elementary.Round(2 / Math.PI, x.High);
        DoubleDouble r = x - (new DoubleDouble(k) * Constant(x, Math.PI / 2, Elementary.HalfPiTail));
        DoubleDouble[] inverses = InverseFactorials(x, 2 * SineTerms);
        DoubleDouble sin = r * Series(-(r * r), [.. inverses.Where((_, n) => n % 2 == 1)]);
        DoubleDouble cos = Series(-(r * r), [.. inverses.Where((_, n) => n % 2 == 0)]);
        return new(
            Elementary.ByQuadrant(k, quarterTurns, sin.High, cos.High),
            Elementary.ByQuadrant(k, quarterTurns, sin.Low!, cos.Low!)
        );
    }

    private static DoubleDouble Constant(DoubleDouble near, double high, double low) =>
        new(near.Block.Constant(high), near.Block.Constant(low));

    // The block folds these to constants.
    private static DoubleDouble[] InverseFactorials(DoubleDouble near, int count)
    {
        var inverses = new DoubleDouble[count];
        inverses[0] = near.Number(1).Precise;
        for (int n = 1; n < count; n++)
        {
            inverses[n] = inverses[n - 1] / n;
        }

        return inverses;
    }

    private static DoubleDouble Series(DoubleDouble x, DoubleDouble[] coefficients) =>
        coefficients.Reverse().Aggregate((sum, coefficient) => (sum * x) + coefficient);
}
