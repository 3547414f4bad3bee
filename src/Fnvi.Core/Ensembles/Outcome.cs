using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Ensembles;

/// <summary>The end of one orbit.</summary>
/// <param name="Termination">How it ended.</param>
/// <param name="Span">What it covered until then; if it failed, for as long as it was sound.</param>
/// <param name="EnergyError">The largest relative energy error.</param>
internal sealed record Outcome(Termination Termination, Span Span, double EnergyError)
{
    /// <summary>The span that it was to cover.</summary>
    public Span Asked { get; init; }

    /// <summary>The step of the method that gave this outcome.</summary>
    public double Step { get; init; }

    /// <summary>
    /// If it ended on its way out: the t at which it would pass the escape radius, or infinity if that is not known.
    /// </summary>
    public double? LeavesAt { get; init; }

    /// <summary>The state at the end of that span, unless it failed.</summary>
    public double[]? End { get; init; }

    /// <summary>The indicators of a completed orbit, in the run's order.</summary>
    public double[]? Values { get; init; }

    /// <summary>
    /// The t at which those were read, if its verdict was settled and the orbit went on without them.
    /// </summary>
    public double? SettledAt { get; init; }

    /// <summary>How many of its own periods a completed orbit ran until its indicators were read.</summary>
    public double Periods { get; init; } = double.NaN;

    /// <summary>How its first deviation vector grew until then.</summary>
    public Growth Growth { get; init; } = Growth.Unknown;

    /// <summary>What its history showed for each indicator, for as long as it was accurate.</summary>
    public Finding[]? Findings { get; init; }

    /// <summary>The codes that analyses of its whole series gave it.</summary>
    public double[]? Labels { get; init; }

    /// <summary>The least, greatest, mean and last value of each observable in turn, if it has an end.</summary>
    public double[]? Observed { get; init; }

    /// <summary>The Lagrangian descriptor up to that end, if the run has it.</summary>
    public double Descriptor { get; init; } = double.NaN;

    /// <summary>What each of the run's recorders has of it.</summary>
    public Rows[] Recorded { get; init; } = [];

    /// <summary>The index of the request's event that stopped it.</summary>
    public int? Event { get; init; }

    /// <summary>Which of the methods tried gave this outcome.</summary>
    public int Attempt { get; init; }

    public Remarks Remarks { get; init; }

    /// <summary>Whether a more careful method might do better.</summary>
    public bool Failed =>
        Termination is Termination.NotFinite or Termination.ToleranceNotMet or Termination.StepTooLong;
}

/// <summary>Follows some legs by the first of some methods that each does not fail by.</summary>
internal delegate Outcome[] Ladder(Run run, IReadOnlyList<Method> methods, IReadOnlyList<Leg> legs);
