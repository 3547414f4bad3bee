using Fnvi.Core.Formulas;
using Fnvi.Core.Galaxies;

namespace Fnvi.Core.Tests.Galaxies;

/// <summary>Potentials that are known in closed form, as tables of coefficients.</summary>
public class ExpansionTests
{
    private static readonly (double X, double Y, double Z)[] Places =
    [
        (0.3, -0.2, 0.1),
        (-1, 2, -0.7),
        (0, 0, -1.5),
        (4, 1, 0),
        (1e-3, 0, 2e-3),
        (-9, -7, 12),
        (300, -200, 100),
    ];

    // With the harmonics' Condon–Shortley phase, as AGAMA has them: Y₁₁ = −√3 x/r and Y₂₋₂ = √15 xy/r².
    private static readonly string LopsidedMultipole = ModelFiles.Multipole(2, (l, m, r) => Math.Pow(r, l)
        * Math.Pow(1 + (r * r), -l - 0.5)
        * (l, m) switch
        {
            (0, 0) => -1,
            (1, 1) => -0.1 / Math.Sqrt(3),
            (1, 0) => 0.2 / Math.Sqrt(3),
            (2, -2) => 0.3 / Math.Sqrt(15),
            _ => 0,
        });

    private static readonly string Hernquist = ModelFiles.BasisSet(2, 2, 2, (l, m, n) => (l, m, n) switch
        {
            (0, 0, 0) => 3,
            (2, 0, 1) => 0.1,
            _ => 0,
        });

    private static double Lopsided(double x, double y, double z)
    {
        double s = 1 + (x * x) + (y * y) + (z * z);
        return (-1 + (((0.1 * x) + (0.2 * z)) / s) + (0.3 * x * y / (s * s))) / Math.Sqrt(s);
    }

    private static string LopsidedCylSpline(bool slopes) =>
        ModelFiles.CylSpline(
            [-2, 0, 1, 2],
            (m, r, z) =>
                m switch
                {
                    0 => Lopsided(0, r, z),
                    1 => Lopsided(r, 0, z) - Lopsided(0, r, z),
                    -2 => 0.15 * r * r * Math.Pow(1 + (r * r) + (z * z), -2.5),
                    _ => 0,
                },
            mirrored: false,
            slopes
        );

    [Theory]
    [InlineData("Multipole", 1e-6)]
    [InlineData("CylSpline with slopes", 1e-5)]
    [InlineData("CylSpline", 1e-4)]
    public void A_galaxy_with_no_symmetry_is_found_between_the_nodes_and_beyond_them(string type, double tolerance)
    {
        var potential = GalaxyModelTests.Potential(
            type == "Multipole" ? LopsidedMultipole : LopsidedCylSpline(type != "CylSpline")
        );
        Assert.All(Places, at =>
            Check.Relative(Lopsided(at.X, at.Y, at.Z), potential(at.X, at.Y, at.Z), at.X > 100 ? 1e-3 : tolerance)
        );
    }

    // Hernquist and Ostriker (1992), with C₁^(11/2)(ξ) = 11ξ.
    [Fact]
    public void A_basis_set_is_Hernquist_and_Ostrikers()
    {
        var potential = GalaxyModelTests.Potential(Hernquist);
        Assert.All(Places, at =>
        {
            double r = Math.Sqrt((at.X * at.X) + (at.Y * at.Y) + (at.Z * at.Z)),
                s = r / 2;
            double harmonic = Math.Sqrt(5) * ((1.5 * at.Z * at.Z / (r * r)) - 0.5);
            Check.Relative(
                -((3 / (1 + s)) + (0.1 * harmonic * s * s * Math.Pow(1 + s, -5) * 11 * (s - 1) / (s + 1))) / 2,
                potential(at.X, at.Y, at.Z),
                1e-13
            );
        });
    }

    [Fact]
    public void A_file_that_is_cut_off_after_any_line_is_refused() =>
        Assert.All([LopsidedMultipole, Hernquist, LopsidedCylSpline(slopes: true)], text =>
        {
            string[] lines = text.TrimEnd().Split('\n');

            // A CylSpline is whole without its derivatives.
            foreach (int kept in Enumerable.Range(1, lines.Length - 1).Where(kept => lines[kept] != "#dPhi/dR"))
            {
                Assert.StartsWith(
                    "Line ",
                    Assert.Throws<FormulaException>(() => GalaxyModel.Of(string.Join('\n', lines[..kept]), 1)).Message
                );
            }
        });

    // The flat one is of Kuzmin and Kutuzov (1962), a Stäckel potential.
    [Theory]
    [InlineData("Multipole", "")]
    [InlineData("CylSpline", "")]
    [InlineData("Multipole", ", 'integrator': 'taylor'")]
    [Trait("Speed", "Slow")]
    public void The_knots_of_an_integrable_galaxy_fake_no_chaos(string type, string method)
    {
        const double A = 1,
            C = 0.5;
        string model =
            type == "Multipole"
                ? ModelFiles.Multipole(0, (_, _, r) => -1 / (0.5 + Math.Sqrt(0.25 + (r * r))))
                : ModelFiles.CylSpline(
                    [0],
                    (_, r, z) =>
                        -1
                        / Math.Sqrt(
                            (r * r)
                                + (z * z)
                                + (A * A)
                                + (C * C)
                                + (2 * Math.Sqrt((A * A * C * C) + (C * C * r * r) + (A * A * z * z)))
                        ),
                    mirrored: true,
                    slopes: false
                );
        var counts = Lab.Grid(
            ModelFiles.System(model)
                + $", 'start': {{'x': 1.5}}, 'periods': 300, 'classifyBy': 'sali'{method}, 'axes': ["
                + "{'variable': 'py', 'min': 0.05, 'max': 0.6, 'count': 6}, "
                + "{'variable': 'pz', 'min': 0, 'max': 0.5, 'count': 6}]"
        ).Result.Counts;
        Assert.Equal(36, counts.Regular);
    }
}
