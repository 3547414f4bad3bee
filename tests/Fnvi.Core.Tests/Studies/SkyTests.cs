using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Starts on the sky, and their draws. The states are astropy's, in its Galactocentric frame.</summary>
public class SkyTests
{
    private const string Halo =
        "'system': "
        + "{'potential': '220^2/2*log(1 + x^2 + y^2 + z^2)', "
        + "'units': {'length': 'kpc', 'velocity': 'km/s'}}, 'time': 0.01";
    private const string Motion = "'pmra': -3.25, 'pmdec': -6.746, 'radial_velocity': 232.78";
    private const string Cluster = $"'ra': 201.697, 'dec': -47.48, 'distance': 5.43, {Motion}";
    private const string Cheap = "'indicators': ['sali'], 'audit': 0";

    private static readonly string[] State = ["x", "y", "z", "px", "py", "pz"];

    [Theory]
    [InlineData(Cluster, "", -4.809882629, -4.070850826, 1.414761443, 97.224942032, -28.72691314, -86.943136665)]
    [InlineData(
        Cluster,
        ", 'sun': {'angle': '90 deg'}",
        -4.070850826,
        4.809882629,
        1.414761443,
        -28.72691314,
        -97.224942032,
        -86.943136665
    )]
    [InlineData(
        "'ra': 10, 'dec': 89.9, 'parallax': '0.05 arcsec', 'pmra': 300, 'pmdec': -150, 'radial_velocity': -40",
        "",
        -8.131633925,
        0.014953906,
        0.029913413,
        5.077510293,
        206.594920125,
        -24.292653592
    )]
    [InlineData(
        "'ra': 359.9, 'dec': -5, 'distance': '80000 pc', 'pmra': 0.1, 'pmdec': 0.2, 'radial_velocity': -300",
        ", 'sun': {'distance': 8.3, 'height': '-50 pc', 'velocity': [11, 232, 7]}",
        -8.742480675,
        34.23195377,
        -72.354753776,
        -57.504598035,
        146.505937583,
        298.871452198
    )]
    public void A_star_has_the_state_that_astropy_gives_it(string start, string sun, params double[] expected)
    {
        var found = Lab.Orbit($"{Halo}, 'start': {{{start}}}{sun}").Result.Start;
        Assert.All(State, (name, i) => Check.Near(expected[i], found[name], 1e-8, name));
    }

    [Theory]
    [InlineData($"{Halo}, 'start': {{'ra': 1, 'dec': 2, {Motion}}}", "also needs parallax or distance")]
    [InlineData($"{Halo}, 'start': {{{Cluster}, 'parallax': 1}}", "not both")]
    [InlineData($"{Halo}, 'start': {{{Cluster}, 'x': 1}}", "Remove x")]
    [InlineData($"{Halo}, 'start': {{{Cluster}}}, 'sun': {{'height': 20.8}}", "It is in kpc")]
    [InlineData($"{Halo}, 'start': {{{Cluster}}}, 'sun': {{'angle': 25}}", "It is in radians")]
    [InlineData($"{Halo}, 'start': {{'x': 1}}, 'sun': {{}}", "No start is on the sky")]
    [InlineData($"{Lab.Space}, 'start': {{{Cluster}}}", "needs the system's units")]
    public void What_makes_no_star_is_refused(string request, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidRequestException>(() => Lab.Orbit(request)).Message);

    [Fact]
    public void A_declared_name_wins_over_the_skys() =>
        Check.Near(
            3,
            Lab.Orbit(
                "'system': {'potential': 'distance*x^2 + y^2', 'parameters': {'distance': 3}}, 'start': "
                    + "{'x': 1}, 'time': 1"
            ).Result.Energy,
            1e-15
        );

    [Fact]
    public void A_negative_parallax_on_an_axis_forbids_only_its_cells()
    {
        var grid = Lab.Grid(
            $"{Halo}, {Cheap}, 'start': {{'ra': 1, 'dec': 2, {Motion}}}, 'axes': "
                + $"[{{'variable': 'parallax', 'min': -1, 'max': 3, 'count': 4}}]"
        );
        Assert.Equal([true, false, false, false], grid.Classes("sali").Select(each => each == OrbitClass.Forbidden));
    }

    [Fact]
    public void Draws_have_the_catalogues_errors_and_correlations()
    {
        const int Draws = 4000;
        var grid = Lab.Grid(
            $"{Halo}, {Cheap}, 'draws': {Draws}, 'points': [{{'ra': 30, 'dec': 60, 'parallax': 0.2, {Motion}, "
                + "'ra_error': 3600, 'parallax_error': 0.1, 'pmra_error': 0.3, 'pmdec_error': 0.5, "
                + "'pmra_pmdec_corr': -0.6}]"
        );
        double Moment(string a, double centre, string b, double other) =>
            grid.Column(Tile.Cells, a).Zip(grid.Column(Tile.Cells, b), (u, v) => (u - centre) * (v - other)).Average();
        Check.Relative(0.09, Moment("pmra", -3.25, "pmra", -3.25), 0.07);
        Check.Relative(-0.6 * 0.3 * 0.5, Moment("pmra", -3.25, "pmdec", -6.746), 0.1);

        // The error of ra is along the sky, and cos 60° = ½.
        Check.Relative(0.002 * 0.002, Moment("ra", 30, "ra", 30), 0.07);

        // A normal distribution has 2.275 % below −2σ.
        Check.Near(0.02275 * Draws, grid.Result.Counts.Of(OrbitClass.Forbidden), 30);
    }

    [Fact]
    public void A_rows_draws_follow_from_the_seed_and_not_from_its_place()
    {
        const string First = $"{{{Cluster}, 'distance_error': 0.05}}";
        string second = First.Replace("201", "12");
        double[] Drawn(string points, int seed) =>
            Lab.Grid($"{Halo}, {Cheap}, 'draws': 3, 'seed': {seed}, 'points': [{points}]").Column(Tile.Cells, "x");
        double[] drawn = Drawn($"{First}, {second}", 1);
        Assert.Equal(6, drawn.Distinct().Count());
        Check.SameBits([.. drawn[3..], .. drawn[..3]], Drawn($"{second}, {First}", 1));
        Assert.Empty(drawn.Intersect(Drawn(First, 2)));
    }
}
