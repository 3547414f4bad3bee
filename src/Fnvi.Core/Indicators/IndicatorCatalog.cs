using Fnvi.Core.Dynamics;

namespace Fnvi.Core.Indicators;

/// <summary>Every indicator, in the order of the columns in files.</summary>
internal static class IndicatorCatalog
{
    private static readonly string[] ReservedFamilies =
    [
        "dfnvi",
        "lce",
        "lyapunov",
        "fli",
        "dfli",
        "rli",
        "sali",
        "gali",
        "megno",
    ];

    /// <summary>The indicator that audits others, and the default wherever none is calibrated.</summary>
    public static Indicator Reference => SmallerAlignment.Sali;

    /// <summary>The indicator whose threshold a request sets, or has fitted.</summary>
    public static Indicator Adjustable => FastNormVector.Dfnvi;

    /// <summary>What classifies the orbits of a built-in system, or of a formula, unless the request says.</summary>
    public static Indicator DefaultFor(string? system) =>
        Adjustable.CalibratedOn!.Contains(system) ? Adjustable : Reference;

    public static IReadOnlyList<Indicator> For(int degrees) => All(2 * degrees, FrequencyAnalysis.For(degrees));

    /// <summary>Each orbiting body has one frequency, that of its mean longitude.</summary>
    public static IReadOnlyList<Indicator> ForBodies(int orbiting) =>
        All(6 * orbiting, FrequencyAnalysis.Uncounted(orbiting));

    /// <summary>
    /// Where a map does not keep volume, two vectors align on their way to any attractor, and averages drift on that
    /// way. Only the largest exponent then tells chaos, and it decides for the others.
    /// </summary>
    public static IEnumerable<Indicator> ForMap(int variables, bool keepsVolume) =>
        All(variables, FrequencyAnalysis.ForMap(variables))
            .Where(indicator => !indicator.NeedsAFlow && indicator.Vectors <= variables)
            .Select(indicator =>
                keepsVolume || indicator.Criterion == Lyapunov.Lce.Criterion || indicator.DecidedBy == "lyapunov1"
                    ? indicator
                    : indicator with
                    {
                        Criterion = null,
                        Divergence = null,
                        DecidedBy = Lyapunov.Lce.Name,
                        StopsOnChaos = false,
                    }
            );

    private static Indicator[] All(int dimension, IEnumerable<Indicator> frequencies) =>
        [
            FastNormVector.Dfnvi,
            FastNormVector.Fnvi,
            Lyapunov.Lce,
            .. Lyapunov.Spectrum(dimension),
            FastLyapunov.Fli,
            FastLyapunov.Dfli,
            RelativeLyapunov.Rli,
            SmallerAlignment.Sali,
            .. GeneralizedAlignment.Orders(dimension),
            MeanExponentialGrowth.Megno,
            Birkhoff.Digits,
            .. frequencies,
            ZeroOneTest.Test,
            LowFrequencyPower.Share,
            CrossingTimeSpectrum.Entropy,
            DivergenceSpectrum.Entropy,
            SpectralDistance.Distance,
            OrthogonalFastLyapunov.Ofli,
            .. LagrangianDescriptor.Family,
        ];

    /// <summary>
    /// Whether no variable may take its name. Its column then stands before the energy error's, as the files' readers
    /// rely on. Any other indicator's comes after the fixed ones, and gives way to a variable of the same name.
    /// </summary>
    public static bool IsReserved(Indicator indicator) => ReservedFamilies.Contains(indicator.Family);

    /// <summary>The indicator's criterion in a system; where none can be chaotic, every orbit is regular.</summary>
    public static Criterion? CriterionOf(
        Indicator indicator,
        DynamicalSystem system,
        IndicatorSettings settings,
        double time
    ) =>
        indicator.Criterion?.Invoke(settings, time) switch
        {
            { } criterion when !system.CanBeChaotic => new(
                criterion.ChaoticBelow ? 0 : double.MaxValue,
                ChaoticBelow: criterion.ChaoticBelow
            ),
            var criterion => criterion,
        };
}
