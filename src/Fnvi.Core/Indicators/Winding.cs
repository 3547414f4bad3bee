using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// The mean of dφ/dt, which is the azimuthal frequency of a loop whichever of its lines is the strongest. Between two
/// samples φ is known only but for whole turns. In a frame at rest, though, a loop always turns the same way, and by
/// less than a turn in half a radial period.
/// </summary>
internal static class Winding
{
    /// <summary>
    /// In radians for each sample, over the run and over its halves; null unless it is a loop and sampled densely
    /// enough.
    /// </summary>
    /// <param name="signals">Its signals in the cylindrical basis.</param>
    /// <param name="interval">The signed time between samples.</param>
    /// <param name="rotation">That of the frame.</param>
    public static (double Whole, double Early, double Late)? Of(OrbitSignals signals, double interval, double rotation)
    {
        ReadOnlySpan<double> azimuth = signals.Azimuth;
        ReadOnlySpan<double> rates = signals.InertialRate;
        double way = rates[0] * interval > 0 ? 1 : -1;
        double slowest = double.PositiveInfinity;
        foreach (double rate in rates)
        {
            slowest = Math.Min(slowest, way * rate * interval);
        }
        if (!(slowest is > 0 and < Math.PI))
        {
            return null;
        }

        using var workspace = new Workspace(1, azimuth.Length - 1);
        Span<double> advances = workspace[0];
        double frame = rotation * interval;
        for (int k = 0; k < advances.Length; k++)
        {
            double turns = way * (azimuth[k + 1] - azimuth[k] + frame) / Math.Tau;
            advances[k] = (way * Math.Tau * (turns - Math.Floor(turns))) - frame;
        }
        int half = advances.Length / 2;
        return (Mean(advances), Mean(advances[..half]), Mean(advances[^half..]));
    }

    private static double Mean(ReadOnlySpan<double> values)
    {
        using var windowed = new WindowedSignal(values);
        return windowed.Mean.Real;
    }
}
