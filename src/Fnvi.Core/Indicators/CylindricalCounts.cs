using Fnvi.Core.Formulas;

namespace Fnvi.Core.Indicators;

/// <summary>
/// Ω_R, Ω_φ and Ω_z. The strongest line of R may be 2Ω_z, that of z may be Ω_z − Ω_R, and near a bar's corotation that
/// of φ is a sideband. So each frequency is first counted, at every step: by the turning points of the spherical
/// radius, the half turns of φ, and the passages through the plane. That is good to a bin, and picks out the line.
/// </summary>
internal static class CylindricalCounts
{
    // Half cycles of r, φ and z; and the values whose changes of sign they are, at the last step.
    private const int LastOutward = 3,
        LastX = 4,
        LastY = 5,
        LastZ = 6;

    // With fewer cycles, a line would merge with the signal's mean.
    private const double FewestCycles = 4;

    public static Accumulator HalfCycles { get; } = new("half cycles", LastZ + 1, Add);

    /// <summary>The counted frequency of R, φ or z. That of φ has its sign.</summary>
    public static double Read(Reading reading, int signal) => Math.PI * reading[HalfCycles, signal] / reading.Time;

    /// <summary>The line of each signal.</summary>
    /// <param name="signals">R, φ and any z.</param>
    /// <param name="counted">Their counted frequencies, in radians for each sample.</param>
    /// <param name="meanTurning">In a rotating frame, the mean of dφ/dt likewise.</param>
    public static OrbitLine?[] Choose(SignalLines[] signals, double[] counted, double? meanTurning)
    {
        OrbitLine?[] lines =
        [
            .. signals.Select((signal, i) => i == 0 || i > 2 ? signal[0] : Nearest(signal, counted[i])),
        ];

        // At corotation φ all but stands still.
        if (
            Math.Abs(counted[1]) < FewestCycles * signals[1].Bin
            && Math.Abs(counted[1] - meanTurning ?? double.NaN) < signals[1].Bin
        )
        {
            lines[1] = new(Math.Abs(meanTurning!.Value), signals[1].Bin, 0);
        }

        // Motion in z forces the radius at 2Ω_z. On a nearly circular orbit that makes the pericentres, or some of
        // them.
        bool IsForced(OrbitLine line) =>
            lines.ElementAtOrDefault(2) is { } vertical && Resonance.IsCombination(line, [vertical]);
        OrbitLine? radial = signals[0].Near(counted[0]);
        lines[0] =
            radial is not null && !IsForced(radial)
                ? radial
                : signals[0].All.FirstOrDefault(line => !IsForced(line)) ?? radial ?? lines[0];
        return lines;
    }

    private static OrbitLine? Nearest(SignalLines signal, double counted) =>
        Math.Abs(counted) < FewestCycles * signal.Bin
            ? signal[0]
            : signal.Near(counted) ?? signal.All.MinBy(line => Math.Abs(line.Frequency - Math.Abs(counted)));

    private static void Add(StepSample sample)
    {
        Value[] q = sample.State[..Math.Min(3, sample.State.Length / 2)];
        Value zero = sample.Step.Block.Constant(0);
        Value outward = q.Zip(sample.Flow)
            .Aggregate((Value?)null, (sum, each) => Value.Fma(each.First, each.Second, sum))!;
        Value turn = Value.Fma(sample[HalfCycles, LastX], q[1], -(sample[HalfCycles, LastY] * q[0]));
        Count(0, LastOutward, outward, zero + 1);
        Count(1, LastY, q[1], turn.Below(0).Then(-1, 1));
        Count(2, LastZ, q.ElementAtOrDefault(2) ?? zero, zero + 1);
        sample[HalfCycles, LastX] = q[0];

        void Count(int signal, int last, Value now, Value weight)
        {
            sample[HalfCycles, signal] += (now * sample[HalfCycles, last]).Below(0) & weight;
            sample[HalfCycles, last] = now;
        }
    }
}
