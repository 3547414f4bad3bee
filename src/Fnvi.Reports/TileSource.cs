using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Reports;

/// <summary>A job's tiles in order, which are read anew for each pass.</summary>
/// <param name="Tiles">Of a large section these have only the first rows.</param>
/// <param name="WithSections">The same, each followed by the rest of its section.</param>
/// <param name="Stop">Cancelled once the file is no longer wanted.</param>
internal sealed record TileSource(IEnumerable<Tile> Tiles, IEnumerable<Tile> WithSections, CancellationToken Stop)
{
    /// <summary>Gives the text of a model by its hash, for a picture that needs the potential.</summary>
    public Func<string, string?> FindModel { get; init; } = _ => null;

    public IEnumerable<Table> Section => Tile.Tables(WithSections, Tile.Section);

    /// <summary>The system of the job's stored request.</summary>
    public SystemDefinition SystemOf(SystemRequest stored)
    {
        stored.FindModelsBy(FindModel);
        return SystemDefinition.Stored(stored);
    }
}
