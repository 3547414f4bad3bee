using System.Buffers;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Indicators;

/// <summary>Which signals an orbit's frequencies are those of.</summary>
internal enum FrequencyBasis
{
    /// <summary>Each coordinate.</summary>
    Cartesian,

    /// <summary>R, φ and z, about the axis of the third coordinate.</summary>
    Cylindrical,
}

/// <summary>The samples of one signal.</summary>
/// <param name="Real">Its real part.</param>
/// <param name="Imaginary">Empty for a real signal.</param>
/// <param name="Probe">A real signal with the same lines.</param>
/// <param name="ProbeRate">The derivative of that by the time.</param>
/// <param name="Unit">The amplitude of a line that spans the orbit's extent, or a radian.</param>
internal sealed record Signal(
    ReadOnlyMemory<double> Real,
    ReadOnlyMemory<double> Imaginary,
    ReadOnlyMemory<double> Probe,
    ReadOnlyMemory<double> ProbeRate,
    double Unit
)
{
    /// <summary>For a map: in place of its rate, the probe is given one iteration later.</summary>
    public bool IsIterated { get; init; }
}

/// <summary>
/// The signals of an orbit, from its samples. Each is a coordinate; or e^(iq), for a periodic one that goes round. An
/// angle that librates stays as it is, since the strongest line of e^(iq) may then be at twice its frequency. In the
/// cylindrical basis the first two are R and √|L_z| e^(iφ) (Y. Papaphilippou and J. Laskar 1996, A&amp;A 307, 427).
/// A body's is e^(iλ), of its mean longitude (P. Robutel and J. Laskar 2001, Icarus 152, 4).
/// </summary>
internal sealed class OrbitSignals : IDisposable
{
    // A signal's parts. A periodic coordinate has those of e^(iq) after its own.
    private const int Parts = 4;

    private static readonly BoundedCache<(string, FrequencyBasis), (ArrayFunction Function, int[][] Places)> Cache =
        new(16);

    private readonly Recording orbit;
    private readonly double[][] values;
    private readonly int[][] places;
    private readonly double extent;

    public OrbitSignals(Recording orbit)
    {
        this.orbit = orbit;
        DynamicalSystem system = orbit.System;
        (ArrayFunction function, places) = Cache.Get((system.Key, orbit.Settings.FrequencyBasis), () =>
            Compile(system, orbit.Settings.FrequencyBasis)
        );
        double[][] inputs =
        [
            .. orbit.Channels,
            .. orbit.Start[system.Dimension..system.Names.Count].Select(value => new[] { value }),
        ];
        if (system.Clock is { } t)
        {
            inputs[t] = [.. Enumerable.Range(0, orbit.Count).Select(k => orbit.Start[t] + (k * orbit.Interval))];
        }
        values = [.. Enumerable.Range(0, function.Outputs).Select(_ => ArrayPool<double>.Shared.Rent(orbit.Count))];
        function.Evaluate(orbit.Count, inputs, values);
        extent = system
            .Lengths.Except(system.Periodic)
            .Select(i => Range(orbit.Channels[i]) / 2)
            .DefaultIfEmpty(1)
            .Max();
    }

    /// <summary>How many axes have an angular momentum: z alone, or x, y and z.</summary>
    public int Axes => places[^1].Length;

    public Signal this[int i]
    {
        get
        {
            bool isPeriodic = places[i].Length > Parts;
            double radian = isPeriodic ? 1 / orbit.System.Wavenumber(i) : 0;
            // A map wraps its variables, so that even one which librates may jump.
            int first =
                isPeriodic && (orbit.System.IsDiscrete || Range(orbit.Channels[i]) > Math.Tau * radian) ? Parts : 0;
            var (real, imaginary) = (Read(i, first), Read(i, first + 1));

            // A cosine is two lines of half its amplitude.
            double unit = imaginary.IsEmpty
                ? (isPeriodic ? radian : extent) / 2
                : (orbit.System.IsDiscrete ? 1 : Range(values[places[i][first]]) / 2);
            return new(real, imaginary, Read(i, first + 2), Read(i, first + 3), unit > 0 ? unit : 1)
            {
                IsIterated = orbit.System.IsDiscrete,
            };
        }
    }

    /// <summary>dφ/dt, in the cylindrical basis.</summary>
    public ReadOnlySpan<double> AzimuthRate => Read(places.Length - 2, 0).Span;

    /// <summary>In the frame of the request; 0 where that is so but for rounding.</summary>
    public ReadOnlySpan<double> AngularMomentum(int axis) => Read(places.Length - 1, axis).Span;

    /// <summary>
    /// The turns in [0, 1) by which a map's periodic variable advances in an iteration, as a weighted Birkhoff average
    /// (E. Sander and J. D. Meiss 2020, Physica D 411, 132569). Null for any other variable.
    /// </summary>
    public double? RotationNumber(int i) =>
        orbit.System.IsDiscrete && orbit.System.Period(i) is { } period
            ? Indicators.RotationNumber.Of(Read(i, 0).Span, Read(i, Parts - 1).Span, period)
            : null;

    public void Dispose() => Array.ForEach(values, array => ArrayPool<double>.Shared.Return(array));

    private static (ArrayFunction, int[][]) Compile(DynamicalSystem system, FrequencyBasis basis)
    {
        int[][] places = [];
        var function = new ArrayFunction(system.Names.Count, block =>
        {
            Value?[][] signals = Write(block, system, basis);
            Value[] distinct = [.. signals.SelectMany(parts => parts).OfType<Value>().Distinct()];
            places = [.. signals.Select(parts => parts.Select(part => Array.IndexOf(distinct, part)).ToArray())];
            return distinct;
        });
        return (function, places);
    }

    private static Value?[][] Write(Block block, DynamicalSystem system, FrequencyBasis basis)
    {
        if (system.Bodies is { } bodies)
        {
            return
            [
                .. Enumerable.Range(1, bodies.Count).Select(body => MeanLongitude(system.At(block), bodies, body)),
                [null],
                [],
            ];
        }

        const double Rounding = 1e-9;
        int n = system.Degrees;
        Value[] q = block.Read(0, n);
        Value[] v = system.Onward(block);
        Value?[][] signals = [.. Enumerable.Range(0, n).Select(OfCoordinate)];
        if (basis == FrequencyBasis.Cylindrical)
        {
            Value radius = Value.SumOfSquares(q[..2]).Sqrt();
            Value inverse = radius.Above(0).Then(1 / radius, radius);
            Value outward = Value.Fma(q[0], v[0], q[1] * v[1]) * inverse;
            Value size = Value.Fma(q[0], block[n + 1], -(q[1] * block[n])).Abs().Sqrt() * inverse;
            signals[0] = [radius, null, radius, outward];
            signals[1] = [size * q[0], size * q[1], q[1] * inverse, (v[1] - (q[1] * inverse * outward)) * inverse];
        }

        int[] axes =
            system.Angles.Count > 0 || system.IsDiscrete ? []
            : n == 2 ? [2]
            : n == 3 ? [0, 1, 2]
            : [];
        Value turning = n < 2 ? block.Constant(0) : Value.Fma(q[0], v[1], -(q[1] * v[0])) / Value.SumOfSquares(q[..2]);
        return
        [
            .. signals,
            [basis == FrequencyBasis.Cylindrical ? turning : null],
            [.. axes.Select(axis => Spin((axis + 1) % 3, (axis + 2) % 3))],
        ];

        Value Spin(int i, int j)
        {
            Value spin = (q[i] * v[j]) - (q[j] * v[i]);
            return (Rounding * (q[i] * v[j]).Abs()).Below(spin.Abs()).Then(spin, block.Constant(0));
        }

        Value?[] OfCoordinate(int i)
        {
            if (!system.Periodic.Contains(i))
            {
                return [q[i], null, q[i], v[i]];
            }

            var (cos, sin) = (Elementary.Cos(system.Wavenumber(i) * q[i]), Elementary.Sin(system.Wavenumber(i) * q[i]));
            if (system.IsDiscrete)
            {
                // Sine and cosine together, so that the probe has the lines of a libration about any value.
                Value next = system.Wavenumber(i) * v[i];
                return
                [
                    q[i],
                    null,
                    q[i],
                    v[i],
                    cos,
                    sin,
                    Value.Fma(LineSearch.Golden, cos, sin),
                    Value.Fma(LineSearch.Golden, Elementary.Cos(next), Elementary.Sin(next)),
                ];
            }

            return [q[i], null, q[i], v[i], cos, sin, sin, system.Wavenumber(i) * cos * v[i]];
        }
    }

    private static Value?[] MeanLongitude(Lowering at, Bodies bodies, int body)
    {
        Value longitude = bodies.Element("l", body, at);
        Value motion = Elementary.WithSign(
            Math.Tau / bodies.Element("period", body, at),
            bodies.Element("hz", body, at)
        );
        var (cos, sin) = (Elementary.Cos(longitude), Elementary.Sin(longitude));
        return [cos, sin, sin, motion * cos];
    }

    private double Range(double[] samples)
    {
        var (least, greatest) = (samples[0], samples[0]);
        foreach (double sample in samples.AsSpan(0, orbit.Count))
        {
            (least, greatest) = (sample < least ? sample : least, sample > greatest ? sample : greatest);
        }
        return greatest - least;
    }

    private ReadOnlyMemory<double> Read(int signal, int part) =>
        places[signal][part] < 0 ? default : values[places[signal][part]].AsMemory(0, orbit.Count);
}
