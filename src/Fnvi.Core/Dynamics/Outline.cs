using System.Numerics;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// One connected wall in the plane, as a polygon with the inside on its left. It is traced as with a pair of compasses:
/// from each point, the next is where a small circle enters the region. That needs to know nothing of corners, at which
/// the circle only shrinks.
/// </summary>
internal sealed class Outline
{
    // In radians from one side to the next. A side is then shorter than its arc by 10⁻⁷ of itself or so.
    private const double MostTurn = 2e-3;

    // As shares of the size of the area that is traced.
    private const double LongestSide = 1.0 / 256;
    private const double ShortestSide = 1e-8;

    private const int MostPoints = 200_000;
    private const int Bisections = 30;

    private readonly Func<Complex, double> clearance;
    private readonly double size;
    private readonly List<Complex> points;
    private readonly double[] arcs;
    private readonly ILookup<(double, double), int> sidesNear;
    private readonly bool isClosed;
    private readonly double origin;

    /// <param name="clearance">Not negative within the region.</param>
    /// <param name="from">A point of the wall.</param>
    /// <param name="along">Its unit tangent there.</param>
    /// <param name="size">A wall that is open is followed so far from that point.</param>
    public Outline(Func<Complex, double> clearance, Complex from, Complex along, double size)
    {
        (this.clearance, this.size) = (clearance, size);
        (points, isClosed) = Trace(from, along, 1);
        points.InsertRange(0, isClosed ? [] : Trace(from, -along, -1).Points.Skip(1).Reverse());
        arcs = new double[points.Count];
        for (int i = 1; i < arcs.Length; i++)
        {
            arcs[i] = arcs[i - 1] + Norm(points[i] - points[i - 1]);
        }

        int[] sides = [.. Enumerable.Range(0, points.Count - 1)];
        sidesNear = sides.ToLookup(i => Square(points[i]));
        origin = isClosed ? RightOfTheCentre(sides) : arcs[points.Index().MinBy(each => Norm(each.Item)).Index];
    }

    public double Length => arcs[^1];

    /// <summary>
    /// The arc length at a point with a tangent; null if that is not on this wall. It is counted from where a closed
    /// wall lies furthest to the right of its centre of mass, and from where an open one is nearest to the origin.
    /// </summary>
    public double? ArcAt(Complex point, Complex along)
    {
        var (column, row) = Square(point);
        (double Distance, double? Arc) best = (MostTurn * LongestSide * size, null);
        for (int near = 0; near < 9; near++)
        {
            foreach (int i in sidesNear[(column + (near % 3) - 1, row + (near / 3) - 1)])
            {
                Complex side = points[i + 1] - points[i];
                double share = Math.Clamp(Phasor.Dot(point - points[i], side) / Phasor.Dot(side, side), 0, 1);
                double distance = Norm(points[i] + (share * side) - point);
                if (distance < best.Distance && Phasor.Dot(side, along) > 0)
                {
                    best = (distance, arcs[i] + (share * (arcs[i + 1] - arcs[i])) - origin);
                }
            }
        }

        return best.Arc < 0 && isClosed ? best.Arc + Length : best.Arc;
    }

    private static double Norm(Complex z) => Math.Sqrt(Phasor.Dot(z, z));

    private (double, double) Square(Complex point) =>
        (Math.Floor(point.Real / (2 * LongestSide * size)), Math.Floor(point.Imaginary / (2 * LongestSide * size)));

    private double RightOfTheCentre(int[] sides)
    {
        double level = sides.Sum(i => (arcs[i + 1] - arcs[i]) * (points[i] + points[i + 1]).Imaginary / 2) / Length;
        int side = sides
            .Where(i => points[i].Imaginary < level != points[i + 1].Imaginary < level)
            .MaxBy(i => points[i].Real);
        return arcs[side]
            + (
                (arcs[side + 1] - arcs[side])
                * (level - points[side].Imaginary)
                / (points[side + 1] - points[side]).Imaginary
            );
    }

    // With the inside on the left for a hand of 1, and on the right for −1.
    private (List<Complex> Points, bool IsClosed) Trace(Complex from, Complex first, int hand)
    {
        List<Complex> traced = [from];
        var (heading, length) = (first, ShortestSide * size);
        while (traced.Count < MostPoints && Norm(traced[^1] - from) < size)
        {
            Complex Turned(double angle) => Phasor.Times(heading, Phasor.Of(hand * angle));
            double Within(double angle) => clearance(traced[^1] + (length * Turned(angle)));
            bool isSmooth = Within(-MostTurn) < 0 && Within(MostTurn) >= 0;
            if (!isSmooth && length > ShortestSide * size)
            {
                length /= 2;
                continue;
            }

            if ((isSmooth ? Entry(Within) : EntryAtACorner(Within)) is not { } turn)
            {
                break;
            }

            heading = Turned(turn) / Norm(Turned(turn));
            Complex ahead = from - traced[^1];
            if (
                traced.Count > 1
                && Norm(ahead) <= length
                && Phasor.Dot(ahead, heading) > 0
                && Phasor.Dot(heading, first) > 0
            )
            {
                return ([.. traced, from], true);
            }

            traced.Add(traced[^1] + (length * heading));
            length = Math.Abs(turn) < MostTurn / 2 ? Math.Min(1.5 * length, LongestSide * size) : length;
        }

        return (traced, false);
    }

    private static double Entry(Func<double, double> within)
    {
        var (outside, inside) = (-MostTurn, MostTurn);
        for (int i = 0; i < Bisections; i++)
        {
            double middle = (outside + inside) / 2;
            (outside, inside) = within(middle) < 0 ? (middle, inside) : (outside, middle);
        }

        return inside;
    }

    // From straight behind, all the way round through the outside.
    private static double? EntryAtACorner(Func<double, double> within)
    {
        const double Behind = (2 * MostTurn) - Math.PI;
        double Around(double angle) => within(Behind + angle);
        return LineSearch
            .Zeros(Around, LineSearch.Samples(Around, 10 * MostTurn, -2 * Behind))
            .Where(zero => zero.Rises)
            .Select(zero => (double?)(Behind + zero.At))
            .FirstOrDefault();
    }
}
