using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class SurfaceSampleTests
{
    private const int Size = 20_000;

    // In scaled variables the surface is a sphere in 2N dimensions, on which ⟨u²⟩ = 1/2N and ⟨u⁴⟩ = 3/(2N(2N + 2)).
    [Theory]
    [InlineData("'potential': '(x^2 + 9*y^2)/2'", 2, 1)]
    [InlineData("'potential': '(x^2 + 9*(y - 50)^2 + 2*z^2)/2'", 3, 1)]
    [InlineData("'potential': 'x^2/2', 'coordinates': ['x']", 1, 1)]
    [InlineData("'hamiltonian': 'px^2/8 + x^2/2 + (py - x)^2 + y^2'", 2, 4)]
    public void Its_moments_are_microcanonical(string system, int degrees, double mass)
    {
        double[][] starts = Draw($"'system': {{{system}}}, 'energy': 0.5");
        foreach (
            double[] u in new[]
            {
                starts.Select(start => start[0]).ToArray(),
                [.. starts.Select(start => start[degrees] / Math.Sqrt(mass))],
            }
        )
        {
            Check.Relative(1.0 / (2 * degrees), u.Average(x => x * x), 0.03);
            Check.Relative(3.0 / (2 * degrees * ((2 * degrees) + 2)), u.Average(x => Math.Pow(x, 4)), 0.05);
        }
    }

    [Fact]
    public void It_takes_in_a_second_well_and_nothing_beyond_a_barrier()
    {
        Check.Near(
            0.5,
            Draw("'system': {'potential': '(x^2 - 1)^2 + y^2'}, 'energy': 0.5, 'start': {'x': 1}")
                .Average(start => start[0] > 0 ? 1 : 0),
            0.015
        );
        Check.Between(-0.5, Draw($"{Lab.HenonHeiles}, 'energy': 0.1666").Min(start => start[1]), -0.49);
    }

    [Fact]
    public void An_open_surface_is_refused() =>
        Assert.Contains(
            "no finite volume",
            Assert.Throws<InvalidRequestException>(() => Draw($"{Lab.HenonHeiles}, 'energy': 0.2")).Message
        );

    // The shares are by symmetry, and for the lobes by rejection sampling with NumPy.
    [Theory]
    [InlineData(
        "'system': {'potential': 'min((x - 3)^2 + (y - 4)^2 + (z + 2)^2, x^2 + y^2 + z^2)'}, 'energy': 0.2",
        1.5,
        0.5
    )]
    [InlineData("'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.3}}, 'energy': -2.1", 0.29, 0.291)]
    [InlineData("'system': {'potential': '(sqrt(x^2 + y^2) - 1)^2'}, 'energy': 1e-4, 'start': {'x': 1}", -0.5, 2.0 / 3)]
    [Trait("Speed", "Slow")]
    public void It_finds_small_wells_and_goes_round_thin_rings(string request, double beyond, double share) =>
        Check.Near(share, Draw(request).Average(start => start[0] > beyond ? 1 : 0), 0.012);

    // For each state of the spin the oscillator's measure is 2π, so the spin is uniform on its disc of radius 2.
    [Fact]
    public void The_spin_of_the_Dicke_model_is_uniform() =>
        Check.Near(
            2,
            Draw(
                    "'system': {'hamiltonian': '(q^2 + pq^2 + Q^2 + pQ^2)/2 + 2*q*Q*sqrt(1 - (Q^2 + pQ^2)/4) - 1', "
                        + "'coordinates': ['q', 'Q']}, 'energy': 3",
                    3000
                )
                .Average(start => (start[1] * start[1]) + (start[3] * start[3])),
            0.07
        );

    // Against the points of a uniform cloud that fall within a thin shell.
    [Fact]
    [Trait("Speed", "Slow")]
    public void Actions_with_a_range_are_microcanonical()
    {
        var random = new Random(3);
        double[] shell =
        [
            .. Enumerable
                .Range(0, 4_000_000)
                .Select(_ =>
                    (
                        A: Math.Tau * random.NextDouble(),
                        B: Math.Tau * random.NextDouble(),
                        Pa: random.NextDouble(),
                        Pb: random.NextDouble()
                    )
                )
                .Where(x => x.Pa + x.Pb < 1 && Math.Abs(Lab.TrimerEnergy(x.A, x.B, x.Pa, x.Pb) - 0.5) < 0.01)
                .Select(x => x.Pa + x.Pb),
        ];
        Check.Near(
            shell.Average(),
            Draw($"{Lab.Trimer}, 'energy': 0.5", 1500).Average(start => start[2] + start[3]),
            0.016
        );
    }

    private static double[][] Draw(string request, int size = Size)
    {
        GridStudy grid = GridResolver.Resolve(
            Lab.Read<GridRequest>($"{request}, 'energySurface': true, 'sample': {size}")
        );
        double[][] starts = [.. Enumerable.Range(0, size).Select(grid.Starts.Start)];
        Assert.All(starts.Take(50), start =>
            Check.Near(grid.Request.Energy!.Value, grid.Setup.System.Energy(start), 1e-12)
        );
        return starts;
    }
}
