using System.Numerics;
using System.Runtime.CompilerServices;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Events;

/// <summary>
/// Where a function g of the state is 0. Within a Taylor step g is a polynomial, so that no change of its sign is too
/// brief to be found.
/// <para>
/// Each lane remembers the side that it is on. A step that ends on the surface may leave g a rounding error to either
/// side, and the memory then keeps that crossing from being counted twice or never. The side is 0 until g is not.
/// </para>
/// </summary>
internal abstract class Surface(int side)
{
    /// <summary>Room for the coefficients of any g, and so for its zeros.</summary>
    public const int MostTerms = (2 * TaylorStepper.PreciseOrder) + 1;

    /// <summary>The slot with the sign of g.</summary>
    public int Side { get; } = side;

    /// <summary>The lanes of a vector that may cross within their step. It rules most out at little cost.</summary>
    public abstract Vector<long> MayCross(Batch batch, int v);

    /// <summary>
    /// For the lanes of a vector that plainly cross just once, as most do, the place of that. The others have NaN.
    /// </summary>
    public virtual Lanes SoleCrossing(Batch batch, int v) => new(double.NaN);

    /// <summary>Writes where in its step a lane crosses, in order, and returns how often. A side of 0 is set.</summary>
    public abstract int Crossings(Batch batch, int lane, double step, ref double side, Span<double> places);

    /// <summary>The same, from the coefficients of g.</summary>
    protected static int Crossings(Span<double> g, double step, ref double side, Span<double> places)
    {
        // In free flight most terms are 0.
        g = g[..(Math.Max(0, g.LastIndexOfAnyExcept(0.0, -0.0)) + 1)];
        for (int k = 0; k < g.Length && side == 0; k++)
        {
            side =
                g[k] > 0 ? 1
                : g[k] < 0 ? -1
                : 0;
        }

        foreach (ref double coefficient in g)
        {
            coefficient *= side;
        }

        g[0] = Math.Max(g[0], 0);
        return StepPolynomial.SignChanges(g, step, places);
    }

    /// <summary>Σ |cₖ| sᵏ over 0 &lt; k ≤ order, which bounds how far a series moves within the step s.</summary>
    protected static Lanes Variation(Batch batch, int v, Jet jet, int order, Lanes step)
    {
        Lanes variation = Lanes.Zero;
        for (int k = order; k >= 1; k--)
        {
            variation = (variation + Vector.Abs(batch.Vector(jet.First + k, v))) * step;
        }

        return variation;
    }
}

/// <summary>
/// Where a series of the stepper has a value: a section, or a kink. An angle is measured from the nearest turn,
/// and no step moves it by a quarter of one.
/// </summary>
internal sealed class LevelSurface(
    TaylorStepper stepper,
    Jet jet,
    int order,
    int side,
    double level = 0,
    bool isAngle = false
) : Surface(side)
{
    // A step that ends on the surface leaves the series on its other side by far less than this share of its terms.
    private const double LeastJump = 1e-6;

    /// <summary>
    /// Whether the series may leap over the level between two steps, as at a pole or the cut of atan2. That is no
    /// crossing.
    /// </summary>
    public bool MayJump { get; init; }

    /// <summary>The level that each value is to be measured from.</summary>
    public static Lanes Nearest(Lanes values, double level, bool isAngle) =>
        isAngle ? new Lanes(level) + (Math.Tau * Vector.Round((values - new Lanes(level)) / Math.Tau)) : new(level);

    public override Vector<long> MayCross(Batch batch, int v)
    {
        Lanes variation = Variation(batch, v, jet, order, batch.Vector(stepper.Slots.Step, v));
        return Vector.LessThan(
            batch.Vector(Side, v) * (batch.Vector(jet.First, v) - Nearest(batch.Vector(jet.First, v), level, isAngle)),
            variation
        );
    }

    [SkipLocalsInit]
    public override Lanes SoleCrossing(Batch batch, int v)
    {
        Span<Lanes> g = stackalloc Lanes[order + 1];
        Lanes sign = batch.Vector(Side, v);
        for (int k = 0; k <= order; k++)
        {
            g[k] = sign * batch.Vector(jet.First + k, v);
        }

        g[0] -= sign * Nearest(batch.Vector(jet.First, v), level, isAngle);
        return StepPolynomial.SoleZero(g, batch.Vector(stepper.Slots.Step, v));
    }

    [SkipLocalsInit]
    public override int Crossings(Batch batch, int lane, double step, ref double side, Span<double> places)
    {
        Span<double> g = stackalloc double[order + 1];
        batch.Read(jet.First, lane, g);
        g[0] -= Nearest(new(g[0]), level, isAngle)[0];

        // Half way round, an angle changes its side without a crossing.
        side = isAngle && Math.Abs(g[0]) > 1 ? 0 : side;
        side = MayJump && -side * g[0] > LeastJump * Vectors.Norm(g[1..]) ? 0 : side;
        return Crossings(g, step, ref side, places);
    }
}
