using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Tests.Studies;

public class PeriodicOrbitTests
{
    private const string EarthMoon =
        "'system': {'potential': '-(1 - mu)/sqrt((x + mu)^2 + y^2 + z^2) - mu/sqrt((x - 1 + mu)^2 + y^2 + z^2)', "
        + "'parameters': {'mu': 0.01215058560962404}, 'rotation': 1}";

    // From NASA/JPL's catalogue of three-body periodic orbits.
    private static readonly Dictionary<string, double>[] Halos = ReadHalos();

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_halo_family_passes_its_fold_and_follows_the_catalogue()
    {
        var (result, tile) = Lab.Periodic($"{Guess(Halos[2])}, 'family': {{'to': -1.5}}");

        // The least of a polynomial through the catalogue's eleven rows around it.
        Check.Near(
            3.0151775939,
            -2 * result.Bifurcations!.First(each => each.Kind == BifurcationKind.Fold).Value,
            1e-10
        );
        Table members = tile[Tile.Family];
        Assert.All(Halos[2..], halo =>
        {
            // From the nearest member, at the row's own energy.
            int row = Enumerable
                .Range(0, members.Rows)
                .MinBy(i => Math.Abs(members["x"][i] - halo["x"]) + Math.Abs(members["z"][i] - halo["z"]));
            Check.Near(halo["z"], members["z"][row], 0.01);
            PeriodicOrbitResult orbit = Lab.Periodic(
                Guess(
                    new(halo)
                    {
                        ["x"] = members["x"][row],
                        ["z"] = members["z"][row],
                        ["period"] = members["period"][row],
                    }
                )
            ).Result;
            Check.Near(halo["period"], orbit.Period, 1e-7);
            Check.Relative(halo["stabilityIndex"], orbit.StabilityIndex, 1e-4);
        });
    }

    [Theory]
    [InlineData("'system': {'name': 'kepler'}, 'energy': -0.5, 'start': {'x': 0.4, 'px': 0.1}", Math.Tau)]
    [InlineData(
        "'system': {'name': 'kepler', 'parameters': {'GM': 1e20}}, 'energy': -0.5e8, 'start': {'x': 4e11, 'y': "
            + "1e11}, 'period': 1.3e9",
        Math.Tau * 1e8
    )]
    [InlineData(
        "'system': {'potential': '((x - 1e4)^2 + 2*y^2)/2'}, 'energy': 1, 'start': {'x': 10000.1}, 'crossings': 3",
        Math.Tau / 1.4142135623730951
    )]
    [InlineData(
        "'system': {'potential': '((x - 3e6)^2 + 2*(y - 3e6)^2)/2 + (x - 3e6)^2*(y - 3e6)^2/9 + 1e3'}, "
            + "'energy': 1001, 'start': {'x': 3000000.02, 'y': 3e6}, 'section': {'variable': 'y', 'value': 3e6}, "
            + "'crossings': 1",
        Math.Tau / 1.4142135623730951
    )]
    [InlineData(
        "'system': {'hamiltonian': '(q^2 + 1)*(p^2 + 1)/2', 'coordinates': ['q']}, 'start': {'q': -3}",
        3.2610572383588847
    )]
    [InlineData(
        "'system': {'potential': '-cos(x) + 2*y^2', 'angles': ['x']}, 'energy': 7, 'solveFor': 'px', 'start': "
            + "{'y': 0.01}, 'section': {'variable': 'x'}, 'crossings': 1",
        1.685750354812596
    )]
    public void It_closes_with_its_least_period_despite_symmetries_units_and_turns(string request, double period)
    {
        PeriodicOrbitResult result = Lab.Periodic(request).Result;
        Check.Relative(period, result.Period, 1e-9);
        Assert.Equal((true, 1, 1), (result.Stable, result.StabilityIndex, result.Crossings));
    }

    // Every bound Kepler orbit is closed, with all four multipliers 1.
    [Theory]
    [InlineData(1, 1, "")]
    [InlineData(1, 1, ", 'crossings': 7")]
    [InlineData(1.327e20, 1.496e11, "")]
    [InlineData(2.5e2, 5e-11, "")]
    public void Every_ellipse_closes_and_is_stable_in_any_units(double gm, double radius, string more) =>
        Assert.All(Enumerable.Range(0, 12).Select(i => 0.612 + (0.06 * i)), speed =>
        {
            PeriodicOrbitResult result = Lab.Periodic(
                $"'system': {{'name': 'kepler', 'parameters': {{'GM': {gm}}}}}, "
                    + $"'start': {{'x': {radius}, 'vy': {speed * Math.Sqrt(gm / radius)}}}{more}"
            ).Result;
            double axis = radius / (2 - (speed * speed));
            Check.Relative(Math.Tau * Math.Sqrt(axis * axis * axis / gm), result.Period, 1e-9);
            Assert.True(result.Stable);
        });

    [Fact]
    public void A_family_of_ellipses_in_SI_units_has_no_bifurcation() =>
        Assert.Empty(
            Lab.Periodic(
                "'system': {'name': 'kepler', 'parameters': {'GM': 1.327e20}}, "
                    + "'start': {'x': 1.496e11, 'vy': 25000}, 'family': {'to': -2e8}"
            ).Result.Bifurcations!
        );

    // Along the y axis, x obeys ẍ = 16x, so that the multipliers are e^(±8π).
    [Fact]
    public void A_huge_multiplier_is_found_with_its_inverse()
    {
        PeriodicOrbitResult result = Lab.Periodic(
            "'system': {'potential': 'y^2/2 - 8*x^2'}, 'energy': 1, 'start': {'x': 1e-7}, 'period': 6.2"
        ).Result;
        Check.Relative(Math.Exp(8 * Math.PI), result.Multipliers[0][0], 1e-8);
        Check.Relative(Math.Exp(-8 * Math.PI), result.Multipliers[3][0], 1e-8);
        Assert.False(result.Stable);
    }

    // x obeys Mathieu's equation with q = 1 and the period π, whose edges are a₀ and b₁ (DLMF 28.2).
    [Fact]
    public void A_family_in_a_parameter_has_the_edges_of_Mathieus_tongues()
    {
        var (result, tile) = Lab.Periodic(
            "'system': {'potential': '2*y^2 + (a - 2*y)*x^2/2', 'parameters': {'a': -0.6}}, 'energy': 2, "
                + "'crossings': 1, 'family': {'variable': 'a', 'to': 0.5}"
        );
        Assert.Equal(
            [BifurcationKind.Branch, BifurcationKind.PeriodDoubling],
            result.Bifurcations!.Select(each => each.Kind)
        );
        Check.Near(-0.4551386, result.Bifurcations![0].Value, 1e-7);
        Check.Near(-0.1102488, result.Bifurcations[1].Value, 1e-7);
        Assert.Equal(0.5, tile[Tile.Family]["a"][^1]);
    }

    // Beside the z axis, x and y are the triangular Lagrange point's, which loses its stability at Routh's mass ratio.
    [Fact]
    public void Two_pairs_leave_the_circle_at_Rouths_value()
    {
        PeriodicOrbitResult result = Lab.Periodic(
            "'system': {'potential': 'x^2/8 - 5*y^2/8 - 3*sqrt(3)/4*(1 - 2*mu)*x*y + 8*z^2', 'parameters': "
                + "{'mu': 0.03}, 'rotation': 1}, 'energy': 1, 'solveFor': 'pz', 'section': {'variable': 'z'}, "
                + "'crossings': 1, 'family': {'variable': 'mu', 'to': 0.05}"
        ).Result;
        Assert.Equal(BifurcationKind.Complex, Assert.Single(result.Bifurcations!).Kind);
        Check.Near((1 - Math.Sqrt(23.0 / 27)) / 2, result.Bifurcations![0].Value, 1e-8);
    }

    [Fact]
    public void A_family_that_ends_early_keeps_what_it_found()
    {
        PeriodicOrbitResult result = Lab.Periodic(
            "'system': {'potential': 'x^2 + y^2/2'}, 'energy': 1, 'crossings': 1, 'family': {'to': -1}"
        ).Result;
        Assert.Contains("short of -1", Assert.Single(result.Warnings));
        Check.Between(5, result.Members, 399);
    }

    [Theory]
    [InlineData("'system': {'potential': 'y^2/2 + x'}, 'energy': 1, 'period': 6", "a gap of")]
    [InlineData("'system': {'potential': 'y^2 + x^2'}, 'start': {'x': 1}", "does not cross")]
    public void A_search_that_fails_says_how(string request, string cause) =>
        Assert.Contains(cause, Assert.Throws<StudyFailedException>(() => Lab.Periodic(request)).Message);

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_papers_first_map_has_islands_whose_centres_close()
    {
        Island[] centred = [.. Islands(1).Where(island => island.Start is not null)];
        Check.Between(9, centred.Count(island => island.Around is null), 64);
        Assert.All(centred.DistinctBy(island => island.Orbit), island =>
        {
            var end = Lab.Orbit(
                $"{Lab.Plane}, 'start': {StudyJson.Write(island.Start!)}, 'time': {island.Period}, 'classifyBy': 'sali'"
            ).Result.End!;
            Assert.All(end, entry => Check.Near(island.Start![entry.Key], entry.Value, 1e-7));
        });
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void At_energy_2_the_sticky_orbit_has_two_chains_of_five()
    {
        // Zotos's orbit from x = −1.705 goes to and fro between the two, so they are one orbit.
        Island[] chains = [.. Islands(2).Where(island => island.Crossings == 10 && Math.Abs(island.Centre![0]) > 1.6)];
        Assert.Equal([5, 5], chains.CountBy(island => island.Centre![0] > 0).Select(side => side.Value));
        Assert.Single(chains.DistinctBy(island => island.Orbit));
    }

    // The edges are from SciPy's mathieu_b(3, 0.6) and mathieu_a(3, 0.6), over 4.
    [Fact]
    public void A_window_narrower_than_a_step_is_found() =>
        Assert.Collection(
            Lab.Periodic(
                    "'system': {'potential': 'y^2/2 + (a + 0.3*y)*x^2/2', 'parameters': {'a': 1.5}}, 'energy': 0.5, "
                        + "'crossings': 1, 'family': {'variable': 'a', 'to': 5}"
                )
                .Result.Bifurcations!.Take(2),
            first => Check.Near(2.254807, first.Value, 1e-6),
            second => Check.Near(2.256482, second.Value, 1e-6)
        );

    // The family is the circle x² + a² = 1.
    [Fact]
    public void A_closed_family_is_followed_once()
    {
        PeriodicOrbitResult result = Lab.Periodic(
            "'system': {'potential': 'y^2/2 + 0.1*(x^3/3 + (a^2 - 1)*x)', 'parameters': {'a': 0}}, 'energy': 1, "
                + "'start': {'x': 1}, 'crossings': 1, 'family': {'variable': 'a', 'to': 2}"
        ).Result;
        Assert.Equal([1, -1], result.Bifurcations!.Select(fold => Math.Round(fold.Value, 8)));
        Assert.Contains("closed loop", Assert.Single(result.Warnings));
    }

    [Theory]
    [InlineData("{'potential': '-cos(x)', 'coordinates': ['x']}, 'energy': 0, 'family': {'to': 2}", "separatrix")]
    [InlineData("{'potential': '-1/(1 + sqrt(x^2 + 2*y^2))'}, 'start': {'y': 0.3}, 'section': {'value': 0.1}", "cusp")]
    public void What_cannot_be_trusted_is_warned_of(string request, string cause) =>
        Assert.Contains(cause, Assert.Single(Lab.Periodic($"'system': {request}").Result.Warnings));

    // A small tadpole has the period 2π/√(27μ/4).
    [Fact]
    public void A_return_may_take_hundreds_of_oscillations() =>
        Check.Relative(
            Math.Tau / Math.Sqrt(27 * 3.003e-6 / 4),
            Lab.Periodic(
                "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 3.003e-6}}, 'start': {'x': 0.500047, "
                    + "'y': 0.866112, 'vx': 0.00013, 'vy': -0.000075}, 'section': {'value': 0.8660254}, 'crossings': 1"
            ).Result.Period,
            1e-3
        );

    // Hénon and Heiles (1964), figure 4.
    [Fact]
    public void Four_islands_that_no_chaos_parts_have_their_centres() =>
        Assert.Equal(
            4,
            Lab.Grid(
                    $"{Lab.HenonHeiles}, 'energy': '1/12', 'solveFor': 'px', 'stopRegular': true, 'audit': 0, "
                        + $"'islands': true, {Lab.Axes(40, "y")}"
                )
                .Result.Islands!.Count(island => island.Crossings == 1)
        );

    // The well of +cos x lies at ±π.
    [Fact]
    [Trait("Speed", "Slow")]
    public void An_island_across_the_cut_of_an_angle_is_one()
    {
        Island[] islands = Lab.Grid(
            "'system': {'potential': 'cos(x)*(1 + 0.1*y) + y^2', 'angles': ['x']}, 'energy': 0, 'time': 2000, "
                + "'islands': true, "
                + "'axes': [{'variable': 'x', 'min': '-pi', 'max': 'pi', 'count': 30}, {'variable': 'px', 'min': "
                + "-1.5, 'max': 1.5, 'count': 21}]"
        ).Result.Islands!;

        Island atTheCut = Assert.Single(islands, island => island.Cells > 10);
        Check.Near(Math.PI, Math.Abs(atTheCut.Centre![0]), 1e-6);
    }

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 1)]
    public void Regions_meet_across_an_axis_that_wraps(bool wraps, int regions)
    {
        bool[] atBothEnds = [true, false, false, true, true, false, false, true];

        Assert.Equal(regions, new IslandMap(atBothEnds, 4, 9, (wraps, false)).Regions.Length);
        Assert.Equal(
            regions,
            new IslandMap([true, true, false, false, true, true], 2, 9, (false, wraps)).Regions.Length
        );
    }

    private static Island[] Islands(double energy) =>
        Lab.Grid(
            $"{Lab.Plane}, 'energy': {energy}, 'stopRegular': true, 'audit': 0, 'islands': true, {Lab.Axes(150)}"
        ).Result.Islands!;

    private static string Guess(Dictionary<string, double> halo) =>
        $"{EarthMoon}, 'energy': {-halo["jacobi"] / 2}, 'start': {{'x': {halo["x"]}, 'z': {halo["z"]}}}, "
        + $"'solveFor': '-py', 'period': {halo["period"]}";

    private static Dictionary<string, double>[] ReadHalos()
    {
        string[][] rows =
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Studies", "l2-halo-family.csv"))
                .Where(line => !line.StartsWith('#'))
                .Select(line => line.Split(',')),
        ];
        return [.. rows[1..].Select(row => rows[0].Zip(row.Select(double.Parse)).ToDictionary())];
    }
}
