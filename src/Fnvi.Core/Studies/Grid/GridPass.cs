using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Studies.Grid;

/// <summary>One run over some of a grid's cells. Its tiles follow those of the passes before it.</summary>
internal abstract class GridPass
{
    /// <summary>
    /// Whether it needs what the passes before it find, and so is cut only once all their tiles are done.
    /// </summary>
    public virtual bool Depends => false;

    /// <summary>Whether its tiles hold the grid's cells, in their order.</summary>
    public virtual bool GivesCells => false;

    /// <summary>Its size in steps of a two-dimensional orbit, before its cells are drawn.</summary>
    public virtual double Work(Span span, double step) => 0;

    /// <summary>Its tiles, and their processor time together.</summary>
    /// <param name="plan">The plan so far.</param>
    /// <param name="cores">How many cores will share them.</param>
    /// <param name="earlier">For a pass that depends on them, the tiles of that plan.</param>
    public abstract (IEnumerable<TileRange> Tiles, double Seconds) Cut(Plan plan, int cores, IEnumerable<Tile> earlier);

    public abstract Tile Compute(TileWork work);
}
