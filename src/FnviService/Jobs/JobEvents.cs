using System.Collections.Concurrent;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace FnviService.Jobs;

/// <summary>Wakes the requests that wait for a job when any process ends it. Waiters also poll, so a lost notice costs only time.</summary>
internal sealed class JobEvents(Database database, ILogger<JobEvents> logger) : Duty(TimeSpan.FromSeconds(1), logger)
{
    private const string Channel = "fnvi_job_ended";

    private readonly ConcurrentDictionary<Subscription, Guid> waiting = [];

    /// <summary>Delivered when the caller's transaction commits.</summary>
    public static void Announce(FnviDb db, Guid job) => db.Database.ExecuteSql($"SELECT pg_notify({Channel}, {job.ToString()})");

    public Subscription Subscribe(Guid job)
    {
        var subscription = new Subscription(this);
        waiting[subscription] = job;
        return subscription;
    }

    protected override async Task Perform(CancellationToken stopping)
    {
        await using NpgsqlConnection connection = await database.Source.OpenConnectionAsync(stopping);
        connection.Notification += (_, notice) =>
        {
            foreach (var (subscription, _) in waiting.Where(entry => Guid.TryParse(notice.Payload, out Guid job) && entry.Value == job))
            {
                subscription.Ended.TrySetResult();
            }
        };

        // Listening again now and then also finds out a connection that died in silence.
        await using var listen = new NpgsqlCommand($"LISTEN {Channel}", connection);
        while (true)
        {
            await listen.ExecuteNonQueryAsync(stopping);
            while (await connection.WaitAsync(TimeSpan.FromSeconds(30), stopping))
            {
            }
        }
    }

    public sealed class Subscription(JobEvents events) : IDisposable
    {
        public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Dispose() => events.waiting.TryRemove(this, out _);
    }
}
