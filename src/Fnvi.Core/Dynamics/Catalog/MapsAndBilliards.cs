namespace Fnvi.Core.Dynamics.Catalog;

/// <summary>The built-in maps, and the built-in walls around a free particle.</summary>
internal static class MapsAndBilliards
{
    public static IReadOnlyList<BuiltInSystem> All { get; } =
    [
        new(
            "standard-map",
            "The kicked rotor of B. V. Chirikov (1979), Phys. Rep. 52, 263, on the unit torus. Its last curve across "
                + "the torus breaks at k = 0.9716.",
            new("", ["x", "y"], new Dictionary<string, double> { ["k"] = 1 })
            {
                Map = ["x + y + kick", "y + kick"],
                Modulo = ["1", "1"],
                Definitions = new Dictionary<string, string> { ["kick"] = "k*sin(2*pi*x)/(2*pi)" },
            }
        ),
        new(
            "henon-map",
            "The area-preserving quadratic map of M. Hénon (1969), Q. Appl. Math. 27, 291: a shear, and a turn "
                + "by alpha.",
            new("", ["x", "y"], new Dictionary<string, double> { ["alpha"] = 1.3284304757559333 })
            {
                Map = ["x*cos(alpha) - (y - x^2)*sin(alpha)", "x*sin(alpha) + (y - x^2)*cos(alpha)"],
                Modulo = [null, null],
            }
        )
        {
            EscapeRadius = 10,
        },
        new(
            "coupled-standard-maps",
            "Two standard maps with a coupling b, as in H. Kantz and P. Grassberger (1988), J. Phys. A 21, L127.",
            new(
                "",
                ["x1", "y1", "x2", "y2"],
                new Dictionary<string, double>
                {
                    ["k1"] = 0.5,
                    ["k2"] = 0.5,
                    ["b"] = 0.05,
                }
            )
            {
                Map = ["x1 + y1 + kick1", "y1 + kick1", "x2 + y2 + kick2", "y2 + kick2"],
                Modulo = ["1", "1", "1", "1"],
                Definitions = new Dictionary<string, string>
                {
                    ["kick1"] = "k1*sin(2*pi*x1)/(2*pi) - pull",
                    ["kick2"] = "k2*sin(2*pi*x2)/(2*pi) + pull",
                    ["pull"] = "b*sin(2*pi*(x2 - x1))/(2*pi)",
                },
            }
        ),
        Billiard(
            "stadium",
            "The stadium of L. A. Bunimovich (1979), Commun. Math. Phys. 65, 295: two half discs of radius 1, with "
                + "straight sides of length 2a between them. Ergodic for any a above 0.",
            "(abs(x) < a and abs(y) < 1) or (x - a)^2 + y^2 < 1 or (x + a)^2 + y^2 < 1",
            new() { ["a"] = 1 }
        ),
        Billiard(
            "sinai",
            "The billiard of Ya. G. Sinai (1970), Russ. Math. Surv. 25, 137: a square of side 2 around a disc of "
                + "radius r. Ergodic.",
            "abs(x) < 1 and abs(y) < 1 and x^2 + y^2 > r^2",
            new() { ["r"] = 0.5 }
        ),
        Billiard(
            "mushroom",
            "The mushroom of L. A. Bunimovich (2001), Chaos 11, 802: a half disc of radius 1 on a stem of height h and "
                + "half-width w. An orbit is regular if it never enters the stem.",
            "(y > 0 and x^2 + y^2 < 1) or (abs(x) < w and y > -h and y <= 0)",
            new() { ["w"] = 0.5, ["h"] = 1 }
        ),
    ];

    private static BuiltInSystem Billiard(
        string name,
        string description,
        string inside,
        Dictionary<string, double> parameters
    ) => new(name, description, new("0", ["x", "y"], parameters) { Inside = inside });
}
