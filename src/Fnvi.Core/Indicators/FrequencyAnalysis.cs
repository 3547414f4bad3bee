using Fnvi.Core.Formulas;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Frequency analysis (J. Laskar 1990, Icarus 88, 266; 1993, Physica D 67, 257). Each signal's frequency is its
/// strongest line that is not 0. On a torus these are constant, and in chaos they drift between the two halves of the
/// run.
/// <para>
/// Samples cannot tell ω from ω + 2πk/Δt. But a line of a signal's derivative is iω times that of the signal, whatever
/// the sampling, and that gives k. So no motion is aliased, however fast it is or however sparse the samples of a long
/// run.
/// </para>
/// </summary>
internal static class FrequencyAnalysis
{
    // For 160 periods; docs/frequencies.md has the figures.
    private const double DriftThreshold = -4;
    private const double LeastDrift = 1e-16;

    // Enough that a strong harmonic rarely folds back onto the main line.
    private const double SamplesPerPeriod = 5;
    private const double SamplesPerFastestPeriod = 3;
    private const double DenserAlone = 4;

    // A line this weak beside the signal's mean is rounding.
    private const double Still = 1e-13;

    // The integration itself shifts a frequency by up to this share. The halves' difference bounds the rest loosely.
    private const double LeastError = 1e-8;
    private const double ErrorPerDifference = 2;

    // Halves that agree to this share of a bin have found the whole run's line.
    private const double SameLine = 0.1;

    // In a harmonic core φ's frequency is exactly half of R's, and elsewhere in a galaxy at rest more.
    private const double LeastAzimuthalShare = 0.499;
    private const int LinesMarked = 5;

    private const int Drift = 0,
        Family = 1,
        Resonant = 2,
        FirstFrequency = 3;
    private static readonly string[] Families = ["box", "loop", "x-tube", "y-tube", "z-tube"];

    private static readonly Analysis Method = new(
        "frequencies",
        Analyse,
        new("angular frequency", "amplitude") { LogY = true }
    )
    {
        Interval = settings =>
            Math.Min(
                settings.Scales.Period!.Value / SamplesPerPeriod,
                Math.Tau / settings.Scales.Fastest / SamplesPerFastestPeriod
            ) / (settings.IsAlone ? DenserAlone : 1),
        MostSamples = 1 << 16,
        Labels = [new("family", Family, code => Families[(int)code]), new("resonance", Resonant, Resonance.Text)],
    };

    public static IEnumerable<Indicator> For(int degrees)
    {
        Indicator drift = Method.Indicator("frequencyDrift", "frequency drift", Drift) with
        {
            Family = Method.Name,
            DefaultTime = 1000,
            Criterion = (_, _) => new(DriftThreshold),
            Plot = new() { IsLogarithm = true },
        };
        return Enumerable
            .Range(0, degrees)
            .Select(i =>
                drift with
                {
                    Name = $"frequency{i + 1}",
                    Label = $"ω{i + 1}",
                    Output = FirstFrequency + i,
                    Criterion = null,
                    Plot = new() { IsFrequency = true },
                }
            )
            .Append(drift);
    }

    private static double[] Analyse(Recording orbit)
    {
        int n = orbit.System.Degrees;
        using var signals = new OrbitSignals(orbit);
        double[] outputs = new double[FirstFrequency + n];
        Span<double> frequencies = outputs.AsSpan(FirstFrequency);
        Span<double> errors = stackalloc double[n];
        double drift = LeastDrift;
        for (int i = 0; i < n; i++)
        {
            var (whole, change) =
                i == 1 && orbit.Settings.FrequencyBasis == FrequencyBasis.Cylindrical
                    ? MeasureAzimuth(orbit, signals, frequencies[0] * Math.Abs(orbit.Interval))
                    : Measure(signals, i, orbit.Interval, 0);
            frequencies[i] = whole / Math.Abs(orbit.Interval);
            errors[i] = frequencies[i] * (LeastError + (ErrorPerDifference * change));
            drift = change > drift ? change : drift;
            if (!double.IsNaN(whole))
            {
                orbit.Curves?.AddRange(Spectrum(orbit, signals, i));
            }
        }
        outputs[Drift] = Elementary.Log(drift) / Elementary.Ln10;
        outputs[Family] = FamilyOf(signals);
        outputs[Resonant] = outputs[Drift] < DriftThreshold ? Resonance.Find(frequencies, errors) : double.NaN;
        return outputs;
    }

    // In radians for each sample, with the relative change between the halves; NaN for a signal at rest.
    private static (double Frequency, double Change) Measure(OrbitSignals signals, int i, double interval, double above)
    {
        ReadOnlySpan<double> re = signals.Real(i);
        ReadOnlySpan<double> im = signals.Imaginary(i);
        int half = re.Length / 2;
        using var early = new WindowedSignal(re[..half], im.IsEmpty ? im : im[..half]);
        using var late = new WindowedSignal(re[^half..], im.IsEmpty ? im : im[^half..]);
        using var all = new WindowedSignal(re, im);
        var (first, second) = (early.Strongest(above).Frequency, late.Strongest(above).Frequency);
        SpectralLine line =
            Math.Abs(first - second) < SameLine * Math.Tau / re.Length
                ? all.Refine((first + second) / 2)
                : all.Strongest(above);
        if (!(line.Strength > Still * Math.Sqrt(Phasor.Dot(all.Mean, all.Mean))))
        {
            return (double.NaN, double.NaN);
        }
        double frequency = Math.Abs(Unalias(signals, i, line.Frequency, interval));
        return (frequency, Math.Abs(Math.Abs(first) - Math.Abs(second)) / frequency);
    }

    private static (double Frequency, double Change) MeasureAzimuth(
        Recording orbit,
        OrbitSignals signals,
        double radial
    )
    {
        // Neither a bound nor a count of turns means anything where R itself is aliased, or at rest.
        if (!(radial < Math.PI))
        {
            return Measure(signals, 1, orbit.Interval, 0);
        }
        var line = Measure(signals, 1, orbit.Interval, LeastAzimuthalShare * radial);

        // Near corotation, or in a potential steeper than a harmonic one, that line is a sideband.
        return
            Winding.Of(signals, orbit.Interval, orbit.System.Rotation) is var (whole, early, late)
            && !(Math.Abs(Math.Abs(whole) - line.Frequency) < Math.Tau / orbit.Count)
            ? (Math.Abs(whole), Math.Abs(early - late) / Math.Max(Math.Abs(whole), radial))
            : line;
    }

    private static double Unalias(OrbitSignals signals, int i, double frequency, double interval)
    {
        using var probe = new WindowedSignal(signals.Probe(i));
        using var rate = new WindowedSignal(signals.ProbeRate(i));
        var (value, slope) = (probe.At(frequency), rate.At(frequency));
        double turns = Math.Round(
            ((interval * Phasor.Dot(new(-value.Imaginary, value.Real), slope) / Phasor.Dot(value, value)) - frequency)
                / Math.Tau
        );
        return frequency + (double.IsFinite(turns) ? Math.Tau * turns : 0);
    }

    // An axis circulates if its angular momentum keeps its sign. Where several do, the greatest counts.
    private static double FamilyOf(OrbitSignals signals)
    {
        var (family, greatest) = (signals.Axes == 0 ? double.NaN : 0, 0.0);
        for (int axis = 0; axis < signals.Axes; axis++)
        {
            ReadOnlySpan<double> spin = signals.AngularMomentum(axis);
            double total = 0;
            for (int k = 0; k < spin.Length && total >= 0; k++)
            {
                total = spin[k] != 0 && spin[k] > 0 == spin[0] > 0 ? total + Math.Abs(spin[k]) : -1;
            }
            if (total > greatest)
            {
                (family, greatest) = (signals.Axes == 1 ? 1 : 2 + axis, total);
            }
        }
        return family;
    }

    // A complex signal's is folded onto the positive frequencies.
    private static DiagramCurve[] Spectrum(Recording orbit, OrbitSignals signals, int i)
    {
        string name =
            orbit.Settings.FrequencyBasis == FrequencyBasis.Cylindrical && i < 2
                ? (i == 0 ? "R" : "φ")
                : orbit.System.Names[i];
        using var signal = new WindowedSignal(signals.Real(i), signals.Imaginary(i));
        double[] power = signal.Power();
        double spacing = Math.Abs(orbit.Interval);
        int[] bins = [.. Enumerable.Range(1, (power.Length / 2) - 1)];
        SpectralLine[] lines = signal.Decompose(LinesMarked);
        return
        [
            new(
                name,
                [.. bins.Select(k => Math.Tau * k / power.Length / spacing)],
                [.. bins.Select(k => Math.Sqrt(Math.Max(power[k], power[^k])))]
            ),
            new(
                $"lines of {name}",
                [.. lines.Select(line => Math.Abs(Unalias(signals, i, line.Frequency, orbit.Interval)) / spacing)],
                [.. lines.Select(line => line.Strength)],
                IsMarks: true
            ),
        ];
    }
}
