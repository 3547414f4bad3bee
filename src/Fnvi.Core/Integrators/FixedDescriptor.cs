using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Applies the <see cref="DescriptorRule"/> to stretches of fixed steps. Each begins with the last one's nodes.
/// </summary>
internal sealed class FixedDescriptor(PhaseLayout layout)
{
    /// <summary>
    /// Where many orbits are followed. The rule takes longer than two steps of a cheap formula. Over two its error is
    /// about 10⁻⁵, and over four it would reach 10⁻³.
    /// </summary>
    public const int StepsPerStretch = 2;

    private const int SlotsEach = 3;

    private readonly int first = layout.Slots.Take(SlotsEach * layout.System.Dimension);
    private CompiledRoutine? routine;

    /// <summary>To be called once all slots that last have been taken.</summary>
    public void Compile(Derivatives derivatives, VectorShape shape)
    {
        var block = new Block();
        var field = new VectorField(layout.Hamiltonian, block, 0, derivatives);
        Value time = block.Make(Op.Argument, 0);
        int sum = layout.Common.Descriptor;
        for (int i = 0, slot = first; i < layout.System.Dimension; i++, slot += SlotsEach)
        {
            var now = new DescriptorRule.Node(block[i], field.Rate(i));
            block[sum] = DescriptorRule.Add(block[sum], new(block[slot], block[slot + 1], block[slot + 2]), now, time);
            (block[slot], block[slot + 1], block[slot + 2]) = now;
        }

        routine = KernelCompiler.Compile("Descriptor", new() { StepEnd = [block] }, shape, layout.Slots);
    }

    public void Start(Batch batch, int lane, double[] point)
    {
        foreach (var (i, rate) in layout.System.Rates(point).Index())
        {
            batch.Write(first + (SlotsEach * i), [point[i], rate, Math.Sqrt(Math.Abs(rate))], lane);
        }
    }

    /// <summary>Adds the stretch that has just been covered, in a signed time.</summary>
    public void Add(Batch batch, double time) => batch.Run(routine!, [time]);
}
