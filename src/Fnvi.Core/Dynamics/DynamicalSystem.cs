using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// What studies, indicators and the ensemble know of a system: its names, its state, its periodic variables, and any
/// energy to check. A <see cref="Hamiltonian"/> flow is one kind and an <see cref="IteratedMap"/> the other. Only the
/// methods that advance a kind know more of it.
/// <para>
/// The <em>state</em> is the coordinates and then any momenta. A <em>point</em> is the state, any clock, and then the
/// parameters that differ from orbit to orbit. The clock is t and its momentum.
/// </para>
/// </summary>
internal abstract class DynamicalSystem
{
    public const int MaxDegrees = 32;

    private readonly SystemSource source;
    private readonly Lazy<ScalarFunction> rates;

    protected DynamicalSystem(SystemSource source)
    {
        (this.source, Key) = (source, source.Key);
        (Degrees, Dimension) = (source.Coordinates.Length, source.StateNames.Length);
        bool clocked = source.NeedsClock || source.Used.Contains(SystemSource.Time);
        Clock = clocked ? Dimension : null;
        Names =
        [
            .. source.StateNames,
            .. clocked ? [SystemSource.Time, $"{SystemSource.Time}.momentum"] : Array.Empty<string>(),
            .. source.Varying,
        ];
        Differentiator = new(Algebra);

        // The order in which these are made is that of the terms in every sum.
        _ = source.NewScope(Algebra, Names.Index());
        rates = new(() => new(block => [.. Flow.Select(At(block).Lower)]));
    }

    /// <summary>Equal for systems that compile to the same code.</summary>
    public string Key { get; }

    /// <summary>How many entries are coordinates, and how many the state has.</summary>
    public int Degrees { get; }
    public int Dimension { get; }

    /// <summary>The index of t in a point, if it has a clock. Its momentum follows.</summary>
    public int? Clock { get; }

    /// <summary>t, in a system with a clock.</summary>
    public Expr Time => Algebra.Symbol(Dimension);

    /// <summary>How many of a point's entries change along an orbit.</summary>
    public int Variables => Dimension + (Clock is null ? 0 : 2);

    /// <summary>The names of a point's entries.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Whether the time counts iterations, and there is no state between two of them.</summary>
    public virtual bool IsDiscrete => false;

    /// <summary>Whether the motion keeps the volume of phase space, as every Hamiltonian flow does.</summary>
    public virtual bool KeepsVolume => true;

    /// <summary>What the motion follows from.</summary>
    public IReadOnlyList<Expr> Formulas { get; protected init; } = [];
    public IReadOnlyList<Feature> Features { get; protected init; } = [];

    /// <summary>Null unless it is a system of those.</summary>
    public Bodies? Bodies { get; protected init; }

    /// <summary>Null without walls.</summary>
    public Wall? Wall { get; protected init; }

    /// <summary>The state's derivatives by the time, where it has any.</summary>
    public IReadOnlyList<Expr> Flow { get; protected init; } = [];

    /// <summary>Ω of the frame, unless that lies within the formulas.</summary>
    public double Rotation { get; protected init; }

    /// <summary>
    /// The constant term of the energy. It moves no orbit, and is kept apart so that it costs the energy no digits. NaN
    /// where there is no energy.
    /// </summary>
    public double Offset { get; protected init; } = double.NaN;

    /// <summary>The coordinates that are declared to be angles, and those that count toward an escape.</summary>
    public IReadOnlyList<int> Angles { get; protected init; } = [];
    public IReadOnlyList<int> Lengths { get; protected init; } = [];

    /// <summary>The angles, declared or likely, and the coordinates in which H is plainly periodic.</summary>
    public IReadOnlyList<int> Periodic { get; protected init; } = [];

    /// <inheritdoc cref="Periodicity.Wavenumbers"/>
    public IReadOnlyList<double[]> Wavenumbers { get; protected init; } = [];

    /// <summary>The time after which the rule of motion repeats, where that is plain.</summary>
    public virtual double? DrivePeriod => Clock is { } t ? Period(t) : null;

    /// <summary>Whether each orbit keeps its H, as those of a flow without a drive do.</summary>
    public bool KeepsEnergy => !IsDiscrete && !IsDriven;

    public virtual bool CanBeChaotic => true;

    /// <summary>Whether its equations are linear in the state, however they depend on the time.</summary>
    public bool IsLinear { get; protected init; }
    public bool IsDriven => Clock is { } t && Formulas.Any(formula => formula.Mentions(t));

    /// <summary>Whether the formulas differ from orbit to orbit.</summary>
    public bool Varies => Formulas.Any(formula => formula.MentionsAny(Variables, Names.Count - Variables));

    /// <summary>Whether the force or its derivative jumps somewhere, as for |x|.</summary>
    public bool HasKink => Features.Any(feature => feature is { Kind: FeatureKind.Kink, IsFaint: false });

    protected SystemSource Source => source;

    protected IReadOnlyList<double?> Periods { get; init; } = [];

    protected Algebra Algebra { get; } = new();
    protected Differentiator Differentiator { get; }

    /// <summary>Further names for a request's formulas.</summary>
    protected virtual IEnumerable<(string Name, Func<Expr> Value)> Derived => [];

    public static DynamicalSystem Of(SystemSource source) =>
        source.Map is null ? new Hamiltonian(source) : new IteratedMap(source);

    /// <summary>For a request's other formulas. It is for one thread.</summary>
    /// <param name="definitions">The request's, which win over the system's own.</param>
    /// <param name="more">Further symbols, by their index.</param>
    public Scope NewScope(IReadOnlyDictionary<string, string> definitions, params (string Name, int Index)[] more)
    {
        var derived = new Dictionary<string, Func<Expr>> { [SystemSource.Time] = () => Algebra.Number(0) };
        foreach (var (name, value) in Derived)
        {
            derived[name] = value;
        }
        Scope scope = source.NewScope(
            Algebra,
            [.. Names.Index(), .. more.Select(symbol => (symbol.Index, symbol.Name))],
            definitions
        );
        (scope.Derived, scope.Places) = (derived, Bodies?.Places);
        return scope;
    }

    /// <summary>The derivative by the time along an orbit, of an expression from <see cref="NewScope"/>.</summary>
    public virtual Expr Rate(Expr expr) =>
        Algebra.Plus([
            .. Enumerable
                .Range(0, Dimension)
                .Where(expr.Mentions)
                .Select(i => Algebra.Multiply(Differentiator.Derive(expr, i), Flow[i])),
            Clock is { } t ? Differentiator.Derive(expr, t) : Algebra.Number(0),
        ]);

    /// <summary>
    /// How the coordinates of a block's point go on: their velocities, or in a map their next values.
    /// </summary>
    public virtual Value[] Onward(Block block) => [.. Flow.Take(Degrees).Select(At(block).Lower)];

    /// <summary>What is 0 at an equilibrium: the flow, or the change that a map makes to each variable.</summary>
    public virtual IReadOnlyList<Expr> Change() => Flow;

    /// <summary>The <see cref="Flow"/> at a point.</summary>
    public double[] Rates(ReadOnlySpan<double> point) => rates.Value.EvaluateAll(point);

    /// <summary>
    /// Lowers expressions at the state that begins at slot <paramref name="orbit"/>; the point itself begins at 0.
    /// </summary>
    public Lowering At(Block block, int orbit = 0, Func<int, Value>? read = null) =>
        new(block, symbol =>
            symbol < Dimension ? read?.Invoke(orbit + symbol) ?? block[orbit + symbol] : block[symbol]
        );

    /// <summary>NaN where there is none.</summary>
    public double Energy(ReadOnlySpan<double> point) =>
        (EnergyWithoutOffset(point) + Offset) * (Bodies?.MassAt(point) ?? 1);

    /// <summary>What an orbit must conserve; 0 where there is nothing to.</summary>
    public virtual double EnergyWithoutOffset(ReadOnlySpan<double> point) => 0;

    /// <summary>Whether a point lies within any walls, or on one.</summary>
    public bool Admits(ReadOnlySpan<double> point) => Wall is null || Wall.Clearance(point) >= 0;

    /// <summary>Whether the argument of a table in the formulas has come to its end at a point.</summary>
    public bool IsAtTheEndOfATable(double[] point) =>
        Features.Any(feature =>
            feature.Knots is { EndsThere: true } knots
            && knots.IsAtAnEnd(new ScalarFunction(feature.Argument).Evaluate(point))
        );

    public bool IsDefinedAt(ReadOnlySpan<double> point) => double.IsFinite(EnergyWithoutOffset(point));

    /// <summary>The fastest rate at which orbits near a point turn or part; NaN if that is not known.</summary>
    public virtual double Frequency(ReadOnlySpan<double> point) => double.NaN;

    /// <summary>The t of a point; 0 without a clock.</summary>
    public double TimeAt(double[] point) => Clock is { } t ? point[t] : 0;

    /// <summary>The same point at another time.</summary>
    public double[] AtTime(double[] point, double time) =>
        Clock is { } t && point[t] != time ? [.. point[..t], time, .. point[(t + 1)..]] : point;

    /// <summary>
    /// The frequency of the first sine or cosine of t in the formulas, as it depends on a point's parameters; or else
    /// 1.
    /// </summary>
    public ScalarFunction DriveFrequency() =>
        new(
            Formulas
                .SelectMany(formula => formula.Parts())
                .OfType<Call>()
                .Where(call => call.Function.Feature == FeatureKind.Periodic)
                .Select(call => Differentiator.Derive(call.Argument, Clock!.Value))
                .FirstOrDefault(slope => !slope.IsZero && !slope.MentionsAny(0, Variables))
                ?? Algebra.Number(1)
        );

    /// <summary>
    /// Whether the forces and the walls near a point are the same after a shift of one of its entries.
    /// </summary>
    public bool Repeats(IReadOnlyList<double> near, int entry, double shift)
    {
        const int Trials = 8;
        const double Rounding = 1e-9;
        var random = new SeededRandom(0, RandomStream.Pilot);
        double[] Felt(double[] point) => [.. Rates(point), entry == Clock ? Wall?.Clearance(point) ?? 0 : 0];
        bool repeats = true;
        for (int trial = 0; trial < Trials; trial++)
        {
            double[] point =
            [
                .. near.Select(
                    (value, i) => i < Variables ? (double.IsFinite(value) ? value : 0) + random.NextBell() : value
                ),
            ];
            double[] before = Felt(point);
            point[entry] += shift;
            repeats &= !before
                .Zip(Felt(point))
                .Any(pair => Math.Abs(pair.First - pair.Second) > Rounding * before.Max(Math.Abs));
        }

        return repeats;
    }

    /// <summary>The period of the formulas in a variable, where that is plain.</summary>
    public double? Period(int variable) => Periods.ElementAtOrDefault(variable);

    /// <summary>The range in which a variable is declared to wrap, if it is.</summary>
    public virtual Interval? Turn(int variable) => Angles.Contains(variable) ? new(-Math.PI, Math.PI) : null;

    /// <summary>A point with each variable that the system itself keeps in a range brought into that.</summary>
    public virtual double[] Wrapped(double[] point) => point;

    /// <summary>A difference in a variable; in one that wraps, by the shorter way.</summary>
    public virtual double Shortest(int variable, double difference) =>
        Angles.Contains(variable) ? Elementary.Wrap(difference) : difference;

    /// <summary>Where an entry of the state has its place in a deviation vector.</summary>
    public virtual int InVectors(int entry) => entry;

    /// <summary>|q|² of the <see cref="Lengths"/>.</summary>
    public double RadiusSquared(ReadOnlySpan<double> point)
    {
        double sum = 0;
        for (int i = 0; i < Lengths.Count; i++)
        {
            sum += point[Lengths[i]] * point[Lengths[i]];
        }
        return sum;
    }

    /// <summary>
    /// 2π over the period of a periodic coordinate; where that is not plain, the wavenumber of its slowest term.
    /// </summary>
    public double Wavenumber(int coordinate) =>
        Angles.Contains(coordinate)
            ? 1
            : Math.Max(Math.Tau / Period(coordinate) ?? 0, Wavenumbers[coordinate].FirstOrDefault(1));
}
