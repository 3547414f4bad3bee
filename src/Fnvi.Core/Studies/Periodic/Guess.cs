using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>What a request says of a periodic orbit, and the way from that to the orbit.</summary>
/// <param name="Request">The request with every default filled in.</param>
/// <param name="Setup">Its start is the guess.</param>
internal sealed record Guess(PeriodicOrbitRequest Request, Setup Setup)
{
    /// <summary>
    /// Relative to its size, one integration of a closed orbit misses its start by less, unless it is very unstable.
    /// </summary>
    public const double ClosesAtOnce = 1e-7;

    private const int MostIterations = 80;
    private const int ReturnsTried = 12;
    private const double MostPeriods = 20_000;

    // A later return is preferred only if it is so much nearer.
    private const double MuchNearer = 2;

    // The share of its period within which a guess is still at its start.
    private const double SamePlace = 1e-4;

    // A guess may take so many of its small oscillations for each return. A slow libration needs the later ones.
    private static readonly double[] PeriodsPerReturn = [8, 200, 5000];

    /// <summary>Null unless the orbit is to be grown from an equilibrium.</summary>
    public Birth? Birth { get; init; }

    /// <inheritdoc cref="FlowMap.DrivePeriod"/>
    public Func<double[], double>? DrivePeriod { get; init; }

    /// <summary>About the orbit's, as a time; null if that is not known.</summary>
    public double? Period { get; init; }

    /// <summary>That which the orbit is to have, where it is not that of the setup's start.</summary>
    public double? SharedEnergy { get; init; }

    public double Energy => SharedEnergy ?? Start()[Setup.Starts.Form.EnergyIndex];

    public FlowMap NewFlow(Plan plan, ProgressCallback progress) =>
        new(Setup.System, plan.Scales, double.PositiveInfinity, progress)
        {
            Tolerance = Request.EnergyTolerance ?? FlowMap.DefaultTolerance,
            Monitors = Setup.Monitors,
            DrivePeriod = DrivePeriod,
        };

    public PeriodicOrbit Close(FlowMap flow)
    {
        double[] start = Start();
        start[Setup.Starts.Form.EnergyIndex] = Energy;
        var (guess, period) = Birth?.Grow(flow, start) is { } born ? (born.Start, born.Period) : (start, Period);
        if (OnTheSection(flow, guess, period) is var (section, point))
        {
            return Request.Centre == true ? Centre(flow, section, point) : Close(flow, section, point, period);
        }

        // Manifolds are often cut far from their orbit.
        return Request.Manifolds is not null && period is not null && PlaneThrough(flow, guess) is { } own
            ? Close(flow, own, guess, period) with
            {
                Crossings = [],
            }
            : throw new StudyFailedException(
                $"The {(Birth is null ? "guess" : "orbit")} does not cross the "
                    + $"{(Request.Section!.Formula is null ? "plane" : "section")} "
                    + $"{Request.Section.Variable ?? Request.Section.Formula} = {Request.Section.Value}. Choose a "
                    + "section that the orbit passes through."
            );
    }

    // That of the coordinate which moves fastest.
    private static Trigger? PlaneThrough(FlowMap flow, double[] point)
    {
        int fastest = flow.System.Rates(point)[..flow.System.Degrees].Index().MaxBy(each => Math.Abs(each.Item)).Index;
        return PeriodicOrbit.AsCrossedBy(
            flow,
            new SectionPlane(fastest, point[fastest], Direction.Both, flow.System.Angles.Contains(fastest)),
            point
        );
    }

    // Beside a stable point, the nearest return is only that after which the map has turned once round it. So each
    // short period is tried, and the nearest orbit taken. But a chaotic sea has some |λ| periodic points with
    // multipliers up to λ, so that one of them is within 1/√|λ| of any guess by chance. Its distance is taken relative
    // to that.
    private static double PeriodNear(FlowMap flow, Stroboscope section, double[] guess)
    {
        (double Period, double Distance) best = (section.Period, double.PositiveInfinity);
        Shooting? scale = null;
        for (int cycles = 1; cycles <= ReturnsTried; cycles++)
        {
            if (
                PeriodicOrbit.Find(flow, section, guess, cycles * section.Period, MostIterations).Orbit is { } orbit
                && (scale ??= orbit.Shooting).Distance(orbit.Loop.Start, guess)
                    * Math.Sqrt(Math.Max(1, orbit.Stability.Multipliers[0].Magnitude))
                    is var distance
                && MuchNearer * distance < best.Distance - ClosesAtOnce
            )
            {
                best = (cycles * section.Period, distance);
            }
        }

        return best.Period;
    }

    private double[] Start() => new PointList(Setup, new(1)).WithEnergy(0);

    private PeriodicOrbit Centre(FlowMap flow, Trigger section, double[] guess) =>
        new CentreSearch(flow, section).Find(guess, Request.Crossings)
        ?? throw new StudyFailedException(
            "No stable periodic orbit was found that this orbit circles. It may be chaotic, or lie on a curve that "
                + "runs round an angle or along the section's edge. Start deeper within an island."
        );

    private PeriodicOrbit Close(FlowMap flow, Trigger section, double[] guess, double? about)
    {
        double period = about
            ?? (
                section is Stroboscope stroboscope
                    ? PeriodNear(flow, stroboscope, guess)
                    : ReturnTime(flow, section, guess)
            );
        var (orbit, gap) = PeriodicOrbit.Find(flow, section, guess, period, MostIterations);
        if (
            orbit is null
            && section is SectionSurface
            && flow.RemarksOn([guess], SamePlace * period).HasFlag(Remarks.MetCusp)
        )
        {
            throw new StudyFailedException(
                "The guess crosses the section at a singular point of the formula, such as a cusp. Choose another "
                    + "section.value."
            );
        }

        return orbit
            ?? throw new StudyFailedException(
                (
                    double.IsInfinity(gap) ? $"The guess is lost within its period of {period:G6}."
                    : gap == 0 ? "The search ended at an equilibrium, or at an orbit that only touches the section."
                    : $"No orbit closed. At best, a gap of {gap:0.#e0} of the orbit's size was left."
                ) + " Start nearer, or give another period or crossings."
            );
    }

    // A guess off the section is taken to its nearest crossing, before or after. Null if it has none.
    private (Trigger Section, double[] Guess)? OnTheSection(FlowMap flow, double[] guess, double? period)
    {
        if (Setup.Section is Stroboscope stroboscope)
        {
            double wait = Math.IEEERemainder(stroboscope.Phase - flow.System.TimeAt(guess), stroboscope.Period);
            double[] there =
                wait == 0 || flow.System.IsDiscrete
                    ? guess
                    : flow.Advance([guess], wait)?[0]
                        ?? throw new StudyFailedException(
                            "The guess is lost between startTime and the section's value."
                        );
            return (stroboscope, flow.System.AtTime(there, stroboscope.Phase));
        }

        var surface = (SectionSurface)Setup.Section! with { Direction = Request.Section!.Direction ?? Direction.Both };
        double[]? Nearest(double time) =>
            new[] { time, -time }
                .SelectMany(way => flow.Crossings([guess], surface, [way], 1)[0])
                .OrderBy(crossing => Math.Abs(crossing.Time))
                .FirstOrDefault()
                .Point;
        IEnumerable<double> times = period is { } known
            ? [known]
            : PeriodsPerReturn.Select(many => many * flow.Period(guess));
        bool isWrongWay = Birth is not null && !surface.Counts(-surface.Rate(flow.System, guess), 1);
        double[]? point =
            surface.Holds(flow.System, guess, Shooting.Closed) && !isWrongWay
                ? guess
                : times.Select(Nearest).FirstOrDefault(each => each is not null);
        return point is not null && PeriodicOrbit.AsCrossedBy(flow, surface, point) is { } crossed
            ? (crossed, point)
            : null;
    }

    private double ReturnTime(FlowMap flow, Trigger section, double[] guess)
    {
        int wanted = Request.Crossings ?? ReturnsTried;
        int needed = Request.Crossings ?? 1;
        var returns = PeriodsPerReturn
            .Select(many =>
                flow.Crossings([guess], section, [Math.Min(many * wanted, MostPeriods) * flow.Period(guess)], wanted)[0]
            )
            .FirstOrDefault(found => found.Length >= needed)
            ?? throw new StudyFailedException(
                "The guess leaves, is lost, or takes thousands of periods before it has returned to the section often "
                    + "enough. Start nearer to the orbit, or give its period."
            );
        if (
            Request.Crossings is not null
            || Shooting.Begin(flow, section, guess, returns[0].Time) is not var (shooting, _)
        )
        {
            return returns[^1].Time;
        }
        double nearest = returns.Min(each => shooting.Distance(each.Point, guess));
        return returns
            .First(each => shooting.Distance(each.Point, guess) <= Math.Max(MuchNearer * nearest, ClosesAtOnce))
            .Time;
    }
}
