using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Takes the deviation vectors through a step that the orbit has just made. The Hessian's series are found once, and
/// then one routine serves each vector in turn, so that the code does not grow with their number.
/// <para>
/// A vector may turn much faster than its orbit, as across a thin valley that the orbit runs along. The orbit must be
/// the same with and without vectors, so they cannot shorten its step. Where a vector's own last terms are too large,
/// it goes through the step in parts instead, along the same series.
/// </para>
/// </summary>
internal sealed class TaylorTangent
{
    // The share of a vector that its last two terms may be, at most; a tighter energy tolerance lowers it. What is
    // left out is ten times less again, and so ten thousand such steps leave it five digits.
    private const double Loosest = 1e-8;
    private const double PerEnergyTolerance = 100;
    private const double Tightest = 1e-13;

    // A vector that needs shorter parts of a step than this is lost, and its orbit fails by this method.
    private const double LeastShare = 1.0 / (1 << 12);

    // In double-double, coordinates count as so much smaller for their rounding.
    private const double LowPart = 1e-16;

    private readonly TaylorStepper stepper;
    private readonly PhaseLayout layout;
    private readonly Dictionary<Series, Jet> jets;
    private readonly Recurrences? tides;
    private readonly CompiledRoutine hessian;
    private readonly CompiledRoutine routine;

    // The vector in hand with its δH, and its series.
    private readonly int vector;
    private readonly Jet[] series;
    private readonly Jet? ofEnergy;
    private readonly Antiderivative[] integrals;

    // The slot that is 1 where the step was too long for that vector; and the series that it reads.
    private readonly int tooLong;
    private readonly Jet[] along;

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
        Series[] entries =
        [
            .. stepper.Equations.Tides is { } some
                ? Factors(some)
                : stepper.Equations.Hessian.SelectMany(row => row).Distinct(),
        ];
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

        if (stepper.Equations.Tides is { } outputs)
        {
            foreach (var (i, jet) in series.Index())
            {
                jets[stepper.Equations.Graph.Deviation(i)] = jet;
            }

            tides = new(stepper.Equations.Graph, outputs, [], jets, count => new(layout.Slots, count), order, 0);
        }

        integrals =
        [
            .. series
                .Append(ofEnergy)
                .OfType<Jet>()
                .Select(jet => new Antiderivative(jet, stepper.Pace.Series, layout.Slots)),
        ];
        tooLong = layout.Slots.Take();
        var shared = new Routine
        {
            StepEnd =
            [
                .. Convolutions.InPairs(order, layout.Slots, (block, sums, k) =>
                    recurrences.Write(block, sums, k, node => stepper.Slots.Leaf(block, node))
                ),
            ],
        };
        var each = new Routine
        {
            StepEnd = [Begin(), .. Convolutions.InPairs(order, layout.Slots, Coefficients), Sum()],
        };
        along =
        [
            .. entries
                .Where(entry => !entry.IsSteady)
                .Select(entry => jets[entry])
                .Concat(stepper.State)
                .Append(stepper.Pace.Series)
                .Distinct(),
        ];
        Cost = shared.Cost + (layout.Main.Vectors.Count * each.Cost);
        hessian = KernelCompiler.Compile("TaylorHessian", shared, shape, layout.Slots);
        routine = KernelCompiler.Compile("TaylorTangent", each, shape, layout.Slots);
    }

    public int Cost { get; }

    public static double ToleranceFor(double energyTolerance) =>
        Math.Min(Loosest, PerEnergyTolerance * energyTolerance);

    /// <summary>To be called while the lane still holds the state before the step.</summary>
    public void ExpandHessian(Batch batch, double[] arguments) => batch.Run(hessian, arguments);

    public void Advance(Batch batch, double[] arguments)
    {
        int size = layout.System.Dimension + 1;

        for (int i = 0; i < layout.Main.Vectors.Count; i++)
        {
            batch.Rows(layout.Main.Vectors[i], size).CopyTo(batch.Rows(vector, size));
            batch.Run(routine, arguments);
            if (batch.Any(tooLong))
            {
                Repeat(batch, arguments, layout.Main.Vectors[i]);
            }

            batch.Rows(vector, size).CopyTo(batch.Rows(layout.Main.Vectors[i], size));
        }
    }

    // What the tides need that is the same for every vector.
    private static IEnumerable<Series> Factors(Series[] tides)
    {
        HashSet<Series> seen = [];
        IEnumerable<Series> Within(Series node) =>
            !seen.Add(node) ? []
            : node.Deviates ? node.Operands.SelectMany(Within)
            : [node];
        return tides.SelectMany(Within);
    }

    // One lane at a time, while the others take steps of 0.
    private void Repeat(Batch batch, double[] arguments, int before)
    {
        Span<double> steps = batch.Rows(stepper.Slots.Step);
        double[] whole = [.. steps];
        int[] lanes = [.. Enumerable.Range(0, batch.Lanes).Where(lane => batch[tooLong, lane] != 0)];
        steps.Clear();
        foreach (int lane in lanes)
        {
            double[][] kept = [.. along.Select(jet => batch.Read(jet.First, jet.Count, lane))];
            double[] w = batch.Read(before, series.Length + 1, lane);
            var (done, share) = (0.0, 0.5);
            while (done < 1 && share >= LeastShare)
            {
                Recentre(batch, lane, kept, done * whole[lane]);
                batch.Write(vector, w, lane);
                steps[lane] = share * whole[lane];
                batch.Run(routine, arguments);
                if (batch[tooLong, lane] == 0)
                {
                    (w, done) = (batch.Read(vector, w.Length, lane), done + share);
                }
                else
                {
                    (batch[vector, lane], share) = (double.NaN, share / 2);
                }
            }

            Recentre(batch, lane, kept, 0);
            steps[lane] = 0;
        }

        whole.CopyTo(steps);
    }

    // Writes the series about a place within the step, by Horner's rule repeated.
    private void Recentre(Batch batch, int lane, double[][] kept, double place)
    {
        foreach (var (jet, original) in along.Zip(kept))
        {
            double[] terms = [.. original];
            for (int i = 0; place != 0 && i < terms.Length; i++)
            {
                for (int k = terms.Length - 2; k >= i; k--)
                {
                    terms[k] += place * terms[k + 1];
                }
            }

            batch.Write(jet.First, terms, lane);
        }
    }

    private Block Begin()
    {
        var block = new Block();
        Value unit = block[stepper.Pace.Series.First];
        Value[] rates = [.. stepper.State.Select(jet => block[jet.First + 1] * (1 / unit))];
        Value carried = block[vector + series.Length];
        Value[] restored = EnergyVariation.Restore(
            layout.System,
            block,
            block.Read(vector, series.Length),
            vector + series.Length,
            rates,
            [
                .. stepper
                    .State[..layout.System.Degrees]
                    .Select(jet => block[jet.First] * (stepper.IsPrecise ? LowPart / unit : 1 / unit)),
            ],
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
        DoubleDouble[] gradient = tides is null
            ? [.. stepper.Equations.Hessian.Select(row => TidalForce(block, sums, row, k))]
            : [.. stepper.Equations.Tides!.Select(tides.Write(block, sums, k, _ => null))];
        DoubleDouble[] rates = stepper.Equations.Rates([.. series.Select(jet => jet.Load(block, k, k))], gradient);

        // A drive changes δH at the rate ∂²H/∂t∂X · δX.
        foreach (var (integral, rate) in integrals.Zip([.. rates, gradient[^1]]))
        {
            integral.Write(k, rate);
        }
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

        int n = layout.System.Degrees;
        Value power = Enumerable.Repeat(step * step, (stepper.Order / 2) - 1).Aggregate(step, (a, b) => a * b);
        // Where steps are short, at an encounter or a cusp, a vector swells and shrinks again, and its errors do not.
        Value shortness = stepper.Slots.Shortness(block[stepper.Slots.StepUnit]);
        Value tolerance = (block.Make(Op.Argument, TaylorStepper.VectorTolerance) * shortness).Max(
            block.Constant(Tightest)
        );
        block[tooLong] = (IsTooLong(series[..n]) | IsTooLong(series[n..])).Then(1, 0);
        return block;

        // δq and δp each by themselves, so that the units do not matter.
        Value IsTooLong(Jet[] half)
        {
            Value Size(int k) => half.Select(jet => block[jet.First + k].Abs()).Aggregate((a, b) => a + b);
            Value last = power * Value.Fma(step, Size(stepper.Order), Size(stepper.Order - 1));
            return (tolerance * Value.Fma(step, Value.Fma(step, Size(2), Size(1)), Size(0))).Below(last);
        }
    }
}
