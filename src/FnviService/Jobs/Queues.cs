using System.Transactions;
using Fnvi.Core.Studies.Pipeline;
using FnviService.Storage;
using Hangfire;
using Hangfire.PostgreSql;
using Hangfire.States;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace FnviService.Jobs;

/// <summary>
/// Hangfire's queues. They are served in alphabetical order, and each name ends in the engine's version, so that a
/// worker never receives a tile of another engine's job.
/// </summary>
internal sealed class Queues
{
    /// <summary>For planning, and for whole jobs that take less time than queueing them again would.</summary>
    public static readonly string Start = Name("a-start");

    /// <summary>For the tiles of jobs that someone is probably waiting for.</summary>
    public static readonly string Small = Name("b-small");

    /// <summary>For longer jobs that are one piece, such as an orbit.</summary>
    public static readonly string Whole = Name("b-whole");

    public static readonly string Bulk = Name("c-bulk");

    public static readonly string[] All = [Start, Small, Whole, Bulk];

    /// <summary>A task whose worker has been silent for so long goes back into its queue.</summary>
    public static readonly TimeSpan ClaimLimit = TimeSpan.FromSeconds(12);

    /// <summary>
    /// For Hangfire's own timeouts, which cannot tell a dead worker from an absent database, and would abort running
    /// work after an outage. The <see cref="Janitor"/> finds the dead.
    /// </summary>
    public static readonly TimeSpan Patience = TimeSpan.FromHours(24);

    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(4);

    private readonly BackgroundJobClient client;
    private readonly int ownCores;
    private volatile Census? census;

    public Queues(Database database, Settings settings)
    {
        Storage = Open(database.Bookkeeping);

        // A retry inside a failed transaction could not succeed.
        client = new(Open(database.Source)) { RetryAttempts = 0 };
        ownCores = settings.Role == Role.Api ? 1 : settings.Workers;
    }

    public PostgreSqlStorage Storage { get; }

    /// <summary>The cores of all live workers with this engine.</summary>
    public int Cores
    {
        get
        {
            if (census is not { } known || Environment.TickCount64 - known.Taken > 1000)
            {
                // A transaction cannot span the two pools.
                using var apart = new TransactionScope(TransactionScopeOption.Suppress);
                census = known = new(Math.Max(ownCores, CoresOf(Study.EngineVersion)), Environment.TickCount64);
            }

            return known.Cores;
        }
    }

    public int CoresOf(string engineVersion) =>
        Storage
            .GetMonitoringApi()
            .Servers()
            .Where(server =>
                server.Queues.Contains(Name("c-bulk", engineVersion))
                && DateTime.UtcNow - (server.Heartbeat ?? server.StartedAt) < 4 * Heartbeat
            )
            .Sum(server => server.WorkersCount);

    /// <summary>Queues a task within the caller's transaction.</summary>
    public void Release(FnviDb db, Guid job, int index, string queue) =>
        db.Tasks.Add(
            new()
            {
                JobId = job,
                Index = index,
                Queue = queue,
                HangfireId = Enqueue(db, job, index, queue),
            }
        );

    public string Enqueue(FnviDb db, Guid job, int index, string queue)
    {
        string id = client.Create<TaskRunner>(
            runner => runner.Run(job, index, CancellationToken.None),
            new EnqueuedState(queue)
        );
        Notices.AnnounceTask(db, queue, id);
        return id;
    }

    /// <summary>Whether a task of another job waits for a worker.</summary>
    public static bool AreOthersWaiting(FnviDb db, Guid job) =>
        db
            .Tasks.FromSql(
                $"""
                SELECT t.job_id FROM fnvi.tasks t JOIN hangfire.jobqueue q ON q.jobid = t.hangfire_id::bigint
                WHERE q.fetchedat IS NULL AND q.queue = ANY({All}) AND t.job_id <> {job}
                """
            )
            .Any();

    /// <summary>The same queue for another engine.</summary>
    public static string Name(string queue, string engineVersion = Study.EngineVersion) =>
        $"{queue}-{engineVersion.Replace('.', '_')}";

    public static PostgreSqlStorage Open(NpgsqlDataSource pool) =>
        new(
            new Connections(pool),
            new PostgreSqlStorageOptions
            {
                PrepareSchemaIfNecessary = false,
                AllowDegradedModeWithoutStorage = false,
                QueuePollInterval = TimeSpan.FromSeconds(1),

                InvisibilityTimeout = Patience,
                DistributedLockTimeout = TimeSpan.FromSeconds(10),
            }
        );

    private sealed class Connections(NpgsqlDataSource pool) : IConnectionFactory
    {
        public NpgsqlConnection GetOrCreateConnection() => pool.CreateConnection();
    }

    private sealed record Census(int Cores, long Taken);
}
