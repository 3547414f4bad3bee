using System.Numerics;
using System.Runtime.InteropServices;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Decides after each chunk of fixed steps which orbits have ended, and how. An orbit is <em>accurate</em> while
/// |H − H₀| is within its allowance and no step has leapt over a feature. A step that is too long can throw an orbit
/// out of the system, and a true escape outruns any fixed step. So an orbit that leaves is only a suspect: it is left
/// to a <see cref="Replay"/>, as is one that came near an event.
/// </summary>
internal sealed class ChunkReview(Attempt attempt, FixedKernel kernel, Replay replay) : IDisposable
{
    /// <summary>
    /// The steps between two looks at an orbit: about three periods, at the longest step that is chosen.
    /// </summary>
    public const int Chunk = StageRows.TableSteps;

    /// <summary>
    /// Where the tolerance is not enforced: the relative error past which a state is no start for an escape. An orbit
    /// that is bound by a thousandth of its energy may owe its escape to that.
    /// </summary>
    public const double TrustedError = 1e-3;

    // An escaping orbit loses its accuracy on the way out, and reaches its radius within a few periods more.
    private const int Grace = 2 * Chunk;

    // For as long as the pilots ran, an orbit on a provisional step must keep the margin that they kept. One that does
    // not would probably miss the tolerance later, when more work is lost.
    private const int ProbationSteps = 12 * Chunk;

    private readonly Run run = attempt.Run;
    private readonly CommonSlots common = kernel.Common;
    private readonly double momentumWeight = attempt.Run.Scales.MomentumWeight();

    // What a waypoint needs of the batch in hand, as it was at the start of its chunk.
    private readonly Batch before = kernel.NewBatch();

    /// <summary>Whether an orbit has ended since this was last cleared.</summary>
    public bool AnyEnded { get; set; }

    public void Remember(Batch batch)
    {
        Copy(0, run.System.Names.Count);
        Copy(common.EnergyScale, 1);
        Copy(common.MaxError, 1);
        Copy(common.Descriptor, 1);
        Copy(kernel.Observables.First, kernel.Observables.Count);

        void Copy(int first, int count) => batch.Rows(first, count).CopyTo(before.Rows(first, count));
    }

    /// <summary>Looks at a renormalised batch after the steps between two counts.</summary>
    public void Judge(Batch batch, Timetable timetable, long from, long to)
    {
        double margin = attempt.Method.IsProvisional && to <= ProbationSteps ? Method.PilotMargin : 1;
        double slack = run.Enforced ? 1 : TrustedError / run.Tolerance;
        var time = new Lanes(timetable.ElapsedAfter(to));
        var period = new Lanes(run.Scales.Period ?? 0);
        for (int v = 0; v < batch.Vectors; v++)
        {
            Vector<long> accurate = Accurate(batch, v, margin, slack);
            Vector<long> inside = Vector.LessThanOrEqual(
                batch.Vector(kernel.Farthest, v),
                batch.Vector(common.RadiusSquared, v)
            );
            Vector<long> sound = run.Enforced ? accurate : Vector<long>.AllBitsSet;
            kernel.Layout.Look(batch, v, time, period, sound, momentumWeight);
            Vector<long> done = kernel.Layout.Settled(batch, v, time, sound, run.StopEarly);
            done |= to == timetable.Steps ? Vector<long>.AllBitsSet : Vector<long>.Zero;
            Vector<long> due =
                ~(accurate & inside) | done | Vector.GreaterThan(batch.Vector(kernel.NearEvent, v), Lanes.Zero);
            due &= Vector.GreaterThan(batch.Vector(common.Occupant, v), Lanes.Zero);
            for (int i = 0; due != Vector<long>.Zero && i < Lanes.Count; i++)
            {
                if (due[i] != 0)
                {
                    Examine(
                        new(kernel, batch, (v * Lanes.Count) + i),
                        timetable,
                        (from, to),
                        accurate[i] != 0,
                        done[i] != 0
                    );
                }
            }
        }
    }

    /// <summary>Only gathers the evidence of a renormalised batch, within a chunk.</summary>
    public void Glance(Batch batch, double time)
    {
        for (int v = 0; v < batch.Vectors; v++)
        {
            Vector<long> sound = run.Enforced ? Accurate(batch, v, 1) : Vector<long>.AllBitsSet;
            kernel.Layout.Look(batch, v, new(time), new(run.Scales.Period ?? 0), sound, momentumWeight);
        }
    }

    public void Dispose() => before.Dispose();

    private Vector<long> Accurate(Batch batch, int v, double margin, double slack = 1) =>
        Vector.LessThanOrEqual(margin * batch.Vector(common.MaxError, v), slack * batch.Vector(common.AllowedError, v))
        & Vector.Equals(batch.Vector(common.Unresolved, v) + batch.Vector(common.Stalled, v), Lanes.Zero);

    private void Examine(Lane lane, Timetable timetable, (long From, long To) steps, bool accurate, bool done)
    {
        bool finite = double.IsFinite(lane[common.MaxError]);
        bool inside = finite && (lane[kernel.Farthest] <= lane[common.RadiusSquared] || (accurate && TryWiden(lane)));
        if (kernel.Stepper.StoppedAt(lane.Batch, lane.Index) is { } stopped)
        {
            attempt.End(
                lane,
                finite ? run.EndingAt(lane.Point()) ?? Termination.Escaped : Termination.NotFinite,
                stopped
            );
            AnyEnded = true;
            return;
        }

        var (from, to) = (timetable.ElapsedAfter(steps.From), timetable.ElapsedAfter(steps.To));
        if (lane[kernel.NearEvent] != 0 && (accurate || !run.Enforced))
        {
            replay.SuspectEvent(lane.Leg, AtChunkStart(lane, from), to);
        }

        lane[kernel.NearEvent] = 0;
        if (!(accurate && inside) && double.IsNaN(lane[kernel.LastAccurate]))
        {
            KeepLastAccurate(lane, AtChunkStart(lane, from));
        }

        if (!inside && double.IsFinite(run.Escape.Radius))
        {
            // The exact orbit may lag the one that the fixed step made.
            var own = new Timetable(attempt.Legs[lane.Leg].Until, timetable.Step);
            replay.SuspectEscape(lane.Leg, LastAccurate(lane), own.ElapsedAfter(steps.To + Chunk));
        }

        double lastAccurate = lane[kernel.LastAccurate];
        bool givenUp =
            !accurate
            && run.Enforced
            && (
                attempt.Method.IsProvisional
                || steps.To - timetable.StepsWithin(lastAccurate) > Grace
                || steps.To == timetable.Steps
            );
        if (!inside || lane[common.Stalled] != 0 || givenUp)
        {
            Termination cause =
                !finite ? Termination.NotFinite
                : run.Enforced ? Termination.ToleranceNotMet
                : Termination.StepTooLong;
            attempt.End(lane, cause, lastAccurate);
        }
        else if (done)
        {
            attempt.End(lane, Termination.Completed, to);
        }

        AnyEnded |= !lane.IsOccupied;
    }

    private bool TryWiden(Lane lane)
    {
        if (run.Escape.WiderRadius(lane.Point()) is not { } radius)
        {
            return false;
        }

        lane[common.RadiusSquared] = Math.Max(radius * radius, lane[kernel.Farthest]);
        return true;
    }

    private Waypoint AtChunkStart(Lane lane, double elapsed)
    {
        Lane then = lane with { Batch = before };
        return new(
            elapsed,
            then.Point(),
            then.EnergyError(),
            run.Monitors.Observables.Length == 0 ? [] : kernel.Observables.Read(before, lane.Index),
            then[common.Descriptor]
        );
    }

    private void KeepLastAccurate(Lane lane, Waypoint last)
    {
        int point = kernel.LastAccurate + 3;
        (lane[point - 3], lane[point - 2], lane[point - 1]) = (last.Elapsed, last.EnergyError, last.Descriptor);
        lane.Batch.Write(point, last.Point, lane.Index);
        lane.Batch.Write(
            point + run.System.Names.Count,
            MemoryMarshal.Cast<Observation, double>(last.Observations.AsSpan()),
            lane.Index
        );
    }

    private Waypoint LastAccurate(Lane lane)
    {
        int point = kernel.LastAccurate + 3;
        var observations = new Observation[run.Monitors.Observables.Length];
        lane.Batch.Read(
            point + run.System.Names.Count,
            lane.Index,
            MemoryMarshal.Cast<Observation, double>(observations.AsSpan())
        );
        return new(
            lane[point - 3],
            lane.Batch.Read(point, run.System.Names.Count, lane.Index),
            lane[point - 2],
            observations,
            lane[point - 1]
        );
    }
}
