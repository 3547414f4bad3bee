using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>A periodic orbit and its family: a single tile.</summary>
internal sealed class PeriodicOrbitStudy : Study
{
    /// <summary>
    /// The tables of its tile, beside the series and the section; and their columns, beside the state.
    /// </summary>
    public const string Family = "family",
        Period = "period",
        StabilityIndex = "stabilityIndex",
        Stable = "stable";

    private const string Summary = "summary";
    private const int MostIterations = 80;
    private const int MostCrossings = 1000;
    private const int MostIterates = 10_000;
    private const int ReturnsTried = 12;
    private const double MostPeriods = 20_000;

    // A guess may take so many of its small oscillations for each return. A slow libration needs the later ones.
    private static readonly double[] PeriodsPerReturn = [8, 200, 5000];

    // A later return is preferred only if it is so much nearer.
    private const double MuchNearer = 2;

    // Relative to its size, a single integration of a closed orbit misses its start by less, unless it is very
    // unstable.
    private const double ClosesAtOnce = 1e-7;

    // The share of its period within which a guess is still at its start.
    private const double SamePlace = 1e-4;

    // Stands for the time of a plain orbit. In no units is it too long for the limits on work.
    private const double UnknownPeriod = 1e-90;

    // Catalogues of orbits give stability indices to about so many digits.
    private const double RoughMultipliers = 1e-4;

    private const double SecondsForAnOrbit = 0.02;
    private const double SecondsPerMember = 0.01;

    private PeriodicOrbitStudy(Setup setup, PeriodicOrbitRequest request)
        : base(setup, new PointList(setup, new(1))) => Request = request;

    /// <summary>The request with every default filled in.</summary>
    public PeriodicOrbitRequest Request { get; }

    private string[] State => Setup.Definition.StateNames;

    public static PeriodicOrbitStudy Resolve(PeriodicOrbitRequest request, ProgressCallback? progress = null)
    {
        var errors = new RequestErrors();
        errors.Require(
            request.Crossings is null || request.Period is null,
            "period",
            "Give either crossings or period."
        );
        errors.Require(
            request.Centre != true || request.Period is null,
            "period",
            "A centre is found without it. Remove period, or centre."
        );
        errors.Require(request.Period is null or (> 1e-100 and < 1e100), "period", "Must be positive.");
        errors.Require(
            !BodyRules.HasBodies(request.System),
            "system",
            "The periodic orbits of bodies are not isolated, since any can be turned. Type the problem in its rotating "
                + "frame, as restricted-three-body is."
        );
        bool isMap = MapRules.IsMap(request.System);
        errors.Require(
            !isMap || request.Period is not { } given || (double.IsInteger(given) && given <= MostIterates),
            "period",
            $"A map's period counts iterations. Give a whole number up to {MostIterates}."
        );
        errors.Require(
            !isMap || request.Section is null or { Variable: Columns.Time, Period: null or { Number: 1 } },
            "section",
            MapRules.NotForMaps
        );
        errors.Within(request.Crossings, 1, 1, MostCrossings, "crossings");
        errors.ThrowIfAny();
        var orbit = new OrbitRequest
        {
            System = request.System,
            Start = request.Start,
            Sun = request.Sun,
            Energy = request.Energy,
            SolveFor = request.SolveFor,
            Direction = request.Direction,
            // A direction asks for the default plane, where there are walls too.
            Section = (request.Section ?? new()) with { Direction = request.Section?.Direction ?? Direction.Up },
            Label = request.Label,
            Time = request.Period ?? (isMap ? 1 : UnknownPeriod),
            ClassifyBy = isMap ? null : IndicatorCatalog.Reference.Name,
            Integrator = isMap ? null : Integrator.Taylor,
            EnergyTolerance = request.EnergyTolerance ?? (isMap ? null : FlowMap.DefaultTolerance),
        };
        SystemDefinition system = SystemResolver.Resolve(orbit, errors);
        string variable = request.Family?.Variable ?? Columns.Energy;
        string[] variables = [.. isMap ? [] : new[] { Columns.Energy }, .. system.FreeParameters];
        errors.Require(
            request.Family is null || variables.Contains(variable),
            "family.variable",
            $"{Spelling.Quote(variable)} cannot vary along a family. {Spelling.Suggest(variable, variables)}"
        );
        var setup = new Setup(
            orbit,
            system,
            variable == Columns.Energy ? [] : [variable],
            MostCrossings,
            errors,
            progress
        );
        _ =
            errors.Require(
                !setup.System.IsDriven,
                "system",
                "Periodic orbits are found only for systems that do not depend on t."
            )
            && errors.Require(
                isMap || setup.Section is SectionPlane,
                "section.variable",
                "Name a coordinate or a momentum."
            );
        FamilyRequest? family = request.Family is null
            ? null
            : new()
            {
                Variable = variable,
                To = errors.Constant(request.Family.To, setup.Scope, "family.to"),
                MaxMembers = errors.Within(request.Family.MaxMembers, 400, 2, 10_000, "family.maxMembers"),
            };
        errors.ThrowIfAny();

        // It has the same faults as the start of any orbit.
        OrbitStudy.Resolve(orbit, progress);
        StudyRequest resolved = setup.Request;
        return new(
            setup,
            request with
            {
                System = resolved.System,
                Start = resolved.Start,
                Sun = resolved.Sun,
                Energy = resolved.Energy,
                SolveFor = resolved.SolveFor,
                EnergyTolerance = resolved.EnergyTolerance,
                Section = resolved.Section! with { Direction = request.Section?.Direction },
                Family = family,
            }
        );
    }

    public override Plan Plan(int cores, ProgressCallback progress) =>
        ChooseMethods(progress) with
        {
            Tiles = [new(0, 1)],
            Seconds = SecondsForAnOrbit + (SecondsPerMember * (Request.Family?.MaxMembers ?? 0)),
        };

    public override Tile Compute(TileWork work)
    {
        double done = 0;
        var flow = new FlowMap(Setup.System, work.Plan.Scales, double.PositiveInfinity, _ => work.Progress(done))
        {
            Tolerance = Request.EnergyTolerance ?? FlowMap.DefaultTolerance,
        };
        var (plane, guess) = OnTheSection(flow);
        PeriodicOrbit orbit = Request.Centre == true ? Centre(flow, plane, guess) : Close(flow, plane, guess);
        List<double[]> series = flow.Series(orbit.Loop.Start, orbit.Loop.Period);
        PeriodicOrbitResult result = Describe(flow, orbit, series[^1]);
        var tables = new Tile
        {
            [Tile.Series] = Table.FromRows([Columns.Time, .. State], series),
            [Tile.Section] = Table.FromRows(
                State,
                [.. orbit.Crossings.Select(point => PeriodicOrbit.Wrapped(Setup.System, point))]
            ),
        };
        if (Request.Family is { } family)
        {
            var continuation = new Continuation(flow, plane, orbit, Setup.IndexOf(family.Variable!), family.To!.Value);
            string? early = continuation.Follow(family.MaxMembers!.Value, share => done = Math.Clamp(share, done, 1));
            result = WithFamily(result, continuation, early);
            tables[Family] = Members(continuation);
        }
        tables[Summary] = new(1) { Names = [StudyJson.Write(result)] };
        return tables;
    }

    public override PeriodicOrbitResult Summarise(Plan plan, IEnumerable<Tile> tiles) =>
        StudyJson.Read<PeriodicOrbitResult>(tiles.Single()[Summary].Names![0]);

    private PeriodicOrbit Centre(FlowMap flow, Trigger plane, double[] guess) =>
        new CentreSearch(flow, plane).Find(guess, Request.Crossings)
        ?? throw new StudyFailedException(
            "No stable periodic orbit was found that this orbit circles. It may be chaotic, or lie on a curve that "
                + "runs round an angle or along the section's edge. Start deeper within an island."
        );

    private PeriodicOrbit Close(FlowMap flow, Trigger plane, double[] guess)
    {
        double period = Request.Period
            ?? (
                Setup.System.IsDiscrete
                    ? Request.Crossings ?? PeriodNear(flow, plane, guess)
                    : ReturnTime(flow, plane, guess)
            );
        var (orbit, gap) = PeriodicOrbit.Find(flow, plane, guess, period, MostIterations);
        if (
            orbit is null
            && plane is SectionPlane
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

    // A guess off the plane is taken to its nearest crossing, before or after.
    private (Trigger Plane, double[] Guess) OnTheSection(FlowMap flow)
    {
        double[] guess = Starts.WithEnergy(0);
        if (Setup.Section is not SectionPlane plane)
        {
            return (Setup.Section!, guess);
        }

        plane = plane with { Direction = Request.Section!.Direction ?? Direction.Both };
        if (guess[plane.Variable] != plane.Value)
        {
            double[]? Nearest(double time) =>
                new[] { time, -time }
                    .SelectMany(way => flow.Crossings([guess], plane, [way], 1)[0])
                    .OrderBy(crossing => Math.Abs(crossing.Time))
                    .FirstOrDefault()
                    .Point;
            double[] times = Request.Period is { } period
                ? [period]
                : [.. PeriodsPerReturn.Select(many => many * flow.Period(guess))];
            guess = times.Select(Nearest).FirstOrDefault(point => point is not null) ?? throw NoCrossing();
        }
        return (PeriodicOrbit.AsCrossedBy(flow, plane, guess) ?? throw NoCrossing(), guess);
    }

    // Beside a stable point, the nearest return is only that after which the map has turned once round it. So each
    // short period is tried, and the nearest orbit taken.
    private static double PeriodNear(FlowMap flow, Trigger section, double[] guess)
    {
        (double Period, double Distance) best = (1, double.PositiveInfinity);
        for (int period = 1; period <= ReturnsTried; period++)
        {
            if (
                PeriodicOrbit.Find(flow, section, guess, period, MostIterations).Orbit is { } orbit
                && orbit.Shooting.Distance(orbit.Loop.Start, guess) is var distance
                && MuchNearer * distance < best.Distance - ClosesAtOnce
            )
            {
                best = (period, distance);
            }
        }

        return best.Period;
    }

    private double ReturnTime(FlowMap flow, Trigger plane, double[] guess)
    {
        int wanted = Request.Crossings ?? ReturnsTried;
        int needed = Request.Crossings ?? 1;
        var returns = PeriodsPerReturn
            .Select(many =>
                flow.Crossings([guess], plane, [Math.Min(many * wanted, MostPeriods) * flow.Period(guess)], wanted)[0]
            )
            .FirstOrDefault(found => found.Length >= needed)
            ?? throw new StudyFailedException(
                "The guess leaves, is lost, or takes thousands of periods before it has returned to the section often "
                    + "enough. Start nearer to the orbit, or give its period."
            );
        if (
            Request.Crossings is not null
            || Shooting.Begin(flow, plane, guess, returns[0].Time) is not var (shooting, _)
        )
        {
            return returns[^1].Time;
        }
        double nearest = returns.Min(each => shooting.Distance(each.Point, guess));
        return returns
            .First(each => shooting.Distance(each.Point, guess) <= Math.Max(MuchNearer * nearest, ClosesAtOnce))
            .Time;
    }

    private StudyFailedException NoCrossing() =>
        new(
            $"The guess does not cross the plane {Request.Section!.Variable} = {Request.Section.Value}. Choose a "
                + "section that the orbit passes through."
        );

    private Dictionary<string, double> Named(double[] point) =>
        State.Zip(PeriodicOrbit.Wrapped(Setup.System, point)).ToDictionary();

    private PeriodicOrbitResult Describe(FlowMap flow, PeriodicOrbit orbit, double[] lastRow)
    {
        var (start, end) = (orbit.Loop.Start, lastRow[1..]);
        bool arrived = lastRow[0] == orbit.Loop.Period;
        List<string> warnings = [];
        if (orbit.Crossings.Length < (Request.Crossings ?? (Setup.System.IsDiscrete ? Request.Period : null)))
        {
            warnings.Add(
                $"The orbit closes after {orbit.Crossings.Length} of the {Request.Crossings ?? Request.Period} "
                    + $"{(Setup.System.IsDiscrete ? "iterations" : "crossings")} asked for, and has that least period."
            );
        }
        Remarks remarks = flow.RemarksOn(orbit.Loop.Nodes, flow.Times(orbit.Loop));
        if (remarks.HasFlag(Remarks.WithinKink))
        {
            warnings.Add(RemarkTally.WithinKink("The orbit lies", "its multipliers and its stability"));
        }
        if (remarks.HasFlag(Remarks.MetCusp))
        {
            warnings.Add(
                "The orbit passes through a singular point of the formula. If that is a cusp, the tidal force "
                    + "there is infinite, and the multipliers mean nothing. Soften it, as in sqrt(x^2 + y^2 + a^2)."
            );
        }
        double? error = orbit.MultiplierError(flow);
        if (remarks == Remarks.None && !(error < RoughMultipliers))
        {
            warnings.Add(
                $"The largest multiplier is good only to {(error is null ? "an unknown share" : $"{error:0.#e0}")} of "
                    + $"itself. "
                    + "Tighten energyTolerance, or soften any close encounter."
            );
        }
        if (!arrived || !(orbit.Shooting.Distance(start, end) < ClosesAtOnce))
        {
            warnings.Add(
                $"The orbit's pieces join to {orbit.Loop.Gap:0.#e0} of its size, but it is so unstable that one "
                    + "integration from its start does not return to that. Its series drifts off likewise."
            );
        }
        return new()
        {
            Start = Named(start),
            Period = orbit.Loop.Period,
            Crossings = orbit.Crossings.Length,
            Energy = Setup.System.IsDiscrete ? null : start[Setup.Starts.Form.EnergyIndex],
            Residual = arrived ? State.Select((_, i) => Math.Abs(flow.Difference(end, start, i))).Max() : null,
            Multipliers =
            [
                .. orbit.Stability.Multipliers.Select(each => new[] { each.Real + 0.0, each.Imaginary + 0.0 }),
            ],
            MultiplierError = error,
            StabilityIndex = orbit.Stability.Index,
            Stable = orbit.Stability.IsStable,
            Warnings = [.. Setup.Warnings, .. warnings],
            Units = Setup.Definition.UnitNames(),
        };
    }

    private PeriodicOrbitResult WithFamily(PeriodicOrbitResult result, Continuation family, string? early)
    {
        string name = Request.Family!.Variable!;
        int index = Setup.IndexOf(name);
        return result with
        {
            Members = family.Members.Count,
            Bifurcations =
            [
                .. family.Bifurcations.Select(each => new Bifurcation(
                    each.Loop.Start[index],
                    each.Kind,
                    Named(each.Loop.Start),
                    each.Loop.Period
                )),
            ],
            Warnings = early is null
                ? result.Warnings
                :
                [
                    .. result.Warnings,
                    $"The family ends at {name} = {family.Members[^1].Loop.Start[index]:G10}, short of "
                        + $"{Request.Family.To}: {early}.",
                ],
        };
    }

    private Table Members(Continuation family)
    {
        string[] variables =
        [
            .. new[] { Request.Family!.Variable! }.Union(Setup.System.IsDiscrete ? State : [Columns.Energy, .. State]),
        ];
        string[] declared = Setup.Definition.Declared;
        IEnumerable<string> added = new[] { Period, StabilityIndex, Stable }.Concat(
            family
                .Members[0]
                .Stability.Indices.Select(
                    (_, i) => $"{(family.Members[0].Stability.ArePairs ? "s" : "multiplier")}{i + 1}"
                )
        );
        return Table.FromRows(
            [.. variables, .. added.Select(name => Columns.Unclaimed(name, declared))],
            [
                .. family.Members.Select(member =>
                    (double[])
                        [
                            .. variables.Select(name => member.Loop.Start[Setup.IndexOf(name)]),
                            member.Loop.Period,
                            member.Stability.Index,
                            member.Stability.IsStable ? 1 : 0,
                            .. member.Stability.Indices.Select(s =>
                                s.Imaginary == 0 ? s.Real / (member.Stability.ArePairs ? 1 : 2) : double.NaN
                            ),
                        ]
                ),
            ]
        );
    }
}
