using System.Numerics;
using Fnvi.Core.Studies.Grid;

namespace Fnvi.Core.Tests.Studies;

public class BasinTests
{
    private const int Side = 300;

    [Theory]
    [InlineData(0.37, 0.11)]
    [InlineData(1.3, -0.2)]
    public void A_straight_boundary_has_the_exponent_1(double slope, double offset)
    {
        Basins basins = Of((x, y) => y > (slope * x) + offset ? 1 : 0);
        Check.Near(1, basins.UncertaintyExponent, 0.05);
        Check.Between(0.3, basins.BoundaryEntropy, Math.Log(2));
    }

    [Fact]
    public void Newtons_basins_for_the_cube_roots_of_1_are_fractal() =>
        Check.Between(
            0.55,
            Of(
                (x, y) =>
                {
                    var z = new Complex(x, y);
                    for (int i = 0; i < 60; i++)
                    {
                        z -= ((z * z * z) - 1) / (3 * z * z);
                    }
                    return z.Real > 0 ? 0
                        : z.Imaginary > 0 ? 1
                        : 2;
                }
            ).UncertaintyExponent,
            0.65
        );

    [Fact]
    public void Noise_has_the_exponent_0_and_nearly_the_greatest_entropy()
    {
        var random = new Random(1);
        Basins basins = Of((_, _) => random.Next(3));
        Check.Near(0, basins.UncertaintyExponent, 1e-12);

        // Less the bias of an entropy from 25 draws (Miller 1955).
        Check.Near(Math.Log(3) - (2.0 / 50), basins.Entropy, 0.005);
    }

    [Fact]
    public void Boxes_with_a_cell_that_has_no_outcome_are_left_out()
    {
        Basins basins = Of(
            (x, y) =>
                x > 0 ? Basins.Excluded
                : y > 0.0066 ? 1
                : 0
        );
        double entropy = -(0.2 * Math.Log(0.2)) - (0.8 * Math.Log(0.8));
        Check.Near(entropy, basins.BoundaryEntropy, 1e-14);
        Check.Near(entropy / 60, basins.Entropy, 1e-14);
    }

    [Theory]
    [InlineData(100, 0.0, 0.0)]
    [InlineData(100, 0.4, 0.0)]
    [InlineData(137, -1.0, 0.0)]
    [InlineData(100, 0.0, 0.6)]
    [InlineData(300, 0.0, 0.45)]
    public void A_smooth_boundary_has_the_exponent_1(int side, double slope, double radius)
    {
        byte Outcome(int cell)
        {
            var (x, y) = ((2.0 * (cell % side) / side) - 1, (2.0 * (cell / side) / side) - 1);
            return (radius > 0 ? (x * x) + (y * y) < radius * radius : x < (slope * y) + 0.013) ? (byte)1 : (byte)2;
        }

        Check.Near(1, Basins.Of([.. Enumerable.Range(0, side * side).Select(Outcome)], side).UncertaintyExponent, 0.03);
    }

    private static Basins Of(Func<double, double, int> outcome) =>
        Basins.Of(
            [
                .. Enumerable
                    .Range(0, Side * Side)
                    .Select(cell => (byte)outcome(Centre(cell % Side), Centre(cell / Side))),
            ],
            Side
        );

    private static double Centre(int index) => ((2.0 * index) + 1 - Side) / Side;
}
