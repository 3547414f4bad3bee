using System.Numerics;
using Fnvi.Core;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Reports.Tables;

/// <summary>
/// The arc length of each bounce along its wall, and the sine of the angle to the normal at which it leaves (G. D.
/// Birkhoff 1927, Dynamical Systems). In a billiard the bounces keep the area of that plane.
/// </summary>
internal sealed class BirkhoffCoordinates
{
    // The area that is traced is so many times as wide as the bounces lie, since a regular orbit may keep to a small
    // part of its wall.
    private const double Reach = 16;

    // A lattice of scatterers has no last one.
    private const int MostWalls = 64;

    private readonly SystemDefinition definition;
    private readonly DynamicalSystem system;
    private readonly Outline[] outlines;

    private BirkhoffCoordinates(
        SystemDefinition definition,
        DynamicalSystem system,
        IEnumerable<Table> section,
        CancellationToken stop
    )
    {
        (this.definition, this.system) = (definition, system);
        var (xs, ys) = (Interval.Empty, Interval.Empty);
        foreach (Bounce bounce in section.SelectMany(Bounces))
        {
            (xs, ys) = (xs.Including(bounce.Place.Real), ys.Including(bounce.Place.Imaginary));
        }

        double size = Reach * (xs.Length + ys.Length is > 0 and var spread ? spread : 1);
        List<Outline> found = [];
        foreach (Bounce bounce in section.SelectMany(Bounces).TakeWhile(_ => found.Count < MostWalls))
        {
            stop.ThrowIfCancellationRequested();
            if (found.All(outline => outline.ArcAt(bounce.Place, bounce.Along) is null))
            {
                found.Add(new(z => system.Wall!.Clearance([z.Real, z.Imaginary]), bounce.Place, bounce.Along, size));
            }
        }

        outlines = [.. found.OrderByDescending(outline => outline.Length)];
    }

    public string Arc => Columns.Unclaimed("s", definition.Declared);
    public string Sine => Columns.Unclaimed("sine", definition.Declared);

    /// <summary>
    /// Null unless the section is at a wall in the plane that is the same for every orbit and at all times.
    /// </summary>
    public static BirkhoffCoordinates? Of(
        SystemDefinition definition,
        SectionRequest? section,
        IEnumerable<string> varied,
        TileSource tiles
    ) =>
        section is not null
        && SectionResolver.IsAtTheWall(section, definition)
        && !Scope
            .NamesIn([definition.Source.Inside!], definition.Source.Definitions)
            .Overlaps(varied.Intersect(definition.Parameters.Keys).Append(Columns.Time))
        && definition.TryCompile([]) is { Degrees: 2 } system
            ? new(definition, system, tiles.Section, tiles.Stop)
            : null;

    /// <summary>
    /// Adds the columns. The walls are numbered from the longest, and s runs on from each to the next.
    /// </summary>
    public Table AddTo(Table points)
    {
        Bounce[] bounces = [.. Bounces(points)];
        (double Number, double Arc)[] places = Array.ConvertAll(bounces, Locate);
        points.Columns[Columns.Unclaimed(SectionResolver.Wall, definition.Declared)] =
        [
            .. places.Select(place => place.Number),
        ];
        points.Columns[Arc] = [.. places.Select(place => place.Arc)];
        points.Columns[Sine] = [.. bounces.Select(bounce => bounce.Sine)];
        return points;
    }

    private (double Number, double Arc) Locate(Bounce bounce)
    {
        double before = 0;
        foreach (var (i, outline) in outlines.Index())
        {
            if (outline.ArcAt(bounce.Place, bounce.Along) is { } arc)
            {
                return (i + 1, before + arc);
            }

            before += outline.Length;
        }

        return (double.NaN, double.NaN);
    }

    private IEnumerable<Bounce> Bounces(Table points)
    {
        double[][] columns = [.. definition.StateNames.Select(name => points[name])];
        double[] point = new double[system.Names.Count];
        for (int row = 0; row < points.Rows; row++)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                point[i] = columns[i][row];
            }

            var (normal, velocity) = (system.Wall!.Normal(point), system.Rates(point)[..2]);
            double[] along = [normal[1] / Vectors.Norm(normal), -normal[0] / Vectors.Norm(normal)];
            yield return new(
                new(point[0], point[1]),
                new(along[0], along[1]),
                Vectors.Dot(velocity, along) / Vectors.Norm(velocity)
            );
        }
    }

    private readonly record struct Bounce(Complex Place, Complex Along, double Sine);
}
