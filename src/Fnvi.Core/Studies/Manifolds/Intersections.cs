using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>A place on a cut: its θ, and the width in θ and the length of the straight piece that it lies on.</summary>
internal readonly record struct Place(int Cut, double Theta, double Width, double Length);

/// <summary>Where an unstable cut seems to cross a stable one.</summary>
internal sealed record Intersection(Place Unstable, Place Stable)
{
    /// <summary>The same for all the points of one connecting orbit, which has one crossing fewer.</summary>
    public int Cuts => Unstable.Cut + Stable.Cut;

    /// <summary>Whether both lie on one orbit, to a share of their pieces.</summary>
    public bool IsNear(Intersection other, double share)
    {
        bool Agree(Place a, Place b) => Math.Abs(a.Theta - b.Theta) <= share * (a.Width + b.Width);
        return Cuts == other.Cuts && Agree(Unstable, other.Unstable) && Agree(Stable, other.Stable);
    }
}

/// <summary>
/// Finds where the straight pieces of two branches cross. In a flow they lie on a curved surface within four
/// dimensions. So no plane is chosen to draw them on, and two pieces cross if they pass each other closely.
/// </summary>
internal sealed class Intersections(FlowMap flow, Manifold metric, ProgressCallback progress)
{
    private const int PiecesInABall = 16;

    // As shares of the pieces: how far past its end one may be met, and how far apart they may pass.
    private const double Overhang = 0.05;
    private const double Close = 0.05;

    /// <summary>
    /// Those of the early cuts first. An orbit is thus first met half way, where both cuts are least stretched.
    /// </summary>
    public IEnumerable<Intersection> Of(Curve[] unstable, Curve[] stable)
    {
        var (ours, theirs) = (Balls(unstable), Balls(stable));
        int most = ours.Concat(theirs).Select(cut => cut.Key).DefaultIfEmpty().Max();
        for (int cut = 1; cut <= most; cut++)
        {
            List<Intersection> found = [];
            for (int earlier = 1; earlier <= cut; earlier++)
            {
                found.AddRange(Between(ours[cut], theirs[earlier]));
                found.AddRange(earlier < cut ? Between(ours[earlier], theirs[cut]) : []);
            }

            foreach (Intersection each in found)
            {
                yield return each;
            }
        }
    }

    /// <summary>
    /// The multiples of two vectors that come nearest to each other, if the second begins at an offset; how near; and
    /// the sine of their angle.
    /// </summary>
    public static (double First, double Second, double Miss, double Angle) Nearest(
        double[] a,
        double[] b,
        double[] offset
    )
    {
        // By the part of b that lies across a, which keeps its digits at a small angle.
        double aa = Vectors.Dot(a, a);
        double[] across = Vectors.Along(b, a, -Vectors.Dot(a, b) / aa);
        double[] aside = Vectors.Along(offset, a, -Vectors.Dot(a, offset) / aa);
        double second = -Vectors.Dot(across, aside) / Vectors.Dot(across, across);
        return (
            Vectors.Dot(a, Vectors.Along(offset, b, second)) / aa,
            second,
            Vectors.Norm(Vectors.Along(aside, across, second)),
            Vectors.Norm(across) / Vectors.Norm(b)
        );
    }

    private double[] Chord(CutPoint a, CutPoint b) => metric.Chord(flow, a.Point!, b.Point!);

    private ILookup<int, Ball> Balls(Curve[] curves) =>
        curves
            .SelectMany(curve =>
                Enumerable
                    .Range(0, curve.Points.Length - 1)
                    .Chunk(PiecesInABall)
                    .Select(pieces =>
                    {
                        CutPoint[] points = curve.Points[pieces[0]..(pieces[^1] + 2)];
                        CutPoint middle = points[points.Length / 2];
                        return new Ball(
                            curve.Cut,
                            points,
                            middle,
                            (1 + Close + Overhang) * points.Max(point => Vectors.Norm(Chord(middle, point)))
                        );
                    })
            )
            .ToLookup(ball => ball.Cut);

    private IEnumerable<Intersection> Between(IEnumerable<Ball> unstable, IEnumerable<Ball> stable)
    {
        foreach (Ball a in unstable)
        {
            progress(0);
            foreach (
                Ball b in stable.Where(b =>
                    a.Middle.Direction == b.Middle.Direction
                    && Vectors.Norm(Chord(a.Middle, b.Middle)) <= a.Radius + b.Radius
                )
            )
            {
                for (int i = 0; i + 1 < a.Points.Length; i++)
                {
                    for (int j = 0; j + 1 < b.Points.Length; j++)
                    {
                        if (Crossing(a, i, b, j) is { } found)
                        {
                            yield return found;
                        }
                    }
                }
            }
        }
    }

    private Intersection? Crossing(Ball a, int i, Ball b, int j)
    {
        var (first, second) = (Chord(a.Points[i], a.Points[i + 1]), Chord(b.Points[j], b.Points[j + 1]));
        var (s, t, miss, _) = Nearest(first, second, Chord(a.Points[i], b.Points[j]));
        static bool IsWithin(double share) => share is >= -Overhang and <= 1 + Overhang;
        static Place At(Ball ball, int piece, double share, double[] chord)
        {
            var (from, to) = (ball.Points[piece].Theta, ball.Points[piece + 1].Theta);
            return new(ball.Cut, from + (share * (to - from)), to - from, Vectors.Norm(chord));
        }

        return IsWithin(s) && IsWithin(t) && miss <= Close * (Vectors.Norm(first) + Vectors.Norm(second))
            ? new(At(a, i, s, first), At(b, j, t, second))
            : null;
    }

    // Some consecutive pieces of a curve, within a radius of one of their points.
    private sealed record Ball(int Cut, CutPoint[] Points, CutPoint Middle, double Radius);
}
