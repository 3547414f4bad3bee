using Fnvi.Core.Classification;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Integrators;

/// <summary>Hydrogen's orbit along a magnetic field is slow, while the motion across it is fast.</summary>
public class FastVectorTests
{
    private const string AlongTheField =
        "'system': {'hamiltonian': '(pu^2 + pv^2)/2 + 0.05*(u^2 + v^2) + u^2*v^2*(u^2 + v^2)/8', "
        + "'coordinates': ['u', 'v']}, 'energy': 2";

    // The trace is that of Hill's equation for the motion across, by SciPy.
    [Fact]
    public void Its_multipliers_are_those_of_Hills_equation()
    {
        var result = Lab.Periodic(AlongTheField).Result;
        Check.Near(1.5269164 / 2, result.Multipliers!.Min(multiplier => multiplier[0]), 1e-6);
        Assert.True(result.Stable);
    }

    [Fact]
    public void It_is_regular_and_the_same_orbit_with_and_without_vectors()
    {
        OrbitResult Run(string indicators) =>
            Lab.Orbit($"{AlongTheField}, 'integrator': 'taylor', 'time': 3000, 'indicators': [{indicators}]").Result;
        OrbitResult result = Run("'sali', 'lce'");
        Assert.Equal(OrbitClass.Regular, result.Class);
        Check.Between(0, result.Indicators["lce"].Value, 0.005);
        Assert.Equal(Run("'dfnvi'").End, result.End);
    }

    // The orbit is at rest, so any order would do for it. Its vectors turn by over a radian in a step, and keep their
    // length.
    [Fact]
    public void Extrapolation_goes_on_until_the_vectors_agree() =>
        Check.Near(
            0,
            Lab.Orbit(
                    "'system': {'potential': '(x^2 + y^2)/2 + x^4'}, 'integrator': 'bulirsch-stoer', 'step': 1.1, "
                        + "'time': 1e4, 'classifyBy': 'fli'"
                )
                .Result.Indicators["fli"]
                .Value,
            1e-4
        );
}
