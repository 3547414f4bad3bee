using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Orbits that lie within a kink, pass through a cusp, or are watched at a root.</summary>
public class SingularOrbitTests
{
    private const string Across = "'energy': 0.5, 'solveFor': 'px', 'section': {'variable': 'x'}, 'crossings': 1";

    // Near the plane each is k y²/2, so the motion across turns by 2π√k in a period.
    [Theory]
    [InlineData("1.21*(abs(y) + exp(-abs(y)) - 1)")]
    [InlineData("1.21*(cosh(abs(y)) - 1)")]
    [InlineData("1.21*(abs(y) - log(1 + abs(y)))")]
    public void The_plane_of_a_disc_has_its_curvature(string disc)
    {
        string system = $"'system': {{'potential': 'x^2/2 + {disc}'}}";

        Assert.Contains(Lab.Periodic($"{system}, {Across}").Result.Multipliers, each =>
            Math.Abs(each[0] - Math.Cos(1.1 * Math.Tau)) < 1e-8
        );

        // Without the curvature, a vector would grow as t.
        Check.Between(
            -0.5,
            Lab.Orbit($"{system}, 'start': {{'x': 1}}, 'classifyBy': 'fli'").Result.Indicators["fli"].Value,
            0.5
        );
    }

    [Theory]
    [InlineData("y^2 - 0.1*abs(y)")]
    [InlineData("abs(y)")]
    public void An_orbit_along_a_ridge_or_a_groove_is_warned_of(string across)
    {
        string system = $"'system': {{'potential': 'x^2/2 + {across}'}}";

        Assert.Contains(Lab.Periodic($"{system}, {Across}").Result.Warnings, warning =>
            warning.Contains("within a kink")
        );
        Assert.Contains(
            Lab.Grid($"{system}, 'points': [{{'x': 1}}, {{'x': 1, 'y': 0.2}}], 'time': 700").Result.Warnings,
            warning => warning.StartsWith("1 orbit stayed within a kink", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("sqrt(abs(x)) + y^2/2")]
    [InlineData("abs(0.8*x + 0.6*y)^0.7 + (0.8*y - 0.6*x)^4")]
    public void A_cusp_with_an_infinite_force_fakes_no_chaos(string separable) =>
        Assert.Equal(
            OrbitClass.Regular,
            Lab.Orbit(
                $"'system': {{'potential': '{separable}'}}, 'start': {{'x': 1, 'y': 0.3, 'py': 0.2}}, 'time': 1000"
            ).Result.Class
        );

    // On a circle the eccentricity is 0 but for rounding. x² has the mean 1/2.
    [Fact]
    public void A_root_of_rounding_is_sampled_and_costs_no_verdict()
    {
        OrbitResult result = Lab.Orbit(
            "'system': {'name': 'kepler'}, 'start': {'x': 1, 'py': 1}, 'time': 628.3185307179587, 'observe': "
                + "{'square': 'x^2', "
                + "'ecc': 'sqrt(abs(1 + (px^2 + py^2 - 2/sqrt(x^2 + y^2))*(x*py - y*px)^2))'}"
        ).Result;

        Assert.Equal(OrbitClass.Regular, result.Class);
        Check.Between(0, result.Observed!["ecc"].Max, 1e-4);
        Check.Near(0.5, result.Observed["square"].Mean, 1e-9);
        Assert.Contains(result.Warnings, warning => warning.Contains("sampled"));
    }

    // The triaxial halo of J. Lee and Y. Suto (2003), ApJ 585, 151. Near its centre, terms of 10⁸ leave a force of 1/2.
    [Fact]
    [Trait("Speed", "Slow")]
    public void Terms_that_cancel_keep_the_energy()
    {
        var result = Lab.Grid(
            "'system': {'potential': '-L/u + 0.35*F2 + (0.2*y^2 + 0.5*z^2)/(2*u^2)*F3', 'definitions': {'u': "
                + "'sqrt(x^2 + y^2 + z^2)', 'L': 'log(1 + u)', "
                + "'F2': '-1/3 + (2*u^2 - 3*u + 6)/(6*u^2) + (1/u - 1/u^3)*L', 'F3': '(u^2 - 3*u - 6)/(2*u^2*(1 + u)) "
                + "+ 3*L/u^3'}}, "
                + "'start': {'x': 0.008, 'z': 0.0024}, 'axes': [{'variable': 'y', 'min': 0, 'max': 0.007, 'count': "
                + "4}], 'time': 10"
        ).Result;

        Assert.Equal(4, result.Counts.Classified);
        Check.Between(0, result.MaxEnergyError, 1e-10);
    }
}
