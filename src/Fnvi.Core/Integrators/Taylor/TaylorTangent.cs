using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Takes the deviation vectors through a step that the orbit has just made. The Hessian's series are found once, and
/// then one routine serves each vector in turn, so that the code does not grow with their number.
/// </summary>
internal sealed class TaylorTangent
{
    private readonly TaylorStepper stepper;
    private readonly PhaseLayout layout;
    private readonly Dictionary<Series, Jet> jets;
    private readonly CompiledRoutine hessian;
    private readonly CompiledRoutine routine;

    // The vector in hand with its δH, and its series.
    private readonly int vector;
    private readonly Jet[] series;
    private readonly Jet? ofEnergy;

    public TaylorTangent(
        TaylorStepper stepper,
        PhaseLayout layout,
        VectorShape shape,
        Dictionary<Series, Jet> jets,
        int preciseOrders
    )
    {
        (this.stepper, this.layout, this.jets) = (stepper, layout, jets);
        int order = stepper.Order;
        Series[] entries = [.. stepper.Equations.Hessian.SelectMany(row => row).Distinct()];
        var recurrences = new Recurrences(
            stepper.Equations.Graph,
            [],
            entries,
            jets,
            count => new(layout.Slots, count, preciseOrders),
            order,
            preciseOrders
        );
        vector = layout.Slots.Take(layout.System.Dimension + 1);
        series = [.. stepper.State.Select(_ => new Jet(layout.Slots, order + 1))];
        ofEnergy = layout.System.IsDriven ? new(layout.Slots, order + 1) : null;

        var shared = new Routine
        {
            StepEnd =
            [
                .. Convolutions.InPairs(order, (block, sums, k) =>
                    recurrences.Write(block, sums, k, node => stepper.Slots.Leaf(block, node))
                ),
            ],
        };
        var each = new Routine { StepEnd = [Begin(), .. Convolutions.InPairs(order, Coefficients), Sum()] };
        Cost = shared.CountPerStep(_ => true) + (layout.Main.Vectors.Count * each.CountPerStep(_ => true));
        hessian = KernelCompiler.Compile("TaylorHessian", shared, shape, layout.Slots);
        routine = KernelCompiler.Compile("TaylorTangent", each, shape, layout.Slots);
    }

    public int Cost { get; }

    /// <summary>To be called while the lane still holds the state before the step.</summary>
    public void ExpandHessian(Batch batch, double[] arguments) => batch.Run(hessian, arguments);

    public void Advance(Batch batch, double[] arguments)
    {
        int size = layout.System.Dimension + 1;

        for (int i = 0; i < layout.Main.Vectors.Count; i++)
        {
            batch.Rows(layout.Main.Vectors[i], size).CopyTo(batch.Rows(vector, size));
            batch.Run(routine, arguments);
            batch.Rows(vector, size).CopyTo(batch.Rows(layout.Main.Vectors[i], size));
        }
    }

    private Block Begin()
    {
        var block = new Block();
        Value unit = block[stepper.Slots.StepUnit];
        Value[] rates = [.. stepper.State.Select(jet => block[jet.First + 1] * (1 / unit))];
        Value carried = block[vector + series.Length];
        Value[] restored = EnergyVariation.Restore(
            block,
            block.Read(vector, series.Length),
            vector + series.Length,
            rates,
            unit * Mobility(block)
        );
        ofEnergy?.Store(block, 0, new(block[vector + series.Length]));

        // Where no step is taken, the series may be those of the wrong side of a kink.
        block[vector + series.Length] = block[stepper.Slots.Step].Above(0).Then(block[vector + series.Length], carried);
        foreach (var (jet, value) in series.Zip(restored))
        {
            jet.Store(block, 0, new(value));
        }

        return block;
    }

    private void Coefficients(Block block, Convolutions sums, int k)
    {
        DoubleDouble[] gradient = [.. stepper.Equations.Hessian.Select(row => TidalForce(block, sums, row, k))];
        DoubleDouble[] rates = stepper.Equations.Rates([.. series.Select(jet => jet.Load(block, k, k))], gradient);
        DoubleDouble factor = new DoubleDouble(block[stepper.Slots.StepUnit]) / (k + 1);
        foreach (var (jet, rate) in series.Zip(rates))
        {
            jet.Store(block, k + 1, factor * rate);
        }

        // A drive changes δH at the rate ∂²H/∂t∂X · δX.
        ofEnergy?.Store(block, k + 1, factor * gradient[^1]);
    }

    private Value Mobility(Block block)
    {
        int n = layout.System.Degrees;
        return layout.Hamiltonian.IsNatural
            ? block.Constant(1)
            : Enumerable
                .Range(n, n)
                .Select(i => Coefficient(block, stepper.Equations.Hessian[i][i], 0).Abs())
                .Aggregate((a, b) => a + b);
    }

    private Value Coefficient(Block block, Series entry, int k) =>
        entry.IsConstant ? block.Constant(entry.Number) : block[jets[entry].First + k];

    // Coefficient k of a row of the Hessian times the vector.
    private DoubleDouble TidalForce(Block block, Convolutions sums, Series[] row, int k)
    {
        DoubleDouble? total = null;
        foreach (var (entry, q) in row.Zip(series).Where(pair => !pair.First.IsZero))
        {
            DoubleDouble Entry(int j, int _) => new(Coefficient(block, entry, j));
            DoubleDouble Deviation(int j, int _) => new(block[q.First + j]);
            DoubleDouble term = entry.IsSteady
                ? Entry(0, k) * Deviation(k, k)
                : sums.Sum((row, q), Entry, Deviation, k);
            total = total is { } before ? before + term : term;
        }

        return total ?? new(block.Constant(0));
    }

    private Block Sum()
    {
        var block = new Block();
        Value step = block[stepper.Slots.Step];
        foreach (var (i, jet) in series.Append(ofEnergy).OfType<Jet>().Index())
        {
            block[vector + i] = step.Above(0)
                .Then(block[jet.First] + jet.Change(block, step, stepper.Order).High, block[vector + i]);
        }

        return block;
    }
}
