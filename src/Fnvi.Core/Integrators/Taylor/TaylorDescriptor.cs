using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Applies the <see cref="DescriptorRule"/> to equal parts of a Taylor step, with nodes from its series.
/// </summary>
internal static class TaylorDescriptor
{
    // The error is then about 10⁻⁶.
    private const int Parts = 4;

    // The later terms are below the error of the rule.
    private const int MostOrder = 11;

    /// <summary>
    /// The code for a step that has just been taken, or rejected: a block for each entry of the state.
    /// </summary>
    public static IEnumerable<Block> Updates(TaylorSlots slots, Pace pace, Jet[] state, int sum) =>
        state.Select(jet =>
        {
            var block = new Block();
            Value step = block[slots.Step];
            Value[] terms = block.Read(jet.First + 1, Math.Min(MostOrder, jet.Count - 1));
            Value[] slope = [.. terms.Select((term, k) => (k + 1) * term)];
            DescriptorRule.Node At(Value place) =>
                new(place * Value.Horner(terms, place), Value.Horner(slope, place) * (1 / pace.At(place)));

            Value time = block.Constant(0);
            var (total, from) = (block[sum], new DescriptorRule.Node(time, terms[0] * (1 / pace.At(time))));
            for (int part = 1; part <= Parts; part++)
            {
                Value place = (double)part / Parts * step;
                var (to, later) = (At(place), pace.Elapsed(place));
                (total, from, time) = (DescriptorRule.Add(total, from, to, later - time), to, later);
            }

            // A step that was rejected may have series that are not finite.
            block[sum] = step.Above(0).Then(total, block[sum]);
            return block;
        });
}
