using System.Numerics;
using System.Runtime.CompilerServices;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Events;

/// <summary>
/// The event at a wall. The crossings of all its surfaces within a step are gone through in order, and the step ends at
/// the first that would make the condition false. So a flight takes one step, whatever it crosses on its way. In a
/// corner the orbit is reflected by each wall in turn, after steps of no length.
/// </summary>
internal sealed class Bounce : Event
{
    private readonly WallSurfaces walls;
    private readonly TaylorStepper stepper;
    private readonly Edge edge;

    /// <param name="walls">The walls.</param>
    /// <param name="stepper">The stepper.</param>
    /// <param name="side">A slot that is 1 in every lane, since no orbit goes on outside.</param>
    /// <param name="lanes">Those of the one batch that it serves.</param>
    public Bounce(WallSurfaces walls, TaylorStepper stepper, int side, int lanes)
        : base(new Edge(walls, stepper, side, lanes)) =>
        (this.walls, this.stepper, edge) = (walls, stepper, (Edge)Surface);

    public override Ending? Act(Batch batch, Crossing crossing)
    {
        batch[walls.Bounces, crossing.Lane]++;
        return walls
            .Impacts[edge.Hit[crossing.Lane]]
            .TryReflect(batch, crossing.Lane, stepper.Point.Read(batch, crossing.Lane))
            ? null
            : Termination.Jump;
    }

    /// <summary>
    /// The surfaces that a lane has passed are known once its step is: another event may have cut that.
    /// </summary>
    public override void AfterSteps(Batch batch)
    {
        for (int lane = 0; lane < batch.Lanes; lane++)
        {
            double step = batch[stepper.Slots.Rejected, lane] == 0 ? batch[stepper.Slots.Step, lane] : -1;
            foreach (var (_, surface, counts) in edge.Passed[lane])
            {
                batch[walls.Sides + surface, lane] *= counts <= step ? -1 : 1;
            }

            edge.Passed[lane].Clear();
        }
    }

    private sealed class Edge(WallSurfaces walls, TaylorStepper stepper, int side, int lanes) : Surface(side)
    {
        private readonly LevelSurface?[] surfaces =
        [
            .. stepper.Walls.Select(
                (jet, i) => jet is null ? null : new LevelSurface(stepper, jet, stepper.Order - 1, walls.Sides + i)
            ),
        ];

        // For each surface, the lanes of the vector in hand that may cross it.
        private readonly Vector<long>[] near = new Vector<long>[walls.Count];

        /// <summary>For each lane, its crossings before the wall, each with the place from which it counts.</summary>
        public List<(double Place, int Surface, double Counts)>[] Passed { get; } =
        [.. Enumerable.Range(0, lanes).Select(_ => new List<(double, int, double)>())];

        /// <summary>For each lane, the surface at which its step was cut.</summary>
        public int[] Hit { get; } = new int[lanes];

        public override Vector<long> MayCross(Batch batch, int v)
        {
            Vector<long> any = Vector<long>.Zero;
            for (int i = 0; i < near.Length; i++)
            {
                any |= near[i] = surfaces[i]?.MayCross(batch, v) ?? Vector<long>.Zero;
            }

            return any;
        }

        [SkipLocalsInit]
        public override int Crossings(Batch batch, int lane, double step, ref double side, Span<double> places)
        {
            var passed = Passed[lane];
            Span<double> sides = stackalloc double[walls.Count];
            batch.Read(walls.Sides, lane, sides);
            for (int i = 0; i < near.Length; i++)
            {
                int count =
                    near[i][lane % Lanes.Count] == 0
                        ? 0
                        : surfaces[i]!.Crossings(batch, lane, step, ref sides[i], places);
                foreach (double place in places[..count])
                {
                    passed.Add((place, i, place));
                }
            }

            passed.Sort();
            for (int first = 0, next = 0; first < passed.Count; first = ++next)
            {
                // Where two parts of the region meet along a seam, one surface is left as another is entered.
                sides[passed[first].Surface] *= -1;
                while (
                    !walls.Wall.Holds(sides)
                    && next + 1 < passed.Count
                    && AreOne(batch, lane, passed[first].Place, passed[next + 1].Place)
                )
                {
                    sides[passed[++next].Surface] *= -1;
                }

                if (!walls.Wall.Holds(sides))
                {
                    (places[0], Hit[lane], _) = passed[first];
                    passed.RemoveRange(first, passed.Count - first);
                    return 1;
                }

                for (int i = first; i < next; i++)
                {
                    passed[i] = passed[i] with { Counts = passed[next].Place };
                }
            }

            return 0;
        }

        private bool AreOne(Batch batch, int lane, double place, double later)
        {
            var (size, speed) = (0.0, 0.0);
            foreach (Jet q in stepper.State.AsSpan(0, stepper.State.Length / 2))
            {
                (size, speed) = (size + Math.Abs(batch[q.First, lane]), speed + Math.Abs(batch[q.First + 1, lane]));
            }

            return later - place <= Wall.Rounding * (place + (speed > 0 ? size / speed : 0));
        }
    }
}
