namespace Fnvi.Core.Formulas;

/// <summary>
/// Finds the spline through values at some sites, by collocation of B-splines (C. de Boor 2001, A Practical Guide to
/// Splines, ch. 13). Where a site is repeated, the further values are its derivatives in turn. A piece is given as its
/// coefficients in the distance from its start.
/// </summary>
internal sealed class SplineFit
{
    /// <summary>
    /// That of a galaxy's splines. Six of their derivatives are continuous, which is the order of the splitting scheme.
    /// </summary>
    public const int FullDegree = 7;

    private readonly int degree;

    // For each piece, the first B-spline that is not 0 on it, and the coefficients of all that are not.
    private readonly (int First, double[][] Basis)[] pieces;

    // The rows of the collocation matrix as L and U, each from degree places before its diagonal.
    private readonly double[][] band;

    // At the last site only the last B-spline has a value, so its rows go in reverse, or a pivot would be 0.
    private readonly int atLastSite;

    /// <param name="sites">In rising order, and more than the degree.</param>
    /// <param name="degree">That of the pieces.</param>
    /// <param name="inner">The inner knots. By default they are the sites, but for the first and the last few.</param>
    public SplineFit(double[] sites, int degree, double[]? inner = null)
    {
        this.degree = degree;
        inner ??= [.. sites.Skip((degree + 1) / 2).Take(sites.Length - degree - 1)];
        double[] knots =
        [
            .. Enumerable.Repeat(sites[0], degree + 1),
            .. inner,
            .. Enumerable.Repeat(sites[^1], degree + 1),
        ];
        Breaks = [.. knots.Distinct()];
        JumpingDerivative = degree + 1 - inner.CountBy(knot => knot).Select(each => each.Value).DefaultIfEmpty(1).Max();
        pieces =
        [
            .. Enumerable
                .Range(degree, sites.Length - degree)
                .Where(i => knots[i] < knots[i + 1])
                .Select(i => (i - degree, BSplines(knots, i))),
        ];
        band = new double[sites.Length][];
        atLastSite = sites.Count(site => site == sites[^1]);
        for (int row = 0, order = 0; row < sites.Length; row++)
        {
            order =
                row >= sites.Length - atLastSite ? sites.Length - 1 - row
                : row > 0 && sites[row] == sites[row - 1] ? order + 1
                : 0;
            int piece = PieceAt(sites[row]);
            band[row] = new double[(2 * degree) + 1];
            foreach (var (j, polynomial) in pieces[piece].Basis.Index())
            {
                band[row][pieces[piece].First + j - row + degree] = Derivative(
                    polynomial,
                    sites[row] - Breaks[piece],
                    order
                );
            }

            Eliminate(row);
        }
    }

    /// <summary>Where the pieces begin and end.</summary>
    public double[] Breaks { get; }

    /// <summary>The lowest that is not continuous.</summary>
    public int JumpingDerivative { get; }

    public static double Derivative(double[] polynomial, double x, int order)
    {
        double sum = 0;
        for (int k = polynomial.Length - 1; k >= order; k--)
        {
            double coefficient = polynomial[k];
            for (int factor = k; factor > k - order; factor--)
            {
                coefficient *= factor;
            }

            sum = (sum * x) + coefficient;
        }

        return sum;
    }

    /// <summary>The pieces, given a value for each site.</summary>
    public double[][] Through(IEnumerable<double> values)
    {
        double[] weights = [.. values];
        weights.AsSpan(^atLastSite).Reverse();
        for (int row = 0; row < band.Length; row++)
        {
            for (int j = Math.Max(0, row - degree); j < row; j++)
            {
                weights[row] -= band[row][j - row + degree] * weights[j];
            }
        }

        for (int row = band.Length - 1; row >= 0; row--)
        {
            for (int j = row + 1; j <= Math.Min(band.Length - 1, row + degree); j++)
            {
                weights[row] -= band[row][j - row + degree] * weights[j];
            }

            weights[row] /= band[row][degree];
        }

        return Array.ConvertAll(pieces, piece => Combine(piece.Basis, weights.AsSpan(piece.First)));
    }

    /// <summary>A derivative of a spline from <see cref="Through"/>.</summary>
    public double At(double[][] spline, double x, int order = 0) =>
        Derivative(spline[PieceAt(x)], x - Breaks[PieceAt(x)], order);

    // The B-splines add up to 1, so a common level can stay out of the sums, where it would cost the slopes digits.
    private static double[] Combine(double[][] basis, ReadOnlySpan<double> weights)
    {
        double level = weights[basis.Length / 2];
        double[] sum = new double[basis.Length];
        for (int j = 0; j < basis.Length; j++)
        {
            for (int k = 0; k < basis.Length; k++)
            {
                sum[k] += (weights[j] - level) * basis[j][k];
            }
        }

        sum[0] += level;
        return sum;
    }

    private int PieceAt(double x) =>
        Math.Clamp(Array.BinarySearch(Breaks, x) is var found && found >= 0 ? found : ~found - 1, 0, pieces.Length - 1);

    // The matrix is totally positive, and so needs no pivots.
    private void Eliminate(int row)
    {
        for (int above = Math.Max(0, row - degree); above < row; above++)
        {
            double factor = band[row][above - row + degree] /= band[above][degree];
            for (int j = 1; j <= degree; j++)
            {
                band[row][above - row + degree + j] -= factor * band[above][degree + j];
            }
        }
    }

    // The recurrence of Cox and de Boor, on polynomials in the distance from knot i.
    private double[][] BSplines(double[] knots, int i)
    {
        double[][] basis = [.. Enumerable.Range(0, degree + 1).Select(_ => new double[degree + 1])];
        basis[0][0] = 1;
        for (int d = 1; d <= degree; d++)
        {
            for (int j = d - 1; j >= 0; j--)
            {
                var (from, to) = (knots[i - d + 1 + j], knots[i + 1 + j]);
                for (int k = d; k >= 0; k--)
                {
                    double shifted = k > 0 ? basis[j][k - 1] : 0;
                    basis[j + 1][k] += (((knots[i] - from) * basis[j][k]) + shifted) / (to - from);
                    basis[j][k] = (((to - knots[i]) * basis[j][k]) - shifted) / (to - from);
                }
            }
        }

        return basis;
    }
}
