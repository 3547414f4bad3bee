using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Indicators;

public class DescriptorTests
{
    private const string Saddle = "'system': {'potential': '(y^2 - x^2)/2'}, 'energy': 0.1, 'escapeRadius': 1e9";
    private const string Oscillator = "'system': {'potential': 'x^2/2', 'coordinates': ['x']}, 'start': {'x': 1}";

    // ∫ √|sin t| dt over a quarter of a period, which is √π Γ(3/4) / (2 Γ(5/4)).
    private const double Quarter = 1.1981402347355922;

    private static readonly string[] Integrators = ["symplectic", "taylor", "bulirsch-stoer"];

    // From SciPy's DOP853 at 1e-13, and its quad between the zeros of each rate.
    [Theory]
    [InlineData(
        $"{Lab.HenonHeiles}, 'start': {{'x': 0.1, 'y': -0.2, 'px': 0.3, 'py': 0.25}}, 'time': 15",
        25.511288236,
        25.224659600
    )]
    [InlineData(
        "'system': {'potential': 'x^4/4 - x^2/2 - 0.1*x*sin(t)', 'coordinates': ['x']}, 'start': {'x': 0.5, "
            + "'px': "
            + "0.2}, 'startTime': 1, 'time': -10",
        13.075034648,
        11.577543489
    )]
    [InlineData(
        "'system': {'name': 'kepler'}, 'start': {'x': 1, 'px': 0.1, 'py': 0.3}, 'time': 7",
        29.828034664,
        29.879422063
    )]
    public void Its_halves_are_those_of_a_quadrature(string request, double forward, double backward) =>
        Assert.All(Integrators, integrator =>
        {
            var values = Lab.Orbit($"{request}, 'indicators': ['ld'], 'integrator': '{integrator}'").Result.Indicators;
            Check.Relative(forward, values["ldForward"].Value, 3e-5);
            Check.Relative(backward, values["ldBackward"].Value, 3e-5);
            Check.Relative(forward + backward, values["ld"].Value, 3e-5);
            Assert.Null(values["ld"].Class);
        });

    // Quadratures of the exact orbits.
    [Theory]
    [InlineData("'x': 0.5", 614.50046)]
    [InlineData("'x': 0.6, 'px': 0.2", 662.45374)]
    public void That_of_a_saddle_is_known(string start, double expected) =>
        Check.Relative(
            expected,
            Lab.Orbit($"{Saddle}, 'start': {{{start}}}, 'time': 10, 'indicators': ['ld']")
                .Result.Indicators["ld"]
                .Value,
            2e-5
        );

    // The rate of x swings by ω times the length, and that of its momentum by ω times that.
    [Theory]
    [InlineData(1e-30, 1e12)]
    [InlineData(1e40, 1e-9)]
    public void It_holds_in_any_units(double length, double omega) =>
        Check.Relative(
            2 * 4 * Quarter * (Math.Sqrt(length * omega) + (omega * Math.Sqrt(length))) / omega,
            Lab.Orbit(
                    $"'system': {{'potential': '({omega:R}*(x - {1000 * length:R}))^2/2', "
                        + $"'coordinates': ['x']}}, "
                        + $"'start': {{'x': {1001 * length:R}}}, "
                        + $"'time': {Math.Tau / omega:R}, 'indicators': ['ld']"
                )
                .Result.Indicators["ld"]
                .Value,
            3e-5
        );

    [Fact]
    public void An_orbit_that_stops_keeps_it() => Assert.All(Integrators, integrator =>
        {
            // A fixed step meets the event in its seventh chunk, which Taylor's method then goes over again.
            var orbit = Lab.Orbit(
                $"{Oscillator}, 'time': 500, 'indicators': ['ld'], 'integrator': '{integrator}', "
                    + "'events': [{'name': 'late', 'when': 't > 40*pi or t < -pi/2'}]"
            ).Result;
            Assert.Equal(OrbitClass.Stopped, orbit.Class);
            Check.Relative(160 * Quarter, orbit.Indicators["ldForward"].Value, 3e-5);
            Check.Relative(2 * Quarter, orbit.Indicators["ldBackward"].Value, 3e-5);
            Assert.Null(orbit.Indicators["sali"].Value);
        });

    // In free flight at the speed 4, it grows by 2 in a unit of time. A bounce takes no time.
    [Theory]
    [InlineData("'potential': '0'}, 'escapeRadius': 9", 2 * 2.0, 2 * 2.5)]
    [InlineData("'inside': 'x^2 + y^2 < 4'}", 2 * 30.0, 2 * 30.0)]
    public void It_goes_as_far_as_an_escape_and_on_past_a_wall(string system, double forward, double backward)
    {
        var grid = Lab.Grid($"'system': {{{system}, 'points': [{{'x': 1, 'px': 4}}], 'time': 30, 'indicators': ['ld']");
        Check.Relative(forward, grid.Column(Tile.Cells, "ldForward")[0], 1e-9);
        Check.Relative(backward, grid.Column(Tile.Cells, "ldBackward")[0], 1e-9);
    }

    [Fact]
    public void Both_steppers_agree_on_a_map_with_escapes()
    {
        double[] By(string integrator) =>
            Lab.Grid(
                    $"{Lab.HenonHeiles}, 'energy': 0.175, 'axes': [{{'variable': 'x', 'min': -0.5, "
                        + $"'max': 0.5, "
                        + $"'count': 60}}], "
                        + "'time': 60, 'escapeRadius': 3, 'step': 0.1, 'indicators': ['ld'], "
                        + "'integrator': "
                        + $"'{integrator}'"
                )
                .Column(Tile.Cells, "ld");
        Assert.All(By("taylor").Zip(By("symplectic")), pair => Check.Relative(pair.First, pair.Second, 2e-4));
    }

    [Fact]
    public void A_failure_the_other_way_is_warned_of()
    {
        var orbit = Lab.Orbit(
            "'system': {'name': 'kepler'}, 'start': {'x': 1, 'px': 1}, 'time': 2, 'indicators': ['ld']"
        ).Result;
        Assert.Null(orbit.Indicators["ld"].Value);
        Assert.NotNull(orbit.Indicators["ldForward"].Value);
        Assert.Contains(orbit.Warnings, warning => warning.Contains("only one half"));
    }

    // It comes in along the stable manifold of a hilltop, from afar.
    [Theory]
    [InlineData("", true)]
    [InlineData(", 'escapeRadius': 1e6", false)]
    public void So_is_an_escape_the_other_way(string radius, bool isCut) =>
        Assert.Equal(
            isCut,
            Lab.Orbit(
                    $"'system': {{'potential': '-x^2/2', 'coordinates': ['x']}}, 'start': {{'x': 0.3, 'px': -0.3}}, "
                        + $"'time': 8, 'indicators': ['ld']{radius}"
                )
                .Result.Warnings.Any(warning => warning.Contains("ends early"))
        );

    [Fact]
    public void It_leaves_the_verdict_to_the_next_indicator() =>
        Assert.Equal("megno", Lab.Orbit($"{Oscillator}, 'time': 5, 'indicators': ['ld', 'megno']").Result.ClassifyBy);

    [Theory]
    [InlineData($"{Oscillator}, 'classifyBy': 'ld'", "no threshold")]
    [InlineData("'system': {'name': 'standard-map'}, 'indicators': ['ld']", "before the start")]
    public void It_is_refused_where_it_has_no_meaning(string request, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Message);
}
