using Fnvi.Core;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using ScottPlot;
using SkiaSharp;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// The edge of the allowed region in the plane of two variables, by marching squares over the visible area.
/// </summary>
/// <param name="form">How a start is put on the energy surface.</param>
/// <param name="start">The values of the other variables.</param>
/// <param name="x">The index of the horizontal variable in a start.</param>
/// <param name="y">That of the vertical one.</param>
/// <param name="shown">The values of each of the two variables that the picture has orbits at.</param>
/// <param name="stop">Cancelled once the picture is no longer wanted.</param>
internal sealed class BoundaryCurve(
    StartForm form,
    double[] start,
    int x,
    int y,
    (Interval X, Interval Y) shown,
    CancellationToken stop
) : Layer
{
    private const int Squares = 300,
        FewestSquares = 60;

    // The evaluations of H that each search may take, a second or so. A count, so that a picture is the same on any
    // machine. The curve is only a guide: it is drawn more coarsely, or left out, before it delays the picture.
    private const long MostEvaluations = 3_000_000;
    private const float Width = 1.3f;
    private const int BisectionsAtAWall = 6;

    private readonly int[] radial =
    [
        .. form
            .System.Features.Where(feature => feature is { Kind: FeatureKind.Singular, IsFaint: false })
            .Select(feature => feature.Argument)
            .OfType<Symbol>()
            .Select(symbol => symbol.Index),
    ];

    private long workBefore;
    private int squares = Squares;

    public string Name =>
        (
            form.System.Wall is not null
                ? (IsOfZeroVelocity && Surface.System.Formula.IsZero ? "wall" : "edge of the allowed region")
            : IsOfZeroVelocity ? "zero-velocity curve"
            : $"boundary curve, v{form.System.Names[form.Solved!.Value]} = 0"
        ) + Remark;

    public string Remark { get; init; } = "";
    public Color Colour { get; init; } = Colours.Ink;

    /// <summary>Whether nothing moves on it. Otherwise only the solved velocity is 0 there.</summary>
    public bool IsOfZeroVelocity
    {
        get
        {
            Hamiltonian system = Surface.System;
            bool IsStill(int degree) =>
                form.ByVelocity.Contains(degree)
                    ? IsZero(form.VelocityIndex(degree))
                    : IsZero(system.Degrees + degree)
                        && system.IsNatural
                        && (system.Rotation == 0 || degree > 1 || IsZero(1 - degree));
            bool IsZero(int entry) =>
                entry != x && entry != y && start[entry] == 0 && form.Formulas.All(formula => formula.Index != entry);
            return form.Solved is not { } solved
                || Enumerable.Range(0, system.Degrees).Where(degree => degree != solved).All(IsStill);
        }
    }

    public override IEnumerable<LegendItem> LegendItems =>
        [
            new()
            {
                LabelText = Name,
                LineColor = Colour,
                LineWidth = Width,
            },
        ];

    private EnergySurface Surface => field ??= new(form) { Progress = _ => Count() };

    /// <summary>The ranges of the allowed region around the start; null if none is found.</summary>
    public Dictionary<int, Interval>? Extent(Dictionary<int, Interval> free) =>
        Bounded(() => AllowedRegion.Around(Surface, start, free)?.Ranges);

    /// <summary>
    /// Whether any of the curve lies within these ranges. It also learns how finely that can be drawn.
    /// </summary>
    public bool Crosses(Interval xs, Interval ys)
    {
        bool crosses = Bounded(() => Segments(xs, ys, FewestSquares).ToList()) is [_, ..];
        squares = (int)
            Math.Clamp(
                FewestSquares * Math.Sqrt(MostEvaluations / (2.0 * (Surface.Work - workBefore))),
                FewestSquares,
                Squares
            );
        return crosses;
    }

    public override void Render(RenderPack rp)
    {
        using var path = new SKPath();
        foreach (
            var (from, to) in Bounded(() =>
                Segments(new(Axes.XAxis.Min, Axes.XAxis.Max), new(Axes.YAxis.Min, Axes.YAxis.Max), squares).ToList()
            ) ?? []
        )
        {
            path.MoveTo(At(from.X, from.Y));
            path.LineTo(At(to.X, to.Y));
        }

        using var paint = new SKPaint
        {
            IsAntialias = true,
            IsStroke = true,
            StrokeWidth = Width,
            StrokeCap = SKStrokeCap.Round,
            Color = Colour.ToSKColor(),
        };
        rp.Canvas.DrawPath(path, paint);
    }

    private T? Bounded<T>(Func<T?> search)
        where T : class
    {
        try
        {
            workBefore = Surface.Work;
            return search();
        }
        catch (TooCostlyException)
        {
            return null;
        }
    }

    private void Count()
    {
        stop.ThrowIfCancellationRequested();
        if (Surface.Work - workBefore > MostEvaluations)
        {
            throw new TooCostlyException();
        }
    }

    private IEnumerable<(Coordinates From, Coordinates To)> Segments(Interval xs, Interval ys, int count)
    {
        Corner[] below = Line(0);
        for (int row = 1; row <= count; row++)
        {
            Corner[] above = Line(row);
            for (int i = 0; i < count; i++)
            {
                bool inside = below[i].IsInside;
                if (below[i + 1].IsInside == inside && above[i].IsInside == inside && above[i + 1].IsInside == inside)
                {
                    continue;
                }

                Corner[] around = [below[i], below[i + 1], above[i + 1], above[i], below[i]];
                if (around.All(corner => double.IsFinite(corner.SpeedSquared)))
                {
                    foreach (
                        Coordinates[] ends in around
                            .Zip(around.Skip(1))
                            .Where(side => side.First.IsInside != side.Second.IsInside)
                            .Select(Zero)
                            .Chunk(2)
                    )
                    {
                        yield return (ends[0], ends[1]);
                    }
                }
            }

            below = above;
        }

        Corner[] Line(int row) =>
            [
                .. Enumerable
                    .Range(0, count + 1)
                    .Select(i => Evaluate(xs.Min + (xs.Length * i / count), ys.Min + (ys.Length * row / count))),
            ];
    }

    private Coordinates Zero((Corner A, Corner B) side)
    {
        // At a wall the speed does not go to 0, but jumps.
        for (int i = 0; i < BisectionsAtAWall && form.System.Wall is not null; i++)
        {
            Corner middle = Evaluate((side.A.X + side.B.X) / 2, (side.A.Y + side.B.Y) / 2);
            side = middle.IsInside == side.A.IsInside ? (middle, side.B) : (side.A, middle);
        }

        double share = side.A.SpeedSquared / (side.A.SpeedSquared - side.B.SpeedSquared);
        return new(side.A.X + (share * (side.B.X - side.A.X)), side.A.Y + (share * (side.B.Y - side.A.Y)));
    }

    private Corner Evaluate(double horizontal, double vertical)
    {
        (start[x], start[y]) = (horizontal, vertical);
        bool mirrored = IsMirrored(x, horizontal, shown.X) || IsMirrored(y, vertical, shown.Y);
        return new(horizontal, vertical, mirrored ? double.NaN : Surface.SpeedSquared(start));
    }

    // A formula with a barrier such as L²/2R² has a mirror image at R < 0, which is no place.
    private bool IsMirrored(int variable, double value, Interval seen) =>
        (value < 0 ? seen.Min >= 0 : seen.Max <= 0) && radial.Contains(variable);

    private sealed class TooCostlyException : Exception;

    private readonly record struct Corner(double X, double Y, double SpeedSquared)
    {
        public bool IsInside => SpeedSquared >= 0;
    }
}
