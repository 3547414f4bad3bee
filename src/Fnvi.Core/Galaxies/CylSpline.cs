using Fnvi.Core.Formulas;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Galaxies;

/// <summary>
/// The part of Φ_m(R, z) that is even in z, or the odd one, for z ≥ 0. Each table has a row for each R.
/// </summary>
/// <param name="M">It multiplies cos mφ, or sin |m|φ if m is negative.</param>
/// <param name="IsOdd">Which part.</param>
/// <param name="Values">Φ_m.</param>
/// <param name="ByR">Its derivative by R, if that is known.</param>
/// <param name="ByZ">And by z.</param>
internal sealed record MeridionalTable(int M, bool IsOdd, double[][] Values, double[][]? ByR, double[][]? ByZ);

/// <summary>
/// Φ = Σ Φ_m(R, z) cos or sin mφ, with a spline in two variables through each table. It is that of Φ_m √(r² + a²),
/// which is nearly constant both in the centre and far out. Outside the grid it follows the multipole of empty space
/// that fits the grid's edge best.
/// </summary>
internal sealed class CylSpline
{
    public const int FewestNodes = SplineFit.FullDegree + 1;

    // So many times the grid's size away, all but the monopole is below a millionth.
    private const double Farthest = 1000;

    // As in AGAMA.
    private const int OuterDegree = 8;

    private readonly double[] radii;
    private readonly double[] heights;
    private readonly MeridionalAxis alongR;
    private readonly MeridionalAxis alongZ;
    private readonly double core;

    private CylSpline(double[] radii, double[] heights, MeridionalTable axisymmetric)
    {
        (this.radii, this.heights) = (radii, heights);
        double size = Math.Max(radii[^1], heights[^1]);
        alongR = new(radii, axisymmetric.ByR is not null, Farthest * size);
        alongZ = new(heights, axisymmetric.ByR is not null, Farthest * size);

        // That of the Plummer sphere with the same depth and mass.
        double a = radii[^1] * axisymmetric.Values[^1][0] / axisymmetric.Values[0][0];
        core = a > radii[1] && a < size ? a : size;
    }

    /// <param name="radii">The nodes in R, from 0.</param>
    /// <param name="heights">Those in z, from 0.</param>
    /// <param name="tables">The even one of m = 0 first.</param>
    public static Component Through(double[] radii, double[] heights, IReadOnlyList<MeridionalTable> tables) =>
        new CylSpline(radii, heights, tables[0]).Sum(tables);

    private static double[][] Transposed(double[][] rows) =>
        [.. rows[0].Select((_, j) => Array.ConvertAll(rows, row => row[j]))];

    private Component Sum(IReadOnlyList<MeridionalTable> tables)
    {
        var algebra = new Algebra();
        var harmonics = new SphericalHarmonics(algebra, 2);
        Expr Term(MeridionalTable table) =>
            harmonics.Times(
                Splines.Surface(
                    algebra,
                    alongR.Knots,
                    algebra.Symbol(0),
                    alongZ.Knots,
                    algebra.Symbol(1),
                    Pieces(table),
                    FewestNodes
                ),
                table.M,
                table.IsOdd
            );
        var sum = new Subroutine(algebra.Plus([.. tables.Select(Term)]), alongR.Knots, alongZ.Knots);
        var (ofR, ofZ, ofCore) = (alongR.Softening, alongZ.Softening, core * core);
        return (caller, position) =>
        {
            Expr across = caller.Plus(caller.SumOfSquares(position[..2]), caller.Number(ofR));
            Expr up = caller.Plus(caller.SumOfSquares(position[2]), caller.Number(ofZ));
            Expr Share(Expr q, Expr square) => caller.Multiply(q, caller.Power(square, -0.5));
            return Share(
                sum.Apply(
                    caller,
                    caller.Apply(Function.Log, across),
                    caller.Apply(Function.Log, up),
                    Share(position[2], up),
                    Share(position[0], across),
                    Share(position[1], across)
                ),
                caller.Plus(caller.SumOfSquares(position), caller.Number(ofCore))
            );
        };
    }

    // A fit is linear in its samples. So each row is fitted along z, and then each of those coefficients along R.
    private double[][] Pieces(MeridionalTable table)
    {
        double[][] byRow =
        [
            .. Samples(table).Select(row => alongZ.Fit(row, table.IsOdd ? 1 : 0).SelectMany(piece => piece).ToArray()),
        ];
        double[][][] byColumn = [.. Transposed(byRow).Select(column => alongR.Fit(column, Math.Abs(table.M)))];
        return
        [
            .. from i in Enumerable.Range(0, alongR.Knots.Pieces)
            from ofPiece in byColumn.Chunk(FewestNodes)
            select Transposed([.. ofPiece.Select(power => power[i])]).SelectMany(row => row).ToArray(),
        ];
    }

    // In the order that an axis takes them, both along the rows and down the columns.
    private double[][] Samples(MeridionalTable table)
    {
        Func<double, double, double> outside = Outside(table);
        double Weight(double r, double z) => Math.Sqrt((r * r) + (z * z) + (core * core));
        double[] allHeights = [.. heights, .. alongZ.Outer];
        double[][] values =
        [
            .. radii
                .Concat(alongR.Outer)
                .Select(
                    (r, i) =>
                        allHeights
                            .Select(
                                (z, j) =>
                                    Weight(r, z)
                                    * (i < radii.Length && j < heights.Length ? table.Values[i][j] : outside(r, z))
                            )
                            .ToArray()
                ),
        ];
        if (table is not { ByR: { } byR, ByZ: { } byZ })
        {
            return values;
        }

        // What the table lacks comes from splines through what it has.
        double Weighted(double[][] slopes, int i, int j, double x) =>
            (slopes[i][j] * Weight(radii[i], heights[j])) + (table.Values[i][j] * x / Weight(radii[i], heights[j]));
        double[][] rows =
        [
            .. values.Select(
                (row, i) =>
                    (double[])
                        [
                            .. row,
                            .. i < radii.Length
                                ? heights.Select((z, j) => Weighted(byZ, i, j, z))
                                : alongZ.Slopes(row, table.IsOdd ? 1 : 0),
                        ]
            ),
        ];
        double[][] slopes =
        [
            .. Transposed(rows)
                .Select(
                    (column, j) =>
                        j < heights.Length
                            ? [.. radii.Select((r, i) => Weighted(byR, i, j, r))]
                            : alongR.Slopes(column, Math.Abs(table.M))
                ),
        ];
        return [.. rows, .. Transposed(slopes)];
    }

    private Func<double, double, double> Outside(MeridionalTable table)
    {
        int m = Math.Abs(table.M);
        int lowest = m + (table.IsOdd ? 1 : 0);
        Harmonic[] harmonics =
        [
            .. Enumerable
                .Range(0, 1 + (Math.Max(0, OuterDegree - lowest) / 2))
                .Select(k => new Harmonic(lowest + (2 * k), m)),
        ];
        ScalarFunction angular = SphericalHarmonics.Values(harmonics);
        double nearest = Math.Min(radii[^1], heights[^1]);
        double[] Basis(double r, double z)
        {
            double log = Elementary.Log(nearest / Math.Sqrt((r * r) + (z * z)));
            return
            [
                .. angular.EvaluateAll([r, 0, z]).Zip(harmonics, (y, each) => y * Elementary.Exp((each.L + 1) * log)),
            ];
        }

        (int I, int J)[] edge =
        [
            .. radii.Select((_, i) => (i, heights.Length - 1)),
            .. heights.Select((_, j) => (radii.Length - 1, j)).SkipLast(1),
        ];
        double[] amplitudes =
        [
            .. Matrix<double>
                .Build.DenseOfRowArrays(edge.Select(node => Basis(radii[node.I], heights[node.J])))
                .QR()
                .Solve(Vector<double>.Build.DenseOfEnumerable(edge.Select(node => table.Values[node.I][node.J]))),
        ];
        double Fitted(double r, double z) => Basis(r, z).Zip(amplitudes, (a, b) => a * b).Sum();
        var misses = edge.ToDictionary(
            node => (radii[node.I], heights[node.J]),
            node => table.Values[node.I][node.J] - Fitted(radii[node.I], heights[node.J])
        );

        // What the fit misses at the nearest node of the edge dies away as a quadrupole does.
        return (r, z) =>
        {
            var (nearR, nearZ) = (Math.Min(r, radii[^1]), Math.Min(z, heights[^1]));
            double square = ((nearR * nearR) + (nearZ * nearZ)) / ((r * r) + (z * z));
            return Fitted(r, z) + (misses[(nearR, nearZ)] * square * Math.Sqrt(square));
        };
    }
}
