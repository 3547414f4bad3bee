using System.Numerics;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Indicators;

/// <summary>The slots that a set of indicators share.</summary>
internal sealed class IndicatorLayout
{
    private readonly (Accumulator Accumulator, int Slot)[] accumulators;
    private readonly Func<double, Scales, double>? shadowStart;

    /// <param name="system">The system.</param>
    /// <param name="monitors">What is watched along its orbits.</param>
    /// <param name="indicators">The indicators.</param>
    /// <param name="stopRegular">Whether it watches for evidence of regularity.</param>
    /// <param name="shadowBeside">Whether a shadow orbit, if one is needed, shares its orbit's lane and steps.</param>
    public IndicatorLayout(
        DynamicalSystem system,
        Monitors monitors,
        IReadOnlyList<Indicator> indicators,
        bool stopRegular,
        bool shadowBeside
    )
    {
        shadowStart = indicators.Select(indicator => indicator.Shadow).FirstOrDefault(shadow => shadow is not null);
        Phase = new(
            system,
            indicators.Select(indicator => indicator.Vectors).DefaultIfEmpty().Max(),
            shadowStart is not null && shadowBeside,
            monitors
        );
        Basis = new(Phase.Main.Vectors, system.Dimension, Phase.Slots);
        ShadowBasis = new(Phase.Shadow?.Vectors ?? [], system.Dimension, Phase.Slots);
        accumulators =
        [
            .. indicators
                .SelectMany(indicator => indicator.Accumulators)
                .Distinct()
                .Select(accumulator => (accumulator, Phase.Slots.Take(accumulator.Size))),
        ];

        // Where nothing can be chaotic, not even an orbit at rest on a hilltop is.
        Divergence[] watched = !system.CanBeChaotic
            ? []
            : [.. indicators.Select(indicator => indicator.Divergence).OfType<Divergence>().Distinct()];
        Evidence = new(Basis, watched, Phase.Slots);
        Trend = Phase.Main.Vectors.Count > 0 ? new(Basis, Phase.Main.Vectors.Count, Phase.Slots) : null;
        Periods = indicators.Count > 0 ? new(system, Phase.Slots) : null;
        Averages = stopRegular || indicators.Any(indicator => indicator.IsAveraged) ? new(system, Phase.Slots) : null;
        Regularity = stopRegular ? new(Averages!, Basis, Trend!, Periods!, Phase.Slots) : null;
        Key =
            monitors.Key
            + string.Concat(watched.Select(divergence => $"{divergence.Vectors},"))
            + $" {Phase.Main.Vectors.Count} {Phase.Shadow is not null} {Averages is not null} {stopRegular} "
            + $"{Periods is not null} "
            + $"{string.Join(' ', accumulators.Select(entry => entry.Accumulator.Name))}";
    }

    /// <summary>Equal for sets of indicators that need the same kernel.</summary>
    public string Key { get; }

    public PhaseLayout Phase { get; }

    public DeviationBasis Basis { get; }

    public DeviationBasis ShadowBasis { get; }

    public ChaosEvidence Evidence { get; }

    /// <summary>Null without deviation vectors.</summary>
    public GrowthTrend? Trend { get; }

    /// <summary>Null without indicators.</summary>
    public PeriodCounter? Periods { get; }

    public WeightedAverages? Averages { get; }

    public RegularityEvidence? Regularity { get; }

    public bool IsSampled => Periods is not null;

    public int Slot(Accumulator accumulator)
    {
        int index = 0;
        while (!ReferenceEquals(accumulators[index].Accumulator, accumulator))
        {
            index++;
        }

        return accumulators[index].Slot;
    }

    public void Update(StepSample sample, Func<Accumulator, bool>? which = null)
    {
        foreach (var (accumulator, _) in accumulators.Where(entry => which?.Invoke(entry.Accumulator) ?? true))
        {
            accumulator.Update(sample);
        }
    }

    /// <inheritdoc cref="WeightedAverages.Fold"/>
    public void Fold(Value[] weights, int firstWindow = 0)
    {
        Averages!.Fold(weights, firstWindow);
        Regularity?.Note(weights[0].Block);
    }

    /// <inheritdoc cref="ChaosEvidence.Look"/>
    public void Look(
        Batch batch,
        int v,
        Vector<double> time,
        Vector<double> shortestBlock,
        Vector<long> sound,
        double momentumWeight
    )
    {
        Evidence.Look(batch, v, time, shortestBlock, sound, momentumWeight);
        Trend?.Look(batch, v, time, momentumWeight);
    }

    /// <summary>The lanes of one vector of a renormalised batch that need not go on.</summary>
    public Vector<long> Settled(Batch batch, int v, Vector<double> time, Vector<long> sound, bool stopOnChaos) =>
        (stopOnChaos ? Evidence.AllShown(batch, v) : Vector<long>.Zero)
        | ((Regularity?.Look(batch, v, time) & sound) ?? Vector<long>.Zero);

    public void Start(
        Batch batch,
        int lane,
        ReadOnlySpan<double> state,
        double[][] vectors,
        IndicatorSettings settings,
        double length
    )
    {
        Basis.Start(batch, lane, vectors);
        ShadowBasis.Start(batch, lane, vectors);
        Evidence.Start(batch, lane);
        Trend?.Start(batch, lane, length);
        Periods?.Start(batch, lane, state, settings.Scales);
        Averages?.Start(batch, lane, state, settings.LongestAverage(length));
        Regularity?.Start(batch, lane, length);
        if (Phase.Shadow is { } shadow)
        {
            batch.Write(shadow.Orbit, state, lane);
            batch[shadow.Orbit, lane] = shadowStart!(state[0], settings.Scales);
        }

        Span<double> wrapped = stackalloc double[state.Length];
        for (int i = 0; i < state.Length; i++)
        {
            wrapped[i] = Phase.System.Angles.Contains(i) ? Elementary.Wrap(state[i]) : state[i];
        }
        Span<double> buffer = stackalloc double[16];
        foreach (var (accumulator, slot) in accumulators)
        {
            Span<double> numbers = buffer[..accumulator.Size];
            numbers.Clear();
            accumulator.Start?.Invoke(numbers, wrapped, settings);
            batch.Write(slot, numbers, lane);
        }
    }

    /// <inheritdoc cref="DeviationBasis.Renormalise"/>
    public void Renormalise(Batch batch, double momentumWeight, bool onlyIfGrown = false)
    {
        Basis.Renormalise(batch, momentumWeight, onlyIfGrown);
        ShadowBasis.Renormalise(batch, momentumWeight, onlyIfGrown);
    }
}
