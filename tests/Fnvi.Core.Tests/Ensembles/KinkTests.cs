using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Ensembles;

public class KinkTests
{
    private const string Start = "'start': {'x': 0.7, 'y': 0.3, 'px': 0.2, 'py': 0.9}";

    [Theory]
    [InlineData("abs(x - y) + x^2 + 2*y^2", "sqrt((x - y)^2 + 1e-14) + x^2 + 2*y^2")]
    [InlineData("sqrt(y^2)*exp(-x^2) + x^2 + y^2", "sqrt(y^2 + 1e-14)*exp(-x^2) + x^2 + y^2")]
    [InlineData("atan2(y, x)^2/50 + x^2 + y^2", "acos(x/sqrt(x^2 + y^2 + 1e-14))^2/50 + x^2 + y^2")]
    [InlineData("abs(x^2 + y^2 - 1) + x^4", "sqrt((x^2 + y^2 - 1)^2 + 1e-14) + x^4")]
    [Trait("Speed", "Slow")]
    public void A_kink_has_the_exponent_of_its_softened_versions(string kinked, string softened)
    {
        static double? Lce(string potential) =>
            Lab.Orbit($"'system': {{'potential': '{potential}'}}, {Start}, 'time': 20, 'indicators': ['lce']")
                .Result.Indicators["lce"]
                .Value;
        Check.Relative(Lce(softened)!.Value, Lce(kinked), 1e-4);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(-12)]
    public void A_deviation_vector_follows_a_neighbouring_orbit_through_a_kink(double time)
    {
        const double Shift = 1e-6;
        OrbitResult From(double x) =>
            Lab.Orbit(
                $"'system': {{'potential': 'abs(x - y) + x^2 + 2*y^2'}}, 'start': {{'x': {x}, 'py': 1}}, 'time': "
                    + $"{time}, "
                    + "'indicators': ['fli'], 'deviationVectors': 'axes', 'energyTolerance': 1e-13"
            ).Result;
        var (left, right) = (From(0.7 - Shift).End!, From(0.7 + Shift).End!);
        double distance = Math.Sqrt(left.Sum(entry => Math.Pow(right[entry.Key] - entry.Value, 2)));
        Check.Near(Math.Log10(distance / (2 * Shift)), From(0.7).Indicators["fli"].Value, 1e-5);
    }

    [Fact]
    public void A_ball_in_a_wedge_of_constant_force_returns_after_its_period()
    {
        // It falls for √2 from x = 1, which is a quarter of the period.
        var end = Lab.Orbit(
            $"'system': {{'potential': 'abs(x)', 'coordinates': ['x']}}, 'start': {{'x': 1}}, 'time': "
                + $"{400 * Math.Sqrt(2)}"
        ).Result.End!;
        Check.Near(1, end["x"], 1e-9);
        Check.Near(0, end["px"], 1e-9);
    }

    [Theory]
    [InlineData("if(t > 0, 1, 0)", 100)]
    [InlineData("if(t > 0 and t < 500, 1, 0)", 100)]
    [InlineData("if(t < 0, 1, 0)", -100)]
    public void A_drive_may_switch_at_the_start(string force, double time) =>
        Check.Near(
            1 - (Math.Cos(time) / 2),
            Lab.Orbit(
                $"'system': {{'potential': 'x^2/2 - x*{force}', 'coordinates': ['x']}}, "
                    + $"'start': {{'x': 0.5}}, 'time': {time}"
            ).Result.End!["x"],
            1e-10
        );

    // x runs between ±1 at unit speed.
    [Fact]
    public void A_start_on_a_kink_keeps_its_vectors()
    {
        OrbitResult result = Lab.Orbit(
            "'system': {'hamiltonian': 'abs(p) + x^2/2', 'coordinates': ['x']}, 'start': {'x': 1}, 'time': 101"
        ).Result;
        Assert.Equal(OrbitClass.Regular, result.Class);
        Check.Near(0, result.End!["x"], 1e-10);
    }

    [Theory]
    [InlineData("0.1*x/abs(x)")]
    [InlineData("0.1*tanh(1/x)")]
    public void A_jump_at_a_singular_point_is_named_as_the_cause(string term) =>
        Assert.Equal(
            "potential jumps",
            Lab.Orbit(
                $"'system': {{'potential': '(x^2 + y^2)/2 + {term}'}}, 'start': {{'x': 1, 'py': 1}}"
            ).Result.Reason
        );

    // Both are separable, and many of these orbits reach two kinks in the same instant.
    [Theory]
    [InlineData("abs(x) + 2*abs(y)")]
    [InlineData("abs(0.6*x + 0.8*y) + 2*abs(0.8*x - 0.6*y)")]
    public void Two_kinks_at_once_make_no_chaos(string potential) =>
        Assert.Equal(
            25,
            Lab.Grid(
                $"'system': {{'potential': '{potential}'}}, 'time': 300, 'axes': [{{'variable': 'px', 'min': -1, "
                    + "'max': 1, 'count': 5}, {'variable': 'py', 'min': -1, 'max': 1, 'count': 5}]"
            ).Result.Counts.Regular
        );
}
