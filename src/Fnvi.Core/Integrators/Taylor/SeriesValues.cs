using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>The values of series at one point, which are their coefficients 0.</summary>
/// <param name="block">Receives the code.</param>
/// <param name="precise">
/// Whether all is computed in double-double. Otherwise only differences such as x − a are.
/// </param>
/// <param name="given">
/// The value of a symbol or a side, and of whatever else is known already; null for the rest.
/// </param>
internal sealed class SeriesValues(Block block, bool precise, Func<Series, DoubleDouble?> given)
{
    private readonly Dictionary<Series, DoubleDouble> known = [];
    private readonly Dictionary<Series, DoubleDouble> phases = [];

    public DoubleDouble Of(Series series) =>
        known.TryGetValue(series, out DoubleDouble value)
            ? value
            : known[series] = Rounded(given(series) ?? Compute(series));

    private DoubleDouble Rounded(DoubleDouble value) => precise ? value.Precise : value.Plain;

    private DoubleDouble Compute(Series series) =>
        series.Kind switch
        {
            SeriesKind.Sum => Sum(series),
            SeriesKind.Product => Of(series.Operands[0]) * Of(series.Operands[1]),
            SeriesKind.Power => Of(series.Operands[0]).Power(series.Number),
            SeriesKind.Call when !precise && series.Function!.Feature == FeatureKind.Periodic =>
                series.Function.PlainOf(Phase(series.Operands[0])),
            SeriesKind.Call => series.Function!.Of([.. series.Operands.Select(Of)]),
            SeriesKind.Choice => Choice.Select(
                Of(series.Operands[0]).High,
                Of(series.Operands[1]),
                Of(series.Operands[2])
            ),
            _ => new(block.Constant(0)),
        };

    // An angle or the time grows without bound, and with it the rounding of its high part.
    private DoubleDouble Phase(Series series) =>
        phases.TryGetValue(series, out DoubleDouble phase)
            ? phase
            : phases[series] = series switch
            {
                { Kind: SeriesKind.Symbol } => given(series)!.Value.Precise,
                { Kind: SeriesKind.Product, Operands: [var a, var b] } => Phase(a) * Phase(b),
                { Kind: SeriesKind.Sum, IsConstant: false } => series
                    .Weights.Zip(series.Operands, (weight, operand) => weight * Phase(operand))
                    .Aggregate((a, b) => a + b) + series.Number,
                _ => Of(series).Precise,
            };

    // Near a mass that is not at the origin, the position's low part holds most of the digits of the distance.
    private DoubleDouble Sum(Series series)
    {
        bool difference =
            (series.Number != 0 || series.Operands.Length > 1)
            && series.Operands.All(operand => operand.Kind == SeriesKind.Symbol);
        DoubleDouble? sum =
            series.Number == 0 && series.Operands.Length > 0 ? null : new(block.Constant(series.Number));
        foreach (var (weight, operand) in series.Weights.Zip(series.Operands))
        {
            sum = DoubleDouble.MultiplyAdd(weight, difference ? given(operand)!.Value.Precise : Of(operand), sum);
        }

        return sum!.Value;
    }
}
