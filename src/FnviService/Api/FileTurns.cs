using System.Threading.RateLimiting;
using Fnvi.Reports;

namespace FnviService.Api;

/// <summary>
/// Bounds how many pictures, HDF5 and netCDF files are made at once, since each is held whole in memory or on disk.
/// Large jobs have a queue of their own, so that they keep no small one waiting.
/// </summary>
internal sealed class FileTurns : IDisposable
{
    // Up to here a file takes about a second and some tens of megabytes.
    private const long LargeCells = 1 << 20;
    private const int SmallAtOnce = 4;
    private const int LargeAtOnce = 1;

    private readonly PartitionedRateLimiter<(bool Large, bool Picture)> limiter = PartitionedRateLimiter.Create<
        (bool Large, bool Picture),
        (bool, bool)
    >(kind =>
        RateLimitPartition.GetConcurrencyLimiter<(bool, bool)>(kind, _ =>
            new() { PermitLimit = kind.Large ? LargeAtOnce : SmallAtOnce, QueueLimit = int.MaxValue }
        )
    );

    /// <summary>Null for a file that is streamed, and needs no turn.</summary>
    public async Task<RateLimitLease?> Take(ResultFile file, long cells, CancellationToken aborted) =>
        file.IsPicture || file.IsSpooled ? await Take(cells, file.IsPicture, aborted) : null;

    public ValueTask<RateLimitLease> Take(long cells, bool isPicture, CancellationToken aborted) =>
        limiter.AcquireAsync((cells > LargeCells, isPicture), 1, aborted);

    public void Dispose() => limiter.Dispose();
}
