using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Which Taylor coefficients are computed in double-double.</summary>
internal enum Precision
{
    Plain,

    /// <summary>The first few, whose rounding matters beside a pole.</summary>
    Leading,

    /// <summary>
    /// All, for a formula whose terms cancel. Each term then has a series that converges far more slowly than their
    /// sum, so that its last coefficients would be nothing but the rounding of theirs.
    /// </summary>
    Whole,
}

/// <summary>
/// Taylor's method with automatic differentiation, compiled, with each lane at its own time and step (À. Jorba and
/// M. Zou 2005, Exp. Math. 14, 99; F. Biscani and D. Izzo 2021, MNRAS 504, 2614). A step has two halves:
/// <see cref="Expand"/> finds the series X(t + s·unit) = Σ Xₖ sᵏ and how far they hold, and <see cref="Advance"/> sums
/// them. In between, the <see cref="Segment"/> gives the orbit within the step, so the caller can stop at an event.
/// <para>
/// The state is kept in double-double. The precise variant also computes the first coefficients so, for encounters so
/// close that a double's rounding of the kinetic energy exceeds the tolerance. Unlike a regularising change of
/// variables, that needs to know nothing of the singularity, and the energy error stays an independent check.
/// </para>
/// </summary>
internal sealed class TaylorStepper : Stepper
{
    // The kernels' own arguments: the longest step allowed, and the share of the orbit's allowance that steps aim at.
    private const int LongestAllowed = StepArguments.Count;
    private const int Aim = LongestAllowed + 1;

    /// <summary>The argument with <see cref="TaylorTangent.ToleranceFor"/> the run.</summary>
    public const int VectorTolerance = Aim + 1;

    // That of the last resort, for orbits whose errors added up to too much. With the control's own share, it takes a
    // million steps that all err the same way to use up the allowance.
    private const double CompensatedAim = 1e-3;

    // Jorba and Zou's best order is 1 − (ln ε)/2: 20 for ε = 10⁻¹⁶ and 26 for 10⁻²¹, rounded up. At an even order the
    // leading error changes sign with the direction of the motion, so that the energy hardly drifts.
    private const int PlainOrder = 20;
    public const int PreciseOrder = 26;

    // At the tightest tolerance a term is 30 times below the one before, so later ones need no low part.
    private const int PreciseOrders = 9;

    // A formula with more series than this would take too long to compile at the full order.
    private const int MostSeriesAtFullOrder = 1500;
    private const int LowOrder = 12;

    // The last terms can be small by accident, as where the force is a high power. A step that costs more than this
    // share of the whole orbit's allowance is taken again, shorter. It is ten times what the control aims at, so
    // that an estimate which holds never costs a step.
    private const double MostOfAllowance = 1e-2;

    private const double ShrinkAfterRejection = 1.0 / 2;

    // A change of the energy below this share of its terms is rounding, which no shorter step would mend.
    private const double Rounding = 1e-14;

    // A step this far below the longest so far may be closing in on a cusp. That only has it looked at. A pericentre
    // has such steps only within 10⁻⁴ of the orbit's size, since they go as r^(3/2).
    public const double Crawling = 1e-6;

    // The measured time of an operation on the series, which lie in memory, over one on registers.
    private const double Handicap = 1.5;

    // And that of what happens between its routines: the samples, the events and the looks at the lanes.
    private const double Overhead = 1500;

    private readonly PhaseLayout layout;
    private readonly Precision precision;
    private readonly bool precise;
    private readonly Dictionary<Series, Jet> jets = [];
    private readonly Jet[] variables;
    private readonly Antiderivative[] integrals;
    private readonly CompiledRoutine expand;
    private readonly CompiledRoutine advance;
    private readonly CompiledRoutine? sample;
    private readonly TaylorTangent? tangent;

    /// <param name="layout">The orbit and its deviation vectors.</param>
    /// <param name="shape">The vectors to compile for.</param>
    /// <param name="precision">Which coefficients are computed in double-double.</param>
    /// <param name="writeSample">Writes what is to be added up after each step, if anything.</param>
    public TaylorStepper(
        PhaseLayout layout,
        VectorShape shape,
        Precision precision,
        Action<Block, TaylorStepper>? writeSample
    )
    {
        (this.layout, this.precision, precise) = (layout, precision, precision != Precision.Plain);
        Hamiltonian system = layout.Hamiltonian;
        Equations = new(system, layout.Monitors);
        Order =
            Equations.Gradient.Max(slope => slope.Id) > MostSeriesAtFullOrder ? LowOrder
            : precision == Precision.Leading ? PreciseOrder
            : PlainOrder;
        int observations = layout.Slots.Take(TaylorObservations.SlotsEach * layout.Monitors.Observables.Length);
        Slots = new(layout.Slots, system.Variables, Equations.Graph.Kinks.Count);
        Point = new(Equations, Slots, precise);
        variables = [.. Enumerable.Range(0, system.Variables).Select(_ => NewJet(Order + 1))];
        State = variables[..system.Dimension];
        foreach (var (i, jet) in variables.Index())
        {
            jets[Equations.Graph.Symbol(i)] = jet;
        }

        Pace = new(Slots, layout.Slots, varies: Equations.Features.Any(each => Equations.SetsPace(each.Feature)));
        integrals = [.. variables.Select(jet => new Antiderivative(jet, Pace.Series, layout.Slots, PreciseCount))];
        Series[] watched =
        [
            .. Equations.Features.Select(feature => feature.Argument),
            .. Equations.Graph.Kinks,
            .. Equations.Located,
        ];
        var orbit = new Recurrences(Equations.Graph, Equations.Gradient, watched, jets, NewJet, Order, PreciseCount);
        FeatureArguments = [.. Equations.Features.Select(feature => jets[feature.Argument])];
        KinkArguments = [.. Equations.Graph.Kinks.Select(kink => jets[kink])];

        Walls = [.. Equations.Walls.Select(g => g.IsSteady ? null : jets[g])];
        Section = Equations.Section is { } section ? jets[section] : null;
        var expansion = new Routine
        {
            StepEnd =
            [
                .. Convolutions.InPairs(Order, layout.Slots, (block, sums, k) => Coefficients(orbit, block, sums, k)),
                ChooseStep(),
            ],
        };
        Observations = new(
            observations,
            Pace,
            layout.Monitors.AreSampled
                ? new Jet?[layout.Monitors.Observables.Length]
                : [.. Equations.Observables.Select(series => series.IsConstant ? null : jets[series])],
            layout.Monitors.AreSampled ? Sample : null
        );
        var summation = new Routine
        {
            StepEnd =
            [
                Sum(),
                .. Observations.Updates(Slots),
                .. layout.Monitors.HasDescriptor
                    ? TaylorDescriptor.Updates(Slots, Pace, State, layout.Common.Descriptor)
                    : [],
            ],
        };
        expand = KernelCompiler.Compile("TaylorExpand", expansion, shape, layout.Slots);
        advance = KernelCompiler.Compile("TaylorAdvance", summation, shape, layout.Slots);

        // Only a formula that cancels needs its Hessian in double-double.
        tangent =
            layout.Main.Vectors.Count == 0
                ? null
                : new(this, layout, shape, jets, system.Careful is null ? 0 : PreciseCount);
        Cost = Overhead + (Handicap * (expansion.Cost + summation.Cost + (tangent?.Cost ?? 0)));
        Segment = new(Slots, Pace, State, Order);
        if (writeSample is not null)
        {
            var block = new Block();
            writeSample(block, this);
            sample = KernelCompiler.Compile("TaylorSample", new() { StepEnd = [block] }, shape, layout.Slots);
        }
    }

    public SeriesEquations Equations { get; }

    public bool IsPrecise => precise;

    public TaylorSlots Slots { get; }

    public Pace Pace { get; }
    public Segment Segment { get; }
    public PointEvaluator Point { get; }
    public TaylorObservations Observations { get; }

    /// <summary>The highest order of the state's series. The arguments' go one less.</summary>
    public int Order { get; }

    public Jet[] State { get; }

    /// <summary>The state and any clock.</summary>
    public Jet[] Variables => variables;

    public Jet[] FeatureArguments { get; }

    public Jet[] KinkArguments { get; }

    /// <summary>The series of the walls' surfaces; null for one that no orbit can cross.</summary>
    public Jet?[] Walls { get; }

    /// <inheritdoc cref="Monitors.Section"/>
    public Jet? Section { get; }

    private int PreciseCount =>
        precision switch
        {
            Precision.Plain => 0,
            Precision.Leading => Math.Min(PreciseOrders, Order),
            _ => Order + 1,
        };

    public override double[] Arguments(Method method, double step)
    {
        double[] arguments = new double[VectorTolerance + 1];
        arguments[LongestAllowed] = method.LongestStep ?? double.PositiveInfinity;
        arguments[Aim] = method.Compensated ? CompensatedAim : 1;
        return arguments;
    }

    /// <summary>Finds the series and proposes a step. It asks for attention where that is very short.</summary>
    public void Expand(Batch batch, double[] arguments) => batch.Run(expand, arguments);

    /// <summary>
    /// Takes the step, unless it would spoil the energy. It asks for attention where a lane may have ended.
    /// </summary>
    public void Advance(Batch batch, double[] arguments)
    {
        tangent?.ExpandHessian(batch, arguments);
        batch.Run(advance, arguments);
        tangent?.Advance(batch, arguments);
        if (sample is not null)
        {
            batch.Run(sample, arguments);
        }
    }

    // An observable at a place within the step, from the orbit's series.
    private Value Sample(int observable, Value place) =>
        new Lowering(place.Block, symbol =>
            symbol < variables.Length
                ? place.Block[variables[symbol].First] + variables[symbol].PlainChange(place.Block, place, Order)
                : place.Block[symbol]
        ).Lower(layout.Monitors.Observables[observable].Value);

    private Jet NewJet(int coefficients) => new(layout.Slots, coefficients, PreciseCount);

    // Coefficient k of the force, and from it coefficient k + 1 of the state.
    private void Coefficients(Recurrences orbit, Block block, Convolutions sums, int k)
    {
        for (int i = 0; k == 0 && i < variables.Length; i++)
        {
            variables[i].Store(block, 0, Slots.Stored(block, i));
        }

        Func<Series, DoubleDouble> coefficient = orbit.Write(block, sums, k, series => Slots.Leaf(block, series));
        DoubleDouble[] gradient = [.. Equations.Gradient.Select(coefficient)];
        DoubleDouble[] rates = Equations.Rates([.. State.Select(jet => jet.Load(block, k, k))], gradient);
        rates = layout.System.Clock is null ? rates : [.. rates, new(block.Constant(k == 0 ? 1 : 0)), -gradient[^1]];
        if (k == 0)
        {
            Value longest = block.Make(Op.Argument, LongestAllowed);
            Pace.Begin(FeatureArguments, longest.Below(Left(block)).Then(longest, Left(block)));
        }
        else
        {
            Pace.Write(block, k, FeatureArguments);
        }

        foreach (var (integral, rate) in integrals.Zip(rates))
        {
            integral.Write(k, rate);
        }
    }

    private Block ChooseStep()
    {
        var block = new Block();
        var values = new SeriesValues(block, precise: false, series =>
            Slots.Leaf(block, series) ?? (jets.TryGetValue(series, out Jet? jet) ? new(block[jet.First]) : null)
        );

        var control = new StepControl(Equations, precise, integrals, Pace.Series, jets);
        var (proposal, followed) = control.Propose(
            Allowance(block),
            block[layout.Common.MaxError] / block[layout.Common.AllowedError],
            Slots.Shortness(block[Slots.Unit]),
            Equations.Stiffness(block, values)
        );

        Value unit = block[Slots.Unit].Abs();
        Value longest = block.Make(Op.Argument, LongestAllowed) / unit;
        proposal = longest.Below(proposal).Then(longest, proposal);
        Value left = Left(block) / unit;
        (block[Slots.Proposal], block[Slots.Followed]) = (proposal, followed);
        Value reach = block[Slots.Reach] = control.WithinPieces(proposal);
        block[Slots.Step] = left.Below(reach).Then(left, reach);
        Value crawling = (proposal * unit).Below(Crawling * block[Slots.LongestStep]) | block[Slots.Idle].Above(0);
        block[Slots.Attention] = (crawling & left.Above(0)).Then(1, 0);
        return block;
    }

    private Value Allowance(Block block) =>
        block.Make(Op.Argument, Aim)
        * block[layout.Common.AllowedError]
        * (layout.System.IsDriven ? block[layout.Common.Growth] : block.Constant(1));

    private Value Left(Block block) => block[Slots.Until] - block[Slots.Time] - block[Slots.Time + 1];

    private Block Sum()
    {
        var block = new Block();
        Value step = block[Slots.Step];
        DoubleDouble[] before = [.. Enumerable.Range(0, variables.Length).Select(i => Slots.Stored(block, i))];
        DoubleDouble[] after = [.. variables.Select((jet, i) => before[i] + jet.Change(block, step, Order))];

        var values = new SeriesValues(block, precise, series => Slots.Leaf(block, series, i => after[i]));
        DoubleDouble energy = Equations.Energy(values, [.. after.Select(entry => precise ? entry : entry.Plain)]);
        DoubleDouble start = new(block[Slots.StartEnergy], precise ? block[Slots.StartEnergy + 1] : null);
        Value error = (energy - start).High;
        Value twiceKinetic = Equations.TwiceKinetic(values, after);
        Value terms = twiceKinetic + start.High.Abs();
        terms = layout.System.Clock is { } t ? terms + after[t + 1].High.Abs() : terms;
        bool allPrecise =
            precise && layout.Hamiltonian.Formula.Parts().All(part => part is not Call { Function.PreciseCode: null });
        Value bearable = Value.Fma(
            allPrecise ? Rounding * Rounding : Rounding,
            terms,
            MostOfAllowance * Allowance(block)
        );
        Value sound = (error - block[Slots.Error]).Abs().Below(bearable);
        Value moves = sound & step.Above(0);

        for (int i = 0; i < variables.Length; i++)
        {
            (block[i], block[Slots.Lows + i]) = DoubleDouble.Select(moves, after[i], before[i]).Parts;
        }

        block[Slots.Error] = moves.Then(error, block[Slots.Error]);
        EnergyBudget.Note(layout.System, layout.Common, block[Slots.Error]);
        block[Slots.TwiceKinetic] = moves.Then(twiceKinetic, block[Slots.TwiceKinetic]);
        Clock(block, moves.Then(step, block.Constant(0)), rejected: sound.Then(0, step.Above(0).Then(1, 0)));
        return block;
    }

    // Moves the time on, and sets the unit for the next step.
    private void Clock(Block block, Value step, Value rejected)
    {
        const ulong SignAndExponent = 0xFFFUL << 52;
        Value unit = block[Slots.Unit];
        Value length = Pace.Elapsed(step);
        Value left = Left(block);
        Value running = left.Above(0);
        Value onItsWay = length.Below(left);
        DoubleDouble time = new(block[Slots.Time], block[Slots.Time + 1]);

        // Where the series end, as in free fall, accuracy allows any step, and only events keep the unit from
        // overflowing.
        Value longest = block[Slots.LongestStep].MaxMagnitude(length);
        Value proposal = block[Slots.Proposal].Min(StepControl.MostUnits * longest / unit.Abs());
        Value next = (proposal * unit) & block.Bits(SignAndExponent);

        block[Slots.StepStart] = time.High;
        block[Slots.StepUnit] = unit;
        block[Slots.Step] = step;
        (block[Slots.Time], block[Slots.Time + 1]) = DoubleDouble
            .Select(onItsWay, time + new DoubleDouble(length), new(block[Slots.Until]))
            .Parts;
        block[Slots.LongestStep] = longest;
        // The step that failed was about a unit long.
        Value shorter = ShrinkAfterRejection / StepControl.MostUnits * unit;
        block[Slots.Unit] = rejected.Above(0).Then(shorter, (running & next.Abs().Above(0)).Then(next, unit));
        block[Slots.Rejected] = rejected;
        block[Slots.Idle] = step.Above(0).Then(0, block[Slots.Idle] + 1);
        Value fine = onItsWay & step.Above(0) & block[layout.Common.MaxError].Below(block[layout.Common.AllowedError]);
        block[Slots.Attention] = running.Then(fine.Then(0, 1), block.Constant(0));
    }
}
