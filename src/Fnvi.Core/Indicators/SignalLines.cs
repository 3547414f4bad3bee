using System.Numerics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>A line of one of an orbit's signals, with its true frequency in radians for each sample.</summary>
/// <param name="Frequency">Positive.</param>
/// <param name="Error">About how far that may be off.</param>
/// <param name="Amplitude">In units of the orbit's extent, or of a radian.</param>
internal sealed record OrbitLine(double Frequency, double Error, Complex Amplitude)
{
    public double Strength => Math.Sqrt(Phasor.Dot(Amplitude, Amplitude));

    public bool IsAt(double frequency, double error) => Math.Abs(Frequency - frequency) <= Error + error;
}

/// <summary>
/// The lines of one signal by falling amplitude. Each is sought only when it is asked for, in what the stronger ones
/// leave.
/// <para>
/// Samples cannot tell ω from ω + 2πk/Δt. But a line of a signal's derivative is iω times that of the signal, whatever
/// the sampling, and that gives k. So no motion is aliased, however fast it is or however sparse the samples of a long
/// run. What is left of the difference between the two shows how far other lines have pulled at this one.
/// </para>
/// </summary>
internal sealed class SignalLines : IDisposable
{
    // Weaker lines than so many, or than this share of the strongest, are too near the leakage of the others.
    private const int MostLines = 12;
    private const double Faintest = 1e-4;

    // A line this weak beside the signal's mean is rounding.
    private const double Still = 1e-13;

    // The integration itself shifts a frequency by up to this share. The halves' difference bounds the rest loosely.
    private const double LeastError = 1e-8;
    private const double ErrorPerDifference = 2;

    // In bins. Halves that agree so well have found the whole run's line; and no weaker line is known better than this.
    private const double SameLine = 0.1;
    private const double LeastErrorOfTheRest = 0.002;

    private static readonly ScalarFunction Logarithm = new(z =>
        [0.5 * Elementary.Log(Value.SumOfSquares(z.Read(0, 2))), InverseFunctions.Atan2(z[1], z[0])]
    );

    private readonly WindowedSignal signal;
    private readonly WindowedSignal? probe;
    private readonly WindowedSignal rate;
    private readonly double interval;
    private readonly double unit;
    private readonly bool isIterated;
    private readonly List<OrbitLine> found = [];

    // The last line, while it has yet to be subtracted.
    private Sighting? pending;

    /// <param name="samples">The signal.</param>
    /// <param name="interval">The signed time between its samples.</param>
    public SignalLines(Signal samples, double interval)
    {
        ReadOnlySpan<double> re = samples.Real.Span;
        ReadOnlySpan<double> im = samples.Imaginary.Span;
        (this.interval, unit, Bin) = (interval, samples.Unit, Math.Tau / re.Length);
        (signal, rate, isIterated) = (new(re, im), new(samples.ProbeRate.Span), samples.IsIterated);
        probe = im.IsEmpty ? null : new(samples.Probe.Span);

        int half = re.Length / 2;
        using var early = new WindowedSignal(re[..half], im.IsEmpty ? im : im[..half]);
        using var late = new WindowedSignal(re[^half..], im.IsEmpty ? im : im[^half..]);
        var (first, second) = (early.Strongest().Frequency, late.Strongest().Frequency);
        SpectralLine line =
            Math.Abs(first - second) < SameLine * Bin ? signal.Refine((first + second) / 2) : signal.Strongest();
        if (line.Strength > Still * Math.Sqrt(Phasor.Dot(signal.Mean, signal.Mean)))
        {
            Change = Math.Abs(Math.Abs(first) - Math.Abs(second));
            OrbitLine strongest = Unaliased(pending = See(line));
            found.Add(strongest with { Error = (LeastError * strongest.Frequency) + (ErrorPerDifference * Change) });
        }
    }

    /// <summary>The resolution of the run.</summary>
    public double Bin { get; }

    /// <summary>By how much the strongest line differs between the halves of the run.</summary>
    public double Change { get; }

    /// <summary>Null beyond the last, and so for every rank in a signal at rest.</summary>
    public OrbitLine? this[int rank]
    {
        get
        {
            while (rank >= found.Count && SubtractPending() && found.Count < MostLines)
            {
                SpectralLine line = signal.Strongest();
                if (line.Strength / unit > Faintest * found[0].Strength)
                {
                    found.Add(Unaliased(pending = See(line)));
                }
            }
            return found.ElementAtOrDefault(rank);
        }
    }

    public IEnumerable<OrbitLine> All =>
        Enumerable.Range(0, MostLines).Select(rank => this[rank]).TakeWhile(line => line is not null)!;

    /// <summary>The line within a bin of a signed frequency, however weak; null if there is none.</summary>
    public OrbitLine? Near(double frequency) =>
        All.FirstOrDefault(line => Math.Abs(line.Frequency - Math.Abs(frequency)) < Bin)
        ?? (
            Unaliased(See(signal.Refine(Math.IEEERemainder(frequency, Math.Tau)))) is var faint
            && Math.Abs(faint.Frequency - Math.Abs(frequency)) < Bin
            && faint.Error < SameLine * Bin
                ? faint
                : null
        );

    public void Dispose()
    {
        signal.Dispose();
        probe?.Dispose();
        rate.Dispose();
    }

    private bool SubtractPending()
    {
        if (pending is not var (line, value, slope))
        {
            return false;
        }

        signal.Subtract(line);
        probe?.Subtract(line with { Amplitude = value });
        rate.Subtract(line with { Amplitude = slope });
        pending = null;
        return true;
    }

    // A real signal is its own probe.
    private Sighting See(SpectralLine line) =>
        new(line, probe?.At(line.Frequency) ?? line.Amplitude, rate.At(line.Frequency));

    private OrbitLine Unaliased(Sighting seen)
    {
        var (line, value, slope) = seen;
        double scale = interval / Phasor.Dot(value, value);
        var (turning, growing) = (
            scale * Phasor.Dot(new(-value.Imaginary, value.Real), slope),
            scale * Phasor.Dot(value, slope)
        );
        if (isIterated)
        {
            // An iteration multiplies a line by e^(iω), whose logarithm is what a rate would have given.
            double[] log = Logarithm.EvaluateAll([growing / interval, turning / interval]);
            (growing, turning) = (interval * log[0], interval * log[1]);
        }

        double turns = Math.Round((turning - line.Frequency) / Math.Tau);
        double frequency = line.Frequency + (double.IsFinite(turns) ? Math.Tau * turns : 0);
        double pull = ErrorPerDifference * (Math.Abs(turning - frequency) + Math.Abs(growing));
        return new(Math.Abs(frequency), Math.Clamp(pull, LeastErrorOfTheRest * Bin, Bin), line.Amplitude / unit);
    }

    /// <summary>A line as the samples have it, with its amplitudes in the probe and in the rate of that.</summary>
    private sealed record Sighting(SpectralLine Line, Complex Value, Complex Slope);
}
