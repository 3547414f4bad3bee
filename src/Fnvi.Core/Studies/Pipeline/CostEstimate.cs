using Fnvi.Core.Ensembles;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>Rough costs, for the limit on work and for cutting tiles. They change no result.</summary>
internal static class CostEstimate
{
    // On a present-day core.
    private const double SecondsPerVectorOperation = 1.6e-10;
    private const double LatencyOfAStep = 6e-8;
    private const double SecondsToStartAnOrbit = 1e-6;
    private const double SecondsPerCrossing = 6e-7;
    private const double SecondsPerSample = 3e-8;

    // Fewer orbits leave lanes empty, and take as long as this many.
    private const int OrbitsPerBatch = 32;

    /// <summary>In steps of a two-dimensional orbit.</summary>
    public static double Work(Run run, Span span, double step, int orbits)
    {
        int states = (run.Monitors.HasDescriptor ? 2 : 1) + run.Indicators.Max(indicator => indicator.Vectors);
        return Math.Max(orbits, OrbitsPerBatch) * Math.Ceiling(span.Length / step) * states * run.System.Dimension / 4;
    }

    /// <summary>For one orbit among so many, from the kernel's operation count.</summary>
    public static double Seconds(Run run, Span span, Method method, int orbits)
    {
        var (operations, shape) = Ensemble.StepCost(run, method, orbits, span.Length);
        double perBatch = Math.Max(operations * SecondsPerVectorOperation * shape.Unroll, LatencyOfAStep);
        double perStep = perBatch / Math.Clamp(orbits, 1, shape.Lanes);
        return (span.Length / method.MeanStep * perStep) + SecondsToStartAnOrbit;
    }

    /// <summary>For the section's crossings of one orbit among so many.</summary>
    public static double SectionSeconds(Setup setup, Plan plan, int orbits)
    {
        double quota = (double)(setup.Request.Section?.MaxPoints ?? 0) / orbits;
        double periods = plan.Span.Length / (plan.Scales.Period ?? double.PositiveInfinity);
        return SecondsPerCrossing * Math.Min(quota, periods);
    }

    /// <summary>For the analyses of one orbit.</summary>
    public static double AnalysisSeconds(Setup setup, Plan plan) =>
        SecondsPerSample * new Analyses(setup, plan.Run(setup), plan.Span).Numbers;
}
