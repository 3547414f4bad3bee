using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class MultiplierTests
{
    private const string AlongX = "'energy': 0.5, 'solveFor': 'px', 'section': {'variable': 'x'}, 'crossings': 1";

    // In a period of 2π, y grows by e^(2πλ) and z turns by 2πν; also where y and z are turned into each other.
    [Theory]
    [InlineData(3.5, 1.02, 0)]
    [InlineData(5, 1.001, 0.7)]
    [InlineData(0.01, 2.3, 0.7)]
    public void Small_multipliers_keep_their_digits_beside_a_huge_one(double rate, double frequency, double turn)
    {
        PeriodicOrbitResult result = Lab.Periodic(
            $"'system': {{'potential': '(x^2 - {rate}^2*(cos({turn})*y + sin({turn})*z)^2 + "
                + $"{frequency}^2*(cos({turn})*z - sin({turn})*y)^2)/2'}}, {AlongX}"
        ).Result;

        Check.Relative(
            Math.Exp(Math.Tau * rate),
            result.Multipliers[0][0],
            Math.Min(1e-9, result.MultiplierError!.Value)
        );
        Check.Relative(Math.Exp(-Math.Tau * rate), result.Multipliers[^1][0], 1e-9);
        Assert.Equal(2, result.Multipliers.Count(each => Math.Abs(each[0] - Math.Cos(Math.Tau * frequency)) < 1e-9));
    }

    // Hydrogen's orbit along a magnetic field. Hill's equation, by SciPy, has the trace 1.5269164.
    [Theory]
    [InlineData(1e-13, 1e-9)]
    [InlineData(1e-8, 1e-5)]
    public void The_tolerance_sets_how_good_the_multipliers_are(double tolerance, double error)
    {
        PeriodicOrbitResult result = Lab.Periodic(
            "'system': {'hamiltonian': '(pu^2 + pv^2)/2 + 0.05*(u^2 + v^2) + u^2*v^2*(u^2 + v^2)/8', 'coordinates': "
                + "['u', 'v']}, "
                + $"'energy': 2, 'energyTolerance': {tolerance}"
        ).Result;

        Check.Between(1e-15, result.MultiplierError, error);
        Assert.Contains(result.Multipliers, each =>
            Math.Abs((2 * each[0]) - 1.5269164) < 1e-7 + (2 * result.MultiplierError)
        );
    }

    [Fact]
    public void A_tolerance_out_of_range_is_refused() =>
        Assert.Contains(
            "energyTolerance",
            Assert
                .Throws<InvalidRequestException>(() => Lab.Periodic($"{Lab.Plane}, {AlongX}, 'energyTolerance': 0"))
                .Errors.Keys
        );
}
