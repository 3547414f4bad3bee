namespace Fnvi.Core.Indicators;

/// <summary>
/// The Generalized Alignment Index of Skokos, Bountis and Antonopoulos: GALI_k is the volume that k unit deviation
/// vectors span. It falls exponentially on a chaotic orbit. On a regular one, with random vectors, it is constant for k
/// ≤ N and falls as t^(−2(k − N)) above that, so only the orders up to N can classify.
/// </summary>
internal static class GeneralizedAlignment
{
    public static IEnumerable<Indicator> Orders(int dimension)
    {
        int degrees = dimension / 2;
        int deciding = Math.Max(degrees, 2);
        return Enumerable
            .Range(2, dimension - 1)
            .Select(order =>
                SmallerAlignment.Sali with
                {
                    Name = $"gali{order}",
                    Label = $"GALI{order}",
                    Read = reading => Volume(reading, order),
                    Family = "gali",
                    DecidedBy = $"gali{deciding}",
                    Vectors = order,
                    Criterion = order <= deciding ? SmallerAlignment.Sali.Criterion : null,
                    Divergence = order <= deciding ? SmallerAlignment.Alignment(order) : null,
                    Plot = SmallerAlignment.Sali.Plot with { RegularPower = -2 * Math.Max(0, order - degrees) },
                }
            );
    }

    private static double Volume(Reading reading, int order)
    {
        double volume = 1;
        for (int k = 1; k < order; k++)
        {
            volume *= reading.Component(k, k);
        }

        return volume;
    }
}
