using Fnvi.Core.Studies.Stages;

namespace Fnvi.Core.Studies.Grid;

/// <summary>One run over some of a grid's cells. Its tiles follow those of the passes before it.</summary>
internal abstract class GridPass
{
    /// <summary>Its size in steps of a two-dimensional orbit, before its cells are drawn.</summary>
    public abstract double Work(double step);

    /// <summary>Its tiles for so many cores, and their processor time together.</summary>
    public abstract (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores);

    public abstract Tile Compute(TileWork work);
}
