using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Fnvi.Core.Signals;

/// <summary>A line of a spectrum.</summary>
/// <param name="Frequency">In radians for each sample.</param>
/// <param name="Amplitude">With its phase at the middle of the signal.</param>
internal readonly record struct SpectralLine(double Frequency, Complex Amplitude)
{
    public double Strength => Math.Sqrt(Phasor.Dot(Amplitude, Amplitude));
}

/// <summary>
/// Evenly spaced samples less their mean, under the window w = (1 + cos)ᵖ, and the numerical analysis of their
/// fundamental frequencies (J. Laskar 1990, Icarus 88, 266). With τ counted from the middle, a line is a peak of
/// <code>
/// F(ν) = Σ w z e^(−iντ) / Σ w
/// </code>
/// It is found by the FFT, and refined as a zero of d|F|²/dν by Newton's method; a search for the maximum itself would
/// stall at √ε. On a torus, the error falls as the power 2p + 2 of the signal's length.
/// </summary>
internal readonly struct WindowedSignal : IDisposable
{
    /// <summary>p.</summary>
    public const int WindowOrder = 2;

    // In bins. Newton's method is of the third order on a symmetric peak.
    private const double Converged = 1e-4;
    private const double LongestStep = 0.5;
    private const int MostIterations = 10;

    // Between two bins a peak looks a fifth weaker in power, so one with this share may be the stronger.
    private const double Rival = 0.8;

    private static readonly BoundedCache<int, double[]> Windows = new(32);

    private readonly Workspace samples;
    private readonly double[] window;
    private readonly int count;
    private readonly bool isReal;

    public WindowedSignal(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary = default)
    {
        int length = count = real.Length;
        window = Windows.Get(length, () => NewWindow(length));
        samples = new(2, window.Length);
        isReal = imaginary.IsEmpty;
        Mean = new(Weigh(real, samples[0]), isReal ? 0 : Weigh(imaginary, samples[1]));
    }

    public Complex Mean { get; }

    private double Bin => Math.Tau / count;
    private double Middle => (count - 1) / 2.0;

    public void Dispose() => samples.Dispose();

    /// <summary>|F|² at the frequencies 2πk/L, where L is the length of the result.</summary>
    public double[] Power()
    {
        double[] power = new double[Fourier.Length(count)];
        Fourier.Power(samples[0], samples[1], power);
        return power;
    }

    /// <summary>
    /// The strongest line whose frequency is not 0. In a real signal that frequency is positive.
    /// </summary>
    public SpectralLine Strongest()
    {
        int length = Fourier.Length(count);
        using var spectrum = new Workspace(1, length);
        Span<double> power = spectrum[0];
        Fourier.Power(samples[0], samples[1], power);
        int last = isReal ? length / 2 : length - 1;
        var (best, second) = (1, 0);
        for (int k = 2; k <= last; k++)
        {
            if (power[k] > Rival * power[best] && power[k] > power[k - 1] && power[k] >= power[(k + 1) % length])
            {
                (best, second) = power[k] > power[best] ? (k, best) : (best, k);
            }
        }
        SpectralLine line = Refine(Peak(power, best));
        return
            second > 0
            && power[second] > Rival * power[best]
            && Refine(Peak(power, second)) is var rival
            && rival.Strength > line.Strength
            ? rival
            : line;
    }

    /// <summary>The line nearest to a frequency.</summary>
    public SpectralLine Refine(double frequency)
    {
        int iteration = 0;
        while (true)
        {
            var (sum, lever, bend) = Moments(frequency);

            // F′ = −i Σ τ …, and F″ = −Σ τ² ….
            double slope = (sum.Real * lever.Imaginary) - (sum.Imaginary * lever.Real);
            double curvature = Phasor.Dot(lever, lever) - Phasor.Dot(sum, bend);
            double step =
                slope == 0
                    ? 0
                    : Math.Clamp(
                        curvature < 0 ? -slope / curvature : slope * double.PositiveInfinity,
                        -LongestStep * Bin,
                        LongestStep * Bin
                    );
            frequency += step;
            if (!(Math.Abs(step) > Converged * Bin) || ++iteration == MostIterations)
            {
                return new(
                    frequency,
                    sum + (step * new Complex(lever.Imaginary, -lever.Real)) - (step * step / 2 * bend)
                );
            }
        }
    }

    public Complex At(double frequency) => Moments(frequency).Sum;

    private static double[] NewWindow(int count)
    {
        double[] cosines = new double[count];
        Phasor.Of(
            [.. Enumerable.Range(0, count).Select(i => Math.PI * ((2 * i) + 1 - count) / count)],
            cosines,
            new double[count]
        );
        double[] weights =
        [
            .. cosines.Select(cosine => Enumerable.Repeat(1 + cosine, WindowOrder).Aggregate((a, b) => a * b)),
        ];
        double total = weights.Aggregate((a, b) => a + b);

        // Padded to whole vectors.
        return [.. weights.Select(weight => weight / total), .. new double[-count & (Lanes.Count - 1)]];
    }

    // The vertex of the parabola through the fourth roots of the power, which fit this window's peak closely.
    private static double Peak(Span<double> power, int k)
    {
        var (left, top, right) = (Root(power[k - 1]), Root(power[k]), Root(power[(k + 1) % power.Length]));
        double bend = (2 * top) - left - right;
        double place = k + (bend > 0 ? Math.Clamp((right - left) / (2 * bend), -0.5, 0.5) : 0);
        return Math.Tau * ((place / power.Length) - (2 * k > power.Length ? 1 : 0));

        static double Root(double value) => Math.Sqrt(Math.Sqrt(value));
    }

    private double Weigh(ReadOnlySpan<double> values, Span<double> weighed)
    {
        ReadOnlySpan<Lanes> whole = MemoryMarshal.Cast<double, Lanes>(values);
        ReadOnlySpan<Lanes> weights = MemoryMarshal.Cast<double, Lanes>(window.AsSpan());
        Span<Lanes> into = MemoryMarshal.Cast<double, Lanes>(weighed);
        Lanes sums = Lanes.Zero;
        for (int i = 0; i < whole.Length; i++)
        {
            sums += weights[i] * (whole[i] - Vector256.Create(values[0]));
        }
        double mean = Total(sums);
        for (int i = whole.Length * Lanes.Count; i < values.Length; i++)
        {
            mean += window[i] * (values[i] - values[0]);
        }
        mean += values[0];
        for (int i = 0; i < whole.Length; i++)
        {
            into[i] = weights[i] * (whole[i] - Vector256.Create(mean));
        }
        for (int i = whole.Length * Lanes.Count; i < values.Length; i++)
        {
            weighed[i] = window[i] * (values[i] - mean);
        }
        return mean;
    }

    private static double Total(Lanes lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);

    // Σ τᵏ w z e^(−iντ) for k = 0, 1 and 2. The vectors have four lanes on every machine, so the sums' order is fixed.
    private (Complex Sum, Complex Lever, Complex Bend) Moments(double frequency)
    {
        var (cos, sin, strideCos, strideSin) = Phases(frequency);
        Lanes time = Vector256.Create(0.0, 1, 2, 3) - Vector256.Create(Middle);
        Lanes x0 = default,
            y0 = default,
            x1 = default,
            y1 = default,
            x2 = default,
            y2 = default;
        ReadOnlySpan<Lanes> re = MemoryMarshal.Cast<double, Lanes>(samples[0]);
        ReadOnlySpan<Lanes> im = MemoryMarshal.Cast<double, Lanes>(samples[1]);

        for (int i = 0; i < re.Length; i++, time += Vector256.Create(4.0))
        {
            Lanes x = (re[i] * cos) - (im[i] * sin);
            Lanes y = (re[i] * sin) + (im[i] * cos);
            (x0, y0) = (x0 + x, y0 + y);
            (x, y) = (time * x, time * y);
            (x1, y1) = (x1 + x, y1 + y);
            (x2, y2) = (x2 + (time * x), y2 + (time * y));
            (cos, sin) = ((cos * strideCos) - (sin * strideSin), (cos * strideSin) + (sin * strideCos));
        }
        return (new(Total(x0), Total(y0)), new(Total(x1), Total(y1)), new(Total(x2), Total(y2)));
    }

    /// <summary>Takes a line out, and in a real signal its mirror image too.</summary>
    public void Subtract(SpectralLine line)
    {
        var (cos, sin, strideCos, strideSin) = Phases(line.Frequency);
        var (a, b) = ((isReal ? 2 : 1) * line.Amplitude.Real, (isReal ? 2 : 1) * line.Amplitude.Imaginary);
        Span<Lanes> re = MemoryMarshal.Cast<double, Lanes>(samples[0]);
        Span<Lanes> im = MemoryMarshal.Cast<double, Lanes>(samples[1]);
        ReadOnlySpan<Lanes> weights = MemoryMarshal.Cast<double, Lanes>(window.AsSpan());
        for (int i = 0; i < re.Length; i++)
        {
            re[i] -= weights[i] * ((a * cos) + (b * sin));
            im[i] -= isReal ? Lanes.Zero : weights[i] * ((b * cos) - (a * sin));
            (cos, sin) = ((cos * strideCos) - (sin * strideSin), (cos * strideSin) + (sin * strideCos));
        }
    }

    // e^(−iντ) at the first four samples, and the factor that takes it to the next four.
    private (Lanes Cos, Lanes Sin, Lanes StrideCos, Lanes StrideSin) Phases(double frequency)
    {
        Complex turn = Phasor.Of(-frequency);
        Complex twice = Phasor.Times(turn, turn);
        Complex stride = Phasor.Times(twice, twice);
        Complex a = Phasor.Of(frequency * Middle);
        var (b, c) = (Phasor.Times(a, turn), Phasor.Times(a, twice));
        Complex d = Phasor.Times(b, twice);
        return (
            Vector256.Create(a.Real, b.Real, c.Real, d.Real),
            Vector256.Create(a.Imaginary, b.Imaginary, c.Imaginary, d.Imaginary),
            Vector256.Create(stride.Real),
            Vector256.Create(stride.Imaginary)
        );
    }
}
