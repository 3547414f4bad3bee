using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A system with its derivatives. It is <em>natural</em> if
/// <code>
/// H = |p|²/2 + V(q, t) − Ω(x p_y − y p_x)
/// </code>
/// however that was written, and its formula is then V alone. Otherwise the formula is the whole H.
/// <para>
/// The clock's momentum starts at 0 and follows −∂H/∂t. H plus that momentum is conserved, so that a driven system too
/// has an energy to check.
/// </para>
/// </summary>
internal sealed class Hamiltonian : DynamicalSystem
{
    private readonly Scope scope;
    private readonly ScalarFunction energy;
    private readonly ScalarFunction outsideFormula;

    public Hamiltonian(SystemSource source)
        : base(source)
    {
        scope = FormulaScope(source.Definitions);

        Bodies = source.Bodies is null ? null : new(source, Algebra, Names);
        (Expr typed, IsNatural, Rotation) = Recognise(
            Bodies?.Potential ?? new BranchCuts(Algebra).Explicit(WithAddition(scope.Parse(source.Formula))),
            source
        );
        (Offset, typed) = typed switch
        {
            Sum sum => (sum.Offset, Algebra.Add(sum.Terms)),
            Constant constant => (constant.Value, Algebra.Number(0)),
            _ => (0, typed),
        };
        var stable = new StableForm(Algebra);
        Formula = stable.Of(typed);
        Wall = source.Inside is null ? null : new(this, Algebra, Differentiator, InsideOf(source));
        Formulas = [Bodies?.Felt ?? Formula, .. Wall?.Surfaces ?? []];
        typed = Bodies?.Felt ?? typed;

        // Periodic only where the walls are too.
        Expr whole = (Wall?.Surfaces ?? []).Aggregate(typed, (sofar, g) =>
            Algebra.Choose(g, sofar, Algebra.Plus(sofar, Algebra.Number(1)))
        );
        Angles = [.. source.Angles.Select(name => Array.IndexOf(source.Coordinates, name)).Order()];
        Lengths = [.. Enumerable.Range(0, Degrees).Except(Angles)];
        Features =
        [
            .. Feature
                .Of(Algebra, typed, stable, Variables)
                .Union(Angles.Select(i => new Feature(Algebra.Symbol(i), FeatureKind.Periodic))),
        ];
        Careful = Bodies is null ? CarefulFunction.IfNeeded(Formula, Arguments) : null;
        Wavenumbers =
        [
            .. Enumerable.Range(0, Variables).Select(i => Periodicity.Wavenumbers(whole, i, Differentiator)),
        ];

        double? Least(double[] wavenumbers, int variable) =>
            Periodicity.CommonPeriod(wavenumbers) is { } period
                ? period / (Periodicity.RepeatsAfter(whole, variable, period / 2, Differentiator) ? 2 : 1)
                : null;
        Periods = [.. Wavenumbers.Select(Least)];
        Derivatives = Bodies is null
            ? Derivatives.Of(this, Formula, Algebra, Differentiator)
            : Derivatives.OfPull(this, Bodies.Pull, Algebra, Differentiator);
        AddedDerivatives = Bodies is null ? null : Derivatives.OfPull(this, Bodies.Added.Pull, Algebra, Differentiator);
        AddedRates =
        [
            .. (Bodies?.Added.PerMass ?? []).Select(potential =>
                Differentiator.Along(potential, Motion(Enumerable.Range(Degrees, Degrees).Select(Algebra.Symbol)))
            ),
        ];

        // A cyclic coordinate whose inertia changes from place to place is most likely an azimuth, as in pφ²/2r².
        bool IsAzimuth(int i) =>
            !IsNatural && !whole.Mentions(i) && Hessian[Degrees + i][Degrees + i].MentionsAny(0, Degrees);
        Periodic =
        [
            .. Enumerable.Range(0, Degrees).Where(i => Angles.Contains(i) || Wavenumbers[i].Length > 0 || IsAzimuth(i)),
        ];
        IsQuadraticInMomenta = Hessian
            .Skip(Degrees)
            .SelectMany(row => row[Degrees..])
            .All(entry => !entry.MentionsAny(Degrees, Degrees));

        Flow = [.. Enumerable.Range(0, Dimension).Select(FlowOf)];
        FeatureRates = [.. Features.Select(feature => Rate(feature.Argument))];

        energy = new(block => Energy(block, null));
        outsideFormula = new(block => OutsideFormula(block, null) ?? block.Constant(0));
        IsLinear =
            Wall is null
            && Hessian
                .SelectMany(row => row)
                .Concat(Features.Select(feature => feature.Argument))
                .All(part => !part.MentionsAny(0, Dimension));
        CanBeChaotic = !IsLinear && (IsDriven || Degrees > 1);
        Local = new(this);
        Legendre = new(this);
    }

    public bool IsNatural { get; }

    /// <summary>How many of the state's entries the formula may depend on.</summary>
    public int Arguments => IsNatural ? Degrees : Dimension;

    /// <summary>V or H, without its <see cref="DynamicalSystem.Offset"/>.</summary>
    public Expr Formula { get; }

    /// <summary>Evaluates <see cref="Formula"/> where plain arithmetic may not; null if it always does.</summary>
    public CarefulFunction? Careful { get; }

    /// <summary>How fast each feature's argument changes along an orbit.</summary>
    public IReadOnlyList<Expr> FeatureRates { get; }

    public Derivatives Derivatives { get; }

    /// <summary>The formula's derivatives by its <see cref="Arguments"/>.</summary>
    public IReadOnlyList<Expr> Gradient => Derivatives.Gradient;
    public IReadOnlyList<Expr[]> Hessian => Derivatives.Hessian;

    /// <summary>For bodies: those of the added potential alone.</summary>
    public Derivatives? AddedDerivatives { get; }

    /// <summary>For bodies: the rate of each one's <see cref="AddedPotential.PerMass"/>.</summary>
    public Expr[] AddedRates { get; }

    public LocalScales Local { get; }
    public Legendre Legendre { get; }

    /// <summary>
    /// It cannot if the equations are linear, or keep the energy of one degree of freedom.
    /// </summary>
    public override bool CanBeChaotic { get; }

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

    /// <summary>
    /// H − <see cref="DynamicalSystem.Offset"/> + addend at the block's point, with the clock's momentum.
    /// </summary>
    public Value Energy(Block block, Value? addend, Derivatives? standIn = null) =>
        At(block).Accumulate(standIn?.Formula ?? Formula, block.Constant, OutsideFormula(block, addend));

    public override double EnergyWithoutOffset(ReadOnlySpan<double> point) =>
        Careful is null ? energy.Evaluate(point) : outsideFormula.Evaluate(point) + Careful.Evaluate(point);

    public override Expr Rate(Expr expr) => Bodies is null ? base.Rate(expr) : Differentiator.Along(expr, Motion(Flow));

    public override double Frequency(ReadOnlySpan<double> point) => Local.Frequency(point);

    /// <summary>In a natural system, a velocity less its canonical momentum: ẋ = p_x + Ωy, ẏ = p_y − Ωx.</summary>
    public double FrameVelocity(int degree, ReadOnlySpan<double> point) =>
        Rotation == 0 || degree > 1 ? 0
        : degree == 0 ? Rotation * point[1]
        : -Rotation * point[0];

    // The velocities, and the system's own definitions.
    protected override IEnumerable<(string Name, Func<Expr> Value)> Derived =>
        [
            .. Bodies?.Derived
                ?? Enumerable.Range(0, Degrees).Select(i => ("v" + Names[i], (Func<Expr>)(() => Flow[i]))),
            .. scope.Names.Select(name => (name, (Func<Expr>)(() => scope.Find(name)!))),
        ];

    // The rates of the state, of which those left out are 0, and that of any t.
    private Expr[] Motion(IEnumerable<Expr> rates) =>
        [
            .. rates.Concat(Enumerable.Repeat(Algebra.Number(0), Dimension)).Take(Dimension),
            .. Clock is null ? [] : new[] { Algebra.Number(1) },
        ];

    private Condition InsideOf(SystemSource source)
    {
        const string Field = "system.inside";
        try
        {
            Scope ofWalls = source.NewScope(Algebra, Names.Index().Where(each => !source.Momenta.Contains(each.Item)));
            ofWalls.Misplaced = name =>
                source.Momenta.Contains(name) ? "is a momentum, and a wall has only coordinates and t." : null;
            return ofWalls.ParseCondition(source.Inside!);
        }
        catch (FormulaException error)
        {
            throw new FormulaException(error.Faults) { Field = Field };
        }
    }

    private Scope FormulaScope(IReadOnlyDictionary<string, string> definitions)
    {
        Scope made = Source.NewScope(
            Algebra,
            Names.Index().Where(each => Source.IsWholeHamiltonian || !Source.Momenta.Contains(each.Item)),
            definitions
        );
        made.Misplaced = Source.Misplaced;
        if (Source.IsWholeHamiltonian && Degrees == 1)
        {
            made.Derived = new Dictionary<string, Func<Expr>> { ["p"] = () => Algebra.Symbol(1) };
        }

        return made;
    }

    // The built-in system's own definitions yield to the request's.
    private Expr WithAddition(Expr builtIn)
    {
        if (Source.Added is not var (formula, definitions))
        {
            return builtIn;
        }

        Scope own = FormulaScope(definitions);
        own.Derived = Source.Definitions.Keys.ToDictionary(name => name, name => (Func<Expr>)(() => scope.Find(name)!));
        try
        {
            return Algebra.Plus(builtIn, own.Parse(formula));
        }
        catch (FormulaException error)
        {
            throw new FormulaException(error.Faults) { Field = "system.potential" };
        }
    }

    // In normal form, a natural H has the terms of |p|²/2 and of the rotation, and no other term with a momentum.
    private (Expr Formula, bool IsNatural, double Rotation) Recognise(Expr typed, SystemSource source)
    {
        if (!source.IsWholeHamiltonian)
        {
            return (typed, true, source.Rotation);
        }
        Expr[] state = [.. Enumerable.Range(0, Dimension).Select(Algebra.Symbol)];
        Expr spin =
            Degrees < 2
                ? Algebra.Number(0)
                : Algebra.Minus(
                    Algebra.Multiply(state[0], state[Degrees + 1]),
                    Algebra.Multiply(state[1], state[Degrees])
                );
        double rotation =
            Degrees > 1 && Differentiator.Derive(Differentiator.Derive(typed, Degrees), 1) is Constant slope
                ? slope.Value
                : 0;
        Expr potential = Algebra.Add([
            new(1, typed),
            new(-0.5, Algebra.SumOfSquares(state[Degrees..])),
            new(rotation, spin),
        ]);
        return potential.MentionsAny(Degrees, Degrees)
            ? (Algebra.Add([new(1, typed), new(-source.Rotation, spin)]), false, 0)
            : (potential, true, rotation + source.Rotation);
    }

    private Expr FlowOf(int entry)
    {
        Expr rate =
            entry >= Degrees ? Algebra.Scale(-1, Gradient[entry - Degrees])
            : IsNatural ? Algebra.Symbol(Degrees + entry)
            : Gradient[Degrees + entry];
        return (Rotation, entry % Degrees) switch
        {
            (not 0, 0) => Algebra.Add([new(1, rate), new(Rotation, Algebra.Symbol(entry + 1))]),
            (not 0, 1) => Algebra.Add([new(1, rate), new(-Rotation, Algebra.Symbol(entry - 1))]),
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
        if (Bodies is not null)
        {
            return At(block).Accumulate(Bodies.Kinetic, block.Constant, addend);
        }

        Value sum = Value.Fma(0.5, Value.SumOfSquares(block.Read(Degrees, Degrees)), addend);
        return Rotation == 0
            ? sum
            : Value.Fma(Rotation, Value.Fma(block[1], block[Degrees], -(block[0] * block[Degrees + 1])), sum);
    }
}
