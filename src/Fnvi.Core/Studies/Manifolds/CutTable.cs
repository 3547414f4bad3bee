namespace Fnvi.Core.Studies.Manifolds;

/// <summary>A branch's curves as they are stored: a row for each point. No name in a request has a dot.</summary>
internal static class CutTable
{
    public const string Name = "manifolds";

    public const string Stable = "cut.stable",
        Side = "cut.side",
        Cut = "cut.cut",
        Curve = "cut.curve",
        Direction = "cut.direction";

    private const string Theta = "cut.theta";

    /// <summary>Those that a file shows, before the state.</summary>
    public static string[] Shown { get; } = [Stable, Side, Cut, Curve, Direction, Columns.Time];

    /// <summary>Its t is the age, with the sign of the way that the branch was followed.</summary>
    public static Table Of(Branch branch, Curve[] curves, string[] state, Func<double[], double[]> wrapped) =>
        Table.FromRows(
            [Theta, .. Shown, .. state],
            [
                .. curves.SelectMany(
                    (curve, number) =>
                        curve.Points.Select(point =>
                            (double[])
                                [
                                    point.Theta,
                                    branch.Manifold.Way > 0 ? 0 : 1,
                                    branch.Side,
                                    curve.Cut,
                                    number + 1,
                                    point.Direction,
                                    branch.Manifold.Way * point.Age,
                                    .. wrapped(point.Point!),
                                ]
                        )
                ),
            ]
        );

    public static Curve[] Read(Table table, string[] state)
    {
        var (thetas, ages, directions, numbers) = (table[Theta], table[Columns.Time], table[Direction], table[Curve]);
        double[][] entries = [.. state.Select(name => table[name])];
        CutPoint Point(int row) =>
            new(thetas[row], [.. entries.Select(column => column[row])], Math.Abs(ages[row]), (int)directions[row]);
        return
        [
            .. Enumerable
                .Range(0, table.Rows)
                .GroupBy(row => numbers[row])
                .Select(rows => new Curve((int)table[Cut][rows.First()], [.. rows.Select(Point)])),
        ];
    }
}
