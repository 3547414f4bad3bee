using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Manifolds;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class ManifoldTests
{
    private const string Standard = "'system': {'name': 'standard-map', 'parameters': {'k': 1.5}}";
    private const string Duffing =
        "'system': {'potential': 'x^4/4 - x^2/2 - 0.05*x*cos(t)', 'coordinates': ['x']}, 'crossings': 1";

    // The points that Wilczak and Zgliczyński (math/0201278) prove, as x and its velocity at y = 0.
    [Theory]
    [InlineData("'equilibrium': {'x': 0.93}, 'manifolds': {'time': 10", -0.6160415155975, 0, 1e-10)]
    [InlineData("'equilibrium': {'x': 1.07}, 'manifolds': {'time': 11", -2.08509704964866, 0, 1e-10)]
    [InlineData(
        "'equilibrium': {'x': 0.93}, 'manifolds': {'time': 5, 'to': {'equilibrium': {'x': 1.07}}",
        0.957916338594066,
        0.021914973664765,
        1e-7
    )]
    [InlineData(
        "'equilibrium': {'x': 0.93}, 'manifolds': {'time': 5, 'to': {'start': {'x': 1.047}, 'period': 3.3}",
        1.040628850444843,
        0.023170634552988,
        1e-7
    )]
    [Trait("Speed", "Slow")]
    public void Oterma_has_the_connections_that_are_proved(string fields, double x, double px, double tolerance)
    {
        Connection nearest = Lab.Manifolds($"{BirthTests.Oterma}, {fields}, 'maxPoints': 20000, 'maxConnections': 20}}")
            .Result.Connections!.MinBy(each => Math.Abs(each.State["x"] - x) + Math.Abs(each.State["px"] - px))!;
        Check.Near(x, nearest.State["x"], tolerance);
        Check.Near(px, nearest.State["px"], tolerance);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void They_may_be_cut_by_a_section_that_neither_orbit_crosses()
    {
        var result = Lab.Manifolds(
            $"{BirthTests.Oterma}, 'equilibrium': {{'x': 0.93}}, 'section': {{'formula': 'x + mu', 'value': 1}}, "
                + "'manifolds': {'time': 3.5, 'to': {'equilibrium': {'x': 1.07}}, 'maxPoints': 8000}"
        ).Result;
        Assert.Equal(0, result.Crossings);
        Check.Near(3.3106714576, result.To!.Period, 1e-9);
        Assert.NotEmpty(result.Connections!);
        Assert.All(result.Connections!, each => Check.Near(1 - 0.0009537, each.State["x"], 1e-12));
    }

    // The manifolds of the cat map are the lines of slope (√5 − 1)/2 and −(√5 + 1)/2. They meet at the projections of
    // the whole vectors (m, n) onto the first.
    [Fact]
    public void The_homoclinic_points_of_the_cat_map_are_those_of_its_lattice()
    {
        double slope = (Math.Sqrt(5) - 1) / 2;
        double[] along =
        [
            .. Enumerable
                .Range(0, 81 * 81)
                .Select(i => ((i / 81) - 40 + (slope * ((i % 81) - 40))) / (1 + (slope * slope))),
        ];
        Connection[] points = Lab.Manifolds(
            "'system': {'map': {'x': '2*x + y', 'y': 'x + y'}, 'modulo': {'x': 1, 'y': 1}}, 'period': 1, "
                + "'manifolds': {'time': 9}"
        ).Result.Connections!;
        Connection[] middle = [.. points.Where(each => Math.Max(each.UnstableTime, each.StableTime) < 10)];
        Assert.True(middle.Length > 10);
        Assert.All(middle, point =>
            Check.Near(
                0,
                along.Min(t =>
                    Math.Abs(Math.IEEERemainder(t - point.State["x"], 1))
                    + Math.Abs(Math.IEEERemainder((slope * t) - point.State["y"], 1))
                ),
                1e-10
            )
        );
    }

    // The fixed point at k = 5 has negative multipliers, and that at k = 1.5 an orbit of period 2 beside it.
    [Theory]
    [InlineData(1.5, "'start': {'x': 0.01}, 'period': 1")]
    [InlineData(0.4, "'start': {'x': 0.01}, 'period': 1")]
    [InlineData(5, "'start': {'x': 0.49}, 'period': 1")]
    [InlineData(1.5, "'start': {'x': 0.2, 'y': 0.4}, 'period': 2")]
    public void A_connection_of_the_standard_map_comes_from_the_orbit_and_returns_to_it(double k, string guess)
    {
        var (result, tiles) = Lab.Manifolds(
            $"'system': {{'name': 'standard-map', 'parameters': {{'k': {k}}}}}, {guess}, 'manifolds': "
                + $"{{'maxConnections': 8}}"
        );
        double Kick(double x) => k * Math.Sin(Math.Tau * x) / Math.Tau;
        Table orbit = tiles[0][Tile.Section];
        double Away(double x, double y) =>
            orbit["x"]
                .Zip(orbit["y"], (a, b) => double.Hypot(Math.IEEERemainder(x - a, 1), Math.IEEERemainder(y - b, 1)))
                .Min();
        int beyond = (int)Math.Ceiling(result.Period * Math.Log(10) / Math.Log(Math.Abs(result.Multipliers[0][0])));
        Assert.NotEmpty(result.Connections!);
        foreach (Connection[] points in result.Connections!.GroupBy(each => each.Orbit).Select(each => each.ToArray()))
        {
            Connection middle = points[points.Length / 2];
            var (x, y, u, v) = (middle.State["x"], middle.State["y"], middle.State["x"], middle.State["y"]);
            for (int step = 0; step < middle.StableTime + beyond; step++)
            {
                (x, y) = (x + y + Kick(x), y + Kick(x));
            }

            for (int step = 0; step < middle.UnstableTime + beyond; step++)
            {
                (u, v) = (u - v, v - Kick(u - v));
            }

            Check.Near(0, Away(x, y), 1e-4);
            Check.Near(0, Away(u, v), 1e-4);
        }

        // No orbit is listed twice.
        Assert.Equal(
            result.Connections!.Length,
            result.Connections.DistinctBy(each => $"{each.State["x"]:F11} {each.State["y"]:F11}").Count()
        );
    }

    // By Melnikov's method the splitting at t = 0 is odd in px. So each loop has a homoclinic point at px = 0, near x =
    // ±√2.
    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(2e11, 1e-8, 0)]
    [InlineData(1e-9, 1e13, 500)]
    public void Those_of_a_driven_oscillator_are_the_same_in_any_units(double length, double rate, double shift)
    {
        double speed = length * rate;
        double[] Symmetric(string request, double unit, double origin, double pace) =>
            [
                .. Lab.Manifolds($"{request}, 'manifolds': {{'time': {13 / pace:R}}}")
                    .Result.Connections!.Where(each => Math.Abs(each.State["px"]) < 1e-8 * unit * pace)
                    .Select(each => (each.State["x"] / unit) - origin)
                    .Where(x => Math.Abs(x) > 1.3)
                    .Order(),
            ];
        double[] restated = Symmetric(
            $"'system': {{'potential': '{speed * speed:R}*(X^4/4 - X^2/2 - 0.05*X*cos({rate:R}*t))', 'coordinates': "
                + "['x'], "
                + $"'definitions': {{'X': '(x - {shift * length:R})/{length:R}'}}}}, 'start': {{'x': "
                + $"{shift * length:R}}}, 'crossings': 1",
            length,
            shift,
            rate
        );
        double[] plain = Symmetric(Duffing, 1, 0, 1);
        Check.Near(-Math.Sqrt(2), restated[0], 0.1);
        Check.Near(Math.Sqrt(2), restated[^1], 0.1);
        Check.Near(plain[0], restated[0], 1e-9);
        Check.Near(plain[^1], restated[^1], 1e-9);
    }

    // Both manifolds are the separatrix of x, on which px² = x² − x⁴/2.
    [Fact]
    public void Those_of_a_separable_system_coincide_on_its_separatrix()
    {
        var (result, tiles) = Lab.Manifolds(
            "'system': {'potential': 'x^4/4 - x^2/2 + y^2'}, 'equilibrium': {}, 'energy': 0.3, 'manifolds': "
                + "{'time': 16}"
        );
        Table cuts = Table.Join([.. Tile.Tables(tiles, CutTable.Name)]);
        Assert.All(cuts["x"].Zip(cuts["px"]), point =>
            Check.Near(Math.Pow(point.First, 2) - (Math.Pow(point.First, 4) / 2), point.Second * point.Second, 1e-11)
        );
        Check.Near(Math.Sqrt(2), cuts["x"].Max(), 1e-3);
        Check.Near(-Math.Sqrt(2), cuts["x"].Min(), 1e-3);
        Assert.Equal(cuts.Rows, result.ManifoldPoints);
        Assert.Empty(result.Connections!);
        Assert.Contains("coincide", Assert.Single(result.Warnings));
    }

    // The orbit along the long axis of a stadium. By its symmetry, a connection that crosses the middle square on is
    // one.
    // Rounding takes an orbit from one loop of the separatrix onto the other.
    [Fact]
    public void A_separable_system_has_no_connections_of_its_own()
    {
        var result = Lab.Manifolds(
            "'system': {'potential': 'x^4/4 - x^2/2 + y^2'}, 'energy': 0.1, 'equilibrium': {'x': 0}, 'manifolds': "
                + "{'maxPoints': 8000, 'maxConnections': 8}"
        ).Result;
        Assert.Empty(result.Connections!);
        Assert.Contains(result.Warnings, warning => warning.Contains("coincide"));
    }

    [Fact]
    public void Their_work_does_not_depend_on_the_plan()
    {
        var study = ManifoldResolver.Resolve(
            Lab.Read<PeriodicOrbitRequest>(
                $"{Lab.HenonHeiles}, 'energy': 0.18, 'equilibrium': {{'y': 1}}, 'manifolds': {{'time': 6}}"
            )
        );
        Check.Between(0.5, study.Work(study.Plan(1, _ => { })) / study.Work(), 2);
    }

    [Fact]
    public void A_billiard_has_them_too()
    {
        var result = Lab.Manifolds(
            "'system': {'name': 'stadium'}, 'start': {'px': 1}, 'section': {'variable': 'x'}, 'crossings': 1, "
                + "'manifolds': {'time': 40, 'maxPoints': 20000}"
        ).Result;
        Assert.Contains(result.Connections!, each =>
            Math.Abs(each.State["py"]) < 1e-9 || Math.Abs(each.State["y"]) < 1e-9
        );
        Assert.All(result.Connections!, each => Check.Near(1, double.Hypot(each.State["px"], each.State["py"]), 1e-9));
    }

    [Fact]
    public void The_bound_on_the_points_holds_and_is_warned_of()
    {
        var result = Lab.Manifolds(
            $"{Standard}, 'period': 1, 'manifolds': {{'time': 1000, 'maxPoints': 5000, 'maxConnections': 6}}"
        ).Result;
        Check.Between(2000, result.ManifoldPoints, 5000);
        Assert.Equal(6, result.Connections!.Max(each => each.Orbit));
        Assert.Contains(result.Warnings, warning => warning.Contains("used up its 1,250 points"));
        Assert.Contains(result.Warnings, warning => warning.Contains("maxConnections, 6"));
    }

    [Fact]
    public void A_branch_that_is_taken_up_from_a_checkpoint_has_the_same_bits()
    {
        var study = ManifoldResolver.Resolve(Lab.Read<PeriodicOrbitRequest>($"{Duffing}, 'manifolds': {{'time': 19}}"));
        Plan plan = study.Plan(1, _ => { });
        Tile first = study.Compute(new(plan, 0, _ => { }));
        plan = study.Extend(plan, 1, [first]);
        List<byte[]> saved = [];
        double[] Grown(Checkpoints checkpoints) =>
            study.Compute(new(plan, 1, _ => { }) { TileAt = _ => first, Checkpoints = checkpoints })[CutTable.Name][
                "x"
            ];
        double[] whole = Grown(new(null, () => true, saved.Add));
        Assert.All(new[] { 0, saved.Count / 2, saved.Count - 1 }, index =>
            Check.SameBits(whole, Grown(new(saved[index], () => false, _ => { })))
        );
    }

    [Theory]
    [InlineData($"{Standard}, 'start': {{'x': 0.5}}, 'period': 1, 'manifolds': {{}}", "The orbit is stable")]
    [InlineData(
        $"{Standard}, 'period': 1, 'manifolds': {{'to': {{'start': {{'x': 0.5}}, 'period': 1}}}}",
        "manifolds.to is stable"
    )]
    [InlineData("'system': {'map': {'x': '2*x', 'y': '3*y'}}, 'period': 1, 'manifolds': {}", "no saddle")]
    [InlineData(
        "'system': {'name': 'standard-map', 'parameters': {'k': 1e-7}}, 'period': 1, 'manifolds': {}",
        "weakly unstable"
    )]
    public void An_orbit_without_them_is_kept_and_gets_the_reason(string request, string reason)
    {
        var result = Lab.Manifolds(request).Result;
        Assert.Equal(1, result.Period);
        Assert.Null(result.Connections);
        Assert.Contains(result.Warnings, warning => warning.Contains(reason));
    }

    [Theory]
    [InlineData("'system': {'map': {'x': '2*x', 'y': 'y/2'}}, 'period': 1, 'manifolds': {}", "do not cross")]
    [InlineData($"{Duffing}, 'manifolds': {{'time': 1e-9}}", "did not reach the section")]
    public void An_empty_list_of_connections_says_why(string request, string reason) =>
        Assert.Contains(Lab.Manifolds(request).Result.Warnings, warning => warning.Contains(reason));

    [Fact]
    public void Crossings_that_led_to_no_orbit_are_counted_and_not_denied() =>
        Assert.Contains(
            "no connection at 3 of",
            Assert.Single(
                Findings.Warnings([new() { Points = 9, Unsettled = 3 }], new() { MaxConnections = 100 }, false)
            )
        );

    [Theory]
    [InlineData($"{Lab.Space}, 'energy': 1, 'manifolds': {{}}", "two degrees of freedom")]
    [InlineData($"{Duffing}, 'manifolds': {{'time': -3}}", "manifolds.time")]
    [InlineData($"{Duffing}, 'manifolds': {{'maxPoints': 5}}", "manifolds.maxPoints")]
    [InlineData($"{Duffing}, 'manifolds': {{'to': {{'start': {{'q': 1}}}}}}", "manifolds.to.start.q")]
    public void A_request_that_makes_no_sense_is_refused(string request, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidRequestException>(() => Lab.Manifolds(request)).Message);
}
