using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Studies;

/// <summary>Against statistics measured with independent C programs; the fractions are good to 1.5 points.</summary>
[Trait("Speed", "Slow")]
public class MapStatisticsTests
{
    private const string HenonHeiles = $"{Lab.HenonHeiles}, 'energy': 0.125, 'solveFor': 'px'";

    [Theory]
    [InlineData(1, 0.47, 0.485, 0.89, 0.078)]
    [InlineData(2, 0.92, 0.887, 0.955, 0.21)]
    [InlineData(4, 0.944, 0.948, 0.99, 0.38)]
    [InlineData(7.2, 0.973, 0.98, 0.99, 0.55)]
    public void The_2D_maps(double energy, double byDfnvi, double bySali, double agreement, double meanLce)
    {
        var result = Lab.Grid($"{Lab.Plane}, 'energy': {energy}, {Lab.Axes(120)}, 'audit': 100000").Result;
        Check.Near(byDfnvi, result.ChaoticFraction, 0.015);
        Assert.Equal(result.Counts.Classified, result.Audit!.Orbits);
        Check.Near(bySali, result.Audit.ChaoticFraction, 0.015);
        Check.Near(agreement, result.Audit.Agreement, 0.015);
        Check.Between(1e-14, result.MaxEnergyError, 1e-10);
        Check.Relative(
            meanLce,
            Lab.Grid($"{Lab.Plane}, 'energy': {energy}, {Lab.Axes(30)}, 'indicators': ['sali', 'lce'], 'time': 1e4")
                .Result.Means["lce"]
                .Chaotic,
            0.1
        );
    }

    [Theory]
    [InlineData(0.01, 0.60)]
    [InlineData(0.1, 0.72)]
    [InlineData(0.3, 0.92)]
    [InlineData(0.5, 0.97)]
    [InlineData(0.67, 0.99)]
    public void The_3D_maps(double z, double chaotic) =>
        Check.Near(
            chaotic,
            Lab.Grid(
                $"{Lab.Space}, 'energy': 1, 'start': {{'z': {z}}}, {Lab.Axes(140)}, 'audit': 0"
            ).Result.ChaoticFraction,
            0.015
        );

    [Theory]
    [InlineData(1, "x", 0.016, 0.319)]
    [InlineData(1, "px", 0.025, 0.275)]
    [InlineData(2, "x", 0.026, 1.44)]
    [InlineData(2, "px", 0.036, 1.33)]
    [InlineData(4, "x", 0.0086, 1.32)]
    [InlineData(4, "px", 0.0063, 1.31)]
    [InlineData(7.2, "x", 0.0064, 1.22)]
    [InlineData(7.2, "px", 0.0051, 1.14)]
    public void Mean_dFNVI_along_a_line(double energy, string axis, double regular, double chaotic)
    {
        var means = Lab.Grid(
            $"{Lab.Plane}, 'energy': {energy}, 'axes': [{{'variable': '{axis}', 'count': 2000}}], 'audit': 0"
        ).Result.Means["dfnvi"];
        Check.Relative(regular, means.Regular, 0.15);
        Check.Relative(chaotic, means.Chaotic, 0.15);
    }

    [Fact]
    public void Henon_Heiles_is_classified_by_SALI_unless_told_otherwise()
    {
        var result = Lab.Grid($"{HenonHeiles}, {Lab.Axes(80, "y")}").Result;
        Assert.Equal(("sali", null), (result.ClassifyBy, result.Audit));
        Assert.Contains("undecided", Assert.Single(result.Warnings));
        Check.Between(result.ChaoticFraction!.Value, result.ChaoticFractionBounds![1], 0.63);
        Check.Near(0.575, result.ChaoticFraction, 0.02);
        Check.Relative(
            0.045,
            Lab.Grid($"{HenonHeiles}, {Lab.Axes(30, "y")}, 'indicators': ['sali', 'lce'], 'time': 1e4")
                .Result.Means["lce"]
                .Chaotic,
            0.1
        );
    }

    [Fact]
    public void Henon_Heiles_by_dFNVI_is_wrong_and_says_so()
    {
        var result = Lab.Grid($"{HenonHeiles}, {Lab.Axes(80, "y")}, 'classifyBy': 'dfnvi', 'audit': 5000").Result;
        Check.Near(0.895, result.ChaoticFraction, 0.015);
        Check.Near(0.68, result.Audit!.Agreement, 0.015);
        Check.Near(1, result.Audit.Agreement + result.Audit.FalseChaos + result.Audit.MissedChaos, 1e-15);
        Check.Between(0.3, result.Audit.FalseChaos, 0.34);
        Assert.Matches("dFNVI disagrees with SALI on 3. %.*\"auto\"", result.Warnings[0]);
        Assert.Contains("does not carry over", Assert.Single(result.Warnings[1..]));
    }

    [Fact]
    public void A_fitted_threshold_holds_on_other_cells()
    {
        var grid = Lab.Grid(
            $"{HenonHeiles}, {Lab.Axes(100, "y")}, 'classifyBy': 'dfnvi', 'fnvi': {{'threshold': 'auto'}}, "
                + "'audit': 2000"
        );
        Assert.Equal(2000, grid.Result.Audit!.Orbits);
        Assert.Equal(2000 + 1024, grid.Column(Tile.Audit, "cell").Distinct().Count());
        Check.Between(0.83, grid.Result.Audit.Agreement, 0.92);
        Check.Near(0.19, grid.Result.Threshold, 0.04);
        Assert.Contains("\"threshold\":\"auto\"", StudyJson.Write(grid.Request));
    }

    [Fact]
    public void MEGNO_and_FLI_agree_with_SALI_better_than_dFNVI_does()
    {
        var agreements = Lab.Grid(
                $"{Lab.Plane}, 'energy': 1, {Lab.Axes(50)}, 'indicators': ['sali', 'dfnvi', 'megno', 'fli']"
            )
            .Result.Agreements.ToDictionary(pair => (pair.First, pair.Second), pair => pair.Share);
        Assert.Equal(6, agreements.Count);
        Check.Near(0.89, agreements[("dfnvi", "sali")], 0.025);
        Check.Between(0.97, agreements[("sali", "megno")], 1);
        Check.Between(0.97, agreements[("fli", "sali")], 1);
    }
}
