using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Integrators;

/// <summary>
/// The coefficients of a symmetric splitting, which begins and ends with a kick.
/// </summary>
internal sealed record SplittingScheme(double[] Drifts, double[] Kicks)
{
    /// <summary>SRKN₁₁ᵇ of S. Blanes and P. C. Moan (2002), J. Comput. Appl. Math. 142, 313.</summary>
    private static readonly SplittingScheme Sixth = new(
        Palindrome(
            [0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075, 0.357208872795928],
            1
        ),
        Palindrome(
            [0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807, -0.0115113874206879],
            2
        )
    );

    /// <summary>B₁₉ of S. Blanes, F. Casas and A. Escorihuela-Tomàs (2022), Appl. Numer. Math. 182, 14.</summary>
    private static readonly SplittingScheme Eighth = new(
        Palindrome(
            [
                0.33754867529131724,
                -0.22364797757540999,
                0.16894971487222374,
                0.17117993881620589,
                -0.34976516806729288,
                0.52380886100631240,
                -0.19420887106304912,
                -0.32349675133793109,
                0.32281728761489975,
            ],
            1
        ),
        Palindrome(
            [
                0.036132460472136313,
                0.012697863961074113,
                0.20131839124062928,
                0.13568335013450423,
                -0.057907183399996304,
                -0.077250950179264955,
                -0.0026475826640992595,
                -0.032984438494560307,
                0.047678156095036693,
            ],
            2
        )
    );

    /// <summary>
    /// S₁₀ of Blanes and Moan (2002), which keeps its order where the kinetic energy is not quadratic.
    /// </summary>
    private static readonly SplittingScheme General = new(
        Palindrome([0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175], 2),
        Palindrome(
            [0.0502627644003922, 0.413514300428344, 0.0450798897943977, -0.188054853819569, 0.541960678450780],
            1
        )
    );

    /// <summary>
    /// SBAB₁, SBAB₂ and SBAB₄ of J. Laskar and P. Robutel (2001), Celest. Mech. 80, 39, whose kicks are Lobatto's
    /// quadrature. Where those are ε times weaker than the drifts, the error of SBABₙ is εh²ⁿ + ε²h². The first is
    /// Wisdom and Holman's own.
    /// </summary>
    private static readonly Dictionary<int, SplittingScheme> Perturbed = new()
    {
        [2] = new([1], [0.5, 0.5]),
        [4] = new([0.5, 0.5], Palindrome([1.0 / 6], 1)),
        [8] = new(Palindrome([0.5 - (Math.Sqrt(3.0 / 7) / 2)], 2), Palindrome([1.0 / 20, 49.0 / 180], 1)),
    };

    public static SplittingScheme Of(Hamiltonian system, Method method) =>
        method.Integrator == Integrator.WisdomHolman ? Perturbed.GetValueOrDefault(method.Order, General)
        : !system.IsQuadraticInMomenta ? General
        : method.Order == 8 ? Eighth
        : Sixth;

    // The middle coefficients make the sum 1 to the last bit, which the published digits do not.
    private static double[] Palindrome(double[] outer, int middle) =>
        [.. outer, .. Enumerable.Repeat((1 - (2 * outer.Sum())) / middle, middle), .. outer.Reverse()];
}
