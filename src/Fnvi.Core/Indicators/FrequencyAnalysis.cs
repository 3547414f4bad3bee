using Fnvi.Core.Formulas;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Frequency analysis (J. Laskar 1990, Icarus 88, 266; 1993, Physica D 67, 257). On a torus each signal is a sum of
/// <see cref="SignalLines"/> at whole-number combinations of the orbit's <see cref="Fundamentals"/>. In chaos the lines
/// drift between the two halves of the run.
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
        NeedsEveryIsland = true,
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
        Indicator Frequency(int i) =>
            drift with
            {
                Name = $"frequency{i + 1}",
                Label = $"ω{i + 1}",
                Output = FirstFrequency + i,
                Criterion = null,
                Plot = new() { IsFrequency = true, IsRate = true },

                // The count, which the analysis then replaces.
                Read = reading => degrees is 2 or 3 ? CylindricalCounts.Read(reading, i) : double.NaN,
                Accumulators = degrees is 2 or 3 ? [CylindricalCounts.HalfCycles] : [],
            };
        Indicator Fundamental(int i) =>
            drift with
            {
                Name = $"fundamental{i + 1}",
                Label = $"fundamental {i + 1}",
                Output = FirstFrequency + degrees + i,
                Criterion = null,
                Plot = new() { IsRate = true },
                ComesLast = true,
            };
        IEnumerable<int> all = Enumerable.Range(0, degrees);
        return [.. all.Select(Frequency), drift, .. all.Select(Fundamental)];
    }

    /// <summary>For signals that have no cylindrical basis, and so no cycles to count.</summary>
    public static IEnumerable<Indicator> Uncounted(int signals) =>
        For(signals).Select(each => each with { Read = _ => double.NaN, Accumulators = [] });

    /// <summary>A map also has a rotation number for each variable.</summary>
    public static IEnumerable<Indicator> ForMap(int variables)
    {
        Indicator[] shared = [.. Uncounted(variables)];
        return
        [
            .. shared,
            .. Enumerable
                .Range(0, variables)
                .Select(i =>
                    shared[^1] with
                    {
                        Name = $"rotationNumber{i + 1}",
                        Label = $"rotation number {i + 1}",
                        Output = FirstFrequency + (2 * variables) + i,
                    }
                ),
        ];
    }

    private static double[] Analyse(Recording orbit)
    {
        int n = orbit.System.Bodies?.Count ?? orbit.System.Degrees;
        using var signals = new OrbitSignals(orbit);
        SignalLines[] lines = [.. Enumerable.Range(0, n).Select(i => new SignalLines(signals[i], orbit.Interval))];
        double spacing = Math.Abs(orbit.Interval);

        // A map's lines repeat after a whole turn in each iteration, as if that were the frequency of a drive.
        OrbitLine[] drive = orbit.System.IsDiscrete ? [new(Math.Tau * spacing, 0, 0)] : [];
        int most = orbit.System.IsDiscrete ? (n + 1) / 2 : n;
        var fundamentals = new Fundamentals(lines, most, drive);
        OrbitLine?[]? counted =
            orbit.Settings.FrequencyBasis == FrequencyBasis.Cylindrical
                ? CylindricalCounts.Choose(
                    lines,
                    [.. Enumerable.Range(FirstFrequency, n).Select(output => spacing * orbit.Estimates[output])],
                    orbit.System.Rotation == 0 ? null : orbit.Interval * Mean(signals.AzimuthRate)
                )
                : null;

        double[] outputs = new double[FirstFrequency + (3 * n)];
        double drift = LeastDrift;
        for (int i = 0; i < n; i++)
        {
            OrbitLine? line = counted is null ? lines[i][0] : counted[i];
            outputs[FirstFrequency + i] = line?.Frequency / spacing ?? double.NaN;
            outputs[FirstFrequency + n + i] =
                fundamentals.Lines.ElementAtOrDefault(i)?.Frequency / spacing ?? double.NaN;
            outputs[FirstFrequency + (2 * n) + i] = signals.RotationNumber(i)
                ?? (outputs[FirstFrequency + i] / Math.Tau);
            if (line is not null)
            {
                // Near corotation φ's own frequency is all but 0, and no measure of a change.
                double scale = Math.Max(lines[i][0]!.Frequency, counted?[0]?.Frequency ?? 0);
                drift = double.MaxNumber(drift, lines[i].Change / scale);
                orbit.Curves?.AddRange(Spectrum(orbit, signals[i], lines[i], i));
            }
        }
        outputs[Drift] = Elementary.Log(drift) / Elementary.Ln10;
        outputs[Family] = FamilyOf(signals);
        outputs[Resonant] =
            outputs[Drift] < DriftThreshold
                ? Resonance.Find(
                    counted
                        ?? (drive.Length > 0 ? [.. fundamentals.Strongest(most), .. drive] : fundamentals.BySignal())
                )
                : double.NaN;
        Array.ForEach(lines, signal => signal.Dispose());
        return outputs;
    }

    private static double Mean(ReadOnlySpan<double> samples)
    {
        using var windowed = new WindowedSignal(samples);
        return windowed.Mean.Real;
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
    private static DiagramCurve[] Spectrum(Recording orbit, Signal samples, SignalLines lines, int i)
    {
        string name =
            orbit.Settings.FrequencyBasis == FrequencyBasis.Cylindrical && i < 2 ? (i == 0 ? "R" : "φ")
            : orbit.System.Bodies is null ? orbit.System.Names[i]
            : "l" + orbit.System.Names[3 * i][1..];
        using var signal = new WindowedSignal(samples.Real.Span, samples.Imaginary.Span);
        double[] power = signal.Power();
        double spacing = Math.Abs(orbit.Interval);
        int[] bins = [.. Enumerable.Range(1, (power.Length / 2) - 1)];
        OrbitLine[] marked = [.. lines.All.Take(LinesMarked)];
        return
        [
            new(
                name,
                [.. bins.Select(k => Math.Tau * k / power.Length / spacing)],
                [.. bins.Select(k => Math.Sqrt(Math.Max(power[k], power[^k])))]
            ),
            new(
                $"lines of {name}",
                [.. marked.Select(line => line.Frequency / spacing)],
                [.. marked.Select(line => line.Strength * samples.Unit)],
                IsMarks: true
            ),
        ];
    }
}
