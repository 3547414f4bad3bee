using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// The eigenvalues of a product Aₘ ⋯ A₁, without that product, whose rounding would swamp all but the largest (A.
/// Bojanczyk, G. Golub and P. Van Dooren 1992, Proc. SPIE 1770, 31). An orthonormal basis is carried round and round by
/// <code>
/// Qⱼ Rⱼ = Aⱼ Qⱼ₋₁          so that   Q₀ᵀ Aₘ ⋯ A₁ Q₀ = (Q₀ᵀ Qₘ) Rₘ ⋯ R₁
/// </code>
/// Each round parts eigenvalues of unlike size by their ratio, until Q₀ᵀ Qₘ falls into blocks. Each block's eigenvalues
/// are then of like size, and follow from its own part of the triangular factors alone.
/// </summary>
internal static class PeriodicSchur
{
    // These part any two eigenvalues that differ by a factor of 20. Those that stay together cost each other a digit.
    private const int Rounds = 12;

    // An entry of Q₀ᵀ Qₘ that is 0 but for rounding.
    private const double Parted = 1e-13;

    /// <summary>Matrices whose eigenvalues together are the product's.</summary>
    public static IEnumerable<Matrix<double>> Blocks(Matrix<double>[] factors)
    {
        // A basis along the axes would never mix those that a symmetry keeps apart, and so never sort them by size.
        int n = factors[0].RowCount;
        var random = new SeededRandom(0, RandomStream.DeviationVectors);
        Matrix<double> basis = Matrix<double>.Build.Dense(n, n, random.NextBell(n * n)).QR().Q;
        Matrix<double> turn = basis;
        Matrix<double>[] triangles = [.. factors];
        for (int round = 0; round < Rounds; round++)
        {
            Matrix<double> first = basis;
            foreach (var (j, factor) in factors.Index())
            {
                var parts = (factor * basis).QR();
                (basis, triangles[j]) = (parts.Q, parts.R);
            }
            turn = first.TransposeThisAndMultiply(basis);
        }

        for (int from = 0, to = 1; to <= n; to++)
        {
            if (to == n || turn.SubMatrix(to, n - to, 0, to).InfinityNorm() < Parted)
            {
                Matrix<double> Block(Matrix<double> matrix) => matrix.SubMatrix(from, to - from, from, to - from);
                yield return Block(turn) * triangles.Select(Block).Aggregate((sofar, next) => next * sofar);
                from = to;
            }
        }
    }
}
