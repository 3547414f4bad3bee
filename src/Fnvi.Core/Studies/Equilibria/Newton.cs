namespace Fnvi.Core.Studies.Equilibria;

/// <summary>
/// Newton's method on the <see cref="RestEquations"/>. It is not damped: whole steps are the same in any units, and
/// they cross a curved valley, as that of the Trojans, where damped ones would creep along it.
/// </summary>
internal sealed class Newton(RestEquations equations)
{
    /// <summary>A zero on the edge of a turn or of a box may come out this share of that outside it.</summary>
    public const double Edge = 1e-11;

    private const int MostSteps = 60;
    private const double Farthest = 1e100;

    // Steps that keep their ratio to this share are a geometric series. So they are toward a multiple root, from far
    // outside a polynomial's roots, and on the way out to infinity.
    private const double Geometric = 1e-3;
    private const double LeastRatio = 0.4;

    // An entry that a step has cancelled to this share of itself is 0.
    private const double Cancelled = 1e-12;

    /// <summary>Null unless it reaches a zero.</summary>
    public Residual? From(double[] guess)
    {
        int n = equations.Size;
        var (state, steps, ratios) = (Wrapped(guess), new double[n], new double[n]);
        Residual? last = null;
        for (int count = 0; count < MostSteps; count++)
        {
            if (equations.At(state) is not { } now)
            {
                if (last is null)
                {
                    return null;
                }

                // Back toward where the formula is defined.
                state = Vectors.Along(last.State, Vectors.Minus(state, last.State), 0.5);
                continue;
            }

            if (now.IsZero)
            {
                return now;
            }

            last = now;
            if (Step(now, steps, ratios) is not { } next)
            {
                return null;
            }

            state = Wrapped(next);
        }

        return null;
    }

    /// <summary>The range that a periodic entry is kept in: (−π, π] in a flow, and [0, period) in a map.</summary>
    public Interval? Turn(int entry) =>
        equations.Periods[entry] is not { } period ? null
        : equations.System.IsDiscrete ? new(-Edge * period, (1 - Edge) * period)
        : new((Edge - 0.5) * period, (Edge + 0.5) * period);

    public double[] Wrapped(double[] state)
    {
        double[] wrapped = [.. state];
        for (int i = 0; i < state.Length; i++)
        {
            if (Turn(i) is { } turn && !turn.Contains(state[i]))
            {
                wrapped[i] -= equations.Periods[i]!.Value * Math.Floor((state[i] - turn.Min) / turn.Length);
            }
        }

        return wrapped;
    }

    // Null if it is stuck, or on its way out.
    private static double[]? Step(Residual now, double[] steps, double[] ratios)
    {
        // Beside a curve of zeros, rounding over the last small pivot would fling it along that curve.
        double[] next = now.Factors.Solve(now.Values, now.Errors);
        next = Array.TrueForAll(next, entry => entry == 0) ? now.Factors.Solve(now.Values) : next;
        bool moves = false;
        for (int i = 0; i < next.Length; i++)
        {
            var (step, ratio) = (-next[i], -next[i] / steps[i]);
            bool isSeries = ratio > LeastRatio && Math.Abs(ratio - ratios[i]) < Geometric * ratio;
            next[i] = now.State[i] + (isSeries ? step / (1 - ratio) : step);
            if ((isSeries && ratio > 1 - Geometric) || !(Math.Abs(next[i]) < Farthest))
            {
                return null;
            }

            next[i] = Math.Abs(next[i]) < Math.Max(Cancelled * Math.Abs(now.State[i]), 1 / Farthest) ? 0 : next[i];
            (steps[i], ratios[i]) = isSeries ? (0, 0) : (step, ratio);
            moves |= step != 0;
        }

        return moves ? next : null;
    }
}
