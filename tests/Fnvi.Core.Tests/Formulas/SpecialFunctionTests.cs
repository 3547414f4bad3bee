using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Tests.Formulas;

/// <summary>The values are from mpmath at 50 digits; for the bar, by its quadrature of the defining integral.</summary>
public class SpecialFunctionTests
{
    [Theory]
    [InlineData(0.1, 0.001, 0.5267685683924451)]
    [InlineData(0.1, 3.4, 0.9990433440678769)]
    [InlineData(0.1, 3.5, 0.9991528928410828)]
    [InlineData(0.6, 0.2, 0.396022067273233)]
    [InlineData(0.6, 4.3, 0.9952855750821894)]
    [InlineData(0.6, 4.4, 0.9957671813226192)]
    [InlineData(0.6, 30, 0.9999999999999841)]
    [InlineData(1, 2, 0.8646647167633873)]
    [InlineData(2.5, 1, 0.15085496391539036)]
    [InlineData(2.5, 7.1, 0.9856123218230787)]
    [InlineData(3, 9, 0.9937678048936227)]
    [InlineData(30, 28, 0.3773896943143976)]
    [InlineData(30, 39, 0.9408827202764666)]
    [InlineData(100, 95, 0.3173568111698)]
    [InlineData(100, 114, 0.9150462876935703)]
    [InlineData(0.5, 1000000.0, 1.0)]
    public void The_incomplete_gamma_function_has_all_its_digits(double a, double x, double expected) =>
        Check.Relative(expected, Of($"gammainc({a}, x)").Energy([x, 0, 0, 0, 0, 0]), 2e-15);

    [Theory]
    [InlineData(1, 0.3, 0.1, "6, 1.5, 0.6", -0.820483151564009, 0.17436720611489498)]
    [InlineData(5.9, 0.3, 0.1, "6, 1.5, 0.6", -0.19670911884680006, 0.005017083311847477)]
    [InlineData(0, 0.1, 0.7, "6, 1.5, 0.6", -0.6627906120702265, 0.030760110120007775)]
    [InlineData(3, 4, 5, "6, 1.5, 0.6", -0.13863938496154846, 0.010905606118042376)]
    [InlineData(3000, 2000, 100, "6, 1.5, 0.6", -0.0002772435316991835, 4.262010575415108e-08)]
    [InlineData(1, 1, 1, "1.000002, 1.000001, 1", -0.5773502691896167, 0.19245008972986574)]
    [InlineData(0.5, 0.02, 0.002, "1, 0.1, 0.002", -4.345139768685097, 12.946940490151336)]
    public void A_Ferrers_bar_has_all_its_digits_near_and_far(
        double x,
        double y,
        double z,
        string axes,
        double potential,
        double slope
    )
    {
        Hamiltonian bar = Of($"ferrers(x, y, z, {axes})");
        Check.Relative(potential, bar.Energy([x, y, z, 0, 0, 0]), 1e-14);
        Check.Relative(slope, bar.GradientAt([x, y, z, 0, 0, 0])[1], 1e-14);
    }

    [Theory]
    [InlineData(1, 0.3, 0.1)]
    [InlineData(2, 3, 1)]
    public void A_Ferrers_bar_obeys_Poissons_equation(double x, double y, double z)
    {
        Hamiltonian bar = Of("ferrers(x, y, z, 6, 1.5, 0.6)");
        double inside = Math.Max(0, 1 - (x * x / 36) - (y * y / 2.25) - (z * z / 0.36));
        double laplacian = Enumerable.Range(0, 3).Sum(i => new ScalarFunction(bar.Hessian[i][i]).Evaluate([x, y, z]));
        Check.Near(105 / (8 * 6 * 1.5 * 0.6) * inside * inside, laplacian, 1e-14);
    }

    [Theory]
    [InlineData("gammainc(1.5, x^2 + y^2)/(x^2 + y^2)^1.5", 0.75225277806367505)]
    [InlineData("erf(sqrt(x^2 + y^2))/sqrt(x^2 + y^2)", 1.1283791670955126)]
    [InlineData("expm1(x^2 + y^2)/log1p(x^2 + y^2)", 1)]
    public void They_have_their_limits_at_the_centre(string formula, double limit) =>
        Check.Relative(limit, Of(formula).Energy([0, 0, 0, 0, 0, 0]), 1e-14);

    private static Hamiltonian Of(string formula) =>
        new(new(formula, ["x", "y", "z"], new Dictionary<string, double>()));

    // These are SciPy's. The slopes are J₀′ = −J₁ and E′ = (E − K)/2m.
    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(0.3, 0.9776262465382961, 0.148318816273104)]
    [InlineData(2.404825557695773, 0, 0.5191474972894666)]
    [InlineData(4.999, -0.17792429435531104, -0.32746688820843084)]
    [InlineData(5.001, -0.17726913619242524, -0.32769105008236393)]
    [InlineData(-7.5, 0.2663396578803784, -0.13524842757970554)]
    [InlineData(40, 0.007366890584236951, 0.126038318037585)]
    [InlineData(10000, -0.007096160353386842, 0.0036474507555281114)]
    public void Bessels_functions_are_right_on_both_sides_of_their_seam(double x, double j0, double j1)
    {
        double[] point = [x, 0, 0, 0, 0, 0];
        Check.Near(j0, Of("j0(x)").Energy(point), 1e-14);
        Check.Near(j1, Of("j1(x)").Energy(point), 1e-14);
        Check.Near(-j1, Of("j0(x)").GradientAt(point)[0], 1e-13);
    }

    [Theory]
    [InlineData(0, Math.PI / 2, Math.PI / 2)]
    [InlineData(0.5, 1.8540746773013719, 1.3506438810476755)]
    [InlineData(-3, 1.0782578237498215, 2.422112055136919)]
    [InlineData(0.999999, 8.294051463601061, 1.0000038970261722)]
    [InlineData(-1e6, 0.008294047816590619, 1000.0043970243487)]
    public void The_complete_elliptic_integrals_take_the_parameter_m(double m, double k, double e)
    {
        double[] point = [m, 0, 0, 0, 0, 0];
        Check.Relative(k, Of("ellipk(x)").Energy(point), 1e-14);
        Check.Relative(e, Of("ellipe(x)").Energy(point), 1e-14);
        Check.Relative(m == 0 ? -Math.PI / 8 : (e - k) / (2 * m), Of("ellipe(x)").GradientAt(point)[0], 1e-9);
    }

    // On its axis a ring of radius 1 has V = −1/√(1 + z²), whose small oscillations have the frequency 1.
    [Theory]
    [InlineData("-2/pi*ellipk(4*x/((1 + x)^2 + y^2))/sqrt((1 + x)^2 + y^2)", "")]
    [InlineData("x^2 - 2*j0(y)", "")]
    [InlineData("x^2 - 2*j0(y)", ", 'integrator': 'taylor'")]
    public void An_orbit_runs_along_the_axis_of_a_ring_or_a_cavity(string potential, string method) =>
        Check.Relative(
            1e-4 * Math.Cos(10),
            Lab.Orbit(
                $"'system': {{'potential': '{potential}'}}, 'start': {{'y': 1e-4}}, 'time': 10, 'indicators': "
                    + $"['sali']{method}"
            ).Result.End!["y"],
            1e-4
        );
}
