using Fnvi.Core;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// Lays a grid's cells out by the variables that they differ in: as a raster, as slices of a volume, or as dots.
/// </summary>
internal sealed class CellPlane
{
    private const int MostPerSide = 2048,
        MostPerSlice = 512,
        MostSlices = 9,
        MostDots = 200_000;

    private readonly GridReport report;
    private readonly Table first;
    private readonly AxisRequest[] lattice;

    public CellPlane(GridReport report)
    {
        (this.report, first) = (report, report.Cells.First());
        lattice = [.. report.Lattice?.Where(axis => axis.Count > 1) ?? []];
        Varied = report.Lattice is not null
            ? [.. lattice.Select(axis => axis.Variable!).DefaultIfEmpty(report.Lattice[0].Variable!)]
            : report.Request.Axes?.Select(axis => axis.Variable!).ToArray()
                ??
                [
                    .. GridReport
                        .Variables(first)
                        .Intersect(
                            report.Cells.SelectMany(cells =>
                                GridReport
                                    .Variables(cells)
                                    .Where(name =>
                                        !report.IsDerived(name) && cells[name].Any(value => value != first[name][0])
                                    )
                            )
                        ),
                ];
    }

    public string[] Varied { get; }

    /// <summary>Whether the cells need a plane; along a line, the second direction is free for a value.</summary>
    public bool IsPlane => Varied.Length > 1;

    /// <summary>
    /// An even share of the cells, each with the numbers that <paramref name="columns"/> gives for it.
    /// </summary>
    public List<double[]> Sample(Func<Table, double[][]> columns)
    {
        int every = ((report.CellCount - 1) / MostDots) + 1,
            cell = 0;
        List<double[]> sample = [];
        foreach (Table cells in report.Cells)
        {
            double[][] values = columns(cells);
            sample.AddRange(
                Enumerable
                    .Range(0, cells.Rows)
                    .Where(row => (cell + row) % every == 0)
                    .Select(row => (double[])[.. values.Select(column => column[row]), cell + row])
            );
            cell += cells.Rows;
        }

        return sample;
    }

    /// <param name="caption">What stands above it.</param>
    /// <param name="values">Those of some cells.</param>
    /// <param name="colouring">Their colours.</param>
    /// <param name="finish">For a lattice: turns a whole slice of those, of some width, into what is shown.</param>
    public Figure Draw(
        string caption,
        Func<Table, double[]> values,
        Colouring colouring,
        Func<float[], int, float[]>? finish = null
    )
    {
        (Plot[] panels, int cellsAcross) =
            lattice.Length > 1
                ? Rasters(caption, values, colouring, finish)
                : ([Scatter(caption, values, colouring)], 0);
        Array.ForEach(panels, colouring.Explain);
        return new(panels.Length > 1 && caption != "" ? $"{report.Title}: {caption}" : report.Title, panels)
        {
            Size = (colouring is Gradient ? 790 : 720, 720),
            Scale = Math.Clamp(MathF.Ceiling(cellsAcross / 560f), 2, 4),
        };
    }

    private (Plot[] Panels, int CellsAcross) Rasters(
        string caption,
        Func<Table, double[]> values,
        Colouring colouring,
        Func<float[], int, float[]>? finish
    )
    {
        int width = lattice[0].Count!.Value,
            height = lattice[1].Count!.Value,
            depth = report.CellCount / width / height;
        var thinning = new Thinning(width, height, depth, depth > 1 ? MostPerSlice : MostPerSide, MostSlices);
        float[][] slices =
        [
            .. thinning
                .Gather(report.Cells, values)
                .Select(slice => finish?.Invoke(slice, thinning.Columns.Length) ?? slice),
        ];
        colouring.Fit(slices.SelectMany(slice => slice));
        return ([.. slices.Zip(thinning.Slices, (slice, position) =>
                {
                    var at = new Dictionary<string, double>();
                    foreach (AxisRequest axis in lattice.Skip(2))
                    {
                        (position, int index) = Math.DivRem(position, axis.Count!.Value);
                        at[axis.Variable!] = Lattice.Centre(axis.Range(), axis.Count.Value, index);
                    }

                    Plot plot = Chart.New(
                        Varied[0],
                        Varied[1],
                        at.Count == 0
                            ? caption
                            : string.Join(", ", at.Select(pair => $"{pair.Key} = {Chart.Rounded(pair.Value, 4)}"))
                    );
                    plot.Add.Plottable(
                        new Raster(slice, thinning.Columns.Length, lattice[0].Range(), lattice[1].Range(), colouring.Of)
                    );
                    Frame(plot, lattice[0].Range(), lattice[1].Range(), at);
                    return plot;
                })], Math.Max(thinning.Columns.Length, thinning.Rows.Length));
    }

    private Plot Scatter(string caption, Func<Table, double[]> values, Colouring colouring)
    {
        List<double[]> sample = Sample(cells => [cells[Varied[0]], cells[Varied[1]], values(cells)]);
        colouring.Fit(sample.Select(cell => (float)cell[2]));
        Plot plot = Chart.New(Varied[0], Varied[1], caption);
        plot.Add.Plottable(
            new Dots([.. sample.Select(cell => new Dot(cell[0], cell[1], colouring.Of((float)cell[2])))])
        );
        Interval Span(int axis) =>
            report.Request.Axes is { } axes
                ? axes[axis].Range()
                : Chart.Widened(Chart.Extent(sample.Select(cell => cell[axis])), 0.03);
        Frame(plot, Span(0), Span(1), Varied.Length == 2 ? [] : null);
        plot.Name(
            report
                .Cells.TakeWhile(cells => cells.Names is not null)
                .SelectMany(cells => cells.Names!.Zip(cells[Varied[0]], cells[Varied[1]]))
        );
        return plot;
    }

    // Without fixed values for the other variables there is no one curve.
    private void Frame(Plot plot, Interval xs, Interval ys, Dictionary<string, double>? others)
    {
        var (wide, high) = (Chart.Widened(xs, 0.015), Chart.Widened(ys, 0.015));
        plot.Show(wide, high);
        string[] variables = [.. GridReport.Variables(first)];
        if (
            others is null
            || (report.Request.SolveFor is null && report.Request.Direction is null)
            || report.System.TryCompile(variables) is not { } system
        )
        {
            return;
        }
        string[] varied = [.. variables.Where(name => !report.IsDerived(name))];
        var starts = new StartResolver(report.Request, report.System, system, varied, new());
        string[] names = starts.Variables;
        double[] start =
        [
            .. names.Select(
                (name, i) =>
                    others.TryGetValue(name, out double value) ? value
                    : varied.Contains(name) ? first[name][0]
                    : starts.Start[i]
            ),
        ];
        var (x, y) = (Array.IndexOf(names, Varied[0]), Array.IndexOf(names, Varied[1]));
        List<BoundaryCurve> curves = [new(starts.Form, start, x, y, (xs, ys), report.Source.Stop)];
        if (x < system.Degrees && y < system.Degrees && !curves[0].IsOfZeroVelocity)
        {
            // The starts move, and do not reach as far as the energy lets an orbit.
            double[] still = [.. start[..starts.Form.VelocityIndex(0)], .. new double[system.Degrees]];
            curves.Add(
                new(StartForm.AtRest(system, 0), still, x, y, (xs, ys), report.Source.Stop) { Colour = Colours.Guide }
            );
        }
        foreach (BoundaryCurve curve in curves.Where(curve => curve.Crosses(wide, high)))
        {
            plot.Add.Plottable(curve);
        }
    }
}
