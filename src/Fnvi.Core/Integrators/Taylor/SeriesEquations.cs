using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>A system's formula, gradient and Hessian as series, with the arguments that a step must watch.</summary>
internal sealed class SeriesEquations
{
    // That of bodies, which have masses of their own.
    private readonly Series? kinetic;

    public SeriesEquations(Hamiltonian system, Monitors monitors)
    {
        System = system;
        Graph = new(system.Variables);
        Formula = Graph.Of(system.Formula);
        SystemKinks = Graph.Kinks.Count;
        Walls = [.. (system.Wall?.Surfaces ?? []).Select(Graph.Of)];
        KinksWithWalls = Graph.Kinks.Count;
        FirstEvent = Graph.Of(monitors.FirstEvent);
        Observables = [.. monitors.Followed.Select(observable => Graph.Of(observable.Value))];
        Section = monitors.Section is { } section ? Graph.Of(section.Value) : null;
        ILookup<bool, Feature> byKink = system
            .Features.Union(system.Wall?.Features ?? [])
            .Union(monitors.Features)
            .ToLookup(feature => feature.Kind == FeatureKind.Kink);
        Features = [.. byKink[false].Select(feature => (feature, Graph.Of(feature.Argument)))];
        Located =
        [
            .. byKink[true]
                .Select(feature => Graph.Of(feature.Argument))
                .Union(Observables)
                .Union(Walls)
                .Union(Section is null ? [] : [Section]),
        ];
        Series[] all = Graph.Gradient(Formula);
        kinetic = system.Bodies is null ? null : Graph.Of(system.Bodies.Kinetic);
        Gradient =
        [
            .. system.Bodies?.Pull.Select(Graph.Of) ?? all[..system.Arguments],
            .. system.Clock is { } t ? [all[t]] : Array.Empty<Series>(),
        ];
        Tides = system.Bodies is null ? null : Graph.Variations(Gradient, system.Arguments);
        Series[][] rows = [.. Gradient.Select(slope => Graph.Gradient(slope)[..system.Arguments])];
        Hessian =
        [
            .. rows.Select(
                (row, i) =>
                    row.Select((entry, j) => j < i && i < row.Length && system.Bodies is null ? rows[j][i] : entry)
                        .ToArray()
            ),
        ];
    }

    public Hamiltonian System { get; }
    public SeriesGraph Graph { get; }
    public Series Formula { get; }

    /// <summary>
    /// How many of the graph's kinks are the formula's. The rest belong to the walls and the monitors, and make no
    /// force.
    /// </summary>
    public int SystemKinks { get; }

    /// <inheritdoc cref="Wall.Surfaces"/>
    public Series[] Walls { get; }

    /// <summary>How many kinks there are with those within the walls' formulas, which come next.</summary>
    public int KinksWithWalls { get; }

    /// <inheritdoc cref="Monitors.FirstEvent"/>
    public Series FirstEvent { get; }

    public Series[] Observables { get; }

    /// <inheritdoc cref="Monitors.Section"/>
    public Series? Section { get; }

    /// <summary>The derivatives by the formula's arguments, and last by the time if there is a clock.</summary>
    public Series[] Gradient { get; }

    /// <summary>The derivatives of each of those by the arguments.</summary>
    public Series[][] Hessian { get; }

    /// <summary>
    /// For bodies: the Hessian times a deviation vector, pair by pair. That takes less than half the products that the
    /// entries would.
    /// </summary>
    public Series[]? Tides { get; }

    /// <summary>
    /// Those that a step must approach with care. Kinks are not among them: they are crossed as events.
    /// </summary>
    public (Feature Feature, Series Argument)[] Features { get; }

    /// <summary>
    /// Those whose zeros or extrema are looked for within a step, and whose series must therefore hold as far as it
    /// goes.
    /// </summary>
    public Series[] Located { get; }

    /// <summary>Whether the <see cref="Pace"/> may follow a feature: one at whose zero the force is singular.</summary>
    public bool SetsPace(Feature feature) =>
        feature is { Kind: FeatureKind.Singular, IsFaint: false } && System.Features.Contains(feature);

    /// <summary>H without its offset, and with the clock's momentum.</summary>
    public DoubleDouble Energy(SeriesValues values, IReadOnlyList<DoubleDouble> variables)
    {
        int n = System.Degrees;
        DoubleDouble energy = values.Of(Formula);
        if (kinetic is not null)
        {
            energy += values.Of(kinetic);
        }
        else if (System.IsNatural)
        {
            energy = DoubleDouble.MultiplyAdd(
                0.5,
                variables.Skip(n).Take(n).Select(p => p * p).Aggregate((a, b) => a + b),
                energy
            );
        }
        if (System.Rotation != 0)
        {
            energy = DoubleDouble.MultiplyAdd(
                System.Rotation,
                (variables[1] * variables[n]) - (variables[0] * variables[n + 1]),
                energy
            );
        }
        return System.Clock is { } t ? energy + variables[t + 1] : energy;
    }

    /// <summary>
    /// Hamilton's equations, which hold for each Taylor coefficient since they are linear in these arguments; and with
    /// δq, δp and the Hessian times those, the variational equations.
    /// </summary>
    public DoubleDouble[] Rates(IReadOnlyList<DoubleDouble> state, IReadOnlyList<DoubleDouble> gradient)
    {
        int n = System.Degrees;
        DoubleDouble[] rates =
        [
            .. (System.IsNatural ? state : gradient).Skip(n).Take(n),
            .. gradient.Take(n).Select(slope => -slope),
        ];
        for (int x = 0; System.Rotation != 0 && x < rates.Length; x += n)
        {
            rates[x] = DoubleDouble.MultiplyAdd(System.Rotation, state[x + 1], rates[x]);
            rates[x + 1] = DoubleDouble.MultiplyAdd(-System.Rotation, state[x], rates[x + 1]);
        }
        return rates;
    }

    /// <summary>A bound on the squared frequencies of a deviation vector; in a natural system, Gershgorin's.</summary>
    public Value Stiffness(Block block, SeriesValues values)
    {
        Value? Entry(Series entry) => entry.IsZero ? null : values.Of(entry).High;
        Value RowSum(Series[] row) =>
            row.Select(Entry)
                .OfType<Value>()
                .Select(entry => entry.Abs())
                .DefaultIfEmpty(block.Constant(0))
                .Aggregate((a, b) => a + b);
        return System.IsNatural
            ? Hessian.Take(System.Degrees).Select(RowSum).Aggregate((a, b) => a.MaxMagnitude(b))
            : LocalScales.SquaredFrequencies(System.Degrees, (i, j) => Entry(Hessian[i][j])) ?? block.Constant(0);
    }

    public Value TwiceKinetic(SeriesValues values, IReadOnlyList<DoubleDouble> state)
    {
        int n = System.Degrees;
        return System.IsNatural
            ? Value.SumOfSquares(state.Skip(n).Take(n).Select(p => p.High))
            : Enumerable
                .Range(n, n)
                .Select(i => (state[i].High * values.Of(Gradient[i]).High).Abs())
                .Aggregate((a, b) => a + b);
    }
}
