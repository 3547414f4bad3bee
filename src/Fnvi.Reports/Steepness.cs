namespace Fnvi.Reports;

/// <summary>
/// The length of a raster's gradient, with each side as the unit of length, so that the axes' units do not matter.
/// </summary>
internal static class Steepness
{
    /// <summary>
    /// From the mean rise or fall to a cell's neighbours. A central difference would vanish on a cusp.
    /// </summary>
    public static float[] Of(float[] cells, int width)
    {
        float Slope(int cell, int place, int count, int stride)
        {
            int before = place > 0 && float.IsFinite(cells[cell - stride]) ? 1 : 0;
            int after = place + 1 < count && float.IsFinite(cells[cell + stride]) ? 1 : 0;
            float Rise(int neighbour) => Math.Abs(cells[neighbour] - cells[cell]);
            return (Rise(cell - (before * stride)) + Rise(cell + (after * stride)))
                * count
                / Math.Max(1, before + after);
        }

        float At(int cell) =>
            float.Hypot(Slope(cell, cell % width, width, 1), Slope(cell, cell / width, cells.Length / width, width));
        return [.. cells.Select((value, cell) => float.IsFinite(value) ? At(cell) : value)];
    }
}
