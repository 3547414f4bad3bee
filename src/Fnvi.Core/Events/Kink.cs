using Fnvi.Core.Dynamics;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>
/// The event on a surface u = 0 at which a formula switches. A neighbouring orbit arrives there earlier by
/// δt = ∇u · δX / u̇, and so follows the new equations for longer. With Δf the jump in Ẋ,
/// <code>
/// δX → δX + Δf (∇u · δX) / u̇
/// </code>
/// which is the saltation matrix (M. A. Aizerman and F. R. Gantmakher 1958, J. Appl. Math. Mech. 22, 1065), and the
/// limit of any softened version. Where H itself jumps, the orbit has an <see cref="Impact"/>.
/// </summary>
internal sealed class Kink(
    TaylorStepper stepper,
    PhaseLayout layout,
    Cusps cusps,
    int kink,
    Impact? impact,
    WallSurfaces? walls
) : Event(new LevelSurface(stepper, stepper.KinkArguments[kink], stepper.Order - 1, stepper.Slots.Sides + kink))
{
    // A kink that is this share of a step away is the same surface, written in another way.
    private const double Coincident = 1e-9;

    // A jump of H below this share of its terms is their rounding.
    private const double Rounding = 1e-12;

    private readonly TaylorSlots slots = stepper.Slots;
    private readonly Hamiltonian system = layout.Hamiltonian;

    /// <summary>Puts the lane on its new side. The orbit ends at a jump of H that no impulse can bridge.</summary>
    public override Ending? Act(Batch batch, Crossing crossing) =>
        (crossing.From == 0 ? TryLeave(batch, crossing.Lane, crossing.To) : TryCross(batch, crossing.Lane))
            ? null
            : Termination.Jump;

    private bool TryCross(Batch batch, int lane)
    {
        double[] before = stepper.Point.Read(batch, lane);
        double[] after = [.. before];
        after[slots.Sides + kink] *= -1;
        UpdateOtherSides(batch, lane, after);
        double[] wallSides = walls is null ? [] : batch.Read(walls.Sides, walls.Count, lane);
        if (walls?.TryPass(batch, lane, before, after) == false)
        {
            batch[walls.Bounces, lane]++;
            return impact!.TryReflect(batch, lane, before);
        }

        if (cusps.BeginsAt(batch, lane, after) && cusps.Leave(batch, lane) == Passage.Harmless)
        {
            return true;
        }
        batch.Write(slots.Sides, after.AsSpan(slots.Sides), lane);

        if (!ChangesTheFormula(before, after))
        {
            return true;
        }
        var (old, now) = (stepper.Point.At(before), stepper.Point.At(after));
        double[] normal = stepper.Point.Normal(before, kink);
        if (TryBookJump(batch, lane, normal, old, now))
        {
            Saltate(batch, lane, normal, old.Rates, now.Rates);
            return true;
        }

        bool TurnsBack()
        {
            batch.Write(walls?.Sides ?? 0, wallSides, lane);
            return impact!.TryReflect(batch, lane, before);
        }

        return impact is { IsPossible: true } && (impact.TryRefract(batch, lane, before, after) || TurnsBack());
    }

    private bool TryLeave(Batch batch, int lane, double side)
    {
        double[] before = stepper.Point.Read(batch, lane);
        batch[slots.Sides + kink, lane] = side;
        MeasureEnergyVariationsAnew(batch, lane);
        double[] after = stepper.Point.Read(batch, lane);
        return !ChangesTheFormula(before, after)
            || TryBookJump(
                batch,
                lane,
                stepper.Point.Normal(before, kink),
                stepper.Point.At(before),
                stepper.Point.At(after)
            )
            || (impact is { IsPossible: true } && (impact.TryRefract(batch, lane, before, after) || TurnsBack()));

        bool TurnsBack()
        {
            batch[slots.Sides + kink, lane] = -side;
            return impact.TryReflect(batch, lane, stepper.Point.Read(batch, lane));
        }
    }

    private bool ChangesTheFormula(double[] before, double[] after) =>
        !before
            .AsSpan(slots.Sides, stepper.Equations.SystemKinks)
            .SequenceEqual(after.AsSpan(slots.Sides, stepper.Equations.SystemKinks));

    private bool TryBookJump(Batch batch, int lane, double[] normal, PointValues old, PointValues now)
    {
        double jump = now.Energy.High - old.Energy.High + (now.Energy.Low - old.Energy.Low);
        if (!double.IsFinite(jump))
        {
            // A branch that begins at a singular point, which a hop will leave.
            return true;
        }
        if (normal.Take(system.Dimension).All(slope => slope == 0) && system.Clock is { } t)
        {
            // A switch at a set time does work on every orbit, and reaches them all at once.
            batch[t + 1, lane] -= jump;
            return true;
        }
        double harmless = Math.Max(
            batch[layout.Common.AllowedError, lane] * batch[layout.Common.Growth, lane],
            Rounding * (Math.Abs(old.Formula) + batch[slots.TwiceKinetic, lane])
        );
        if (Math.Abs(jump) > harmless)
        {
            return false;
        }
        batch[slots.Error, lane] += jump;
        return true;
    }

    // Others may lie on the same surface, or within the branch that now comes into use.
    private void UpdateOtherSides(Batch batch, int lane, double[] point)
    {
        double[]? arguments = null;
        for (int other = 0; other < stepper.KinkArguments.Length; other++)
        {
            Jet jet = stepper.KinkArguments[other];
            arguments ??= stepper.Point.Kinks(point);
            double slope = 0;
            for (int k = stepper.Order - 1; k >= 1; k--)
            {
                slope = (slope * batch[slots.Step, lane]) + (k * batch[jet.First + k, lane]);
            }
            double ahead = arguments[other] + (double.IsFinite(slope) ? Coincident * slope : 0);
            // At a corner, or beyond a thin layer, the other surface is crossed by itself in the next step.
            bool IsApart() =>
                Math.Abs(arguments[other]) <= Coincident * Math.Abs(slope) && AreApart(point, arguments, other);
            if (other != kink && ahead * point[slots.Sides + other] <= 0 && ahead != 0 && !IsApart())
            {
                (point[slots.Sides + other], arguments) = (Math.Sign(ahead), null);
            }
        }
    }

    private bool AreApart(double[] point, double[] arguments, int other)
    {
        var (its, own) = (stepper.Point.Normal(point, other), stepper.Point.Normal(point, kink));
        double gap = arguments[other] - (arguments[kink] * Vectors.Dot(its, own) / Vectors.Dot(own, own));
        double rounding =
            Wall.Rounding * (Math.Abs(arguments[other]) + its.Select((slope, i) => Math.Abs(slope * point[i])).Sum());
        return !AreParallel(its, own)
            || (rounding > 0 && its.Any(slope => slope != 0) && gap * point[slots.Sides + other] > rounding);
    }

    // Each pair of entries by itself, since they may have different units.
    private static bool AreParallel(double[] a, double[] b) =>
        a.Zip(b)
            .All(one =>
                a.Zip(b)
                    .All(other =>
                        !(
                            Math.Abs((one.First * other.Second) - (one.Second * other.First))
                            > Math.Sqrt(Coincident) * Math.Abs(one.First * other.Second)
                        )
                    )
            );

    private void Saltate(Batch batch, int lane, double[] normal, double[] before, double[] after)
    {
        double rate = normal.Zip(before, (a, b) => a * b).Sum() + (system.Clock is { } t ? normal[t] : 0);
        foreach (int vector in layout.Main.Vectors)
        {
            double earlier =
                rate == 0 ? 0 : normal.Zip(batch.Read(vector, system.Dimension, lane), (a, b) => a * b).Sum() / rate;
            for (int i = 0; i < system.Dimension; i++)
            {
                batch[vector + i, lane] += earlier * (after[i] - before[i]);
            }
        }
        if (system.IsDriven)
        {
            MeasureEnergyVariationsAnew(batch, lane);
        }
    }

    private void MeasureEnergyVariationsAnew(Batch batch, int lane)
    {
        foreach (int vector in layout.Main.Vectors)
        {
            batch[vector + system.Dimension, lane] = double.NaN;
        }
    }
}
