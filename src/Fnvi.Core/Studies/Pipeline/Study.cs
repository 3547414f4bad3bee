using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Ensembles.StepSelection;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>
/// A valid request, and the three steps that answer it: plan, compute each tile, summarise.
/// </summary>
internal abstract class Study(Setup setup, StartSource starts)
{
    /// <summary>Raise this with every change that can alter a bit of a result or a plan's meaning.</summary>
    public const string EngineVersion = "1.2.0";

    // The default escape radius, as a multiple of the orbits' reach.
    private const double EscapeFactor = 100;

    // That for bodies. So far out, the rest pull as one point but for a per cent, and a body's energy decides.
    private const double EjectionFactor = 10;

    // Nothing tells whether a map's orbit will come back, so it goes on for as long as its sixth power is finite.
    private const double RadiusOfMaps = 1e50;

    // A larger formula takes too long to compile for a client to wait.
    private const int MostPartsToSurveyAtOnce = 100;

    private readonly Lazy<double[][]> pilots = new(() => starts.Representatives(StepLadder.PilotOrbits));

    public Setup Setup => setup;

    public StartSource Starts => starts;

    /// <summary>
    /// The size of the job in steps of a two-dimensional orbit, by the plan's step or by a guess at it.
    /// </summary>
    public virtual double Work(Plan? plan = null) =>
        CostEstimate.Work(setup.Run(double.PositiveInfinity), SpanOrGuess(plan), StepOrGuess(plan), starts.Count);

    /// <summary>
    /// The step that a few orbits take, over the guess at it from their starts, which is far too short at a pericentre.
    /// It costs a compilation, so it is for a job that the guess would refuse.
    /// </summary>
    public double Overestimate()
    {
        Run run = setup.Run(setup.Request.EscapeRadius ?? double.PositiveInfinity);
        return
            setup.Request is { Step: null, Periods: null }
            && setup.System.Formulas.Sum(formula => formula.Parts().Count) <= MostPartsToSurveyAtOnce
            && Survey.Of(run, SpanOrGuess(null), pilots.Value, _ => setup.Progress?.Invoke(0)).MeanStep is { } step
            ? Math.Max(1, step / StepOrGuess(null))
            : 1;
    }

    /// <param name="cores">How many cores will share the tiles.</param>
    /// <param name="progress">For cancelling.</param>
    public abstract Plan Plan(int cores, ProgressCallback progress);

    /// <summary>
    /// Once all the tiles of a plan with <see cref="Plan.PassesToCut"/> are done: that plan with the next pass.
    /// </summary>
    public virtual Plan Extend(Plan plan, int cores, IEnumerable<Tile> tiles) => plan;

    public abstract Tile Compute(TileWork work);

    /// <param name="plan">The plan.</param>
    /// <param name="tiles">All tiles in order. May be read more than once, and is never held whole.</param>
    public abstract JobResult Summarise(Plan plan, IEnumerable<Tile> tiles);

    /// <summary>What the <see cref="Progress"/> of its tiles adds up to.</summary>
    public virtual int Total => starts.Count;

    /// <summary>How many of the study's starts, or how much of another total, a tile completes.</summary>
    public virtual int Progress(TileRange tile) => tile.Count;

    protected double StepOrGuess(Plan? plan) =>
        plan?.Methods[0].MeanStep
        ?? setup.Request.Step
        ?? StepChoice.Guess(setup.System, starts.StandIns ?? pilots.Value);

    protected Span SpanOrGuess(Plan? plan) =>
        plan?.Span
        ?? setup.SpanFor(
            setup.Request.Periods is null ? 0 : StepChoice.GuessPeriod(setup.System, starts.StandIns ?? pilots.Value)
        );

    /// <summary>A plan with its methods and escape radius, but no tiles yet.</summary>
    protected Plan ChooseMethods(ProgressCallback progress, bool needsConfinement = false)
    {
        StudyRequest request = setup.Request;
        Survey survey = Survey.Of(
            setup.Run(request.EscapeRadius ?? double.PositiveInfinity),
            SpanOrGuess(null),
            pilots.Value,
            progress
        );
        survey = survey with { Scales = survey.Scales with { Reach = Reach(survey.Scales) } };
        Span span = survey.Scales.Period is { } period ? setup.SpanFor(period) : SpanOrGuess(null);
        double radius = request.EscapeRadius
            ?? (
                setup.System.IsDiscrete
                    ? RadiusOfMaps
                    : DefaultEscapeRadius(survey.Scales, setup.System.Bodies is null ? EscapeFactor : EjectionFactor)
            );
        Run run = setup.Run(radius, survey.Scales);
        Method[] methods = request.Step is { } step
            ? StepChoice.Fixed(run, span, setup.Integrator, step, survey)
            : StepChoice.Choose(run, span, request.Integrator!.Value, survey, pilots.Value, progress);

        // A step or a tolerance that is loose can lift an orbit over its barrier.
        bool loose = request.Step is not null || run.Tolerance > Setup.DefaultTolerance;
        return new(methods, radius, survey.Scales, span)
        {
            Lifetime = survey.Lifetime,
            Confinement =
                needsConfinement || loose
                    ? Confinement.Find(setup.System, survey.Centre, survey.Scales.Size, radius)
                    : null,
        };
    }

    // Rounded up to a power of ten, so that it reads as the convention that it is.
    private static double DefaultEscapeRadius(Scales scales, double factor)
    {
        double decade = Math.Ceiling(Elementary.Log(factor * (scales.Reach > 0 ? scales.Reach : 1)) / Elementary.Ln10);
        return double.Parse($"1e{Math.Clamp(decade, -150, 149) + 0.0}");
    }

    // The farthest that any start lies, flies in a radian of its orbit, or was seen to go.
    private double Reach(Scales seen)
    {
        int n = setup.System.Degrees;
        double radian = (seen.Period ?? 0) / (2 * Math.PI) / seen.Mass;
        return pilots
            .Value.Concat(starts.Extremes())
            .Select(start =>
                Math.Max(Norm(start, 0), radian > 0 && !setup.System.IsDiscrete ? radian * Norm(start, n) : 0)
            )
            .Append(seen.Reach)
            .Where(double.IsNormal)
            .DefaultIfEmpty()
            .Max();

        double Norm(double[] start, int first) =>
            Math.Sqrt(
                setup
                    .System.Lengths.Select(i => start[first + i])
                    .Sum(component => double.IsNaN(component) ? 0 : component * component)
            );
    }
}

/// <summary>A valid request that turned out to have no answer. The message says why.</summary>
internal sealed class StudyFailedException(string message) : Exception(message);
