using System.Numerics;
using Fnvi.Core.Events;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>A stable periodic orbit, with its points on the section. Each is a whole start.</summary>
internal sealed record StableOrbit(double Period, double StabilityIndex, double[][] Crossings);

/// <summary>
/// A grid's map as a section: the plane that its starts lie on, and where a point of that is on the map.
/// </summary>
internal sealed class IslandPlane(GridStudy grid, IslandMap map)
{
    private readonly AxisRequest[] axes = grid.Request.Axes!;
    private readonly Setup setup = grid.Setup;

    public IslandMap Map => map;

    /// <summary>
    /// One on which all the starts lie, if there is any: that of the solved momentum's coordinate, if it can be.
    /// </summary>
    public static Trigger? SectionOf(GridStudy grid)
    {
        if (!grid.Setup.System.KeepsEnergy)
        {
            return new Stroboscope(grid.Request.StartTime ?? 0, grid.Setup.System.DrivePeriod!.Value);
        }

        var (setup, form) = (grid.Setup, grid.Setup.Starts.Form);
        return Enumerable
            .Range(0, setup.System.Dimension)
            .Prepend(form.Solved ?? Array.IndexOf(setup.Definition.Coordinates, setup.Definition.Second))
            .Where(i => grid.Request.Start!.ContainsKey(setup.Variables[i]) && form.Formulas.Length == 0)
            .Where(i => grid.Request.Axes!.All(axis => axis.Variable != setup.Variables[i]))
            .Select(i => new SectionPlane(i, setup.Start[i], Direction.Both, setup.System.Angles.Contains(i)))
            .FirstOrDefault();
    }

    /// <summary>
    /// Whether an axis covers one turn of an angle, to within half a cell, so that its two ends are neighbours.
    /// </summary>
    public static bool Wraps(GridStudy grid, int axis) =>
        grid.Request.Axes![axis] is var given
        && grid.Setup.IndexOf(given.Variable!) is var index
        && grid.Setup.System.Periodic.Contains(index)
        && Math.Abs(given.Range().Length - (Math.Tau / grid.Setup.System.Wavenumber(index)))
            < given.Range().Length / given.Count / 2;

    /// <summary>
    /// The points that some orbits have within a region. Those of a main island's orbit, which crosses least often,
    /// come first.
    /// </summary>
    public IEnumerable<(StableOrbit Orbit, double[] Point)> Centres(
        IslandMap.Region region,
        IEnumerable<StableOrbit> orbits
    ) =>
        from orbit in orbits
        orderby orbit.Crossings.Length
        from point in orbit.Crossings
        where Contains(region, point)
        select (orbit, point);

    public bool Contains(IslandMap.Region region, double[] point) =>
        Place(point) is var place && map.IsNear(region, place.Real, place.Imaginary);

    /// <summary>In cells from the map's corner.</summary>
    public Complex Place(double[] point)
    {
        double InCells(AxisRequest axis) =>
            (Along(axis, point) - axis.Range().Min) / axis.Range().Length * axis.Count!.Value;
        return new(InCells(axes[0]), InCells(axes[1]));
    }

    /// <summary>In cells from a place; along an axis that wraps, by the shorter way.</summary>
    public Complex Offset(double[] point, Complex from)
    {
        double Shorter(double way, int axis) =>
            Wraps(grid, axis) ? Math.IEEERemainder(way, axes[axis].Count!.Value) : way;
        Complex offset = Place(point) - from;
        return new(Shorter(offset.Real, 0), Shorter(offset.Imaginary, 1));
    }

    public double Along(AxisRequest axis, double[] point)
    {
        int index = setup.IndexOf(axis.Variable!);
        int degree = index - setup.Starts.Form.VelocityIndex(0);
        double middle = axis.Range().Min + (axis.Range().Length / 2);
        return degree >= 0 ? setup.System.Rates(point)[degree]
            : setup.System.Periodic.Contains(index)
                ? middle + Math.IEEERemainder(point[index] - middle, Math.Tau / setup.System.Wavenumber(index))
            : point[index];
    }
}
