using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Follows the observables over fixed steps. With u and its rate at both ends of a step, Hermite's cubic gives an
/// extremum within it to the fourth order. The integral is the trapezoidal sum, with the end correction of Euler and
/// Maclaurin.
/// </summary>
internal sealed class FixedObservations(PhaseLayout layout)
{
    // The extremes are those of u.
    private const int Least = 0,
        Greatest = 1,
        Sum = 2,
        LastValue = 3,
        LastSmooth = 4,
        LastRate = 5,
        FirstRate = 6,
        SlotsEach = 7;

    // A cubic follows a function to five digits over this share of the way to its next feature.
    private const double ShareOfReach = 1.0 / 8;

    private readonly Monitors monitors = layout.Monitors;

    private readonly ScalarFunction? height = layout.Monitors.Section is { } section ? new(section.Value) : null;

    /// <summary>The slot with the formula of any section.</summary>
    public int Height { get; } = layout.Slots.Take();

    /// <summary>Its slots: the signed step, and then those of each observable.</summary>
    public int First { get; } = layout.Slots.Take(1 + (SlotsEach * layout.Monitors.Observables.Length));
    public int Count => 1 + (SlotsEach * monitors.Observables.Length);

    public void Start(Batch batch, int lane, ReadOnlySpan<double> point, double signedStep)
    {
        batch[First, lane] = signedStep;
        batch[Height, lane] = height?.Evaluate(point) ?? 0;
        int slot = First + 1;
        foreach (var (value, rate, smooth, smoothRate) in monitors.At(point))
        {
            batch.Write(slot, [smooth, smooth, 0, value, smooth, smoothRate, rate], lane);
            slot += SlotsEach;
        }
    }

    public Observation[] Read(Batch batch, int lane)
    {
        Sighting[] now = monitors.At(batch.Read(0, layout.System.Names.Count, lane));
        var observations = new Observation[now.Length];
        double step = batch[First, lane];
        for (int i = 0; i < now.Length; i++)
        {
            double[] own = batch.Read(First + 1 + (SlotsEach * i), SlotsEach, lane);
            Interval range = monitors
                .Observables[i]
                .Range(new Interval(own[Least], own[Greatest]).Including(now[i].Smooth));
            double correction = step * Math.Abs(step) * (own[FirstRate] - now[i].Rate) / 12;
            observations[i] = new(
                range.Min,
                range.Max,
                (own[Sum] / 2) + (double.IsFinite(correction) ? correction : 0)
            );
        }
        return observations;
    }

    /// <summary>
    /// Writes the code for a step that has just been taken, and flags the lanes for which it was too long.
    /// </summary>
    public void Update(Block block)
    {
        Value step = block.Make(Op.Argument, StepArguments.Step);
        Value signedStep = block.Make(Op.Argument, StepArguments.SignedStep);
        Lowering at = layout.System.At(block);
        void CheckStep((Feature Feature, Expr Rate)[] features)
        {
            int unresolved = layout.Common.Unresolved;
            foreach (var (feature, rate) in features)
            {
                block[unresolved] = feature.IsWithin(at, rate, 1 / ShareOfReach * step).Then(1, block[unresolved]);
            }
        }

        if (monitors.Section is { } section)
        {
            block[Height] = at.Lower(section.Value);
            CheckStep(section.Features);
        }

        foreach (var (i, observable) in monitors.Observables.Index())
        {
            int slot = First + 1 + (SlotsEach * i);
            var (value, smooth, rate) = (
                at.Lower(observable.Value),
                at.Lower(observable.Smooth),
                at.Lower(observable.SmoothRate)
            );
            Value extreme = Hermite(block[slot + LastSmooth], block[slot + LastRate], smooth, rate, signedStep);
            block[slot + Least] = block[slot + Least].Min(extreme);
            block[slot + Greatest] = block[slot + Greatest].Max(extreme);
            block[slot + Sum] = Value.Fma(step, value + block[slot + LastValue], block[slot + Sum]);
            (block[slot + LastValue], block[slot + LastSmooth], block[slot + LastRate]) = (value, smooth, rate);
            CheckStep(observable.SmoothFeatures);
        }
    }

    /// <summary>Writes the code for an iterate of a map, which counts in the lanes of a mask.</summary>
    public void AddIterate(Block block, Value counts)
    {
        Lowering at = layout.System.At(block);
        foreach (var (i, observable) in monitors.Observables.Index())
        {
            int slot = First + 1 + (SlotsEach * i);
            block[slot + Least] = block[slot + Least].Min(at.Lower(observable.Smooth));
            block[slot + Greatest] = block[slot + Greatest].Max(at.Lower(observable.Smooth));
            block[slot + Sum] += counts & (2 * at.Lower(observable.Value));
        }
    }

    // The cubic's value about where its slope is 0, or else at the end of the step.
    private static Value Hermite(Value from, Value rateFrom, Value to, Value rateTo, Value step)
    {
        Value turn = rateFrom - rateTo;
        Value s = (rateFrom / turn).MinUnsigned(step.Block.Constant(1));
        Value slope = step * rateFrom;
        Value shortfall = from - to + slope;
        Value cubic = Value.Fma(step, turn, -2 * shortfall);
        return Value.Fma(s, Value.Fma(s, Value.Fma(s, -cubic, cubic - shortfall), slope), from);
    }
}
