using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Which of a grid's fields go together, and which suit its system.</summary>
internal static class GridRules
{
    private const int DefaultAudit = 256,
        MaxAudit = 100_000;

    public static void CheckShape(GridRequest request, Table? pointSet, int maxCells, RequestErrors errors)
    {
        int sources = new object?[]
        {
            request.Axes,
            request.Points,
            request.PointSet,
            request.EnergySurface == true ? "" : null,
        }.Count(source => source is not null);
        errors.Require(
            sources == 1,
            "axes",
            sources == 0
                ? """Give axes, as in [{"variable": "x", "count": 200}], or points, or pointSet."""
                : "Give only one of axes, points, pointSet and energySurface."
        );
        errors.Require(request.PointSet is null || pointSet is not null, "pointSet", "No point set has this id.");
        errors.Require(
            request.Sample is null || request.Axes is not null || request.EnergySurface == true,
            "sample",
            "A sample is drawn within axes, or from the energySurface. Give one of those, or remove sample."
        );
        errors.Require(
            request.EnergySurface != true || (request.Sample is not null && request.Energy is not null),
            "energySurface",
            "Give the energy, and the number of starts as sample."
        );
        errors.Require(
            request.Islands != true || request is { Sample: null, Axes.Length: 2 },
            "islands",
            "Islands are found on a map. Give two axes, and no sample."
        );
        errors.Require(request.Sample is null or > 0, "sample", "Must be at least 1.");
        if (request.Axes is not null)
        {
            AxisBounds.Check(request.Axes, request.Sample is not null, errors);
        }

        double cells = request.Sample
            ?? request.Axes?.Aggregate(1.0, (product, axis) => product * Math.Max(axis.Count ?? 1, 1))
            ?? ((request.Points?.Length ?? pointSet?.Rows ?? 0) * (double)(request.Draws ?? 1));
        string field =
            request.Sample is not null ? "sample"
            : request.Axes is not null ? "axes"
            : request.Points is not null ? "points"
            : "pointSet";
        errors.Require(
            cells <= maxCells,
            field,
            $"The grid has {cells:N0} cells, and the limit MaxCells is {maxCells:N0}. Use fewer, or draw a sample."
        );
        if (sources != 1 || request.Points is [])
        {
            errors.Require(request.Points is not [], "points", "List at least one start, as in [{\"x\": 0.27}].");
            errors.ThrowIfAny();
        }
    }

    public static void CheckOptions(GridRequest request, Setup setup, bool variesStartTime, RequestErrors errors)
    {
        var (hasReference, stopRegular) = (HasReference(setup), request.StopRegular == true);
        const string NoReference =
            "It rests on SALI, which tells chaos only where two or more variables keep their volume. Remove it.";
        errors.Require(hasReference || request.Audit is null or 0, "audit", NoReference);
        _ =
            errors.Require(hasReference || !stopRegular, "stopRegular", NoReference)
            && errors.Require(
                !stopRegular || setup.Indicators.Deciding.StopsOnChaos,
                "stopRegular",
                "It shortens a grid that is classified by SALI or GALI, and this one is by "
                    + $"{setup.Indicators.Deciding.Label}. "
                    + $"Set classifyBy to {IndicatorCatalog.Reference.Name}, or remove stopRegular."
            );
        errors.Require(
            request.Islands != true
                || !setup.System.IsDriven
                || (setup.System is { IsDiscrete: false, DrivePeriod: not null } && !variesStartTime),
            "islands",
            "Where the system depends on t, it must be a flow that is plainly periodic in that, and all cells must "
                + "have one startTime."
        );
        errors.Require(
            request.Symmetry != true || request is { Axes: not null, Sample: null },
            "symmetry",
            "Only the cells of a lattice mirror each other. Give axes with counts and no sample, or remove symmetry."
        );
        errors.Require(
            request.Symmetry != true
                || (request.Section is null && setup.Indicators.All.All(indicator => indicator.Analysis is null)),
            "symmetry",
            "A section or a spectral indicator tells an orbit from its mirror image. Remove those, or symmetry."
        );
    }

    public static int Audit(GridRequest request, Setup setup, RequestErrors errors) =>
        errors.Within(
            request.Audit,
            HasReference(setup) && (setup.Indicators.Deciding.IsAudited || request.StopRegular == true)
                ? DefaultAudit
                : 0,
            0,
            MaxAudit,
            "audit"
        );

    private static bool HasReference(Setup setup) => setup.System is { KeepsVolume: true, Dimension: > 1 };
}
