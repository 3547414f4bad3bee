using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Reports;

/// <summary>A finished orbit.</summary>
internal sealed class OrbitReport(Provenance provenance, IEnumerable<Tile> tiles)
    : Report<OrbitRequest, OrbitResult>(provenance, tiles)
{
    public Tile Tile => field ??= Tiles.Single();
}
