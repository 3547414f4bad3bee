using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Formulas;
using Fnvi.Core.Units;

namespace Fnvi.Core.Studies.Requests;

/// <summary>A request's system, checked and with its defaults filled in.</summary>
/// <param name="Source">The system as it is written; for a built-in one, with its own definitions.</param>
/// <param name="Definitions">The request's definitions.</param>
/// <param name="BuiltIn">The built-in system, if it is one.</param>
internal sealed record SystemDefinition(
    SystemSource Source,
    Dictionary<string, string> Definitions,
    BuiltInSystem? BuiltIn
)
{
    public string[] Coordinates => Source.Coordinates;
    public IReadOnlyDictionary<string, double> Parameters => Source.Parameters;
    public string[] StateNames => Source.StateNames;
    public bool IsMap => Source.Map is not null;

    /// <summary>A built-in system's and then the request's own; null if it is no system of those.</summary>
    public Body[]? Bodies =>
        Source.Bodies is null ? null : field ??= [.. BuiltIn?.Bodies ?? [], .. Stated.Bodies ?? []];

    /// <summary>All the names that the request gives a meaning.</summary>
    public string[] Declared => [.. StateNames, .. Parameters.Keys, .. Definitions.Keys];

    /// <summary>v and each coordinate, but for a name that the request has taken.</summary>
    public string[] VelocityNames =>
        IsMap || Bodies is not null ? [] : [.. Coordinates.Select(name => Columns.Unclaimed("v" + name, Declared))];

    /// <summary>
    /// The names of the sky's values, for each of the archive's; again but for those that it has taken.
    /// </summary>
    public OrderedDictionary<string, string> SkyNames =>
        new(
            Sky.Units.Keys.Where(_ => !IsMap && Bodies is null)
                .Select(name => KeyValuePair.Create(Columns.Unclaimed(name, Declared), name))
        );

    /// <summary>The names besides the state's that a start may be given by.</summary>
    public string[] ChartNames => [.. VelocityNames, .. SkyNames.Keys, .. ElementNames];

    /// <summary>Those of any bodies' orbital elements, as a_b.</summary>
    public string[] ElementNames =>
        [
            .. (Source.Bodies ?? [])
                .Skip(1)
                .SelectMany(body => OrbitalElements.Names.Select(element => Body.Variable(element, body))),
        ];

    /// <summary>Those that the request states; and else those of a physical built-in system.</summary>
    public UnitSystem? Units => BuiltIn?.Units ?? Stated.Units;

    /// <summary>Whether its tables' units count.</summary>
    public bool StatesUnits => Stated.Units is not null;

    /// <summary>The parameters that may differ from orbit to orbit.</summary>
    public IEnumerable<string> FreeParameters =>
        Parameters.Keys.Where(name => BuiltIn?.IsChain != true || name != BuiltInSystem.ChainLength);

    /// <summary>What axes and points call the t of a start.</summary>
    public string StartTime => Columns.Unclaimed(Columns.StartTime, Declared);

    /// <summary>What the defaults mean by y: the second coordinate, or the only one.</summary>
    public string Second => Coordinates[Math.Min(1, Coordinates.Length - 1)];

    /// <summary>The momentum that is solved from an energy.</summary>
    public string Solved(string? solveFor) => solveFor?.TrimStart('-', '−') ?? SystemSource.MomentumOf(Second);

    public SystemRequest Resolved =>
        new()
        {
            Name = BuiltIn?.Name,
            Potential = Stated.Potential,
            Hamiltonian = BuiltIn is null && Source.IsWholeHamiltonian ? Source.Formula : null,
            Map = IsMap && BuiltIn is null ? Coordinates.Zip(Source.Map!).ToDictionary() : null,
            Modulo = Stated.Modulo,
            Inside = Stated.Inside,
            Units = Stated.Units,
            Models = Stated.Models,
            Tables = Stated.Tables,
            Definitions = Definitions.Count > 0 ? Definitions : null,
            Angles = Source.Angles.Length > 0 || BuiltIn?.Source.Angles.Length > 0 ? Source.Angles : null,
            Coordinates = BuiltIn is null && Bodies is null ? Coordinates : null,
            Bodies = Stated
                .Bodies?.Select(body =>
                    body with
                    {
                        Mass = Parameters[Body.Variable("mass", body.Name!)],
                        Radius = body.Radius is null ? null : Parameters[Body.Variable("radius", body.Name!)],
                    }
                )
                .ToArray(),
            Elements = Bodies is null ? null : Source.Elements,
            Parameters = Parameters.ExceptBy(Body.Parameters(Stated.Bodies).Keys, pair => pair.Key).ToDictionary(),
            Rotation = IsMap || Bodies is not null ? null : Source.Rotation,
        };

    private SystemRequest Stated { get; init; } = new();

    private string FormulaField =>
        IsMap ? "system.map"
        : Source.IsWholeHamiltonian ? "system.hamiltonian"
        : "system.potential";

    /// <summary>
    /// A request's parameters with its bodies' masses and radii, which they stand for; itself if it has those.
    /// </summary>
    public static Dictionary<string, double> WithMasses(SystemRequest request)
    {
        var missing = Body.Parameters(request.Bodies).ExceptBy(request.Parameters!.Keys, pair => pair.Key).ToArray();
        return missing.Length == 0 ? request.Parameters : request.Parameters.Concat(missing).ToDictionary();
    }

    /// <summary>
    /// The system of a request that was resolved and stored. Nothing is checked: rules may have changed since.
    /// </summary>
    public static SystemDefinition Stored(SystemRequest resolved)
    {
        BuiltInSystem? builtIn = resolved.Name is { } name
            ? BuiltInSystem.Find(name)!.With(resolved.Parameters!).In(resolved.Units)
            : null;
        UnitSystem? units = builtIn?.Units ?? resolved.Units;
        Dictionary<string, string> definitions = resolved.Definitions ?? [];
        string[] bodies = [.. (builtIn?.Bodies ?? []).Concat(resolved.Bodies ?? []).Select(body => body.Name!)];
        SystemSource source =
            bodies.Length > 0
                ? SystemSource.OfBodies(bodies, resolved.Parameters!) with
                {
                    Formula = resolved.Potential ?? "",
                    Definitions = definitions,
                    Elements = resolved.Elements ?? default,
                }
                : builtIn?.Source
                    ?? new(
                        resolved.Hamiltonian ?? resolved.Potential ?? "",
                        resolved.Coordinates!,
                        resolved.Parameters!
                    )
                    {
                        IsWholeHamiltonian = resolved.Hamiltonian is not null,
                        Definitions = definitions,
                        Map = resolved.Map is { } map
                            ? [.. resolved.Coordinates!.Select(variable => map[variable])]
                            : null,
                        Modulo =
                        [
                            .. resolved.Coordinates!.Select(variable =>
                                resolved.Modulo?.TryGetValue(variable, out Quantity period) == true ? $"{period}" : null
                            ),
                        ],
                    };
        return new(
            source with
            {
                Added = builtIn is { Bodies: null } && resolved.Potential is { } added ? new(added, definitions) : null,
                Gravity = units is null && bodies.Length > 0 ? 1 : units?.Gravity(),
                Functions = FunctionsOf(resolved, units is null ? 1 : units.Gravity())
                    .Concat(source.Functions)
                    .DistinctBy(pair => pair.Key)
                    .ToDictionary(),
                Parameters = WithMasses(resolved),
                Rotation = resolved.Rotation ?? source.Rotation,
                Angles = resolved.Angles ?? source.Angles,
                Inside =
                    resolved.Inside is null || source.Inside is null
                        ? resolved.Inside ?? source.Inside
                        : $"({resolved.Inside}) and ({source.Inside})",
            },
            definitions,
            builtIn
        )
        {
            Stated = resolved,
        };
    }

    /// <summary>Null if this release cannot compile a formula that an earlier one stored.</summary>
    public DynamicalSystem? TryCompile(IReadOnlyList<string> varied)
    {
        try
        {
            return DynamicalSystem.Of(Varying(varied, needsClock: false));
        }
        catch (FormulaException)
        {
            return null;
        }
    }

    /// <param name="varied">The names of the variables that differ from start to start.</param>
    /// <param name="request">The request, whose other fields may need the time.</param>
    /// <param name="errors">Receives the faults.</param>
    public DynamicalSystem Compile(IReadOnlyList<string> varied, StudyRequest request, RequestErrors errors)
    {
        try
        {
            bool usesTime = Scope.NamesIn(request.FormulasOfTheState(), Definitions).Contains(SystemSource.Time);
            return DynamicalSystem.Of(Varying(varied, usesTime || request.StartTime is { Number: not 0 }));
        }
        catch (FormulaException error) when (BuiltIn is null || error.Field is not null)
        {
            errors.Add(error.Field ?? FormulaField, error);
            throw errors.Fatal();
        }
        catch (FormulaException error)
        {
            throw errors.Fatal(
                "system.parameters",
                $"These values do not fit the formula {Source.Formula}. {error.Message}"
            );
        }
    }

    private SystemSource Varying(IReadOnlyList<string> varied, bool needsClock) =>
        Source with
        {
            Varying = [.. FreeParameters.Intersect(varied)],
            NeedsClock = needsClock || varied.Contains(StartTime),
        };

    private static IEnumerable<KeyValuePair<string, DeclaredFunction>> FunctionsOf(
        SystemRequest resolved,
        double? gravity
    ) =>
        (resolved.Models ?? [])
            .Select(pair =>
                KeyValuePair.Create(pair.Key, DeclaredFunction.OfModel(pair.Value.Hash, () => pair.Value.Text, gravity))
            )
            .Concat(
                (resolved.Tables ?? []).Select(pair =>
                    KeyValuePair.Create(pair.Key, DeclaredFunction.OfTable([.. pair.Value.OrderBy(point => point[0])]))
                )
            );
}
