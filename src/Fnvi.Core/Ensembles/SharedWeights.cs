using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Folds the weighted averages of orbits in lockstep. The weights depend only on the time, so they are computed once
/// for all the batches that pass through an epoch.
/// </summary>
internal sealed class SharedWeights(FixedKernel kernel, double longestWindow)
{
    private static readonly ScalarFunction Weights = new(block =>
        WeightedAverages.Weights(block[0], block[1], block[2])
    );

    private readonly Dictionary<(double, double), (CompiledRoutine? Routine, double[] Weights)> known = [];

    public void BeginEpoch() => known.Clear();

    public void Fold(Batch batch, double from, double to)
    {
        if (!known.TryGetValue((from, to), out var fold))
        {
            int ended = 0;
            while (ended < WeightedAverages.Windows && WeightedAverages.Share(ended) * longestWindow <= from)
            {
                ended++;
            }

            fold = known[(from, to)] = (
                kernel.Folds.ElementAtOrDefault(ended),
                new double[WeightedAverages.WeightCount]
            );
            Weights.Evaluate([from, to, longestWindow], fold.Weights);
        }

        if (fold.Routine is not null)
        {
            batch.Run(fold.Routine, fold.Weights);
        }
    }
}
