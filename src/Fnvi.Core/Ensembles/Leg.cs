using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;

namespace Fnvi.Core.Ensembles;

/// <summary>An orbit to follow; or a stretch of one, if it has a <see cref="From"/>.</summary>
/// <param name="Orbit">The orbit's index, for the run's recorders.</param>
/// <param name="Start">Its first point, against whose energy errors are measured.</param>
/// <param name="Span">Its whole span.</param>
internal sealed record Leg(int Orbit, double[] Start, Span Span)
{
    public Waypoint? From { get; init; }

    /// <summary>The elapsed time at which it ends.</summary>
    public double Until { get; init; } = Span.Length;

    /// <summary>What each recorder has of the orbit already. A stretch goes on writing there.</summary>
    public Rows[]? Recorded { get; init; }

    /// <summary>The growth of the orbit's shadow at an elapsed time, where that was integrated apart.</summary>
    public Func<double, double>? ShadowGrowth { get; init; }

    /// <summary>The point that it goes on from.</summary>
    public double[] Point => From?.Point ?? Start;

    /// <summary>Each has the span's length and direction, and begins at its start's own time.</summary>
    public static Leg[] Of(DynamicalSystem system, IEnumerable<double[]> starts, Span span) =>
        [.. starts.Select((start, orbit) => new Leg(orbit, start, span with { Start = system.TimeAt(start) }))];
}

/// <summary>
/// A point along an orbit, with the largest relative energy error, the observables and the descriptor until then.
/// </summary>
internal sealed record Waypoint(
    double Elapsed,
    double[] Point,
    double EnergyError,
    Observation[] Observations,
    double Descriptor
);
