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
internal sealed class StepControl(SeriesEquations equations, int order, bool precise)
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

    /// <param name="allowance">The energy error allowed to the whole orbit.</param>
    /// <param name="unit">The time in which the series are expanded.</param>
    /// <param name="shortness">That time over the longest step so far, or 1 if that is less.</param>
    /// <param name="state">The jets of the coordinates, the momenta and any clock.</param>
    /// <param name="arguments">Those of the features' arguments, to one order less.</param>
    /// <param name="located">Those of the series whose zeros are looked for, likewise.</param>
    /// <param name="stiffness">A bound on the Hessian's eigenvalues.</param>
    public Value Propose(
        Value allowance,
        Value unit,
        Value shortness,
        Jet[] state,
        Jet[] arguments,
        Jet[] located,
        Value stiffness
    )
    {
        Block block = unit.Block;
        Hamiltonian system = equations.System;
        double rotation = Math.Abs(system.Rotation);
        var (size, scale, change, allowed) = system.IsNatural
            ? OfMomenta(state, ShareOfTolerance * allowance)
            : OfActions(state, ShareOfTolerance * allowance * unit.Abs());
        Value tolerance = AtLeast(AtMost(Loosest * scale, allowed), (precise ? PreciseTightest : Tightest) * scale);
        if (system.Features.Any(feature => feature is { Kind: FeatureKind.Singular, IsFaint: false }))
        {
            // Toward a cusp the momenta hardly change, and would allow steps over which the series of the force, and of
            // the Hessian, have few digits. But deviation vectors swell there, and need ever more.
            Value share = AtLeast(Loosest * shortness, block.Constant(Tightest));
            tolerance = AtMost(tolerance, share * change, ignoreZero: true);
        }

        Value step = block.Constant(MostUnits);
        for (int k = order - 1; k <= order; k++)
        {
            step = AtMost(step, Root(tolerance / size(k), k));
            foreach (Jet jet in located)
            {
                Value leading = block[jet.First].Abs() + block[jet.First + 1].Abs() + block[jet.First + 2].Abs();
                step = AtMost(
                    step,
                    Root(
                        AtLeast(tolerance / scale, block.Constant(Tightest)) * leading / block[jet.First + k - 1].Abs(),
                        k - 1
                    ),
                    ignoreZero: true
                );
            }
            if (system.IsDriven)
            {
                step = AtMost(step, Root(ShareOfTolerance * allowance / block[state[^1].First + k].Abs(), k));
            }
        }
        step = AtMost(step, MostRadians / ((stiffness.Sqrt() + rotation) * unit.Abs()), ignoreZero: true);

        // A bound on how far u moves is convex in the step, so shortening the step by its excess is enough.
        Value excess = block.Constant(1);
        foreach (var ((feature, _), jet) in equations.Features.Zip(arguments))
        {
            excess = AtLeast(
                excess,
                jet.Variation(block, step, order - 1) / (ShareOfReach * feature.Reach(block[jet.First]))
            );
        }

        return step / excess;
    }

    // An error δp in the momenta costs the energy (speed · δp).
    private (Func<int, Value> Size, Value Scale, Value Change, Value Allowed) OfMomenta(Jet[] state, Value energy)
    {
        int n = equations.System.Degrees;
        Value Size(Jet[] jets, int k) =>
            jets.Select(jet => energy.Block[jet.First + k].Abs()).Aggregate((a, b) => a + b);
        Jet[] momenta = state[n..(2 * n)];
        Value speed = Size(momenta, 0) + Size(momenta, 1) + Size(momenta, 2);
        double rotation = Math.Abs(equations.System.Rotation);
        return (
            k => Size(momenta, k),
            speed,
            Size(momenta, 1) + Size(momenta, 2) + Size(momenta, 3),
            energy / (rotation == 0 ? speed : Value.Fma(rotation, Size(state[..2], 0), speed))
        );
    }

    // For any H, each entry's error is weighed by how far its conjugate moves, which makes an action of it.
    private (Func<int, Value> Size, Value Scale, Value Change, Value Allowed) OfActions(Jet[] state, Value action)
    {
        int n = equations.System.Degrees;
        Value Term(int entry, int k) => action.Block[state[entry].First + k].Abs();
        Value Weight(int entry) => Term(entry, 1) + Term(entry, 2) + Term(entry, entry < n ? 3 : 0);
        Value Sum(int entries, Func<int, Value> term) =>
            Enumerable.Range(0, entries).Select(term).Aggregate((a, b) => a + b);
        return (
            k => Sum(2 * n, entry => Term(entry, k) * Weight((entry + n) % (2 * n))),
            Sum(n, i => Weight(i) * Weight(n + i)),
            Sum(n, i => Weight(i) * (Term(n + i, 1) + Term(n + i, 2) + Term(n + i, 3))),
            action
        );
    }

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
