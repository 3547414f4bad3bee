using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// The split of J. Wisdom and M. Holman (1991), AJ 102, 1528. Each body drifts on a conic about all those within it,
/// and is kicked by what that leaves out. The state stays barycentric: only its changes are made in Jacobi's
/// coordinates.
/// <para>
/// The total energy does not see a light body. So each has an invariant of its own: with U the potential that kicks
/// it, U(t) − U(0) less the kicks' quadrature of dU/dt. For a test particle that is just the error of its energy in
/// extended phase space. It counts as the same share of the total as it is of the body's own Kepler energy.
/// </para>
/// </summary>
internal sealed class KeplerSplit : Split
{
    /// <summary>A little over a period, at the longest step.</summary>
    public const int StepsPerLook = 16;

    // A nearly parabolic orbit has no energy to speak of, so its kinetic energy counts by this share.
    private const double NearZero = 1e-3;

    private readonly PhaseLayout layout;
    private readonly Bodies bodies;
    private readonly StageRows rows;
    private readonly KineticSplit added;
    private readonly bool thorough;
    private readonly int n;

    // The bodies from the inside out, and the distances that kick. Those of the innermost would cancel.
    private readonly int[] hierarchy;
    private readonly Link[] links;

    // For each body, the slot with its invariant less U, and that with 1 over its Kepler energy.
    private readonly int quadratures;
    private readonly int weights;
    private readonly ScalarFunction atTheStart;

    public KeplerSplit(PhaseLayout layout, Method method, StageRows rows)
    {
        (this.layout, bodies, this.rows, n) = (layout, layout.System.Bodies!, rows, layout.System.Degrees);
        (hierarchy, thorough) = (method.Hierarchy!, method.IsThorough);
        added = new(layout, layout.Hamiltonian.AddedDerivatives!, rows);
        links =
        [
            .. bodies.Pairs.Where(pair => pair != (0, hierarchy[0])).Select(pair => new Link(pair.I, pair.J)),
            .. hierarchy[1..].Select(body => new Link(null, body)),
        ];
        quadratures = layout.Slots.Take(2 * bodies.Count);
        weights = quadratures + bodies.Count;
        atTheStart = new(block =>
            [
                .. Potentials(block).Select(potential => -potential),
                .. Orbiting.Select(body => 1 / KeplerEnergy(block, body)),
            ]
        );
    }

    public override IEnumerable<int> Kicked => Enumerable.Range(quadratures, bodies.Count);

    private IEnumerable<int> Orbiting => Enumerable.Range(1, bodies.Count);

    public override void Start(Batch batch, int lane) =>
        batch.Write(quadratures, atTheStart.EvaluateAll(batch.Read(0, layout.System.Names.Count, lane)), lane);

    public override void Drift(Block block, Trajectory trajectory, StageSlots slots)
    {
        var frame = new JacobiFrame(bodies, hierarchy, layout.System.At(block));
        Value[][] Relative(int first) => frame.ToJacobi(entry => slots.Read(first + entry));
        var (q, v) = (Relative(trajectory.Orbit), Relative(trajectory.Orbit + n));
        KeplerDrift[] drifts =
        [
            .. Orbiting.Select(body => new KeplerDrift(
                q[body],
                v[body],
                frame.Mu(body),
                rows.Drift(block, 1),
                thorough
            )),
        ];
        foreach (int first in trajectory.Vectors.Prepend(trajectory.Orbit))
        {
            var (dq, dv) = (Relative(first), Relative(first + n));
            (Value[] Q, Value[] V)[] changes =
            [
                .. drifts.Select(
                    (drift, i) => first == trajectory.Orbit ? drift.Change : drift.ChangeOf(dq[i + 1], dv[i + 1])
                ),
            ];
            Add(slots, first, frame.FromJacobi(body => changes[body - 1].Q));
            Add(slots, first + n, frame.FromJacobi(body => changes[body - 1].V));
        }

        block[layout.Common.Stalled] = drifts
            .Select(drift => drift.HasConverged)
            .Aggregate((a, b) => a & b)
            .Then(block[layout.Common.Stalled], block.Constant(1));
    }

    public override void Kick(Block block, Trajectory trajectory, StageSlots[] kicks)
    {
        var frame = new JacobiFrame(bodies, hierarchy, layout.System.At(block));
        Value[][] offsets = Offsets(frame, entry => kicks[0].Read(trajectory.Orbit + entry));
        Value[] strengths = [.. offsets.Select(offset => rows.Kick(block, 1) * InverseCube(offset))];
        foreach (StageSlots kick in kicks)
        {
            Value[] before = [.. Enumerable.Range(trajectory.Orbit + n, n).Select(kick.Read)];
            Value[] changes = Accelerations(frame, offsets, strengths);
            Dictionary<int, Value> further = [];
            if (!bodies.Added.Pull.All(pull => pull.IsZero) || layout.System.IsDriven)
            {
                added.Kick(
                    block,
                    trajectory,
                    [new(kick.Read, (slot, addTo) => further[slot] = addTo(block.Constant(0)))]
                );
            }

            Value[] With(int first, Value[] some) =>
                [.. some.Select((change, i) => further.Remove(first + i, out Value? more) ? change + more : change)];
            Add(kick, trajectory.Orbit + n, changes = With(trajectory.Orbit + n, changes));
            foreach (int vector in trajectory.Vectors)
            {
                Value[][] tides = [.. offsets.Zip(Offsets(frame, entry => kick.Read(vector + entry)), Tide)];
                Add(kick, vector + n, With(vector + n, Accelerations(frame, tides, strengths)));
            }

            // All that is left is the clock's momentum.
            foreach (var (slot, work) in further)
            {
                kick.Add(slot, sum => sum + work);
            }

            if (trajectory == layout.Main)
            {
                // The velocity is linear in the time within a kick, so its mean is that of its ends.
                Value[] mean = [.. before.Zip(changes, (velocity, change) => Value.Fma(0.5, change, velocity))];
                Value[] closing =
                [
                    .. offsets
                        .Zip(Offsets(frame, entry => mean[entry]), strengths)
                        .Select(each => each.Third * Value.Dot(each.First, each.Second)),
                ];
                Lowering at = layout.System.At(block, 0, slot => slot < n ? kick.Read(slot) : mean[slot - n]);
                foreach (int body in Orbiting)
                {
                    Expr rate = layout.Hamiltonian.AddedRates[body - 1];
                    kick.Add(quadratures + body - 1, sum =>
                        Shares(
                            frame,
                            body,
                            closing,
                            rate.IsZero ? sum : at.Accumulate(rate, coefficient => rows.Kick(block, -coefficient), sum)
                        )
                    );
                }
            }
        }
    }

    public override void Check(Block block)
    {
        CommonSlots common = layout.Common;
        foreach (var (i, potential) in Potentials(block).Index())
        {
            Value error = (potential + block[quadratures + i]).Abs();
            block[common.MaxError] = block[common.MaxError]
                .MaxMagnitude(error * block[weights + i] * block[common.EnergyScale]);
        }
    }

    private static void Add(StageSlots slots, int first, Value[] changes)
    {
        foreach (var (i, change) in changes.Index())
        {
            slots.Add(first + i, sum => sum + change);
        }
    }

    private static Value InverseCube(Value[] offset) =>
        1 / (Value.SumOfSquares(offset) * Value.SumOfSquares(offset).Sqrt());

    // r³ times the change of d/r³.
    private static Value[] Tide(Value[] offset, Value[] deviation)
    {
        Value along = -3 * (InverseCube(offset) * Value.SumOfSquares(offset).Sqrt()) * Value.Dot(offset, deviation);
        return [.. offset.Zip(deviation, (d, change) => Value.Fma(along, d, change))];
    }

    // Each link's, from the entries of the positions or of anything that is linear in those.
    private Value[][] Offsets(JacobiFrame frame, Func<int, Value> entry)
    {
        Value[][] jacobi = frame.ToJacobi(entry);
        Value Place(int body, int axis) => body == 0 ? jacobi[0][axis] : entry((3 * (body - 1)) + axis);
        return
        [
            .. links.Select(link =>
                link.From is { } from
                    ? [.. Enumerable.Range(0, 3).Select(axis => Place(link.To, axis) - Place(from, axis))]
                    : jacobi[link.To]
            ),
        ];
    }

    // The pairs pull, and the conics' own pull is taken back.
    private Value[] Accelerations(JacobiFrame frame, Value[][] offsets, Value[] strengths)
    {
        Value[] Conic(int body) =>
            Array.IndexOf(links, new Link(null, body)) is >= 0 and var i
                ? [.. offsets[i].Select(d => frame.Mu(body) * strengths[i] * d)]
                : [frame.Zero, frame.Zero, frame.Zero];
        Value[] sums = frame.FromJacobi(Conic);
        foreach (var (i, link) in links.Index())
        {
            (int Body, int Other, int Sign)[] ends = link.From is { } from
                ? [(link.To, from, -1), (from, link.To, 1)]
                : [];
            foreach (var (body, other, sign) in ends.Where(end => end.Body > 0 && !bodies.Masses[end.Other].IsZero))
            {
                for (int axis = 0; axis < 3; axis++)
                {
                    ref Value sum = ref sums[(3 * (body - 1)) + axis];
                    sum = Value.Fma(sign * frame.Pull(other) * strengths[i], offsets[i][axis], sum);
                }
            }
        }

        return sums;
    }

    // sum + Σ w·x over the links, where a body's U is Σ w/r.
    private Value Shares(JacobiFrame frame, int body, Value[] x, Value sum)
    {
        foreach (var (i, link) in links.Index().Where(each => each.Item.To == body || each.Item.From == body))
        {
            sum = Value.Fma(
                link.From is { } from ? -frame.Pull(from + link.To - body) : frame.Mu(body) - frame.Pull(body),
                x[i],
                sum
            );
        }

        return sum;
    }

    private Value[] Potentials(Block block)
    {
        Lowering at = layout.System.At(block);
        var frame = new JacobiFrame(bodies, hierarchy, at);
        Value[] nearness =
        [
            .. Offsets(frame, entry => block[entry]).Select(offset => InverseCube(offset) * Value.SumOfSquares(offset)),
        ];
        return [.. Orbiting.Select(body => Shares(frame, body, nearness, at.Lower(bodies.Added.PerMass[body - 1])))];
    }

    private Value KeplerEnergy(Block block, int body)
    {
        var frame = new JacobiFrame(bodies, hierarchy, layout.System.At(block));
        Value kinetic = 0.5 * Value.SumOfSquares(frame.ToJacobi(entry => block[n + entry])[body]);
        Value potential = frame.Mu(body) / Value.SumOfSquares(frame.ToJacobi(entry => block[entry])[body]).Sqrt();
        return (kinetic - potential).Abs().Max(NearZero * kinetic);
    }

    /// <summary>From one body to another; or with none, from the centre of mass of those within it.</summary>
    private readonly record struct Link(int? From, int To);
}
