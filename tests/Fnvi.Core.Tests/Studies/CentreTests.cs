using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Tests.Studies;

public class CentreTests
{
    private const string OnTheSection = "'solveFor': 'px', 'section': {'variable': 'x'}, 'centre': true";

    // The mean of the first three's crossings lies outside the island, which is bent.
    [Theory]
    [InlineData(-0.226, 0.308, 1)]
    [InlineData(-0.3, -0.2, 1)]
    [InlineData(-0.226, 0.308, 1e5)]
    [InlineData(-0.37231278352648, 0, 1)]
    public void An_orbit_leads_to_the_centre_that_it_circles(double y, double py, double unit)
    {
        PeriodicOrbitResult orbit = Lab.Periodic(
            $"'system': {{'potential': '(x^2 + y^2)/2 + (x^2*y - y^3/3)/{unit}'}}, 'energy': {unit * unit / 8}, "
                + $"'start': {{'y': {y * unit}, 'py': {py * unit}}}, {OnTheSection}"
        ).Result;
        Check.Near(-0.37231, orbit.Start["y"] / unit, 1e-5);
        Assert.Equal((true, 1), (orbit.Stable, orbit.Crossings));
    }

    [Fact]
    public void A_chaotic_orbit_circles_none() =>
        Assert.Contains(
            "may be chaotic",
            Assert
                .ThrowsAny<Exception>(() =>
                    Lab.Periodic($"{Lab.HenonHeiles}, 'energy': 0.125, 'start': {{'y': -0.1}}, {OnTheSection}")
                )
                .Message
        );
}
