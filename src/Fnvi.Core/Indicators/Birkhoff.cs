namespace Fnvi.Core.Indicators;

/// <summary>
/// The digits to which an orbit's <see cref="WeightedAverages"/> have settled. Like FNVI it needs no deviation vectors,
/// but it is free of units. Before the end of the run, it is that of the longest window that has ended.
/// </summary>
internal static class Birkhoff
{
    // For 160 periods. The published thresholds near 5 are for far longer runs.
    private const double Threshold = 3.5;

    public static Indicator Digits { get; } =
        new("birkhoff", "Birkhoff digits", Read)
        {
            DefaultTime = 1000,
            IsAveraged = true,
            IsAudited = true,
            Criterion = (_, _) => new(Threshold, ChaoticBelow: true),
            Plot = new() { LogTime = true },
        };

    private static double Read(Reading reading)
    {
        WeightedAverages averages = reading.Layout.Averages!;
        int window = WeightedAverages.Windows - 1;
        while (window >= 0 && averages.Length(reading.Batch, reading.Lane, window) > reading.Time)
        {
            window--;
        }

        return window < 0 ? double.NaN : averages.Digits(reading.Batch, reading.Lane, window);
    }
}
