using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Time averages with the weight g(s) = exp(−1/(s(1 − s))), s = t/T, which settle faster than any power of T on a torus
/// and no faster than T^(−1/2) in chaos (S. Das, Y. Saiki, E. Sander and J. A. Yorke 2017, Nonlinearity 30, 4111; for
/// flows, N. Duignan and J. D. Meiss 2023, Physica D 449, 133749). How far one is from settled is its
/// <code>
/// drift(f) = |∫ g · 4(2s − 1) · f dt| / ∫ g F dt
/// </code>
/// for f = qᵢ² with F = |q|², and f = pᵢ² with F = |p|². q is measured from the orbit's own mean, and an angle has its
/// sine and cosine for f and 1 for F, so neither the units nor the origin matter.
/// <para>
/// There are five windows, all from t = 0 and each twice as long as the last. Weighing every step for each would cost
/// as much as the step. So a step only adds to ∫ f dt and ∫ f t dt, and every few steps these are <em>folded</em> into
/// the windows, with weights that are linear over so short a time.
/// </para>
/// </summary>
internal sealed class WeightedAverages
{
    public const int Windows = 5;
    public const int WeightCount = (4 * Windows) + 2;

    // No drift is known to more digits than a double has.
    private const double LeastDrift = 1e-16;

    // Below this s(1 − s), the weight is 10⁻⁸⁷ and is dropped before it turns subnormal.
    private const double Edge = 1.0 / 200;

    // The observables of each degree of freedom. After those of all degrees comes the constant 1.
    private const int Position = 0;
    private const int PositionSquared = 1;
    private const int MomentumSquared = 2;
    private const int PerDegree = 3;

    private readonly DynamicalSystem system;
    private readonly int one;

    // The start's coordinates; each observable's two moments; and its two sums in each window.
    private readonly int origin;
    private readonly int moments;
    private readonly int sums;

    public WeightedAverages(DynamicalSystem system, SlotAllocator slots)
    {
        this.system = system;
        one = PerDegree * system.Degrees;
        origin = slots.Take(system.Degrees);
        Longest = slots.Take();
        moments = slots.Take(2 * one);
        sums = slots.Take(2 * (one + 1) * Windows);
    }

    /// <summary>The slot with the length of the longest window.</summary>
    public int Longest { get; }

    /// <summary>The length of a window, counted from the shortest, as a share of the longest.</summary>
    public static double Share(int window) => Math.ScaleB(1, window + 1 - Windows);

    public void Start(Batch batch, int lane, ReadOnlySpan<double> state, double longestWindow)
    {
        batch.Write(origin, state[..system.Degrees], lane);
        batch[Longest, lane] = longestWindow;
    }

    public double Length(Batch batch, int lane, int window) => Share(window) * batch[Longest, lane];

    /// <summary>Writes the code for one node of a quadrature over time.</summary>
    public void Add(StepSample sample)
    {
        Block block = sample.Step.Block;
        Value timed = sample.Step * sample.Time;
        foreach (var (k, f) in Observables(block, sample.State).Index())
        {
            block[moments + (2 * k)] = Value.Fma(sample.Step, f, block[moments + (2 * k)]);
            block[moments + (2 * k) + 1] = Value.Fma(timed, f, block[moments + (2 * k) + 1]);
        }
    }

    /// <summary>
    /// What <see cref="Fold"/> needs of the stretch between two times, for each window in turn. Where lanes share their
    /// time, they share these.
    /// </summary>
    public static Value[] Weights(Value from, Value to, Value longestWindow)
    {
        Value middle = 0.5 * (from + to);
        return
        [
            .. Enumerable
                .Range(0, Windows)
                .SelectMany(window => Lines(middle, 1 / Share(window) * (1 / longestWindow))),
            middle,
            to - from,
        ];
    }

    /// <summary>Writes the code that folds what was added into the windows from a given one on.</summary>
    public void Fold(Value[] weights, int firstWindow)
    {
        var (middle, length) = (weights[^2], weights[^1]);
        Block block = middle.Block;
        for (int k = 0; k <= one; k++)
        {
            Value mass = k == one ? length : block[moments + (2 * k)];
            Value? lever = k == one ? null : Value.Fma(-middle, mass, block[moments + (2 * k) + 1]);
            for (int i = 2 * firstWindow; i < 2 * Windows; i++)
            {
                var (level, slope) = (weights[2 * i], weights[(2 * i) + 1]);
                int slot = Sum(k, window: i / 2) + (i % 2);
                block[slot] = Value.Fma(
                    level,
                    mass,
                    lever is null ? block[slot] : Value.Fma(slope, lever, block[slot])
                );
            }

            if (k < one)
            {
                block[moments + (2 * k)] = block[moments + (2 * k) + 1] = block.Constant(0);
            }
        }
    }

    /// <summary>−log₁₀ of the largest drift in a window that has ended.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="window">The window.</param>
    /// <param name="withPositions">
    /// Whether the coordinates themselves must have settled too. Their squares about the mean have in free flight.
    /// </param>
    public double Digits(Batch batch, int lane, int window, bool withPositions = false)
    {
        double total = batch[Sum(one, window), lane];
        double Mean(int k) => batch[Sum(k, window), lane] / total;

        // The odd weight's integral is 0 only to the quadrature's accuracy, so the mean is taken out.
        double Trend(int k) =>
            (batch[Sum(k, window) + 1, lane] - (Mean(k) * batch[Sum(one, window) + 1, lane])) / total;

        // Sums over the degrees of freedom, and the largest trends among them.
        double variance = 0;
        double momentum = 0;
        double ofPositions = 0;
        double ofSquares = 0;
        double ofMomenta = 0;
        double ofAngles = 0;
        for (int i = 0, k = 0; i < system.Degrees; i++, k += PerDegree)
        {
            momentum += Mean(k + MomentumSquared);
            ofMomenta = Math.Max(ofMomenta, Math.Abs(Trend(k + MomentumSquared)));
            if (system.Periodic.Contains(i))
            {
                ofAngles = Math.Max(ofAngles, Math.Max(Math.Abs(Trend(k)), Math.Abs(Trend(k + 1))));
                continue;
            }

            double centre = Mean(k + Position);
            variance += Mean(k + PositionSquared) - (centre * centre);
            ofSquares = Math.Max(ofSquares, Math.Abs(Trend(k + PositionSquared) - (2 * centre * Trend(k + Position))));
            ofPositions = Math.Max(ofPositions, withPositions ? Math.Abs(Trend(k + Position)) : 0);
        }

        double drift = Math.Max(
            Math.Max(Relative(ofSquares, variance), Relative(ofPositions, Math.Sqrt(variance))),
            Math.Max(Relative(ofMomenta, momentum), ofAngles)
        );
        return -Elementary.Log(Math.Max(drift, LeastDrift)) / Elementary.Ln10;

        // At rest, nothing drifts.
        static double Relative(double trend, double size) => trend == 0 ? 0 : trend / size;
    }

    // g and g · 4(2s − 1), each with its derivative by the time.
    private static Value[] Lines(Value time, Value perLength)
    {
        Value s = time * perLength;
        Value product = s * (1 - s);
        Value inside = product.Above(Edge);
        Value inverse = 1 / inside.Then(product, s.Block.Constant(Edge));
        Value g = inside.Then(Elementary.Exp(-inverse), s.Block.Constant(0));
        Value offset = (2 * s) - 1;
        Value slope = -(g * offset * inverse * inverse * perLength);
        return [g, slope, 4 * offset * g, Value.Fma(4 * offset, slope, 8 * g * perLength)];
    }

    private int Sum(int observable, int window) => sums + (2 * ((observable * Windows) + window));

    private IEnumerable<Value> Observables(Block block, Value[] state)
    {
        for (int i = 0; i < system.Degrees; i++)
        {
            if (system.Periodic.Contains(i))
            {
                Value phase = system.Wavenumber(i) * state[i];
                yield return Elementary.Sin(phase);
                yield return Elementary.Cos(phase);
            }
            else
            {
                Value way = state[i] - block[origin + i];
                yield return way;
                yield return way * way;
            }

            Value momentum = state.ElementAtOrDefault(system.Degrees + i) ?? block.Constant(0);
            yield return momentum * momentum;
        }
    }
}
