using Fnvi.Core.Dynamics;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles.StepSelection;

/// <summary>
/// Chooses the methods for a job: the cheapest that meets the tolerance on pilot orbits, then ever more careful ones
/// for the orbits that miss it. Where orbits oscillate, the choice depends on neither the indicators nor the time.
/// </summary>
internal static class StepChoice
{
    // FNVI is a quadrature, and needs about this many samples in a period however loose the tolerance.
    private const double SamplesPerPeriod = 45;

    // Wisdom and Holman's map needs about so many steps in the shortest period, or resonances with its step overlap
    // (J. Wisdom and M. Holman 1992, AJ 104, 2022).
    private const double KeplerStepsPerPeriod = 12;

    // Radians of the stiffest direction in a step. One that the orbit does not explore, as across a thin disc, may be
    // much stiffer than the orbit, and deviation vectors feel it. This is half of what StepChecks lets pass, so that
    // an orbit may meet four times the typical curvature.
    private const double RadiansPerStep = 0.6;

    // Orbits that do not oscillate get so many samples, and about so many adaptive steps, in the whole run.
    private const double SamplesWithoutPeriod = 1e4;

    /// <summary>A step from the curvature of the potential at the starts, with no integration.</summary>
    public static double Guess(DynamicalSystem system, IEnumerable<double[]> points) =>
        system.IsDiscrete ? 1 : GuessPeriod(system, points) / SamplesPerPeriod;

    /// <summary>A period likewise.</summary>
    public static double GuessPeriod(DynamicalSystem system, IEnumerable<double[]> points) =>
        Math.Tau / (Survey.Quantile(points.Select(point => system.Frequency(point)), 0.5) ?? 1);

    /// <summary>
    /// The methods for a step that the user fixed. Samples of an extrapolation that are far apart are subdivided: the
    /// energy would not show it, but deviation vectors would swamp each other between them.
    /// </summary>
    public static Method[] Fixed(Run run, Span span, Integrator integrator, double step, Survey survey) =>
        integrator switch
        {
            Integrator.Symplectic => [Method.Symplectic(step, run.Tolerance)],
            Integrator.WisdomHolman when Splitting(run, survey, step) with { Order = 2 } is var plain =>
            [
                plain,
                plain with
                {
                    IsThorough = true,
                },
            ],
            Integrator.BulirschStoer =>
            [
                Extrapolation(step / Math.Ceiling(step / (2 * (LongestStep(survey) ?? step))), run.Tolerance),
            ],
            _ =>
            [
                .. Adaptive(span, survey)
                    .Select(method =>
                        method with
                        {
                            Step = step,
                            MeanStep = Math.Min(step, method.MeanStep),
                            LongestStep = step,
                        }
                    ),
            ],
        };

    public static Method[] Choose(
        Run run,
        Span span,
        Integrator asked,
        Survey survey,
        IReadOnlyList<double[]> pilots,
        ProgressCallback progress
    )
    {
        Integrator integrator = Method.Suited(run.System, asked);
        if (integrator == Integrator.Iteration)
        {
            return [new(integrator, Step: 1) { Stretch = survey.Stretch }];
        }

        Method[] taylor = Adaptive(span, survey);
        if (integrator == Integrator.BulirschStoer)
        {
            return
            [
                Extrapolation(
                    RoundDown(LongestStep(survey) ?? Math.Min(taylor[0].Step, Guess(run.System, pilots))),
                    run.Tolerance
                ),
                .. taylor,
            ];
        }

        // Only what is sampled along the way limits the step of a Kepler orbit.
        double? longest =
            integrator == Integrator.WisdomHolman
            && run.Monitors.IsEmpty
            && run.Indicators.All(indicator => indicator.SamplesPerPeriod is null)
                ? survey.Scales.Period / KeplerStepsPerPeriod
                : LongestStep(survey);
        return
            integrator != Integrator.Taylor
            && longest is { } limit
            && new StepLadder(run, span.Direction, survey, pilots, progress).Cheapest(
                Splitting(run, survey, RoundDown(limit)),
                insists: asked == Integrator.WisdomHolman
            )
                is [.., var last] ladder
            ?
            [
                .. ladder,
                last with
                {
                    Step = last.Step / 2,
                    MeanStep = last.Step / 2,
                    Compensated = true,
                    PiecewiseScales = null,
                },
                .. taylor,
            ]
            : taylor;
    }

    private static Method Splitting(Run run, Survey survey, double step) =>
        Method.Symplectic(step, run.Tolerance) with
        {
            Integrator = Method.Suited(run.System, Integrator.Symplectic),
            Hierarchy = survey.Hierarchy,
        };

    // The longest that resolves both the orbits and their deviation vectors; null if they do not oscillate.
    private static double? LongestStep(Survey survey) =>
        survey.Scales.Period is { } period
            ? Math.Min(period / SamplesPerPeriod, RadiansPerStep / survey.Scales.Fastest)
            : null;

    private static Method[] Adaptive(Span span, Survey survey)
    {
        double samples = RoundDown(survey.Scales.Period / SamplesPerPeriod ?? span.Length / SamplesWithoutPeriod);
        return [.. Method.Exact(samples).Select(method => method with { MeanStep = survey.MeanStep ?? samples })];
    }

    // Local errors add up over thousands of periods; below 2e-15 they drown in rounding.
    private static Method Extrapolation(double step, double tolerance) =>
        new(Integrator.BulirschStoer, step, LocalTolerance: Math.Clamp(tolerance * 1e-3, 2e-15, 1e-8));

    private static double RoundDown(double step) => RoundSteps.Below(step).First();
}
