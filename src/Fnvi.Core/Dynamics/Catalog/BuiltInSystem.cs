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

    public static IReadOnlyList<BuiltInSystem> All { get; } = [.. Flows.All, .. MapsAndBilliards.All];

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

    public static BuiltInSystem? Find(string name) => All.FirstOrDefault(system => system.Name == name);

    /// <summary>The system with these parameters, which for a chain decide its formula.</summary>
    public BuiltInSystem With(Dictionary<string, double> parameters) =>
        IsChain ? Flows.FpuChain((int)parameters[ChainLength]) : this;
}
