using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>
/// A <see cref="Wall"/> as a kernel has it. A lane keeps its side of each surface, and those sides always meet the
/// condition: the crossing that would end that is a bounce instead. So no rounding of a position can let an orbit out.
/// </summary>
internal sealed class WallSurfaces
{
    // A start that is so near to a surface, as a share of its way to the origin, may be taken to lie on either side.
    private const double Beside = 100 * Wall.Rounding;

    private readonly TaylorStepper stepper;
    private readonly ScalarFunction values;
    private readonly ScalarFunction[] normals;

    /// <param name="stepper">The stepper.</param>
    /// <param name="layout">Its slots.</param>
    /// <param name="sides">The first of a slot for each surface.</param>
    /// <param name="impacts">The slot that counts impacts. The next counts those at a wall.</param>
    public WallSurfaces(TaylorStepper stepper, PhaseLayout layout, int sides, int impacts)
    {
        (this.stepper, Wall, Sides, Bounces) = (stepper, layout.System.Wall!, sides, impacts + 1);
        Series[] surfaces = stepper.Equations.Walls;
        Impacts = [.. surfaces.Select(g => new Impact(stepper, layout, g, impacts))];
        values = stepper.Point.Of(surfaces);
        normals =
        [
            .. surfaces.Select(g => stepper.Point.Of(stepper.Equations.Graph.Gradient(g)[..layout.System.Degrees])),
        ];
    }

    public Wall Wall { get; }
    public int Sides { get; }
    public int Bounces { get; }
    public Impact[] Impacts { get; }
    public int Count => Impacts.Length;

    /// <summary>Gives a lane the sides of its position. False if it lies outside.</summary>
    public bool TryPlace(Batch batch, int lane)
    {
        double[] point = stepper.Point.Read(batch, lane);
        double[] g = values.EvaluateAll(point);
        double[] sides = [.. g.Select(value => value >= 0 ? 1.0 : -1)];
        for (int i = 0; i < Count && !Wall.Holds(sides); i++)
        {
            sides[i] = IsOn(point, i, g[i]) ? 1 : sides[i];
        }

        batch.Write(Sides, sides, lane);
        return Wall.Holds(sides);
    }

    /// <summary>
    /// At a kink within a surface's own formula, g may jump over 0. False if that kink is then a wall; or else the lane
    /// gets the sides beyond it.
    /// </summary>
    public bool TryPass(Batch batch, int lane, double[] before, double[] after)
    {
        var (old, now) = (values.EvaluateAll(before), values.EvaluateAll(after));
        double[] sides = batch.Read(Sides, Count, lane);
        for (int i = 0; i < Count; i++)
        {
            sides[i] =
                old[i] == now[i] || IsOn(after, i, now[i]) ? sides[i]
                : now[i] > 0 ? 1
                : -1;
        }

        if (Wall.Holds(sides))
        {
            batch.Write(Sides, sides, lane);
        }

        return Wall.Holds(sides);
    }

    private bool IsOn(double[] point, int surface, double g) =>
        Math.Abs(g)
        <= Beside * normals[surface].EvaluateAll(point).Select((slope, i) => Math.Abs(slope * point[i])).Sum();
}
