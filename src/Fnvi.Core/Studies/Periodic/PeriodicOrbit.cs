using System.Numerics;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>An orbit that closes, with its least period.</summary>
/// <param name="Section">That on which it starts, with the direction in which it crosses that.</param>
/// <param name="Shooting">What closed it.</param>
/// <param name="Loop">Its pieces.</param>
/// <param name="Crossings">Its points on the section, the start first.</param>
/// <param name="Stability">Its multipliers.</param>
internal sealed record PeriodicOrbit(
    Trigger Section,
    Shooting Shooting,
    Loop Loop,
    double[][] Crossings,
    Stability Stability
)
{
    // Relative to the orbit's size: a return this near is the start itself, and a section crossed this slowly is only
    // touched.
    private const double SamePoint = 1e-7;
    private const double Grazing = 1e-7;
    private const double AtZero = 1e-13;
    private const int MostCrossings = 10_000;

    /// <summary>
    /// The orbit if one was found, and the smallest gap reached: 0 if it closed, but is no orbit.
    /// </summary>
    /// <param name="flow">The flow.</param>
    /// <param name="section">The section, with the direction in which the guess crosses it.</param>
    /// <param name="guess">A start on it.</param>
    /// <param name="period">About its period.</param>
    /// <param name="mostIterations">When to give up.</param>
    public static (PeriodicOrbit? Orbit, double Gap) Find(
        FlowMap flow,
        Trigger section,
        double[] guess,
        double period,
        int mostIterations
    )
    {
        if (Shooting.Begin(flow, section, guess, period) is not var (shooting, loop))
        {
            return (null, double.PositiveInfinity);
        }
        loop = shooting.Close(loop, mostIterations);
        if (!loop.IsClosed || !CrossesProperly(flow, section, shooting, loop))
        {
            return (null, loop.IsClosed ? 0 : loop.Gap);
        }

        // Piece by piece, since a very unstable orbit would not stay on its way.
        double[] times = flow.Times(loop);
        double piece = times[0];
        var returns = flow.Crossings(
                loop.Nodes,
                section,
                [.. times.Select(time => time * (1 + SamePoint))],
                MostCrossings
            )
            .SelectMany(
                (crossings, j) => crossings.Select(crossing => (Time: crossing.Time + times[..j].Sum(), crossing.Point))
            )
            .Where(crossing =>
                crossing.Time > Math.Sqrt(SamePoint) * piece
                && crossing.Time < loop.Period - (Math.Sqrt(SamePoint) * piece)
            )
            .ToList();
        returns =
        [
            .. returns.Where((crossing, i) => i == 0 || crossing.Time - returns[i - 1].Time > 2 * SamePoint * piece),
        ];
        return
            returns.Find(crossing => shooting.Distance(crossing.Point, loop.Start) < SamePoint)
                is { Time: > 0 and var least }
            ? Find(flow, section, loop.Start, least, mostIterations)
            : (
                new(
                    section,
                    shooting,
                    loop,
                    [loop.Start, .. returns.Select(crossing => crossing.Point)],
                    Stability.Of(loop, flow, shooting.Units)
                ),
                loop.Gap
            );
    }

    /// <summary>
    /// How far the largest multiplier moves when the orbit is cut at other places, which changes every step and
    /// where the gaps lie. Null if that fails.
    /// </summary>
    public double? MultiplierError(FlowMap flow)
    {
        // One difference may be small by luck.
        const double Safety = 4;

        // What both integrations share: the error of the period, and of each e-fold.
        const double Shared = 1e-12;
        // A map's pieces can move only by whole iterations.
        double[] times = flow.Times(Loop);
        if (
            flow.Advance(Loop.Nodes, flow.System.IsDiscrete ? 1 : LineSearch.Golden * times[0]) is not { } nodes
            || flow.Linearise(nodes, times) is not { } pieces
        )
        {
            return null;
        }

        Complex[] others = Stability
            .Of(new(nodes, Loop.Period) { Pieces = [.. pieces.Select(each => each.Jacobian)] }, flow, Shooting.Units)
            .Multipliers;
        Complex[] own = Stability.Multipliers;
        double change = own.Where(each => each.Magnitude >= (1 - SamePoint) * own[0].Magnitude)
            .Max(each => others.Min(other => (other / each - 1).Magnitude));
        return (Safety * (change + Loop.Gap + (Shared * (1 + Math.Abs(Elementary.Log(own[0].Magnitude)))))).OrNull();
    }

    /// <summary>
    /// A point with a map's variables in their ranges. One that is 0 but for its error is 0, and not its period.
    /// </summary>
    public static double[] Wrapped(DynamicalSystem system, double[] point) =>
        [
            .. system
                .Wrapped(point)
                .Select(
                    (value, i) =>
                        system.IsDiscrete
                        && system.Turn(i) is { } turn
                        && Math.Min(value, turn.Max - value) < AtZero * turn.Max
                            ? 0
                            : value
                ),
        ];

    /// <summary>
    /// False where a loop has shrunk to an equilibrium or to no time at all, or meets the section the wrong way.
    /// </summary>
    public static bool CrossesProperly(FlowMap flow, Trigger section, Shooting shooting, Loop loop)
    {
        if (section is not SectionSurface surface)
        {
            return true;
        }

        double height = Vectors.Norm([
            .. surface.Normal(flow.System, loop.Start).Zip(shooting.Units, (slope, unit) => slope * unit),
        ]);
        double way = surface.Rate(flow.System, loop.Start) * loop.Period / height;
        return Math.Abs(way) > Grazing && surface.Counts(-way, 1);
    }

    /// <summary>
    /// The section with the direction in which a point on it crosses; null if the point only touches it.
    /// </summary>
    public static Trigger? AsCrossedBy(FlowMap flow, Trigger section, double[] point) =>
        section is not SectionSurface surface
            ? section
            : surface.Rate(flow.System, point) switch
            {
                > 0 => surface with { Direction = Direction.Up },
                < 0 => surface with { Direction = Direction.Down },
                _ => null,
            };
}
