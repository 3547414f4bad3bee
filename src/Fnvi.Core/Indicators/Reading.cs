using Fnvi.Core.Kernels;

namespace Fnvi.Core.Indicators;

/// <summary>
/// One lane of a batch whose vectors have just been renormalised, at the elapsed time <paramref name="Time"/>.
/// </summary>
internal readonly record struct Reading(IndicatorLayout Layout, Batch Batch, int Lane, double Time)
{
    /// <summary>The shadow's growth, where it was integrated apart from the orbit.</summary>
    public double? ShadowGrowth { get; init; }

    public double this[Accumulator accumulator, int index] => Batch[Layout.Slot(accumulator) + index, Lane];

    /// <summary>The logarithm of how much a vector has grown, apart from the ones before it.</summary>
    public double LogGrowth(int vector = 0) => Layout.Basis.LogGrowth(Batch, Lane, vector);

    /// <summary>NaN if the shadow orbit is, which its vector need not show.</summary>
    public double ShadowLogGrowth() =>
        ShadowGrowth
        ?? (
            double.IsFinite(Batch[Layout.Phase.Shadow!.Orbit, Lane])
                ? Layout.ShadowBasis.LogGrowth(Batch, Lane, 0)
                : double.NaN
        );

    /// <summary>The indicators' values, with NaN for those that are not finite.</summary>
    public double[] Values(IReadOnlyList<Indicator> indicators)
    {
        double[] values = new double[indicators.Count];
        for (int i = 0; i < values.Length; i++)
        {
            double value = indicators[i].Read(this);
            values[i] = double.IsFinite(value) ? value : double.NaN;
        }

        return values;
    }

    /// <summary>Null if none of them has a divergence to watch.</summary>
    public Finding[]? Findings(IReadOnlyList<Indicator> indicators)
    {
        var (layout, batch, lane) = (Layout, Batch, Lane);
        return layout.Phase.Main.Vectors.Count == 0
            ? null
            : [.. indicators.Select(indicator => layout.Evidence.Of(batch, lane, indicator.Divergence))];
    }

    /// <summary>Whether the vectors have overflowed or met a singularity, which the orbit need not show.</summary>
    public bool VectorsAreLost() =>
        Layout.Phase.Main.Vectors.Count > 0 && double.IsNaN(LogGrowth(Layout.Phase.Main.Vectors.Count - 1));

    /// <summary>
    /// The component of the unit vector ŵ_column along the orthonormal direction <paramref name="row"/>.
    /// </summary>
    public double Component(int row, int column) => Layout.Basis.Component(Batch, Lane, row, column);
}
