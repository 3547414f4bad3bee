using FnviService.Storage;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace FnviService.Jobs;

/// <summary>
/// Tells this process at once when any process queues a task or ends a job. A notice is delivered when its sender's
/// transaction commits. Whoever listens also polls, so a lost one costs only a second.
/// </summary>
internal sealed class Notices(Database database, ILogger<Notices> logger)
    : PeriodicService(TimeSpan.FromSeconds(1), logger)
{
    private const string Ended = "fnvi_job_ended",
        Queued = "fnvi_task_queued";

    public event Action<Guid>? JobEnded;

    /// <summary>With the name of the queue.</summary>
    public event Action<string>? TaskQueued;

    public static void AnnounceEnd(FnviDb db, Guid[] jobs) =>
        db.Database.ExecuteSql($"SELECT pg_notify({Ended}, job::text) FROM unnest({jobs}) job");

    // With the task's id, since PostgreSQL would fold equal notices into one, and each should wake a worker.
    public static void AnnounceTask(FnviDb db, string queue, string id) =>
        db.Database.ExecuteSql($"SELECT pg_notify({Queued}, {$"{queue} {id}"})");

    protected override async Task Perform(CancellationToken stopping)
    {
        await using NpgsqlConnection connection = await database.Source.OpenConnectionAsync(stopping);
        connection.Notification += (_, notice) =>
        {
            if (notice.Channel == Queued)
            {
                TaskQueued?.Invoke(notice.Payload.Split(' ')[0]);
            }
            else if (Guid.TryParse(notice.Payload, out Guid job))
            {
                JobEnded?.Invoke(job);
            }
        };

        // Listening anew after each silence finds out a dead connection, and bounds a wait whose cancellation was
        // missed.
        await using var listen = new NpgsqlCommand($"LISTEN {Ended}; LISTEN {Queued}", connection);
        while (true)
        {
            await listen.ExecuteNonQueryAsync(stopping);
            while (await connection.WaitAsync(TimeSpan.FromSeconds(5), stopping)) { }
        }
    }
}
