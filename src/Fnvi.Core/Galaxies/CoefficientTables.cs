namespace Fnvi.Core.Galaxies;

/// <summary>
/// Reads the coefficients of an expansion. A file that was cut off anywhere between two numbers is refused.
/// </summary>
internal sealed class CoefficientTables(ModelSection section)
{
    // These bound the time to compile, and the memory.
    private const int MostHarmonics = 300;
    private const int MostCoefficients = 6000;
    private const int MostOrder = 16;
    private const int MostRadii = 1000;
    private const int MostMeridionalNodes = 100;

    private readonly List<Line> lines = section.Coefficients!;
    private int next = 1;

    private Line Current => next < lines.Count ? lines[next] : lines[^1] with { Text = "" };

    public Component Multipole()
    {
        int? count = section.Count("gridSizeR", MostRadii);
        var (radii, values) = ByHarmonic("#Phi", count);
        var (again, slopes) = ByHarmonic("#dPhi/dr", radii.Length);
        Require(
            again.SequenceEqual(radii) && slopes.Length == values.Length,
            "the table of dPhi/dr has other radii or columns than that of Phi."
        );
        Require(
            radii.Length is >= 2 and <= MostRadii && radii[0] > 0,
            $"a multipole needs from 2 to {MostRadii} positive radii."
        );
        RadialTerm[] terms =
        [
            .. values
                .Select(
                    (column, i) =>
                        new RadialTerm(Harmonic.At(i), column, [.. slopes[i].Zip(radii, (slope, r) => slope * r)])
                )
                .Where((term, i) => i == 0 || term.Values.Concat(term.Slopes).Any(number => number != 0)),
        ];
        End(terms.Length <= MostHarmonics, $"{MostHarmonics} harmonics that are not 0");
        return Galaxies.Multipole.Through(radii, terms);
    }

    public Component BasisSet()
    {
        var (orders, columns) = ByHarmonic("#Phi", section.Count("nmax", MostCoefficients) + 1);
        Require(
            orders.Select((n, i) => n == i).All(inTurn => inTurn),
            "the rows of a basis set are numbered 0, 1, 2 and so on."
        );
        var terms = columns
            .Select((column, i) => (Harmonic.At(i), column))
            .Where(term => term.column.Any(a => a != 0))
            .ToArray();
        End(
            terms.Length <= MostHarmonics && terms.Length * orders.Length <= MostCoefficients,
            $"{MostHarmonics} harmonics that are not 0, with {MostCoefficients} coefficients in all"
        );
        return Galaxies.BasisSet.Of(
            section.Find("r0") is null
                ? throw section.Fault("r0", "a basis set needs its scale radius, r0.")
                : section.Positive("r0"),
            section.Number("eta", 1, eta => eta >= 0.5, "at least 0.5"),
            terms
        );
    }

    public Component CylSpline()
    {
        int? count = section.Count("gridSizeR", MostMeridionalNodes);
        int? mmax = section.Count("mmax", MostOrder);
        var grid = new Grid();
        var values = ByOrder("#Phi", count, grid);
        var byR = next < lines.Count ? ByOrder("#dPhi/dR", count, grid) : null;
        var byZ = byR is null ? null : ByOrder("#dPhi/dz", count, grid);

        // A symmetry may leave out the odd orders.
        bool allOrders = section.Find("symmetry")?.Text is ['N' or 'n' or 'R' or 'r', ..];
        Require(
            byZ is null
                ? values.Keys.Max() >= (allOrders ? mmax : mmax / 2 * 2) || mmax is null
                : values.Keys.SequenceEqual(byZ.Keys) && values.Keys.SequenceEqual(byR!.Keys),
            "tables of some m are missing. The file may have been cut off."
        );
        Require(values.ContainsKey(0), "there is no table for m = 0.");
        End(values.Keys.All(m => Math.Abs(m) <= MostOrder), $"orders up to {MostOrder}");
        return Mirrored(grid.Radii!, grid.Heights!, values, byR, byZ);
    }

    private Component Mirrored(
        double[] radii,
        double[] heights,
        OrderedDictionary<int, double[][]> values,
        OrderedDictionary<int, double[][]>? byR,
        OrderedDictionary<int, double[][]>? byZ
    )
    {
        const double Rounding = 1e-9;
        int zero = Array.FindIndex(heights, z => Math.Abs(z) <= Rounding * (heights[1] - heights[0]));
        bool even =
            zero == 0
            || (2 * zero) + 1 == heights.Length
                && heights
                    .Zip(heights.Reverse())
                    .All(pair => Math.Abs(pair.First + pair.Second) <= Rounding * heights[^1]);
        Require(
            radii[0] == 0 && even,
            "the grid must begin at R = 0, and either begin at z = 0 or lie evenly on both sides of a node there."
        );
        Require(
            Math.Min(radii.Length, heights.Length - zero) >= Galaxies.CylSpline.FewestNodes
                && Math.Max(radii.Length, heights.Length - zero) <= MostMeridionalNodes,
            $"the grid needs from {Galaxies.CylSpline.FewestNodes} to {MostMeridionalNodes} nodes in R, and as "
                + "many in z ≥ 0."
        );
        double[][] Part(double[][] table, int sign) =>
            zero == 0
                ? table
                :
                [
                    .. table.Select(row =>
                        row[zero..].Select((above, j) => (above + (sign * row[zero - j])) / 2).ToArray()
                    ),
                ];
        return Galaxies.CylSpline.Through(
            radii,
            [0, .. heights[(zero + 1)..]],
            [
                .. from m in values.Keys.OrderBy(Math.Abs)
                from sign in zero == 0 ? [1] : new[] { 1, -1 }
                let part = Part(values[m], sign)
                where (m == 0 && sign > 0) || part.Any(row => row.Any(value => value != 0))
                select new MeridionalTable(
                    m,
                    sign < 0,
                    part,
                    byR is null ? null : Part(byR[m], sign),
                    byZ is null ? null : Part(byZ[m], -sign)
                ),
            ]
        );
    }

    // The first column, and each of the others.
    private (double[] First, double[][] Columns) ByHarmonic(string title, int? count)
    {
        Title(title);
        int? lmax = section.Count("lmax", 2 * PoissonSolver.MostDegree);
        int? headed = Current.Text.StartsWith('#') ? lines[next++].Text.Split("l=").Length - 1 : null;
        double[][] rows = Rows(count, 1 + (((lmax + 1) * (lmax + 1)) ?? (headed is 0 ? null : headed)));
        return (
            [.. rows.Select(row => row[0])],
            [.. Enumerable.Range(1, rows[0].Length - 1).Select(i => Array.ConvertAll(rows, row => row[i]))]
        );
    }

    private OrderedDictionary<int, double[][]> ByOrder(string title, int? count, Grid grid)
    {
        Title(title);
        OrderedDictionary<int, double[][]> tables = [];
        do
        {
            if (
                !int.TryParse(Current.Text.Split('#')[0], out int m)
                || tables.ContainsKey(m)
                || ++next == lines.Count
                || !Current.Text.StartsWith('#')
            )
            {
                throw Current.Fault(
                    "a new order m should stand here, and in the next line #R(row)\\z(col) with the heights. The "
                        + "file may have been cut off."
                );
            }

            double[] heights = Current.Numbers(skip: 1);
            next++;
            Require(
                heights.Length > 1 && heights.Zip(heights.Skip(1)).All(pair => pair.First < pair.Second),
                "the heights must rise."
            );
            double[][] rows = Rows(count ?? grid.Radii?.Length, 1 + heights.Length);
            double[] radii = [.. rows.Select(row => row[0])];
            Require(
                radii.SequenceEqual(grid.Radii ??= radii) && heights.SequenceEqual(grid.Heights ??= heights),
                "this table's grid is not the first one's."
            );
            tables[m] = [.. rows.Select(row => row[1..])];
        } while (next < lines.Count && !Current.Text.StartsWith('#'));
        return tables;
    }

    private void Title(string title)
    {
        if (!Current.Text.Equals(title, StringComparison.OrdinalIgnoreCase))
        {
            throw Current.Fault($"the table {title} should come next. The file may have been cut off.");
        }

        next++;
    }

    // Up to the next comment, or the next line that is an order m.
    private double[][] Rows(int? count, int? width)
    {
        List<double[]> rows = [];
        for (
            ;
            next < lines.Count
                && !Current.Text.Contains('#')
                && !(int.TryParse(Current.Text, out _) && rows.Count == count);
            next++
        )
        {
            rows.Add(Current.Numbers());
            if (rows[^1].Length != (width ??= Math.Max(2, rows[0].Length)))
            {
                throw Current.Fault(
                    $"this row has {rows[^1].Length} numbers, and should have {width}. The file may have been cut off."
                );
            }

            if (rows is [.., var before, var last] && !(last[0] > before[0]))
            {
                throw Current.Fault("the first column must rise from row to row.");
            }
        }

        Require(
            rows.Count == (count ?? Math.Max(1, rows.Count)),
            $"the table ends after {rows.Count} rows, and should have {count ?? 1}. The file may have been cut off."
        );
        return [.. rows];
    }

    private void Require(bool condition, string cause)
    {
        if (!condition)
        {
            throw lines[Math.Min(next, lines.Count) - 1].Fault(cause);
        }
    }

    private void End(bool fits, string limit)
    {
        if (lines.Skip(next).FirstOrDefault(line => !line.Text.StartsWith('#')) is { Number: > 0 } extra)
        {
            throw extra.Fault("this comes after the last table.");
        }

        Require(fits, $"an expansion may have {limit}. Export it with a lower lmax or mmax.");
    }

    private sealed class Grid
    {
        public double[]? Radii { get; set; }

        public double[]? Heights { get; set; }
    }
}
