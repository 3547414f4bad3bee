using Fnvi.Core.Units;

namespace Fnvi.Core.Dynamics.Catalog;

/// <summary>A named formula. It runs exactly as the same formula typed by a user would.</summary>
internal sealed record BuiltInSystem(string Name, string Description, SystemSource Source)
{
    public BuiltInSystem(
        string name,
        string description,
        string formula,
        string[] coordinates,
        Dictionary<string, double> parameters
    )
        : this(name, description, new(formula, coordinates, parameters)) { }

    /// <summary>The parameter that sets a chain's length, and so cannot vary within a grid.</summary>
    public const string ChainLength = "n";

    public static IReadOnlyList<BuiltInSystem> All { get; } =
    [.. Flows.All, .. MapsAndBilliards.All, .. MilkyWays.All, SolarSystem.Outer];

    public bool IsChain => Source.Parameters.ContainsKey(ChainLength);

    public double Rotation
    {
        init => Source = Source with { Rotation = value };
    }
    public string[] Angles
    {
        init => Source = Source with { Angles = value };
    }
    public bool IsWholeHamiltonian
    {
        init => Source = Source with { IsWholeHamiltonian = value };
    }
    public Dictionary<string, string> Definitions
    {
        init => Source = Source with { Definitions = value };
    }

    /// <summary>Null where the radius follows from the starts, as it does for a formula.</summary>
    public double? EscapeRadius { get; init; }

    /// <summary>Those of its numbers, if it is a physical system.</summary>
    public UnitSystem? Units { get; init; }

    /// <summary>Those of its parameters, and of any definitions that are plain numbers. The rest have none.</summary>
    public Dictionary<string, Dimension> Dimensions { get; init; } = [];

    /// <summary>Where the Sun is in it, if not where it is by default.</summary>
    public Sun? Sun { get; init; }

    /// <summary>By Jacobi elements. Their masses are among its parameters.</summary>
    public Body[]? Bodies { get; init; }

    /// <summary>
    /// Whether a request has its units without stating them. For the others, plain numbers are the default.
    /// </summary>
    public bool StatesUnits => Sun is not null || Bodies is not null;

    public static BuiltInSystem? Find(string name) => All.FirstOrDefault(system => system.Name == name);

    /// <summary>The same physical system in other units. Where those have no mass, it keeps its own.</summary>
    public BuiltInSystem In(UnitSystem? units)
    {
        if (Units is null || units is null)
        {
            return this;
        }

        units = units with { Mass = units.Mass ?? Units.Mass };
        double Factor(string name) => units.Measure(Units.Of(Dimensions.GetValueOrDefault(name)));
        return this with
        {
            Units = units,
            Bodies = Bodies
                ?.Select(body => body with { A = body.A * units.Measure(Units.Of(Dimension.OfLength)) })
                .ToArray(),
            Source = Source with
            {
                Parameters = Source.Parameters.ToDictionary(pair => pair.Key, pair => pair.Value * Factor(pair.Key)),
                Definitions = Source.Definitions.ToDictionary(
                    pair => pair.Key,
                    pair =>
                        Dimensions.ContainsKey(pair.Key)
                            ? $"{double.Parse(pair.Value) * Factor(pair.Key):R}"
                            : pair.Value
                ),
                Rotation = Source.Rotation * units.Measure(Units.Of(Dimension.OfFrequency)),
            },
        };
    }

    /// <summary>The system with these parameters, which for a chain decide its formula.</summary>
    public BuiltInSystem With(Dictionary<string, double> parameters) =>
        IsChain ? Flows.FpuChain((int)parameters[ChainLength]) : this;
}
