namespace Fnvi.Reports;

/// <summary>
/// The length of a raster's gradient, with each side as the unit of length, so that the axes' units do not matter.
/// </summary>
internal static class Steepness
{
    /// <summary>Between a cell's neighbours; at an edge, between the cell and the one neighbour that it has.</summary>
    public static float[] Of(float[] cells, int width)
    {
        float Slope(int cell, int place, int count, int stride)
        {
            int before = place > 0 && float.IsFinite(cells[cell - stride]) ? 1 : 0;
            int after = place + 1 < count && float.IsFinite(cells[cell + stride]) ? 1 : 0;
            return (cells[cell + (after * stride)] - cells[cell - (before * stride)])
                * count
                / Math.Max(1, before + after);
        }

        float At(int cell) =>
            float.Hypot(Slope(cell, cell % width, width, 1), Slope(cell, cell / width, cells.Length / width, width));
        return [.. cells.Select((value, cell) => float.IsFinite(value) ? At(cell) : value)];
    }
}
