using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;
using MathNet.Numerics;

namespace Fnvi.Core.Studies.Sweep;

/// <summary>A grid for each value of one variable.</summary>
/// <param name="Request">
/// The request with every default filled in, but for the bounds, which each grid finds itself.
/// </param>
/// <param name="Given">The grid as it was given, at each value.</param>
/// <param name="Grids">One for each value; null where no start is allowed.</param>
internal sealed record SweepStudy(SweepRequest Request, GridRequest[] Given, GridStudy?[] Grids)
{
    private const int MaxValues = 256,
        MaxDegree = 10,
        MaxListedPoints = 100_000;
    private const string Rotation = "rotation";

    public static SweepStudy Resolve(
        SweepRequest request,
        Table? pointSet = null,
        int maxCells = int.MaxValue,
        ProgressCallback? progress = null
    )
    {
        var errors = new RequestErrors();
        GridRequest grid = request.Grid ?? throw errors.Fatal("grid", "Give the grid to run for each value.");
        VaryRequest vary = request.Vary
            ?? throw errors.Fatal("vary", """Give what to vary, as in {"variable": "energy", "values": [1, 2]}.""");
        string variable = vary.Variable
            ?? throw errors.Fatal("vary.variable", "Name energy, a start value, a parameter, rotation or startTime.");
        double[] values = Values(vary, errors);
        int degree = errors.Within(request.FitDegree, Math.Min(1, values.Length - 1), 0, MaxDegree, "fitDegree");
        errors.Require(
            degree < values.Length,
            "fitDegree",
            $"A polynomial of degree {degree} needs {degree + 1} values, and there are {values.Length}. Lower it, "
                + "or add values."
        );
        errors.CheckLabel(request.Label, "label");

        SystemDefinition system = InGrid(null, () =>
            SystemResolver.Resolve(
                grid,
                new(),
                [
                    (variable, values[0]),
                    .. (grid.Axes ?? []).Select(axis => (axis.Variable ?? "", axis.Min?.Number ?? 0)),
                ]
            )
        );
        string[] known =
        [
            Columns.Energy,
            .. system.StateNames,
            .. system.Units is null && system.Bodies is null ? system.VelocityNames : system.ChartNames,
            .. system.FreeParameters,
            Rotation,
            system.StartTime,
        ];
        errors.Require(
            known.Contains(variable),
            "vary.variable",
            $"{Spelling.Quote(variable)} cannot be varied. {Spelling.Suggest(variable, known)}"
        );
        bool setPerCell = grid.Axes?.Any(axis => axis.Variable == variable)
            ?? grid.Points?.Any(point => point.ContainsKey(variable))
            ?? pointSet?.Columns.ContainsKey(PointList.Normalise(variable))
            ?? false;
        errors.Require(
            !setPerCell,
            "vary.variable",
            $"The grid sets {variable} cell by cell already. Vary something else."
        );
        errors.Require(
            grid.Energy is null || variable != system.Solved(grid.SolveFor),
            "vary.variable",
            $"{variable} is solved from the energy. Vary something else, or change grid.solveFor."
        );
        errors.Require(
            (grid.Points?.Length ?? 0L) * values.Length <= MaxListedPoints,
            "grid.points",
            $"Each value gets a copy of the list, and together they may have {MaxListedPoints:N0} points. "
                + "Upload it as a pointSet."
        );
        errors.ThrowIfAny();

        GridRequest[] given = [.. values.Select(value => With(grid, system, variable, value))];
        GridStudy?[] grids =
        [
            .. values.Zip(given, (value, each) =>
                InGrid($"At {variable} = {value}: ", () => Allowed(each, pointSet, maxCells, progress))
            ),
        ];
        errors.Require(
            grids.OfType<GridStudy>().DistinctBy(each => each.Request.ClassifyBy).Count() <= 1,
            "grid.classifyBy",
            "The map keeps volume at only some of these values. Give lce, which holds at all of them."
        );
        errors.ThrowIfAny();
        GridStudy first = grids.OfType<GridStudy>().FirstOrDefault()
            ?? throw new InvalidRequestException(
                "vary",
                "No start is allowed at any of these values. Raise the energy, or change the values."
            );

        // An energy surface opens at the highest energy first. Any other value's fault shows when its grid is planned.
        var (highest, last) = values.Zip(grids).Where(each => each.Second is not null).MaxBy(each => each.First);
        InGrid($"At {variable} = {highest}: ", () =>
        {
            last!.Starts.CheckThoroughly();
            return last;
        });
        return new(
            new()
            {
                Grid = Unevaluated(first.Request, grid),
                Vary = new() { Variable = variable, Values = values },
                FitDegree = degree,
                Label = request.Label ?? grid.Label,
            },
            given,
            grids
        );
    }

    /// <param name="request">The resolved request.</param>
    /// <param name="grids">The job and result for each value; null where no start is allowed.</param>
    public static SweepResult Summarise(SweepRequest request, IReadOnlyList<(Guid Job, GridResult Result)?> grids)
    {
        string variable = request.Vary!.Variable!;
        SweepPoint[] points = [.. request.Vary.Values!.Zip(grids, (value, grid) => grid is var (job, result)
                    ? new SweepPoint(result) { Value = value, JobId = job }
                    : new SweepPoint
                    {
                        Value = value,
                        Undecided = 0,
                        Warnings = ["No cell is allowed: no start has this energy."],
                    })];
        PolynomialFit? fit = FitPolynomial(
            [.. points.Where(point => point.ChaoticFraction is not null)],
            request.FitDegree!.Value
        );
        return new(
            variable,
            points,
            fit,
            [
                .. points.SelectMany(point =>
                    point.Warnings.Select(warning => $"At {variable} = {point.Value}: {warning}")
                ),
                .. fit is null
                    ?
                    [
                        "Too few distinct values have a chaotic fraction to fit a polynomial of degree "
                            + $"{request.FitDegree}.",
                    ]
                    : Array.Empty<string>(),
            ]
        );
    }

    // What follows from the varied value stays as it was given.
    private static GridRequest Unevaluated(GridRequest resolved, GridRequest given) =>
        resolved with
        {
            Axes = given.Axes,
            Energy = given.Energy?.Formula is null ? resolved.Energy : given.Energy,
            StartTime = given.StartTime,
            Section = resolved.Section is null
                ? null
                : resolved.Section with
                {
                    Value = given.Section!.Value ?? 0,
                    Period = given.Section.Period,
                },
        };

    private static PolynomialFit? FitPolynomial(SweepPoint[] points, int degree)
    {
        if (points.DistinctBy(point => point.Value).Count() <= degree)
        {
            return null;
        }

        // Fitted in a variable of order 1, so that the powers of an energy in (km/s)² do not swamp each other.
        double scale = Math.Max(points.Max(point => Math.Abs(point.Value)), double.Epsilon);
        double[] x = [.. points.Select(point => point.Value / scale)],
            y = [.. points.Select(point => point.ChaoticFraction!.Value)];
        double[] scaled = Fit.Polynomial(x, y, degree);
        double residual = Math.Sqrt(
            x.Zip(y, (at, fraction) => Polynomial.Evaluate(at, scaled) - fraction).Average(error => error * error)
        );
        double[] coefficients =
        [
            .. scaled.Select(
                (coefficient, power) =>
                    Enumerable.Repeat(scale, power).Aggregate(coefficient, (quotient, by) => quotient / by)
            ),
        ];
        return coefficients.Append(residual).All(double.IsFinite) ? new(coefficients, residual) : null;
    }

    private static double[] Values(VaryRequest vary, RequestErrors errors) =>
        vary switch
        {
            { Values: { Length: > 0 and <= MaxValues } values, Min: null, Max: null, Count: null } => values,
            { Values: null, Min: { } min, Max: { } max, Count: >= 2 and <= MaxValues and int count }
                when double.IsFinite(max - min) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i =>
                        i == 0 ? min
                        : i == count - 1 ? max
                        : double.Parse($"{min + ((max - min) * i / (count - 1)):G15}")
                    ),
            ],
            _ => throw errors.Fatal(
                vary.Values is not null ? "vary.values"
                    : vary.Count is not null ? "vary.count"
                    : "vary",
                $"Give either 1 to {MaxValues} values, or min, max and a count from 2 to {MaxValues}."
            ),
        };

    private static GridRequest With(GridRequest grid, SystemDefinition system, string variable, double value) =>
        variable switch
        {
            Columns.Energy => grid with { Energy = value },
            _ when variable == system.StartTime => grid with { StartTime = value },
            Rotation => grid with { System = grid.System! with { Rotation = value } },
            _ when system.StateNames.Concat(system.ChartNames).Contains(variable) => grid with
            {
                Start = new(grid.Start ?? []) { [variable] = value },
            },
            _ => grid with
            {
                System = grid.System! with { Parameters = new(grid.System.Parameters ?? []) { [variable] = value } },
            },
        };

    private static GridStudy? Allowed(GridRequest grid, Table? pointSet, int maxCells, ProgressCallback? progress)
    {
        try
        {
            progress?.Invoke(0);
            return GridResolver.ResolveQuickly(grid, pointSet, maxCells, progress);
        }
        catch (InvalidRequestException error) when (error.NothingAllowed)
        {
            return null;
        }
    }

    private static T InGrid<T>(string? where, Func<T> resolve) =>
        InvalidRequestException.Renaming("", "grid.", resolve, where ?? "");
}
