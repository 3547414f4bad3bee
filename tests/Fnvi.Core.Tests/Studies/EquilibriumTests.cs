using Fnvi.Core.Studies.Equilibria;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class EquilibriumTests
{
    private const string Radius = "'definitions': {'r': 'sqrt(x^2 + y^2)'}";

    // The collinear points are roots of Euler's quintic, and Routh's mass is 0.0385208965.
    [Theory]
    [InlineData(0.01215058560962404, true)]
    [InlineData(0.0385, true)]
    [InlineData(0.0386, false)]
    [InlineData(1e-11, true)]
    public void Three_bodies_have_the_five_points_of_Euler_and_Lagrange(double mu, bool stable)
    {
        EquilibriaResult result = Lab.Equilibria(
            $"'system': {{'name': 'restricted-three-body', 'parameters': {{'mu': {mu:R}}}}}"
        );
        Equilibrium[] all = result.Equilibria;
        Assert.Empty(result.Warnings);
        Assert.Equal([false, stable, stable, false, false], all.Select(each => each.Stable));
        foreach (var (sign, point) in new[] { (-1, all[1]), (1, all[2]) })
        {
            Check.Near(0.5 - mu, point.State["x"], 1e-13);
            Check.Near(sign * Math.Sqrt(3) / 2, point.State["y"], 1e-13);
            Check.Near(-point.State["y"], point.State["px"], 1e-15);
            Check.Near(-(3 - (mu * (1 - mu))) / 2, point.Energy, 1e-14);
        }

        foreach (Equilibrium point in new[] { all[0], all[3], all[4] })
        {
            double x = point.State["x"];
            var (first, second) = ((1 - mu) / Math.Pow(Math.Abs(x + mu), 3), mu / Math.Pow(Math.Abs(x - 1 + mu), 3));
            Check.Near(x, (first * (x + mu)) + (second * (x - 1 + mu)), 1e-14);
            Assert.Equal(0, point.State["y"]);

            // Szebehely (1967), §5.3.
            double c = first + second;
            Check.Near(Math.Sqrt((c - 2 + Math.Sqrt((9 * c * c) - (8 * c))) / 2), point.Eigenvalues[0][0], 1e-9);
            Check.Near(Math.Sqrt((2 - c + Math.Sqrt((9 * c * c) - (8 * c))) / 2), point.Eigenvalues[1][1], 1e-9);
            Check.Relative(-point.Eigenvalues[0][0], point.Eigenvalues[3][0], 1e-5);
        }
    }

    [Theory]
    [InlineData(1, 1, 1, 0)]
    [InlineData(3e19, 3e19, 1e-15, 0)]
    [InlineData(1e-10, 1e-10, 1e14, 4000)]
    [InlineData(1e9, 1e-7, 1, -30)]
    public void Those_of_Henon_and_Heiles_are_found_in_any_units_and_anywhere(
        double across,
        double up,
        double rate,
        double shift
    )
    {
        Equilibrium[] all = Lab.Equilibria(
            $"'system': {{'hamiltonian': '{rate:R}*((({across:R}*px)^2 + ({up:R}*py)^2 + X^2 + Y^2)/2 + X^2*Y - "
                + "Y^3/3)', "
                + $"'definitions': {{'X': '(x - {shift * across:R})/{across:R}', 'Y': 'y/{up:R}'}}}}"
        ).Equilibria;
        double[][] expected =
        [
            [-Math.Sqrt(0.75), -0.5],
            [0, 0],
            [0, 1],
            [Math.Sqrt(0.75), -0.5],
        ];
        Assert.Equal(4, all.Length);
        foreach (var (place, found) in expected.Zip(all))
        {
            bool isWell = place is [0, 0];
            Check.Near(shift + place[0], found.State["x"] / across, 1e-11);
            Check.Near(place[1], found.State["y"] / up, 1e-11);
            Check.Near(isWell ? 0 : 1, found.Eigenvalues[0][0] / rate, 1e-10);
            Check.Near(isWell ? 1 : Math.Sqrt(3), found.Eigenvalues[1][1] / rate, 1e-10);
            Assert.Equal(isWell, found.Stable);
        }
    }

    // Müller and Brown (1979), Theor. Chim. Acta 53, 75, give three minima and two saddles to three decimals.
    [Fact]
    public void The_surface_of_Muller_and_Brown_has_its_five()
    {
        Equilibrium[] all = Lab.Equilibria(
            "'system': {'potential': '-200*exp(-(x - 1)^2 - 10*y^2) - 100*exp(-x^2 - 10*(y - 0.5)^2) - "
                + "170*exp(-6.5*(x + 0.5)^2 + 11*(x + 0.5)*(y - 1.5) - 6.5*(y - 1.5)^2) + 15*exp(0.7*(x + 1)^2 + "
                + "0.6*(x + 1)*(y - 1) + 0.7*(y - 1)^2)'}"
        ).Equilibria;
        Assert.Equal([-0.822, -0.558, -0.05, 0.212, 0.623], all.Select(each => Math.Round(each.State["x"], 3)));
        Assert.Equal([false, true, true, false, true], all.Select(each => each.Stable));
    }

    // A force that fades, a pole and a cusp are no equilibria.
    [Theory]
    [InlineData(
        "'potential': 'exp(-6*((x - 3001)^2 + y^2)) + exp(-6*((x - 2999)^2 + y^2))'",
        new[] { 2999.0, 3000, 3001 }
    )]
    [InlineData("'potential': 'y^2/2 - exp(-x^2)'", new[] { 0.0 })]
    [InlineData("'potential': '(1 - exp(2 - x))^2 + y^2'", new[] { 2.0 })]
    [InlineData("'potential': 'log(cosh(x)) - x + y^2'", new double[0])]
    [InlineData("'name': 'kepler'", new double[0])]
    [InlineData($"'potential': '-log(1 + r)/r', {Radius}", new double[0])]
    [InlineData("'name': 'hill'", new[] { -0.6933612743506347, 0.6933612743506347 })]
    [InlineData("'name': 'double-pendulum'", new[] { 0, 0, Math.PI, Math.PI })]
    [InlineData("'potential': '-cos(x) - x/2', 'coordinates': ['x']", new[] { Math.PI / 6, 5 * Math.PI / 6 })]
    [InlineData(
        "'potential': '-cos(x)', 'coordinates': ['x']}, 'box': {'x': ['pi', '3*pi']",
        new[] { Math.PI, 2 * Math.PI, 3 * Math.PI }
    )]
    [InlineData("'name': 'henon-heiles'}, 'box': {'x': [0, 9]", new[] { 0, 0, 0.8660254037844386 })]
    [InlineData("'potential': '(x^2 - 1)^2 + y^2', 'inside': 'x > 0.5'", new[] { 1.0 })]
    [InlineData(
        "'potential': 'y^2 - cos(x)', 'inside': 'x > 5 and x < 13'",
        new[] { 2 * Math.PI, 3 * Math.PI, 4 * Math.PI }
    )]
    [InlineData(
        "'potential': 'y^2 - cos(x)', 'inside': 'x^2 < 16'}, 'box': {'x': [-10, 10]",
        new[] { -Math.PI, 0, Math.PI }
    )]
    [InlineData("'potential': 'x^4 + y^6'", new[] { 0.0 })]
    [InlineData("'potential': '(x^2 - 1)^4 + y^2'", new[] { -1.0, 0, 1 })]
    public void Each_is_listed_once_and_nothing_else(string system, double[] first)
    {
        Equilibrium[] all = Lab.Equilibria($"'system': {{{system}}}").Equilibria;
        Assert.Equal(first.Length, all.Length);
        Assert.All(first.Zip(all), pair => Check.Near(pair.First, pair.Second.State.Values.First(), 1e-9));
        Assert.All(all, each => Assert.True(each.Isolated));
    }

    // sin x = x/50 has two roots in each of its seven humps to either side, one in the first, and 0.
    [Fact]
    public void A_corrugated_well_has_all_of_its_31() =>
        Assert.Equal(
            31,
            Lab.Equilibria("'system': {'potential': 'x^2/100 + cos(x)', 'coordinates': ['x']}").Equilibria.Length
        );

    [Theory]
    [InlineData("'name': 'kepler', 'rotation': 8", 0.25, 1)]
    [InlineData($"'potential': '4*(r^-12 - r^-6)', {Radius}", 1.122462048309373, 1)]
    [InlineData("'potential': '(x^2 + y^2 - 9)^2'", 3, 2)]
    [InlineData("'potential': '(x - 7)^2'", 7, 1)]
    [InlineData("'name': 'stadium'", 0, 1)]
    public void One_point_stands_for_a_ring_or_a_line(string system, double x, int count)
    {
        EquilibriaResult result = Lab.Equilibria($"'system': {{{system}}}");
        Assert.Equal(count, result.Equilibria.Length);
        Equilibrium point = Assert.Single(result.Equilibria, each => !each.Isolated);
        Check.Near(x, point.State["x"], 1e-12);
        Assert.Equal(0, point.State["y"]);
        Assert.Contains(result.Warnings, warning => warning.Contains("not isolated"));
    }

    // All the minima of a square have one energy. Between two rings of them lies a ring of maxima.
    [Theory]
    [InlineData("'potential': '(x^2 + y^2 - 1)^2*(x^2 + y^2 - 4)^2'", 3)]
    [InlineData("'potential': '(x^2 + y^2 + z^2 - 1)^2*(x^2 + y^2 + z^2 - 4)^2'", 3)]
    [InlineData("'potential': '((x - 3)^2 + y^2 - 1)^2*((x + 3)^2 + y^2 - 1)^2'", 2)]
    [InlineData("'potential': '(x^2 + 25*y^2 - 1)^2'", 1)]
    [InlineData("'potential': '(y - x^2)^2'", 1)]
    [InlineData("'potential': '(y - sin(x))^2'", 1)]
    [InlineData("'potential': '(y - x^3 + x)^2'", 1)]
    [InlineData("'map': {'x': 'x + y*f', 'y': 'y - x*f'}, 'definitions': {'f': '(x^2 + y^2 - 1)*(x^2 + y^2 - 2)'}", 2)]
    public void Each_curved_set_is_listed_once_whatever_its_energy(string system, int sets)
    {
        Equilibrium[] all = Lab.Equilibria($"'system': {{{system}}}").Equilibria;
        Assert.Equal(sets, all.Count(each => !each.Isolated));

        // Beside them these have their centres at most.
        Check.Between(0, all.Length - sets, 3);
    }

    // At the centre, ω² is twice the coefficient of r² in the series of V.
    [Theory]
    [InlineData("-erf(r)/r", 0.7522527780636751)]
    [InlineData("-(1 + 2*r)/(1 + r)^2", 2)]
    public void A_core_whose_formula_is_zero_over_zero_has_its_limit(string potential, double squared) =>
        Check.Relative(
            Math.Sqrt(squared),
            Assert.Single(Lab.Equilibria($"'system': {{'potential': '{potential}', {Radius}}}").Equilibria).Eigenvalues[
                0
            ][1],
            1e-3
        );

    [Theory]
    [InlineData("'potential': 'x^3/3 - x^2 + x + y^2'", "does not decide")]
    [InlineData("'potential': 'sin(x)/x', 'coordinates': ['x']", "there may be more")]
    [InlineData("'potential': 'abs(x - 1) + y^2'", "in a kink")]
    [InlineData("'potential': '-cos(3*x) + y^2'", "repeat in x with the period 2.094")]
    [InlineData("'potential': 'x + y^2'", "No equilibrium")]
    public void What_the_list_cannot_show_is_warned_of(string system, string doubt) =>
        Assert.Contains(Lab.Equilibria($"'system': {{{system}}}").Warnings, warning => warning.Contains(doubt));

    [Fact]
    public void Those_of_a_map_are_its_fixed_points_with_their_multipliers()
    {
        Equilibrium[] standard = Lab.Equilibria("'system': {'name': 'standard-map'}").Equilibria;
        Assert.Equal([0, 0.5], standard.Select(each => each.State["x"]));
        Assert.Equal([false, true], standard.Select(each => each.Stable));
        Check.Near((3 + Math.Sqrt(5)) / 2, standard[0].Eigenvalues[0][0], 1e-13);
        Assert.Null(standard[0].Energy);

        // Hénon's attractor has 1.4 x² + 0.7 x = 1, and the multipliers −1.4 x ± √(1.96 x² + 0.3).
        Equilibrium within = Lab.Equilibria("'system': {'map': {'x': '1 - 1.4*x^2 + y', 'y': '0.3*x'}}").Equilibria[1];
        double x = (Math.Sqrt(6.09) - 0.7) / 2.8;
        Check.Near(x, within.State["x"], 1e-15);
        Check.Near((-1.4 * x) - Math.Sqrt((1.96 * x * x) + 0.3), within.Eigenvalues[1][0], 1e-13);
        Assert.False(within.Stable);
    }

    [Theory]
    [InlineData("'system': {'name': 'driven-pendulum'}", "depends on t")]
    [InlineData("'system': {'name': 'outer-solar-system'}", "rotating frame")]
    [InlineData("'system': {'name': 'hill'}, 'box': {'q': [0, 1]}", "box.q")]
    [InlineData("'system': {'name': 'hill'}, 'box': {'x': [1, 0]}", "the lower first")]
    public void A_request_that_makes_no_sense_is_refused(string request, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidRequestException>(() => Lab.Equilibria(request)).Message);
}
