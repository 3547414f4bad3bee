using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>Checks a grid's axes, and finds the bounds that they leave out.</summary>
internal static class AxisBounds
{
    public const int MostSearched = 8;
    private const int MostAxes = 128;

    // Near its extreme a boundary is flat, so the search finds it to no fewer than half the digits of a double.
    private const double SearchAccuracy = 1e-8;

    /// <summary>With formulas for bounds replaced by their values.</summary>
    public static AxisRequest[] Evaluate(AxisRequest[] axes, Setup setup, RequestErrors errors) =>
        [
            .. axes.Select(
                (axis, i) =>
                    axis with
                    {
                        Min = errors.Constant(axis.Min, setup.Scope, $"axes[{i}].min"),
                        Max = errors.Constant(axis.Max, setup.Scope, $"axes[{i}].max"),
                    }
            ),
        ];

    public static void Check(AxisRequest[] axes, bool sampled, RequestErrors errors)
    {
        if (axes.Length > MostAxes)
        {
            throw errors.Fatal("axes", $"At most {MostAxes} axes, not {axes.Length:N0}.");
        }

        errors.Require(axes.Length > 0, "axes", """Give at least one axis, as in [{"variable": "x", "count": 200}].""");
        foreach (var (i, axis) in axes.Index().TakeWhile(_ => !errors.IsFull))
        {
            errors.Require(
                axes.Take(i).All(earlier => earlier.Variable != axis.Variable),
                $"axes[{i}].variable",
                $"{axis.Variable} has an axis already. Remove one of them."
            );
            errors.Require(
                axis.Count > 0 || (axis.Count is null && sampled),
                $"axes[{i}].count",
                "Give the number of cells, at least 1."
            );
            errors.Require(!(axis.Min >= axis.Max), $"axes[{i}].max", $"Must be greater than min, {axis.Min}.");
            errors.Require(
                !(Math.Abs(axis.Min ?? 0) + Math.Abs(axis.Max ?? 0) > 1e150),
                $"axes[{i}]",
                "min and max must lie within ±1e150."
            );
        }
    }

    public static AxisRequest[] Complete(AxisRequest[] axes, Setup setup, RequestErrors errors)
    {
        bool Open(AxisRequest axis) => axis.Min is null || axis.Max is null;
        Interval? Turn(AxisRequest axis) => setup.System.Turn(setup.IndexOf(axis.Variable!));
        bool IsAngle(AxisRequest axis) => Turn(axis) is not null;
        bool InPhaseSpace(AxisRequest axis) =>
            setup.IndexOf(axis.Variable!) is var index
            && (index < setup.System.Dimension || index > setup.Starts.Form.EnergyIndex);
        Interval Limits(AxisRequest axis) =>
            new(
                axis.Min ?? Turn(axis)?.Min ?? double.NegativeInfinity,
                axis.Max ?? Turn(axis)?.Max ?? double.PositiveInfinity
            );
        if (setup.Surface is null)
        {
            axes =
            [
                .. axes.Select(axis =>
                    IsAngle(axis) ? axis with { Min = Limits(axis).Min, Max = Limits(axis).Max } : axis
                ),
            ];
        }
        foreach (var (i, axis) in axes.Index().Where(entry => Open(entry.Item)))
        {
            _ =
                errors.Require(
                    InPhaseSpace(axis),
                    $"axes[{i}]",
                    $"Give min and max: nothing bounds {axis.Variable} by itself."
                )
                && errors.Require(
                    setup.Surface is not null,
                    $"axes[{i}]",
                    setup.System.IsDiscrete ? "Give min and max, or a period in system.modulo."
                        : setup.Starts.Form.Chart is not null ? "Give min and max."
                        : "Give min and max, or an energy whose allowed region bounds the axis."
                );
        }

        errors.Require(
            !axes.Any(Open) || axes.Count(axis => setup.IndexOf(axis.Variable!) < setup.System.Degrees) <= MostSearched,
            "axes",
            $"Bounds are found for at most {MostSearched} coordinates at once. Give min and max for every axis."
        );
        errors.ThrowIfAny();
        if (!axes.Any(Open))
        {
            return axes;
        }

        // A well may lie across ±π, so an angle with no bounds is searched for more than a turn each way.
        bool IsFreeAngle(AxisRequest axis) => IsAngle(axis) && axis is { Min: null, Max: null };
        var free = axes.Where(InPhaseSpace)
            .ToDictionary(
                axis => setup.IndexOf(axis.Variable!),
                axis =>
                    IsFreeAngle(axis) && setup.Start[setup.IndexOf(axis.Variable!)] is var angle
                        ? new(angle - (1.5 * Math.Tau), angle + (1.5 * Math.Tau))
                        : Limits(axis)
            );
        var regions = Settings([.. axes.Where(axis => !InPhaseSpace(axis))], setup)
            .Select(start => AllowedRegion.Around(setup.Surface!, start, free))
            .OfType<AllowedRegion>()
            .ToList();
        AxisRequest[] bounded =
        [
            .. axes.Select(
                (axis, i) =>
                {
                    if (!Open(axis))
                    {
                        return axis;
                    }

                    Interval range = regions.Aggregate(Interval.Empty, (all, region) =>
                        all.Including(region.Ranges[setup.IndexOf(axis.Variable!)])
                    );
                    range = IsFreeAngle(axis) && range.Length >= Math.Tau ? Limits(axis) : range;
                    axis = axis with { Min = axis.Min ?? range.Min, Max = axis.Max ?? range.Max };

                    // Where the speed only underflows to 0, the region is a point.
                    if (!(axis.Max - axis.Min > 1e-38))
                    {
                        throw NothingAllowed(
                            "No start along the axes has this energy. Raise the energy, or change start."
                        );
                    }

                    errors.Require(
                        range.IsBounded,
                        $"axes[{i}]",
                        $"The allowed region is unbounded in {axis.Variable} at this energy. Give min and max."
                    );
                    return axis;
                }
            ),
        ];
        // Below the bottom of a well, all that is allowed may be the open space beyond its rim.
        errors.ThrowIfAny(nothingAllowed: regions.All(region => region.MissesTheStart));
        return bounded;
    }

    /// <summary>With exactly opposite bounds, where they are so but for the accuracy of the search.</summary>
    public static AxisRequest Centred(AxisRequest axis) =>
        axis.Range() is var range && Math.Abs(range.Min + range.Max) < SearchAccuracy * range.Length
            ? axis with
            {
                Min = -range.Length / 2,
                Max = range.Length / 2,
            }
            : axis;

    public static InvalidRequestException NothingAllowed(string message) =>
        new("energy", message) { NothingAllowed = true };

    // The region depends on the energy and parameter axes, so it is taken at their ends and middles.
    private static IEnumerable<double[]> Settings(AxisRequest[] outer, Setup setup)
    {
        IEnumerable<double[]> starts =
        [
            [.. setup.Start],
        ];
        foreach (var (i, axis) in outer.Index())
        {
            double middle = (axis.Min!.Value + axis.Max!.Value) / 2;
            double[] values =
                i >= 3 ? [middle]
                : axis.Count is { } count
                    ? [Lattice.Centre(axis.Range(), count, 0), middle, Lattice.Centre(axis.Range(), count, count - 1)]
                : [axis.Min.Value.Number, middle, axis.Max.Value.Number];
            int index = setup.IndexOf(axis.Variable!);
            starts = starts.SelectMany(start =>
                values.Select(value => (double[])[.. start[..index], value, .. start[(index + 1)..]])
            );
        }

        return starts;
    }
}
