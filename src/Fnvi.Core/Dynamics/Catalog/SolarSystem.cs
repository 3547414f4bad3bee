using Fnvi.Core.Units;

namespace Fnvi.Core.Dynamics.Catalog;

/// <summary>The Sun and the giant planets.</summary>
internal static class SolarSystem
{
    // The Sun's includes the inner planets.
    private static readonly Dictionary<string, double> Masses = new()
    {
        ["mass_sun"] = 1.00000597682,
        ["mass_jupiter"] = 0.000954786104043,
        ["mass_saturn"] = 0.000285583733151,
        ["mass_uranus"] = 0.0000437273164546,
        ["mass_neptune"] = 0.0000517759138449,
    };

    // The table's equatorial coordinates, turned by the obliquity of 84,381.448″.
    public static BuiltInSystem Outer { get; } =
        new(
            "outer-solar-system",
            "The Sun and the four giant planets on 5 September 1994, from Table I.2.2 of E. Hairer, C. Lubich and "
                + "G. Wanner (2006), Geometric Numerical Integration, as Jacobi elements in the ecliptic. The "
                + "units are au, years and solar masses.",
            SystemSource.OfBodies([.. Masses.Keys.Select(mass => mass["mass_".Length..])], Masses)
        )
        {
            Units = new()
            {
                Length = "au",
                Time = "yr",
                Mass = "Msun",
            },
            Dimensions = Masses.ToDictionary(mass => mass.Key, _ => Dimension.OfMass),
            Bodies =
            [
                new() { Name = "sun" },
                Planet("jupiter", 5.202606416, 0.048377498, 0.022770318, 1.753527095, 4.803460363, 3.789451526),
                Planet("saturn", 9.543024814, 0.053228456, 0.043382231, 1.983970185, 5.903998012, 4.415783624),
                Planet("uranus", 19.196311131, 0.046979616, 0.013479721, 1.291851233, 1.695221943, 2.082060628),
                Planet("neptune", 30.072936148, 0.008638937, 0.030893171, 2.300077349, 4.767570481, 4.333807418),
            ],
        };

    private static Body Planet(string name, double a, double e, double inc, double node, double omega, double mean) =>
        new()
        {
            Name = name,
            A = a,
            E = e,
            Inc = inc,
            Node = node,
            Pericentre = omega,
            MeanAnomaly = mean,
        };
}
