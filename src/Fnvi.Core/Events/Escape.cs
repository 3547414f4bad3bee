using System.Numerics;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Events;

/// <summary>Ends an orbit at its escape radius, unless the rule gives it a wider one.</summary>
/// <param name="rule">The rule.</param>
/// <param name="stepper">The stepper.</param>
/// <param name="radiusSquared">The slot with each lane's R².</param>
/// <param name="side">One that is 1 in every lane, since no orbit goes on outside.</param>
internal sealed class Escape(EscapeRule rule, TaylorStepper stepper, int radiusSquared, int side)
    : Event(new Sphere(stepper, radiusSquared, side))
{
    public override Ending? Act(Batch batch, Crossing crossing)
    {
        if (rule.WiderRadius(batch.Read(0, rule.System.Names.Count, crossing.Lane)) is not { } radius)
        {
            return Termination.Escaped;
        }

        batch[radiusSquared, crossing.Lane] = radius * radius;
        return null;
    }

    /// <summary>g = R² − |q|², without the angles.</summary>
    private sealed class Sphere(TaylorStepper stepper, int radiusSquared, int side) : Surface(side)
    {
        // The terms of a step fall so fast that twice the first few bound them all.
        private const int LeadingOrders = 4;

        private readonly Jet[] coordinates = [.. stepper.Equations.System.Lengths.Select(i => stepper.State[i])];

        public override Vector<long> MayCross(Batch batch, int v)
        {
            Lanes step = batch.Vector(stepper.Slots.Step, v);
            Lanes farthest = Lanes.Zero;
            foreach (Jet q in coordinates)
            {
                Lanes reach = Vector.Abs(batch.Vector(q.First, v)) + (2 * Variation(batch, v, q, LeadingOrders, step));
                farthest += reach * reach;
            }

            return Vector.GreaterThan(farthest, batch.Vector(radiusSquared, v));
        }

        public override int Crossings(Batch batch, int lane, double step, ref double side, Span<double> places)
        {
            Span<double> coefficients = stackalloc double[(2 * stepper.Order) + 1];
            Span<double> series = stackalloc double[stepper.Order + 1];
            coefficients.Clear();
            coefficients[0] = batch[radiusSquared, lane];
            foreach (Jet q in coordinates)
            {
                batch.Read(q.First, lane, series);
                for (int i = 0; i < series.Length; i++)
                {
                    for (int j = 0; j < series.Length; j++)
                    {
                        coefficients[i + j] -= series[i] * series[j];
                    }
                }
            }

            return Crossings(coefficients, step, ref side, places);
        }
    }
}
