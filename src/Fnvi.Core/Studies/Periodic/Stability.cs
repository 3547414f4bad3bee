using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// The multipliers of a closed orbit. They come in pairs λ and 1/λ, so each pair is one number s = λ + 1/λ (R. Broucke
/// 1969, AIAA J. 7, 1003). Unlike λ itself, that loses no digits where two meet at ±1. The pair along the flow and the
/// energy is projected out of every piece, and the rest come from their <see cref="PeriodicSchur"/> form.
/// <para>
/// The multipliers of a map that is not symplectic stand alone. Each then has s = 2λ, which passes ±2 as a pair's does.
/// </para>
/// </summary>
/// <param name="Indices">
/// Each s, by falling real part. Within rounding of the real axis or of ±2, it is put there.
/// </param>
internal sealed record Stability(Complex[] Indices)
{
    // The error of an eigenvalue, as a share of its block's norm.
    private const double Rounding = 1e-10;
    private const double LeastNorm = 10;

    // Two multipliers whose product is this near to 1 are a pair, even where rounding has split a double one.
    private const double Reciprocal = 1e-6;

    public bool ArePairs { get; private init; } = true;

    /// <summary>Whether a further pair lies along the flow and the energy, at 1.</summary>
    public bool KeepsEnergy { get; private init; } = true;

    /// <summary>
    /// How many pairs are real and positive, real and negative, and off both the axis and the unit circle.
    /// </summary>
    public (int Positive, int Negative, int Complex) Kinds =>
        (
            Indices.Count(s => s is { Imaginary: 0, Real: > 2 }),
            Indices.Count(s => s is { Imaginary: 0, Real: < -2 }),
            Indices.Count(s => s.Imaginary != 0 && (ArePairs || s.Magnitude > 2 + Rounding))
        );

    /// <summary>
    /// How far each pair is from 2, from −2 and from the next pair. A bifurcation is a zero of one of these.
    /// </summary>
    public double[] Distances =>
        [
            .. Indices.Select(s => (s - 2).Magnitude),
            .. Indices.Select(s => (s + 2).Magnitude),
            .. Indices.Zip(Indices.Skip(1), (a, b) => (a - b).Magnitude),
            .. ArePairs ? [] : Indices.Select(s => Math.Abs(s.Magnitude - 2)),
        ];

    public bool IsStable => Kinds == (0, 0, 0);

    /// <summary>(|λ| + 1/|λ|)/2 of the largest.</summary>
    public double Index => IsStable ? 1 : (Multipliers[0].Magnitude + (1 / Multipliers[0].Magnitude)) / 2;

    /// <summary>One for each entry of the state, largest first.</summary>
    public Complex[] Multipliers =>
        [
            .. (
                ArePairs
                    ? Indices
                        .Concat(KeepsEnergy ? [2] : [])
                        .Select(Larger)
                        .SelectMany(larger => new[] { larger, 1 / larger })
                    : Indices.Select(s => s / 2)
            ).OrderByDescending(each => Math.Round(each.Magnitude, 12)),
        ];

    public static Stability Of(Loop loop, FlowMap flow, double[] units)
    {
        bool keepsEnergy = flow.System.KeepsEnergy;
        if (keepsEnergy && flow.System.Degrees == 1)
        {
            return new([]);
        }

        Matrix<double>[] across =
        [
            .. loop.Nodes.Select(node =>
                keepsEnergy ? Across(node, flow, units) : Matrix<double>.Build.DenseIdentity(units.Length)
            ),
        ];
        Matrix<double>[] pieces =
        [
            .. loop.Pieces.Select(
                (piece, j) =>
                    across[(j + 1) % across.Length]
                        .TransposeThisAndMultiply(
                            piece.MapIndexed((row, column, entry) => entry * units[column] / units[row]) * across[j]
                        )
            ),
        ];

        (Complex Value, double Noise)[] multipliers =
        [
            .. from block in PeriodicSchur.Blocks(pieces)
            from multiplier in block.Evd(Symmetricity.Asymmetric).EigenValues
            select (multiplier, Rounding * Math.Max(LeastNorm, block.InfinityNorm())),
        ];
        bool HasPartner(int i) =>
            multipliers
                .Where((_, j) => j != i)
                .Any(other => ((other.Value * multipliers[i].Value) - 1).Magnitude < Reciprocal);
        if (
            flow.System.IsDiscrete
            && !(flow.System.KeepsVolume && units.Length % 2 == 0 && Enumerable.Range(0, units.Length).All(HasPartner))
        )
        {
            return new(Sorted(multipliers.Select(each => Snapped(2 * each.Value, each.Noise))))
            {
                ArePairs = false,
                KeepsEnergy = false,
            };
        }

        // Each s comes twice, from λ and from 1/λ.
        List<(Complex S, double Noise)> left =
        [
            .. multipliers.Select(each => (each.Value + (1 / each.Value), each.Noise)),
        ];
        List<Complex> pairs = [];
        while (left is [var first, ..])
        {
            left.RemoveAt(0);
            var twin = left.MinBy(other => (other.S - first.S).Magnitude);
            left.Remove(twin);
            pairs.Add(Snapped((first.S + twin.S) / 2, Math.Max(first.Noise, twin.Noise)));
        }

        return new(Sorted(pairs)) { KeepsEnergy = keepsEnergy };
    }

    private static Complex Snapped(Complex s, double noise) =>
        Math.Abs(s.Imaginary) > noise ? s
        : Math.Abs(Math.Abs(s.Real) - 2) < noise ? Math.CopySign(2, s.Real)
        : s.Real;

    private static Complex[] Sorted(IEnumerable<Complex> indices) =>
        [.. indices.OrderByDescending(s => s.Real).ThenBy(s => s.Imaginary)];

    // An orthonormal basis of the directions that leave the orbit and keep the energy, in units of the orbit's size.
    private static Matrix<double> Across(double[] node, FlowMap flow, double[] units) =>
        Matrix<double>
            .Build.DenseOfColumns([
                flow.System.Rates(node).Zip(units, (rate, unit) => rate / unit),
                flow.Gradient(node).Zip(units, (slope, unit) => slope * unit),
            ])
            .NormalizeColumns(2)
            .QR(MathNet.Numerics.LinearAlgebra.Factorization.QRMethod.Full)
            .Q.SubMatrix(0, units.Length, 2, units.Length - 2);

    private static Complex Larger(Complex s)
    {
        Complex root = Complex.Sqrt((s - 2) * (s + 2));
        return ((s + root).Magnitude >= (s - root).Magnitude ? s + root : s - root) / 2;
    }
}
