using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class DrivenOrbitTests
{
    // Its orbit is x = cos(wt)/(1 − w²), with the multipliers exp(±2πi/w).
    private const string Forced =
        "'system': {'potential': 'x^2/2 - x*cos(w*t)', 'coordinates': ['x'], 'parameters': {'w': 1.7}}";
    private const string Duffing =
        "'system': {'potential': 'x^2/2 + x^4/4 - 0.1*x*cos(w*t)', 'coordinates': ['x'], 'parameters': {'w': 1.4}}";

    [Theory]
    [InlineData("'crossings': 1", 0)]
    [InlineData("'period': 1", 0)]
    [InlineData("'period': 3.7", 0)]
    [InlineData("'crossings': 3", 0)]
    [InlineData("'startTime': 0.4", 0.4)]
    [InlineData("'section': {'value': 'pi/w'}", Math.PI / 1.7)]
    [InlineData("'startTime': 1000, 'section': {'variable': 't', 'value': 1}, 'crossings': 1", 1)]
    public void A_forced_oscillator_has_its_one_orbit_at_any_phase(string fields, double t)
    {
        const double W = 1.7;
        var (orbit, tile) = Lab.Periodic($"{Forced}, 'start': {{'x': 0.3}}, {fields}");
        Check.Near(Math.Tau / W, orbit.Period, 1e-14);
        Check.Near(Math.Cos(W * t) / (1 - (W * W)), orbit.Start["x"], 1e-11);
        Check.Near(-W * Math.Sin(W * t) / (1 - (W * W)), orbit.Start["px"], 1e-11);
        Assert.Equal(2, orbit.Multipliers.Length);
        Check.Near(Math.Cos(Math.Tau / W), orbit.Multipliers[0][0], 1e-10);
        Assert.Equal((1, null, true), (orbit.Crossings, orbit.Energy, orbit.Stable));
        Check.Near(t, tile[Tile.Series]["t"][0], 1e-15);
        Assert.Equal(fields.Contains("'crossings': 3") ? 1 : 0, orbit.Warnings.Length);
    }

    // Kapitza's pendulum, upside down. The multipliers are from SciPy's DOP853.
    [Theory]
    [InlineData("3")]
    [InlineData("3.14")]
    [InlineData("'pi'")]
    public void A_point_of_rest_away_from_the_origin_has_its_multipliers(string x)
    {
        var orbit = Lab.Periodic(
            $"'system': {{'potential': '-(1 + 40*cos(20*t))*cos(x)', 'coordinates': ['x']}}, 'start': {{'x': {x}}}, "
                + "'crossings': 1"
        ).Result;
        Check.Near(Math.PI, orbit.Start["x"], 1e-12);
        Check.Near(0.950503, orbit.Multipliers[0][0], 1e-6);
        Assert.Empty(orbit.Warnings);
    }

    [Fact]
    public void So_has_one_on_a_hilltop() =>
        Check.Near(
            Math.Sqrt(2),
            Lab.Periodic(
                "'system': {'potential': '-(1 + 0.2*cos(2*t))*(x^2 - 2)^2/16', 'coordinates': ['x']}, 'start': "
                    + "{'x': 1.414}, 'crossings': 1"
            ).Result.Start["x"],
            1e-12
        );

    [Fact]
    public void With_units_a_whole_period_is_a_time()
    {
        var orbit = Lab.Periodic(
            "'system': {'potential': 'x^2/9000 - x*cos(pi*t/50)/1000', 'coordinates': ['x'], 'units': {'length': "
                + "'kpc', 'time': 'Myr'}}, 'period': 100"
        ).Result;
        Check.Near(100, orbit.Period, 1e-11);
        Assert.Empty(orbit.Warnings);
    }

    // From SciPy's DOP853 and fsolve.
    [Theory]
    [InlineData("'start': {'x': 1.2}, 'crossings': 1")]
    [InlineData("'start': {'x': 1.25}, 'centre': true")]
    public void That_of_Duffing_is_found_from_a_guess_or_from_its_island(string fields) =>
        Check.Near(1.194488434156, Lab.Periodic($"{Duffing}, {fields}").Result.Start["x"], 1e-9);

    // Orbits of four periods pass nearer still. To first order in the drive, the hilltop's is x = −0.05 sin t.
    [Fact]
    public void A_guess_beside_a_saddle_gives_the_saddle_and_not_an_orbit_of_its_tangle()
    {
        var orbit = Lab.Periodic(
            "'system': {'potential': 'x^4/4 - x^2/2 - 0.1*x*sin(t)', 'coordinates': ['x']}, 'start': {'x': 5e-5, "
                + "'px': -0.05}"
        ).Result;
        Assert.Equal(1, orbit.Crossings);
        Check.Near(-0.05, orbit.Start["px"], 1e-4);
    }

    [Fact]
    public void A_map_of_a_driven_flow_has_islands()
    {
        var islands = Lab.Grid(
            $"{Duffing}, 'islands': true, 'time': 600, 'axes': [{{'variable': 'x', 'min': 1.1, 'max': 1.3, 'count': "
                + $"8}}, {{'variable': 'px', 'min': -0.1, 'max': 0.1, 'count': 8}}]"
        ).Result.Islands!;
        Check.Near(1.194488434156, islands[0].Start?["x"], 1e-9);
        Check.Near(Math.Tau / 1.4, islands[0].Period, 1e-13);
    }

    [Fact]
    public void A_family_in_the_frequency_is_the_resonance_curve()
    {
        Table members = Lab.Periodic($"{Forced}, 'crossings': 1, 'family': {{'variable': 'w', 'to': 1.1}}").Tile[
            "family"
        ];
        Assert.Equal(1.1, members["w"][^1]);
        Assert.All(members["w"].Zip(members["x"], members["period"]), member =>
        {
            Check.Relative(1 / (1 - (member.First * member.First)), member.Second, 1e-9);
            Check.Relative(Math.Tau / member.First, member.Third, 1e-14);
        });
    }

    // Mathieu's equation at q = 1 is unstable between b₁ = −0.110248817 and a₁ = 1.859108073 (Abramowitz and Stegun,
    // table 20.1).
    [Fact]
    public void The_rest_point_of_Mathieu_is_unstable_within_its_tongue()
    {
        var orbit = Lab.Periodic(
            "'system': {'potential': '(a - 2*cos(2*t))*x^2/2', 'coordinates': ['x'], 'parameters': {'a': -0.2}}, "
                + "'crossings': 1, 'family': {'variable': 'a', 'to': 2.5}"
        ).Result;
        Assert.Equal(2, orbit.Bifurcations!.Length);
        Check.Near(-0.110248817, orbit.Bifurcations[0].Value, 1e-8);
        Check.Near(1.859108073, orbit.Bifurcations[1].Value, 1e-8);
    }

    // It goes round once in two periods of the drive, as x = t/2.
    [Fact]
    public void A_rotation_closes_after_several_periods()
    {
        var orbit = Lab.Periodic(
            "'system': {'potential': '-cos(2*x - t)/9', 'coordinates': ['x'], 'angles': ['x']}, 'start': {'x': 0.1, "
                + "'px': 0.52}"
        ).Result;
        Assert.Equal(2, orbit.Crossings);
        Check.Near(0.5, orbit.Start["px"], 1e-10);
    }

    [Theory]
    [InlineData($"{Forced}, 'period': 5.5", "whole periods of the drive")]
    [InlineData($"{Forced}, 'section': {{'variable': 'x'}}", "its section is in t")]
    [InlineData($"{Forced}, 'section': {{'period': 3.696}}", "does not repeat")]
    [InlineData($"{Forced}, 'family': {{'to': 2}}", "cannot vary")]
    [InlineData("'system': {'potential': 'x^2 + y^2 + x*t'}", "not plainly periodic")]
    [InlineData(
        "'system': {'potential': 'x^2 + x*cos(t) + y*cos(w*t)', 'parameters': {'w': 2}}, 'family': {'variable': "
            + "'w', 'to': 3}",
        "does not stay periodic"
    )]
    public void What_cannot_close_is_refused(string request, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidRequestException>(() => Lab.Periodic(request)).Message);
}
