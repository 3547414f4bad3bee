using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Periodic;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>Finds the two <see cref="Manifold"/>s of a periodic orbit, if it has any.</summary>
internal sealed class Saddle(FlowMap flow, PeriodicOrbit orbit)
{
    // A straight line is off the manifold by the square of ε, and rounding by its own size. Both then shrink.
    private const double UsualOffset = 1e-6;
    private const double LargestOffset = 1e-4;

    // With less, the manifolds would take thousands of periods to leave the orbit.
    private const double LeastGrowth = 3e-3;

    // The share of its growth by which an offset has strayed from the linear motion, where the manifolds begin to bend.
    private const double Bent = 0.1;

    private readonly double[] scale = orbit.Shooting.Units;
    private readonly double unstable = orbit.Stability.Multipliers[0].Magnitude;
    private readonly double stable = orbit.Stability.Multipliers[^1].Magnitude;

    /// <summary>Why it has none, as what follows "The orbit"; null if it has.</summary>
    public string? Objection =>
        orbit.Stability.IsStable ? "is stable, so it has no manifolds. Take one with a stabilityIndex above 1"
        : !(stable is > 0 and < 1)
            ? "is no saddle: the map stretches every direction beside it, or has no inverse there"
        : Math.Min(Elementary.Log(unstable), -Elementary.Log(stable)) < LeastGrowth
            ? "is so weakly unstable that its manifolds would take thousands of periods to leave it, and they were "
                + "not grown"
        : null;

    public (Manifold Unstable, Manifold Stable) Manifolds()
    {
        Node[][] both = [Nodes(1), Nodes(-1)];
        double[] units = flow.System.KeepsEnergy ? scale : UnitsOfTheBends(both[0][0].Vector, both[1][0].Vector);
        double noise = Noise(units);
        double offset = Math.Clamp(Math.Sqrt(noise + Gap(units)), UsualOffset, LargestOffset);
        Manifold Of(int way, Node[] nodes)
        {
            double length = Vectors.Norm([.. nodes[0].Vector.Zip(units, (entry, unit) => entry / unit)]);
            Node[] normalised =
            [
                .. nodes.Select(node => node with { Vector = Array.ConvertAll(node.Vector, entry => entry / length) }),
            ];
            return new(
                way,
                orbit.Loop.Period,
                Elementary.Log(Math.Abs(Multiplier(way))),
                normalised,
                units,
                offset,
                Math.Max(noise, Shooting.Epsilon)
            );
        }

        return (Of(1, both[0]), Of(-1, both[1]));
    }

    private double Multiplier(int way) =>
        way > 0 ? orbit.Stability.Multipliers[0].Real : 1 / orbit.Stability.Multipliers[^1].Real;

    private double Noise(double[] units) =>
        Shooting.Epsilon * orbit.Loop.Nodes.Max(node => units.Select((unit, i) => Math.Abs(node[i]) / unit).Max());

    private double Gap(double[] units) => orbit.Loop.Gap * scale.Zip(units, (own, unit) => own / unit).Max();

    // In either way of the time the wanted eigenvector grows most, so no rounding grows beside it.
    private Node[] Nodes(int way)
    {
        Loop loop = orbit.Loop;
        int count = loop.Nodes.Length;
        int[] order = [.. Enumerable.Range(0, count).Select(j => way > 0 ? j : count - 1 - j)];
        Matrix<double>[] pieces =
        [
            .. order
                .Select(j => loop.Pieces[j].MapIndexed((row, column, entry) => entry * scale[column] / scale[row]))
                .Select(piece => way > 0 ? piece : piece.Inverse()),
        ];
        Matrix<double> whole = pieces.Aggregate((sofar, next) => next * sofar) / Multiplier(way);
        Vector<double> vector = (whole - Matrix<double>.Build.DenseIdentity(scale.Length))
            .Svd()
            .VT.Row(scale.Length - 1);

        // Side 1 is that on which the first entry grows.
        vector *= Math.Sign(vector.First(entry => Math.Abs(entry) > UsualOffset));
        var (nodes, time, times) = (new Node[count], 0.0, flow.Times(loop));
        for (int j = 0; j < count; j++)
        {
            double[] point = loop.Nodes[(count + (way * j)) % count][..flow.System.Names.Count];
            nodes[j] = new(time, point, [.. vector.Zip(scale, (entry, unit) => entry * unit)]);
            (time, vector) = (time + times[order[j]], pieces[j] * vector);
        }

        return nodes;
    }

    // A fixed point has no size, and a driven orbit's says nothing of its manifolds. How far they go straight does.
    private double[] UnitsOfTheBends(double[] forward, double[] backward)
    {
        if ((Reach(forward, 1), Reach(backward, -1)) is not (double ahead, double behind))
        {
            return scale;
        }

        return
        [
            .. scale.Select(
                (_, i) =>
                    Math.Min(
                        Math.Max(Math.Abs(ahead * forward[i]), Math.Abs(behind * backward[i])),
                        (flow.System.Turn(i)?.Length / 4) ?? double.MaxValue
                    )
            ),
        ];
    }

    // As a multiple of the vector; null if the motion is linear as far as it was tried, or nowhere.
    private double? Reach(double[] vector, int way)
    {
        const int Rungs = 8,
            Ladders = 18;
        const double Factor = 4,
            Least = 1e-40,
            AboveNoise = 1e3;
        double[] start = orbit.Loop.Start;
        double multiplier = Multiplier(way);
        double first = Math.Max(
            Least,
            AboveNoise * (Noise(scale) + Gap(scale)) / Math.Min(1, Math.Abs(multiplier) - 1)
        );
        double[] Beside(double distance) =>
            [.. Vectors.Along(start.AsSpan(0, scale.Length), vector, distance), .. start.AsSpan(scale.Length)];
        double distance = first;
        for (int ladder = 0; ladder < Ladders; ladder++)
        {
            double lowest = distance;
            foreach (
                double[]? end in flow.AdvanceEach(
                    [.. Enumerable.Range(0, Rungs).Select(rung => Beside(lowest * Math.Pow(Factor, rung)))],
                    way * orbit.Loop.Period
                )
            )
            {
                if (
                    end is null
                    || !(
                        orbit.Shooting.Distance(end, Beside(multiplier * distance))
                        < Bent * (Math.Abs(multiplier) - 1) * distance
                    )
                )
                {
                    return distance == first ? null : Math.Abs(multiplier) * distance;
                }

                distance *= Factor;
            }
        }

        return null;
    }
}
