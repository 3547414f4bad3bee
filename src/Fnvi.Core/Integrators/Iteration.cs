using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Iterates a map and its deviation vectors. Nothing lies between two iterates, so no escape or event needs to be
/// looked for again: a lane stands still from the iterate that passes its radius, meets an event or is not finite.
/// </summary>
internal sealed class Iteration : FixedStepper
{
    // The e-folds by which a vector may grow between two renormalisations, which is under half of the way to where its
    // square overflows. Off a torus, an orbit may come to stretch far more than those surveyed.
    private const double MostGrowth = 150;
    private const int MostStepsOffATorus = 32;

    // On a superstable cycle a vector loses 36 e-folds in a step.
    private const int MostStepsNearAnAttractor = 8;

    private readonly PhaseLayout layout;
    private readonly CompiledRoutine routine;

    // The slot with the number of the iterate at which a lane stopped; 0 while it goes on.
    private readonly int stopped;

    public Iteration(PhaseLayout layout, VectorShape shape, FixedObservations observations, Action<Block> writeSample)
    {
        var map = (IteratedMap)layout.System;
        (this.layout, stopped) = (layout, layout.Slots.Take());
        var block = new Block();
        Value goesOn = block[stopped].Is(0);

        // An orbit that is lost need not stand still, since its error shows that at the end of the chunk.
        bool mayEnd = map.Lengths.Count > 0 || layout.Monitors.Events.Length > 0;
        Value Held(Value next, int slot) => mayEnd ? goesOn.Then(next, block[slot]) : next;

        // 0 · x is 0, or NaN. A map has no other error to note.
        int error = layout.Common.MaxError;
        block[error] = Held(
            map.Next(block)
                .Select((x, i) => map.Magnified(i, x))
                .Aggregate(block[error], (sum, x) => Value.Fma(0, x, sum)),
            error
        );
        foreach (var (orbit, vectors) in layout.Trajectories)
        {
            Value[] next = [.. map.Next(block, orbit).Select((x, i) => Held(map.Wrap(i, x), orbit + i))];
            foreach (int vector in vectors)
            {
                Write(vector, map.Tangent(block, orbit, block.Read(vector, map.Dimension)));
            }

            Write(orbit, next);
        }

        if (map.Clock is { } t)
        {
            block[t] = Held(block[t] + 1, t);
        }

        Value stays = block[error].Is(0);
        if (map.Lengths.Count > 0)
        {
            var (square, most) = (
                Value.SumOfSquares(map.Lengths.Select(i => block[i])),
                block[layout.Common.RadiusSquared]
            );
            stays &= square.Below(most) | square.Is(most);
        }

        stays =
            layout.Monitors.Events.Length > 0 ? stays & map.At(block).Lower(layout.Monitors.FirstEvent).Is(0) : stays;
        if (mayEnd)
        {
            block[stopped] = goesOn.Then(stays.Then(0, block.Make(Op.StepNumber)), block[stopped]);
        }

        observations.AddIterate(block, goesOn);
        writeSample(block);

        var program = new Routine
        {
            StepEnd = [block],
            Interleaves = true,
            HotSlots = [.. layout.States.SelectMany(first => Enumerable.Range(first, map.Dimension))],
        };
        Cost = program.Cost;
        routine = KernelCompiler.Compile("Iterations", program, shape, layout.Slots);

        void Write(int first, Value[] values)
        {
            foreach (var (i, value) in values.Index())
            {
                block[first + i] = value;
            }
        }
    }

    public override double[] Arguments(Method method, double step) => new double[StepArguments.Count];

    public override void Advance(Batch batch, double[] arguments, long done, int steps) =>
        batch.Run(routine, arguments, done + 1, steps);

    public override double? StoppedAt(Batch batch, int lane) => batch[stopped, lane] > 0 ? batch[stopped, lane] : null;

    public override int? StepsPerRenormalisation(Method method)
    {
        int most =
            !layout.System.KeepsVolume ? MostStepsNearAnAttractor
            : layout.System.Lengths.Count > 0 ? MostStepsOffATorus
            : StageRows.TableSteps;
        return 1 << Math.ILogB(Math.Clamp(MostGrowth / method.Stretch, 1, most));
    }
}
