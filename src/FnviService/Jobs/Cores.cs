namespace FnviService.Jobs;

/// <summary>
/// Lets as many tasks compute at once as the process has cores. An urgent task takes the core of one that is not,
/// which pauses until then, so a small job never waits for a long tile. Tasks that are not urgent take turns.
/// </summary>
internal sealed class Cores(Settings settings)
{
    // Urgency rests on an estimate, so it runs out.
    private const int UrgentMilliseconds = 2000,
        TurnMilliseconds = 250;

    private readonly List<Lease> line = [];
    private int free = settings.Workers;
    private volatile Lease? next;

    public Lease Take(bool urgent, CancellationToken token)
    {
        var lease = new Lease(this, urgent, token);
        lease.Acquire();
        return lease;
    }

    public sealed class Lease(Cores cores, bool urgent, CancellationToken token) : IDisposable
    {
        private bool held,
            urgent = urgent;
        private long heldSince;

        /// <summary>To be called often while computing. Throws once the task is canceled.</summary>
        public void GiveWay()
        {
            token.ThrowIfCancellationRequested();
            if (
                cores.next is { } waiting
                && Environment.TickCount64 - heldSince
                    >= (
                        urgent ? UrgentMilliseconds
                        : waiting.urgent ? 0
                        : TurnMilliseconds
                    )
            )
            {
                urgent = false;
                Dispose();
                Acquire();
            }
        }

        public void Acquire()
        {
            lock (cores.line)
            {
                cores.line.Insert(urgent ? cores.line.Count(other => other.urgent) : cores.line.Count, this);
                cores.next = cores.line[0];
                while (!token.IsCancellationRequested && (cores.free == 0 || cores.next != this))
                {
                    Monitor.Wait(cores.line, 100);
                }

                cores.line.Remove(this);
                cores.next = cores.line.FirstOrDefault();
                Monitor.PulseAll(cores.line);
                token.ThrowIfCancellationRequested();
                (cores.free, held, heldSince) = (cores.free - 1, true, Environment.TickCount64);
            }
        }

        public void Dispose()
        {
            lock (cores.line)
            {
                (cores.free, held) = (cores.free + (held ? 1 : 0), false);
                Monitor.PulseAll(cores.line);
            }
        }
    }
}
