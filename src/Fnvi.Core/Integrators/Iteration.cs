using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Iterates a map and its deviation vectors. Nothing lies between two iterates, so no escape needs to be looked for
/// again: a lane stands still from the iterate that passes its radius or is not finite.
/// </summary>
internal sealed class Iteration : FixedStepper
{
    private readonly CompiledRoutine routine;
    private readonly ScalarFunction wrap;
    private readonly int dimension;

    // The slot with the number of the iterate at which a lane stopped; 0 while it goes on.
    private readonly int stopped;

    public Iteration(PhaseLayout layout, IteratedMap map, VectorShape shape, Action<Block> writeSample)
    {
        (dimension, stopped) = (map.Dimension, layout.Slots.Take());
        wrap = new(start => [.. start.Read(0, dimension).Select((x, i) => map.Wrap(i, x))]);

        var block = new Block();
        Value goesOn = block[stopped].Is(0);
        Value[] state = [.. map.Next(block).Select((next, i) => goesOn.Then(next, block[i]))];
        foreach (int vector in layout.Main.Vectors)
        {
            Write(vector, map.Tangent(block, block.Read(vector, dimension)));
        }
        Write(0, state);
        if (map.Clock is { } t)
        {
            block[t] += 1;
        }

        // 0 · x is 0, or NaN. A map has no other error to note.
        Value error = state.Aggregate((Value?)null, (sum, x) => Value.Fma(0, x, sum))!.Abs();
        Value square = error + Value.SumOfSquares(map.Lengths.Select(i => state[i]).DefaultIfEmpty(error));
        Value most = block[layout.Common.RadiusSquared];
        Value inside = square.Below(most) | square.Is(most);
        block[layout.Common.MaxError] = error;
        block[stopped] = goesOn.Then(inside.Then(0, block.Make(Op.StepNumber)), block[stopped]);
        writeSample(block);

        var program = new Routine
        {
            StepEnd = [block],
            HotSlots = [.. layout.States.SelectMany(first => Enumerable.Range(first, dimension))],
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

    public override void Start(Batch batch, int lane) =>
        batch.Write(0, wrap.EvaluateAll(batch.Read(0, dimension, lane)), lane);

    public override void Advance(Batch batch, double[] arguments, long done, int steps) =>
        batch.Run(routine, arguments, done + 1, steps);

    public override double? StoppedAt(Batch batch, int lane) => batch[stopped, lane] > 0 ? batch[stopped, lane] : null;
}
