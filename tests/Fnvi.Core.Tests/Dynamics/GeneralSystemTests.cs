using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Dynamics;

/// <summary>Driven systems, whole Hamiltonians, angles and piecewise formulas, against closed forms.</summary>
public class GeneralSystemTests
{
    private const string Pendulum = "'system': {'potential': '-cos(x)', 'coordinates': ['x'], 'angles': ['x']}";

    // With p = L·u, H = −√(u(1 − u)) is −0.3 at u = 0.1 and 0.9, and rises at the second.
    [Theory]
    [InlineData(1)]
    [InlineData(0.0625)]
    [InlineData(3e5)]
    public void An_action_is_solved_for_though_H_is_the_same_at_both_ends_of_its_range(double range)
    {
        OrbitResult result = Lab.Orbit(
            $"'system': {{'hamiltonian': '-sqrt(p/{range}*(1 - p/{range}))*cos(x)', 'coordinates': ['x']}}, "
                + "'energy': -0.3, 'time': 1"
        ).Result;
        Check.Relative(0.9 * range, result.Start["px"], 1e-12);
    }

    // The edges are the characteristic values a₀, b₁ and a₁ at q = 1 (DLMF 28.2).
    [Theory]
    [InlineData(-0.4561386, true)]
    [InlineData(-0.4541386, false)]
    [InlineData(-0.1112488, false)]
    [InlineData(-0.1092488, true)]
    [InlineData(1.8581081, true)]
    [InlineData(1.8601081, false)]
    public void Mathieus_equation_is_unstable_in_its_tongues(double a, bool unstable)
    {
        OrbitResult result = Lab.Orbit(
            $"'system': {{'potential': '({a} - 2*cos(2*t))*x^2/2', 'coordinates': ['x']}}, 'indicators': ['lce']"
        ).Result;
        Check.Between(unstable ? 5e-3 : -2e-4, result.Indicators["lce"].Value, unstable ? 0.1 : 2e-4);
        Assert.Equal((OrbitClass.Regular, false), (result.Class, result.Undecided));
        Assert.Equal(unstable, result.Warnings.Any(warning => warning.Contains("without bound")));
    }

    [Theory]
    [InlineData("symplectic", 70)]
    [InlineData("symplectic", -70.03)]
    [InlineData("taylor", -70)]
    [InlineData("bulirsch-stoer", 70)]
    public void A_forced_oscillator_and_its_stroboscopic_section_follow_the_closed_form(string integrator, double time)
    {
        var orbit = Lab.Orbit(
            $"'system': {{'potential': 'x^2/2 - x*sin(3*t)', 'coordinates': ['x']}}, 'integrator': "
                + $"'{integrator}', 'time': {time}, 'section': {{'value': 0.5}}"
        );
        static double X(double t) => ((3 * Math.Sin(t)) - Math.Sin(3 * t)) / 8;
        double[] times = orbit.Column(Tile.Section, "t");
        Check.Near(X(time), orbit.Result.End!["x"], 1e-8);
        Check.Between(0, orbit.Result.MaxEnergyError, 1e-10);
        Assert.Equal(time > 0 ? 34 : 33, times.Length);
        Assert.All(times.Zip(orbit.Column(Tile.Section, "x")).Index(), row =>
        {
            Check.Near(0.5 + (Math.Tau / 3 * (time > 0 ? row.Index : -1 - row.Index)), row.Item.First, 1e-13);
            Check.Near(X(row.Item.First), row.Item.Second, 1e-8);
        });
    }

    [Theory]
    [InlineData("symplectic")]
    [InlineData("taylor")]
    public void A_run_of_whole_periods_ends_with_a_point(string integrator) =>
        Assert.Equal(
            7,
            Lab.Orbit(
                $"'system': {{'name': 'driven-pendulum'}}, 'start': {{'x': 1}}, 'integrator': '{integrator}', "
                    + $"'time': {7 * (Math.Tau / 0.75)}"
            ).Result.SectionPoints
        );

    [Fact]
    public void A_potential_that_is_switched_at_a_time_does_work()
    {
        var end = Lab.Orbit(
            "'system': {'potential': 'x^2/2*if(t < 10, 1, 4)', 'coordinates': ['x']}, 'start': {'x': 1}, 'time': 20"
        ).Result.End!;
        Check.Near((Math.Cos(10) * Math.Cos(20)) - (Math.Sin(10) * Math.Sin(20) / 2), end["x"], 1e-10);
    }

    // Its period is 4K(m)/√(2H), with m = 1 − 1/(2H).
    [Theory]
    [InlineData("symplectic")]
    [InlineData("bulirsch-stoer")]
    public void A_Hamiltonian_that_does_not_separate_has_its_period(string integrator)
    {
        var end = Lab.Orbit(
            $"'system': {{'hamiltonian': '(q^2 + 1)*(p^2 + 1)/2', 'coordinates': ['q']}}, 'start': {{'q': -3}}, "
                + $"'integrator': '{integrator}', 'time': {10 * 3.2610572383588847}"
        ).Result.End!;
        Check.Near(-3, end["q"], 1e-9);
        Check.Near(0, end["pq"], 1e-9);
    }

    [Fact]
    public void A_natural_Hamiltonian_gives_the_bits_of_its_potential()
    {
        const string Rest = "'start': {'x': 0.5, 'py': 0.3}, 'time': 50";
        Check.SameBits(
            Lab.Orbit($"'system': {{'potential': 'x^2 + y^4', 'rotation': 0.3}}, {Rest}").Result.End!.Values,
            Lab.Orbit(
                $"'system': {{'hamiltonian': 'x^2 + y^4 + 0.5*px^2 + py^2/2 - 0.3*(x*py - y*px)'}}, {Rest}"
            ).Result.End!.Values
        );
    }

    [Fact]
    public void A_separable_one_is_split_to_the_sixth_order()
    {
        double Error(double step) =>
            Lab.Orbit(
                $"'system': {{'hamiltonian': 'sqrt(1 + px^2) + x^2/2'}}, 'start': {{'x': 1.5}}, 'time': 40, "
                    + $"'step': {step}"
            ).Result
                is { Integrator: Integrator.Symplectic } result
                ? result.MaxEnergyError!.Value
                : double.NaN;
        Check.Between(5.5, Math.Log2(Error(0.2) / Error(0.1)), 6.5);
    }

    [Theory]
    [InlineData(1e-27, "symplectic")]
    [InlineData(2e30, "taylor")]
    public void A_mass_changes_no_verdict(double mass, string integrator)
    {
        var grid = Lab.Grid(
            $"'system': {{'hamiltonian': '(px^2 + py^2)/(2*m) + m*((x^2 + y^2)/2 + x^2*y^2)', 'parameters': "
                + $"{{'m': {mass}}}}}, 'energy': 'm', 'integrator': '{integrator}', 'indicators': ['sali', "
                + $"'lce'], 'time': 4000, 'points': [{{'x': 0.27}}, {{'x': 0.82}}]"
        );
        Assert.All(grid.Result.Criteria.Keys, indicator =>
            Assert.Equal([OrbitClass.Regular, OrbitClass.Chaotic], grid.Classes(indicator))
        );
    }

    [Theory]
    [InlineData("(px^2 + py^2)/(2*(1 + x^2)) + px*py*y/4 + x^2 + y^2 + x*y*sin(t)", "taylor")]
    [InlineData("(px^2 + py^2)/(2*(1 + x^2)) + px*py*y/4 + x^2 + y^2 + x*y*sin(t)", "bulirsch-stoer")]
    [InlineData("sqrt(1 + px^2 + 2*py^2) + x^2 + y^4 + x*y*sin(t)", "symplectic")]
    [InlineData("px^2/2 + py^2 + x^2 + y^2 + abs(x - y - sin(t)/2)", "taylor")]
    [InlineData("abs(px) + px^2 + py^2 + x^2 + y^2 + x*y", "taylor")]
    [InlineData("(px^2 + py^2)/2 + x^2 + y^2 + 5*max(0, x + y - 0.3)^1.5", "taylor")]
    [InlineData("(px^2 + py^2)/2 + x^2 + y^2 + if(x > 0.2, 1 + x*y - 0.2*y, 0) + if(x^3 < 0.008, 1, 0)", "taylor")]
    public void A_deviation_vector_follows_a_neighbouring_orbit(string hamiltonian, string integrator)
    {
        const double Shift = 1e-5;
        OrbitResult From(double x) =>
            Lab.Orbit(
                $"'system': {{'hamiltonian': '{hamiltonian}'}}, 'start': {{'x': {x}, 'px': 0.1, 'py': 1}}, "
                    + $"'time': 9, 'integrator': '{integrator}', 'indicators': ['fli'], 'deviationVectors': "
                    + "'axes', 'energyTolerance': 1e-11"
            ).Result;
        var (left, right) = (From(0.7 - Shift).End!, From(0.7 + Shift).End!);
        double distance = Math.Sqrt(left.Sum(entry => Math.Pow(right[entry.Key] - entry.Value, 2)));
        Check.Near(Math.Log10(distance / (2 * Shift)), From(0.7).Indicators["fli"].Value, 1e-4);
    }

    [Fact]
    public void Branches_in_a_momentum_that_do_not_meet_are_named_as_the_cause() =>
        Assert.Equal(
            "potential jumps",
            Lab.Orbit(
                "'system': {'hamiltonian': 'px^2 + x^2 + if(px < 0.5, 0, 0.1)'}, 'start': {'px': 3}"
            ).Result.Reason
        );

    [Theory]
    [InlineData("'step': 0.05")]
    [InlineData("'integrator': 'taylor'")]
    public void An_angle_winds_without_escaping_and_crosses_its_section_on_every_turn(string method)
    {
        // From the bottom at speed 4, a turn takes K(1/4).
        const double Turn = 1.685750354812596;
        var orbit = Lab.Orbit(
            $"{Pendulum}, {method}, 'start': {{'px': 4}}, 'escapeRadius': 5, 'time': {3000.5 * Turn}, 'section': "
                + $"{{'variable': 'x'}}"
        );
        Assert.Equal((OrbitClass.Regular, 3000), (orbit.Result.Class, orbit.Result.SectionPoints));
        Check.Relative(3000.5 * Math.Tau, orbit.Result.End!["x"], 1e-9);
        Check.Relative(Turn, orbit.Result.Period, 1e-3);
        Check.Between(0, orbit.Result.MaxEnergyError, 1e-10);
        Assert.Empty(orbit.Result.Warnings);
    }

    [Fact]
    public void A_periodic_coordinate_that_is_not_declared_is_warned_of()
    {
        OrbitResult result = Lab.Orbit(
            "'system': {'potential': '-cos(x)', 'coordinates': ['x']}, 'start': {'px': 4}"
        ).Result;
        Assert.Equal(OrbitClass.Regular, result.Class);
        Assert.Contains("system.angles", Assert.Single(result.Warnings));
    }

    [Fact]
    public void An_angle_must_be_one() =>
        Assert.Contains(
            "do not repeat",
            Assert
                .Throws<InvalidRequestException>(() =>
                    Lab.Orbit("'system': {'potential': 'cos(x/2) + y^2', 'angles': ['x']}")
                )
                .Message
        );

    [Theory]
    [InlineData("(D + x)*(D - y)/9 + (D + y)*(D - x)/7", 40, true)]
    [InlineData("if(D > x, sin(D), D*y)", 30, true)]
    [InlineData("sin(sin(D))", 250, false)]
    public void Definitions_cost_their_text_and_not_their_expansion(string link, int depth, bool fits)
    {
        var definitions = Enumerable
            .Range(0, depth)
            .ToDictionary(i => $"d{i}", i => link.Replace("D", i == 0 ? "x*y" : $"d{i - 1}"));
        Hamiltonian Compile() =>
            new(new($"d{depth - 1}", ["x", "y"], new Dictionary<string, double>()) { Definitions = definitions });
        if (fits)
        {
            Assert.True(double.IsFinite(Compile().GradientAt([0.1, 0.2, 0, 0])[0]));
        }
        else
        {
            Assert.Contains("nests too deeply", Assert.Throws<FormulaException>(Compile).Message);
        }
    }

    [Theory]
    [InlineData("'potential': 'erf*x^2 + min*y^2 + e^2*x^2', 'parameters': {'erf': 0.25, 'min': 0.5, 'e': 0.5}", "y")]
    [InlineData("'potential': '(x^2 + vx^2)/2', 'coordinates': ['x', 'vx']", "vx")]
    public void A_requests_own_names_win_over_later_words(string system, string second) =>
        Check.Near(
            Math.Cos(5),
            Lab.Orbit($"'system': {{{system}}}, 'start': {{'x': 1, '{second}': 1}}, 'time': 5").Result.End![second],
            1e-9
        );

    [Theory]
    [InlineData("sin(t/2)^2", 2)]
    [InlineData("sin(t/2)*cos(t/2)", 2)]
    [InlineData("abs(cos(t))", 1)]
    [InlineData("(cos(t/2) + sin(3*t/2))^2", 2)]
    [InlineData("sin(t/2)^3", 4)]
    [InlineData("(1 + sin(t/2))^2", 4)]
    [InlineData("exp(cos(t))", 2)]
    public void A_drive_is_strobed_at_its_least_period(string drive, int halfTurns) =>
        Check.Near(
            halfTurns * Math.PI,
            OrbitStudy
                .Resolve(
                    Lab.Read<OrbitRequest>($"'system': {{'potential': 'x^4 + x*({drive})', 'coordinates': ['x']}}")
                )
                .Request.Section!.Period?.Number,
            1e-12
        );
}
