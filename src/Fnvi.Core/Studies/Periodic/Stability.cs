using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// The multipliers of a closed orbit. They come in pairs λ and 1/λ, so each pair is one number s = λ + 1/λ, an
/// eigenvalue of M + M⁻¹ (R. Broucke 1969, AIAA J. 7, 1003). The inverse of the symplectic M is exact, and unlike M's
/// own eigenvalues these lose no digits at a small λ or where two meet at 1. The pair along the flow and the energy is
/// projected out.
/// </summary>
/// <param name="Pairs">
/// Each s, by falling real part. Within rounding of the real axis or of ±2, it is put there.
/// </param>
internal sealed record Stability(Complex[] Pairs)
{
    // The error of an eigenvalue, as a share of the matrix's norm.
    private const double Rounding = 1e-10;
    private const double LeastNorm = 10;

    /// <summary>
    /// How many pairs are real and positive, real and negative, and off both the axis and the unit circle.
    /// </summary>
    public (int Positive, int Negative, int Complex) Kinds =>
        (
            Pairs.Count(s => s is { Imaginary: 0, Real: > 2 }),
            Pairs.Count(s => s is { Imaginary: 0, Real: < -2 }),
            Pairs.Count(s => s.Imaginary != 0)
        );

    /// <summary>
    /// How far each pair is from 2, from −2 and from the next pair. A bifurcation is a zero of one of these.
    /// </summary>
    public double[] Distances =>
        [
            .. Pairs.Select(s => (s - 2).Magnitude),
            .. Pairs.Select(s => (s + 2).Magnitude),
            .. Pairs.Zip(Pairs.Skip(1), (a, b) => (a - b).Magnitude),
        ];

    public bool IsStable => Kinds == (0, 0, 0);

    /// <summary>(|λ| + 1/|λ|)/2 of the largest.</summary>
    public double Index => IsStable ? 1 : Pairs.Select(s => Larger(s).Magnitude).Max(size => (size + (1 / size)) / 2);

    /// <summary>All 2N, largest first.</summary>
    public Complex[] Multipliers =>
        [
            .. Pairs
                .Append(2)
                .Select(Larger)
                .SelectMany(larger => new[] { larger, 1 / larger })
                .OrderByDescending(each => Math.Round(each.Magnitude, 12)),
        ];

    public static Stability Of(Loop loop, FlowMap flow, double[] units)
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        int n = flow.System.Degrees;
        if (n == 1)
        {
            return new([]);
        }
        Matrix<double> monodromy = loop.Pieces.Aggregate((sofar, piece) => piece * sofar);
        Matrix<double> form = build.Dense(2 * n, 2 * n, (i, j) => j == i + n ? 1
            : i == j + n ? -1
            : 0);
        Matrix<double> sum = (monodromy - (form * monodromy.Transpose() * form)).MapIndexed(
            (i, j, entry) => entry * units[j] / units[i]
        );
        Matrix<double> trivial = build.DenseOfColumns([
            flow.System.Rates(loop.Start).Zip(units, (rate, unit) => rate / unit),
            flow.Gradient(loop.Start).Zip(units, (slope, unit) => slope * unit),
        ]);
        Matrix<double> across = trivial
            .NormalizeColumns(2)
            .QR(MathNet.Numerics.LinearAlgebra.Factorization.QRMethod.Full)
            .Q.SubMatrix(0, 2 * n, 2, (2 * n) - 2);
        double noise = Rounding * Math.Max(LeastNorm, sum.InfinityNorm());

        // Each comes twice.
        List<Complex> left =
        [
            .. across.TransposeThisAndMultiply(sum * across).Evd(Symmetricity.Asymmetric).EigenValues,
        ];
        List<Complex> pairs = [];
        while (left is [var first, ..])
        {
            left.RemoveAt(0);
            Complex twin = left.MinBy(other => (other - first).Magnitude);
            left.Remove(twin);
            Complex s = (first + twin) / 2;
            pairs.Add(
                Math.Abs(s.Imaginary) > noise ? s
                : Math.Abs(Math.Abs(s.Real) - 2) < noise ? Math.CopySign(2, s.Real)
                : s.Real
            );
        }
        return new([.. pairs.OrderByDescending(s => s.Real).ThenBy(s => s.Imaginary)]);
    }

    private static Complex Larger(Complex s)
    {
        Complex root = Complex.Sqrt((s - 2) * (s + 2));
        return ((s + root).Magnitude >= (s - root).Magnitude ? s + root : s - root) / 2;
    }
}
