using Hangfire;
using Hangfire.AspNetCore;

namespace FnviService.Jobs;

/// <summary>
/// The process's Hangfire servers: a worker for each core, and a few more that take only short work, so that it is
/// fetched even while every core is in a long tile.
/// </summary>
internal sealed class Workers(Queues queues, Settings settings, IServiceScopeFactory scopes) : IHostedService
{
    private const int ExpressWorkers = 2;

    private BackgroundJobServer[] servers = [];

    public Task StartAsync(CancellationToken cancellationToken)
    {
        servers = [Server("compute", settings.Workers, Queues.Start, Queues.Small, Queues.Bulk), Server("express", ExpressWorkers, Queues.Start, Queues.Small)];
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        Array.ForEach(servers, server => server.SendStop());
        await Task.WhenAll(servers.Select(server => server.WaitForShutdownAsync(cancellationToken))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Array.ForEach(servers, server => server.Dispose());
    }

    private BackgroundJobServer Server(string name, int workers, params string[] served) => new(
        new BackgroundJobServerOptions
        {
            ServerName = $"{Environment.MachineName}-{name}",
            WorkerCount = workers,
            Queues = served,
            Activator = new AspNetCoreJobActivator(scopes),
            HeartbeatInterval = Queues.Heartbeat,
            ServerCheckInterval = TimeSpan.FromSeconds(30),
            ServerTimeout = TimeSpan.FromMinutes(1),
            ShutdownTimeout = TimeSpan.FromSeconds(8),

            // Nothing is ever scheduled, so there is nothing to poll for.
            SchedulePollingInterval = TimeSpan.FromMinutes(10),
        },
        queues.Storage);
}
