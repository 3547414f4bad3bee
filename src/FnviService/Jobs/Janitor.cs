using System.Diagnostics;
using Fnvi.Core.Studies.Pipeline;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Jobs;

/// <summary>
/// Picks up what nothing else would: tasks of dead workers or that Hangfire has dropped, jobs whose engine has left,
/// and expired data.
/// </summary>
internal sealed partial class Janitor(
    Database database,
    Queues queues,
    Lifecycle lifecycle,
    Settings settings,
    ILogger<Janitor> logger
) : PeriodicService(Round, logger)
{
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(3);

    private readonly ILogger logger = logger;

    // Seen without workers on two rounds in a row, so that a restart of theirs is not taken for an upgrade.
    private HashSet<string> deserted = [];

    protected override Task Perform(CancellationToken stopping)
    {
        using FnviDb db = database.Open();
        FreeClaimsOfTheDead(db);
        RequeueDropped(db);
        AdoptDeserted(db);
        if (settings.ExpireAfterDays is { } days)
        {
            Expire(db, DateTimeOffset.UtcNow.AddDays(-days));
        }

        return Task.CompletedTask;
    }

    // Hangfire would serve an expired claim only after every fresh task; one that is freed keeps its place in the line.
    private void FreeClaimsOfTheDead(FnviDb db)
    {
        // After an outage, every worker looks dead until it has had the time to say otherwise.
        if (SinceLastFailure < Queues.ClaimLimit)
        {
            return;
        }

        db.Database.ExecuteSql(
            $"""
            UPDATE hangfire.jobqueue q SET fetchedat = NULL
            WHERE queue = ANY({Queues.All}) AND fetchedat < now() - {Queues.ClaimLimit}
              AND pg_postmaster_start_time() < now() - {Queues.ClaimLimit}
              AND NOT EXISTS (
                SELECT FROM fnvi.tasks t
                WHERE t.hangfire_id::bigint = q.jobid AND t.seen_at > now() - {Queues.ClaimLimit})
            """
        );
    }

    // Only for so long in a round, since the other duties are more pressing.
    private static void Expire(FnviDb db, DateTimeOffset before)
    {
        long begun = Stopwatch.GetTimestamp();
        IQueryable<Job> expired = db
            .Jobs.Where(job => job.SweepId == null && job.FinishedAt < before)
            .OrderBy(job => job.FinishedAt);
        while (
            Stopwatch.GetElapsedTime(begun) < Round && expired.Select(job => (Guid?)job.Id).FirstOrDefault() is { } id
        )
        {
            db.Purge(id);
        }

        db.PointSets.Where(set =>
                set.UploadedAt < before && !db.Jobs.Any(job => job.Owner == set.Owner && job.PointSetId == set.Id)
            )
            .ExecuteDelete();
        db.Models.Where(model =>
                model.UsedAt < before
                && !db.Jobs.Any(job => job.Owner == model.Owner && job.Models!.Contains(model.Hash))
            )
            .ExecuteDelete();
    }

    // A task keeps its row in Hangfire's queue until its delivery returns, and by then ours is gone, unless something
    // went wrong.
    private void RequeueDropped(FnviDb db)
    {
        JobTask[] dropped =
        [
            .. db
                .Tasks.FromSql(
                    $"""
                    SELECT job_id, index, queue, hangfire_id, starts, completed, seen_at FROM fnvi.tasks t
                    WHERE NOT EXISTS (SELECT FROM hangfire.jobqueue q WHERE q.jobid = t.hangfire_id::bigint)
                    """
                )
                .AsNoTracking(),
        ];
        foreach (JobTask task in dropped)
        {
            using var transaction = Database.Transaction();
            string id = queues.Enqueue(db, task.JobId, task.Index, task.Queue);
            if (
                db.Tasks.Where(row =>
                        row.JobId == task.JobId && row.Index == task.Index && row.HangfireId == task.HangfireId
                    )
                    .ExecuteUpdate(set => set.SetProperty(row => row.HangfireId, id)) > 0
            )
            {
                transaction.Complete();
                LogRequeued(task.JobId, task.Index);
            }
        }
    }

    private void AdoptDeserted(FnviDb db)
    {
        var older = db
            .Unfinished.AsNoTracking()
            .Where(job => job.SweepId == null && job.EngineVersion != Study.EngineVersion)
            .AsEnumerable()
            .Where(job => Version.Parse(job.EngineVersion) < Version.Parse(Study.EngineVersion))
            .ToLookup(job => job.EngineVersion);
        HashSet<string> withoutWorkers =
        [
            .. older.Select(jobs => jobs.Key).Where(version => queues.CoresOf(version) == 0),
        ];
        foreach (Job job in withoutWorkers.Intersect(deserted).SelectMany(version => older[version]))
        {
            lifecycle.Adopt(job);
            LogAdopted(job.Id, job.EngineVersion, Study.EngineVersion);
        }

        deserted = withoutWorkers;
    }

    [LoggerMessage(LogLevel.Warning, "Job {JobId}: task {Index} had dropped out of the queue, and was queued again.")]
    private partial void LogRequeued(Guid jobId, int index);

    [LoggerMessage(LogLevel.Warning, "Job {JobId}: no worker has engine {Old}, so it starts again on {New}.")]
    private partial void LogAdopted(Guid jobId, string old, string @new);
}
