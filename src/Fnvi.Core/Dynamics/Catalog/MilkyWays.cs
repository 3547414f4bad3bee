using Fnvi.Core.Galaxies;
using Fnvi.Core.Units;

namespace Fnvi.Core.Dynamics.Catalog;

/// <summary>Published models of the Galaxy, in kpc, km/s and solar masses.</summary>
internal static class MilkyWays
{
    // The best fit of his Table 3 with the fixed parts of his Section 2, to the digits that he gives with GalPot.
    private const string McMillan = """
        [Potential bulge]
        type = Spheroid  densityNorm = 9.8351e10  gamma = 0  beta = 1.8  scaleRadius = 0.075
        outerCutoffRadius = 2.1  axisRatioZ = 0.5
        [Potential dark halo]
        type = Spheroid  densityNorm = 8.53702e6  gamma = 1  beta = 3  scaleRadius = 19.5725
        [Potential stars, thin]
        type = Disk  surfaceDensity = 8.95679e8  scaleRadius = 2.49955  scaleHeight = 0.3
        [Potential stars, thick]
        type = Disk  surfaceDensity = 1.83444e8  scaleRadius = 3.02134  scaleHeight = 0.9
        [Potential atomic gas]
        type = Disk  surfaceDensity = 5.31319e7  scaleRadius = 7  scaleHeight = -0.085  innerCutoffRadius = 4
        [Potential molecular gas]
        type = Disk  surfaceDensity = 2.17995e9  scaleRadius = 1.5  scaleHeight = -0.045  innerCutoffRadius = 12
        """;

    // The unit of mass in which Bajkova and Bobylev give theirs.
    private const double GalacticMass = 2.325e7;

    private static readonly UnitSystem Galactic = new()
    {
        Length = "kpc",
        Velocity = "km/s",
        Mass = "Msun",
    };

    public static IReadOnlyList<BuiltInSystem> All { get; } =
    [
        new(
            "mcmillan17",
            "The Milky Way of P. J. McMillan (2017), MNRAS 465, 76: two discs of stars and two of gas, a "
                + "flattened bulge and an NFW halo. The units are kpc and km/s.",
            new SystemSource("kms^2*mcmillan17(x/kpc, y/kpc, z/kpc)", ["x", "y", "z"], new Dictionary<string, double>())
            {
                Functions = new Dictionary<string, DeclaredFunction>
                {
                    ["mcmillan17"] = DeclaredFunction.OfModel(
                        GalaxyModel.Hash(McMillan),
                        () => McMillan,
                        Galactic.Gravity()
                    ),
                },
            }
        )
        {
            Definitions = new()
            {
                ["kpc"] = "1",
                ["kms"] = "1",
                ["R"] = "sqrt(x^2 + y^2)",
                ["r"] = "sqrt(x^2 + y^2 + z^2)",
            },
            Units = Galactic,
            Dimensions = new() { ["kpc"] = Dimension.OfLength, ["kms"] = Dimension.OfVelocity },
            Sun = Sun.Standard,
        },
        new(
            "milky-way-bar",
            "The barred Milky Way of A. T. Bajkova, A. A. Smirnov and V. V. Bobylev (2023), Astrophys. Bull. 78, "
                + "499: a Plummer bulge, a Miyamoto–Nagai disc, an NFW halo, and a triaxial bar along x that "
                + "takes its mass from the bulge. The frame is the bar's, which turns clockwise and leads "
                + "the Sun by 25°. The units are kpc and km/s.",
            "-G*((Mbulge - Mbar)/sqrt(r^2 + rb^2) + Mdisc/sqrt(R^2 + (ad + sqrt(z^2 + bd^2))^2) + "
                + "Mhalo*log1p(r/rs)/r + Mbar/sqrt(qb^2 + x^2 + (ab*y)^2 + (ac*z)^2))",
            ["x", "y", "z"],
            new()
            {
                ["Mbulge"] = 443 * GalacticMass,
                ["rb"] = 0.2672,
                ["Mdisc"] = 2798 * GalacticMass,
                ["ad"] = 4.4,
                ["bd"] = 0.3084,
                ["Mhalo"] = 12_474 * GalacticMass,
                ["rs"] = 7.7,
                ["Mbar"] = 430 * GalacticMass,
                ["qb"] = 5,
                ["ab"] = 2.38,
                ["ac"] = 3.03,
            }
        )
        {
            Rotation = -40,
            Definitions = new() { ["R"] = "sqrt(x^2 + y^2)", ["r"] = "sqrt(x^2 + y^2 + z^2)" },
            Units = Galactic,
            Dimensions = new([
                .. Flows.Alike("rb ad bd rs qb", Dimension.OfLength),
                .. Flows.Alike("Mbulge Mdisc Mhalo Mbar", Dimension.OfMass),
            ]),
            Sun = Sun.Standard with { Angle = -25 * Math.PI / 180 },
        },
    ];
}
