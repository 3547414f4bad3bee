using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Cuts the first so many cells of a grid into tiles with equal numbers of allowed cells.</summary>
internal sealed class Tiling
{
    // Queueing a tile costs some tens of milliseconds; a long one makes other jobs wait, and is more to lose in a
    // crash.
    private const double AimSeconds = 1,
        LeastSeconds = 0.08;
    private const int FewestOrbits = 16,
        MostTiles = 50_000,
        MostValuesPerTile = 1 << 20,
        MostProbes = 16_384;

    private readonly int cells,
        cores,
        mostCells;

    // The running count of allowed cells among evenly spread probes.
    private readonly int[] allowedBefore;

    public Tiling(StartSource starts, int cells, int cores, int columns)
    {
        (this.cells, this.cores, mostCells) = (cells, cores, MostValuesPerTile / (columns + 4));
        int probes = starts is RandomSample or SurfaceSample ? 1 : Math.Min(cells, MostProbes);
        allowedBefore = new int[probes + 1];
        double[] start = starts.NewStart();
        var jitter = new SeededRandom(0, RandomStream.Pilot);
        for (int probe = 0; probe < probes; probe++)
        {
            // Jittered, so that the probes cannot fall in step with the rows.
            allowedBefore[probe + 1] =
                allowedBefore[probe]
                + (starts.Fill(CellAt(probe) + jitter.Next(CellAt(probe + 1) - CellAt(probe)), start) ? 1 : 0);
        }

        Orbits = (int)((long)cells * allowedBefore[probes] / probes);
    }

    /// <summary>About how many cells are allowed.</summary>
    public int Orbits { get; }

    public static IEnumerable<TileRange> Even(int orbits, double secondsEach)
    {
        int count =
            orbits == 0
                ? 0
                : (int)Math.Clamp(Math.Round(orbits * secondsEach / AimSeconds), 1, Math.Max(1, orbits / FewestOrbits));
        return Between(count, tile => (int)((long)orbits * tile / count));
    }

    public IEnumerable<TileRange> Cells(double secondsEach)
    {
        // A whole number of tiles for each core, so that they all finish together.
        double seconds = Orbits * secondsEach,
            wanted = cores * Math.Max(1, Math.Round(seconds / AimSeconds / cores));
        int count = (int)
            Math.Max(
                1,
                Math.Min(
                    Math.Min(wanted, seconds / LeastSeconds),
                    Math.Min(MostTiles, Math.Max(Orbits / FewestOrbits, Math.Min(cores, Orbits)))
                )
            );
        return Between(count, tile => tile == count ? cells : CellAfter((double)allowedBefore[^1] * tile / count))
            .SelectMany(range =>
            {
                int parts = ((range.Count - 1) / mostCells) + 1;
                return Between(parts, part => range.First + (int)((long)range.Count * part / parts));
            });
    }

    private static IEnumerable<TileRange> Between(int count, Func<int, int> edge) =>
        Enumerable
            .Range(0, count)
            .Select(tile => new TileRange(edge(tile), edge(tile + 1) - edge(tile)))
            .Where(range => range.Count > 0);

    private int CellAt(double probe) => (int)Math.Round(probe * cells / (allowedBefore.Length - 1));

    // The cell before which this many probes were allowed.
    private int CellAfter(double allowed)
    {
        int low = 0,
            high = allowedBefore.Length - 1;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = allowedBefore[middle] < allowed ? (middle, high) : (low, middle);
        }

        return CellAt(low + allowed - allowedBefore[low]);
    }
}
