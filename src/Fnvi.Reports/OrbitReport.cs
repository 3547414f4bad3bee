using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Reports;

/// <summary>A finished orbit.</summary>
internal sealed class OrbitReport(Provenance provenance, TileSource tiles)
    : Report<OrbitRequest, OrbitResult>(provenance, tiles)
{
    public Tile Tile => field ??= Source.Tiles.Single();
}
