namespace Fnvi.Core.Studies.Equilibria;

/// <summary>
/// Tells which curved set of equilibria a zero lies on, since two rings may well have one energy. It walks along the
/// zero's set until it meets the trail of an earlier walk. The trails soon cover their sets, and then each walk is
/// short.
/// </summary>
internal sealed class Trails(Newton newton)
{
    // A step along the tangent may leave the set by this share of its length. On a ring it is then a twentieth of the
    // radius long, and tells apart rings whose radii differ by a thousandth.
    private const double Sag = 0.025;

    // Some three times round a ring. A shorter walk than the other leaves no trail.
    private const int MostSteps = 600;
    private const int FewestSteps = 3;

    private readonly SortedDictionary<int, List<double[]>> marks = [];

    /// <param name="at">The zero.</param>
    /// <param name="step">A first step that is short enough.</param>
    /// <param name="mayBe">Whether a known set is to be tried.</param>
    /// <param name="fresh">The number that it gets if it lies on none of them.</param>
    public int SetOf(Residual at, double step, Func<int, bool> mayBe, int fresh)
    {
        List<double[]> trail = [at.State];
        foreach (int set in marks.Keys.Where(mayBe).OrderBy(set => marks[set].Min(mark => Distance(mark, at.State))))
        {
            if (Reaches(at, marks[set], step, trail))
            {
                marks[set].AddRange(trail.Count < FewestSteps ? [] : trail);
                return set;
            }
        }

        marks[fresh] = trail;
        return fresh;
    }

    // Without an array between, since it is taken to every mark.
    private static double Distance(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }

        return Math.Sqrt(sum);
    }

    private bool Reaches(Residual at, List<double[]> targets, double step, List<double[]> trail)
    {
        double[] heading = [];
        for (int count = 0; count < MostSteps; count++)
        {
            double[] target = targets.MinBy(mark => Distance(mark, at.State))!;
            double[] foot = Continuum.OnTangent(at, target);
            if (Distance(target, at.State) <= step && Distance(target, foot) <= Sag * step)
            {
                return true;
            }

            // It never turns back, since the way round a bent curve may lead away at first.
            double[] toward = Vectors.Minus(foot, at.State);
            double[] way =
                Vectors.Norm(toward) > Sag * step && (count == 0 || Vectors.Dot(toward, heading) > 0) ? toward
                : count == 0 ? at.Factors.NullSpace()[0]
                : Vectors.Minus(Continuum.OnTangent(at, Vectors.Along(at.State, heading, step)), at.State);
            heading = Array.ConvertAll(way, entry => entry / Vectors.Norm(way));
            double[] guess = newton.Wrapped(Vectors.Along(at.State, heading, step));
            Residual? next = newton.From(guess);
            double sag =
                next is { Factors.IsSingular: true } && Distance(next.State, guess) < step / 2
                    ? Distance(Continuum.OnTangent(next, guess), guess) / step
                    : double.NaN;
            if (sag <= Sag)
            {
                at = next!;
                trail.Add(at.State);
            }

            step *=
                sag < Sag / 2 ? 2
                : sag <= Sag ? 1
                : 0.5;
        }

        return false;
    }
}
