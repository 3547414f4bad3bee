using System.Text.Json;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>A system as it is written.</summary>
/// <param name="Formula">V, or the whole H.</param>
/// <param name="Coordinates">The names of the coordinates.</param>
/// <param name="Parameters">The parameters' values.</param>
internal sealed record SystemSource(
    string Formula,
    string[] Coordinates,
    IReadOnlyDictionary<string, double> Parameters
)
{
    public const string Time = "t";

    public bool IsWholeHamiltonian { get; init; }

    /// <summary>For a map, in place of the formula: each coordinate's next value.</summary>
    public string[]? Map { get; init; }

    /// <summary>For a map: the formula of each coordinate's period, or null.</summary>
    public string?[] Modulo { get; init; } = [];

    /// <summary>For a flow: the condition on the coordinates that its walls keep true.</summary>
    public string? Inside { get; init; }

    public string[] Formulas => Map ?? (Inside is null ? [Formula] : [Formula, Inside]);

    /// <summary>
    /// For bodies: their names. Its coordinates are then those of all but the first, and its formula is added.
    /// </summary>
    public string[]? Bodies { get; init; }

    public ElementKind Elements { get; init; }

    /// <summary>The second half of the state. Bodies have their velocities there.</summary>
    public string[] Momenta =>
        Map is null ? [.. Coordinates.Select(name => Bodies is null ? MomentumOf(name) : "v" + name)] : [];
    public string[] StateNames => [.. Coordinates, .. Momenta];

    public IReadOnlyDictionary<string, string> Definitions { get; init; } = new Dictionary<string, string>();

    /// <summary>A potential that is added to a built-in one, with the definitions that only it can see.</summary>
    public Addition? Added { get; init; }

    /// <summary>Its models and tables.</summary>
    public IReadOnlyDictionary<string, DeclaredFunction> Functions { get; init; } =
        new Dictionary<string, DeclaredFunction>();

    /// <summary>G in its units, if they have a mass.</summary>
    public double? Gravity { get; init; }

    /// <summary>All the names in its formulas, and in the definitions that those use.</summary>
    public HashSet<string> Used =>
        [
            .. Scope.NamesIn(Formulas, Definitions),
            .. Added is null ? [] : Scope.NamesIn([Added.Formula], Added.Definitions),
        ];

    public double Rotation { get; init; }

    /// <summary>The coordinates that are declared to have the period 2π.</summary>
    public string[] Angles { get; init; } = [];

    /// <summary>The parameters that differ from orbit to orbit. The others are compiled in.</summary>
    public IReadOnlyList<string> Varying { get; init; } = [];

    /// <summary>Whether a point must hold the time for other formulas, even if H does not need it.</summary>
    public bool NeedsClock { get; init; }

    /// <summary>Equal for systems that compile to the same code.</summary>
    public string Key =>
        JsonSerializer.Serialize(
            this with
            {
                Parameters = new SortedDictionary<string, double>(
                    Parameters.Where(pair => !Varying.Contains(pair.Key)).ToDictionary(),
                    StringComparer.Ordinal
                ),
            },
            KeyOptions
        ) + string.Concat(Functions.Select(pair => $" {pair.Key} {pair.Value.Identity}"));

    private static JsonSerializerOptions KeyOptions { get; } = new() { IgnoreReadOnlyProperties = true };

    public static SystemSource OfBodies(string[] names, IReadOnlyDictionary<string, double> parameters) =>
        new(
            "",
            [
                .. names
                    .Skip(1)
                    .SelectMany(body => OrbitalElements.StateNames[..3].Select(axis => Body.Variable(axis, body))),
            ],
            parameters
        )
        {
            Bodies = names,
        };

    public static string MomentumOf(string coordinate) => "p" + coordinate;

    /// <summary>A scope with some symbols, and with its parameters, G, models and tables.</summary>
    /// <param name="algebra">Its algebra.</param>
    /// <param name="symbols">The names that stand for symbols, with their indices.</param>
    /// <param name="definitions">Those to use; by default its own.</param>
    public Scope NewScope(
        Algebra algebra,
        IEnumerable<(int Index, string Name)> symbols,
        IReadOnlyDictionary<string, string>? definitions = null
    )
    {
        var values = symbols.ToDictionary(each => each.Name, each => algebra.Symbol(each.Index));
        foreach (var (name, value) in Parameters.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            values.TryAdd(name, algebra.Number(value));
        }

        if (Gravity is { } gravity && !Functions.ContainsKey("G"))
        {
            values.TryAdd("G", algebra.Number(gravity));
        }

        return new(algebra, values, definitions ?? Definitions)
        {
            Functions = Functions.ToDictionary(pair => pair.Key, pair => pair.Value.Called(pair.Key)),
        };
    }

    /// <summary>Why a momentum or a velocity cannot stand in this formula; null for any other name.</summary>
    public string? Misplaced(string name) =>
        name.Length > 1 && Coordinates.Contains(name[1..])
            ? name[0] switch
            {
                'p' =>
                    "is a momentum, and a potential has none. Give the whole H as hamiltonian, in place of potential.",
                'v' => $"is a velocity. Write the whole H as hamiltonian, in momenta such as {MomentumOf(name[1..])}.",
                _ => null,
            }
            : null;
}

/// <summary>A formula with its definitions.</summary>
internal sealed record Addition(string Formula, IReadOnlyDictionary<string, string> Definitions);
