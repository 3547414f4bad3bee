using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Pipeline;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Jobs;

/// <summary>A computed tile on its way to storage, with its share of the job's progress.</summary>
internal sealed record ComputedTile(int Index, byte[][] Pieces, long Progress);

/// <summary>
/// Every change to a stored job. Each is one transaction that locks the job first (a sweep before its grid), changes
/// nothing once the job is done, and is harmless to repeat.
/// </summary>
internal sealed class Lifecycle(Database database, Queues queues, Meters meters)
{
    /// <summary>Jobs estimated to take less than this much processor time go ahead of the rest.</summary>
    private const double SmallSeconds = 1.5;

    public void Begin(Job job) => Change(job, (_, current, sweep) =>
        {
            foreach (
                Job started in new[] { current, sweep }.OfType<Job>().Where(started => started.State == JobState.Queued)
            )
            {
                (started.State, started.StartedAt) = (JobState.Running, DateTimeOffset.UtcNow);
            }
        });

    /// <summary>Stores a job's first plan, or one with a further pass, in place of the task that made it.</summary>
    public void StorePlan(Job job, Plan plan, double cpuSeconds) => Change(job, (db, current, _) =>
        {
            bool isNext = current.PartsDone == current.Parts && plan.Tiles.Length > current.Parts;
            if (isNext && db.Tasks.Where(task => task.JobId == job.Id).ExecuteDelete() > 0)
            {
                db.Texts.Where(text => text.JobId == job.Id)
                    .ExecuteUpdate(set => set.SetProperty(text => text.Plan, StudyJson.Write(plan)));
                (current.Parts, current.CpuSeconds) = (plan.Tiles.Length, current.CpuSeconds + cpuSeconds);
                ReleaseTiles(db, current, plan);
            }
        });

    /// <summary>
    /// Returns the job if all its tiles are now stored. The last tile's task then stays, to be run again should the
    /// summary be lost.
    /// </summary>
    public Job? StoreTile(Job job, Plan plan, ComputedTile tile, double cpuSeconds)
    {
        Job? changed = Change(job, (db, current, _) =>
        {
            if (!db.Tiles.Any(stored => stored.JobId == job.Id && stored.Index == tile.Index))
            {
                Add(db, current, tile, cpuSeconds);
                if (current.PartsDone < current.Parts)
                {
                    Retire(db, current, tile.Index);
                    ReleaseTiles(db, current, plan);
                }
            }
        });
        return changed is { Done: false } && changed.PartsDone == changed.Parts ? changed : null;
    }

    /// <summary>
    /// Stores how far a task has come. If others are waiting it goes to the back of the line, and true is returned.
    /// </summary>
    public bool StoreCheckpoint(Job job, int index, byte[] data, double cpuSeconds)
    {
        bool yields = false;
        Change(job, (db, current, _) =>
        {
            IQueryable<JobTask> task = db.Tasks.Where(row => row.JobId == job.Id && row.Index == index);
            if (task.ExecuteUpdate(set => set.SetProperty(row => row.Starts, 1)) == 0)
            {
                return;
            }

            db.Checkpoints.Where(row => row.JobId == job.Id && row.Index == index).ExecuteDelete();
            db.Checkpoints.Add(
                new()
                {
                    JobId = job.Id,
                    Index = index,
                    Data = data,
                }
            );
            current.CpuSeconds += cpuSeconds;
            yields = Queues.AreOthersWaiting(db, job.Id);
            if (yields)
            {
                string id = queues.Enqueue(db, job.Id, index, Queues.Bulk);
                task.ExecuteUpdate(set =>
                    set.SetProperty(row => row.HangfireId, id)
                        .SetProperty(row => row.Queue, Queues.Bulk)
                        .SetProperty(row => row.Starts, 0)
                );
            }
        });
        return yields;
    }

    /// <param name="job">The job.</param>
    /// <param name="result">Its summary.</param>
    /// <param name="cpuSeconds">The time not yet counted.</param>
    /// <param name="only">The one tile of a job that was computed right after planning.</param>
    public void Succeed(Job job, JobResult result, double cpuSeconds, ComputedTile? only = null) =>
        Change(job, (db, current, sweep) =>
        {
            if (only is null)
            {
                current.CpuSeconds += cpuSeconds;
            }
            else if (Retire(db, current, JobTask.Planning))
            {
                current.Parts = current.PartsReleased = 1;
                Add(db, current, only, cpuSeconds);
            }
            else
            {
                return;
            }

            Conclude(db, current, result);
            if (sweep is not null)
            {
                AdvanceSweep(db, sweep);
            }
        });

    /// <summary>
    /// Fails or cancels a job. A sweep and its unfinished grids stop together, whichever of them this is.
    /// </summary>
    public void Stop(Job job, JobState state, string? error = null) =>
        Change(job, anyEngine: state == JobState.Canceled, change: (db, current, sweep) =>
        {
            Job whole = sweep ?? current;
            Job[] grids = [.. db.Unfinished.Where(grid => grid.SweepId == whole.Id)];
            End(db, [.. grids.Union([current, whole]).Where(other => !other.Done)], other => other == current
                    ? (state, error)
                : other != whole ? (JobState.Canceled, null)
                : (state, error is null ? null : $"The grid for value {current.SweepIndex + 1} failed. {error}"));
        });

    /// <summary>
    /// Starts a job of an older engine anew on this one. Its plan and tiles are dropped: they must not mix.
    /// </summary>
    public void Adopt(Job job) => Change(job, anyEngine: true, change: (db, current, _) =>
        {
            if (current.EngineVersion != job.EngineVersion)
            {
                return;
            }

            Job[] parts =
                JobType.Of(current.Kind) is TiledJobType
                    ? [current]
                    : [.. db.Unfinished.Where(grid => grid.SweepId == job.Id)];
            foreach (Job part in parts)
            {
                bool released = db.Tasks.Where(task => task.JobId == part.Id).ExecuteDelete() > 0;
                db.Tiles.Where(tile => tile.JobId == part.Id).ExecuteDelete();
                db.Texts.Where(text => text.JobId == part.Id)
                    .ExecuteUpdate(set => set.SetProperty(text => text.Plan, (string?)null));
                (part.EngineVersion, part.Parts, part.PartsReleased, part.PartsDone, part.Completed) = (
                    Study.EngineVersion,
                    0,
                    0,
                    0,
                    0
                );
                if (released)
                {
                    queues.Release(db, part.Id, JobTask.Planning, Queues.Bulk);
                }
            }

            current.EngineVersion = Study.EngineVersion;
        });

    private static bool Retire(FnviDb db, Job job, int index) =>
        db.Tasks.Where(task => task.JobId == job.Id && task.Index == index).ExecuteDelete() > 0;

    private static void Add(FnviDb db, Job job, ComputedTile tile, double cpuSeconds)
    {
        db.Tiles.Add(
            new()
            {
                JobId = job.Id,
                Index = tile.Index,
                Data = tile.Pieces[0],
            }
        );
        db.Pieces.AddRange(
            tile.Pieces.Index()
                .Skip(1)
                .Select(piece => new Piece
                {
                    JobId = job.Id,
                    Index = tile.Index,
                    Number = piece.Index,
                    Data = piece.Item,
                })
        );
        (job.PartsDone, job.Completed, job.CpuSeconds) = (
            job.PartsDone + 1,
            job.Completed + tile.Progress,
            job.CpuSeconds + cpuSeconds
        );
    }

    // EF Core wraps this in a query that names the columns, so a prepared one outlives a migration.
    private static Job? Lock(FnviDb db, Guid id) =>
        db.Jobs.FromSql($"SELECT * FROM fnvi.jobs WHERE id = {id} FOR UPDATE").SingleOrDefault();

    private static void Conclude(FnviDb db, Job job, object result)
    {
        db.Texts.Where(text => text.JobId == job.Id)
            .ExecuteUpdate(set =>
                set.SetProperty(text => text.Result, StudyJson.Write(result))
                    .SetProperty(text => text.Plan, (string?)null)
            );
        End(db, [job], _ => (JobState.Succeeded, null));
    }

    // The statements are as few for a sweep's hundreds of grids as for one job.
    private static void End(FnviDb db, Job[] jobs, Func<Job, (JobState, string? Error)> outcome)
    {
        foreach (Job job in jobs)
        {
            ((job.State, job.Error), job.FinishedAt) = (outcome(job), DateTimeOffset.UtcNow);
        }

        Guid[] ids = [.. jobs.Select(job => job.Id)];
        IQueryable<JobTask> tasks = db.Tasks.Where(task => ids.Contains(task.JobId));
        if (jobs[0].State != JobState.Succeeded)
        {
            foreach (var task in tasks.Select(task => new { task.JobId, task.Completed }))
            {
                Job job = jobs.First(each => each.Id == task.JobId);
                job.Completed = Math.Min(job.Total, job.Completed + task.Completed);
            }

            db.Tiles.Where(tile => ids.Contains(tile.JobId)).ExecuteDelete();
        }

        tasks.ExecuteDelete();
        Notices.AnnounceEnd(db, ids);
    }

    private Job? Change(Job job, Action<FnviDb, Job, Job?> change, bool anyEngine = false)
    {
        using FnviDb db = database.Open();
        Job? current;
        using (var transaction = Database.Transaction())
        {
            Job? sweep = job.SweepId is { } id ? Lock(db, id) : null;
            current = Lock(db, job.Id);
            if (current is not { Done: false } || !(anyEngine || current.EngineVersion == Study.EngineVersion))
            {
                return null;
            }

            change(db, current, sweep);
            db.SaveChanges();
            transaction.Complete();
        }

        foreach (Job ended in db.Jobs.Local.Where(loaded => loaded.Done))
        {
            meters.JobEnded(ended);
        }

        return current;
    }

    // A few more than there are cores, since each queue is first in, first out: other jobs then wait for a tile, not
    // for a grid.
    private void ReleaseTiles(FnviDb db, Job job, Plan plan)
    {
        int cores = queues.Cores;
        string queue =
            job.SweepId is not null ? Queues.Bulk
            : plan.Seconds < SmallSeconds ? Queues.Small
            : job.Parts == 1 ? Queues.Whole
            : Queues.Bulk;
        while (job.PartsReleased < job.Parts && job.PartsReleased - job.PartsDone <= cores + (cores / 4))
        {
            queues.Release(db, job.Id, job.PartsReleased++, queue);
        }
    }

    private void AdvanceSweep(FnviDb db, Job sweep)
    {
        IQueryable<Job> grids = db.Jobs.Where(grid => grid.SweepId == sweep.Id);
        if (sweep.PartsReleased < sweep.Parts)
        {
            queues.Release(
                db,
                grids.OrderBy(grid => grid.SweepIndex).Skip(sweep.PartsReleased++).Select(grid => grid.Id).First(),
                JobTask.Planning,
                Queues.Bulk
            );
        }

        if (++sweep.PartsDone < sweep.Parts)
        {
            return;
        }

        string request = db.Texts.Where(text => text.JobId == sweep.Id).Select(text => text.Request).Single();
        var results =
            from grid in grids
            join text in db.Texts on grid.Id equals text.JobId
            select new
            {
                Index = grid.SweepIndex!.Value,
                grid.Id,
                text.Result,
            };
        Conclude(
            db,
            sweep,
            SweepJob.Combine(request, results.ToDictionary(grid => grid.Index, grid => (grid.Id, grid.Result!)))
        );
    }
}
