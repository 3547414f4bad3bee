using System.Diagnostics;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// A kernel whose lanes all take the same steps. It cannot stop within one, so it only <em>screens</em> for events: it
/// notes how far out each orbit has been, and whether a condition may have held.
/// </summary>
internal sealed class FixedKernel : Kernel
{
    private FixedKernel(
        IndicatorLayout layout,
        Method method,
        bool resolvesVectors,
        bool keepsRawVectors,
        VectorShape shape
    )
        : base(layout, shape)
    {
        PhaseLayout phase = layout.Phase;
        (Farthest, NearEvent, Steps) = (phase.Slots.Take(), phase.Slots.Take(), phase.Slots.Take());
        LastAccurate = phase.Slots.Take(3 + System.Names.Count + (3 * phase.Monitors.Observables.Length));
        Observables = new(phase);
        Derivatives? derivatives = System is Hamiltonian flow ? method.DerivativesOf(flow) : null;
        Descriptor = phase.Monitors.HasDescriptor ? new(phase) : null;
        Action<Block> Checks(bool feelsPoles) =>
            new StepChecks(phase.Hamiltonian, derivatives!, Common, feelsPoles, resolvesVectors).Write;
        Stepper = method.Integrator switch
        {
            Integrator.Symplectic => new Splitting(
                phase,
                derivatives!,
                shape,
                method,
                Checks(feelsPoles: false) + Sample,
                Monitor
            ),
            Integrator.WisdomHolman => new Splitting(
                phase,
                derivatives!,
                shape,
                method,
                new StepChecks(phase.Hamiltonian, derivatives!, Common, feelsPoles: false, resolvesVectors: false)
                {
                    Exact = System.Bodies!.FromTheFirst,
                }.Write + (Action<Block>)Sample,
                Monitor
            ),
            Integrator.BulirschStoer => new BulirschStoer(phase, shape, Checks(feelsPoles: true) + Sample + Monitor),
            _ => new Iteration(
                phase,
                shape,
                Observables,
                keepsRawVectors ? Sample : (Action<Block>)layout.Basis.KeepApart + Sample
            ),
        };
        Descriptor?.Compile(derivatives!, shape);
        Folds = layout.Averages is null ? [] : [.. Enumerable.Range(0, WeightedAverages.Windows).Select(CompileFold)];
    }

    public override FixedStepper Stepper { get; }
    public override int Lasting => Layout.Phase.Slots.Lasting;
    public FixedObservations Observables { get; }

    /// <summary>Null unless the Lagrangian descriptor is asked for.</summary>
    public FixedDescriptor? Descriptor { get; }

    /// <summary>
    /// The fold of any weighted averages, by the first window still open. Its arguments are the weights.
    /// </summary>
    public CompiledRoutine[] Folds { get; }

    /// <summary>The slot with the largest |q|² so far.</summary>
    public int Farthest { get; }

    /// <summary>The slot that is 1 if a condition may have held since it was last cleared.</summary>
    public int NearEvent { get; }

    /// <summary>The slot with the steps that a parked orbit has taken.</summary>
    public int Steps { get; }

    /// <summary>The first of the slots for the last waypoint of an orbit that has lost its accuracy.</summary>
    public int LastAccurate { get; }

    /// <param name="run">The run.</param>
    /// <param name="method">Its method.</param>
    /// <param name="orbits">How many orbits there are, and how long: these change its speed alone.</param>
    /// <param name="length">The length of their spans.</param>
    public static FixedKernel For(Run run, Method method, int orbits, double length)
    {
        IndicatorLayout layout = run.NewLayout(shadowBeside: true);
        bool resolves = run.Bare().ResolvesVectors;
        VectorShape? shape = run.Shape ?? ShapeChoice.Guess(layout.Phase, method, orbits, length / method.Step);
        FixedKernel Compile(VectorShape chosen) =>
            new(run.NewLayout(shadowBeside: true), method, resolves, run.KeepsRawVectors, chosen);
        string pieces = string.Join(' ', method.PiecewiseScales ?? method.Hierarchy ?? []);
        return Cached(
            layout,
            (
                method.Integrator,
                method.Order,
                method.Compensated,
                method.IsThorough,
                pieces,
                resolves,
                run.KeepsRawVectors,
                shape
            ),
            () =>
                shape is { } known
                    ? Compile(known)
                    : ShapeChoice.Fastest(layout.Phase, method, Compile, kernel => kernel.SecondsPerLane(method))
        );
    }

    public override void Load(Batch batch, int lane, Leg leg, Method method, double energy)
    {
        batch.ClearLane(lane, Lasting);
        batch.Write(0, leg.Point.AsSpan(0, System.Names.Count), lane);
        batch[LastAccurate, lane] = double.NaN;
        Observables.Start(batch, lane, leg.Point, leg.Span.Direction * method.Step);
        Descriptor?.Start(batch, lane, leg.Point);
    }

    public override Observation[] Observations(Batch batch, int lane, double elapsed) => Observables.Read(batch, lane);

    public override Remarks RemarksOn(Batch batch, int lane) =>
        batch[Common.Unresolved, lane] != 0 ? Remarks.Unresolved : Remarks.None;

    private double SecondsPerLane(Method method)
    {
        using Batch batch = NewBatch();
        batch.Rows(0, Layout.Phase.Slots.Count).Fill(0.5);
        double[] arguments = Stepper.Arguments(method, method.Step);
        arguments[StepArguments.Step] = method.Step;
        Stepper.Advance(batch, arguments, 0, 1);
        long start = Stopwatch.GetTimestamp();
        for (int round = 0; round < 4; round++)
        {
            Stepper.Advance(batch, arguments, 0, StageRows.TableSteps);
        }

        return Stopwatch.GetElapsedTime(start).TotalSeconds / batch.Lanes;
    }

    private CompiledRoutine CompileFold(int firstWindow)
    {
        var block = new Block();
        Layout.Fold(
            [.. Enumerable.Range(0, WeightedAverages.WeightCount).Select(i => block.Make(Op.Argument, i))],
            firstWindow
        );
        return KernelCompiler.Compile("Fold", new() { StepEnd = [block] }, Shape, Layout.Phase.Slots);
    }

    private void Sample(Block block)
    {
        var sample = StepSample.OfFixedStep(block, Layout);
        if (!System.IsDiscrete)
        {
            block[Farthest] = block[Farthest].Max(sample.RadiusSquared);
        }

        Layout.Update(sample);

        Layout.Averages?.Add(sample);
    }

    private void Monitor(Block block)
    {
        if (Layout.Phase.Monitors.Events.Length > 0)
        {
            Value step = block.Make(Op.Argument, StepArguments.Step);
            block[NearEvent] = Layout.Phase.Monitors.MayHaveHappened(System.At(block), step).Then(1, block[NearEvent]);
        }

        Layout.Periods?.Add(StepSample.OfFixedStep(block, Layout));
        Observables.Update(block);
    }
}
