using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Indicators;

/// <summary>Orbits whose strongest line is not the frequency that is asked for.</summary>
public class FundamentalTests
{
    private const string Frequencies = "'indicators': ['frequencies']";

    // Normal modes along axes turned by 0.6 radians. The first has the greater amplitude, and leads in both
    // coordinates.
    [Theory]
    [InlineData(1.3717, 1.3717, null)]
    [InlineData(0.4142, 0.4142, null)]
    [InlineData(1.5, null, "(3,-2)")]
    public void Normal_modes_are_found_in_turned_axes(double second, double? independent, string? resonance)
    {
        OrbitResult result = Lab.Orbit(
            $"'system': {{'potential': '(u^2 + {second}^2*v^2)/2', 'definitions': {{'u': 'cos(0.6)*x + sin(0.6)*y', "
                + $"'v': 'cos(0.6)*y - sin(0.6)*x'}}}}, 'start': {{'x': 1, 'y': 0.4}}, {Frequencies}"
        ).Result;

        Check.Near(1, result.Indicators["frequency2"].Value, 1e-7);
        Check.Near(1, result.Indicators["fundamental1"].Value, 1e-7);
        Check.Near(independent ?? -1, result.Indicators["fundamental2"].Value ?? -1, 1e-7);
        Assert.Equal(resonance, result.Resonance);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.6)]
    [InlineData(1.2)]
    public void An_ellipse_has_one_frequency_and_resonates(double speed)
    {
        OrbitResult result = Lab.Orbit(
            $"'system': {{'name': 'kepler'}}, 'start': {{'x': 1, 'py': {speed}}}, 'periods': 200, {Frequencies}"
        ).Result;

        Check.Relative(Math.Pow(2 - (speed * speed), 1.5), result.Indicators["fundamental1"].Value, 1e-7);
        Assert.Equal((null, "(1,-1)"), (result.Indicators["fundamental2"].Value, result.Resonance));
    }

    // Binney and Tremaine (2008), eq. 3.226: Ω_r = (−2E)^1.5, and Ω_θ = Ω_r (1 + L/√(L² + 4))/2.
    [Fact]
    public void An_isochrone_has_its_frequencies_at_any_inclination_and_eccentricity()
    {
        var random = new Random(3);
        (double Speed, double Tilt)[] starts =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(_ => (0.1 + (0.5 * random.NextDouble()), 0.05 + (1.45 * random.NextDouble()))),
        ];
        var grid = Lab.Grid(
            $"'system': {{'potential': '-1/(1 + sqrt(1 + x^2 + y^2 + z^2))'}}, {Frequencies}, 'audit': 0, 'time': "
                + $"8000, 'frequencyBasis': 'cylindrical', 'points': ["
                + string.Join(
                    ", ",
                    starts.Select(start =>
                        $"{{'x': 1.2, 'py': {start.Speed * Math.Cos(start.Tilt)}, 'pz': "
                        + $"{start.Speed * Math.Sin(start.Tilt)}}}"
                    )
                )
                + "]"
        );

        foreach (var (cell, (speed, _)) in starts.Index())
        {
            double radial = Math.Pow((2 / (1 + Math.Sqrt(2.44))) - (speed * speed), 1.5);
            double angular = radial * (1 + (1.2 * speed / Math.Sqrt((1.44 * speed * speed) + 4))) / 2;
            Check.Near(radial, grid.Column(Tile.Cells, "frequency1")[cell], 1e-5, $"{starts[cell]}");
            Check.Near(angular, grid.Column(Tile.Cells, "frequency2")[cell], 1e-5, $"{starts[cell]}");
            Check.Near(angular, grid.Column(Tile.Cells, "frequency3")[cell], 1e-5, $"{starts[cell]}");
        }
    }

    [Fact]
    public void A_rosette_is_no_resonance()
    {
        OrbitResult result = Lab.Orbit(
            $"'system': {{'potential': 'log(x^2 + y^2)/2'}}, 'start': {{'x': 1, 'py': 0.71}}, {Frequencies}"
        ).Result;

        Check.Relative(result.Indicators["frequency1"].Value!.Value, result.Indicators["frequency2"].Value, 1e-7);
        Assert.NotNull(result.Indicators["fundamental2"].Value);
        Assert.Null(result.Resonance);
    }

    // The vertical motion makes the pericentres. The epicyclic frequency of a flat rotation curve is √2.
    [Fact]
    public void A_nearly_circular_star_has_its_epicyclic_frequency() =>
        Check.Near(
            Math.Sqrt(2),
            Lab.Orbit(
                    $"'system': {{'potential': 'log(x^2 + y^2 + z^2/0.16)/2'}}, 'start': {{'x': 1, 'py': 1, 'z': "
                        + $"0.02}}, {Frequencies}, 'frequencyBasis': 'cylindrical'"
                )
                .Result.Indicators["frequency1"]
                .Value,
            0.01
        );

    // π/2K(sin²(a/2)), by the arithmetic–geometric mean.
    [Theory]
    [InlineData(1.0, 0.0)]
    [InlineData(2.8, 0.0)]
    [InlineData(3.0, 0.0)]
    [InlineData(1.0, -Math.PI / 2)]
    [InlineData(2.5, Math.PI)]
    public void A_librating_angle_has_the_frequency_of_its_swing(double swing, double centre)
    {
        var (mean, geometric) = (1.0, Math.Cos(swing / 2));
        for (int i = 0; i < 10; i++)
        {
            (mean, geometric) = ((mean + geometric) / 2, Math.Sqrt(mean * geometric));
        }

        var grid = Lab.Grid(
            $"'system': {{'potential': '-cos(x - {centre})', 'coordinates': ['x'], 'angles': ['x']}}, 'points': "
                + $"[{{'x': {centre + swing}}}], {Frequencies}, 'audit': 0"
        );

        Check.Near(mean, grid.Column(Tile.Cells, "frequency1")[0], 1e-6);
        Check.Near(mean, grid.Column(Tile.Cells, "fundamental1")[0], 1e-6);
    }
}
