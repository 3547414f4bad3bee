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

    /// <summary>All the names that the request gives a meaning.</summary>
    public string[] Declared => [.. StateNames, .. Parameters.Keys, .. Definitions.Keys];

    /// <summary>v and each coordinate, but for a name that the request has taken.</summary>
    public string[] VelocityNames =>
        IsMap ? [] : [.. Coordinates.Select(name => Columns.Unclaimed("v" + name, Declared))];

    /// <summary>
    /// The names of the sky's values, for each of the archive's; again but for those that it has taken.
    /// </summary>
    public OrderedDictionary<string, string> SkyNames =>
        new(Sky.Units.Keys.Select(name => KeyValuePair.Create(Columns.Unclaimed(name, Declared), name)));

    /// <summary>The names besides the state's that a start may be given by.</summary>
    public string[] ChartNames => [.. VelocityNames, .. IsMap ? [] : SkyNames.Keys.AsEnumerable()];

    /// <summary>Those that the request states; and else those of a physical built-in system.</summary>
    public UnitSystem? Units => BuiltIn?.Units ?? Stated.Units;

    /// <summary>
    /// Whether its tables' units count. Those of an older request with a physical built-in never did.
    /// </summary>
    public bool StatesUnits => Stated.Units is not null || BuiltIn?.Sun is not null;

    /// <summary>The parameters that may differ from orbit to orbit.</summary>
    public IEnumerable<string> FreeParameters =>
        Parameters.Keys.Where(name => BuiltIn?.IsChain != true || name != BuiltInSystem.ChainLength);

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
            Coordinates = BuiltIn is null ? Coordinates : null,
            Parameters = new(Parameters),
            Rotation = IsMap ? null : Source.Rotation,
        };

    private SystemRequest Stated { get; init; } = new();

    private string FormulaField =>
        IsMap ? "system.map"
        : Source.IsWholeHamiltonian ? "system.hamiltonian"
        : "system.potential";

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
        SystemSource source = builtIn?.Source
            ?? new(resolved.Hamiltonian ?? resolved.Potential ?? "", resolved.Coordinates!, resolved.Parameters!)
            {
                IsWholeHamiltonian = resolved.Hamiltonian is not null,
                Definitions = definitions,
                Map = resolved.Map is { } map ? [.. resolved.Coordinates!.Select(variable => map[variable])] : null,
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
                Added = builtIn is not null && resolved.Potential is { } added ? new(added, definitions) : null,
                Gravity = units?.Gravity(),
                Functions = FunctionsOf(resolved, units is null ? 1 : units.Gravity())
                    .Concat(source.Functions)
                    .DistinctBy(pair => pair.Key)
                    .ToDictionary(),
                Parameters = resolved.Parameters!,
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
    public DynamicalSystem? TryCompile(IReadOnlyList<string> varying)
    {
        try
        {
            return DynamicalSystem.Of(Source with { Varying = varying });
        }
        catch (FormulaException)
        {
            return null;
        }
    }

    public DynamicalSystem Compile(
        IReadOnlyList<string> varying,
        IEnumerable<string> formulasOfTheState,
        RequestErrors errors
    )
    {
        try
        {
            return DynamicalSystem.Of(
                Source with
                {
                    Varying = varying,
                    NeedsClock = Scope.NamesIn(formulasOfTheState, Definitions).Contains(SystemSource.Time),
                }
            );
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
