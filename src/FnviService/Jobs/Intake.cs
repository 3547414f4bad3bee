using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Jobs;

/// <summary>A client's promise that requests with this key are one and the same.</summary>
internal sealed record Idempotency(string Key, string BodyHash);

/// <summary>Stores and queues a job in one transaction.</summary>
internal sealed class Intake(Database database, Queues queues, Settings settings) : IDisposable
{
    // Posts wait here rather than in the database, where each would hold a connection.
    private readonly SemaphoreSlim turn = new(1);

    public static IQueryable<Job> Earlier(FnviDb db, string owner, Idempotency idempotency) =>
        db.Jobs.AsNoTracking().Where(job => job.Owner == owner && job.IdempotencyKey == idempotency.Key);

    /// <summary>The new job, or the one that had the key already; null if the owner has too many unfinished.</summary>
    public async Task<(Job? Job, bool Replayed)> Submit(
        string owner,
        Submission submission,
        Idempotency? idempotency,
        CancellationToken aborted
    )
    {
        await turn.WaitAsync(aborted);
        try
        {
            return Store(owner, submission, idempotency);
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    /// <inheritdoc cref="Submit"/>
    public (Job? Job, bool Replayed) Store(string owner, Submission submission, Idempotency? idempotency)
    {
        using var transaction = Database.Transaction();
        using FnviDb db = database.Open();

        // Makes the key and the limit hold across processes.
        db.Database.ExecuteSql($"SELECT pg_advisory_xact_lock(1, hashtext({owner}))");
        if (idempotency is not null && Earlier(db, owner, idempotency).FirstOrDefault() is { } earlier)
        {
            return (earlier, true);
        }

        if (db.Unfinished.Count(job => job.Owner == owner && job.SweepId == null) >= settings.Limits.MaxQueuedJobs)
        {
            return (null, false);
        }

        foreach (ModelText model in submission.Models)
        {
            db.Database.ExecuteSql(
                $"""
                INSERT INTO fnvi.models (owner, hash, text, used_at) VALUES ({owner}, {model.Hash}, {model.Text}, now())
                ON CONFLICT (owner, hash) DO UPDATE SET used_at = now()
                """
            );
        }

        Job job = Add(submission, idempotency, null, null);
        Job[] grids =
        [
            .. submission
                .Grids.Select((grid, index) => grid is null ? null : Add(grid, null, job.Id, index))
                .OfType<Job>(),
        ];
        if (grids.Length > 0)
        {
            (job.Parts, job.PartsReleased) = (grids.Length, Math.Min(grids.Length, queues.Cores + 1));
            Array.ForEach(grids[..job.PartsReleased], grid =>
                queues.Release(db, grid.Id, JobTask.Planning, Queues.Bulk)
            );
        }
        else
        {
            queues.Release(db, job.Id, JobTask.Planning, Queues.Start);
        }

        db.SaveChanges();
        transaction.Complete();
        return (job, false);

        Job Add(Submission part, Idempotency? key, Guid? sweep, int? index)
        {
            var added = new Job
            {
                Id = Guid.NewGuid(),
                Owner = owner,
                Kind = part.Kind,
                Label = part.Label,
                EngineVersion = Study.EngineVersion,
                IdempotencyKey = key?.Key,
                BodyHash = key?.BodyHash,
                PointSetId = part.PointSetId,
                Models = submission.Models is [_, ..] models ? [.. models.Select(model => model.Hash)] : null,
                SweepId = sweep,
                SweepIndex = index,
                CreatedAt = DateTimeOffset.UtcNow,
                Total = part.Total,
            };
            db.AddRange(
                added,
                new JobText
                {
                    JobId = added.Id,
                    Given = part.Given,
                    Request = part.Request,
                }
            );
            return added;
        }
    }
}
