using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>A small oscillation about an equilibrium: Cosine · cos ωt + Sine · sin ωt.</summary>
internal sealed record NormalMode(double Frequency, double[] Cosine, double[] Sine)
{
    public double Amplitude(int entry) => Vectors.Norm([Cosine[entry], Sine[entry]]);
}

/// <summary>The motion beside an equilibrium, from the eigenvalues of a flow's Jacobian or of a map's.</summary>
internal sealed class Linearisation
{
    // The error of an eigenvalue as a share of the largest; and that of a double one, which is the root of the
    // rounding.
    private const double Rounding = 1e-12;
    private const double DoubleRounding = 1e-6;

    public Linearisation(Zero zero, bool isOfAMap)
    {
        int n = zero.State.Length;
        var matrix = Matrix<double>.Build.DenseOfRowMajor(
            n,
            n,
            Elimination.Significant(zero.At.Jacobian, zero.At.JacobianErrors)
        );
        double[] units = Balance(matrix);
        var parts = matrix.Evd(Symmetricity.Asymmetric);
        double largest = parts.EigenValues.Max(each => each.Magnitude);
        double Cleaned(double part) => Math.Abs(part) > Rounding * largest ? part : 0;
        Complex[] changes =
        [
            .. parts.EigenValues.Select(each =>
                zero.At.Factors.IsSingular && each.Magnitude < DoubleRounding * largest
                    ? 0
                    : new Complex(Cleaned(each.Real), Cleaned(each.Imaginary))
            ),
        ];
        Eigenvalues =
        [
            .. changes
                .Select(each => isOfAMap ? 1 + each : each)
                .OrderByDescending(each => each.Real)
                .ThenByDescending(each => each.Imaginary),
        ];
        IsNeutral = changes.Contains(0);
        IsStable = Eigenvalues.All(each =>
            isOfAMap ? each.Magnitude <= 1 + (Rounding * Math.Max(1, largest)) : each.Real <= 0
        );

        // The eigenvector of such a pair has its real part in one column, and its imaginary part in the next.
        double[] Column(int k, int sign) =>
            [.. parts.EigenVectors.Column(k).Zip(units, (entry, unit) => sign * entry * unit)];
        Modes =
        [
            .. changes
                .Index()
                .Where(each => !isOfAMap && each.Item is { Real: 0, Imaginary: > 0 })
                .Select(each => new NormalMode(each.Item.Imaginary, Column(each.Index, 1), Column(each.Index + 1, -1))),
        ];
    }

    /// <summary>By falling real part, and then imaginary part.</summary>
    public Complex[] Eigenvalues { get; }

    public bool IsStable { get; }

    /// <summary>
    /// Whether some direction neither grows, shrinks nor turns, as far as can be told beside the others.
    /// </summary>
    public bool IsNeutral { get; }

    public NormalMode[] Modes { get; }

    // Rescales the variables by powers of two until each row is about as large as its column, and returns those scales
    // (B. N. Parlett and C. Reinsch 1969, Numer. Math. 13, 293). Otherwise the units would cost the eigenvalues digits.
    private static double[] Balance(Matrix<double> matrix)
    {
        const int MostSweeps = 200;
        double[] units = [.. Enumerable.Repeat(1.0, matrix.RowCount)];
        bool changed = true;
        for (int sweep = 0; changed && sweep < MostSweeps; sweep++)
        {
            changed = false;
            for (int i = 0; i < units.Length; i++)
            {
                double Size(MathNet.Numerics.LinearAlgebra.Vector<double> line) =>
                    line.Where((_, j) => j != i).Sum(Math.Abs);
                var (row, column) = (Size(matrix.Row(i)), Size(matrix.Column(i)));
                double factor = row > 0 && column > 0 ? Math.ScaleB(1, (Math.ILogB(row) - Math.ILogB(column)) / 2) : 1;
                matrix.SetRow(i, matrix.Row(i) / factor);
                matrix.SetColumn(i, matrix.Column(i) * factor);
                (units[i], changed) = (units[i] * factor, changed || factor != 1);
            }
        }

        return units;
    }
}
