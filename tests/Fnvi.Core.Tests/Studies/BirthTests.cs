using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class BirthTests
{
    // Wilczak and Zgliczyński (math/0201278) prove these orbits, at a Jacobi constant of 3.03 that includes μ(1 − μ).
    public const string Oterma =
        "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.0009537}}, 'energy': -1.514523604771845";

    private const string Pendulum = "'system': {'potential': '-cos(x)', 'coordinates': ['x']}";
    private const string Oscillators =
        "'system': {'potential': '(x^2 + 2*y^2 + 7*z^2)/2'}, 'energy': 1, 'equilibrium': {}";
    private const string Trojans =
        "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.01}}, 'equilibrium': {'x': 0.4, 'y': 0.7}";

    [Theory]
    [InlineData("'equilibrium': {'x': 0.93}", 0.92080349132074, 3.0821191264)]
    [InlineData(
        "'equilibrium': {'x': 0.8}, 'section': {'formula': '2*y', 'direction': 'up'}",
        0.92080349132074,
        3.0821191264
    )]
    [InlineData("'equilibrium': {'x': 1.07}, 'section': {'direction': 'down'}", 1.0819294868418, 3.3106714576)]
    public void The_Lyapunov_orbits_of_Oterma_need_no_guess(string fields, double x, double period)
    {
        var orbit = Lab.Periodic($"{Oterma}, {fields}").Result;
        Check.Near(x, orbit.Start["x"], 1e-12);
        Check.Near(period, orbit.Period, 1e-9);
        Assert.False(orbit.Stable);
        Assert.Empty(orbit.Warnings);
    }

    // The period is 4 K(m) with m = (1 + E)/2, and K(m) = π / (2 agm(1, √(1 − m))).
    [Theory]
    [InlineData(-0.999999, 1, 1)]
    [InlineData(0.99, 1, 1)]
    [InlineData(0.5, 3e17, 1e-13)]
    [InlineData(0.5, 1e-9, 1e11)]
    public void A_pendulum_has_its_period_at_any_energy_and_in_any_units(double energy, double length, double rate)
    {
        double unit = length * length * rate * rate;
        var orbit = Lab.Periodic(
            $"'system': {{'potential': '-{unit:R}*cos(x/{length:R})', 'coordinates': ['x']}}, 'equilibrium': {{'x': "
                + $"{12 * length:R}}}, 'energy': {energy * unit:R}"
        ).Result;
        var (a, b) = (1.0, Math.Sqrt((1 - energy) / 2));
        for (int step = 0; step < 10; step++)
        {
            (a, b) = ((a + b) / 2, Math.Sqrt(a * b));
        }

        Check.Relative(Math.Tau / a / rate, orbit.Period, 1e-9);
        Check.Relative(2 * Math.Tau * length, orbit.Equilibrium!.State["x"], 1e-14);
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData(", 'mode': 2", 1)]
    [InlineData(", 'mode': 3", 7)]
    [InlineData(", 'mode': 'z'", 7)]
    [InlineData(", 'mode': 'x'", 1)]
    public void Those_in_the_first_two_coordinates_come_first_and_then_the_faster(string mode, double squared) =>
        Check.Near(Math.Tau / Math.Sqrt(squared), Lab.Periodic(Oscillators + mode).Result.Period, 1e-10);

    // At L4, ω² = (1 ± √(1 − 27 μ (1 − μ)))/2, and H = −(3 − μ (1 − μ))/2.
    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void The_Trojans_have_a_fast_family_above_their_energy_and_a_slow_one_below(int side) =>
        Check.Relative(
            Math.Tau / Math.Sqrt((1 + (side * Math.Sqrt(1 - (27 * 0.0099)))) / 2),
            Lab.Periodic($"{Trojans}, 'energy': {-1.49505 + (side * 1e-8):R}").Result.Period,
            1e-5
        );

    // Lennard-Jones's period is from a quadrature, and that of the radial motion of a planet is 2π (−2E)^(−3/2).
    [Theory]
    [InlineData("4*(x^-12 - x^-6)", -0.06, 5.1074664)]
    [InlineData("1/(2*x^2) - 1/x", -0.02, 250 * Math.PI)]
    public void A_family_is_followed_nearly_to_its_escape(string potential, double energy, double period) =>
        Check.Relative(
            period,
            Lab.Periodic(
                $"'system': {{'potential': '{potential}', 'coordinates': ['x']}}, 'energy': {energy}, "
                    + $"'equilibrium': {{'x': 1.1}}"
            ).Result.Period,
            1e-7
        );

    [Fact]
    public void A_resonance_is_warned_of() =>
        Assert.Contains(
            Lab.Periodic($"{Lab.HenonHeiles}, 'equilibrium': {{}}, 'mode': 'y', 'energy': 0.1").Result.Warnings,
            warning => warning.Contains("further families")
        );

    [Fact]
    public void A_family_that_ends_short_of_the_energy_says_where() =>
        Assert.Matches(
            @"followed only to (1|0\.9999\d*), and not",
            Assert
                .Throws<StudyFailedException>(() => Lab.Periodic($"{Pendulum}, 'equilibrium': {{}}, 'energy': 1.5"))
                .Message
        );

    [Theory]
    [InlineData(
        $"{Pendulum}, 'equilibrium': {{}}, 'energy': -2",
        "energy: The equilibrium at x = 0 has the energy -1, and the family born there lies above"
    )]
    [InlineData($"{Pendulum}, 'equilibrium': {{'x': 3}}, 'energy': 2", "no imaginary eigenvalue")]
    [InlineData($"{Pendulum}, 'equilibrium': {{}}", "Give the energy")]
    [InlineData($"{Pendulum}, 'equilibrium': {{'q': 1}}, 'energy': 0", "equilibrium.q")]
    [InlineData($"{Pendulum}, 'equilibrium': {{}}, 'start': {{'x': 1}}, 'energy': 0", "takes the place of a guess")]
    [InlineData($"{Pendulum}, 'start': {{'x': 1}}, 'mode': 1", "remove mode")]
    [InlineData($"{Oscillators}, 'mode': 4", "3 small oscillations")]
    [InlineData("'system': {'name': 'kepler'}, 'equilibrium': {'x': 1}, 'energy': -1", "None was found")]
    [InlineData("'system': {'name': 'driven-pendulum'}, 'equilibrium': {}, 'energy': 0", "depends on t")]
    [InlineData("'system': {'name': 'standard-map'}, 'equilibrium': {}", "period 1")]
    public void An_equilibrium_without_such_a_family_is_refused_with_the_reason(string request, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidRequestException>(() => Lab.Periodic(request)).Message);
}
