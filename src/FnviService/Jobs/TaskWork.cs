using System.Diagnostics;
using Fnvi.Core;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Jobs;

/// <summary>
/// A task that a worker has claimed, with the means to report on it and to reach the database for it.
/// </summary>
internal sealed record ClaimedTask(Job Job, JobTask Task, RunningTask Running, OutageRetry Outage);

/// <summary>
/// The work of a task: to plan its job, or to compute a tile. Whoever stores the last tile also cuts the next
/// pass, or summarises the job.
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

    private readonly BoundedCache<(Guid Job, int Parts), (Study Study, Plan? Plan)> planned = new(KeptPlans);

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
            plan is { Tiles.Length: 1, PassesToCut: 0, Seconds: < AtOnceSeconds }
            && AtOnce(claimed, study, plan, urgent) is var (tile, computed)
        )
        {
            JobResult result = study.Summarise(plan, [tile]);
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
        void Watch(double _)
        {
            if (since.Elapsed.TotalSeconds > settings.CheckpointSeconds)
            {
                throw new TimeoutException();
            }
        }

        try
        {
            return Compute(claimed, study, new(plan, 0, Watch), urgent);
        }
        catch (TimeoutException)
        {
            return null;
        }
    }

    private void ComputeTile(ClaimedTask claimed)
    {
        var (job, task, _, outage) = claimed;
        var (study, stored) = outage.Run(() => planned.Get((job.Id, job.Parts), () => Load(job)));
        Plan plan = stored ?? throw new JobGoneException();
        if (plan.Tiles.Length != job.Parts)
        {
            // This task was delivered twice, and the other delivery has gone on to the next pass.
            return;
        }

        // A worker may have died between storing the last tile and the summary.
        if (job.PartsDone == job.Parts)
        {
            Conclude(claimed, study, plan);
            return;
        }

        var clock = new CpuClock();
        var work = new TileWork(plan, task.Index, _ => { })
        {
            Checkpoints = OpenCheckpoints(claimed, clock),
            TileAt = index => database.Tiles(job, wholeSections: false, claimed.Running.Token, index).First(),
        };
        var (tile, computed) = Compute(claimed, study, work, urgent: task.Queue == Queues.Small);
        if (computed.Pieces.Length == 1)
        {
            database.Recent.Keep(job, task.Index, tile);
        }

        double seconds = clock.Seconds;
        if (outage.Run(() => lifecycle.StoreTile(job, plan, computed, seconds)) is { } complete)
        {
            Conclude(claimed with { Job = complete }, study, plan);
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
                        claimed.Running.Cancel();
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

    // With all the plan's tiles stored: cuts the next pass that has any, or else summarises.
    private void Conclude(ClaimedTask claimed, Study study, Plan plan)
    {
        var (job, _, _, outage) = claimed;
        var clock = new CpuClock();
        while (plan.PassesToCut > 0 && plan.Tiles.Length == job.Parts)
        {
            plan = outage.Run(() => study.Extend(plan, queues.Cores, TilesOf(claimed)));
        }

        if (plan.Tiles.Length > job.Parts)
        {
            double cutting = clock.Seconds;
            outage.Run(() => lifecycle.StorePlan(job, plan, cutting));
        }
        else if (plan.Tiles.Length == job.Parts)
        {
            JobResult result = outage.Run(() => study.Summarise(plan, TilesOf(claimed)));
            double seconds = clock.Seconds;
            outage.Run(() => lifecycle.Succeed(job, result, seconds));
        }
    }

    private IEnumerable<Tile> TilesOf(ClaimedTask claimed) =>
        database.Tiles(claimed.Job, wholeSections: true, claimed.Running.Token);

    private (Tile, ComputedTile) Compute(ClaimedTask claimed, Study study, TileWork work, bool urgent)
    {
        long cells = claimed.Job.Total * study.Progress(work.Range) / study.Total;
        Tile tile = OnCore(claimed.Running, urgent, cells, progress =>
            study.Compute(work with { Progress = progress + work.Progress })
        );
        meters.TileComputed(tile);
        return (tile, new(work.Index, TileCodec.EncodeInPieces(tile), cells));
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
        Study study = type.Load(text.Request, db.FindPointSet(job.Owner, job.PointSetId), hash =>
            db.FindModel(job.Owner, hash)
        );
        return (study, text.Plan is null ? null : StudyJson.Read<Plan>(text.Plan));
    }
}
