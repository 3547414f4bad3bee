using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>
/// The errors of a table's variables and their correlations, which make a normal distribution for each row. A row's
/// draws follow from the seed and its own numbers alone, and so not from the order of the rows or the columns.
/// </summary>
internal sealed class Uncertainty
{
    // A catalogue's correlations are rounded, so those of a singular matrix may miss being one by this much.
    private const double Rounding = 1e-5;
    private const double MasPerDegree = 3.6e6;

    private readonly Table rows;
    private readonly (int Index, double[] Errors, string? OnTheSky)[] uncertain;
    private readonly double[]?[][] correlations;
    private readonly double[][] sortedColumns;
    private readonly int declination;
    private readonly long seed;

    /// <param name="setup">The request.</param>
    /// <param name="rows">The variables.</param>
    /// <param name="spread">The columns that <see cref="Names"/> lists, as far as the table has them.</param>
    public Uncertainty(Setup setup, Table rows, Table spread)
    {
        (this.rows, seed) = (rows, setup.Seed);
        OrderedDictionary<string, string> sky = setup.Definition.SkyNames;
        string[] names =
        [
            .. rows
                .Columns.Keys.Where(name => spread.Columns.ContainsKey(name + Columns.ErrorSuffix))
                .Order(StringComparer.Ordinal),
        ];
        uncertain =
        [
            .. names.Select(name =>
                (setup.IndexOf(name), spread[name + Columns.ErrorSuffix], sky.GetValueOrDefault(name))
            ),
        ];
        correlations =
        [
            .. names.Select(
                (a, i) =>
                    names[..i]
                        .Select(b =>
                            spread.Columns.GetValueOrDefault(Pair(a, b)) ?? spread.Columns.GetValueOrDefault(Pair(b, a))
                        )
                        .ToArray()
            ),
        ];
        sortedColumns =
        [
            .. rows.Columns.OrderBy(column => column.Key, StringComparer.Ordinal).Select(column => column.Value),
        ];
        declination = setup.IndexOf(sky.FirstOrDefault(pair => pair.Value == Sky.Dec).Key);
    }

    /// <summary>
    /// The columns that may describe the errors of some variables, each with the variable that an error is of.
    /// </summary>
    public static IEnumerable<(string Column, string? Variable)> Names(IReadOnlyCollection<string> variables) =>
        [
            .. variables.Select(name => (name + Columns.ErrorSuffix, (string?)name)),
            .. from a in variables from b in variables where a != b select (Pair(a, b), (string?)null),
        ];

    /// <summary>Moves a row's start to one of its draws. False if its errors are those of no distribution.</summary>
    public bool Draw(int row, int draw, double[] start)
    {
        if (Cholesky(row) is not { } factor)
        {
            return false;
        }

        var random = new SeededRandom(
            seed,
            RandomStream.Draws,
            SeededRandom.IndexOf(sortedColumns.Select(column => column[row] + 0.0).Append(draw))
        );
        double[] normal = new double[uncertain.Length];
        double cosine = declination < 0 ? 1 : Elementary.Sin(Math.PI / 2 * (1 - (start[declination] / 90)));
        foreach (var (i, (index, errors, onTheSky)) in uncertain.Index())
        {
            // By Box and Muller's transform.
            normal[i] = Math.Sqrt(-2 * Elementary.Log(1 - random.Next())) * Elementary.Sin(Math.Tau * random.Next());
            double shift = (errors[row].OrNull() ?? 0) * factor[i].Zip(normal, (a, b) => a * b).Sum();

            // The archive's error of ra is one along the sky.
            start[index] +=
                shift
                / onTheSky switch
                {
                    Sky.Ra => MasPerDegree * cosine,
                    Sky.Dec => MasPerDegree,
                    _ => 1,
                };
        }

        return true;
    }

    /// <summary>Whether a row has a value whose error it lacks.</summary>
    public bool LacksAnError(int row) =>
        uncertain.Any(each => double.IsNaN(each.Errors[row]))
        && rows.Columns.Values.All(column => !double.IsNaN(column[row]));

    public bool IsImpossible(int row) => Cholesky(row) is null;

    private static string Pair(string a, string b) => $"{a}_{b}{Columns.CorrelationSuffix}";

    // The rows of L, where L Lᵀ is the matrix of correlations.
    private double[][]? Cholesky(int row)
    {
        double[][] factor = new double[uncertain.Length][];
        for (int i = 0; i < factor.Length; i++)
        {
            factor[i] = new double[i + 1];
            double left = 1;
            for (int j = 0; j < i; j++)
            {
                double rest = correlations[i][j]?[row].OrNull() ?? 0;
                for (int k = 0; k < j; k++)
                {
                    rest -= factor[i][k] * factor[j][k];
                }

                factor[i][j] = factor[j][j] == 0 && Math.Abs(rest) < Rounding ? 0 : rest / factor[j][j];
                left -= factor[i][j] * factor[i][j];
            }

            if (!(left > -Rounding) || uncertain[i].Errors[row] < 0)
            {
                return null;
            }

            factor[i][i] = Math.Sqrt(Math.Max(left, 0));
        }

        return factor;
    }
}
