using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>What comes of trying to hop over a singular point.</summary>
internal enum Passage
{
    /// <summary>There is none near, or the force there is too strong.</summary>
    Blocked,

    Harmless,

    /// <summary>It is one of an event or an observed formula, and makes no force.</summary>
    Unfelt,

    /// <summary>The force is weak on both sides, and yet H differs.</summary>
    Jump,
}

/// <summary>
/// Takes one lane over a cusp, such as that of √(x² + y²). It is a branch point, which the series approach for ever, so
/// the last, tiny stretch is hopped over. The force may jump there by ΔF, which is then the normal of a
/// <see cref="Kink"/>:
/// <code>
/// δp → δp + ΔF (ΔF · δq) / (ΔF · q̇)
/// </code>
/// </summary>
internal sealed class Cusps(TaylorStepper stepper, PhaseLayout layout)
{
    // The share of the speed that the force may change within a hop. Its error is of that order, and the rounding of
    // the Hessian so near a cusp is of the order of 10⁻¹⁶ over it; this makes the two equal.
    private const double Harmless = 1e-8;

    // Where along a hop V is checked for a pole: at the middle, but for a little, since V may be 0/0 there.
    private const double NearTheMiddle = 0.5 - (1.0 / 2048);

    // A hop comes after steps of about a tenth of the distance. A longer one is to something that is not near.
    private const double MostStepsPerHop = 64;

    // The times tried for leaving a singular point, which span any system of units.
    private const double ShortestHop = 1e-60;
    private const double LongestHop = 1e40;
    private const double HopGrowth = 16;

    private readonly TaylorSlots slots = stepper.Slots;
    private readonly int n = layout.System.Degrees;

    // Each with whether it is the formula's own. One that only an event or an observable has puts no force on the
    // orbit.
    private readonly (Jet Jet, bool IsFelt)[] singular =
    [
        .. stepper
            .Equations.Features.Zip(stepper.FeatureArguments)
            .Where(each => each.First.Feature.Kind == FeatureKind.Singular)
            .Select(each => (each.Second, layout.System.Features.Contains(each.First.Feature))),
    ];

    private readonly ScalarFunction singularArguments = stepper.Point.Of(
        stepper
            .Equations.Features.Where(entry => entry.Feature.Kind == FeatureKind.Singular)
            .Select(entry => entry.Argument)
    );

    /// <summary>
    /// Takes a lane off the singular point that it lies on, or over one just ahead at which H is finite.
    /// </summary>
    public Passage Pass(Batch batch, int lane) =>
        !IsOnASingularity(batch, lane) ? HopAhead(batch, lane)
        : singular.Any(each => each.IsFelt && batch[each.Jet.First, lane] == 0) ? Leave(batch, lane)
        : Glide(batch, lane, Harmless * batch[slots.Unit, lane]);

    private Passage HopAhead(Batch batch, int lane)
    {
        double farthest = MostStepsPerHop * batch[slots.Proposal, lane] / 2;
        double nearest = farthest;
        bool felt = false;
        foreach (var (jet, isFelt) in singular)
        {
            // Schröder's form of Newton's step, which is exact for a zero of any order.
            var (u, slope, bend) = (batch[jet.First, lane], batch[jet.First + 1, lane], batch[jet.First + 2, lane]);
            bend = stepper.Pace.InTime(batch, lane, slope, bend);
            double distance = -u * slope / ((slope * slope) - (2 * u * bend));
            if (u * slope < 0 && distance > 0 && distance < farthest)
            {
                (nearest, felt) = (Math.Min(nearest, distance), felt || isFelt);
            }
        }

        double time = 2 * nearest * batch[slots.Unit, lane];
        if (!felt)
        {
            // Its length is the error of an event's time, and is missing from an observable's mean.
            return nearest < farthest && Math.Abs(time) < Harmless * batch[slots.LongestStep, lane]
                ? Glide(batch, lane, time)
                : Passage.Blocked;
        }

        // At a pole the force is far too strong, which the series show at less cost than a hop does.
        double speed = 0;
        double kick = 0;
        foreach (Jet momentum in stepper.State.AsSpan(n))
        {
            speed += Math.Abs(batch[momentum.First, lane]);
            kick += nearest * Math.Abs(batch[momentum.First + 1, lane]);
        }

        return kick > Math.Sqrt(Harmless) * speed ? Passage.Blocked : Hop(batch, lane, time, apply: true);
    }

    // Exactly on one, there are no series.
    private bool IsOnASingularity(Batch batch, int lane)
    {
        foreach (var (jet, isFelt) in singular)
        {
            // An orbit may stay for ever on one that it does not feel.
            if (
                batch[jet.First, lane] == 0
                && (isFelt || batch[jet.First + 1, lane] != 0 || batch[jet.First + 2, lane] != 0)
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether a branch that is about to come into use begins at such a point, as x^1.5 does at x = 0.
    /// </summary>
    /// <param name="batch">The batch.</param>
    /// <param name="lane">A lane that has just arrived at a kink.</param>
    /// <param name="point">Its slots, with the sides beyond that.</param>
    public bool BeginsAt(Batch batch, int lane, double[] point)
    {
        if (singular.Length == 0)
        {
            return false;
        }
        double[] velocity = stepper.Point.At(stepper.Point.Read(batch, lane)).Rates[..n];
        double[] ahead = singularArguments.EvaluateAll(
            Drifted(point, velocity, Math.Sqrt(Harmless) * batch[slots.StepUnit, lane])
        );
        return singularArguments
            .EvaluateAll(point)
            .Zip(ahead)
            .Any(u => !(Math.Abs(u.First) > Math.Sqrt(Harmless) * Math.Abs(u.Second)) && u.Second != 0);
    }

    /// <summary>Moves a lane off such a point by the longest harmless hop, if there is any.</summary>
    public Passage Leave(Batch batch, int lane)
    {
        double best = 0;
        for (double time = ShortestHop; time < LongestHop; time *= HopGrowth)
        {
            double signed = Math.CopySign(time, batch[slots.Unit, lane]);
            if (Hop(batch, lane, signed, apply: false) == Passage.Harmless)
            {
                best = signed;
            }
            else if (best != 0)
            {
                break;
            }
        }

        return best != 0 ? Hop(batch, lane, best, apply: true) : Passage.Blocked;
    }

    private static void AddPrecisely(ref double high, ref double low, double change)
    {
        change += low;
        double sum = high + change;
        double fromChange = sum - high;
        low = high - (sum - fromChange) + (change - fromChange);
        high = sum;
    }

    // Over a point that the orbit does not feel, so that its own series still hold. The vectors miss next to nothing.
    private Passage Glide(Batch batch, int lane, double time)
    {
        if (!(Math.Abs(time) < batch[slots.Until, lane] - batch[slots.Time, lane]))
        {
            return Passage.Blocked;
        }
        double[] start = stepper.Point.Read(batch, lane);
        double[] end = [.. start];
        double place = stepper.Pace.PlaceAfter(batch, lane, Math.Abs(time));
        foreach (var (i, jet) in stepper.Variables.Index())
        {
            double change = place * StepPolynomial.At(batch.Read(jet.First + 1, stepper.Order, lane), place);
            AddPrecisely(ref end[i], ref end[slots.Lows + i], change);
        }

        // A kink of the formula may lie on the same surface.
        Range sides = slots.Sides..(slots.Sides + stepper.Equations.SystemKinks);
        if (!stepper.Point.OnItsSides(end)[sides].SequenceEqual(start[sides]))
        {
            return Hop(batch, lane, time, apply: true);
        }
        batch.Write(0, end, lane);
        AddPrecisely(ref batch[slots.Time, lane], ref batch[slots.Time + 1, lane], Math.Abs(time));
        return Passage.Unfelt;
    }

    // One step of the velocity Verlet rule, with the rates at its start and the values at its end.
    private (double[] End, double[] Before, PointValues After) Verlet(double[] start, double time)
    {
        double[] before = stepper.Point.At(start).Rates;
        double[] end = Drifted(start, before[..n], time);
        PointValues after = stepper.Point.At(stepper.Point.OnItsSides(end));
        before = before.All(double.IsFinite) ? before : after.Rates;
        for (int i = n; i < 2 * n; i++)
        {
            AddPrecisely(ref end[i], ref end[slots.Lows + i], time * (before[i] + after.Rates[i]) / 2);
        }
        return (end, before, after);
    }

    // The speed at its end is set by the work done, which is exact on a straight line.
    private Passage Hop(Batch batch, int lane, double time, bool apply)
    {
        double[] start = stepper.Point.Read(batch, lane);
        var (end, before, after) = Verlet(start, time);
        double[] velocity = stepper.Point.At(start).Rates[..n];

        double speedSquared = Vectors.Dot(velocity, velocity);
        double mass = layout.Hamiltonian.IsNatural
            ? 1
            : Math.Abs(Vectors.Dot(velocity, start.AsSpan(n, n))) / speedSquared;
        double forceSquared = Math.Max(
            Vectors.Dot(before.AsSpan(n), before.AsSpan(n)),
            Vectors.Dot(after.Rates.AsSpan(n), after.Rates.AsSpan(n))
        );
        double hill =
            stepper.Point.At(stepper.Point.OnItsSides(Drifted(start, velocity, NearTheMiddle * time))).Formula
            - after.Formula;

        var (high, low) = stepper.Point.At(end).Energy;
        double gained =
            high
            - batch[slots.StartEnergy, lane]
            + (low - batch[slots.StartEnergy + 1, lane])
            - batch[slots.Error, lane];
        bool gentle = forceSquared * time * time <= Harmless * Harmless * mass * mass * speedSquared;
        bool harmless = gentle && Math.Abs(hill) + Math.Abs(gained) < Harmless * mass * speedSquared;
        bool inTime = Math.Abs(time) < batch[slots.Until, lane] - batch[slots.Time, lane];
        if (apply && harmless && inTime)
        {
            for (int i = 0; i < n; i++)
            {
                AddPrecisely(ref end[n + i], ref end[slots.Lows + n + i], -gained / speedSquared * velocity[i]);
            }

            batch.Write(0, end, lane);
            AddPrecisely(ref batch[slots.Time, lane], ref batch[slots.Time + 1, lane], Math.Abs(time));
            Saltate(batch, lane, before, after.Rates, time / mass);
        }

        return harmless && inTime ? Passage.Harmless
            : gentle && Math.Abs(gained) > Harmless * mass * speedSquared ? Passage.Jump
            : Passage.Blocked;
    }

    private double[] Drifted(double[] start, double[] velocity, double time)
    {
        double[] point = [.. start];
        for (int i = 0; i < n; i++)
        {
            AddPrecisely(ref point[i], ref point[slots.Lows + i], time * velocity[i]);
        }
        if (layout.System.Clock is { } t)
        {
            AddPrecisely(ref point[t], ref point[slots.Lows + t], time);
        }
        return point;
    }

    private void Saltate(Batch batch, int lane, double[] before, double[] after, double time)
    {
        double[] jump = [.. after.Zip(before, (a, b) => a - b).Skip(n)];
        double across = Vectors.Dot(jump, before);
        bool isSteep = Vectors.Norm(jump) > Vectors.Norm(after.AsSpan(n));
        foreach (int vector in layout.Main.Vectors)
        {
            double earlier = across == 0 ? 0 : Vectors.Dot(jump, batch.Read(vector, n, lane)) / across;
            for (int i = 0; i < n; i++)
            {
                double kick = earlier * jump[i];
                batch[vector + i, lane] += time * (batch[vector + n + i, lane] + (kick / 2));
                batch[vector + n + i, lane] += kick;
            }

            // Where the force is infinite at the cusp, no rule follows δq closely enough for its share of δH. What is
            // missing there is a further kick along the normal.
            double missing = batch[vector + (2 * n), lane];
            for (int i = 0; i < n; i++)
            {
                missing -= (after[i] * batch[vector + n + i, lane]) - (after[n + i] * batch[vector + i, lane]);
            }
            for (int i = 0; i < n && isSteep && double.IsFinite(missing / across); i++)
            {
                batch[vector + n + i, lane] += missing / across * jump[i];
            }
        }
    }
}
