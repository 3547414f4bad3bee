using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>A connected piece of a cut, which is counted from 1.</summary>
internal sealed record Curve(int Cut, CutPoint[] Points);

/// <summary>What was grown of a branch.</summary>
/// <param name="Curves">Cut by cut.</param>
/// <param name="Failures">How many of its orbits were lost.</param>
/// <param name="WholeUntil">If it ran out of points: the age up to which it has no more gaps than it must.</param>
internal sealed record Growth(Curve[] Curves, int Failures, double? WholeUntil);

/// <summary>
/// Grows a branch cut by cut. The k-th cut is the k-th crossings of its orbits, as a function of θ. Each is the image
/// of the one before, with more orbits wherever it has stretched or bent. Those are followed from their seeds, and
/// never interpolated, so that every point lies on the manifold. A cut breaks where orbits graze the section, collide,
/// escape or run out of time. There it is refined until its ends have settled.
/// </summary>
internal sealed class Cuts(FlowMap flow, Branch branch, int mostPoints, Checkpoints checkpoints)
{
    // So many orbits for each crossing of the periodic one show even a cut that closes, as that of a tube does.
    private const int FirstOrbits = 32;

    // In units of the manifold's size; and in radians.
    private const double Longest = 0.04;
    private const double Shortest = 1e-4;
    private const double MostBend = 0.15;

    // Neighbours lie too far apart to be joined if their ages differ by this share of the period.
    private const double OneVisit = 0.25;

    private readonly Manifold manifold = branch.Manifold;

    // What an interval between two neighbours is.
    private enum Gap
    {
        Joined,
        Broken,
        Coarse,
    }

    /// <param name="crossings">Those of the periodic orbit.</param>
    /// <param name="progress">Gets the share of the points that are spent.</param>
    public Growth Grow(int crossings, Action<double> progress)
    {
        int first = Math.Min(FirstOrbits * Math.Max(1, crossings), mostPoints / 4);
        var last = checkpoints.Once(() =>
            new Step(
                branch.Begin([.. Enumerable.Range(0, first + 1).Select(i => (double)i / first)]),
                [],
                0,
                branch.Failures
            )
        );
        List<Curve> curves = [];
        var (spent, failures) = (0, last.Failures);
        for (int cut = 1; last.Points.Any(each => each.Point is not null); cut++)
        {
            CutPoint[] before = cut == 1 ? last.Points : Thinned(last, 1.0 / first);
            if (spent + before.Length > mostPoints || last.Gaps.Contains(Gap.Coarse))
            {
                return new(
                    [.. curves],
                    failures,
                    last.Points.Where(each => each.Point is not null).Min(each => each.Age)
                );
            }

            last = checkpoints.Once(() => Next(before, cut, mostPoints - spent));
            curves.AddRange(Pieces(last, cut));
            (spent, failures) = (spent + last.Spent, failures + last.Failures);
            progress((double)spent / mostPoints);
        }

        return new([.. curves], failures, null);
    }

    private static IEnumerable<Curve> Pieces(Step step, int cut)
    {
        for (int from = 0, to = 0; to < step.Points.Length; to++)
        {
            if (to == step.Gaps.Length || step.Gaps[to] != Gap.Joined)
            {
                if (step.Points[to].IsDrawn)
                {
                    yield return new(cut, step.Points[from..(to + 1)]);
                }

                from = to + 1;
            }
        }
    }

    private static double Bend(double[] a, double[] b)
    {
        double lengths = Vectors.Norm(a) * Vectors.Norm(b);
        return lengths > 0 ? Math.Sqrt(Math.Max(0, 2 - (2 * Vectors.Dot(a, b) / lengths))) : 0;
    }

    private Step Next(CutPoint[] before, int cut, int allowed)
    {
        int failures = branch.Failures;
        CutPoint[] points = branch.Advance(before, 1);
        int spent = before.Count(each => each.Point is not null);
        while (true)
        {
            var (gaps, parts) = Judge(points);
            double[] thetas =
            [
                .. parts
                    .SelectMany(
                        (count, i) =>
                            Enumerable
                                .Range(1, count - 1)
                                .Select(part =>
                                    points[i].Theta + ((points[i + 1].Theta - points[i].Theta) * part / count)
                                )
                    )
                    .Take(allowed - spent),
            ];
            if (thetas.Length == 0)
            {
                return new(points, gaps, spent, branch.Failures - failures);
            }

            points = [.. points.Concat(branch.Advance(branch.Begin(thetas), cut)).OrderBy(each => each.Theta)];
            spent += thetas.Length;
        }
    }

    // Relative to the size there; null unless the two may be joined at all.
    private double[]? Chord(CutPoint a, CutPoint b)
    {
        if (
            !a.IsDrawn
            || !b.IsDrawn
            || a.Direction != b.Direction
            || Math.Abs(a.Age - b.Age) > OneVisit * manifold.Period
        )
        {
            return null;
        }

        double[] chord = manifold.Chord(flow, a.Point!, b.Point!, manifold.Size(flow, a.Point!));
        return Vectors.Norm(chord) <= Longest ? chord : null;
    }

    // Each interval, and into how many parts it is to be cut.
    private (Gap[] Gaps, int[] Parts) Judge(CutPoint[] points)
    {
        const int PartsOfABreak = 4;
        double finest = manifold.Finest();
        double[]?[] chords = [.. points.Zip(points.Skip(1), Chord)];
        double Width(int i) => points[i + 1].Theta - points[i].Theta;
        double[]? ChordAt(int i) => i >= 0 && i < chords.Length ? chords[i] : null;
        bool IsBent(int i) =>
            new[] { ChordAt(i - 1), ChordAt(i + 1) }.Any(other =>
                other is not null && Bend(chords[i]!, other) > MostBend
            );

        // At the pace of the interval beside it, the end of a curve would hardly move within a break.
        bool HasSettled(int end, int i, int beside) =>
            !points[end].IsDrawn
            || (ChordAt(beside) is { } chord && Vectors.Norm(chord) * Width(i) < Shortest * Width(beside));
        Gap Of(int i) =>
            chords[i] is { } chord
                ? (Vectors.Norm(chord) > Shortest && Width(i) > finest && IsBent(i) ? Gap.Coarse : Gap.Joined)
                : (
                    Width(i) <= finest || (HasSettled(i, i, i - 1) && HasSettled(i + 1, i, i + 1))
                        ? Gap.Broken
                        : Gap.Coarse
                );
        Gap[] gaps = [.. Enumerable.Range(0, chords.Length).Select(Of)];
        return (
            gaps,
            [
                .. gaps.Select(
                    (gap, i) =>
                        gap != Gap.Coarse ? 1
                        : chords[i] is null ? PartsOfABreak
                        : 2
                ),
            ]
        );
    }

    // Without the points that a straight, short stretch can do without, and those within a run of lost ones.
    private CutPoint[] Thinned(Step step, double widest)
    {
        const double Spare = 0.25;
        CutPoint[] points = step.Points;
        List<CutPoint> kept = [points[0]];
        for (int i = 1; i + 1 < points.Length; i++)
        {
            bool isSpare =
                (kept[^1].Point ?? points[i].Point ?? points[i + 1].Point) is null
                || (
                    points[i + 1].Theta - kept[^1].Theta < widest
                    && (Chord(kept[^1], points[i]), Chord(points[i], points[i + 1])) is ({ } before, { } after)
                    && Vectors.Norm(before) + Vectors.Norm(after) < Spare * Longest
                    && Bend(before, after) < Spare * MostBend
                );
            if (!isSpare)
            {
                kept.Add(points[i]);
            }
        }

        return [.. kept, points[^1]];
    }

    private sealed record Step(CutPoint[] Points, Gap[] Gaps, int Spent, int Failures);
}
