using Sample = (double At, double Value);

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Finds where a function of a distance changes its sign. It goes by comparisons alone, which hold up at poles and
/// kinks, and takes NaN to mean that the function is not real there.
/// </summary>
internal static class LineSearch
{
    /// <summary>
    /// Lengths in any system of units lie between these: Planck's in metres, and the horizon's in Planck's.
    /// </summary>
    public const double Nearest = 1e-40,
        Farthest = 1e60;

    /// <summary>√ε: a change by less than this share says nothing of where a function has its extremum.</summary>
    public const double Flat = 1.5e-8;

    /// <summary>The smaller part of the golden section, which is also furthest from all simple fractions.</summary>
    public const double Golden = 0.3819660112501051;

    // The resolution of a search. Each step is this share of the distance so far, so no scale need be known. A barrier
    // is missed only if it is thinner than that, and also makes no dip in the samples beside it.
    private const double Resolution = 0.04;

    // H has only a few extrema along a momentum, which every start must search. They are told apart by this share.
    private const double MomentumResolution = 0.25;

    // Each shrinks a bracket by 0.618, and so these shrink it to the last bit.
    private const int GoldenSections = 76;

    /// <summary>
    /// The function from 0 up to a limit, in order. Besides at every step, it is given at the bottom of each dip toward
    /// 0, and at each edge of its domain.
    /// </summary>
    public static IEnumerable<Sample> Samples(
        Func<double, double> function,
        double firstStep,
        double limit,
        double resolution = Resolution
    )
    {
        Sample At(double distance) => (distance, function(distance));
        var (before, last) = ((Sample)(0, double.NaN), At(0));
        while (last.At < limit)
        {
            // One just within each end shows the slope there, and so any dip within the first step or the last.
            double ahead =
                last.At == 0
                    ? Math.Sqrt(Flat) * Math.Min(firstStep, limit)
                    : last.At + firstStep + (resolution * last.At);
            double nearEnd = limit - (Math.Sqrt(Flat) * Math.Min(firstStep + (resolution * limit), limit));
            Sample next = At(last.At >= nearEnd ? limit : Math.Min(ahead, nearEnd));
            Sample? between = null;
            if (double.IsNaN(last.Value) != double.IsNaN(next.Value))
            {
                var (real, other) = double.IsNaN(next.Value) ? (last.At, next.At) : (next.At, last.At);
                between = At(Edge(distance => Math.Abs(function(distance)), real, other));
            }
            else if (IsDip(before.Value, last.Value, next.Value))
            {
                double sign = Math.Sign(last.Value);
                between = At(Maximise(distance => -sign * function(distance), before.At, next.At));
            }

            yield return between?.At < last.At ? between.Value : last;
            if (between is { } extra)
            {
                yield return extra.At < last.At ? last : extra;
            }

            (before, last) = (last, next);
        }

        yield return last;
    }

    /// <summary>
    /// How far a function stays above a floor, up to a limit. Where it falls on through 0, that is how far it reaches;
    /// so a floor just above 0 only parts regions that touch.
    /// </summary>
    public static double Reach(Func<double, double> function, double firstStep, double limit, double floor = 0)
    {
        Sample last = (0, double.NaN);
        foreach (Sample next in Samples(function, firstStep, limit))
        {
            if (!(next.Value >= 0))
            {
                return Edge(function, last.At, next.At);
            }

            if (last.Value <= floor && last.At > 0 && next.Value > floor)
            {
                return last.At;
            }

            last = next;
        }

        return limit;
    }

    /// <summary>The zeros among some samples of a function, in order, each with whether it rises there.</summary>
    public static IEnumerable<(double At, bool Rises)> Zeros(Func<double, double> function, IEnumerable<Sample> samples)
    {
        Sample last = (0, double.NaN);
        foreach (Sample next in samples)
        {
            if (last.Value < 0 ? next.Value >= 0 : last.Value >= 0 && next.Value < 0)
            {
                yield return last.Value < 0
                    ? (Edge(function, next.At, last.At), true)
                    : (Edge(function, last.At, next.At), false);
            }

            last = next;
        }
    }

    /// <summary>
    /// The zeros of H − E along a momentum. They are those of the first stretch on which it is real, for as long as it
    /// has not grown so much that the energy is lost in its rounding.
    /// </summary>
    public static IEnumerable<(double At, bool Rises)> Roots(Func<double, double> excess, double energy, double limit)
    {
        double atZero = excess(0);
        double size = Math.Abs(atZero) + Math.Abs(energy);
        bool IsFlatAt(double distance) => Math.Abs(excess(distance) - atZero) <= Flat * size;

        // H may come back to its first value by symmetry, as at both ends of an action's range, so one look is too few.
        double firstStep = 1;
        while (firstStep > Nearest && !(IsFlatAt(firstStep) && IsFlatAt(Golden * firstStep)))
        {
            firstStep /= 16;
        }

        return Zeros(
            excess,
            Samples(excess, firstStep, limit, MomentumResolution)
                .SkipWhile(sample => double.IsNaN(sample.Value))
                .TakeWhile(sample => !(double.IsNaN(sample.Value) || Flat * Flat * Math.Abs(sample.Value) > size))
        );
    }

    /// <summary>Golden-section search for the one peak between two points.</summary>
    public static double Maximise(Func<double, double> function, double low, double high, int sections = GoldenSections)
    {
        var (left, right) = (low + (Golden * (high - low)), high - (Golden * (high - low)));
        var (atLeft, atRight) = (function(left), function(right));
        for (int i = 1; i < sections; i++)
        {
            if (atLeft < atRight)
            {
                (low, left, atLeft) = (left, right, atRight);
                atRight = function(right = left + (Golden * (high - left)));
            }
            else
            {
                (high, right, atRight) = (right, left, atLeft);
                atLeft = function(left = right - (Golden * (right - low)));
            }
        }

        return atLeft < atRight ? right : left;
    }

    // The last point at which the function is not negative, by bisection to the bracket's last bit.
    private static double Edge(Func<double, double> function, double inside, double outside)
    {
        double middle = (inside + outside) / 2;
        for (int i = 0; i < 64 && middle != inside && middle != outside; i++, middle = (inside + outside) / 2)
        {
            (inside, outside) = function(middle) >= 0 ? (middle, outside) : (inside, middle);
        }

        return inside;
    }

    private static bool IsDip(double before, double here, double after) =>
        before / here > 1 && after / here > 1 && Math.Max(before / here, after / here) > 1 + Flat;
}
