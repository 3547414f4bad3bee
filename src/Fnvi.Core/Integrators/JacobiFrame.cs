using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Writes the code between barycentric vectors and Jacobi's, each of which goes to a body from the centre of mass of
/// those within it. That of all is 0, so both ways go from the outside in.
/// </summary>
internal sealed class JacobiFrame
{
    private readonly int[] hierarchy;
    private readonly Value gravity;

    // For each body: its mass, and the sum of those within it.
    private readonly Value[] masses;
    private readonly Value[] within;

    /// <param name="bodies">The bodies.</param>
    /// <param name="hierarchy">All but the first, from the inside out.</param>
    /// <param name="at">Gives their masses.</param>
    public JacobiFrame(Bodies bodies, int[] hierarchy, Lowering at)
    {
        (this.hierarchy, gravity, masses) = (hierarchy, at.Lower(bodies.Gravity), [.. bodies.Masses.Select(at.Lower)]);
        (within, Zero) = (new Value[masses.Length], gravity.Block.Constant(0));
        Value sum = masses[0];
        foreach (int body in hierarchy)
        {
            (within[body], sum) = (sum, sum + masses[body]);
        }
    }

    public Value Zero { get; }

    /// <summary>G times a body's mass.</summary>
    public Value Pull(int body) => gravity * masses[body];

    /// <summary>G times its mass and those within it.</summary>
    public Value Mu(int body) => gravity * (within[body] + masses[body]);

    /// <summary>Each body's Jacobi vector; and for the first, which has none, its barycentric one.</summary>
    public Value[][] ToJacobi(Func<int, Value> entry)
    {
        Value[][] vectors = [.. masses.Select(_ => new[] { Zero, Zero, Zero })];
        foreach (int body in hierarchy.Reverse())
        {
            for (int axis = 0; axis < 3; axis++)
            {
                ref Value centre = ref vectors[0][axis];
                Value own = entry((3 * (body - 1)) + axis);
                centre = Shifted(centre, masses[body] / within[body], Less(own, centre));
                vectors[body][axis] = Less(own, centre);
            }
        }

        return vectors;
    }

    /// <summary>The barycentric entries of all but the first body.</summary>
    public Value[] FromJacobi(Func<int, Value[]> vector)
    {
        var entries = new Value[3 * hierarchy.Length];
        Value[] centre = [Zero, Zero, Zero];
        foreach (int body in hierarchy.Reverse())
        {
            foreach (var (axis, own) in vector(body).Index())
            {
                centre[axis] = Shifted(centre[axis], masses[body] / (within[body] + masses[body]), own);
                entries[(3 * (body - 1)) + axis] = Less(own, centre[axis] == Zero ? Zero : -centre[axis]);
            }
        }

        return entries;
    }

    // A block keeps sums with 0, which can change a sign bit.
    private Value Less(Value a, Value b) => b == Zero ? a : a - b;

    private Value Shifted(Value centre, Value share, Value by) =>
        share == Zero || by == Zero ? centre : Value.Fma(-share, by, centre == Zero ? null : centre);
}
