using System.Numerics;
using Fnvi.Core.Classification;
using Fnvi.Core.Signals;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Indicators;

public class FrequencyTests
{
    // Laskar (1990), in arcseconds a year and degrees, as REBOUND's tests use it.
    [Fact]
    public void Laskars_ten_lines_are_found()
    {
        double[] frequencies =
        [
            4.2488163,
            28.2206942,
            3.0895148,
            52.1925732,
            27.0613982,
            29.3799573,
            28.8679427,
            27.5734578,
            5.4070444,
            0.6671228,
        ];
        double[] amplitudes = [44119, 15750, 1800, 516, 183, 178, 107, 95, 62, 58];
        double[] phases = [30.676, 308.112, 121.362, 45.551, 218.696, 217.460, 32.614, 43.733, 116.984, 74.116];
        const double RadiansPerSample = 120_000 / 365.25 * Math.PI / 648_000;
        Complex[] z =
        [
            .. Enumerable
                .Range(0, 32_768)
                .Select(k =>
                    Enumerable
                        .Range(0, 10)
                        .Aggregate(Complex.Zero, (sum, i) =>
                            sum
                            + Complex.FromPolarCoordinates(
                                amplitudes[i],
                                (frequencies[i] * RadiansPerSample * k) + (phases[i] * Math.PI / 180)
                            )
                        )
                ),
        ];
        using var signal = new WindowedSignal([.. z.Select(each => each.Real)], [.. z.Select(each => each.Imaginary)]);
        var lines = new SpectralLine[10];
        for (int i = 0; i < lines.Length; i++)
        {
            signal.Subtract(lines[i] = signal.Strongest());
        }

        // Lines so close pull at each other, and are refined in turn without the others.
        for (int sweep = 0; sweep < 12 * lines.Length; sweep++)
        {
            ref SpectralLine line = ref lines[sweep % lines.Length];
            signal.Subtract(line with { Amplitude = -line.Amplitude });
            signal.Subtract(line = signal.Refine(line.Frequency));
        }
        Assert.All(frequencies.Order().Zip(lines.Select(line => line.Frequency / RadiansPerSample).Order()), pair =>
            Check.Near(pair.First, pair.Second, 2e-8)
        );
    }

    [Fact]
    public void The_error_falls_as_the_window_promises()
    {
        // The worst over a neighbour's phases and distances, since each alone oscillates.
        static double Error(int count) =>
            Enumerable
                .Range(0, 60)
                .Max(trial =>
                {
                    double[] x =
                    [
                        .. Enumerable
                            .Range(0, count)
                            .Select(k => Math.Cos(k) + (0.5 * Math.Cos(((1.3 + (trial * 1e-3)) * k) + trial))),
                    ];
                    using var signal = new WindowedSignal(x);
                    return Math.Abs(signal.Strongest().Frequency - 1);
                });
        Check.Near((2 * WindowedSignal.WindowOrder) + 2, Math.Log2(Error(400) / Error(1600)) / 2, 0.3);
    }

    [Theory]
    [InlineData(997, "'time': 300")]
    [InlineData(31.7, "'time': -400, 'integrator': 'taylor'")]
    [InlineData(10 * Math.PI, "'time': 2e4")]
    public void Fast_motion_is_not_aliased(double fast, string run)
    {
        var grid = Lab.Grid(
            $"'system': {{'potential': '(x^2 + {fast}^2*y^2)/2'}}, 'points': [{{'x': 1, 'py': 0.01}}], {run}, "
                + "'indicators': ['frequencies'], 'audit': 0"
        );
        Check.Relative(1, grid.Column(Tile.Cells, "frequency1")[0], 1e-8);
        Check.Relative(fast, grid.Column(Tile.Cells, "frequency2")[0], 1e-8);
    }

    // Each is all but circular, with the radius 1 and the angular velocity 1 in a frame at rest.
    [Theory]
    [InlineData("'log(x^2 + y^2)/2', 'rotation': 0.7", 0.3)]
    [InlineData("'log(x^2 + y^2)/2', 'rotation': 1.2", 0.2)]
    [InlineData("'log(x^2 + y^2)/2', 'rotation': 1", 0)]
    [InlineData("'(x^2 + y^2)^2/4'", 1)]
    public void A_loop_has_its_azimuthal_frequency_also_below_half_the_radial_one(string potential, double expected)
    {
        OrbitResult result = Lab.Orbit(
            $"'system': {{'potential': {potential}}}, 'start': {{'x': 1, 'py': 1, 'px': 0.001}}, "
                + "'indicators': ['frequencies'], 'frequencyBasis': 'cylindrical'"
        ).Result;
        Check.Near(expected, result.Indicators["frequency2"].Value, 1e-5);
        Assert.Equal(OrbitClass.Regular, result.Class);
    }

    [Theory]
    [InlineData("'x': 1, 'py': 0.7, 'pz': 0.1", "z-tube")]
    [InlineData("'y': 1, 'pz': 0.9, 'px': 0.05", "x-tube")]
    [InlineData("'x': 0.1, 'y': 0.03, 'z': 0.02", "box")]
    public void A_triaxial_galaxy_has_tubes_and_boxes(string start, string family) =>
        Assert.Equal(
            family,
            Lab.Orbit(
                $"'system': {{'name': 'logarithmic-3d'}}, 'start': {{{start}}}, 'indicators': ['frequencies']"
            ).Result.Family
        );

    [Theory]
    [InlineData("(x^2 + 2*y^2 + (1 + sqrt(2))^2*z^2)/2", "(1,1,-1)")]
    [InlineData("(x^2 + 2*y^2 + 3*z^2)/2", null)]
    public void The_resonance_is_that_of_least_order(string potential, string? resonance) =>
        Assert.Equal(
            resonance,
            Lab.Orbit(
                $"'system': {{'potential': '{potential}'}}, 'start': {{'x': 1, 'y': 1, 'z': 1}}, 'indicators': "
                    + "['frequencies']"
            ).Result.Resonance
        );

    [Fact]
    public void A_coordinate_at_rest_has_no_frequency_and_a_rotating_angle_has_its_rate()
    {
        var found = Lab.Orbit(
            "'system': {'potential': '-cos(x) + (y - 5)^2', 'angles': ['x']}, 'start': {'px': 4, 'y': 5}, "
                + "'indicators': ['frequencies']"
        ).Result.Indicators;
        Check.Relative(Math.Tau / 1.685750354812596, found["frequency1"].Value, 1e-9);
        Assert.Null(found["frequency2"].Value);
    }

    [Theory]
    [InlineData("symplectic")]
    [InlineData("taylor")]
    public void Each_method_tells_the_papers_two_orbits_apart_at_its_defaults(string integrator) =>
        Assert.All(
            new List<string> { "frequencies", "test01", "lfp", "ftdt", "psod", "spectralDistance", "ofli" },
            indicator =>
            {
                OrbitClass Class(double x) =>
                    Lab.Orbit(
                        $"{Lab.Plane}, 'energy': 1, 'start': {{'x': {x}}}, 'integrator': '{integrator}', "
                            + $"'indicators': ['{indicator}']"
                    ).Result.Class;
                Assert.Equal((OrbitClass.Regular, OrbitClass.Chaotic), (Class(0.27), Class(0.82)));
            }
        );

    [Fact]
    public void OFLI_is_bounded_on_a_stable_periodic_orbit()
    {
        var found = Lab.Orbit(
            "'system': {'potential': 'x^4 + 9*y^2'}, 'start': {'x': 1}, 'indicators': ['ofli', 'fli'], 'time': 1e4"
        ).Result.Indicators;
        Check.Between(-1, found["ofli"].Value, 1);
        Check.Between(3, found["fli"].Value, 6);
    }
}
