using Fnvi.Core.Dynamics;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Checks a grid's draws, and fills in what an astronomer wants to know of them.</summary>
internal static class DrawRules
{
    // A row's draws are held together, to find their percentiles.
    private const int MostDraws = 100_000;

    /// <summary>Takes the errors and correlations out of a list of points.</summary>
    public static Table Split(Table points)
    {
        var spread = new Table(points.Rows);
        foreach (var (name, _) in Uncertainty.Names([.. points.Columns.Keys.Take(DynamicalSystem.MaxDegrees * 8)]))
        {
            if (points.Columns.Remove(name, out double[]? values))
            {
                spread.Columns[name] = values;
            }
        }

        return spread;
    }

    /// <summary>The request with the defaults of draws on the sky.</summary>
    public static GridRequest Resolve(
        GridRequest request,
        SystemDefinition system,
        Table? points,
        Table? spread,
        RequestErrors errors
    )
    {
        if (request.Draws is null)
        {
            return request;
        }

        errors.Within(request.Draws, 1, 1, MostDraws, "draws");
        _ =
            errors.Require(
                points is not null,
                "draws",
                "They are drawn for each row of points or a pointSet. Give one of those, or use sample."
            )
            && errors.Require(
                spread!.Columns.Keys.Any(name => name.EndsWith(Columns.ErrorSuffix, StringComparison.Ordinal)),
                "draws",
                "No column has an error to draw from. Add any of "
                    + $"{string.Join(", ", points!.Columns.Keys.Take(8).Select(name => name + Columns.ErrorSuffix))}."
            );
        errors.ThrowIfAny();
        if (!points!.Columns.Keys.Any(system.SkyNames.ContainsKey))
        {
            return request;
        }

        bool namesNone = request is { Indicators: null or [], ClassifyBy: null, StopRegular: not true };
        return request with
        {
            Observe = (request.Observe ?? []).Concat(Extents(system)).DistinctBy(pair => pair.Key).ToDictionary(),
            Indicators = namesNone
                ?
                [
                    IndicatorCatalog.Reference.Name,
                    IndicatorCatalog
                        .For(system.Coordinates.Length)
                        .First(indicator => indicator.Plot.IsFrequency)
                        .Family,
                ]
                : request.Indicators,
            FrequencyBasis = request.FrequencyBasis
                ?? (namesNone && system.Source.Rotation == 0 ? FrequencyBasis.Cylindrical : null),
        };
    }

    /// <summary>The lengths whose least and greatest values are the pericentre, the apocentre and the height.</summary>
    public static Dictionary<string, string> Extents(SystemDefinition system) =>
        new()
        {
            ["r"] = $"sqrt({string.Join(" + ", system.Coordinates.Select(name => $"{name}^2"))})",
            ["height"] = $"abs({system.Coordinates[^1]})",
        };
}
