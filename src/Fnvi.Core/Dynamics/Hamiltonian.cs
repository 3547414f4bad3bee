using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A system with its derivatives. It is <em>natural</em> if
/// <code>
/// H = |p|²/2 + V(q, t) − Ω(x p_y − y p_x)
/// </code>
/// however that was written, and its formula is then V alone. Otherwise the formula is the whole H.
/// <para>
/// A <em>point</em> is the coordinates, the momenta, any clock, and then the parameters that differ from orbit to
/// orbit. The clock is t and its momentum, which starts at 0 and follows −∂H/∂t. H plus that momentum is conserved, so
/// that a driven system too has an energy to check.
/// </para>
/// </summary>
internal sealed class Hamiltonian
{
    public const int MaxDegrees = 32;

    private readonly Algebra algebra = new();
    private readonly Differentiator differentiator;
    private readonly Dictionary<string, Expr> values = [];
    private readonly Scope scope;
    private readonly ScalarFunction energy;
    private readonly ScalarFunction rates;
    private readonly ScalarFunction outsideFormula;

    public Hamiltonian(SystemSource source)
    {
        Key = source.Key;
        Degrees = source.Coordinates.Length;
        bool clocked =
            source.NeedsClock || Scope.NamesIn([source.Formula], source.Definitions).Contains(SystemSource.Time);
        Clock = clocked ? Dimension : null;
        Names =
        [
            .. SystemSource.StateNames(source.Coordinates),
            .. clocked ? [SystemSource.Time, $"{SystemSource.Time}.momentum"] : Array.Empty<string>(),
            .. source.Varying,
        ];
        differentiator = new(algebra);
        scope = FormulaScope(source);

        (Expr typed, IsNatural, Rotation) = Recognise(
            new BranchCuts(algebra).Explicit(scope.Parse(source.Formula)),
            source
        );
        (Offset, typed) = typed switch
        {
            Sum sum => (sum.Offset, algebra.Add(sum.Terms)),
            Constant constant => (constant.Value, algebra.Number(0)),
            _ => (0, typed),
        };
        var stable = new StableForm(algebra);
        Formula = stable.Of(typed);
        Angles = [.. source.Angles.Select(name => Array.IndexOf(source.Coordinates, name)).Order()];
        Lengths = [.. Enumerable.Range(0, Degrees).Except(Angles)];
        Features =
        [
            .. Feature
                .Of(algebra, typed, stable, Variables)
                .Union(Angles.Select(i => new Feature(algebra.Symbol(i), FeatureKind.Periodic))),
        ];
        Careful = CarefulFunction.IfNeeded(Formula, Arguments);
        Wavenumbers =
        [
            .. Enumerable.Range(0, Variables).Select(i => Periodicity.Wavenumbers(typed, i, differentiator)),
        ];

        Gradient = [.. Enumerable.Range(0, Arguments).Select(i => differentiator.Derive(Formula, i))];
        Expr[] Row(int i) =>
            [
                .. Enumerable
                    .Range(0, Arguments)
                    .Select(j => differentiator.Derive(Gradient[Math.Min(i, j)], Math.Max(i, j))),
            ];
        Hessian = [.. Enumerable.Range(0, Arguments).Select(Row)];

        // A cyclic coordinate whose inertia changes from place to place is most likely an azimuth, as in pφ²/2r².
        bool IsAzimuth(int i) =>
            !IsNatural && !Formula.Mentions(i) && Hessian[Degrees + i][Degrees + i].MentionsAny(0, Degrees);
        Periodic =
        [
            .. Enumerable.Range(0, Degrees).Where(i => Angles.Contains(i) || Wavenumbers[i].Length > 0 || IsAzimuth(i)),
        ];
        IsQuadraticInMomenta = Hessian
            .Skip(Degrees)
            .SelectMany(row => row[Degrees..])
            .All(entry => !entry.MentionsAny(Degrees, Degrees));
        Power = Clock is { } time ? differentiator.Derive(Formula, time) : algebra.Number(0);
        Flow = [.. Enumerable.Range(0, Dimension).Select(FlowOf)];
        FeatureRates = [.. Features.Select(feature => Rate(feature.Argument))];

        energy = new(block => Energy(block, null));
        outsideFormula = new(block => OutsideFormula(block, null) ?? block.Constant(0));
        rates = new(block => [.. Flow.Select(At(block).Lower)]);
        Local = new(this);
        Legendre = new(this);
    }

    /// <summary>Equal for systems that compile to the same code.</summary>
    public string Key { get; }

    public int Degrees { get; }
    public int Dimension => 2 * Degrees;
    public bool IsNatural { get; }

    /// <summary>Ω of a natural system. Any other has it within its formula.</summary>
    public double Rotation { get; }

    /// <summary>The index of t in a point, if it has a clock. Its momentum follows.</summary>
    public int? Clock { get; }

    /// <summary>t, in a system with a clock.</summary>
    public Expr Time => algebra.Symbol(Dimension);

    /// <summary>How many of a point's entries change along an orbit.</summary>
    public int Variables => Dimension + (Clock is null ? 0 : 2);

    /// <summary>How many of the state's entries the formula may depend on.</summary>
    public int Arguments => IsNatural ? Degrees : Dimension;

    /// <summary>The names of a point's entries.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>V or H, without its <see cref="Offset"/>.</summary>
    public Expr Formula { get; }

    /// <summary>
    /// The constant term of H. It moves no orbit, and is kept apart so that it costs the energy no digits.
    /// </summary>
    public double Offset { get; }

    /// <summary>Evaluates <see cref="Formula"/> where plain arithmetic may not; null if it always does.</summary>
    public CarefulFunction? Careful { get; }

    public IReadOnlyList<Feature> Features { get; }

    /// <summary>How fast each feature's argument changes along an orbit.</summary>
    public IReadOnlyList<Expr> FeatureRates { get; }

    /// <summary>The coordinates that are declared to be angles, and the others.</summary>
    public IReadOnlyList<int> Angles { get; }
    public IReadOnlyList<int> Lengths { get; }

    /// <summary>The angles, declared or likely, and the coordinates in which H is plainly periodic.</summary>
    public IReadOnlyList<int> Periodic { get; }

    /// <inheritdoc cref="Periodicity.Wavenumbers"/>
    public IReadOnlyList<double[]> Wavenumbers { get; }

    /// <summary>The period of H in t, where that is plain.</summary>
    public double? DrivePeriod => Clock is { } t ? Period(t) : null;

    /// <summary>The formula's derivatives by its <see cref="Arguments"/>.</summary>
    public IReadOnlyList<Expr> Gradient { get; }
    public IReadOnlyList<Expr[]> Hessian { get; }

    /// <summary>∂H/∂t.</summary>
    public Expr Power { get; }

    /// <summary>q̇ and ṗ.</summary>
    public IReadOnlyList<Expr> Flow { get; }

    public LocalScales Local { get; }
    public Legendre Legendre { get; }

    public bool IsDriven => Clock is { } t && Formula.Mentions(t);

    /// <summary>
    /// With a constant energy it cannot, if the equations are linear or have one degree of freedom.
    /// </summary>
    public bool CanBeChaotic => IsDriven || (Degrees > 1 && !IsLinear);

    private bool IsLinear =>
        Hessian
            .SelectMany(row => row)
            .Concat(Features.Select(feature => feature.Argument))
            .All(part => !part.MentionsAny(0, Dimension));

    /// <summary>Whether H differs from orbit to orbit.</summary>
    public bool Varies => Formula.MentionsAny(Variables, Names.Count - Variables);

    /// <summary>Whether H = T(p) + V(q, t), which a splitting scheme needs.</summary>
    public bool IsSeparable =>
        IsNatural
        || (
            Flow.Take(Degrees)
                .All(velocity =>
                    !velocity.MentionsAny(0, Degrees) && !velocity.MentionsAny(Dimension, Variables - Dimension)
                ) && Flow.Skip(Degrees).All(force => !force.MentionsAny(Degrees, Degrees))
        );

    public bool IsQuadraticInMomenta { get; }

    /// <summary>Whether the force or its derivative jumps somewhere, as for |x|.</summary>
    public bool HasKink => Features.Any(feature => feature is { Kind: FeatureKind.Kink, IsFaint: false });

    /// <summary>
    /// For a request's other formulas: the point, the velocities, and the system's own definitions. It is for one
    /// thread.
    /// </summary>
    /// <param name="definitions">The request's, which win over those.</param>
    /// <param name="more">Further symbols, by their index.</param>
    public Scope NewScope(IReadOnlyDictionary<string, string> definitions, params (string Name, int Index)[] more)
    {
        var derived = new Dictionary<string, Func<Expr>> { [SystemSource.Time] = () => algebra.Number(0) };
        for (int i = 0; i < Degrees; i++)
        {
            Expr velocity = Flow[i];
            derived["v" + Names[i]] = () => velocity;
        }
        foreach (string name in scope.Names)
        {
            derived[name] = () => scope.Find(name)!;
        }
        return new(
            algebra,
            values
                .Concat(more.Select(symbol => KeyValuePair.Create(symbol.Name, algebra.Symbol(symbol.Index))))
                .ToDictionary(),
            definitions
        )
        {
            Derived = derived,
        };
    }

    /// <summary>The derivative by the time along an orbit, of an expression from <see cref="NewScope"/>.</summary>
    public Expr Rate(Expr expr) =>
        algebra.Plus([
            .. Enumerable
                .Range(0, Dimension)
                .Where(expr.Mentions)
                .Select(i => algebra.Multiply(differentiator.Derive(expr, i), Flow[i])),
            Clock is { } t ? differentiator.Derive(expr, t) : algebra.Number(0),
        ]);

    /// <summary>
    /// Lowers expressions at the state that begins at slot <paramref name="orbit"/>; the point itself begins at 0.
    /// </summary>
    public Lowering At(Block block, int orbit = 0, Func<int, int>? slotOf = null) =>
        new(block, symbol => block[symbol < Dimension ? slotOf?.Invoke(orbit + symbol) ?? orbit + symbol : symbol]);

    /// <summary>H − <see cref="Offset"/> + addend at the block's point, with the clock's momentum.</summary>
    public Value Energy(Block block, Value? addend) =>
        At(block).Accumulate(Formula, block.Constant, OutsideFormula(block, addend));

    public double Energy(ReadOnlySpan<double> point) => EnergyWithoutOffset(point) + Offset;

    public double EnergyWithoutOffset(ReadOnlySpan<double> point) =>
        Careful is null ? energy.Evaluate(point) : outsideFormula.Evaluate(point) + Careful.Evaluate(point);

    /// <summary>Ẋ at a point.</summary>
    public double[] Rates(ReadOnlySpan<double> point) => rates.EvaluateAll(point);

    /// <summary>The same point at another time.</summary>
    public double[] AtTime(double[] point, double time) =>
        Clock is { } t && point[t] != time ? [.. point[..t], time, .. point[(t + 1)..]] : point;

    /// <summary>The period of H in a variable, where that is plain.</summary>
    public double? Period(int variable) => Periodicity.CommonPeriod(Wavenumbers[variable]);

    /// <summary>In a natural system, a velocity less its canonical momentum: ẋ = p_x + Ωy, ẏ = p_y − Ωx.</summary>
    public double FrameVelocity(int degree, ReadOnlySpan<double> point) =>
        Rotation == 0 || degree > 1 ? 0
        : degree == 0 ? Rotation * point[1]
        : -Rotation * point[0];

    /// <summary>|q|² without the angles, which never count toward an escape.</summary>
    public double RadiusSquared(ReadOnlySpan<double> point)
    {
        double sum = 0;
        for (int i = 0; i < Lengths.Count; i++)
        {
            sum += point[Lengths[i]] * point[Lengths[i]];
        }
        return sum;
    }

    /// <summary>The wavenumber of a periodic coordinate's slowest term.</summary>
    public double Wavenumber(int coordinate) =>
        Angles.Contains(coordinate) ? 1 : Wavenumbers[coordinate].FirstOrDefault(1);

    private Scope FormulaScope(SystemSource source)
    {
        foreach (var (index, name) in Names.Index())
        {
            values[name] = algebra.Symbol(index);
        }
        foreach (var (name, value) in source.Parameters.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            values.TryAdd(name, algebra.Number(value));
        }
        var momenta = Names.Skip(Degrees).Take(source.IsWholeHamiltonian ? 0 : Degrees);
        return new(algebra, values.ExceptBy(momenta, pair => pair.Key).ToDictionary(), source.Definitions)
        {
            Misplaced = source.Misplaced,
            Derived =
                source.IsWholeHamiltonian && Degrees == 1
                    ? new() { ["p"] = () => algebra.Symbol(1) }
                    : new Dictionary<string, Func<Expr>>(),
        };
    }

    // In normal form, a natural H has the terms of |p|²/2 and of the rotation, and no other term with a momentum.
    private (Expr Formula, bool IsNatural, double Rotation) Recognise(Expr typed, SystemSource source)
    {
        if (!source.IsWholeHamiltonian)
        {
            return (typed, true, source.Rotation);
        }
        Expr[] state = [.. Enumerable.Range(0, Dimension).Select(algebra.Symbol)];
        Expr spin =
            Degrees < 2
                ? algebra.Number(0)
                : algebra.Minus(
                    algebra.Multiply(state[0], state[Degrees + 1]),
                    algebra.Multiply(state[1], state[Degrees])
                );
        double rotation =
            Degrees > 1 && differentiator.Derive(differentiator.Derive(typed, Degrees), 1) is Constant slope
                ? slope.Value
                : 0;
        Expr potential = algebra.Add([
            new(1, typed),
            new(-0.5, algebra.SumOfSquares(state[Degrees..])),
            new(rotation, spin),
        ]);
        return potential.MentionsAny(Degrees, Degrees)
            ? (algebra.Add([new(1, typed), new(-source.Rotation, spin)]), false, 0)
            : (potential, true, rotation + source.Rotation);
    }

    private Expr FlowOf(int entry)
    {
        Expr rate =
            entry >= Degrees ? algebra.Scale(-1, Gradient[entry - Degrees])
            : IsNatural ? algebra.Symbol(Degrees + entry)
            : Gradient[Degrees + entry];
        return (Rotation, entry % Degrees) switch
        {
            (not 0, 0) => algebra.Add([new(1, rate), new(Rotation, algebra.Symbol(entry + 1))]),
            (not 0, 1) => algebra.Add([new(1, rate), new(-Rotation, algebra.Symbol(entry - 1))]),
            _ => rate,
        };
    }

    private Value? OutsideFormula(Block block, Value? addend)
    {
        if (Clock is { } t)
        {
            addend = addend is null ? block[t + 1] : addend + block[t + 1];
        }
        if (!IsNatural)
        {
            return addend;
        }
        Value sum = Value.Fma(0.5, Value.SumOfSquares(block.Read(Degrees, Degrees)), addend);
        return Rotation == 0
            ? sum
            : Value.Fma(Rotation, Value.Fma(block[1], block[Degrees], -(block[0] * block[Degrees + 1])), sum);
    }
}
