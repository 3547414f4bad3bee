using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Formulas;
using Fnvi.Core.Galaxies;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Galaxies;

/// <summary>Model files of closed forms and densities.</summary>
public class GalaxyModelTests
{
    internal static Func<double, double, double, double> Potential(string text)
    {
        var algebra = new Algebra();
        var function = new ScalarFunction(
            GalaxyModel.Of(text, 1).Potential(algebra, [algebra.Symbol(0), algebra.Symbol(1), algebra.Symbol(2)])
        );
        return (x, y, z) => function.Evaluate([x, y, z]);
    }

    // At (1, 2, 2), where r = 3, from the formulas of Binney and Tremaine (2008), Section 2.
    public static TheoryData<string, double> Known =>
        new()
        {
            { "type=Plummer mass=10 scaleRadius=4", -2 },
            { "TYPE = isochrone\nMass = 9 ; a comment\nscaleradius = 4", -1 },
            { "type=NFW mass=6 scaleRadius=3", -2 * Math.Log(2) },
            { "type=Dehnen mass=8 gamma=1", -2 },
            { "type=Dehnen mass=1 gamma=2", Math.Log(0.75) },
            { "type=Dehnen mass=1 gamma=0", -(1 - (9 / 16.0)) / 2 },
            { "type=MiyamotoNagai mass=1 scaleRadius=0.5 scaleHeight=1.5", -1 / Math.Sqrt(14) },
            { "type=Logarithmic v0=2 scaleRadius=1 axisRatioY=0.5 axisRatioZ=2", 2 * Math.Log(19) },
            { "type=Harmonic Omega=2 axisRatioZ=0.5", 42 },
            { "type=Plummer mass=10 scaleRadius=5 center=1,2,2", -2 },
            { "type=Spheroid mass=8 gamma=1 beta=4", -2 },
            { "type=Spheroid mass=10 scaleRadius=4 gamma=0 beta=5 alpha=2", -2 },
            { $"type=Spheroid densityNorm={6 / (4 * Math.PI * 27)} scaleRadius=3 gamma=1 beta=3", -2 * Math.Log(2) },
            { "type=Multipole density=Plummer mass=10 scaleRadius=4 lmax=0\n[Potential two]\ntype=Dehnen mass=8", -4 },
        };

    [Theory]
    [MemberData(nameof(Known))]
    public void Each_type_has_its_textbook_potential(string keys, double expected) =>
        Check.Relative(expected, Potential($"[Potential]\n{keys}")(1, 2, 2), 1e-7);

    // Freeman (1970): Φ(0) = −2πGΣ₀R_d, and at R = 2R_d it is −2πGΣ₀R_d (I₀K₁ − I₁K₀)(1).
    [Fact]
    public void A_sheet_is_Freemans_disc()
    {
        var potential = Potential("[Potential]\ntype=Disk surfaceDensity=1 scaleRadius=1 scaleHeight=0");
        Check.Relative(
            -Math.Tau * ((1.2660658777520084 * 0.6019072301972346) - (0.5651591039924851 * 0.42102443824070834)),
            potential(2, 0, 0),
            1e-4
        );
    }

    // From reference_mcmillan.py.
    [Fact]
    public void McMillans_Galaxy_has_the_potential_that_Hankel_transforms_give()
    {
        var galaxy = (Hamiltonian)DynamicalSystem.Of(BuiltInSystem.Find("mcmillan17")!.Source);
        Assert.All(
            [(8.2, 0.1, -183260.852), (1, 0.3, -270247.302), (4, 0, -220694.672), (15.0, 6.0, -146444.325)],
            each => Check.Relative(each.Item3, galaxy.Energy([0, each.Item1, -each.Item2, 0, 0, 0]), 3e-6)
        );
    }

    [Theory]
    [InlineData("[Potential]\ntype = Plumer", "Line 2: 'Plumer' is no type that is known here. Did you mean 'Plummer'")]
    [InlineData("[Potential]\ntype = Plummer\n\nmas = 2", "Line 4: the type Plummer has no key 'mas'")]
    [InlineData("[Potential]\ntype = NFW\naxisRatioZ = 0.8", "Line 3: the type NFW has no key")]
    [InlineData("[Potential]\ntype = Plummer\nmass = 1,5", "Line 3: '1,5' is not a finite number")]
    [InlineData("[Potential]\ntype = Plummer\nmass = 1\nMASS = 2", "Line 4: MASS is given twice")]
    [InlineData("[Potential]\ntype = Plummer\nfile = other.ini", "opens no path")]
    [InlineData("[Potential]\ntype = Spheroid\nmass = 1\nbeta = 3", "Line 3: with beta ≤ 3")]
    [InlineData("[Density]\ntype = Plummer", "Line 1: '[Density]' is no section")]
    [InlineData("type = Plummer", "Line 1: this comes before any section")]
    [InlineData("@galaxy.ini", "opens no path")]
    [InlineData("", "no section")]
    public void A_fault_is_refused_with_its_line(string text, string cause) => Assert.Contains(cause, Refusal(text));

    [Fact]
    public void A_file_that_is_too_large_is_refused() =>
        Assert.Contains(
            "may have 2,000,000",
            Refusal(ModelFiles.Plummer + new string('#', GalaxyModel.MostCharacters))
        );

    [Fact]
    public void A_file_from_Windows_is_the_same_model() =>
        Assert.Equal(
            GalaxyModel.Hash(ModelFiles.Plummer),
            GalaxyModel.Hash("\uFEFF" + ModelFiles.Plummer.Replace("\n", "\r\n"))
        );

    // Galileo: an orbit in a model that glides along is the orbit in one at rest.
    [Fact]
    public void A_model_moves_through_its_arguments()
    {
        double End(string potential, double speed) =>
            Lab.Orbit(
                ModelFiles.System(ModelFiles.Plummer, $", 'potential': '{potential}'")
                    + $", 'start': {{'x': 1, 'px': {speed}, 'py': 0.8, 'pz': 0.2}}, 'time': 10, "
                    + "'energyTolerance': 1e-11"
            ).Result.End!["x"];
        Check.Near(End("m(x, y, z)", 0) + 3, End("m(x - 0.3*t, y, z)", 0.3), 1e-7);
    }

    [Fact]
    public void A_model_that_no_formula_calls_gets_a_warning() =>
        Assert.Contains(
            Lab.Orbit(
                ModelFiles.System(ModelFiles.Plummer, ", 'potential': 'x^2 + y^2'") + ", 'start': {'x': 1}"
            ).Result.Warnings,
            warning => warning.Contains("system.models.m is used by no formula")
        );

    private static string Refusal(string text) =>
        Assert
            .Throws<InvalidRequestException>(() => Lab.Orbit($"{ModelFiles.System(text)}, 'start': {{'x': 1}}"))
            .Errors["system.models.m"][0];
}
