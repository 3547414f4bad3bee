using Fnvi.Core.Studies;
using Microsoft.Extensions.Caching.Memory;

namespace FnviService.Storage;

/// <summary>
/// The tiles of small jobs that this process has just computed or read. A job's summary and each of its files go
/// through them all, and a client asks for many files in a row.
/// </summary>
internal sealed class RecentTiles : IDisposable
{
    // A job with more would only push its own tiles out.
    private const int MostTiles = 8;
    private const long MostBytes = 40 << 20;

    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(10);

    private readonly MemoryCache cache = new(
        new MemoryCacheOptions { SizeLimit = MostBytes, ExpirationScanFrequency = Idle }
    );

    /// <summary>Null if it must be read. Nobody may change it.</summary>
    public Tile? Find(Job job, int index) => cache.Get<Tile>(Key(job, index));

    /// <summary>For a tile that is stored in one piece.</summary>
    public Tile Keep(Job job, int index, Tile tile)
    {
        static long Bytes(Table table) =>
            ((long)sizeof(double) * table.Rows * table.Columns.Count)
            + (
                sizeof(char)
                * (
                    table.Typed.Sum(column => (long)column.Lines.Length)
                    + (table.Names?.Sum(name => 16L + name.Length) ?? 0)
                )
            );
        return job.Parts > MostTiles
            ? tile
            : cache.Set(
                Key(job, index),
                tile,
                new MemoryCacheEntryOptions { Size = tile.Values.Sum(Bytes), SlidingExpiration = Idle }
            );
    }

    public void Dispose() => cache.Dispose();

    // A job that another engine adopts is computed anew.
    private static (Guid, string, int) Key(Job job, int index) => (job.Id, job.EngineVersion, index);
}
