namespace Fnvi.Core.Dynamics;

/// <summary>Searches along a line, by comparisons alone so that they hold up at poles and kinks.</summary>
internal static class LineSearch
{
    // Each step is this multiple of the distance so far, so that no scale need be known.
    private const double Growth = 1.04;

    // A dip of this share is rounding, as all along the first steps from a 0/0.
    private const double Noise = 1e-11;

    // Enough to shrink a bracket to the last bit.
    private const int GoldenSections = 90;

    /// <summary>
    /// How far <paramref name="function"/> stays positive from 0, up to <paramref name="limit"/>. Steps begin at
    /// <paramref name="firstStep"/> and grow; every dip is searched, since a barrier may be thinner than a step.
    /// A dip to <paramref name="touching"/> or less is a barrier too.
    /// </summary>
    public static double Reach(Func<double, double> function, double firstStep, double limit, double touching)
    {
        double before = 0,
            at = 0,
            valueBefore = double.PositiveInfinity,
            valueAt = function(0);
        while (at < limit)
        {
            double next = Math.Min((at * Growth) + firstStep, limit),
                valueNext = function(next);
            if (!(valueNext >= 0))
            {
                return Edge(function, at, next);
            }

            if (
                valueAt < valueBefore
                && valueAt < valueNext
                && Math.Max(valueBefore, valueNext) > (1 + Noise) * valueAt
            )
            {
                double dip = Maximise(s => -function(s), before, next),
                    depth = function(dip);

                // At exactly the escape energy, two regions touch in a point that no orbit passes.
                if (!(depth > touching))
                {
                    return depth >= 0 ? dip : Edge(function, before, dip);
                }
            }

            (before, valueBefore, at, valueAt) = (at, valueAt, next, valueNext);
        }

        return limit;
    }

    /// <summary>Golden-section search for the one peak between two points.</summary>
    public static double Maximise(Func<double, double> function, double low, double high, int sections = GoldenSections)
    {
        const double Cut = 0.3819660112501051;
        for (int i = 0; i < sections; i++)
        {
            double left = low + (Cut * (high - low)),
                right = high - (Cut * (high - low));
            (low, high) = function(left) < function(right) ? (left, high) : (low, right);
        }

        return (low + high) / 2;
    }

    /// <summary>The last point at which the function is not negative, by bisection.</summary>
    public static double Edge(Func<double, double> function, double inside, double outside)
    {
        for (
            double middle = (inside + outside) / 2;
            middle != inside && middle != outside;
            middle = (inside + outside) / 2
        )
        {
            (inside, outside) = function(middle) >= 0 ? (middle, outside) : (inside, middle);
        }

        return inside;
    }
}
