using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Grid;

/// <summary>
/// The cells of a lattice whose orbits are mirror images of each other. A <em>reflection</em> is a set of degrees of
/// freedom whose coordinates and momenta change their sign. It counts if it is proved to leave H, the events and the
/// observed formulas as they are, and takes every start exactly into another.
/// <para>
/// A reversal of time is no such symmetry: its image is the orbit's past, which a run has not seen.
/// </para>
/// </summary>
internal sealed class Symmetry
{
    // Each doubles the reflections to be tried.
    private const int MostDegreesOnAxes = 4;

    private readonly (int Degree, int Count)[] axes;
    private readonly int[]? acrossHalves;
    private readonly int[][] withinHalves;

    public Symmetry(GridStudy grid, int[][] reflections)
    {
        axes =
        [
            .. (grid.Request.Axes ?? []).Select(axis =>
                (DegreeOf(grid.Setup, grid.Setup.IndexOf(axis.Variable!)), axis.Count ?? 1)
            ),
        ];
        var (slowest, count) = axes.LastOrDefault(axis => axis.Count > 1, (Degree: -1, Count: 1));
        acrossHalves = reflections.FirstOrDefault(degrees => degrees.Contains(slowest));
        withinHalves = [.. reflections.Where(degrees => !degrees.Contains(slowest))];
        FirstHalf = acrossHalves is null ? grid.Starts.Count : grid.Starts.Count / count * ((count + 1) / 2);
    }

    /// <summary>The cells before those that have a <see cref="Twin"/>; all of them, if none has.</summary>
    public int FirstHalf { get; }

    /// <summary>About how many cells of the first half share each <see cref="Original"/>.</summary>
    public int Sharing => 1 + withinHalves.Length;

    public static int[][] Find(GridStudy grid, ProgressCallback progress)
    {
        var plain = new Symmetry(grid, []);
        int n = grid.Setup.System.Degrees;
        int[] onAxes =
        [
            .. plain
                .axes.Where(axis => axis is { Degree: >= 0, Count: > 1 })
                .Select(axis => axis.Degree)
                .Distinct()
                .TakeLast(MostDegreesOnAxes),
        ];

        // A degree of freedom that starts at rest at 0 may go along, as z does in an inversion.
        double[] start = grid.Starts.Representatives(1).FirstOrDefault(grid.Starts.NewStart());
        int[] resting = [.. Enumerable.Range(0, n).Except(onAxes).Where(i => start[i] == 0 && start[n + i] == 0)];
        return
        [
            .. Enumerable
                .Range(1, (1 << onAxes.Length) - 1)
                .Select(subset => onAxes.Where((_, i) => (subset & (1 << i)) != 0).Order().ToArray())
                .Select(degrees =>
                    new[] { degrees, [.. degrees.Concat(resting).Order()] }.FirstOrDefault(candidate =>
                        KeepsFormulas(grid.Setup, candidate) && plain.KeepsStarts(grid, candidate, progress)
                    )
                )
                .OfType<int[]>(),
        ];
    }

    /// <summary>For a cell of the second half, its image in the first.</summary>
    public int Twin(int cell) => Image(cell, acrossHalves!);

    /// <summary>For a cell of the first half, the one whose orbit is followed for it.</summary>
    public int Original(int cell)
    {
        int first = cell;
        foreach (int[] degrees in withinHalves)
        {
            first = Math.Min(first, Image(cell, degrees));
        }

        return first;
    }

    // Of a coordinate, a momentum or a velocity in a start; −1 for any other entry.
    private static int DegreeOf(Setup setup, int entry) =>
        entry < setup.System.Dimension
            ? entry % setup.System.Degrees
            : Math.Max(-1, entry - setup.Starts.Form.VelocityIndex(0));

    // A frame's rotation is kept only if x and y go together.
    private static bool KeepsFormulas(Setup setup, int[] degrees) =>
        (setup.System.Rotation == 0 || degrees.Contains(0) == degrees.Contains(1))
        && setup
            .System.Formulas.Concat(setup.Monitors.Observables.Select(observable => observable.Value))
            .Append(setup.Monitors.FirstEvent)
            .All(formula =>
                Reflection.Keeps(formula, symbol =>
                    symbol < setup.System.Dimension && degrees.Contains(DegreeOf(setup, symbol))
                )
            );

    private bool KeepsStarts(GridStudy grid, int[] degrees, ProgressCallback progress)
    {
        var (start, image) = (grid.Starts.NewStart(), grid.Starts.NewStart());
        double[] signs =
        [
            .. Enumerable
                .Range(0, grid.Setup.System.Names.Count)
                .Select(entry => degrees.Contains(DegreeOf(grid.Setup, entry)) ? -1.0 : 1),
        ];
        for (int cell = 0; cell < grid.Starts.Count; cell++)
        {
            int other = Image(cell, degrees);
            bool allowed = other >= cell && grid.Starts.Fill(cell, start);
            if (other >= cell && allowed != grid.Starts.Fill(other, image))
            {
                return false;
            }

            for (int entry = 0; allowed && entry < signs.Length; entry++)
            {
                if (!image[entry].Equals(signs[entry] * start[entry]))
                {
                    return false;
                }
            }

            progress(0);
        }

        return true;
    }

    private int Image(int cell, int[] degrees)
    {
        var (image, stride) = (0, 1);
        foreach (var (degree, count) in axes)
        {
            (cell, int position) = Math.DivRem(cell, count);
            image += stride * (degrees.Contains(degree) ? count - 1 - position : position);
            stride *= count;
        }

        return image;
    }
}
