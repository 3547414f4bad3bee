using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Studies.Requests;

/// <summary>Checks a request's system, and fills in its defaults.</summary>
internal static class SystemResolver
{
    private const int MaxParameters = 256;
    private const int MaxDefinitions = 256;
    private const int LongestName = 32;

    private static readonly string[] Axes = ["x", "y", "z"];

    /// <param name="study">The request.</param>
    /// <param name="errors">Receives the faults.</param>
    /// <param name="varied">
    /// Names that the request varies, with a value of each. A formula may use one without declaring it.
    /// </param>
    public static SystemDefinition Resolve(
        StudyRequest study,
        RequestErrors errors,
        IEnumerable<(string Name, double Value)>? varied = null
    )
    {
        SystemRequest request = study.System ?? new();

        FunctionRules.CheckShapes(request, errors);
        if (request.Units?.Faults().FirstOrDefault() is ({ } field, var cause))
        {
            throw errors.Fatal($"system.units.{field}", cause);
        }

        BodyRules.CheckFields(study, varied ?? [], errors);

        // Models alone add up.
        if (
            request is { Models.Count: > 0, Bodies: null, Name: null, Potential: null, Map: null }
            && request.Hamiltonian is null
        )
        {
            request = request with
            {
                Potential = string.Join(
                    " + ",
                    request.Models.Keys.Order(StringComparer.Ordinal).Select(model => $"{model}(x, y, z)")
                ),
            };
        }

        // Walls alone make a billiard.
        request =
            request is { Inside: not null, Map: null } && (request.Name ?? request.Hamiltonian) is null
                ? request with
                {
                    Potential = request.Potential ?? "0",
                }
                : request;
        string?[] given = [request.Name, request.Potential, request.Hamiltonian];
        bool adds = request is { Name: not null, Potential: not null } && !MapRules.IsMap(request);
        if (
            request.Bodies is null
            && given.Count(text => text is not null) + (request.Map is null ? 0 : 1) != (adds ? 2 : 1)
        )
        {
            throw errors.Fatal(
                "system",
                given.Any(text => text is not null)
                    ? "Give only one of name, potential, hamiltonian and map."
                    : """Give a built-in system, as in {"name": "oscillators-2d"}, """
                        + """or a formula, as in {"potential": "(x^2 + y^2)/2"}."""
            );
        }
        Dictionary<string, string> definitions = request.Definitions ?? [];
        if (definitions.Count > MaxDefinitions)
        {
            throw errors.Fatal("system.definitions", $"At most {MaxDefinitions} definitions, not {definitions.Count}.");
        }

        MapRules.CheckFields(study, varied ?? [], errors);
        HashSet<string> used = Scope.NamesIn(
            [
                .. given.Skip(1).Append(request.Inside).OfType<string>(),
                .. request.Map?.Values.AsEnumerable() ?? [],
                .. study.FormulasOfTheStart(),
                .. study.FormulasOfTheState(),
            ],
            definitions
        );
        request = request.Name is { } name
            ? Named(name, request, used, errors)
            : request with
            {
                Coordinates = request.Bodies is null
                    ? request.Coordinates ?? request.Map?.Keys.ToArray() ?? DefaultCoordinates(request, errors)
                    : null,
                Parameters = new(request.Parameters ?? []),
            };
        request = request with { Parameters = SystemDefinition.WithMasses(request) };
        SystemDefinition system = SystemDefinition.Stored(request);
        foreach (var (variable, value) in varied ?? [])
        {
            if (
                used.Contains(variable)
                && variable != Columns.Energy
                && variable != SystemSource.Time
                && !system.Declared.Contains(variable)
                && !Vocabulary.IsReserved(variable)
                && !IsVelocity(variable, system)
                && !system.ElementNames.Contains(variable)
                && !system.Source.Functions.ContainsKey(variable)
            )
            {
                request.Parameters!.Add(variable, double.IsFinite(value) ? value : 0);
            }
        }
        CheckSizes(system, errors);
        CheckNames(system, errors);
        FunctionRules.Check(request, system, errors);
        MapRules.CheckFormulas(system, varied ?? [], errors);
        return system;
    }

    // A varied name that the system's own formula uses is a parameter, whatever it looks like.
    private static bool IsVelocity(string name, SystemDefinition system) =>
        system.VelocityNames.Contains(name)
        && !Scope.NamesIn([system.Source.Formula], system.Source.Definitions).Contains(name);

    private static SystemRequest Named(string name, SystemRequest request, HashSet<string> used, RequestErrors errors)
    {
        BuiltInSystem system = BuiltInSystem.Find(name)
            ?? throw errors.Fatal(
                "system.name",
                $"No system is called {Spelling.Quote(name)}. "
                    + $"{Spelling.Suggest(name, BuiltInSystem.All.Select(known => known.Name))}"
            );
        var parameters = new Dictionary<string, double>(system.In(request.Units).Source.Parameters);
        foreach (var (key, value) in request.Parameters ?? [])
        {
            // The request's own formulas may have further ones.
            if (
                errors.Require(
                    parameters.ContainsKey(key)
                        || used.Contains(key)
                        || Body.Parameters(request.Bodies).ContainsKey(key),
                    $"system.parameters.{key}",
                    $"{name} has no such parameter. {Spelling.Suggest(key, parameters.Keys)}"
                )
            )
            {
                parameters[key] = value;
            }
        }
        if (
            system.IsChain
            && parameters[BuiltInSystem.ChainLength] is var length
            && !(double.IsInteger(length) && length is >= 1 and <= DynamicalSystem.MaxDegrees)
        )
        {
            throw errors.Fatal(
                $"system.parameters.{BuiltInSystem.ChainLength}",
                $"Must be a whole number from 1 to {DynamicalSystem.MaxDegrees}."
            );
        }
        string[] coordinates = system.With(parameters).Source.Coordinates;
        errors.Require(
            request.Coordinates?.SequenceEqual(coordinates) ?? true,
            "system.coordinates",
            $"{name} has the coordinates {string.Join(", ", coordinates)}. Leave this field out."
        );
        return request with
        {
            Parameters = parameters,
            Units = request.Units ?? (system.StatesUnits ? system.Units : null),
        };
    }

    private static string[] DefaultCoordinates(SystemRequest request, RequestErrors errors)
    {
        HashSet<string> used = Scope.NamesIn(
            [request.Potential ?? request.Hamiltonian!, request.Inside ?? ""],
            request.Definitions ?? []
        );
        used.ExceptWith([
            .. request.Parameters?.Keys.AsEnumerable() ?? [],
            .. request.Definitions?.Keys.AsEnumerable() ?? [],
        ]);
        return request.Potential is not null ? Axes[..(used.Contains("z") ? 3 : 2)]
            : Axes.Where(name => used.Contains(SystemSource.MomentumOf(name))).ToArray() is [_, ..] found ? found
            : throw errors.Fatal(
                "system.coordinates",
                """Name the coordinates, as in ["a", "b"]. Their momenta are then pa and pb."""
            );
    }

    private static void CheckSizes(SystemDefinition system, RequestErrors errors)
    {
        if (system.Coordinates.Length is 0 or > DynamicalSystem.MaxDegrees)
        {
            throw errors.Fatal(
                "system.coordinates",
                $"Name from 1 to {DynamicalSystem.MaxDegrees} coordinates, not {system.Coordinates.Length}."
            );
        }
        if (system.Parameters.Count > MaxParameters)
        {
            throw errors.Fatal(
                "system.parameters",
                $"At most {MaxParameters} parameters, not {system.Parameters.Count}."
            );
        }
        if (system.Source.Rotation != 0 && system.Coordinates.Length < 2)
        {
            throw errors.Fatal(
                "system.rotation",
                "A frame rotates in the plane of two coordinates. Remove rotation, or add a coordinate."
            );
        }
    }

    private static void CheckNames(SystemDefinition system, RequestErrors errors)
    {
        HashSet<string> reserved =
        [
            .. Columns.Reserved,
            .. IndicatorCatalog
                .For(system.Coordinates.Length)
                .Where(IndicatorCatalog.IsReserved)
                .Select(indicator => indicator.Name),
        ];
        HashSet<string> taken = [.. system.ElementNames];
        var names = system
            .StateNames.Select(name => (name, system.IsMap ? "system.map" : "system.coordinates"))
            .Concat(system.Parameters.Keys.Select(name => (name, $"system.parameters.{name}")))
            .Concat(system.Definitions.Keys.Select(name => (name, $"system.definitions.{name}")));
        foreach (var (name, field) in names)
        {
            string? fault = NameFault(name)
                ?? (
                    Vocabulary.IsReserved(name) || reserved.Contains(name)
                        ? "is reserved for a function, a constant or a column of the results. Choose another name."
                    : !taken.Add(name)
                        ? "is used twice among the coordinates, their momenta (p and the coordinate), the "
                            + "parameters, the definitions and any bodies' variables. Rename one."
                    : null
                );
            if (fault is not null)
            {
                throw errors.Fatal(field, $"{Spelling.Quote(name)} {fault}");
            }
        }
        string[] angles = system.Source.Angles;
        foreach (var (i, angle) in angles.Index())
        {
            if (!system.Coordinates.Contains(angle) || Array.IndexOf(angles, angle) < i)
            {
                throw errors.Fatal(
                    $"system.angles[{i}]",
                    $"Name each angle once, from among the coordinates. {Spelling.Suggest(angle, system.Coordinates)}"
                );
            }
        }
    }

    /// <summary>Null for a name that is well formed.</summary>
    public static string? NameFault(string name) =>
        FormulaLexer.IsName(name) && name.Length <= LongestName
            ? null
            : $"is not a name. Use up to {LongestName} letters, digits and _, beginning with a letter.";
}
