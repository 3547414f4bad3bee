using System.Text.Json.Serialization;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>The summary of a job that is computed in tiles.</summary>
internal abstract record JobResult
{
    /// <summary>Reasons to doubt the result, each with what to do about it.</summary>
    [JsonPropertyOrder(1)]
    public string[] Warnings { get; init; } = [];

    /// <summary>
    /// The units of its lengths, times, velocities, frequencies and energies; null if the system has none.
    /// </summary>
    [JsonPropertyOrder(2)]
    public Dictionary<string, string>? Units { get; init; }
}

/// <summary>What the results of orbits and grids share.</summary>
internal abstract record StudyResult : JobResult
{
    /// <summary>The indicator that decided the class.</summary>
    public string ClassifyBy { get; init; } = "";

    /// <summary>The threshold used: dFNVI's where it was computed, and otherwise that of classifyBy.</summary>
    public double? Threshold { get; init; }

    /// <summary>The thresholds of every indicator that can classify.</summary>
    public Dictionary<string, Criterion> Criteria { get; init; } = [];

    /// <summary>The integrator used; on a grid, the one tried first.</summary>
    public Integrator? Integrator { get; init; }

    /// <summary>
    /// The step used (for the adaptive integrators, the time between samples); on a grid, the one tried first.
    /// </summary>
    public double? Step { get; init; }

    /// <summary>The largest relative energy error; on a grid, among the classified and the stopped cells.</summary>
    public double? MaxEnergyError { get; init; }

    /// <summary>The escape radius used.</summary>
    public double? EscapeRadius { get; init; }

    /// <summary>The typical orbital period, measured while planning; null if the orbits do not oscillate.</summary>
    public double? Period { get; init; }

    /// <summary>How many section points were kept; null without a section.</summary>
    public int? SectionPoints { get; init; }

    /// <summary>Whether any orbit was found regular or chaotic.</summary>
    public abstract bool HasVerdict();

    /// <summary>Whether the indicator was computed.</summary>
    public abstract bool Has(string indicator);
}
