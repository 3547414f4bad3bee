using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class DefaultsTests
{
    [Theory]
    [InlineData(Lab.Plane, "dfnvi fnvi", "dfnvi", 1000)]
    [InlineData(Lab.HenonHeiles, "sali", "sali", 1e4)]
    [InlineData("'system': {'potential': '(x^2 + y^2)/2 + x^2*y^2'}", "sali", "sali", 1e4)]
    [InlineData($"{Lab.Plane}, 'indicators': ['fnvi']", "dfnvi fnvi", "dfnvi", 1000)]
    [InlineData($"{Lab.Plane}, 'indicators': ['fli', 'fnvi'], 'time': 50", "fnvi fli", "fli", 50)]
    [InlineData($"{Lab.Plane}, 'indicators': ['dfli'], 'classifyBy': 'rli'", "dfli rli", "rli", 5e4)]
    [InlineData(
        $"{Lab.Plane}, 'indicators': ['lyapunov']",
        "lyapunov1 lyapunov2 lyapunov3 lyapunov4",
        "lyapunov1",
        5e4
    )]
    [InlineData($"{Lab.Plane}, 'indicators': ['gali4']", "gali2 gali4", "gali2", 1e4)]
    [InlineData($"{Lab.Space}, 'classifyBy': 'gali'", "gali2 gali3 gali4 gali5 gali6", "gali3", 1e4)]
    [InlineData($"{Lab.Plane}, 'fnvi': {{'window': [100, 3000]}}", "dfnvi fnvi", "dfnvi", 3000)]
    public void Indicators_bring_their_kin_and_their_time(string request, string computed, string deciding, double time)
    {
        Setup setup = OrbitStudy.Resolve(Lab.Read<OrbitRequest>(request)).Setup;
        IndicatorChoice choice = setup.Indicators;
        Assert.Equal(
            (computed, deciding, time),
            (
                string.Join(' ', choice.All.Select(indicator => indicator.Name)),
                choice.Deciding.Name,
                setup.SpanFor(0).End
            )
        );
    }

    [Fact]
    public void With_other_coordinates_x_and_y_are_the_first_and_the_second()
    {
        OrbitRequest request = OrbitStudy
            .Resolve(
                Lab.Read<OrbitRequest>("'system': {'potential': 'R^2 + z^2', 'coordinates': ['R', 'z']}, 'energy': 1")
            )
            .Request;
        Assert.Equal(
            ("pz", "z", "(R + pR - R*pR)/pz"),
            (request.SolveFor, request.Section!.Variable, request.Spectrum!.Formula)
        );
        Assert.Equal(["R", "z", "pR"], request.Start!.Keys);
    }

    [Fact]
    public void A_formula_with_z_has_three_coordinates() =>
        Assert.Equal(
            ["x", "y", "z"],
            OrbitStudy.Resolve(Lab.Read<OrbitRequest>("'system': {'potential': 'z^2'}")).Request.System!.Coordinates!
        );

    [Theory]
    [InlineData("py", "px")]
    [InlineData("vy", "px")]
    [InlineData("px", "py")]
    public void A_momentum_that_is_on_no_axis_is_solved_for(string onAxis, string solved) =>
        Assert.Equal(
            solved,
            Lab.Grid(
                $"{Lab.HenonHeiles}, 'energy': 0.1, 'time': 1, "
                    + $"'axes': [{{'variable': 'y', 'count': 2}}, {{'variable': '{onAxis}', 'count': 2}}]"
            ).Request.SolveFor
        );
}
