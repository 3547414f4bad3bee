using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Studies.Requests;

/// <summary>What a request for a map must hold, and what it must not.</summary>
internal static class MapRules
{
    public const string NotForMaps = "This has no meaning for a map. Leave it out.";
    public const string WholeStartTimes = "A map's t counts iterations, so each startTime must be a whole number.";

    public static bool IsMap(SystemRequest? system) =>
        system?.Map is not null || BuiltInSystem.Find(system?.Name ?? "")?.Source.Map is not null;

    public static void CheckFields(
        StudyRequest request,
        IEnumerable<(string Name, double Value)> varied,
        RequestErrors errors
    )
    {
        SystemRequest system = request.System!;
        if (!IsMap(system))
        {
            errors.Require(system.Modulo is null, "system.modulo", "Only a map has this. Use system.angles.");
            errors.Require(request.Integrator != Integrator.Iteration, "integrator", "Only a map is iterated.");
            return;
        }

        (string Field, object? Value)[] ofFlows =
        [
            ("system.rotation", system.Rotation),
            ("system.angles", system.Angles),
            ("system.inside", system.Inside),
            ("energy", varied.Any(each => each.Name == Columns.Energy) ? Columns.Energy : request.Energy),
            ("solveFor", request.SolveFor),
            ("direction", request.Direction),
            ("step", request.Step),
            ("periods", request.Periods),
            ("energyTolerance", request.EnergyTolerance),
            ("frequencyBasis", request.FrequencyBasis),
            ("integrator", request.Integrator == Integrator.Iteration ? null : request.Integrator),
        ];
        foreach (var (field, value) in ofFlows)
        {
            errors.Require(value is null, field, NotForMaps);
        }

        errors.Require(
            request.Time is not { } time || (time >= 1 && double.IsInteger(time)),
            "time",
            "A map's time counts iterations. Give a whole number, at least 1."
        );
        if (system.Map is { } map)
        {
            CheckVariables(system, map, errors);
        }

        errors.Require(
            system.Map is not null || system.Modulo is null,
            "system.modulo",
            "A built-in map has its own. Leave it out."
        );
        errors.ThrowIfAny();
    }

    private static void CheckVariables(SystemRequest system, Dictionary<string, string> map, RequestErrors errors)
    {
        errors.Require(
            map.Count is > 0 and <= DynamicalSystem.MaxDegrees,
            "system.map",
            $"Give the next value of from 1 to {DynamicalSystem.MaxDegrees} variables, not {map.Count}."
        );
        errors.Require(
            system.Coordinates?.Order(StringComparer.Ordinal).SequenceEqual(map.Keys.Order(StringComparer.Ordinal))
                ?? true,
            "system.coordinates",
            "Name each of the map's variables once, or leave this field out."
        );
        foreach (var (name, formula) in map)
        {
            errors.Require(formula is not null, $"system.map.{name}", "Give a formula.");
        }
        foreach (string name in system.Modulo?.Keys.Except(map.Keys) ?? [])
        {
            errors.Add($"system.modulo.{name}", $"The map has no such variable. {Spelling.Suggest(name, map.Keys)}");
        }
    }

    /// <summary>Reads each formula alone, so that a fault is reported at its own field.</summary>
    public static void CheckFormulas(
        SystemDefinition system,
        IEnumerable<(string Name, double Value)> varied,
        RequestErrors errors
    )
    {
        if (system.Source.Map is not { } map || system.BuiltIn is not null)
        {
            return;
        }

        string[] changing =
        [
            .. system.Coordinates,
            SystemSource.Time,
            .. system.Parameters.Keys.Intersect(varied.Select(each => each.Name)),
        ];
        Scope scope = system.Source.NewScope(new(), changing.Index());
        foreach (var (name, next, period) in system.Coordinates.Zip(map, system.Source.Modulo))
        {
            errors.Read($"system.map.{name}", () => scope.Parse(next));
            if (period is not null && errors.Read($"system.modulo.{name}", () => scope.Parse(period)) is { } read)
            {
                errors.Require(
                    ScalarFunction.ValueOf(read) is > 1e-100 and < 1e100,
                    $"system.modulo.{name}",
                    "A period must be a positive number, and the same for every orbit."
                );
            }
        }
        errors.ThrowIfAny();
    }
}
