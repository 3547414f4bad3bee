using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// A kernel for Taylor's method, whose lanes each have their own time and step, and which stops at events.
/// </summary>
internal sealed class AdaptiveKernel : Kernel
{
    // The first step as a share of the nominal one. A step grows by at most 4, so this costs two short ones, and a
    // guess that is too long costs a rejection.
    private const double FirstStep = 1.0 / 16;

    // A smooth orbit takes about ten steps in a period, and a quadrature wants some fifty samples.
    private const int SamplesPerStep = 5;

    // A sample needs only a few digits.
    private const int SampleOrder = 7;
    private const int GaussOrder = 12;

    // The three-point Gauss–Legendre rule on [0, 1]. A weighted average needs many more digits than FNVI does.
    private static readonly (double Node, double Weight)[] Gauss =
    [
        (0.5 - Math.Sqrt(0.15), 5.0 / 18),
        (0.5, 8.0 / 18),
        (0.5 + Math.Sqrt(0.15), 5.0 / 18),
    ];

    private readonly CompiledRoutine? fold;
    private readonly int inside;
    private readonly Event[] kinks;
    private readonly int[] kinksInMomenta;

    private AdaptiveKernel(IndicatorLayout layout, Precision precision, VectorShape shape)
        : base(layout, shape)
    {
        SlotAllocator slots = layout.Phase.Slots;
        (inside, Steps, Rejections) = (slots.Take(), slots.Take(), slots.Take());
        (InaccurateFrom, FacedJumpAt, Encounter) = (slots.Take(), slots.Take(), slots.Take());
        MetCusp = slots.Take();
        int folded = slots.Take();
        Impacts = slots.Take(2);
        int wallSides = slots.Take(layout.Phase.System.Wall?.Surfaces.Length ?? 0);
        Stepper = new(layout.Phase, shape, precision, layout.IsSampled ? Sample : null);
        if (layout.Averages is not null)
        {
            var block = new Block();
            layout.Fold(
                WeightedAverages.Weights(block[folded], block[Stepper.Slots.Time], block[layout.Averages.Longest])
            );
            block[folded] = block[Stepper.Slots.Time];
            fold = KernelCompiler.Compile("Fold", new() { StepEnd = [block] }, shape, slots);
        }

        Cusps = new(Stepper, layout.Phase);
        Condition = layout.Phase.Monitors.Events.Length > 0 ? new(Stepper) : null;
        Walls = layout.Phase.System.Wall is null ? null : new(Stepper, layout.Phase, wallSides, Impacts);
        kinks = [.. Stepper.Equations.Graph.Kinks.ToArray().Select(KinkAt).Select(kink => Condition?.At(kink) ?? kink)];

        SeriesGraph graph = Stepper.Equations.Graph;
        kinksInMomenta =
        [
            .. Enumerable
                .Range(0, kinks.Length)
                .Where(i =>
                    graph.Gradient(graph.Kinks[i])[System.Degrees..System.Dimension].Any(slope => !slope.IsZero)
                ),
        ];

        // The kinks of events and observed formulas come last, and nothing jumps there.
        Kink KinkAt(Series surface, int i) =>
            i < Stepper.Equations.KinksWithWalls
                ? new(Stepper, layout.Phase, Cusps, i, new(Stepper, layout.Phase, surface, Impacts), Walls)
                : new(Stepper, layout.Phase, Cusps, i, null, null);
    }

    public override TaylorStepper Stepper { get; }
    public override int Lasting => Stepper.Slots.End;
    public Cusps Cusps { get; }

    /// <summary>Null without walls.</summary>
    public WallSurfaces? Walls { get; }

    /// <summary>The slot with the number of an orbit's impacts, at walls and at jumps of H.</summary>
    public int Impacts { get; }

    /// <summary>Null without events.</summary>
    public StopCondition? Condition { get; }

    /// <summary>The slot with the steps of the rounds that an orbit has finished.</summary>
    public int Steps { get; }

    /// <summary>That with how many of its steps were rejected.</summary>
    public int Rejections { get; }

    /// <summary>That with the elapsed time from which it has missed its tolerance; NaN before.</summary>
    public int InaccurateFrom { get; }

    /// <summary>
    /// That with the time at which it last had a jump of H just ahead, at a singular point; NaN before.
    /// </summary>
    public int FacedJumpAt { get; }

    /// <summary>That with how far into a close encounter it is.</summary>
    public int Encounter { get; }

    /// <summary>That which is 1 once it has hopped over a singular point of the formula.</summary>
    public int MetCusp { get; }

    public static AdaptiveKernel For(Run run, Method method, int orbits) =>
        For(
            run,
            !method.Compensated ? Precision.Plain
                : run.System is Hamiltonian { Careful.Cancels: true } ? Precision.Whole
                : Precision.Leading,
            orbits
        );

    public static AdaptiveKernel For(Run run, Precision precision, int orbits)
    {
        // A shadow orbit needs steps of its own, and so a lane of its own.
        IndicatorLayout layout = run.NewLayout(shadowBeside: false);
        VectorShape shape = run.Shape ?? ShapeChoice.Adaptive(orbits);
        return Cached<AdaptiveKernel>(layout, (precision, shape), () => new(layout, precision, shape));
    }

    /// <summary>Those that end a step.</summary>
    public IEnumerable<Event> Events(EscapeRule rule) =>
        [
            .. kinks,
            .. Walls is null ? [] : new[] { new Bounce(Walls, Stepper, inside, Shape.Lanes) },
            new Escape(rule, Stepper, Common.RadiusSquared, inside),
        ];

    public override void Load(Batch batch, int lane, Leg leg, Method method, double energy)
    {
        // H₀ is in the kernel's own arithmetic, except where that is plain and the formula cancels, or is 0/0.
        TaylorSlots slots = Stepper.Slots;
        double firstStep = leg.Span.Direction * FirstStep * method.Step;
        Place(batch, lane, leg.Start, 0, leg.Until, firstStep);
        var (high, low) = Energy(batch, lane);
        bool sound = double.IsFinite(high) && (Stepper.IsPrecise || Layout.Phase.Hamiltonian.Careful is null);
        if (leg.From is { } from)
        {
            Place(batch, lane, from.Point, from.Elapsed, leg.Until, firstStep);
            batch[slots.Error, lane] = System.EnergyWithoutOffset(from.Point) - energy;
        }

        batch.Write(slots.StartEnergy, sound ? [high, low] : [energy, 0], lane);
        batch[slots.TwiceKinetic, lane] = Layout.Phase.Hamiltonian.Local.TwiceKinetic(leg.Point);
        batch[InaccurateFrom, lane] = batch[FacedJumpAt, lane] = double.NaN;
        Stepper.Observations.Write(
            batch,
            lane,
            leg.From?.Observations
                ?? Array.ConvertAll(Layout.Phase.Monitors.At(leg.Start), now => new Observation(
                    now.Value,
                    now.Value,
                    0
                ))
        );
    }

    public override Observation[] Observations(Batch batch, int lane, double elapsed) =>
        Stepper.Observations.Read(batch, lane, elapsed);

    public override Remarks RemarksOn(Batch batch, int lane) =>
        (batch[MetCusp, lane] != 0 ? Remarks.MetCusp : 0)
        | (kinks.Length > 0 && Stepper.Point.IsWithinKink(batch, lane) ? Remarks.WithinKink : 0)
        | (Layout.Phase.Monitors.AreSampled ? Remarks.Sampled : 0);

    /// <summary>Empties a lane and puts a point into it, to be followed between two elapsed times.</summary>
    public void Place(Batch batch, int lane, ReadOnlySpan<double> point, double from, double until, double signedStep)
    {
        batch.ClearLane(lane, Lasting);
        PlaceInEmpty(batch, lane, point, from, until, signedStep);
    }

    /// <summary>The same, for a lane whose lasting slots are all 0.</summary>
    public void PlaceInEmpty(
        Batch batch,
        int lane,
        ReadOnlySpan<double> point,
        double from,
        double until,
        double signedStep
    )
    {
        TaylorSlots slots = Stepper.Slots;
        batch.Write(0, point[..System.Names.Count], lane);
        (batch[slots.Time, lane], batch[slots.Until, lane]) = (from, until);
        batch[Common.Growth, lane] = batch[inside, lane] = 1;
        batch[slots.Unit, lane] = Math.CopySign(Math.ScaleB(1, Math.ILogB(signedStep)), signedStep);
        if (kinks.Length > 0)
        {
            batch.Write(
                0,
                Stepper.Point.OffSmoothKinks(Stepper.Point.OnItsSides(Stepper.Point.Read(batch, lane))),
                lane
            );
        }
    }

    /// <summary>
    /// After an impact, puts a lane on its side of each kink whose argument has jumped with the momenta.
    /// </summary>
    public void FollowMomenta(Lane lane)
    {
        double[]? arguments = null;
        foreach (int kink in kinksInMomenta)
        {
            arguments ??= Stepper.Point.Kinks(Stepper.Point.Read(lane.Batch, lane.Index));
            lane[Stepper.Slots.Sides + kink] =
                arguments[kink] > 0 ? 1
                : arguments[kink] < 0 ? -1
                : 0;
        }
    }

    /// <summary>H in a lane, without its constant term.</summary>
    public (double High, double Low) Energy(Batch batch, int lane) =>
        Stepper.Point.At(Stepper.Point.Read(batch, lane)).Energy;

    /// <summary>Has a lane arrive where it is.</summary>
    public void Rest(Lane lane)
    {
        TaylorSlots slots = Stepper.Slots;
        lane[slots.Until] = lane[slots.Time];
        lane[slots.Time + 1] = lane[slots.Step] = 0;
    }

    /// <inheritdoc cref="WeightedAverages.Fold"/>
    public void Fold(Batch batch)
    {
        if (fold is not null)
        {
            batch.Run(fold, []);
        }
    }

    // The midpoint rule on equal parts of the step, for what needs only the state; the rest sees the step's end.
    private void Sample(Block block, TaylorStepper stepper)
    {
        TaylorSlots slots = stepper.Slots;
        Value step = block[slots.Step];
        Value length = block.Constant(0);
        for (int i = 0; i < SamplesPerStep; i++)
        {
            Value[] state = At((i + 0.5) / SamplesPerStep, SampleOrder);
            (Value before, length) = (length, stepper.Pace.Elapsed((i + 1.0) / SamplesPerStep * step));
            Value time = i == SamplesPerStep - 1 ? block[slots.Time] : block[slots.StepStart] + length;
            Layout.Update(new(Layout, state, length - before, Positive(time)), each => each.SamplesWithinSteps);
        }

        foreach (var (node, weight) in Gauss)
        {
            Value time = block[slots.StepStart] + stepper.Pace.Elapsed(node * step);
            Layout.Averages?.Add(new(Layout, At(node, GaussOrder), weight * step * stepper.Pace.At(node * step), time));
        }

        var end = new StepSample(Layout, block.Read(0, stepper.State.Length), length, Positive(block[slots.Time]));
        Layout.Update(end, accumulator => !accumulator.SamplesWithinSteps);
        Layout.Periods?.Add(end);

        // A step that was rejected may have series that are not finite.
        Value[] At(double share, int order) =>
            [
                .. stepper.State.Select(jet =>
                    step.Above(0).Then(block[jet.First] + jet.PlainChange(block, share * step, order), block[jet.First])
                ),
            ];

        // A first step may be rejected, and means over time then divide 0 by this.
        static Value Positive(Value time) => time + 1e-300;
    }
}
