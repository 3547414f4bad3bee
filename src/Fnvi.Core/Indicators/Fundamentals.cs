using System.Numerics;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>
/// An orbit's independent frequencies (M. Valluri and D. Merritt 1998, ApJ 506, 686). The lines of all its signals are
/// gone through by falling amplitude. A line is the next fundamental unless small whole numbers tie it to those taken.
/// </summary>
internal sealed class Fundamentals
{
    // The sine of the difference in phase up to which two signals move to and fro together.
    private const double InPhase = 1e-3;

    private readonly SignalLines[] signals;

    // The lines of which all seen so far are sums: the fundamentals, and any that is a fraction of those.
    private readonly List<OrbitLine> generators = [];

    /// <param name="signals">The lines of each signal.</param>
    /// <param name="most">How many there can be.</param>
    /// <param name="drive">Frequencies that are known beforehand, and are none of the orbit's own.</param>
    public Fundamentals(SignalLines[] signals, int most, OrbitLine[] drive)
    {
        this.signals = signals;
        int[] ranks = new int[signals.Length];
        while (Lines.Count < most)
        {
            int i = Enumerable.Range(0, signals.Length).MaxBy(each => signals[each][ranks[each]]?.Strength ?? 0);
            if (signals[i][ranks[i]++] is not { } line)
            {
                break;
            }

            if (!Resonance.IsCombination(line, [.. generators, .. drive]))
            {
                generators.Add(line);
                Lines.AddRange(Resonance.Relation([.. Lines, .. drive, line]) is null ? [line] : []);
            }
        }
    }

    /// <summary>Strongest first. A resonant orbit has fewer than it has degrees of freedom.</summary>
    public List<OrbitLine> Lines { get; } = [];

    /// <summary>
    /// The first lines that are no sums of others, whether or not they resonate; null for each one lacking.
    /// </summary>
    public IEnumerable<OrbitLine?> Strongest(int count) =>
        Enumerable.Range(0, count).Select(generators.ElementAtOrDefault);

    /// <summary>
    /// A line for each signal, among which to look for a resonance. One that is the strongest in two signals stands for
    /// only one degree of freedom, and the other then gets the line that is the strongest in none. Failing that, two
    /// signals that are out of phase do resonate as 1:1, and two in phase are one motion seen from turned axes.
    /// </summary>
    public OrbitLine?[] BySignal()
    {
        OrbitLine?[] lines = [.. signals.Select(signal => signal[0])];
        var spare = new Queue<OrbitLine>(
            generators.Where(each => !lines.Any(line => line?.IsAt(each.Frequency, each.Error) == true))
        );
        int[] byStrength =
        [
            .. Enumerable
                .Range(0, lines.Length)
                .Where(i => lines[i] is not null)
                .OrderByDescending(i => lines[i]!.Strength),
        ];
        foreach (var (rank, i) in byStrength.Index())
        {
            OrbitLine own = lines[i]!;
            if (
                byStrength
                    .Take(rank)
                    .Select(j => lines[j])
                    .FirstOrDefault(line => line?.IsAt(own.Frequency, own.Error) == true) is
                { } twin
            )
            {
                double across = Phasor.Dot(new Complex(-own.Amplitude.Imaginary, own.Amplitude.Real), twin.Amplitude);
                lines[i] =
                    spare.TryDequeue(out OrbitLine? other) ? other
                    : Math.Abs(across) > InPhase * own.Strength * twin.Strength ? own
                    : null;
            }
        }
        return lines;
    }
}
