using System.Numerics;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Integrators;

/// <summary>
/// The Gragg–Bulirsch–Stoer method (R. Bulirsch and J. Stoer 1966, Numer. Math. 8, 1; E. Hairer, S. P. Nørsett and
/// G. Wanner 1993, Solving Ordinary Differential Equations I, §II.9). A step H is taken in n substeps h = H/n by the
/// midpoint rule,
/// <code>
/// z₁ = z₀ + h f(z₀)          zₘ₊₁ = zₘ₋₁ + 2h f(zₘ)
/// </code>
/// whose error has only even powers of h. That is done for ever larger n, and extrapolated to h = 0 in a
/// <see cref="Tableau"/> until two successive orders agree.
/// <para>
/// Between two samples each lane picks its own steps and order, from its own orbit alone. The rule works on the change
/// z − z₀, which is added to the state with compensation, so that rounding stays below an energy error of 10⁻¹⁴.
/// </para>
/// </summary>
internal sealed class BulirschStoer : FixedStepper
{
    // The kernel's own arguments: the local tolerance, and 1/n.
    private const int Tolerance = StepArguments.Count;
    private const int SubstepShare = Tolerance + 1;

    // The budget for a close encounter: attempts within one sample, and on average over all of them.
    private const int MaxAttemptsPerSample = 20_000;
    private const int MeanAttemptsPerSample = 100;

    // A step that converged at no order is tried again this much shorter.
    private const double ShrinkAfterRejection = 0.3;

    // A step below this share of a sample would not advance the time in double precision.
    private const double SmallestStepShare = 1e-15;

    // What a sample costs, for sizing tiles: evaluations of the equations, and operations on each variable besides.
    private const int EvaluationsPerSample = 200;
    private const int BookkeepingPerVariable = 2000;

    // The next step as a multiple of the last, by the row at which that converged. An early row shows that a longer
    // step would do, and the last row that the next might not converge at all.
    private static readonly double[] GrowthByRow = [0, 0, 3, 1.8, 1.2, 0.8];

    private readonly PhaseLayout layout;
    private readonly Tableau tableau;
    private readonly CompiledRoutine midpoint;
    private readonly CompiledRoutine sample;

    // The slots of everything that is integrated.
    private readonly int[] variables;

    // For each variable: z₀; zₘ₋₁ − z₀; zₘ − z₀; and what rounding has dropped from z₀.
    private readonly int origin,
        previous,
        change,
        carry;

    // For each lane: the length of step that it wants, the signed one that it is trying, h, and its attempts so far.
    private readonly int wanted,
        trial,
        substep,
        attempts;

    // The signed time that each lane has left until the next sample.
    private readonly int remaining;

    public BulirschStoer(PhaseLayout layout, VectorShape shape, Action<Block> writeSample)
    {
        this.layout = layout;
        variables =
        [
            .. layout.States.SelectMany(first => Enumerable.Range(first, layout.System.Dimension)),
            .. Enumerable.Range(0, layout.System.Variables).Skip(layout.System.Dimension),
        ];
        SlotAllocator slots = layout.Slots;
        origin = slots.Take(variables.Length);
        previous = slots.Take(variables.Length);
        change = slots.Take(variables.Length);
        carry = slots.Take(variables.Length);
        wanted = slots.Take();
        trial = slots.Take();
        substep = slots.Take();
        attempts = slots.Take();
        remaining = slots.Take();
        tableau = new(
            slots,
            variables.Length,
            layout.System.Degrees,
            origin,
            change,
            [.. layout.Trajectories.SelectMany(each => each.Vectors).Select(first => Array.IndexOf(variables, first))]
        );

        var program = new Routine { Prologue = [Begin(), EulerStep()], StepEnd = [Move(), MidpointStep()] };
        Cost = (EvaluationsPerSample * program.Cost) + (BookkeepingPerVariable * variables.Length);
        midpoint = KernelCompiler.Compile("MidpointSteps", program, shape, slots);

        var sampling = new Block();
        RestoreEnergyVariations(sampling);
        writeSample(sampling);
        sample = KernelCompiler.Compile("Sample", new() { StepEnd = [sampling] }, shape, slots);
    }

    public override double[] Arguments(Method method, double step)
    {
        double[] arguments = new double[SubstepShare + 1];
        arguments[StepArguments.SignedStep] = step;
        arguments[Tolerance] = method.LocalTolerance;
        return arguments;
    }

    public override void Advance(Batch batch, double[] arguments, long done, int steps)
    {
        for (long step = done + 1; step <= done + steps; step++)
        {
            batch.Rows(remaining).Fill(arguments[StepArguments.SignedStep]);
            Flow(batch, arguments, MaxAttemptsPerSample + ((double)MeanAttemptsPerSample * step));
            batch.Run(sample, arguments, step);
        }
    }

    // Moves each lane on by its remaining time, or until it has had so many attempts in all.
    private void Flow(Batch batch, double[] arguments, double budget)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            batch.Rows(variables[i]).CopyTo(batch.Rows(origin + i));
        }

        for (int attempt = 0; Propose(batch, attempt < MaxAttemptsPerSample ? budget : 0); attempt++)
        {
            Extrapolate(batch, arguments);
            AddAcceptedChanges(batch);
            AdaptSteps(batch, SmallestStepShare * Math.Abs(arguments[StepArguments.SignedStep]));
        }

        for (int i = 0; i < variables.Length; i++)
        {
            batch.Rows(origin + i).CopyTo(batch.Rows(variables[i]));
        }
    }

    private Block Begin()
    {
        var block = new Block();
        block[substep] = block[trial] * block.Make(Op.Argument, SubstepShare);
        for (int i = 0; i < variables.Length; i++)
        {
            block[variables[i]] = block[origin + i];
        }

        return block;
    }

    private Block EulerStep()
    {
        var block = new Block();
        foreach (var (i, rate) in Rates(block).Index())
        {
            block[previous + i] = block.Constant(0);
            block[change + i] = block[substep] * rate;
        }

        return block;
    }

    private Block Move()
    {
        var block = new Block();
        for (int i = 0; i < variables.Length; i++)
        {
            block[variables[i]] = block[origin + i] + block[change + i];
        }

        return block;
    }

    private Block MidpointStep()
    {
        var block = new Block();
        foreach (var (i, rate) in Rates(block).Index())
        {
            Value next = Value.Fma(block[substep] + block[substep], rate, block[previous + i]);
            block[previous + i] = block[change + i];
            block[change + i] = next;
        }

        return block;
    }

    // The splitting scheme needs none of this: its tangent map is exact.
    private void RestoreEnergyVariations(Block block)
    {
        foreach (Trajectory trajectory in layout.System.IsDriven ? [] : layout.Trajectories)
        {
            var field = new VectorField(layout.Hamiltonian, block, trajectory.Orbit);
            Value[] rates = [.. Enumerable.Range(0, layout.System.Dimension).Select(field.Rate)];
            Value step = block.Make(Op.Argument, StepArguments.Step) * layout.Hamiltonian.Local.Mobility(block);
            Value[] places =
            [
                .. block
                    .Read(trajectory.Orbit, layout.System.Degrees)
                    .Select(q => q / block.Make(Op.Argument, StepArguments.Step)),
            ];
            foreach (int vector in trajectory.Vectors)
            {
                Value[] now = block.Read(vector, rates.Length);
                foreach (
                    var (i, value) in EnergyVariation
                        .Restore(layout.System, block, now, vector + now.Length, rates, places, step)
                        .Index()
                )
                {
                    block[vector + i] = value;
                }
            }
        }
    }

    // In the order of the variables.
    private IEnumerable<Value> Rates(Block block)
    {
        foreach (Trajectory trajectory in layout.Trajectories)
        {
            var field = new VectorField(layout.Hamiltonian, block, trajectory.Orbit);
            foreach (int first in trajectory.Vectors.Prepend(trajectory.Orbit))
            {
                for (int entry = 0; entry < layout.System.Dimension; entry++)
                {
                    yield return first == trajectory.Orbit ? field.Rate(entry) : field.DeviationRate(first, entry);
                }
            }
        }
        foreach (
            Value rate in layout.System.Clock is null ? [] : new VectorField(layout.Hamiltonian, block, 0).ClockRates()
        )
        {
            yield return rate;
        }
    }

    // Sets each lane's next trial step; false once all have arrived.
    private bool Propose(Batch batch, double budget)
    {
        bool any = false;
        tableau.Reset(batch);
        for (int lane = 0; lane < batch.Lanes; lane++)
        {
            double left = batch[remaining, lane];
            bool running = batch[layout.Common.Occupant, lane] != 0 && batch[layout.Common.Stalled, lane] == 0;
            batch[trial, lane] = 0;
            if (left == 0 || !running)
            {
                continue;
            }

            if (++batch[attempts, lane] > budget)
            {
                batch[layout.Common.Stalled, lane] = 1;
                continue;
            }

            // A lane that has taken no step yet tries the whole way.
            double length = batch[wanted, lane];
            batch[trial, lane] = length == 0 || length >= Math.Abs(left) ? left : Math.CopySign(length, left);
            tableau.Open(batch, lane);
            any = true;
        }

        return any;
    }

    private void Extrapolate(Batch batch, double[] arguments)
    {
        for (int row = 0; row < Tableau.Substeps.Length; row++)
        {
            arguments[SubstepShare] = 1.0 / Tableau.Substeps[row];
            batch.Run(midpoint, arguments, steps: Tableau.Substeps[row] - 1);
            if (tableau.AddRow(batch, row, arguments[Tolerance]))
            {
                return;
            }
        }
    }

    private void AddAcceptedChanges(Batch batch)
    {
        for (int v = 0; v < batch.Vectors; v++)
        {
            Vector<long> accepted = tableau.Accepted(batch, v);
            for (int i = 0; i < variables.Length; i++)
            {
                // Kahan's compensated sum.
                ref Lanes state = ref batch.Vector(origin + i, v);
                ref Lanes lost = ref batch.Vector(carry + i, v);
                Lanes step = tableau.Result(batch, v, i) + lost;
                Lanes after = state + step;
                lost = Vector.ConditionalSelect(accepted, state - after + step, lost);
                state = Vector.ConditionalSelect(accepted, after, state);
            }
        }
    }

    private void AdaptSteps(Batch batch, double smallestStep)
    {
        for (int lane = 0; lane < batch.Lanes; lane++)
        {
            double length = Math.Abs(batch[trial, lane]);
            if (tableau.AcceptedRow(batch, lane) is { } row)
            {
                batch[remaining, lane] -= batch[trial, lane];
                double next = length * GrowthByRow[row];

                // An easy step that the sample cut short says nothing against the longer one.
                bool cutShort = batch[remaining, lane] == 0 && GrowthByRow[row] > 1;
                batch[wanted, lane] = cutShort ? Math.Max(batch[wanted, lane], next) : next;
            }
            else if (tableau.IsOpen(batch, lane))
            {
                batch[wanted, lane] = ShrinkAfterRejection * length;
                if (batch[wanted, lane] < smallestStep)
                {
                    // No step is small enough: the orbit has met a singularity.
                    batch[origin, lane] = double.NaN;
                    batch[layout.Common.Stalled, lane] = 1;
                }
            }
        }
    }
}
