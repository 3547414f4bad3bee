using Fnvi.Core.Dynamics;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>The warnings and settings that orbits and grids report alike.</summary>
internal static class SharedWarnings
{
    // With fewer cycles in each half of a run, the window's leakage alone passes the spectral methods' thresholds.
    private const double FewestSlowPeriods = 20;

    // Twice what the longest default time covers in the units that it was set for.
    private const double MostDefaultPeriods = 20_000;

    // An energy error ε is a perturbation, whose chaos has a rate of up to about √ε for each radian. It is warned of
    // once that makes a few e-folds within the run; always above the largest here, and never below the least.
    private const double HarmlessEFolds = 3;
    private const double LargestUnremarkedError = 1e-5;
    private const double LeastRemarkedError = 1e-8;

    /// <param name="result">The result so far.</param>
    /// <param name="setup">The request.</param>
    /// <param name="plan">Its plan.</param>
    /// <param name="criteria">The criteria that classified.</param>
    /// <param name="warnings">Those of its own kind of job.</param>
    public static T Describe<T>(
        T result,
        Setup setup,
        Plan plan,
        Dictionary<string, Criterion> criteria,
        IEnumerable<string> warnings
    )
        where T : StudyResult
    {
        string deciding = setup.Indicators.Deciding.Name;
        return result with
        {
            ClassifyBy = deciding,
            Criteria = criteria,
            Threshold = criteria[setup.Indicators.Empirical?.Name ?? deciding].Threshold,
            EscapeRadius = plan.EscapeRadius,
            Period = plan.Scales.Period,
            Units = setup.Definition.UnitNames(),
            Warnings =
            [
                .. setup.Warnings,
                .. warnings,
                .. result.HasVerdict() && setup.System.CanBeChaotic
                    ? OfTheThreshold(setup).Concat(OfTheTime(setup, plan))
                    : [],
                .. OfTheVolume(setup),
                .. OfTheAngles(setup),
                .. OfTheStep(setup, plan),
                .. OfTheEnergy(setup, plan, result.MaxEnergyError),
            ],
        };
    }

    private static IEnumerable<string> OfTheThreshold(Setup setup)
    {
        SystemDefinition system = setup.Definition;
        if (setup.Indicators.Empirical is not { } empirical || setup.Indicators.FitsThreshold)
        {
            yield break;
        }

        bool asCalibrated =
            system.BuiltIn is { } builtIn
            && empirical.CalibratedOn!.Contains(builtIn.Name)
            && system.Source.Rotation == builtIn.Source.Rotation
            && !setup.System.Varies
            && system.Source.Added is null
            && !builtIn.Source.Parameters.Except(system.Parameters).Any();
        if (!asCalibrated)
        {
            yield return $"{empirical.Label}'s threshold was set for the two oscillator systems with their "
                + "default parameters, and does not carry over to other systems, parameters or units. "
                + $"Take the verdict from {IndicatorCatalog.Reference.Name}.";
        }
    }

    private static IEnumerable<string> OfTheTime(Setup setup, Plan plan)
    {
        Indicator deciding = setup.Indicators.Deciding;
        double run = plan.Span.Length;
        double time = deciding.IsWindowed ? setup.Indicators.Settings().Window.Max : run;
        bool byGrowth = deciding.Vectors > 0;

        if (plan.Scales.Period is not { } period)
        {
            yield return "No oscillation was seen, so the orbits may be at rest or unbound, "
                + "and their class then says little. For scattering, set escapeRadius and read the escape times.";
        }
        else if (!byGrowth && time < PeriodCounter.Enough * period)
        {
            yield return $"The {(deciding.IsWindowed ? "FNVI window" : "time")} covers only {time / period:G3} "
                + $"orbital periods (one is about {period:G3}), in which {deciding.Label} may take a regular orbit for "
                + $"chaos. Raise {(deciding.IsWindowed ? "the end of fnvi.window" : "time")} to at least "
                + $"{Rounded(PeriodCounter.Enough * period * 1.05)}.";
        }
        else if (!byGrowth && time < FewestSlowPeriods * plan.Scales.SlowestPeriod)
        {
            yield return $"One coordinate is much slower than the rest, with a period of "
                + $"{plan.Scales.SlowestPeriod:G2} or more. "
                + $"{deciding.Label} takes motion that it sees only a few times for chaos. Lengthen the run to "
                + $"{FewestSlowPeriods} such periods, or take the verdict from {IndicatorCatalog.Reference.Name}.";
        }
        else if (!setup.System.IsDiscrete && run == setup.Indicators.DefaultTime && run > MostDefaultPeriods * period)
        {
            yield return $"The default time suits periods near 2π, and here covers {run / period:N0} periods (one "
                + $"is about {period:G3}). That is slow, and finds weaker chaos than the same request would in "
                + "other units. "
                + $"Set time{(deciding.IsWindowed ? " and the end of fnvi.window" : "")} to about "
                + $"{Rounded(run * period / (2 * Math.PI))}.";
        }
    }

    private static double Rounded(double value) => double.Parse($"{value:G2}");

    private static IEnumerable<string> OfTheVolume(Setup setup)
    {
        if (!setup.System.KeepsVolume)
        {
            yield return "The map does not keep volume, so its orbits are classified by their largest Lyapunov "
                + "exponent. "
                + "Regular then includes those that settle on a stable cycle.";
        }
    }

    private static IEnumerable<string> OfTheAngles(Setup setup)
    {
        DynamicalSystem system = setup.System;
        foreach (int i in system.Periodic.Where(i => system.Turn(i) is null))
        {
            string name = system.Names[i];
            if (system.IsDiscrete)
            {
                yield return $"The map is periodic in {name}, which is not wrapped, and loses digits as it "
                    + "grows. If it "
                    + $"is an angle, give system.modulo its period, {system.Period(i):G15}.";
                continue;
            }

            string escapes = setup.Request.EscapeRadius is null
                ? "may wind on without escaping"
                : "counts as escaped once it has wound past escapeRadius";
            string cure = system.Wavenumbers[i].All(double.IsInteger)
                ? "add it"
                : "rescale it to the period 2π and add it";
            string kind = system.Wavenumbers[i].Length > 0 ? "is periodic in" : "does not depend on";
            yield return $"{(system.Wall is null ? "H" : "The system")} {kind} {name}, which {escapes}, and is "
                + "not wrapped in sections. If it is an "
                + $"angle, {cure} to system.angles.";
        }
    }

    private static IEnumerable<string> OfTheStep(Setup setup, Plan plan)
    {
        if (setup.Request.Step is null || plan.Methods[0].Integrator == Integrator.Taylor)
        {
            yield break;
        }

        double? perPeriod = plan.Scales.Period / plan.Methods[0].Step;
        if (setup.Indicators.All.FirstOrDefault(each => perPeriod < each.SamplesPerPeriod / 2) is { } quadrature)
        {
            yield return $"The step gives only {perPeriod:G2} samples in an orbital period, "
                + $"and {quadrature.Label} needs about {quadrature.SamplesPerPeriod}. Shorten step, or leave it out.";
        }
    }

    private static IEnumerable<string> OfTheEnergy(Setup setup, Plan plan, double? energyError)
    {
        // Against the kinetic energy, which no constant in V can change.
        Scales scales = plan.Scales;
        double? error = energyError * (scales.Kinetic > 0 ? Math.Max(1, scales.Energy / scales.Kinetic) : 1);
        double radians = plan.Span.Length / scales.TimeUnit();
        double harmless = HarmlessEFolds * HarmlessEFolds / (radians * radians);
        if (
            setup.System.Bodies is null
                ? error > Math.Clamp(harmless, LeastRemarkedError, LargestUnremarkedError)
                : energyError > BodyRules.GridTolerance
        )
        {
            string cure =
                setup.Request.Step is not null ? "Shorten step, or leave it out."
                : energyError > setup.Request.EnergyTolerance
                    ? "It arose at speeds too high for the arithmetic; lower escapeRadius."
                : setup.Request.EnergyTolerance > Setup.TightestTolerance ? "Tighten energyTolerance."
                : "It is large only beside the kinetic energy, which is tiny here.";
            yield return $"The energy error reached {energyError:0.#e+0}, and such errors can make a regular "
                + $"orbit look chaotic. {cure}";
        }
    }
}
