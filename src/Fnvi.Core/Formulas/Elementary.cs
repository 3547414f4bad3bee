using static Fnvi.Core.Formulas.Value;

namespace Fnvi.Core.Formulas;

/// <summary>
/// The elementary functions as branch-free arithmetic, good to a few units in the last place. The runtime's vector
/// functions choose an algorithm from all lanes together, and its scalar ones vary with the C library; with either,
/// an orbit's last bits would depend on its neighbours or its machine.
/// </summary>
internal static class Elementary
{
    public const double Ln2 = 0.6931471805599453;
    public const double Ln10 = 2.302585092994046;

    // What a double leaves out of ln 2 and of π/2.
    public const double Ln2Tail = 2.3190468138462996e-17;
    public const double HalfPiTail = 6.123233995736766e-17;

    // Arguments at which exp is 0 and infinite.
    public const double ExpUnderflows = -746;
    public const double ExpOverflows = 710;

    // Adding 1.5 · 2^52 rounds to an integer and leaves it in the low bits.
    private const double Rounder = 6755399441055744;
    private const double Two52 = 4503599627370496;
    private const ulong SignBit = 1UL << 63;

    private static readonly ScalarFunction ScalarExp = new(block => Exp(block[0]));
    private static readonly ScalarFunction ScalarLog = new(block => Log(block[0]));
    private static readonly ScalarFunction ScalarSin = new(block => Sine(block[0], 0));
    private static readonly ScalarFunction ScalarCos = new(block => Sine(block[0], 1));
    private static readonly Lazy<ScalarFunction> ScalarSinh = new(() => new(block => Sinh(block[0])));
    private static readonly Lazy<ScalarFunction> ScalarCbrt = new(() => new(block => InverseFunctions.Cbrt(block[0])));

    public static double Exp(double x) => ScalarExp.Evaluate([x]);

    public static double Log(double x) => ScalarLog.Evaluate([x]);

    public static double Sin(double x) => ScalarSin.Evaluate([x]);

    public static double Cos(double x) => ScalarCos.Evaluate([x]);

    public static double Sinh(double x) => ScalarSinh.Value.Evaluate([x]);

    public static double Cbrt(double x) => ScalarCbrt.Value.Evaluate([x]);

    public static Value Sin(Value x) => Sine(x, 0);

    public static Value Cos(Value x) => Sine(x, 1);

    public static Value Sign(Value x) => x.Is(0).Then(0, WithSign(x.Block.Constant(1), x));

    public static Value Exp(Value x)
    {
        x = Clamp(x, ExpUnderflows, ExpOverflows);
        Value k = Round(1 / Ln2, x);
        Value r = Fma(-Ln2Tail, k, Fma(-Ln2, k, x));
        return TimesPowerOfTwo(Series(r, 14, n => 1 / Factorial(n)), k);
    }

    public static Value Expm1(Value x) =>
        x.Abs().Below(1).Then(Fma(x * x, Series(x, 18, n => 1 / Factorial(n + 2)), x), Exp(x) - 1);

    /// <summary>An angle brought within ±π, with no error but that of the result's own last bit.</summary>
    public static Value Wrap(Value angle)
    {
        Value turns = Round(1 / Math.Tau, angle);
        return Fma(-4 * HalfPiTail, turns, Fma(-Math.Tau, turns, angle));
    }

    /// <inheritdoc cref="Wrap(Value)"/>
    public static double Wrap(double angle)
    {
        double turns = Math.Round(angle / Math.Tau);
        return Math.FusedMultiplyAdd(-4 * HalfPiTail, turns, Math.FusedMultiplyAdd(-Math.Tau, turns, angle));
    }

    /// <summary>The integer nearest to scale · x.</summary>
    public static Value Round(double scale, Value x) => Fma(scale, x, x.Block.Constant(Rounder)) - Rounder;

    /// <summary>x · 2^k in two factors, since either end of exp's range lies outside the normal exponents.</summary>
    public static Value TimesPowerOfTwo(Value x, Value k)
    {
        Value half = Round(0.5, k);
        return x * PowerOfTwo(half) * PowerOfTwo(k - half);

        static Value PowerOfTwo(Value k) => (k + (Rounder + 1023)) << 52;
    }

    /// <summary>ln(1 + x). The second term gives back what rounding took from the sum.</summary>
    public static Value Log1p(Value x)
    {
        Value sum = x + 1;
        Value log = Log(sum);

        // That matters only near sum = 1, where 2 − sum serves for 1/sum and spares a division.
        return x.Abs().Below(1).Then(Fma(x - (sum - 1), 2 - sum, log), log);
    }

    /// <summary>sin(r + (k + quarterTurns) π/2), from sin r and cos r.</summary>
    public static Value ByQuadrant(Value k, int quarterTurns, Value sin, Value cos)
    {
        Value quadrant = k + (Rounder + quarterTurns);

        // A sine and a cosine of one angle share this.
        Value odd = (((k + Rounder) << 63) | k.Block.Constant(1)).Below(0);
        return (quarterTurns % 2 == 0 ? odd.Then(cos, sin) : odd.Then(sin, cos))
            ^ ((quadrant << 62) & k.Block.Bits(SignBit));
    }

    public static Value Log(Value x)
    {
        Value subnormal = x.Below(2.2250738585072014e-308);
        Value log = LogOfNormal(subnormal.Then(Two52 * x, x)) - subnormal.Then(52 * Ln2, 0);
        Value special = x.Is(0).Then(double.NegativeInfinity, x.Below(0).Then(double.NaN, x));
        return x.Above(0).Then(x.Below(double.PositiveInfinity).Then(log, x), special);
    }

    /// <summary>The logarithm of a number known to be positive, finite and normal.</summary>
    public static Value LogOfNormal(Value x)
    {
        Block block = x.Block;
        Value mantissa = (x & block.Bits((1UL << 52) - 1)) | block.Constant(1);
        Value high = mantissa.Above(Math.Sqrt(2));
        Value exponent = ((x >>> 52) | block.Constant(Two52)) - high.Then(Two52 + 1022, Two52 + 1023);
        mantissa = high.Then(0.5 * mantissa, mantissa);

        // ln m = 2 artanh s
        Value s = (mantissa - 1) / (mantissa + 1);
        return Fma(Ln2, exponent, s * Series(s * s, 11, n => 2.0 / ((2 * n) + 1)));
    }

    /// <summary>sin(x + quarterTurns · π/2). Past 10^15 a double has no phase left, and the result is NaN.</summary>
    private static Value Sine(Value x, int quarterTurns)
    {
        Block block = x.Block;
        Value k = Round(2 / Math.PI, x);
        Value r = Fma(1.4973849048591698e-33, k, Fma(-HalfPiTail, k, Fma(-Math.PI / 2, k, x)));
        r = x.Abs().Below(1e15).Then(r, block.Constant(double.NaN));
        Value square = r * r;
        Value sin = Fma(r * square, Series(square, 8, n => -Alternate(n) / Factorial((2 * n) + 3)), r);
        Value cos = Series(square, 10, n => Alternate(n) / Factorial(2 * n));

        return ByQuadrant(k, quarterTurns, sin, cos);
    }

    public static Value Atan(Value x)
    {
        // Turning by 0, π/4 or π/2 brings the argument within tan(π/8).
        Value a = x.Abs();
        Value far = a.Above(Math.Sqrt(2) + 1),
            middle = a.Above(Math.Sqrt(2) - 1);
        Value t = far.Then(-1, middle.Then(a - 1, a)) / far.Then(a, middle.Then(a + 1, x.Block.Constant(1)));
        Value turn = far.Then(Math.PI / 2, middle.Then(Math.PI / 4, 0));
        return WithSign(Fma(t, Series(t * t, 21, n => Alternate(n) / ((2 * n) + 1)), turn), x);
    }

    public static Value Sinh(Value x)
    {
        Value a = x.Abs(),
            e = Exp(a);
        return WithSign(
            a.Below(1).Then(a * Series(a * a, 10, n => 1 / Factorial((2 * n) + 1)), 0.5 * (e - (1 / e))),
            x
        );
    }

    public static Value Cosh(Value x)
    {
        Value e = Exp(x.Abs());
        return 0.5 * (e + (1 / e));
    }

    public static Value Tanh(Value x)
    {
        x = Clamp(x, -20, 20);
        return Sinh(x) / Cosh(x);
    }

    // By comparisons, which let NaN through.
    public static Value Clamp(Value x, double low, double high) => x.Below(low).Then(low, x.Above(high).Then(high, x));

    public static Value WithSign(Value magnitude, Value x) => magnitude | (x & x.Block.Bits(SignBit));

    /// <summary>Σ coefficient(n) xⁿ over n below <paramref name="terms"/>.</summary>
    public static Value Series(Value x, int terms, Func<int, double> coefficient)
    {
        Value sum = x.Block.Constant(coefficient(terms - 1));
        for (int n = terms - 2; n >= 0; n--)
        {
            sum = Fma(sum, x, x.Block.Constant(coefficient(n)));
        }
        return sum;
    }

    private static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

    private static double Alternate(int n) => n % 2 == 0 ? 1 : -1;
}
