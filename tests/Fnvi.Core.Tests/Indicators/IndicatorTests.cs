using Fnvi.Core.Classification;
using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Indicators;

public class IndicatorTests
{
    private const string Regular2D = $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.27}}",
        Chaotic2D = $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.82}}";
    private const string Regular3D = $"{Lab.Space}, 'energy': 1, 'start': {{'x': 0.09, 'z': 0.1}}",
        Chaotic3D = $"{Lab.Space}, 'energy': 1, 'start': {{'x': 0.86, 'z': 0.1}}";
    private const string Every =
        "'indicators': ['dfnvi', 'lce', 'lyapunov', 'fli', 'dfli', 'rli', 'sali', 'gali', 'megno']";

    public static TheoryData<string, bool, string> PaperOrbits =>
        new(
            from orbit in new[] { (Regular2D, false), (Chaotic2D, true), (Regular3D, false), (Chaotic3D, true) }
            from integrator in new[] { "symplectic", "bulirsch-stoer", "taylor" }
            select (orbit.Item1, orbit.Item2, integrator)
        );

    [Theory]
    [MemberData(nameof(PaperOrbits))]
    [Trait("Speed", "Slow")]
    public void All_indicators_agree_on_the_papers_orbits(string orbit, bool chaotic, string integrator)
    {
        var verdicts = Lab.Orbit($"{orbit}, {Every}, 'integrator': '{integrator}'")
            .Result.Indicators.Where(pair => pair.Value.Class is not null)
            .ToList();
        Check.Between(9, verdicts.Count, 10);
        Assert.All(verdicts, pair =>
            Assert.True(pair.Value.Class!.Value.IsChaotic() == chaotic, $"{pair.Key} is {pair.Value}")
        );
    }

    // Measured with independent C and SciPy programs, from the axis vectors and at each indicator's default time.
    [Theory]
    [InlineData("lce", 1.93e-4, 1.95e-4, 0.07, 0.115)]
    [InlineData("fli", 3.15, 3.17, 100, 1000)]
    [InlineData("dfli", -0.55, -0.53, 100, 1000)]
    [InlineData("rli", 2.5e-13, 3.5e-13, 1e-4, 0.11)]
    [InlineData("sali", 0.5, 1.42, 0, 1e-8)]
    [InlineData("megno", 1.98, 2.0, 100, 2000)]
    public void Values_match_independent_measurements(
        string name,
        double regularLow,
        double regularHigh,
        double chaoticLow,
        double chaoticHigh
    )
    {
        double? Value(string orbit) =>
            Lab.Orbit($"{orbit}, 'indicators': ['{name}'], 'deviationVectors': 'axes'").Result.Indicators[name].Value;
        Check.Between(regularLow, Value(Regular2D), regularHigh);
        Check.Between(chaoticLow, Value(Chaotic2D), chaoticHigh);
    }

    [Fact]
    public void SALI_of_the_chaotic_orbit_passes_its_threshold_near_215()
    {
        var orbit = Lab.Orbit(
            $"{Chaotic2D}, 'indicators': ['sali'], 'deviationVectors': 'axes', 'time': 300, 'energyTolerance': 1e-13"
        );
        Check.Near(
            215,
            orbit.Column(Tile.Series, "t")[Array.FindIndex(orbit.Column(Tile.Series, "sali"), sali => sali < 1e-8)],
            10
        );
    }

    [Theory]
    [InlineData(Regular2D, 2)]
    [InlineData(Regular3D, 3)]
    [Trait("Speed", "Slow")]
    public void GALI_follows_its_power_laws_on_a_torus(string orbit, int degrees)
    {
        var computed = Lab.Orbit($"{orbit}, 'indicators': ['gali'], 'time': 1e6");
        double[] times = computed.Column(Tile.Series, "t");
        foreach (int order in Enumerable.Range(2, (2 * degrees) - 1))
        {
            var late = times.Zip(computed.Column(Tile.Series, $"gali{order}")).Where(row => row.First > 1e5).ToArray();
            double slope = MathNet
                .Numerics.Fit.Line(
                    [.. late.Select(row => Math.Log(row.First))],
                    [.. late.Select(row => Math.Log(row.Second))]
                )
                .B;
            Check.Near(-2 * Math.Max(0, order - degrees), slope, 0.2, $"the slope of gali{order}");
        }
    }

    [Fact]
    public void The_Lyapunov_spectrum_comes_in_pairs()
    {
        double[] exponents =
        [
            .. Lab.Orbit($"{Chaotic3D}, 'indicators': ['lyapunov']")
                .Result.Indicators.Values.Select(exponent => exponent.Value!.Value),
        ];
        Check.Near(0, exponents.Sum(), 1e-12);
        Assert.All(exponents.Zip(exponents.Reverse()), pair => Check.Near(pair.First, -pair.Second, 3e-4));
        Check.Between(0.05, exponents[0], 0.2);
        Check.Between(0.003, exponents[1], exponents[0]);
        Check.Near(0, exponents[2], 5e-4);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(-0.3)]
    [InlineData(3000)]
    public void At_a_saddle_the_indicators_have_closed_forms(double time)
    {
        // δx = cosh t and δpx = sinh t, so ‖w‖² = cosh 2t; the second vector is its mirror image. The shortest run ends
        // before any renormalisation.
        var values = Lab.Orbit(
            $"'system': {{'potential': '(y^2 - x^2)/2'}}, 'start': {{'py': 1}}, 'deviationVectors': 'axes', "
                + $"'time': {time}, 'indicators': ['lce', 'fli', 'dfli', 'gali2']"
        ).Result.Indicators;
        double t = Math.Abs(time),
            growth = t + (Math.Log((1 + Math.Exp(-4 * t)) / 2) / 2);
        Check.Relative(growth / t, values["lce"].Value, 1e-8);
        Check.Relative(growth / Math.Log(10), values["fli"].Value, 1e-8);
        Check.Relative((growth / Math.Log(10)) - Math.Log10(t), values["dfli"].Value, 1e-8);
        Check.Near(1 / Math.Cosh(2 * t), values["gali2"].Value, 1e-9);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Nothing_overflows_on_a_chaotic_orbit_at_a_million()
    {
        var orbit = Lab.Orbit($"{Chaotic2D}, {Every}, 'time': 1e6");
        Assert.All(orbit.Result.Indicators, pair => Check.Between(-1e6, pair.Value.Value, 1e6, pair.Key));
        Check.Between(0.06, orbit.Result.Indicators["lce"].Value, 0.12);
        Assert.All(orbit.Result.Indicators.Keys.Except(["dfnvi"]), name =>
            Assert.All(orbit.Column(Tile.Series, name).Skip(1), value => Assert.True(double.IsFinite(value), name))
        );

        // What is kept does not grow with time.
        Check.Between(3000, orbit.Tiles[0][Tile.Series].Rows, 4000);
        Assert.Equal(100_000, orbit.Tiles[0][Tile.Section].Rows);
        Assert.Contains(orbit.Result.Warnings, warning => warning.Contains("first 100,000 crossings"));
    }

    [Theory]
    [InlineData("symplectic")]
    [InlineData("bulirsch-stoer")]
    public void Neither_other_indicators_nor_the_output_change_a_value(string integrator)
    {
        string request = $"{Chaotic3D}, 'time': 1500.01, 'integrator': '{integrator}'";
        var all = Lab.Orbit($"{request}, {Every}, 'seriesRows': 100000").Result;
        foreach (string name in new[] { "dfnvi", "lce", "sali", "gali3", "megno", "rli" })
        {
            var alone = Lab.Orbit(
                $"{request}, 'indicators': ['{name}'], 'seriesRows': 10, 'section': {{'maxPoints': 1}}"
            ).Result;
            Check.SameBits(
                [.. all.End!.Values, all.Indicators[name].Value!.Value],
                [.. alone.End!.Values, alone.Indicators[name].Value!.Value]
            );
        }
    }

    [Fact]
    public void Backwards_in_time_is_forwards_with_the_momenta_reversed()
    {
        string Request(int sign) =>
            $"{Lab.Plane}, 'start': {{'x': 0.27, 'px': {sign * 0.1}, 'py': {sign * 1.3}}}, 'time': {sign * 1000}, "
            + "'deviationVectors': 'axes', 'indicators': ['dfnvi', 'lce', 'dfli', 'megno', 'sali']";
        var (forwards, backwards) = (Lab.Orbit(Request(1)).Result, Lab.Orbit(Request(-1)).Result);
        Assert.All(forwards.Indicators, pair =>
            Check.Relative(pair.Value.Value!.Value, backwards.Indicators[pair.Key].Value, 1e-9, pair.Key)
        );
    }

    [Fact]
    public void With_one_degree_of_freedom_every_orbit_is_regular()
    {
        var result = Lab.Orbit(
            $"'system': {{'potential': '-cos(q)', 'coordinates': ['q']}}, 'energy': 0.99, {Every}"
        ).Result;
        Assert.Contains("sali", result.Criteria.Keys);
        Assert.All(result.Criteria.Keys, name => Assert.Equal(OrbitClass.Regular, result.Indicators[name].Class));
        Check.Between(0, result.Indicators["sali"].Value, 1e-6);
    }

    [Fact]
    public void FNVI_is_undefined_at_the_origin_of_phase_space()
    {
        var result = Lab.Orbit(Lab.Plane).Result;
        Assert.Equal(
            (OrbitClass.Failed, "indicator undefined", null),
            (result.Class, result.Reason, result.Indicators["dfnvi"].Value)
        );
    }

    [Theory]
    [InlineData(Regular2D)]
    [InlineData(Regular3D)]
    [InlineData($"{Lab.Plane}, 'energy': 4, 'start': {{'x': 1.5}}")]
    public void Only_a_sticky_orbit_has_a_time_to_leave(string orbit) =>
        Assert.Null(Lab.Orbit($"{orbit}, 'time': 1e5").Result.StickyUntil);

    [Fact]
    public void The_sticky_orbit_leaves_two_chains_of_islands()
    {
        const string Sticky =
            $"{Lab.Plane}, 'energy': 2, 'start': {{'x': -1.705}}, 'spectrum': {{'min': -6, 'max': 6, 'bins': 24}}";
        var (early, late) = (Lab.Orbit($"{Sticky}, 'time': 1200"), Lab.Orbit($"{Sticky}, 'time': 3e5"));
        Check.Near(0.055, late.Result.Indicators["dfnvi"].Value, 0.005);
        Check.Near(2.38, early.Result.Indicators["fnvi"].Value, 0.05);
        Check.Between(4, late.Result.Indicators["fnvi"].Value, 6);
        Check.Between(1500, late.Result.StickyUntil, 2e5);

        // Two groups, on the section and in S(g), that later merge.
        Check.Between(1.4, early.Column(Tile.Section, "x").Min(Math.Abs), 2);
        Check.Between(0, late.Column(Tile.Section, "x").Min(Math.Abs), 0.01);
        Assert.Equal((2, 1), (Groups(early.Column(Tile.Spectrum, "S")), Groups(late.Column(Tile.Spectrum, "S"))));

        static int Groups(double[] density) =>
            density.Prepend(0).Zip(density).Count(pair => pair.First == 0 && pair.Second > 0);
    }
}
