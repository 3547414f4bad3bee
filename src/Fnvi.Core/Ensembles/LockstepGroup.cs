using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Advances orbits with a common step, one in each lane of a few batches. Time is cut on three scales:
/// <list type="bullet">
/// <item>After every 16 steps, deviation vectors that have grown much are renormalised, and weighted
/// averages are brought up to date.</item>
/// <item>After every <em>chunk</em> of 128 all are, and orbits that have escaped, failed or settled are ended.</item>
/// <item>One batch runs a whole <em>epoch</em> of chunks while it is in the cache, and then the next does. After an
/// epoch, orbits that met an event are ended too, and the last orbits move into the lanes that have emptied.</item>
/// </list>
/// Only the first two touch an orbit's numbers, and they depend on nothing but that orbit.
/// </summary>
internal sealed class LockstepGroup : IDisposable
{
    // A step resolves the fastest growth to 1.2 e-folds, so within these no vector swamps another by over 10¹⁶.
    private const int StepsPerGrowthCheck = 16;

    // An epoch as a share of the run so far. While orbits end, it bounds the time that lanes stand empty.
    private const double EpochWhileOrbitsEnd = 1.0 / 8;
    private const double EpochWhileNoneEnd = 4;

    // By then, bringing a batch into the cache costs next to nothing.
    private const int MostChunksPerEpoch = 64;

    private const int Chunk = ChunkReview.Chunk;

    // Evidence of chaos takes six looks, and a map can show it within a fraction of one chunk. So its first chunks have
    // more looks.
    private const int StepsWithGlances = 4 * Chunk;
    private const int StepsPerGlance = 16;

    private readonly Attempt attempt;
    private readonly FixedKernel kernel;
    private readonly int[] legs;
    private readonly Span span;
    private readonly Timetable longest;
    private readonly long firstArrival;
    private readonly int stepsPerStretch;
    private readonly double momentumWeight;
    private readonly Replay replay;
    private readonly ChunkReview review;
    private readonly LockstepRecording recording;
    private readonly SharedWeights? weights;
    private readonly double[] wholeStep;
    private readonly List<Batch> batches = [];
    private readonly Batch arriving;
    private (Timetable? Timetable, double[] Arguments) lastStep;

    /// <param name="attempt">The attempt.</param>
    /// <param name="kernel">Its kernel.</param>
    /// <param name="legs">Some of its legs, which differ in their spans by no more than their lengths.</param>
    /// <param name="ladder">For replays.</param>
    public LockstepGroup(Attempt attempt, FixedKernel kernel, int[] legs, Ladder ladder)
    {
        (this.attempt, this.kernel, this.legs, span) = (attempt, kernel, legs, attempt.Legs[legs[0]].Span);
        double step = attempt.Method.Step;
        longest = new(legs.Max(leg => attempt.Legs[leg].Until), step);
        firstArrival = new Timetable(legs.Min(leg => attempt.Legs[leg].Until), step).Steps;
        stepsPerStretch =
            kernel.Descriptor is null ? Chunk
            : attempt.Run.Settings.IsAlone ? 1
            : FixedDescriptor.StepsPerStretch;
        momentumWeight = attempt.Run.Scales.MomentumWeight();
        replay = new(attempt, ladder);
        review = new(attempt, kernel, replay);
        recording = new(attempt, kernel, span.Direction);
        weights = kernel.Layout.Averages is null ? null : new(kernel, attempt.Run.Settings.LongestAverage(span.Length));
        arriving = kernel.NewBatch();

        // Half a step wider than its first and last samples, so that rounding cannot decide whether they count.
        Interval window = attempt.Run.Settings.Window;
        wholeStep = Arguments(
            step,
            new((longest.StepsToReach(window.Min) - 0.5) * step, (longest.StepsWithin(window.Max) + 0.5) * step)
        );
    }

    public void Integrate(ProgressCallback progress)
    {
        long done = Load();
        review.AnyEnded = true;
        while (batches.Count > 0)
        {
            double chunks = done / Chunk * (review.AnyEnded ? EpochWhileOrbitsEnd : EpochWhileNoneEnd);
            long end =
                done + (Chunk * (long)Math.Clamp(chunks, 1, kernel.Stepper.SharesItsTime ? 1 : MostChunksPerEpoch));
            end = Math.Min(Math.Min(end, longest.Steps), NextMassEnding(done));
            review.AnyEnded = false;
            AdvanceEpoch(done, end, progress);
            done = end;
            StopAtEvents();
            Compact();
            attempt.OfferCheckpoint(() =>
            {
                SettleAll();
                batches.ForEach(batch => batch.Rows(kernel.Steps).Fill(done));
                return batches.SelectMany(batch => Lane.Occupied(kernel, batch));
            });
        }

        SettleAll();
    }

    public void Dispose()
    {
        batches.ForEach(batch => batch.Dispose());
        arriving.Dispose();
        review.Dispose();
        recording.Dispose();
    }

    private double[] Arguments(double step, Interval window)
    {
        double[] arguments = kernel.Stepper.Arguments(attempt.Method, span.Direction * step);
        (arguments[StepArguments.Step], arguments[StepArguments.StartTime]) = (step, span.Start);
        StepSample.SetWindow(arguments, window);
        return arguments;
    }

    // The last step is numbered like the others but is shorter, and dFNVI takes whole steps only.
    private double[] LastStep(Timetable timetable)
    {
        if (lastStep.Timetable?.Length != timetable.Length)
        {
            double windowEnd = (timetable.StepsWithin(attempt.Run.Settings.Window.Max) + 0.5) * timetable.Step;
            lastStep = (timetable, Arguments(timetable.Remainder, new(double.PositiveInfinity, windowEnd)));
            lastStep.Arguments[StepArguments.TimeOffset] = timetable.Length - (timetable.Steps * timetable.Remainder);
        }

        return lastStep.Arguments;
    }

    // Returns the steps that the legs have behind them.
    private long Load()
    {
        int filled = 0;
        foreach (int leg in legs)
        {
            if (filled == batches.Count * kernel.Shape.Lanes)
            {
                batches.Add(kernel.NewBatch());
            }

            Lane lane = LaneAt(filled);
            if (attempt.Parked[leg] is not null)
            {
                attempt.Resume(lane, leg);
            }
            else if (attempt.Begin(lane, leg))
            {
                kernel.Stepper.Start(lane.Batch, lane.Index);
            }

            filled += lane.IsOccupied ? 1 : 0;
        }

        return (long)LaneAt(0)[kernel.Steps];
    }

    private Lane LaneAt(int index) => new(kernel, batches[index / kernel.Shape.Lanes], index % kernel.Shape.Lanes);

    // Regular orbits stop at a few set times, and would leave their lanes empty for the rest of an epoch.
    private long NextMassEnding(long done) =>
        RegularityEvidence
            .Times(attempt.Run.Settings, span.Length)
            .Where(time => attempt.Run.Settings.StopRegular && time < longest.Length)
            .Select(time => (longest.StepsToReach(time) + Chunk - 1) / Chunk * Chunk)
            .FirstOrDefault(step => step > done, long.MaxValue);

    private void AdvanceEpoch(long from, long to, ProgressCallback progress)
    {
        weights?.BeginEpoch();
        foreach (var (finished, batch) in batches.Index())
        {
            for (long at = from; at < to && batch.Any(kernel.Common.Occupant); at += Chunk)
            {
                while (at + Chunk >= firstArrival && TakeArrivals(batch, at + Chunk) is { } timetable)
                {
                    AdvanceChunk(arriving, timetable, at, timetable.Steps);
                }

                if (batch.Any(kernel.Common.Occupant))
                {
                    AdvanceChunk(batch, longest, at, at + Chunk);
                }

                progress((from + ((double)((finished * (to - from)) + at - from) / batches.Count)) / longest.Steps);
            }
        }
    }

    // A last, shorter step would move all lanes. So the shortest legs, if they end by a step, go into a batch apart.
    private Timetable? TakeArrivals(Batch batch, long step)
    {
        double Until(int index) =>
            new Lane(kernel, batch, index).Leg is >= 0 and var leg ? attempt.Legs[leg].Until : double.PositiveInfinity;
        double shortest = Enumerable.Range(0, batch.Lanes).Min(Until);
        if (
            double.IsInfinity(shortest)
            || new Timetable(shortest, longest.Step) is var timetable && timetable.Steps > step
        )
        {
            return null;
        }

        batch.CopyTo(arriving);
        for (int index = 0; index < batch.Lanes; index++)
        {
            new Lane(kernel, Until(index) == shortest ? batch : arriving, index).Vacate();
        }

        return timetable;
    }

    // Pauses for the recorders, for the vectors, the averages and the descriptor, and before the shorter last step.
    private void AdvanceChunk(Batch batch, Timetable timetable, long from, long to)
    {
        review.Remember(batch);
        long look = recording.Begin(batch, timetable, from);
        int? perRenormalisation = kernel.Stepper.StepsPerRenormalisation(attempt.Method);
        bool glances = perRenormalisation is not null && from < StepsWithGlances;
        int betweenChecks = Math.Min(
            kernel.Layout.Phase.Main.Vectors.Count == 0 ? Chunk : perRenormalisation ?? StepsPerGrowthCheck,
            glances ? StepsPerGlance
                : weights is not null ? StepsPerGrowthCheck
                : Chunk
        );
        long done = from;
        while (done < to)
        {
            var (begun, check) = (done, Math.Min(to, done + betweenChecks));
            while (done < check)
            {
                bool whole = done < timetable.WholeSteps;
                long stop = Math.Min(look, whole ? Math.Min(check, timetable.WholeSteps) : check);
                long stretch = done - (done % stepsPerStretch);
                stop = Math.Min(stop, stretch + stepsPerStretch);
                kernel.Stepper.Advance(batch, whole ? wholeStep : LastStep(timetable), done, (int)(stop - done));
                done = stop;
                if (done == stretch + stepsPerStretch || done == to)
                {
                    kernel.Descriptor?.Add(
                        batch,
                        span.Direction * (timetable.ElapsedAfter(done) - timetable.ElapsedAfter(stretch))
                    );
                }

                look = done == look ? recording.Look(batch, timetable, done) : look;
            }

            weights?.Fold(batch, timetable.ElapsedAfter(begun), timetable.ElapsedAfter(done));
            if (!attempt.Run.KeepsRawVectors)
            {
                kernel.Layout.Renormalise(batch, momentumWeight, onlyIfGrown: done < to && perRenormalisation is null);
            }

            if (glances && done < to && done % StepsPerGlance == 0)
            {
                review.Glance(batch, timetable.ElapsedAfter(done));
            }
        }

        review.Judge(batch, timetable, from, to);
    }

    private void StopAtEvents()
    {
        HashSet<int> ended = replay.SettleEvents();
        for (int index = 0; ended.Count > 0 && index < batches.Count * kernel.Shape.Lanes; index++)
        {
            if (ended.Contains(LaneAt(index).Leg))
            {
                LaneAt(index).Vacate();
                review.AnyEnded = true;
            }
        }
    }

    // Leaves nothing waiting that a checkpoint would have to hold.
    private void SettleAll()
    {
        recording.Flush();
        replay.SettleEscapes();
    }

    // Moves the last orbits into the first empty lanes, and drops the batches that this empties.
    private void Compact()
    {
        int last = (batches.Count * kernel.Shape.Lanes) - 1;
        for (int hole = 0; hole <= last && (review.AnyEnded || !LaneAt(0).IsOccupied); hole++)
        {
            while (last >= hole && !LaneAt(last).IsOccupied)
            {
                last--;
            }

            if (hole < last && !LaneAt(hole).IsOccupied)
            {
                var (from, to) = (LaneAt(last--), LaneAt(hole));
                from.Batch.CopyLane(from.Index, to.Batch, to.Index);
                from.Vacate();
            }
        }

        while ((batches.Count - 1) * kernel.Shape.Lanes > last)
        {
            batches[^1].Dispose();
            batches.RemoveAt(batches.Count - 1);
        }
    }
}
