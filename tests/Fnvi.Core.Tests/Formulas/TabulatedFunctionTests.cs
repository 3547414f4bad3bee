using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Formulas;

public class TabulatedFunctionTests
{
    private static string Points(Func<double, double> f, double from, double to, int count) =>
        string.Join(
            ", ",
            Enumerable
                .Range(0, count)
                .Select(i => from + ((to - from) * i / (count - 1)))
                .Select(u => $"[{u:R}, {f(u):R}]")
        );

    private static string System(string potential, string points) =>
        $"'system': {{'potential': '{potential}', 'tables': {{'f': [{points}]}}}}";

    // x″ + x = cos 2t from rest gives x = (cos t − cos 2t)/3.
    [Theory]
    [InlineData("")]
    [InlineData(", 'integrator': 'taylor'")]
    [InlineData(", 'integrator': 'bulirsch-stoer'")]
    public void A_table_of_the_time_drives_an_oscillator(string method)
    {
        OrbitResult orbit = Lab.Orbit(
            System("(x^2 + y^2)/2 - x*f(t)", Points(t => Math.Cos(2 * t), 0, 20, 201))
                + $", 'start': {{'y': 1}}, 'time': 20, 'indicators': ['sali']{method}"
        ).Result;
        Check.Near((Math.Cos(20) - Math.Cos(40)) / 3, orbit.End!["x"], 1e-5);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(400)]
    public void A_central_force_from_a_table_is_regular_however_fine_that_is(int count)
    {
        var grid = Lab.Grid(
            System("f(x^2 + y^2)", Points(s => Math.Log(1 + s), 0, 6, count))
                + $", 'energy': 1.5, 'periods': 300, 'classifyBy': 'sali', {Lab.Axes(6).Replace("6}", "6, 'min': "
                    + "-1, 'max': 1}")}"
        );
        Assert.Equal(grid.Result.Counts.Allowed, grid.Result.Counts.Regular);
        Check.Between(20, grid.Result.Counts.Regular, 36);
    }

    [Theory]
    [InlineData("f(x) + y^2", "'start': {'px': 3}")]
    [InlineData("f(x) + y^2", "'start': {'px': 3}, 'integrator': 'taylor'")]
    [InlineData("x^2*(1 + f(t)) + y^2", "'start': {'x': 1}")]
    public void Beyond_its_ends_an_orbit_fails_and_says_so(string potential, string start)
    {
        OrbitResult orbit = Lab.Orbit($"{System(potential, Points(u => u * u, -1, 1, 9))}, {start}, 'time': 50").Result;
        Assert.Equal((OrbitClass.Failed, "beyond a table"), (orbit.Class, orbit.Reason));
    }

    [Theory]
    [InlineData("[0, 1]", "from 2 to")]
    [InlineData("[0, 1], [1]", "each as [u, value]")]
    [InlineData("[0, 1], [1, 2], [0, 3]", "Two points have the argument 0")]
    public void Points_that_make_no_function_are_refused(string points, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidRequestException>(() => Lab.Orbit(System("f(x)", points))).Errors["system.tables.f"][0]
        );
}
