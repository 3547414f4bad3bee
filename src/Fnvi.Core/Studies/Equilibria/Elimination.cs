namespace Fnvi.Core.Studies.Equilibria;

/// <summary>
/// Gaussian elimination with complete pivoting, which carries each entry's error along and takes no pivot that lies
/// within that. So its rank, unlike that of a singular value decomposition, is the same in any units of the variables.
/// </summary>
internal sealed class Elimination
{
    private readonly int n;
    private readonly double[] entries;

    // The rows and the columns in the order of their pivots.
    private readonly int[] rows;
    private readonly int[] columns;

    /// <param name="matrix">A square one, row by row.</param>
    /// <param name="errors">Those of its entries.</param>
    public Elimination(double[] matrix, double[] errors)
    {
        n = (int)Math.Sqrt(matrix.Length);
        (entries, errors) = (Significant(matrix, errors), [.. errors]);
        (rows, columns) = ([.. Enumerable.Range(0, n)], [.. Enumerable.Range(0, n)]);
        double[] weights = RowWeights(entries);
        for (; Rank < n && TryPivot(errors, weights); Rank++)
        {
            int pivot = Place(Rank, Rank);
            for (int i = Rank + 1; i < n; i++)
            {
                double factor = entries[Place(i, Rank)] /= entries[pivot];
                double error = (errors[Place(i, Rank)] + (Math.Abs(factor) * errors[pivot])) / Math.Abs(entries[pivot]);
                for (int j = Rank + 1; j < n && (factor != 0 || error != 0); j++)
                {
                    entries[Place(i, j)] -= factor * entries[Place(Rank, j)];
                    errors[Place(i, j)] +=
                        (Math.Abs(factor) * errors[Place(Rank, j)]) + (error * Math.Abs(entries[Place(Rank, j)]));
                }
            }
        }
    }

    public int Rank { get; }

    public bool IsSingular => Rank < n;

    /// <summary>With 0 for each entry that lies within its error.</summary>
    public static double[] Significant(double[] values, double[] errors)
    {
        double[] kept = new double[values.Length];
        for (int i = 0; i < kept.Length; i++)
        {
            kept[i] = Math.Abs(values[i]) > errors[i] ? values[i] : 0;
        }

        return kept;
    }

    /// <summary>The solution that is 0 in the variables without a pivot. Equations without one are left out.</summary>
    /// <param name="right">The right side.</param>
    /// <param name="errors">Those of its entries, if what the elimination leaves within them is to count as 0.</param>
    public double[] Solve(ReadOnlySpan<double> right, double[]? errors = null)
    {
        var (reduced, noise) = (new double[n], new double[n]);
        for (int i = 0; i < Rank; i++)
        {
            (reduced[i], noise[i]) = (right[rows[i]], errors?[rows[i]] ?? 0);
            for (int j = 0; j < i; j++)
            {
                reduced[i] -= entries[Place(i, j)] * reduced[j];
                noise[i] += Math.Abs(entries[Place(i, j)]) * noise[j];
            }
        }

        return Substitute(errors is null ? reduced : Significant(reduced, noise), new double[n]);
    }

    /// <summary>A basis of the directions that the matrix takes to 0.</summary>
    public double[][] NullSpace() =>
        [
            .. columns[Rank..]
                .Select(free =>
                    Substitute(new double[n], [.. Enumerable.Range(0, n).Select(i => i == free ? 1.0 : 0)])
                ),
        ];

    private int Place(int row, int column) => (rows[row] * n) + columns[column];

    private double[] Substitute(double[] reduced, double[] solution)
    {
        for (int i = Rank - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < n; j++)
            {
                reduced[i] -= entries[Place(i, j)] * solution[columns[j]];
            }

            solution[columns[i]] = reduced[i] / entries[Place(i, i)];
        }

        return solution;
    }

    // For each row, what brings its largest entry to 1.
    private double[] RowWeights(double[] matrix)
    {
        double[] weights = new double[n];
        for (int i = 0; i < matrix.Length; i++)
        {
            weights[i / n] = Math.Max(weights[i / n], Math.Abs(matrix[i]));
        }

        return Array.ConvertAll(weights, largest => largest > 0 ? 1 / largest : 1);
    }

    private bool TryPivot(double[] errors, double[] weights)
    {
        var (best, row, column) = (-1.0, 0, 0);
        for (int i = Rank; i < n; i++)
        {
            for (int j = Rank; j < n; j++)
            {
                double size = Math.Abs(entries[Place(i, j)]);
                if (size > errors[Place(i, j)] && size * weights[rows[i]] > best)
                {
                    (best, row, column) = (size * weights[rows[i]], i, j);
                }
            }
        }

        if (best >= 0)
        {
            (rows[Rank], rows[row], columns[Rank], columns[column]) = (
                rows[row],
                rows[Rank],
                columns[column],
                columns[Rank]
            );
        }

        return best >= 0;
    }
}
