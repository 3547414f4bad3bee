using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>Checks a periodic orbit's request and fills in its defaults.</summary>
internal static class PeriodicOrbitResolver
{
    private const int MostCrossings = 1000;
    private const int MostIterates = 10_000;

    // Stands for the time of a plain orbit. In no units is it too long for the limits on work.
    private const double UnknownPeriod = 1e-90;

    // A guess at a driven orbit's period may be off by this share of the drive's.
    private const double NearAMultiple = 0.05;

    /// <param name="request">The request.</param>
    /// <param name="progress">For cancelling.</param>
    /// <param name="energy">That of another orbit, which this one must share.</param>
    public static Guess Resolve(PeriodicOrbitRequest request, ProgressCallback? progress = null, double? energy = null)
    {
        var errors = new RequestErrors();
        CheckFields(request, errors);
        OrbitRequest orbit = AsAnOrbit(request);
        Birth? birth = null;
        if (request.Equilibrium is not null)
        {
            birth = InvalidRequestException.Renaming("start", "equilibrium", () =>
                Birth.Resolve(request, orbit, energy, progress)
            );
            SectionRequest section = orbit.Section!;
            orbit = orbit with
            {
                Start = birth.Start,
                Energy = null,
                Section = section is { Variable: null, Formula: null, Value: null }
                    ? section with
                    {
                        Variable = birth.Variable,
                        Value = birth.Plane.Value,
                    }
                    : section,
            };
        }

        // It has the same faults as the start of any orbit.
        OrbitStudy plain = OrbitStudy.Resolve(orbit, progress);
        orbit = WithSection(orbit, plain, errors);
        FamilyRequest? family = FamilyOf(request.Family, plain.Setup, errors);
        errors.ThrowIfAny();

        string[] varied = family?.Variable is { } name and not Columns.Energy ? [name] : [];
        var setup = new Setup(orbit, SystemResolver.Resolve(orbit, errors), varied, MostCrossings, errors, progress);
        Func<double[], double>? drive = setup.System.IsDriven ? DriveOf(setup, family, errors) : null;
        double? period = drive is null
            ? request.Period
            : PeriodOfADrive(request, drive([.. setup.Start]), setup.Definition.Units is not null, errors);
        errors.ThrowIfAny();

        StudyRequest resolved = setup.Request;
        return new(
            request with
            {
                System = resolved.System,
                Start = birth is null ? resolved.Start : null,
                Sun = resolved.Sun,
                Energy = birth?.Energy ?? resolved.Energy,
                StartTime = resolved.StartTime,
                SolveFor = resolved.SolveFor,
                EnergyTolerance = resolved.EnergyTolerance,
                Section = resolved.Section! with { Direction = request.Section?.Direction },
                Mode = birth?.Mode,
                Family = family,
            },
            setup
        )
        {
            Birth = birth,
            DrivePeriod = drive,
            Period = setup.System.IsDiscrete ? period ?? request.Crossings : period,
            SharedEnergy = birth?.Energy ?? energy,
        };
    }

    private static void CheckFields(PeriodicOrbitRequest request, RequestErrors errors)
    {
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
        errors.Require(
            request.Mode is null || request.Equilibrium is not null,
            "mode",
            "It picks among the families of an equilibrium. Give that, or remove mode."
        );
        bool hasGuess =
            request.Start?.Count > 0
            || request.Centre == true
            || request is not { SolveFor: null, Direction: null, Crossings: null, Period: null };
        _ =
            request.Equilibrium is null
            || (
                errors.Require(
                    !isMap,
                    "equilibrium",
                    "No family is born at a map's fixed point. Give it as start, with period 1."
                )
                && errors.Require(
                    !hasGuess,
                    "equilibrium",
                    "It takes the place of a guess. Remove start, solveFor, direction, crossings, period and centre."
                )
            );
        errors.ThrowIfAny();
    }

    private static OrbitRequest AsAnOrbit(PeriodicOrbitRequest request)
    {
        bool isMap = MapRules.IsMap(request.System);
        return new()
        {
            System = request.System,
            Start = request.Equilibrium ?? request.Start,
            StartTime = request.StartTime,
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
    }

    // A driven orbit starts on its stroboscope, so the one's time is the default of the other's.
    private static OrbitRequest WithSection(OrbitRequest orbit, OrbitStudy plain, RequestErrors errors)
    {
        var (system, section) = (plain.Setup.System, plain.Setup.Section);
        errors.Require(
            system is not { IsDiscrete: true, IsDriven: true },
            "system",
            "A map that depends on t has no periodic orbits of its own. Write out its steps over one period of that."
        );
        errors.Require(
            system.KeepsEnergy ? section is SectionSurface : section is Stroboscope,
            orbit.Section!.Formula is null ? "section.variable" : "section.formula",
            system.KeepsEnergy
                ? "Name a coordinate or a momentum."
                : "A driven orbit closes after whole periods of the drive, so its section is in t. Where H is not "
                    + "plainly periodic, give that with its period."
        );
        errors.Require(
            section is not SectionFormula { Formula: var formula } || system.Clock is not { } t || !formula.Mentions(t),
            "section.formula",
            "An orbit returns only to a section that does not depend on t."
        );
        return section is Stroboscope stroboscope && !system.IsDiscrete
            ? orbit with
            {
                StartTime = plain.Request.StartTime ?? stroboscope.Phase,
                Section = plain.Request.Section! with
                {
                    Value = orbit.Section.Value is null ? plain.Request.StartTime ?? 0 : stroboscope.Phase,
                },
            }
            : orbit;
    }

    private static FamilyRequest? FamilyOf(FamilyRequest? family, Setup setup, RequestErrors errors)
    {
        if (family is null)
        {
            return null;
        }

        string variable = family.Variable ?? Columns.Energy;
        string[] variables =
        [
            .. setup.System.KeepsEnergy ? new[] { Columns.Energy } : [],
            .. setup.Definition.FreeParameters,
        ];
        errors.Require(
            variables.Contains(variable),
            "family.variable",
            $"{Spelling.Quote(variable)} cannot vary along a family. {Spelling.Suggest(variable, variables)}"
        );
        return new()
        {
            Variable = variable,
            To = errors.Constant(family.To, setup.Scope, "family.to"),
            MaxMembers = errors.Within(family.MaxMembers, 400, 2, 10_000, "family.maxMembers"),
        };
    }

    // The period goes inversely as the drive's frequency, which a family may vary.
    private static Func<double[], double> DriveOf(Setup setup, FamilyRequest? family, RequestErrors errors)
    {
        DynamicalSystem system = setup.System;
        ScalarFunction frequency = system.DriveFrequency();
        double[] point = [.. setup.Start];
        var (period, first) = (((Stroboscope)setup.Section!).Period, frequency.Evaluate(point));
        double PeriodAt(double[] other) => period * (first / frequency.Evaluate(other));
        bool Repeats() => system.Repeats(point, system.Clock!.Value, PeriodAt(point));
        if (
            errors.Require(
                Repeats(),
                "section.period",
                $"H does not repeat after {period:G10}. Give its period to all digits, as in \"2*pi/omega\"."
            ) && family is not null
        )
        {
            point[setup.IndexOf(family.Variable!)] +=
                LineSearch.Golden * (family.To!.Value - point[setup.IndexOf(family.Variable!)]);
            errors.Require(
                Repeats(),
                "family.variable",
                "H does not stay periodic in t as this varies. Let all frequencies of the drive vary together."
            );
        }

        return PeriodAt;
    }

    // With units, "200 Myr" has become a whole number by now, and is no count.
    private static double? PeriodOfADrive(
        PeriodicOrbitRequest request,
        double drive,
        bool hasUnits,
        RequestErrors errors
    )
    {
        double? cycles = request.Period is { } period
            ? (double.IsInteger(period) && !hasUnits ? period : period / drive)
            : request.Crossings;
        errors.Require(
            cycles is not { } given
                || (
                    Math.Abs(given - Math.Round(given)) < NearAMultiple
                    && Math.Round(given) is >= 1 and <= MostCrossings
                ),
            "period",
            $"A driven orbit closes after whole periods of the drive, which is {drive:G10}. Give their number as "
                + "crossings, from "
                + $"1 to {MostCrossings:N0}."
        );
        return cycles is null ? null : Math.Round(cycles.Value) * drive;
    }
}
