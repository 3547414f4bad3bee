using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// One method's try at some legs. Whichever scheduler advances them, this is where each begins, is recorded, waits,
/// and ends. An orbit under way is its lane's slots and its recorded rows, and so that is all that a checkpoint holds.
/// </summary>
internal sealed class Attempt
{
    // Room is made beforehand for the rows that an orbit is likely to have, up to so many.
    private const int MostReserved = 2000;
    private const double CrossingsPerPeriod = 1.1;

    private readonly Checkpoints checkpoints;
    private readonly Headway headway;
    private readonly Track[]?[] tracks;
    private readonly Dictionary<Span, Func<int, double>?[]> timings = [];
    private double[][]? vectors;

    public Attempt(Run run, Method method, IReadOnlyList<Leg> legs, Checkpoints checkpoints)
    {
        (Run, Method, Legs, this.checkpoints) = (run, method, legs, checkpoints);
        headway = checkpoints.Resume<Headway>()
            ?? new(new Outcome?[legs.Count], new double[]?[legs.Count], new Rows[]?[legs.Count]);
        tracks = new Track[]?[legs.Count];
    }

    public Run Run { get; }
    public Method Method { get; }
    public IReadOnlyList<Leg> Legs { get; }

    /// <summary>Those that are known, by leg.</summary>
    public Outcome?[] Outcomes => headway.Outcomes;

    /// <summary>The slots of the legs that are under way and in no lane.</summary>
    public double[]?[] Parked => headway.Slots;

    /// <summary>The legs that have no outcome yet: those that have begun, or those that have not.</summary>
    public int[] Open(bool begun) =>
        [.. Enumerable.Range(0, Legs.Count).Where(leg => Outcomes[leg] is null && Parked[leg] is not null == begun)];

    /// <summary>Starts a leg in an empty lane. False if it ends at once, and leaves the lane empty.</summary>
    public bool Begin(Lane lane, int index)
    {
        var (leg, (kernel, batch, at)) = (Legs[index], lane);
        double energy = Run.System.EnergyWithoutOffset(leg.Start);
        OpenTracks(index);
        Rewind(index, leg.From?.Elapsed ?? 0);
        if (!double.IsFinite(energy))
        {
            Outcomes[index] = new(
                Run.System.IsAtTheEndOfATable(leg.Start) ? Termination.BeyondTable : Termination.NotFinite,
                leg.Span with
                {
                    Length = 0,
                },
                double.NaN
            )
            {
                Asked = leg.Span,
                Step = Method.Step,
            };
            return false;
        }

        kernel.Load(batch, at, leg, Method, energy);
        lane[kernel.Common.Occupant] = index + 1;
        lane[kernel.Common.MinusEnergy] = -energy;
        lane[kernel.Common.Descriptor] = leg.From?.Descriptor ?? 0;
        lane[kernel.Common.RadiusSquared] = Math.Min(Run.Escape.Radius * Run.Escape.Radius, double.MaxValue);
        EnergyBudget.Start(Run.System, kernel.Common, batch, at, leg.Start, Run.Tolerance, Run.Scales.Kinetic);
        vectors ??= DeviationBasis.Initial(
            Run.DeviationVectors,
            Run.Settings.Seed,
            Run.System.Dimension,
            kernel.Layout.Phase.Main.Vectors.Count
        );
        kernel.Layout.Start(
            batch,
            at,
            leg.Point.AsSpan(0, Run.System.Dimension),
            vectors,
            Run.Settings,
            leg.Span.Length
        );
        if (leg.From is null && Run.EndingAt(leg.Start) is { } ending)
        {
            End(lane, ending, 0);
        }

        return lane.IsOccupied;
    }

    /// <summary>Takes a leg out of its lane, to go on in another.</summary>
    public void Park(Lane lane)
    {
        Save(lane);
        lane.Vacate();
    }

    public void Resume(Lane lane, int index)
    {
        lane.Batch.Write(0, Parked[index], lane.Index);
        OpenTracks(index);
    }

    /// <summary>Stores a checkpoint if one is due, given the lanes that are under way.</summary>
    public void OfferCheckpoint(Func<IEnumerable<Lane>> underWay) =>
        checkpoints.Offer(() =>
        {
            foreach (Lane lane in underWay())
            {
                Save(lane);
            }

            return headway;
        });

    /// <summary>
    /// Ends a lane's orbit, and empties the lane. For a completed orbit, it must have been renormalised.
    /// </summary>
    public void End(Lane lane, Ending ending, double elapsed)
    {
        Leg leg = Legs[lane.Leg];
        Reading reading = Read(lane, lane.Batch, elapsed);
        bool left = ending.Termination is Termination.Escaped or Termination.Stopped;
        bool lost = ending.Termination == Termination.Completed && reading.VectorsAreLost();
        bool completed = ending.Termination == Termination.Completed && !lost;
        double error =
            ending.Termination == Termination.NotFinite
                ? double.NaN
                : Math.Max(leg.From?.EnergyError ?? 0, lane.EnergyError());
        Outcomes[lane.Leg] = new(
            lost ? Termination.NotFinite : ending.Termination,
            leg.Span with
            {
                Length = elapsed,
            },
            error
        )
        {
            Asked = leg.Span,
            Step = Method.Step,
            End = completed || left ? lane.Batch.Read(0, Run.System.Dimension, lane.Index) : null,
            Values = completed ? reading.Values(Run.Indicators) : null,
            Periods = (completed ? reading.Layout.Periods?.Read(lane.Batch, lane.Index, elapsed) : null) ?? double.NaN,
            Growth = (completed ? reading.Layout.Trend?.Read(lane.Batch, lane.Index) : null) ?? Growth.Unknown,
            Findings = left ? null : reading.Findings(Run.Indicators),
            Observed =
                (completed || left) && Run.Monitors.Observables.Length > 0
                    ? Run.Monitors.Summarise(
                        lane.Kernel.Observations(lane.Batch, lane.Index, elapsed),
                        lane.Point(),
                        elapsed
                    )
                    : null,
            Descriptor =
                (completed || left) && Run.Monitors.HasDescriptor ? lane[lane.Kernel.Common.Descriptor] : double.NaN,
            Event = ending.Event,
            Remarks = lane.Kernel.RemarksOn(lane.Batch, lane.Index) & (completed ? ~Remarks.None : ~Remarks.Unresolved),
        };
        Parked[lane.Leg] = null;
        lane.Vacate();
    }

    /// <summary>
    /// The outcomes, once all are known. An orbit runs on a little past its end, and those rows are dropped.
    /// </summary>
    public Outcome[] Finish()
    {
        for (int leg = 0; leg < Legs.Count && Run.Recorders.Count > 0; leg++)
        {
            Outcome outcome = Outcomes[leg] = Outcomes[leg]! with { Recorded = headway.Recorded[leg]! };
            foreach (var (rows, recorder) in outcome.Recorded.Zip(Run.Recorders))
            {
                rows.Keep(recorder.MostRows(Legs[leg].Orbit));
                rows.KeepUntil(
                    outcome.Termination == Termination.Completed ? double.PositiveInfinity : outcome.Span.Length
                );
            }
        }

        return Outcomes!;
    }

    /// <summary>That of one of the run's recorders for a lane; null if the lane is empty or the track full.</summary>
    public Track? TrackIn(Lane lane, int recorder) =>
        lane.IsOccupied && tracks[lane.Leg]![recorder] is { HasRoom: true } track ? track : null;

    public Rows[]? Recorded(int leg) => headway.Recorded[leg];

    /// <summary>A leg goes on again from an earlier time. What was recorded after that is void.</summary>
    public void Rewind(int leg, double elapsed)
    {
        foreach (Rows rows in headway.Recorded[leg] ?? [])
        {
            rows.KeepUntil(elapsed);
        }
    }

    /// <summary>A lane as it stands in a batch, which may be a copy of its own.</summary>
    public Reading Read(Lane lane, Batch batch, double elapsed) =>
        new(lane.Kernel.Layout, batch, lane.Index, elapsed)
        {
            ShadowGrowth = Legs[lane.Leg].ShadowGrowth?.Invoke(elapsed),
        };

    private void Save(Lane lane) => Parked[lane.Leg] = lane.Batch.Read(0, lane.Kernel.Lasting, lane.Index);

    private void OpenTracks(int index)
    {
        if (Run.Recorders.Count == 0 || tracks[index] is not null)
        {
            return;
        }

        Leg leg = Legs[index];
        if (!timings.TryGetValue(leg.Span, out Func<int, double>?[]? times))
        {
            var timetable = new Timetable(leg.Span.Length, Method.Step);
            times = timings[leg.Span] = [
                .. Run.Recorders.Select(each => (each.Trigger as Timing)?.Times(leg.Span, timetable)),
            ];
        }

        Rows[] rows = headway.Recorded[index] ??= leg.Recorded ?? [.. Run.Recorders.Select(each => NewRows(each, leg))];
        tracks[index] =
        [
            .. Run.Recorders.Select((each, i) => new Track(each, rows[i], each.MostRows(leg.Orbit), times[i])),
        ];
    }

    private Rows NewRows(Recorder recorder, Leg leg)
    {
        var rows = new Rows { Width = 1 + (recorder.Source?.Size ?? Run.System.Dimension) + recorder.Indicators.Count };
        rows.Reserve(
            recorder.Trigger switch
            {
                EvenSamples samples => samples.Most,

                // The job's period is that of its faster orbits, so most cross no more often than this.
                SectionSurface when Run.Scales.Period is { } period => (int)
                    Math.Min(
                        Math.Min(recorder.MostRows(leg.Orbit), MostReserved),
                        CrossingsPerPeriod * leg.Span.Length / period
                    ),
                _ => 0,
            }
        );
        return rows;
    }

    private sealed record Headway(Outcome?[] Outcomes, double[]?[] Slots, Rows[]?[] Recorded);
}
