using Fnvi.Core.Classification;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Studies;

/// <summary>
/// Classes from stored cells. They follow from how a cell ended, its value and finding, and the criterion in the
/// result.
/// </summary>
internal static class Verdicts
{
    public static OrbitClass[] Of(Table cells, string indicator, Criterion criterion)
    {
        double[] terminations = cells[Columns.Termination];
        double[] values = cells[indicator];
        double[]? findings = cells.Columns.GetValueOrDefault(Columns.Finding(indicator));
        var classes = new OrbitClass[cells.Rows];
        for (int row = 0; row < classes.Length; row++)
        {
            classes[row] = Classes.Of(
                (Termination)terminations[row],
                criterion,
                values[row],
                (Finding)(findings?[row] ?? 0)
            );
        }

        return classes;
    }

    /// <summary>Why a cell of this class failed; null if it did not.</summary>
    public static FailureReason? Reason(Table cells, int row, OrbitClass verdict) =>
        Classes.Reason(verdict, (Termination)cells[Columns.Termination][row]);

    public static bool IsForbidden(double termination) => (Termination)termination == Termination.Forbidden;

    public static double? OrNull(this double value) => double.IsFinite(value) ? value : null;
}
