using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>What the equations give at one point.</summary>
/// <param name="Energy">H without its offset, in double-double.</param>
/// <param name="Formula">The formula's value.</param>
/// <param name="Rates">q̇ and ṗ.</param>
/// <param name="Power">∂H/∂t.</param>
internal sealed record PointValues((double High, double Low) Energy, double Formula, double[] Rates, double Power);

/// <summary>Evaluates the equations outside the kernels, for the rare moments at which one lane needs a hand.</summary>
internal sealed class PointEvaluator
{
    private readonly TaylorSlots slots;
    private readonly bool precise;
    private readonly int systemKinks;
    private readonly ScalarFunction function;
    private readonly ScalarFunction kinks;
    private readonly ScalarFunction[] normals;

    public PointEvaluator(SeriesEquations equations, TaylorSlots slots, bool precise)
    {
        (this.slots, this.precise, systemKinks) = (slots, precise, equations.SystemKinks);
        function = new(block =>
        {
            SeriesValues values = Values(block);
            DoubleDouble[] state =
            [
                .. Enumerable
                    .Range(0, equations.System.Variables)
                    .Select(i => precise ? slots.Stored(block, i) : new(block[i])),
            ];
            var (high, low) = equations.Energy(values, state).Parts;
            DoubleDouble[] rates = equations.Rates(state, [.. equations.Gradient.Select(values.Of)]);
            Value power = equations.System.Clock is null ? block.Constant(0) : values.Of(equations.Gradient[^1]).High;
            return [high, low, values.Of(equations.Formula).High, power, .. rates.Select(rate => rate.High)];
        });
        kinks = Of(equations.Graph.Kinks);
        normals = [.. equations.Graph.Kinks.ToArray().Select(kink => Of(equations.Graph.Gradient(kink)))];
    }

    /// <summary>A lane's slots as far as the equations read them.</summary>
    public double[] Read(Batch batch, int lane) => batch.Read(0, slots.Sides + kinks.Outputs, lane);

    /// <summary>Some series, as a function of those slots.</summary>
    public ScalarFunction Of(IEnumerable<Series> series) =>
        new(block => [.. series.Select(Values(block).Of).Select(value => value.High)]);

    public PointValues At(double[] lane)
    {
        double[] values = function.EvaluateAll(lane);
        return new((values[0], values[1]), values[2], values[4..], values[3]);
    }

    /// <summary>The arguments of the kinks.</summary>
    public double[] Kinks(double[] lane) => kinks.EvaluateAll(lane);

    /// <summary>The derivatives of a kink's argument by each variable.</summary>
    public double[] Normal(double[] lane, int kink) => normals[kink].EvaluateAll(lane);

    /// <summary>Puts every kink on the side on which the point lies.</summary>
    public double[] OnItsSides(double[] lane)
    {
        // An outer kink's argument depends on the sides of the inner ones.
        bool changed = true;
        while (changed)
        {
            changed = false;
            double[] arguments = Kinks(lane);
            for (int kink = 0; kink < arguments.Length; kink++)
            {
                double side =
                    arguments[kink] > 0 ? 1
                    : arguments[kink] < 0 ? -1
                    : 0;
                changed |= side != lane[slots.Sides + kink];
                lane[slots.Sides + kink] = side;
            }
        }
        return lane;
    }

    /// <summary>
    /// Gives a side to each of the formula's kinks that the point lies within, if the force does not jump there. The
    /// orbit is then the same, and its deviation vectors feel the curvature, which |z| = 0 · z would lose.
    /// </summary>
    public double[] OffSmoothKinks(double[] lane)
    {
        for (int side = slots.Sides; side < slots.Sides + systemKinks; side++)
        {
            double[] On(double sign) => [.. lane[..side], sign, .. lane[(side + 1)..]];
            if (lane[side] == 0 && At(On(1)) is var above && At(On(-1)) is var below)
            {
                bool smooth =
                    above.Formula == below.Formula
                    && above
                        .Rates.Zip(below.Rates)
                        .All(pair => pair.First == pair.Second && double.IsFinite(pair.First));
                lane[side] = smooth ? 1 : 0;
            }
        }
        return lane;
    }

    /// <summary>Whether a lane lies within one of the formula's kinks, at which the force jumps.</summary>
    public bool IsWithinKink(Batch batch, int lane) => batch.Read(slots.Sides, systemKinks, lane).Contains(0);

    private SeriesValues Values(Block block) => new(block, precise, series => slots.Leaf(block, series));
}
