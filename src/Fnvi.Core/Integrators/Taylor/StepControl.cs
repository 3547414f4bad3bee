using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

/// <summary>
/// Writes the code that chooses a Taylor step from its coefficients. The step is the longest for which
/// <list type="number">
/// <item>the last two terms of the momenta, and of the arguments of kinks, are below the tolerance (À. Jorba and M. Zou
/// 2005, Exp. Math. 14, 99);</item>
/// <item>the deviation vectors are resolved, whether or not any are integrated;</item>
/// <item>no <see cref="Feature"/> is leapt over.</item>
/// </list>
/// In a natural system the coordinates need no test of their own, being the integrals of the momenta. So nothing here
/// depends on the origin, or on the units.
/// </summary>
/// <param name="equations">The equations.</param>
/// <param name="precise">Whether the leading terms are in double-double.</param>
/// <param name="state">The series of the coordinates, the momenta and any clock.</param>
/// <param name="pace">That of the pace.</param>
/// <param name="jets">Those of the features' arguments and of what is located, to one order less.</param>
internal sealed class StepControl(
    SeriesEquations equations,
    bool precise,
    Antiderivative[] state,
    Jet pace,
    Dictionary<Series, Jet> jets
)
{
    /// <summary>
    /// The longest step in units, and so the most that a step grows by. Hairer, Nørsett and Wanner (1993, §II.4) advise
    /// from 1.5 to 5; a power of two scales the series exactly.
    /// </summary>
    public const double MostUnits = 4;

    // What one step's last terms may cost, as a share of the energy error allowed to the whole orbit. The first term
    // left out is some thirty times smaller again, and the errors of a long run partly cancel.
    private const double ShareOfTolerance = 1e-3;

    // Bounds on the tolerance relative to the speed: what the arithmetic can keep, and what keeps a series convergent.
    private const double Tightest = 1e-16;
    private const double PreciseTightest = 1e-26;
    private const double Loosest = 1e-10;

    // Radians of the fastest oscillation, or e-folds of the fastest growth, of a deviation vector. The last term of its
    // series is then 1.5²⁰/20!, or 10⁻¹⁵.
    private const double MostRadians = 1.5;

    // Of a feature's reach. A step then covers at most half of the way to a point mass.
    private const double ShareOfReach = 0.75;

    private readonly Hamiltonian system = equations.System;
    private readonly int n = equations.System.Degrees;
    private readonly int order = state[0].Series.Count - 1;

    // One number for the size of an error, from that of each coordinate and momentum.
    private delegate Value Norm(Func<int, Value> entry);

    /// <summary>The step in units, and the feature for the next one's pace to follow.</summary>
    /// <param name="allowance">The energy error allowed to the whole orbit.</param>
    /// <param name="spent">The share of it that the orbit has used up.</param>
    /// <param name="shortness">The unit of time over the longest step so far, or 1 if that is less.</param>
    /// <param name="stiffness">A bound on the Hessian's eigenvalues.</param>
    public (Value Step, Value Followed) Propose(Value allowance, Value spent, Value shortness, Value stiffness)
    {
        Block block = allowance.Block;
        Value unit = block[pace.First].Abs();
        Value thrift = Thrift(spent);
        Value energy = ShareOfTolerance * thrift * allowance;
        var (norm, scale, change, allowed) = system.IsNatural ? OfMomenta(energy) : OfActions(energy * unit);
        Value tolerance = AtLeast(
            AtMost(Loosest * scale, allowed),
            (precise ? PreciseTightest : Tightest) * thrift * scale
        );

        Value step = block.Constant(MostUnits);
        if (pace.Count > 1)
        {
            // Toward a cusp the momenta hardly change, and the pace may smooth what change there is. They would allow
            // steps over which the series of the force, and of the Hessian, have few digits. But deviation vectors
            // swell there, and need ever more.
            Value ofForce = AtLeast(Loosest * shortness, block.Constant(Tightest)) * change;
            for (int k = order - 1; k <= order; k++)
            {
                Value last = 1.0 / k * unit * norm(entry => state[entry].RecentRate(block, k - 1).Abs());
                step = AtMost(step, Root(ofForce / last, k), ignoreZero: true);
            }
        }

        for (int k = order - 1; k <= order; k++)
        {
            step = AtMost(step, Root(tolerance / norm(entry => Term(block, entry, k)), k));
            foreach (Jet jet in equations.Located.Where(series => !series.IsSteady).Select(series => jets[series]))
            {
                Value leading = block[jet.First].Abs() + block[jet.First + 1].Abs() + block[jet.First + 2].Abs();
                Value bearable = AtLeast(tolerance / scale, block.Constant(Tightest)) * leading;
                step = AtMost(step, Root(bearable / block[jet.First + k - 1].Abs(), k - 1), ignoreZero: true);
            }

            if (system.IsDriven)
            {
                step = AtMost(step, Root(energy / Term(block, state.Length - 1, k), k));
            }
        }

        Value fastest = stiffness.Sqrt() + Math.Abs(system.Rotation);
        return ShortOfFeatures(AtMost(step, MostRadians / (fastest * unit), ignoreZero: true));
    }

    /// <summary>
    /// The step, cut off just past the first knot of any spline. Up to there its series are exact, and since the next
    /// piece differs only in a high derivative, the knot need not be located as a kink is.
    /// </summary>
    public Value WithinPieces(Value step)
    {
        // A step that spans more pieces than this is shortened first. Two more halvings make up for them.
        const int MostPieces = 4;
        Block block = step.Block;
        foreach (var (feature, argument) in equations.Features.Where(each => each.Feature.Knots is not null))
        {
            var (knots, jet) = (feature.Knots!, jets[argument]);
            var (low, high) = knots.Around(block[jet.First]);

            // An orbit may stay on a knot, as a circular one can.
            Value margin = Math.ScaleB(1, -knots.OvershootBits) * (high - low);
            margin = margin.Below(double.PositiveInfinity).Then(margin, block.Constant(0));
            Value IsBeyond(Value place)
            {
                Value change = jet.PlainChange(block, place, order - 1);
                return change.Below(low - margin) | (high + margin).Below(change);
            }

            step /= AtLeast(block.Constant(1), jet.Variation(block, step, order - 1) / (MostPieces * (high - low)));
            Value turn = -0.5 * block[jet.First + 1] / block[jet.First + 2];
            Value beyond = (turn.Above(0) & turn.Below(step) & IsBeyond(turn)).Then(turn, step);
            Value within = block.Constant(0);
            for (int halving = 0; halving < knots.OvershootBits + 2; halving++)
            {
                Value middle = 0.5 * (within + beyond);
                Value isBeyond = IsBeyond(middle);
                (within, beyond) = (isBeyond.Then(within, middle), isBeyond.Then(middle, beyond));
            }

            step = beyond;
        }

        return step;
    }

    // On a periodic orbit the errors of all periods add up, so that no fixed aim suits every length of run. With an aim
    // of (1 − spent)⁸, a run that would have used n allowances keeps a share (1 + 7n)^(−1/7) of its one. That is a
    // quarter if n is 2,300, by when the terms are far below the rounding.
    private static Value Thrift(Value spent) =>
        new DoubleDouble(AtLeast(spent.Block.Constant(1.0 / 4), 1 - spent)).Power(8).High;

    // A bound on how far u moves is convex in the step, so shortening the step by its excess is enough.
    private (Value Step, Value Followed) ShortOfFeatures(Value step)
    {
        Block block = step.Block;
        var (excess, greatest, followed) = (block.Constant(1), block.Constant(0), block.Constant(0));
        foreach (
            var (i, (feature, argument)) in equations.Features.Index().Where(each => each.Item.Feature.Knots is null)
        )
        {
            Jet jet = jets[argument];
            Value u = block[jet.First];
            Value moves = jet.Variation(block, step, order - 1);
            Value perReach = 1 / (ShareOfReach * feature.Reach(u));
            if (equations.SetsPace(feature))
            {
                Value isNearest = greatest.Below(moves * perReach);
                (greatest, followed) = (isNearest.Then(moves * perReach, greatest), isNearest.Then(i + 1, followed));

                // A bend away from the zero brings it no nearer.
                Value bend = block[jet.First + 2];
                moves -= (u * bend).Above(0).Then(bend.Abs() * (step * step), block.Constant(0));
            }

            excess = AtLeast(excess, moves * perReach);
        }

        if (pace.Count > 1)
        {
            Value change = pace.Variation(block, step, pace.Count - 1);
            excess = AtLeast(excess, change * (1 / (Pace.MostChange * block[pace.First].Abs())));
        }

        return (step / excess, followed);
    }

    // An error δp in the momenta costs the energy (speed · δp).
    private (Norm Norm, Value Scale, Value Change, Value Allowed) OfMomenta(Value energy)
    {
        Block block = energy.Block;
        Value Norm(Func<int, Value> entry) => Sum(n, i => entry(n + i));
        Value Size(int k) => Norm(entry => Term(block, entry, k));
        Value speed = Size(0) + Size(1) + Size(2);
        Value cost =
            system.Rotation == 0 ? speed : Value.Fma(Math.Abs(system.Rotation), Sum(2, i => Term(block, i, 0)), speed);
        return (Norm, speed, Size(1) + Size(2) + Size(3), energy / cost);
    }

    // For any H, each entry's error is weighed by how far its conjugate moves, which makes an action of it.
    private (Norm Norm, Value Scale, Value Change, Value Allowed) OfActions(Value action)
    {
        Block block = action.Block;
        Value Moves(int entry, int third) => Term(block, entry, 1) + Term(block, entry, 2) + Term(block, entry, third);
        Value Weight(int entry) => Moves(entry, entry < n ? 3 : 0);
        return (
            error => Sum(2 * n, entry => error(entry) * Weight((entry + n) % (2 * n))),
            Sum(n, i => Weight(i) * Weight(n + i)),
            Sum(n, i => Weight(i) * Moves(n + i, 3)),
            action
        );
    }

    private Value Term(Block block, int entry, int k) => block[state[entry].Series.First + k].Abs();

    private static Value Sum(int count, Func<int, Value> term) =>
        Enumerable.Range(0, count).Select(term).Aggregate((a, b) => a + b);

    // A limit that is NaN, as 0/0 is on an orbit at rest, is none.
    private static Value AtMost(Value value, Value limit, bool ignoreZero = false) =>
        (ignoreZero ? limit.Below(value) & limit.Above(0) : limit.Below(value)).Then(limit, value);

    private static Value AtLeast(Value value, Value limit) => value.Below(limit).Then(limit, value);

    // x^(1/n) to a few per cent. A double's bits are nearly its logarithm, and a parabola mends the rest.
    private static Value Root(Value x, int n)
    {
        const double Two52 = 4503599627370496;
        const double Bias = 1023;
        const double Bulge = 0.34;
        Block block = x.Block;
        Value exponent = ((x.Abs() >>> 52) | block.Constant(Two52)) - (Two52 + Bias);
        Value mantissa = (x & block.Bits((1UL << 52) - 1)) | block.Constant(1);
        Value log = 1.0 / n * (exponent + (mantissa - 1));
        Value whole = Elementary.Round(1, log - 0.5);
        Value rest = log - whole;
        Value root = Elementary.TimesPowerOfTwo(Value.Fma(-Bulge * rest, 1 - rest, rest + 1), whole);
        return x.Is(0).Then(0, root);
    }
}
