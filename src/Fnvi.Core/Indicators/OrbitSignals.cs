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

/// <summary>
/// The signals of an orbit, from its samples. In the cylindrical basis they are
/// <code>
/// R + i τ v_R          √(2|L_z|) e^(iφ)          z + i τ v_z
/// </code>
/// (Y. Papaphilippou and J. Laskar 1996, A&amp;A 307, 427), where τ is about a radian of the orbit. An angle's is
/// e^(iq).
/// </summary>
internal sealed class OrbitSignals : IDisposable
{
    private static readonly BoundedCache<(string, FrequencyBasis), (ArrayFunction Function, int[][] Places)> Cache =
        new(16);

    private readonly double[][] values;
    private readonly int[][] places;
    private readonly int count;
    private readonly int degrees;

    public OrbitSignals(Recording orbit)
    {
        DynamicalSystem system = orbit.System;
        (count, degrees) = (orbit.Count, system.Degrees);
        (ArrayFunction function, places) = Cache.Get((system.Key, orbit.Settings.FrequencyBasis), () =>
            Compile(system, orbit.Settings.FrequencyBasis)
        );
        double[][] inputs =
        [
            .. orbit.Channels,
            .. orbit.Start[system.Dimension..system.Names.Count].Select(value => new[] { value }),
            [orbit.Settings.Scales.TimeUnit()],
        ];
        if (system.Clock is { } t)
        {
            inputs[t] = [.. Enumerable.Range(0, count).Select(k => orbit.Start[t] + (k * orbit.Interval))];
        }
        values = [.. Enumerable.Range(0, function.Outputs).Select(_ => ArrayPool<double>.Shared.Rent(count))];
        function.Evaluate(count, inputs, values);
    }

    /// <summary>How many axes have an angular momentum: z alone, or x, y and z.</summary>
    public int Axes => places[degrees].Length;

    public ReadOnlySpan<double> Real(int signal) => Read(signal, 0);

    /// <summary>Empty for a real signal.</summary>
    public ReadOnlySpan<double> Imaginary(int signal) => Read(signal, 1);

    /// <summary>A real signal with the same lines, and its derivative by the time.</summary>
    public ReadOnlySpan<double> Probe(int signal) => Read(signal, 2);

    public ReadOnlySpan<double> ProbeRate(int signal) => Read(signal, 3);

    /// <summary>In the frame of the request; 0 where that is so but for rounding.</summary>
    public ReadOnlySpan<double> AngularMomentum(int axis) => Read(degrees, axis);

    /// <summary>In the cylindrical basis: φ within ±π, and its rate in a frame that does not rotate.</summary>
    public ReadOnlySpan<double> Azimuth => Read(1, 4);

    public ReadOnlySpan<double> InertialRate => Read(1, 5);

    public void Dispose() => Array.ForEach(values, array => ArrayPool<double>.Shared.Return(array));

    private static (ArrayFunction, int[][]) Compile(DynamicalSystem system, FrequencyBasis basis)
    {
        int[][] places = [];
        var function = new ArrayFunction(system.Names.Count + 1, block =>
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
        const double Rounding = 1e-9;
        int n = system.Degrees;
        Value[] q = block.Read(0, n);
        Value[] v = [.. system.Flow.Take(n).Select(system.At(block).Lower)];
        Value?[][] signals =
        [
            .. Enumerable
                .Range(0, n)
                .Select(i => system.Angles.Contains(i) ? OfAngle(q[i], v[i]) : [q[i], null, q[i], v[i]]),
        ];
        if (basis == FrequencyBasis.Cylindrical)
        {
            Value unit = block[system.Names.Count];
            Value radius = Value.SumOfSquares(q[..2]).Sqrt();
            Value inverse = radius.Above(0).Then(1 / radius, radius);
            Value outward = Value.Fma(q[0], v[0], q[1] * v[1]) * inverse;
            Value size = (2 * Value.Fma(q[0], block[n + 1], -(q[1] * block[n])).Abs()).Sqrt() * inverse;
            signals[0] = [radius, unit * outward, radius, outward];
            signals[1] =
            [
                size * q[0],
                size * q[1],
                q[1] * inverse,
                (v[1] - (q[1] * inverse * outward)) * inverse,
                InverseFunctions.Atan2(q[1], q[0]),
                Value.Fma(q[0], v[1], -(q[1] * v[0])) * inverse * inverse + system.Rotation,
            ];
            if (n > 2)
            {
                signals[2][1] = unit * v[2];
            }
        }
        int[] axes =
            system.Angles.Count > 0 ? []
            : n == 2 ? [2]
            : n == 3 ? [0, 1, 2]
            : [];
        return [.. signals, [.. axes.Select(axis => Spin((axis + 1) % 3, (axis + 2) % 3))]];

        Value Spin(int i, int j)
        {
            Value spin = (q[i] * v[j]) - (q[j] * v[i]);
            return (Rounding * (q[i] * v[j]).Abs()).Below(spin.Abs()).Then(spin, block.Constant(0));
        }

        static Value?[] OfAngle(Value angle, Value rate) =>
            [Elementary.Cos(angle), Elementary.Sin(angle), Elementary.Sin(angle), Elementary.Cos(angle) * rate];
    }

    private ReadOnlySpan<double> Read(int signal, int part) =>
        places[signal][part] < 0 ? default : values[places[signal][part]].AsSpan(0, count);
}
