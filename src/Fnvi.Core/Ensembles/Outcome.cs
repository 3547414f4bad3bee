using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Ensembles;

/// <summary>The end of one orbit.</summary>
/// <param name="Termination">How it ended.</param>
/// <param name="Time">When, with its sign.</param>
/// <param name="EnergyError">The largest relative energy error until then.</param>
/// <param name="End">The state then, if it can be trusted.</param>
/// <param name="Values">The indicators of a completed orbit, in the run's order.</param>
internal sealed record Outcome(
    Termination Termination,
    double Time,
    double EnergyError,
    double[]? End = null,
    double[]? Values = null
)
{
    /// <summary>Which of the methods tried gave this outcome.</summary>
    public int Attempt { get; init; }

    /// <summary>Whether a more careful method might do better.</summary>
    public bool Failed =>
        Termination is Termination.NotFinite or Termination.ToleranceNotMet or Termination.StepTooLong;

    /// <summary>What its history showed for each indicator, for as long as it was accurate.</summary>
    public Finding[]? Findings { get; init; }

    /// <summary>Whether a step that the request fixed was too long for a feature of the potential.</summary>
    public bool Unresolved { get; init; }

    /// <summary>The index of the event that stopped it.</summary>
    public int? Event { get; init; }

    /// <summary>Whether it hopped over a singular point of a formula, such as a cusp.</summary>
    public bool MetSingularity { get; init; }

    /// <summary>The least, greatest, mean and last value of each observable in turn, if it has an end.</summary>
    public double[]? Observed { get; init; }

    /// <summary>The outcome of a start that cannot be integrated; null for any other.</summary>
    public static Outcome? AtStart(Run run, double[] point, double energy)
    {
        if (!double.IsFinite(energy))
        {
            return new(Termination.NotFinite, 0, double.NaN);
        }

        bool outside = !run.RadiusIsGuessed && run.System.RadiusSquared(point) > run.EscapeRadius * run.EscapeRadius;
        int? met = run.Monitors.EventAt(point);
        return met is null && !outside ? null : Left(run, met, 0, 0, point).With(run, Unobserved(run, point), point);
    }

    /// <summary>What is known of the observables before an orbit has begun.</summary>
    public static Observation[] Unobserved(Run run, double[] point) =>
        Array.ConvertAll(run.Monitors.At(point), now => new Observation(now.Value, now.Value, 0));

    /// <summary>That of an orbit that an event has stopped, or else that has escaped.</summary>
    public static Outcome Left(Run run, int? met, double time, double energyError, double[] point) =>
        new(met is null ? Termination.Escaped : Termination.Stopped, time, energyError, point[..run.System.Dimension])
        {
            Event = met,
        };

    /// <summary>With its observables, from what is known of them at its last point.</summary>
    public Outcome With(Run run, Observation[] observations, double[] point)
    {
        if (End is null || observations.Length == 0)
        {
            return this;
        }
        Sighting[] now = run.Monitors.At(point);
        double[] observed = new double[4 * now.Length];
        for (int i = 0; i < now.Length; i++)
        {
            var (known, last) = (observations[i], now[i].Value);
            ReadOnlySpan<double> summary = double.IsNaN(known.Integral)
                ? [double.NaN, double.NaN, double.NaN, last]
                :
                [
                    Math.Min(known.Min, last),
                    Math.Max(known.Max, last),
                    Time == 0 ? last : known.Integral / Math.Abs(Time),
                    last,
                ];
            summary.CopyTo(observed.AsSpan(4 * i));
        }
        return this with { Observed = observed };
    }

    /// <summary>That of an orbit that has reached its time, or settled before.</summary>
    public static Outcome Completed(Run run, Reading reading, double time, double energyError) =>
        reading.VectorsAreLost()
            ? new(Termination.NotFinite, time, energyError) { Findings = reading.Findings(run.Indicators) }
            : new(
                Termination.Completed,
                time,
                energyError,
                reading.Batch.Read(0, run.System.Dimension, reading.Lane),
                reading.Values(run.Indicators)
            )
            {
                Findings = reading.Findings(run.Indicators),
            };
}
