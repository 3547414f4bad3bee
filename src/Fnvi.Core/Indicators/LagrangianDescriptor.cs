namespace Fnvi.Core.Indicators;

/// <summary>
/// ∫ Σᵢ √|żᵢ| dt over all coordinates and momenta, for the run's time to both sides of the start (C. Lopesino, F.
/// Balibrea-Iniesta, V. J. García-Garrido, S. Wiggins and A. M. Mancho 2017, Int. J. Bifurcation Chaos 27, 1730001).
/// The forward half has a cusp across each stable manifold, and the backward half across each unstable one. It tells
/// nothing of one orbit alone, and so has no criterion.
/// </summary>
internal static class LagrangianDescriptor
{
    public static IEnumerable<Indicator> Family =>
        [
            Of("ld", "LD", (forward, backward) => forward + backward) with
            {
                Plot = new() { HasGradient = true },
            },
            Of("ldForward", "forward LD", (forward, _) => forward),
            Of("ldBackward", "backward LD", (_, backward) => backward),
        ];

    private static Indicator Of(string name, string label, Func<double, double, double> ofHalves) =>
        new(name, label, _ => double.NaN)
        {
            Family = "ld",
            DecidedBy = SmallerAlignment.Sali.Name,
            OfHalves = ofHalves,
            SamplesPerPeriod = 50,
            NeedsAFlow = true,
            ComesLast = true,
        };
}
