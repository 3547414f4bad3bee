using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>What is decided once for a job, before any tile is computed.</summary>
/// <param name="Methods">The method for every orbit, then the fallbacks for those that miss the tolerance.</param>
/// <param name="EscapeRadius">The radius in force.</param>
/// <param name="Scales">The sizes of its orbits.</param>
/// <param name="Span">That of its orbits; of a typical one, where each runs for so many of its own periods.</param>
internal sealed record Plan(Method[] Methods, double EscapeRadius, Scales Scales, Span Span)
{
    /// <summary>The pieces of work, pass by pass. How a job is cut changes no result.</summary>
    public TileRange[] Tiles { get; init; } = [];

    /// <summary>How many of the study's last passes have no tiles yet, because they depend on those before.</summary>
    public int PassesToCut { get; init; }

    /// <summary>The cells that the reference indicator classifies too, to audit the verdicts.</summary>
    public int[] AuditCells { get; init; } = [];

    /// <summary>Other such cells, to fit the threshold on.</summary>
    public int[] FitCells { get; init; } = [];

    /// <summary>With symmetry: the degrees of freedom that each of a grid's reflections reverses.</summary>
    public int[][] Reflections { get; init; } = [];

    /// <summary>A rough estimate of the job's processor time.</summary>
    public double Seconds { get; init; }

    /// <summary>The share of the run that a typical orbit lasts.</summary>
    public double Lifetime { get; init; } = 1;

    /// <summary>What binds its orbits, where that is needed and could be found.</summary>
    public Confinement? Confinement { get; init; }

    public Run Run(Setup setup) => setup.Run(EscapeRadius, Scales, Confinement);

    /// <inheritdoc cref="Setup.Criteria"/>
    public Dictionary<string, Criterion> Criteria(Setup setup, double? fittedThreshold = null) =>
        setup.Criteria(Scales, Span.Length, fittedThreshold);
}

/// <summary>Consecutive entries of the cells that one of a study's passes goes over.</summary>
internal readonly record struct TileRange(int First, int Count, int Pass = 0);

/// <summary>One tile of a plan, as a worker hands it to its study.</summary>
internal sealed record TileWork(Plan Plan, int Index, ProgressCallback Progress)
{
    public Checkpoints Checkpoints { get; init; } = Checkpoints.None;

    /// <summary>Reads a tile by its index, which must be of a pass that this one depends on.</summary>
    public Func<int, Tile> TileAt { get; init; } = index => throw new ArgumentOutOfRangeException(nameof(index));

    public TileRange Range => Plan.Tiles[Index];
}
