namespace FnviService.Jobs;

/// <summary>
/// Lets as many tasks compute at once as the process has cores. An urgent task takes the core of one that is not,
/// which pauses until then, so a small job never waits for a long tile.
/// </summary>
internal sealed class Cores(Settings settings)
{
    private readonly object gate = new();
    private int free = settings.Workers;
    private volatile int urgentWaiting;

    public Lease Take(bool urgent, CancellationToken token)
    {
        var lease = new Lease(this, urgent, token);
        lease.Acquire();
        return lease;
    }

    public sealed class Lease(Cores cores, bool urgent, CancellationToken token) : IDisposable
    {
        private bool held;

        /// <summary>To be called often while computing. Throws once the task is canceled.</summary>
        public void GiveWay()
        {
            token.ThrowIfCancellationRequested();
            if (!urgent && cores.urgentWaiting > 0)
            {
                Dispose();
                Acquire();
            }
        }

        public void Acquire()
        {
            lock (cores.gate)
            {
                cores.urgentWaiting += urgent ? 1 : 0;
                while (!token.IsCancellationRequested && cores.free <= (urgent ? 0 : cores.urgentWaiting))
                {
                    Monitor.Wait(cores.gate, 100);
                }

                cores.urgentWaiting -= urgent ? 1 : 0;
                token.ThrowIfCancellationRequested();
                (cores.free, held) = (cores.free - 1, true);
            }
        }

        public void Dispose()
        {
            lock (cores.gate)
            {
                (cores.free, held) = (cores.free + (held ? 1 : 0), false);
                Monitor.PulseAll(cores.gate);
            }
        }
    }
}
