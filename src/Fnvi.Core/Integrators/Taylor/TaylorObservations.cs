using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Follows the observables through a Taylor step, in which each is a polynomial. Its integral is exact. Its extrema are
/// found by Newton's method from the highest and the lowest of a few samples; whatever that finds is a value that it
/// had.
/// </summary>
/// <param name="first">The first of the slots.</param>
/// <param name="pace">The pace of the time.</param>
/// <param name="jets">Each observable's series; null for a number.</param>
/// <param name="sample">Where they are only sampled, in place of those series: one's value at a place.</param>
internal sealed class TaylorObservations(int first, Pace pace, Jet?[] jets, Func<int, Value, Value>? sample)
{
    public const int SlotsEach = 3;
    private const int Least = 0,
        Greatest = 1,
        Integral = 2;

    // A sample is then within a fifth of a radian of the extremum, where two iterations leave an error below 10⁻¹².
    private const int Intervals = 4;
    private const int NewtonSteps = 2;

    public void Write(Batch batch, int lane, Observation[] observations)
    {
        foreach (var (i, (min, max, integral)) in observations.Index())
        {
            batch.Write(first + (SlotsEach * i), [min, max, integral], lane);
        }
    }

    public Observation[] Read(Batch batch, int lane, double time) =>
        jets.Length == 0
            ? []
            :
            [
                .. batch
                    .Read(first, SlotsEach * jets.Length, lane)
                    .Chunk(SlotsEach)
                    .Zip(jets, (each, jet) =>
                        new Observation(
                            each[Least],
                            each[Greatest],
                            jet is null && sample is null ? each[Least] * time : each[Integral]
                        )
                    ),
            ];

    /// <summary>The code for a step that has just been taken, or rejected.</summary>
    public IEnumerable<Block> Updates(TaylorSlots slots) =>
        jets.Index()
            .Where(entry => entry.Item is not null || sample is not null)
            .Select(entry =>
                entry.Item is { } jet
                    ? Update(slots, first + (SlotsEach * entry.Index), jet)
                    : Sample(slots, entry.Index)
            );

    // By the Gauss–Legendre rule.
    private Block Sample(TaylorSlots slots, int observable)
    {
        var block = new Block();
        int slot = first + (SlotsEach * observable);
        Value half = 0.5 * block[slots.Step];
        foreach (
            var (node, weight) in GaussLegendre
                .PositiveHalf(Intervals)
                .SelectMany(rule => new[] { rule, (-rule.Node, rule.Weight) })
        )
        {
            Value place = (1 + node) * half;
            Value value = sample!(observable, place);
            Note(block, slots, slot, value, value, weight / 2 * value * pace.At(place));
        }
        return block;
    }

    private static void Note(Block block, TaylorSlots slots, int slot, Value least, Value greatest, Value perPlace)
    {
        Value step = block[slots.Step];
        Value taken = step.Above(0);
        block[slot + Least] = (taken & least.Below(block[slot + Least])).Then(least, block[slot + Least]);
        block[slot + Greatest] = (taken & block[slot + Greatest].Below(greatest)).Then(
            greatest,
            block[slot + Greatest]
        );
        block[slot + Integral] = taken.Then(Value.Fma(perPlace, step, block[slot + Integral]), block[slot + Integral]);
    }

    private Block Update(TaylorSlots slots, int slot, Jet jet)
    {
        var block = new Block();
        Value step = block[slots.Step];
        Value[] c = block.Read(jet.First, jet.Count);
        (Value Place, Value Value)[] samples =
        [
            .. Enumerable
                .Range(0, Intervals + 1)
                .Select(i => (double)i / Intervals * step)
                .Select(s => (s, Value.Horner(c, s))),
        ];
        Value least = Extremum(c, step, samples, (a, b) => a.Below(b));
        Value greatest = Extremum(c, step, samples, (a, b) => b.Below(a));
        Note(
            block,
            slots,
            slot,
            least,
            greatest,
            Value.Horner([.. pace.Times(c).Select((term, k) => 1.0 / (k + 1) * term)], step)
        );
        return block;
    }

    private static Value Extremum(
        Value[] c,
        Value step,
        (Value Place, Value Value)[] samples,
        Func<Value, Value, Value> beats
    )
    {
        var (s, best) = samples[0];
        foreach (var (place, value) in samples[1..])
        {
            (s, best) = (beats(value, best).Then(place, s), beats(value, best).Then(value, best));
        }
        Value[] slope = Derivative(c);
        for (int i = 0; i < NewtonSteps && c.Length > 1; i++)
        {
            s -= Value.Horner(slope, s) / Value.Horner(Derivative(slope), s);
            s = s.Above(0).Then(s.Below(step).Then(s, step), step.Block.Constant(0));
        }
        return beats(Value.Horner(c, s), best).Then(Value.Horner(c, s), best);
    }

    private static Value[] Derivative(Value[] c) => [.. c.Skip(1).Select((term, k) => (k + 1) * term)];
}
