using System.Collections.Concurrent;
using System.Diagnostics;
using Fnvi.Core;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Stages;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Jobs;

/// <summary>
/// A task that a worker has claimed, with the means to report on it and to reach the database for it.
/// </summary>
internal sealed record ClaimedTask(Job Job, JobTask Task, RunningTask Running, OutageRetry Outage);

/// <summary>
/// The work of a task: to plan its job, or to compute a tile. Whoever stores the last tile also summarises the job.
/// Every step may be repeated without harm.
/// </summary>
internal sealed class TaskWork(
    Database database,
    Lifecycle lifecycle,
    Queues queues,
    Cores cores,
    Meters meters,
    Settings settings
)
{
    // Below this, queueing a job's one tile would take a good part of its time.
    private const double AtOnceSeconds = 0.2;

    // The step that meets the tolerance may be this much shorter than the guess that the job was accepted on.
    private const double WorkAllowance = 20;

    // About as many jobs as take turns on one worker.
    private const int KeptPlans = 8;

    // All those of a small job, whose summary then need not read them back.
    private const int KeptTiles = 6;

    private readonly BoundedCache<Guid, (Study Study, Plan? Plan)> planned = new(KeptPlans);
    private readonly ConcurrentQueue<(Guid Job, int Index, Tile Tile)> latest = [];

    /// <summary>Null on success, or else why the job cannot be done.</summary>
    public string? Do(ClaimedTask claimed)
    {
        try
        {
            if (claimed.Task.Index == JobTask.Planning)
            {
                return PlanJob(claimed);
            }
            ComputeTile(claimed);
            return null;
        }
        catch (Exception failure) when (failure is StudyFailedException or InvalidRequestException)
        {
            return failure.Message;
        }
    }

    private string? PlanJob(ClaimedTask claimed)
    {
        var (job, _, running, outage) = claimed;
        outage.Run(() => lifecycle.Begin(job));
        Study study = outage.Run(() => Load(job).Study);
        int clusterCores = outage.Run(() => queues.Cores);

        // Nobody waits for one grid of a sweep.
        bool urgent = job.SweepId is null;
        var clock = new CpuClock();
        Plan plan = OnCore(running, urgent, cells: 0, progress => study.Plan(clusterCores, progress));
        if (study.Work(plan) > WorkAllowance * settings.Limits.MaxWork)
        {
            return $"The tolerance needs a step of {plan.Methods[0].MeanStep:G3}, "
                + "which takes the job far past the limit "
                + "MaxWork. Loosen energyTolerance, or shorten time.";
        }

        if (
            plan is { Tiles.Length: 1, Seconds: < AtOnceSeconds }
            && AtOnce(claimed, study, plan, urgent) is var (tile, computed)
        )
        {
            JobResult result = study.Summarise(
                plan with
                {
                    Interrupt = claimed.Running.Token.ThrowIfCancellationRequested,
                },
                [tile]
            );
            double seconds = clock.Seconds;
            outage.Run(() => lifecycle.Succeed(job, result, seconds, computed));
        }
        else
        {
            double seconds = clock.Seconds;
            outage.Run(() => lifecycle.StorePlan(job, plan, seconds));
        }

        return null;
    }

    // Null if it turns out so much longer than its estimate that it needs checkpoints, and so a stored plan.
    private (Tile, ComputedTile)? AtOnce(ClaimedTask claimed, Study study, Plan plan, bool urgent)
    {
        var since = Stopwatch.StartNew();
        var checkpoints = new Checkpoints(
            null,
            () => since.Elapsed.TotalSeconds > settings.CheckpointSeconds,
            _ => throw new TimeoutException()
        );
        try
        {
            return Compute(claimed, study, plan, 0, checkpoints, urgent);
        }
        catch (TimeoutException)
        {
            return null;
        }
    }

    private void ComputeTile(ClaimedTask claimed)
    {
        var (job, task, _, outage) = claimed;
        var (study, stored) = outage.Run(() => planned.Get(job.Id, () => Load(job)));
        Plan plan = stored ?? throw new JobGoneException();

        // A worker may have died between storing the last tile and the summary.
        if (job.PartsDone == job.Parts)
        {
            Summarise(claimed, study, plan);
            return;
        }

        var clock = new CpuClock();
        var (tile, computed) = Compute(
            claimed,
            study,
            plan,
            task.Index,
            OpenCheckpoints(claimed, clock),
            urgent: task.Queue == Queues.Small
        );
        Keep(job.Id, task.Index, tile);
        double seconds = clock.Seconds;
        if (outage.Run(() => lifecycle.StoreTile(job, plan, computed, seconds)) is { } complete)
        {
            Summarise(claimed with { Job = complete }, study, plan);
        }
    }

    private Checkpoints OpenCheckpoints(ClaimedTask claimed, CpuClock clock)
    {
        var (job, task, _, outage) = claimed;
        byte[]? saved = outage.Run(() =>
        {
            using FnviDb db = database.Open();
            return db
                .Checkpoints.Where(row => row.JobId == job.Id && row.Index == task.Index)
                .Select(row => row.Data)
                .FirstOrDefault();
        });
        var since = Stopwatch.StartNew();
        return new(
            saved,
            () => since.Elapsed.TotalSeconds > settings.CheckpointSeconds,
            data =>
            {
                try
                {
                    bool yields = lifecycle.StoreCheckpoint(job, task.Index, data, clock.Seconds);
                    clock.Restart();
                    if (yields)
                    {
                        throw new OperationCanceledException();
                    }
                }
                catch (Exception error) when (Database.IsAway(error))
                {
                    // The work goes on, and the next checkpoint has all of it.
                }

                since.Restart();
            }
        );
    }

    private void Summarise(ClaimedTask claimed, Study study, Plan plan)
    {
        Job job = claimed.Job;
        Tile? Kept(int index) => latest.FirstOrDefault(kept => kept.Job == job.Id && kept.Index == index).Tile;
        IEnumerable<Tile> tiles = database.Tiles(job, claimed.Running.Token, Kept);
        var clock = new CpuClock();
        JobResult result = claimed.Outage.Run(() =>
            study.Summarise(plan with { Interrupt = claimed.Running.Token.ThrowIfCancellationRequested }, tiles)
        );
        double seconds = clock.Seconds;
        claimed.Outage.Run(() => lifecycle.Succeed(job, result, seconds));
    }

    private void Keep(Guid job, int index, Tile tile)
    {
        latest.Enqueue((job, index, tile));
        if (latest.Count > KeptTiles)
        {
            latest.TryDequeue(out _);
        }
    }

    private (Tile, ComputedTile) Compute(
        ClaimedTask claimed,
        Study study,
        Plan plan,
        int index,
        Checkpoints checkpoints,
        bool urgent
    )
    {
        long cells = claimed.Job.Total * study.Progress(plan.Tiles[index]) / study.Starts.Count;
        Tile tile = OnCore(claimed.Running, urgent, cells, progress =>
            study.Compute(new(plan, index, progress) { Checkpoints = checkpoints })
        );
        meters.TileComputed(tile);
        return (tile, new(index, TileCodec.Encode(tile), cells));
    }

    private T OnCore<T>(RunningTask running, bool urgent, long cells, Func<ProgressCallback, T> compute)
    {
        using Cores.Lease core = cores.Take(urgent, running.Token);
        return compute(share =>
        {
            running.Completed = (long)(share * cells);
            core.GiveWay();
        });
    }

    private (Study Study, Plan? Plan) Load(Job job)
    {
        using FnviDb db = database.Open();
        JobText text = db.Texts.AsNoTracking().FirstOrDefault(row => row.JobId == job.Id)
            ?? throw new JobGoneException();
        var type = (TiledJobType)JobType.Of(job.Kind);
        Study study = type.Load(text.Request, db.FindPointSet(job.Owner, job.PointSetId));
        return (study, text.Plan is null ? null : StudyJson.Read<Plan>(text.Plan));
    }
}
