using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Units;

namespace Fnvi.Core.Tests.Units;

/// <summary>The values are astropy's.</summary>
public class UnitTests
{
    private const string Galactic = "'units': {'length': 'kpc', 'time': 'Myr', 'mass': 'Msun'}";
    private const string Point =
        $"'system': {{'potential': '-G*M/sqrt(x^2 + y^2)', 'parameters': {{'M': '2e11 Msun'}}, {Galactic}}}";
    private const double KmPerSecond = 1.022712165045695e-3;

    [Theory]
    [InlineData("km/s", "kpc/Myr", KmPerSecond)]
    [InlineData("km s-1 kpc-1", "1/Myr", KmPerSecond)]
    [InlineData("km / (kpc s)", "Myr^-1", KmPerSecond)]
    [InlineData("km² s⁻²", "kpc2 / Myr2", KmPerSecond * KmPerSecond)]
    [InlineData("mas.yr**-1", "deg/Myr", 1 / 3.6)]
    [InlineData("au/yr", "km/s", 4.740470463533348)]
    [InlineData("Msun/pc^3", "solMass/kpc**3", 1e9)]
    [InlineData("8 kpc", "pc", 8000)]
    public void A_unit_is_read_as_its_programs_write_it(string unit, string other, double ratio) =>
        Check.Relative(ratio, Unit.Parse(unit).In(Unit.Parse(other)), 1e-14);

    [Theory]
    [InlineData("Gyrs", "'Gyrs' is not a unit. Known: kpc")]
    [InlineData("km/s kpc", "ambiguous")]
    [InlineData("km/(s", "not a unit")]
    [InlineData("kpc^0.5", "not a unit")]
    [InlineData("0 kpc", "not a unit")]
    public void Anything_else_is_refused(string unit, string cause) =>
        Assert.Contains(cause, Assert.Throws<UnitException>(() => Unit.Parse(unit)).Message);

    [Fact]
    public void G_follows_from_the_units()
    {
        Check.Relative(
            4.300917270036279e-6,
            new UnitSystem
            {
                Length = "kpc",
                Velocity = "km/s",
                Mass = "Msun",
            }.Gravity(),
            1e-14
        );
        Check.Relative(
            39.476926408897626,
            new UnitSystem
            {
                Length = "au",
                Time = "yr",
                Mass = "Msun",
            }.Gravity(),
            1e-14
        );
    }

    [Fact]
    public void A_circular_orbit_in_mixed_units_turns_as_Kepler_says()
    {
        double speed = Math.Sqrt(4.300917270036279e-6 * 2e11 / 8);
        OrbitResult orbit = Lab.Orbit(
            $"{Point}, 'start': {{'x': '8000 pc', 'vy': '{speed:R} km/s'}}, 'time': '0.5 Gyr'"
        ).Result;
        Assert.Equal(500, orbit.EndTime);
        Check.Near(8 * Math.Cos(500 * KmPerSecond * speed / 8), orbit.End!["x"], 1e-4);
        Assert.Equal("kpc/Myr", orbit.Units!["velocity"]);
    }

    [Fact]
    public void The_bounds_of_an_axis_have_the_dimension_of_its_variable()
    {
        var axes = Lab.Read<GridRequest>(
            $"{Point}, 'axes': [{{'variable': 'x', 'max': '500 pc'}}, {{'variable': 'px', 'max': '100 km/s'}}]"
        ).Axes!;
        Assert.Equal("0.5", $"{axes[0].Max}");
        Check.Relative(100 * KmPerSecond, double.Parse($"{axes[1].Max}"), 1e-14);
    }

    [Theory]
    [InlineData($"{Point}, 'time': '5 kpc'", "time", "is a length, and this must be a time")]
    [InlineData($"{Point}, 'start': {{'x': '3 km/s'}}", "start.x", "must be a length")]
    [InlineData($"{Point}, 'energy': '-3 km/s'", "energy", "is a velocity")]
    [InlineData($"{Lab.Plane}, 'time': '5 Gyr'", "time", "needs system.units")]
    [InlineData(
        "'system': {'potential': 'x^2', 'units': {'length': 'Myr', 'time': 's'}}, 'time': '1 s'",
        "system.units.length",
        "must be a length"
    )]
    public void A_quantity_that_does_not_fit_is_refused_by_name(string request, string field, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Errors[field][0]);

    [Theory]
    [InlineData("milky-way")]
    [InlineData("milky-way-bar")]
    [InlineData("ferrers-bar")]
    public void A_physical_built_in_system_is_the_same_in_any_units(string name)
    {
        double End(string units) =>
            Lab.Orbit(
                $"'system': {{'name': '{name}'{units}}}, 'start': {{'x': '7 kpc', 'z': '1 kpc', 'vy': '120 km/s'}}, "
                    + "'time': '200 Myr', 'energyTolerance': 1e-11, 'indicators': ['sali']"
            ).Result.End!["x"];
        double own = End("") * (name == "milky-way" ? 8 : 1);
        Check.Near(1000 * own, End(", 'units': {'length': 'pc', 'time': 'Gyr', 'mass': 'kg'}"), 1e-3);
    }

    [Fact]
    public void A_formula_is_added_to_a_built_in_potential()
    {
        double? Energy(string more) =>
            Lab.Orbit(
                $"'system': {{'name': 'milky-way'{more}}}, 'start': {{'x': 2, 'vy': 1}}, 'time': 1"
            ).Result.Energy;
        Check.Near(0.04, Energy(", 'potential': 'k*x^2', 'parameters': {'k': 0.01}") - Energy(""), 1e-14);
    }
}
