using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// A <see cref="SplittingScheme"/> of a <see cref="Split"/>, compiled. Deviation vectors go through the same kicks and
/// drifts, which is the scheme's exact tangent map. The time advances in the drifts, and its momentum in the kicks.
/// </summary>
internal sealed class Splitting : FixedStepper
{
    private readonly PhaseLayout layout;
    private readonly Hamiltonian system;
    private readonly StageRows rows;

    private readonly Split split;
    private readonly CompiledRoutine routine;

    // A step's last kick and the next one's first share a force, so the loop runs one kick ahead on working copies.
    private readonly Dictionary<int, int> working = [];

    // With compensation, a variable is its slot plus a carry. The stages add to the carry alone, whose rounding is as
    // small as a step is short, and each step ends by settling it into the slot.
    private readonly Dictionary<int, int> carries = [];

    // An angle that winds on would lose its digits. So its working copy stays within ±π, and the turns are counted.
    private readonly Dictionary<int, int> turns = [];

    public Splitting(
        PhaseLayout layout,
        Derivatives derivatives,
        VectorShape shape,
        Method method,
        Action<Block> observe,
        Action<Block> monitor
    )
    {
        (this.layout, system) = (layout, layout.Hamiltonian);
        var scheme = SplittingScheme.Of(system, method);
        rows = new(system, scheme);
        split =
            method.Integrator == Integrator.WisdomHolman
                ? new KeplerSplit(layout, method, rows)
                : new KineticSplit(layout, derivatives, rows);
        int n = system.Degrees;
        int[] positions = [.. layout.States.SelectMany(first => Enumerable.Range(first, n))];
        int[] ofTheClock = system.IsDriven ? [system.Clock!.Value + 1] : [];
        int[] momenta = [.. positions.Select(slot => slot + n), .. ofTheClock];
        int[] ofOrbits =
        [
            .. layout.Trajectories.SelectMany(trajectory => Enumerable.Range(trajectory.Orbit, 2 * n)),
            .. ofTheClock,
        ];
        foreach (int slot in method.Compensated ? ofOrbits : [])
        {
            carries[slot] = layout.Slots.Take();
        }
        foreach (
            int slot in momenta
                .Concat(momenta.Where(carries.ContainsKey).Select(momentum => carries[momentum]))
                .Concat(split.Kicked)
        )
        {
            working[slot] = layout.Slots.Take();
        }
        foreach (int slot in layout.Trajectories.SelectMany(trajectory => Winding().Select(i => trajectory.Orbit + i)))
        {
            (working[slot], turns[slot]) = (layout.Slots.Take(), layout.Slots.Take());
        }

        Block first = rows.NewBlock(),
            drift = rows.NewBlock(),
            lastDrift = rows.NewBlock(),
            kick = rows.NewBlock(),
            last = rows.NewBlock();
        Drift(drift, settles: false);
        Drift(lastDrift, settles: true);
        Kick(first, settles: true, (Stored, Working));
        Kick(kick, settles: false, (Working, Working));
        Unwind(last);
        Kick(last, settles: true, (Working, Stored), (Stored, Working));
        if (system.Clock is { } t)
        {
            last[t] = system.At(last).Lower(system.Time);
        }
        split.Check(last);
        observe(last);

        // In a block of its own, or its temporaries would push the state out of the registers.
        Block monitoring = rows.NewBlock();
        monitor(monitoring);
        rows.Compile();
        var program = new Routine
        {
            Prologue = [first],
            Stage = [drift, kick],
            StepEnd = [lastDrift, last, monitoring],
            Stages = scheme.Drifts.Length - 1,
            FirstRow = StageRows.FirstRow,
            RowLength = rows.Length,
            IsTabulated = rows.IsTabulated,
            HotSlots =
            [
                .. positions
                    .Concat(momenta)
                    .Select(slot => carries.GetValueOrDefault(slot, slot))
                    .Concat(carries.Keys)
                    .Select(Working),
            ],
        };
        (Cost, Multiplies) = (program.Cost, program.PerStep(op => op is Op.Multiply or Op.Fma ? 1 : 0));
        routine = KernelCompiler.Compile("SplittingSteps", program, shape, layout.Slots);
    }

    /// <summary>How many of a step's operations need the multiply-add units, which bound its speed.</summary>
    public int Multiplies { get; }

    public override bool SharesItsTime => rows.IsTabulated;

    public static int HotSlots(PhaseLayout layout, bool compensated) =>
        (layout.System.Dimension * (layout.States.Count + (compensated ? layout.Trajectories.Count : 0)))
        + (layout.System.IsDriven ? 1 : 0);

    public override double[] Arguments(Method method, double step) => rows.Arguments(step);

    // Its steps are so long that a chunk of them would hide chaos from the looks between chunks.
    public override int? StepsPerRenormalisation(Method method) =>
        split is KeplerSplit ? KeplerSplit.StepsPerLook : null;

    public override void Start(Batch batch, int lane)
    {
        split.Start(batch, lane);
        foreach (int slot in turns.Keys)
        {
            batch[working[slot], lane] = batch[slot, lane];
        }
    }

    public override void Advance(Batch batch, double[] arguments, long done, int steps)
    {
        while (steps > 0)
        {
            int ready = rows.Prepare(arguments, done, steps);
            batch.Run(routine, arguments, done + 1, ready);
            (done, steps) = (done + ready, steps - ready);
        }
    }

    private static int Stored(int slot) => slot;

    private int Working(int slot) => working.GetValueOrDefault(slot, slot);

    // The coordinates that H cannot tell from those a whole turn away.
    private IEnumerable<int> Winding() =>
        system.Periodic.Where(i =>
            system.Rotation == 0
            && (
                system.Wavenumbers[i].Length > 0
                    ? system.Wavenumbers[i].All(double.IsInteger)
                    : !system.Formula.Mentions(i)
            )
        );

    private void Unwind(Block block)
    {
        foreach (var (slot, count) in turns)
        {
            Value angle = block[working[slot]];
            block[count] += Elementary.Round(1 / Math.Tau, angle);
            block[working[slot]] = Elementary.Wrap(angle);
            block[slot] = Value.Fma(Math.Tau, block[count], block[working[slot]]);
        }
    }

    private void Kick(Block block, bool settles, params (Func<int, int> From, Func<int, int> To)[] kicks)
    {
        bool IsMomentum(int slot) => working.ContainsKey(slot) && !turns.ContainsKey(slot);
        StageSlots[] each =
        [
            .. kicks.Select(kick => new StageSlots(
                slot => !settles ? Present(block, slot) : block[IsMomentum(slot) ? kick.From(slot) : Working(slot)],
                (slot, addTo) => Increase(block, slot, addTo, kick.From, kick.To, settles)
            )),
        ];
        foreach (Trajectory trajectory in layout.Trajectories)
        {
            split.Kick(block, trajectory, each);
        }
    }

    private void Drift(Block block, bool settles)
    {
        var slots = new StageSlots(
            slot => Present(block, slot),
            (slot, addTo) => Increase(block, slot, addTo, Working, Working, settles)
        );
        foreach (Trajectory trajectory in layout.Trajectories)
        {
            split.Drift(block, trajectory, slots);
        }
    }

    // A variable within a step.
    private Value Present(Block block, int slot) =>
        carries.TryGetValue(slot, out int carry) ? block[Working(slot)] + block[Working(carry)] : block[Working(slot)];

    private void Increase(
        Block block,
        int slot,
        Func<Value, Value> addTo,
        Func<int, int> from,
        Func<int, int> to,
        bool settles
    )
    {
        Value before = block[from(slot)];
        if (!carries.TryGetValue(slot, out int carry))
        {
            block[to(slot)] = addTo(before);
            return;
        }

        if (!settles)
        {
            block[to(carry)] = addTo(block[from(carry)]);
            return;
        }

        // Kahan's compensated sum.
        Value change = addTo(block[from(carry)]),
            after = before + change;
        block[to(carry)] = before - after + change;
        block[to(slot)] = after;
    }
}
