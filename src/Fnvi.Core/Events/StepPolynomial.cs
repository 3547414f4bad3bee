using System.Numerics;
using System.Runtime.CompilerServices;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Events;

/// <summary>
/// Finds every change of sign of a polynomial on [0, length], however close two of them lie. Between the zeros of its
/// derivative a polynomial is monotonic (Rolle), and those zeros are found in the same way. For a convergent Taylor
/// series, a low derivative is so dominated by its constant term that it has none, and the recursion ends there.
/// </summary>
internal static class StepPolynomial
{
    // Bisection alone would reach the last bit in as many.
    private const int MostIterations = 64;

    // The error left after so small a correction is of the order of its square.
    private const double Converged = 1e-9;

    // From its second guess on, Newton's method doubles the digits of a zero that is not nearly a double one.
    private const int MostQuickIterations = 5;

    public static double At(ReadOnlySpan<double> coefficients, double s)
    {
        double value = 0;
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            value = Math.FusedMultiplyAdd(value, s, coefficients[k]);
        }

        return value;
    }

    /// <summary>Writes the places in order, and returns their number. A value of 0 counts as positive.</summary>
    [SkipLocalsInit]
    public static int SignChanges(ReadOnlySpan<double> coefficients, double length, Span<double> places)
    {
        double variation = 0;
        for (int k = coefficients.Length - 1; k >= 1; k--)
        {
            variation = Math.FusedMultiplyAdd(variation, length, Math.Abs(coefficients[k]));
        }

        variation *= length;

        if (!(variation >= Math.Abs(coefficients[0]) && variation > 0))
        {
            return 0;
        }

        Span<double> derivative = stackalloc double[coefficients.Length - 1];
        for (int k = 0; k < derivative.Length; k++)
        {
            derivative[k] = (k + 1) * coefficients[k + 1];
        }

        Span<double> ends = stackalloc double[coefficients.Length];
        int pieces = SignChanges(derivative, length, ends);
        ends[pieces++] = length;

        int count = 0;
        double from = 0;
        double before = coefficients[0];
        foreach (double to in ends[..pieces])
        {
            double after = At(coefficients, to);
            if (before < 0 != after < 0)
            {
                places[count++] = Zero(coefficients, from, to, before, after);
            }

            (from, before) = (to, after);
        }

        return count;
    }

    /// <summary>
    /// The zero of each lane's polynomial, where that starts above 0, falls throughout, and ends below. It is NaN in
    /// the other lanes, and where it is not found quickly.
    /// </summary>
    public static Lanes SoleZero(ReadOnlySpan<Lanes> coefficients, Lanes length)
    {
        var (end, bend) = (Lanes.Zero, Lanes.Zero);
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            end = Vector.FusedMultiplyAdd(end, length, coefficients[k]);
            bend = k < 2 ? bend : Vector.FusedMultiplyAdd(bend, length, k * Vector.Abs(coefficients[k]));
        }

        Vector<long> open =
            Vector.GreaterThan(coefficients[0], Lanes.Zero)
            & Vector.LessThan(end, Lanes.Zero)
            & Vector.LessThan(bend * length, -coefficients[1]);
        var (s, zero) = (length * coefficients[0] / (coefficients[0] - end), new Lanes(double.NaN));
        for (int i = 0; i < MostQuickIterations && open != Vector<long>.Zero; i++)
        {
            var (value, slope) = (Lanes.Zero, Lanes.Zero);
            for (int k = coefficients.Length - 1; k >= 0; k--)
            {
                slope = Vector.FusedMultiplyAdd(slope, s, value);
                value = Vector.FusedMultiplyAdd(value, s, coefficients[k]);
            }

            Lanes correction = value / slope;
            Vector<long> found = open & Vector.LessThanOrEqual(Vector.Abs(correction), Converged * s);
            s = Vector.ClampNative(s - correction, Lanes.Zero, length);
            (zero, open) = (Vector.ConditionalSelect(found, s, zero), open & ~found);
        }

        return zero;
    }

    // Newton's method, bisecting whenever it would leave the bracket.
    private static double Zero(ReadOnlySpan<double> coefficients, double low, double high, double atLow, double atHigh)
    {
        double s = low + ((high - low) * atLow / (atLow - atHigh));
        for (int i = 0; i < MostIterations; i++)
        {
            double value = 0;
            double slope = 0;
            for (int k = coefficients.Length - 1; k >= 0; k--)
            {
                slope = Math.FusedMultiplyAdd(slope, s, value);
                value = Math.FusedMultiplyAdd(value, s, coefficients[k]);
            }

            double correction = value / slope;
            if (value == 0 || Math.Abs(correction) <= Converged * s)
            {
                return value == 0 ? s : Math.Clamp(s - correction, low, high);
            }

            (low, high) = value < 0 == atLow < 0 ? (s, high) : (low, s);
            s = s - correction > low && s - correction < high ? s - correction : (low + high) / 2;
        }

        return s;
    }
}
