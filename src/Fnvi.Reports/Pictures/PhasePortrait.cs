using Fnvi.Core;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>Sections and trajectories, within their boundary curve.</summary>
internal static class PhasePortrait
{
    /// <summary>Whether its first two coordinates are lengths, which are drawn to one scale.</summary>
    public static bool IsAPlace(SystemDefinition system) =>
        system is { IsMap: false, Coordinates.Length: > 1, Source: { Angles: [], IsWholeHamiltonian: false } };

    /// <param name="system">The system.</param>
    /// <param name="section">The plane.</param>
    /// <param name="shown">The two columns to draw.</param>
    /// <param name="energy">The energy of every orbit; null if they differ, or their parameters do.</param>
    /// <param name="crossings">Tables of points, with a colour for each row.</param>
    /// <param name="stop">Cancelled once the picture is no longer wanted.</param>
    public static Plot Section(
        SystemDefinition system,
        SectionRequest section,
        (string X, string Y) shown,
        double? energy,
        IEnumerable<(Table Points, Func<int, Color> Colour)> crossings,
        CancellationToken stop
    )
    {
        string[] names = system.StateNames;
        int plane = Array.IndexOf(names, section.Variable);
        var (x, y, solved) = Axes(system, section);
        List<Dot> dots = [];
        foreach (var (points, colour) in crossings)
        {
            dots.AddRange(
                points[shown.X]
                    .Zip(points[shown.Y])
                    .Select((point, row) => new Dot(point.First, point.Second, colour(row)))
            );
        }

        Plot plot = Chart.New(
            shown.X,
            shown.Y,
            $"{Caption(system, section)}: {dots.Count:N0} {(dots.Count == 1 ? "point" : "points")}"
        );
        plot.Add.Plottable(new Dots(dots, largestRadius: 1.8f));
        Frame(plot, system, plane < 0 ? null : energy, (x, y, solved), dots, (plane, section.Value!.Value), stop);
        return plot;
    }

    public static string Caption(SystemDefinition system, SectionRequest section)
    {
        string way = section.Direction switch
        {
            Direction.Both => "both ways",
            Direction.Up => "upwards",
            _ => "downwards",
        };
        string value = Chart.Rounded(section.Value!.Value, 6);
        return SectionResolver.IsAtTheWall(section, system) ? "at the wall"
            : section.Variable == Columns.Time ? $"section t = {value} + k · {Chart.Rounded(section.Period!.Value, 6)}"
            : $"section {section.Variable ?? Titles.Formula(section.Formula!) ?? "formula"} = {value}, {way}";
    }

    /// <summary>
    /// Across a coordinate's plane, another coordinate and its momentum; across a momentum's, or a formula with any,
    /// two coordinates.
    /// </summary>
    public static (int X, int Y, int Solved) Axes(SystemDefinition system, SectionRequest section)
    {
        int n = system.Coordinates.Length;
        int plane = Array.IndexOf(system.StateNames, section.Variable);
        int other = n == 1 || plane < 0 || plane % n != 0 ? 0 : 1;
        bool hasMomenta = Scope
            .NamesIn([section.Formula ?? ""], system.Definitions)
            .Overlaps([.. system.Source.Momenta, .. system.VelocityNames]);
        return system.IsMap || (n > 1 && (hasMomenta || SectionResolver.IsAtTheWall(section, system)))
                ? (0, Math.Min(1, n - 1), 0)
            : n == 1 || plane < 0 ? (0, n, 0)
            : plane < n ? (other, other + n, plane)
            : (Math.Min(other, plane - n), Math.Max(other, plane - n), other);
    }

    /// <summary>The first two coordinates: a line while the series has every step, and dots after that.</summary>
    public static Plot Trajectory(
        SystemDefinition system,
        Table series,
        double? energy,
        double step,
        CancellationToken stop
    )
    {
        if (system.Source.Bodies is { } bodies)
        {
            return FromAbove(system, bodies[1..], series, stop);
        }

        // A map of one variable is drawn against the time.
        string[] names = system.StateNames is [var only] ? [Columns.Time, only] : system.StateNames;
        double[] times = series[Columns.Time];
        double[] xs = Wrapped(0);
        double[] ys = Wrapped(1);
        double[] Wrapped(int i) =>
            system.Source.Angles.Contains(names[i])
                ? Array.ConvertAll(series[names[i]], Elementary.Wrap)
                : series[names[i]];

        // A line is broken where an angle wraps.
        IEnumerable<double> Broken(double[] values, int i) =>
            values.Select(
                (value, row) =>
                    row > 0 && system.Source.Angles.Contains(names[i]) && Math.Abs(value - values[row - 1]) > Math.PI
                        ? double.NaN
                        : value
            );
        int dense = system.IsMap
            ? 1
            : 1 + times.Zip(times.Skip(1)).TakeWhile(pair => Math.Abs(pair.Second - pair.First) < 1.5 * step).Count();
        Plot plot = Chart.New(names[0], names[1], "trajectory");
        List<Dot> dots = [.. xs.Zip(ys, (x, y) => new Dot(x, y, Colours.Line(4)))];
        plot.Add.Plottable(new Dots(dots[dense..], largestRadius: 1.8f));
        if (!system.IsMap)
        {
            plot.Curve(
                Broken(xs, 0).Take(dense),
                Broken(ys, 1).Take(dense),
                Colours.Regular,
                $"to t = {Chart.Rounded(times[dense - 1], 4)}",
                width: 0.8f
            );
        }
        if (dense < dots.Count && !system.IsMap)
        {
            plot.Key("later", Colours.Line(4));
        }

        Frame(plot, system, energy, (0, 1, 0), dots, null, stop);
        if (IsAPlace(system))
        {
            plot.UseEqualScales();
        }
        return plot;
    }

    // In dots, since a step may be a twelfth of an orbit.
    private static Plot FromAbove(SystemDefinition system, string[] bodies, Table series, CancellationToken stop)
    {
        Plot plot = Chart.New("x", "y", "trajectories");
        List<Dot> dots = [];
        foreach (var (i, body) in bodies.Index())
        {
            dots.AddRange(
                series[Body.Variable("x", body)]
                    .Zip(series[Body.Variable("y", body)], (x, y) => new Dot(x, y, Colours.Line(i)))
            );
            plot.Key(body, Colours.Line(i));
        }

        plot.Add.Plottable(new Dots(dots, largestRadius: 1.8f));
        Frame(plot, system, null, (0, 1, 0), dots, null, stop);
        plot.UseEqualScales();
        return plot;
    }

    // Sets the limits, and draws the boundary where an energy is conserved.
    private static void Frame(
        Plot plot,
        SystemDefinition system,
        double? energy,
        (int X, int Y, int Solved) plane,
        List<Dot> dots,
        (int Variable, double Value)? section,
        CancellationToken stop
    )
    {
        const double Speck = 0.04;
        Interval xs = Chart.Extent(dots.Select(dot => dot.X));
        Interval ys = Chart.Extent(dots.Select(dot => dot.Y));
        BoundaryCurve? curve = null;
        if (energy is not null && system.TryCompile([]) is { Degrees: > 1, IsDriven: false, Bodies: null } hamiltonian)
        {
            int n = hamiltonian.Degrees;
            int momentum = Math.Max(plane.Y, section?.Variable ?? 0);
            var form = StartForm.AtRest(hamiltonian, plane.Solved, momentum >= n ? momentum - n : null);
            double[] start = [.. new double[hamiltonian.Names.Count], energy.Value, .. new double[n]];
            if (section is var (variable, value))
            {
                start[variable] = value;
            }
            (start[plane.X], start[plane.Y]) = dots.Count > 0 ? (dots[0].X, dots[0].Y) : (0, 0);
            curve = new(form, start, plane.X, plane.Y, (xs, ys), stop) { Remark = n > 2 ? ", the rest at 0" : "" };
            var free = new[] { plane.X, plane.Y }.ToDictionary(
                index => index,
                index => hamiltonian.Angles.Contains(index) ? new(-Math.PI, Math.PI) : Interval.Everything
            );
            if (curve.Extent(free) is { } region)
            {
                // The whole curve, unless it is open or would shrink a proper orbit to a speck.
                bool small =
                    dots.Count > 2
                    && Math.Max(xs.Length / region[plane.X].Length, ys.Length / region[plane.Y].Length)
                        is > 1e-6
                            and < Speck;
                xs = region[plane.X].IsBounded && !small ? xs.Including(region[plane.X]) : xs;
                ys = region[plane.Y].IsBounded && !small ? ys.Including(region[plane.Y]) : ys;
            }
        }
        (xs, ys) = (Chart.Widened(xs, 0.04), Chart.Widened(ys, 0.04));
        plot.Show(xs, ys);
        if (curve is not null && curve.Crosses(xs, ys))
        {
            plot.Add.Plottable(curve);
        }
    }
}
