using System.Runtime.CompilerServices;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Events;

/// <summary>
/// What an infinite force does on a surface g(q, t) = 0: that of a wall, or of a jump in H. It acts along the normal
/// n = ∇g, and does work if the surface moves:
/// <code>
/// p → p + λ n          with   H⁺(p + λ n) + λ ∂g/∂t = H⁻(p)
/// </code>
/// The orbit is refracted if that has a root on the far side at which ġ keeps its sign, and reflected otherwise. A
/// neighbouring orbit arrives later by δt = −n · δq / ġ, where the normal has turned by δn, and with its own λ. Taking
/// it there, through its impact and back again is the saltation matrix (Ch. Dellago, H. A. Posch and W. G. Hoover 1996,
/// Phys. Rev. E 53, 1485).
/// </summary>
internal sealed class Impact
{
    // Newton's method only halves the error beside a double root, at the critical angle.
    private const int MostIterations = 80;
    private const double Converged = 1e-15;

    private readonly TaylorStepper stepper;
    private readonly PointEvaluator evaluator;
    private readonly PhaseLayout layout;
    private readonly Hamiltonian system;
    private readonly int n;
    private readonly int impacts;

    // The gradient of g by the coordinates and t, and then each row of its Hessian by those.
    private readonly ScalarFunction geometry;

    /// <param name="stepper">The stepper.</param>
    /// <param name="layout">Its slots.</param>
    /// <param name="surface">g.</param>
    /// <param name="impacts">The slot that counts a lane's impacts.</param>
    public Impact(TaylorStepper stepper, PhaseLayout layout, Series surface, int impacts)
    {
        (evaluator, this.layout, system, n, this.impacts) = (
            stepper.Point,
            layout,
            layout.Hamiltonian,
            layout.System.Degrees,
            impacts
        );
        this.stepper = stepper;
        SeriesGraph graph = stepper.Equations.Graph;
        Series[] Slopes(Series of) =>
            [.. graph.Gradient(of)[..n], system.Clock is { } t ? graph.Gradient(of)[t] : graph.Constant(0)];
        IsPossible = graph.Gradient(surface)[n..(2 * n)].All(slope => slope.IsZero);
        geometry = evaluator.Of([.. Slopes(surface), .. Slopes(surface).SelectMany(Slopes)]);
    }

    /// <summary>False for a surface that depends on the momenta, whose force would move the position.</summary>
    public bool IsPossible { get; }

    /// <summary>Turns a lane back. False if no momentum does so at its energy.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="point">Its slots, as it arrives.</param>
    public bool TryReflect(Batch batch, int lane, double[] point)
    {
        var arrival = new Arrival(evaluator.At(point), geometry.EvaluateAll(point));
        double rate = Rate(arrival.Normal, arrival.Values);
        double kick = -2 * rate / Mobility(point, arrival.Normal, arrival.Values);
        return rate == 0 ? Count(batch, lane) : TryKick(batch, lane, arrival, point, kick, -rate);
    }

    /// <summary>Takes a lane to the far side. False, with nothing changed, if it lacks the energy.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="point">Its slots, as it arrives.</param>
    /// <param name="beyond">The same, with the sides of the kinks there.</param>
    public bool TryRefract(Batch batch, int lane, double[] point, double[] beyond)
    {
        var arrival = new Arrival(evaluator.At(point), geometry.EvaluateAll(point));
        PointValues there = evaluator.At(beyond);
        var (way, rate) = (Rate(arrival.Normal, arrival.Values), Rate(arrival.Normal, there));
        double mobility = Mobility(beyond, arrival.Normal, there);
        double square = (rate * rate) - (2 * mobility * Excess(there, arrival.Values));
        return (square > 0 || !system.IsQuadraticInMomenta)
            && TryKick(
                batch,
                lane,
                arrival,
                beyond,
                square > 0 ? (Math.CopySign(Math.Sqrt(square), way) - rate) / mobility : 0,
                way
            );
    }

    private static double Excess(PointValues now, PointValues before) =>
        now.Energy.High - before.Energy.High + (now.Energy.Low - before.Energy.Low);

    // ġ.
    private double Rate(ReadOnlySpan<double> normal, PointValues at) =>
        Vectors.Dot(normal[..n], at.Rates.AsSpan(0, n)) + normal[n];

    // dġ/dλ, which for an H that is not quadratic in the momenta is only a guess.
    private double Mobility(double[] point, ReadOnlySpan<double> normal, PointValues at)
    {
        double square = Vectors.Dot(normal[..n], normal[..n]);
        if (system.IsNatural)
        {
            return square;
        }

        double kick =
            Math.CopySign(Vectors.Norm(point.AsSpan(n, n)) is > 0 and var size ? size : 1, -Rate(normal, at))
            / Math.Sqrt(square);
        return (Rate(normal, evaluator.At(Kicked(point, normal, kick))) - Rate(normal, at)) / kick;
    }

    private double[] Kicked(double[] point, ReadOnlySpan<double> normal, double kick)
    {
        double[] kicked = [.. point];
        for (int i = 0; i < n; i++)
        {
            kicked[n + i] = Math.FusedMultiplyAdd(kick, normal[i], point[n + i]);
        }

        if (system.Clock is { } t)
        {
            kicked[t + 1] += kick * normal[n];
        }

        return kicked;
    }

    // The guess at λ is exact for an H that is quadratic in the momenta. ġ must end with the sign of way.
    private bool TryKick(Batch batch, int lane, Arrival arrival, double[] beyond, double kick, double way)
    {
        double[] point = Kicked(beyond, arrival.Normal, kick);
        PointValues now = evaluator.At(point);
        bool closed = system.IsQuadraticInMomenta;
        for (int i = 0; !closed && i < MostIterations && Rate(arrival.Normal, now) * way > 0; i++)
        {
            double excess = Excess(now, arrival.Values);
            kick -= excess / Rate(arrival.Normal, now);
            now = evaluator.At(point = Kicked(beyond, arrival.Normal, kick));
            closed =
                Math.Abs(excess)
                <= Converged
                    * (Math.Abs(now.Formula) + Math.Abs(Vectors.Dot(point.AsSpan(n, n), now.Rates.AsSpan(0, n))));
        }

        // A hit that is tangent but for rounding may keep the sign of that.
        if (
            !closed
            || !double.IsFinite(kick)
            || (!system.IsQuadraticInMomenta && !(Rate(arrival.Normal, now) * way > 0))
        )
        {
            return false;
        }

        batch.Write(0, stepper.IsPrecise ? Polished(point, arrival, now) : point, lane);
        batch[stepper.Slots.Error, lane] += stepper.IsPrecise ? Excess(evaluator.At(point), arrival.Values) : 0;
        foreach (int vector in layout.Main.Vectors)
        {
            Saltate(batch, lane, vector, arrival, now, kick);
        }

        return Count(batch, lane);
    }

    // The rounding of the kick goes into the momenta's low parts. Beside a tangent hit that cannot make up for it.
    private double[] Polished(double[] point, Arrival arrival, PointValues now)
    {
        double kick = -Excess(now, arrival.Values) / Rate(arrival.Normal, now);
        bool isRounding =
            Math.Abs(kick) * Vectors.Norm(arrival.Normal[..n]) < Wall.Rounding * Vectors.Norm(point.AsSpan(n, n));
        for (int i = 0; i < n && isRounding; i++)
        {
            point[stepper.Slots.Lows + n + i] += kick * arrival.Normal[i];
        }

        return point;
    }

    private bool Count(Batch batch, int lane)
    {
        batch[impacts, lane]++;
        return true;
    }

    [SkipLocalsInit]
    private void Saltate(Batch batch, int lane, int vector, Arrival arrival, PointValues after, double kick)
    {
        PointValues before = arrival.Values;
        ReadOnlySpan<double> normal = arrival.Normal;
        Span<double> w = stackalloc double[2 * n];
        Span<double> turn = stackalloc double[n + 1];
        batch.Read(vector, lane, w);

        // To the neighbour's own arrival.
        double delay = -Vectors.Dot(normal[..n], w[..n]) / Rate(normal, before);
        if (!double.IsFinite(delay))
        {
            return;
        }

        for (int i = 0; i < w.Length; i++)
        {
            w[i] += delay * before.Rates[i];
        }

        for (int i = 0; i <= n; i++)
        {
            ReadOnlySpan<double> row = arrival.Geometry.AsSpan((i + 1) * (n + 1), n + 1);
            turn[i] = Vectors.Dot(row[..n], w[..n]) + (row[n] * delay);
        }

        // Through its impact, with the δλ that keeps its own energy.
        double energy = Variation(before, w, delay);
        for (int i = 0; i < n; i++)
        {
            w[n + i] += kick * turn[i];
        }

        double change = (energy - Variation(after, w, delay) - (kick * turn[n])) / Rate(normal, after);
        for (int i = 0; i < w.Length; i++)
        {
            batch[vector + i, lane] = w[i] + (i < n ? 0 : change * normal[i - n]) - (delay * after.Rates[i]);
        }

        if (system.IsDriven)
        {
            batch[vector + w.Length, lane] = double.NaN;
        }
    }

    // δH = q̇ · δp − ṗ · δq + ∂H/∂t δt
    private double Variation(PointValues at, ReadOnlySpan<double> w, double delay) =>
        Vectors.Dot(at.Rates.AsSpan(0, n), w[n..]) - Vectors.Dot(at.Rates.AsSpan(n, n), w[..n]) + (at.Power * delay);

    private readonly record struct Arrival(PointValues Values, double[] Geometry)
    {
        /// <summary>n, and then ∂g/∂t.</summary>
        public ReadOnlySpan<double> Normal => Geometry;
    }
}
