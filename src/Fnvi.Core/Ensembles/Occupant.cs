using System.Text.Json.Serialization;

namespace Fnvi.Core.Ensembles;

/// <summary>What is kept of an adaptive orbit outside its lane.</summary>
/// <param name="Orbit">Its index.</param>
/// <param name="Budget">How its energy error is judged.</param>
internal sealed record Occupant(int Orbit, EnergyBudget Budget)
{
    public const int NoEvent = -1;
    public const int Escaping = -2;

    /// <summary>
    /// It has hopped over a singular point or left a kink that it lay in, and may be on other sides now.
    /// </summary>
    public const int ChangingSides = -3;

    /// <summary>It would leave a kink for a side on which H differs.</summary>
    public const int Jumping = -4;

    [JsonIgnore]
    public Leg Leg { get; set; } = null!;

    /// <summary>Whether it belongs in the group for deep encounters.</summary>
    public bool WantsPrecision { get; init; }

    /// <summary>Whether its energy error has been measured anew there.</summary>
    public bool IsDeep { get; set; }

    /// <summary>What the step in hand was cut short for, if that is not a kink's index; and at which length.</summary>
    public int Event { get; set; } = NoEvent;

    public double CutAt { get; set; }

    /// <summary>The steps of the rounds that it has finished.</summary>
    public long Steps { get; set; }

    public double Rejections { get; set; }

    public double? InaccurateFrom { get; set; }

    /// <inheritdoc cref="Outcome.MetSingularity"/>
    public bool MetSingularity { get; set; }

    /// <summary>The time at which it last had a jump of H just ahead, at a singular point.</summary>
    public double? FacedJumpAt { get; set; }

    /// <summary>Its slots while it waits for a lane.</summary>
    public double[] Parked { get; set; } = [];

    /// <summary>The share of its leg that it had done by then.</summary>
    public double Share { get; set; }

    /// <summary>In double-double, once a deep encounter has needed it.</summary>
    public double[]? PreciseStartEnergy { get; set; }
}
