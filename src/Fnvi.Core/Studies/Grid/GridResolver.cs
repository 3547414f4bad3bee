using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Checks a grid request and fills in its defaults.</summary>
internal static class GridResolver
{
    private const int DefaultSectionPoints = 500_000;

    /// <param name="request">The request.</param>
    /// <param name="pointSet">The upload that it names, if it names one that exists.</param>
    /// <param name="maxCells">The limit on cells.</param>
    /// <param name="progress">For cancelling.</param>
    public static GridStudy Resolve(
        GridRequest request,
        Table? pointSet = null,
        int maxCells = int.MaxValue,
        ProgressCallback? progress = null
    )
    {
        GridStudy grid = ResolveQuickly(request, pointSet, maxCells, progress);
        grid.Starts.CheckThoroughly();
        return grid;
    }

    /// <summary>The same, without <see cref="StartSource.CheckThoroughly"/>.</summary>
    public static GridStudy ResolveQuickly(
        GridRequest request,
        Table? pointSet,
        int maxCells,
        ProgressCallback? progress
    )
    {
        var errors = new RequestErrors();
        GridRules.CheckShape(request, pointSet, maxCells, errors);
        Table? points = request.Points is null ? pointSet : PointList.Read(request.Points, errors);
        Table? spread = request is { Points: not null, Draws: not null } ? DrawRules.Split(points!) : null;
        AxisRequest[] axes = request.Axes ?? [];
        request = BodyRules.WithMassesMoved(request, errors);
        SystemDefinition system = SystemResolver.Resolve(
            request,
            errors,
            [
                .. axes.Select(axis => (axis.Variable ?? "", axis.Min?.Number ?? 0)),
                .. points
                    ?.Columns.Where(column => !column.Value.Any(double.IsNaN))
                    .Select(column => (column.Key, column.Value[0]))
                    ?? [],
                .. pointSet
                    ?.Typed.Where(column => column.Heading != column.Name && pointSet.Columns.ContainsKey(column.Name))
                    .Select(column => (column.Heading, pointSet[column.Name][0]))
                    ?? [],
            ]
        );

        if (system.IsMap)
        {
            errors.Require(request.Symmetry != true, "symmetry", "It is proved for flows only. Leave it out.");
            errors.Require(request.EnergySurface != true, "energySurface", MapRules.NotForMaps);

            errors.ThrowIfAny();
        }

        request = WithFreeMomentum(request, system, errors);
        string[] known =
        [
            .. system.StateNames,
            .. system.VelocityNames,
            .. system.ElementNames,
            Columns.Energy,
            .. system.FreeParameters,
            system.StartTime,
        ];
        Upload? upload = pointSet is null ? null : new(pointSet, request, system, request.Draws is not null, errors);
        (points, spread) = (upload?.Starts ?? points, upload?.Spread ?? spread);
        request = DrawRules.Resolve(request, system, points, spread, errors);
        (string Name, string Field)[] varied =
        [
            .. axes.Select((axis, i) => (axis.Variable ?? "", $"axes[{i}].variable")),
            .. points?.Columns.Select(column =>
                (
                    column.Key,
                    pointSet is null
                        ? $"points[{Array.FindIndex(column.Value, double.IsFinite)}].{column.Key}"
                        : "pointSet"
                )
            )
                ?? [],
        ];
        bool stopRegular = request.StopRegular == true;
        if (stopRegular && request.ClassifyBy is null && request.Indicators is null or [] && !system.IsMap)
        {
            request = request with { ClassifyBy = IndicatorCatalog.Reference.Name };
        }

        if (system.Bodies is not null)
        {
            request = request with { EnergyTolerance = request.EnergyTolerance ?? BodyRules.GridTolerance };
        }

        // Orbits in lockstep share their t, and those of a sample would each be alone.
        if (request.Sample is not null && varied.Any(entry => entry.Name == system.StartTime) && !system.IsMap)
        {
            request = request with { Integrator = request.Integrator ?? Integrator.Taylor };
        }

        var setup = new Setup(
            request,
            system,
            [.. varied.Select(entry => entry.Name)],
            DefaultSectionPoints,
            errors,
            progress
        );
        foreach (var (name, field) in varied.TakeWhile(_ => !errors.IsFull))
        {
            _ =
                errors.Require(
                    known.Contains(name) || system.ChartNames.Contains(name),
                    field,
                    $"{Spelling.Quote(name)} is not a coordinate, a momentum, a velocity, "
                        + $"energy, startTime or a parameter that can vary. {Spelling.Suggest(name, known)}"
                ) && errors.Require(setup.Starts.Objection(name) is null, field, setup.Starts.Objection(name) ?? "");
        }

        if (
            request.Energy is null
            && points?.Columns.GetValueOrDefault(Columns.Energy) is { } energies
            && Array.FindIndex(energies, double.IsNaN) is >= 0 and var row
        )
        {
            errors.Add(
                "energy",
                $"Point {row + 1} has no energy, though others do. Give it one, "
                    + "or give the request an energy for such points."
            );
        }

        GridRules.CheckOptions(request, setup, varied.Any(entry => entry.Name == system.StartTime), errors);
        int audit = GridRules.Audit(request, setup, errors);
        if (request.Axes is not null)
        {
            AxisBounds.Check(axes = AxisBounds.Evaluate(axes, setup, errors), request.Sample is not null, errors);
        }
        errors.Require(
            !system.IsMap || StartTimes(request, axes, points, system.StartTime).All(double.IsInteger),
            points is null ? "axes" : "points",
            $"{MapRules.WholeStartTimes} An axis from -0.5 to 9.5 with 10 cells has those from 0 to 9."
        );
        errors.Require(
            request.Box is null || request.EnergySurface == true,
            "box",
            "It limits an energySurface. Give that, or bound the axes by min and max."
        );
        Dictionary<int, Interval> box = BoxResolver.Resolve(request.Box, setup, errors);
        errors.Require(
            setup.Starts.Form.Chart is null || request is { Symmetry: not true, Islands: not true },
            request.Symmetry == true ? "symmetry" : "islands",
            system.Bodies is null
                ? "It needs axes of coordinates and momenta, and not of the sky. Remove it."
                : BodyRules.NotForBodies
        );
        errors.ThrowIfAny();
        setup.CheckInside([
            .. axes.Select(axis =>
                (axis.Variable!, ((axis.Min?.Number ?? double.NaN) + (axis.Max?.Number ?? double.NaN)) / 2)
            ),
            .. points?.Columns.Select(column => (column.Key, column.Value[0])) ?? [],
        ]);
        axes = request.Axes is null ? axes : AxisBounds.Complete(axes, setup, errors);
        axes = request.Symmetry == true ? [.. axes.Select(AxisBounds.Centred)] : axes;
        StartSource starts =
            points is not null
                ? new PointList(setup, points, uploaded: upload is not null)
                {
                    Draws = request.Draws is { } draws ? (draws, new(setup, points, spread!)) : (1, null),
                }
            : request.EnergySurface == true ? SurfaceSample(setup, request.Sample!.Value, box)
            : request.Sample is { } size ? Sample(setup, axes, size)
            : new Lattice(setup, axes);
        var resolved = (GridRequest)setup.Request with
        {
            Axes = request.Axes is null ? null : axes,
            StopEarly = request.StopEarly ?? (request.EscapeRadius is null || stopRegular),
            StopRegular = stopRegular,
            Audit = audit,
        };
        return new(setup, starts, resolved, [.. setup.Variables.Where(IsShown)]) { Upload = upload };
        // The whole state, and whatever else differs from cell to cell.
        bool IsShown(string name, int index) =>
            index < setup.System.Dimension
            || varied.Any(entry => entry.Name == name)
            || setup.Starts.Form.Formulas.Any(formula => formula.Index == index);
    }

    // Enough of them to tell whether all are whole; NaN for those that are drawn at random.
    private static IEnumerable<double> StartTimes(
        GridRequest request,
        AxisRequest[] axes,
        Table? points,
        string name
    ) =>
        axes.FirstOrDefault(axis => axis.Variable == name) is { Min: not null, Max: not null } axis
            ? request.Sample is null
                ? Enumerable
                    .Range(0, Math.Min(2, axis.Count ?? 0))
                    .Select(i => Lattice.Centre(axis.Range(), axis.Count!.Value, i))
                : [double.NaN]
            : points?.Columns.GetValueOrDefault(name)?.Where(double.IsFinite) ?? [];

    // A momentum that lies on an axis cannot be solved for, so the default gives way to the first that is free.
    private static GridRequest WithFreeMomentum(GridRequest request, SystemDefinition system, RequestErrors errors)
    {
        string?[] onAxes = [.. (request.Axes ?? []).Select(axis => axis.Variable)];
        string[][] spellings =
        [
            .. system.Source.Momenta.Zip(system.VelocityNames, (momentum, velocity) => new[] { momentum, velocity }),
        ];
        string solved = system.Solved(request.SolveFor);
        bool solves = request.Direction is null && (request.Energy is not null || onAxes.Contains(Columns.Energy));
        string? free = spellings
            .FirstOrDefault(names =>
                !names.Any(name => onAxes.Contains(name) || request.Start?.ContainsKey(name) == true)
            )
            ?[0];
        if (!solves || free is null || !spellings.Any(names => names.Contains(solved) && names.Any(onAxes.Contains)))
        {
            return request;
        }

        errors.Require(
            request.SolveFor is null,
            "solveFor",
            $"{solved} is on an axis. Name {free}, or leave this out."
        );
        return request with { SolveFor = request.SolveFor ?? free };
    }

    private static SurfaceSample SurfaceSample(Setup setup, int size, Dictionary<int, Interval> box) =>
        setup.Starts.Form is { Formulas: [], Direction: null } && setup.System.Degrees <= AxisBounds.MostSearched
            ? new(setup, size, box)
            : throw new InvalidRequestException(
                "energySurface",
                $"It draws whole starts, for up to {AxisBounds.MostSearched} degrees of freedom. Remove any "
                    + "direction, and any formula of others from start."
            );

    private static RandomSample Sample(Setup setup, AxisRequest[] axes, int size)
    {
        var sample = new RandomSample(setup, axes, size);
        return sample.AllowedShare() switch
        {
            0 => throw AxisBounds.NothingAllowed(
                "No allowed start was found within the axes. Raise the energy, "
                    + "or narrow the axes around the allowed region."
            ),
            < RandomSample.LeastAllowedShare => throw new InvalidRequestException(
                "axes",
                "Less than 0.1 % of the box that the axes span is allowed, too little to sample. Narrow the axes."
            ),
            _ => sample,
        };
    }
}
