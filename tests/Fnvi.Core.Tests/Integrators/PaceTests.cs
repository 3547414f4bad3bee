using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;

namespace Fnvi.Core.Tests.Integrators;

/// <summary>Near a point mass, time runs unevenly within a Taylor step. All that is read there must know it.</summary>
public class PaceTests
{
    private const double E = 0.995;

    // From the apocentre of an ellipse with a = 1, about a mass away from the origin.
    private static readonly string Ellipse =
        "'system': {'potential': '-1/sqrt((x - 3)^2 + y^2)'}, "
        + $"'start': {{'x': {4 + E}, 'py': {Math.Sqrt((1 - E) / (1 + E))}}}";

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Rows_and_crossings_lie_where_Keplers_equation_puts_them(int direction)
    {
        var orbit = Lab.Orbit(
            $"{Ellipse}, 'time': {direction * 40}, 'section': {{'variable': 'x', 'value': 3.01, 'direction': 'both'}}"
        );
        foreach (string table in new[] { Tile.Series, Tile.Section })
        {
            double[] times = orbit.Column(table, "t");
            Assert.True(times.Length >= 12);
            foreach (var (t, x, y) in times.Zip(orbit.Column(table, "x"), orbit.Column(table, "y")))
            {
                double anomaly = AnomalyAt(t);
                Check.Near(3 + E + Math.Cos(anomaly), x, 1e-8, $"x at {t}");
                Check.Near(Math.Sqrt(1 - (E * E)) * Math.Sin(anomaly), y, 1e-8, $"y at {t}");
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Means_are_over_the_time(int direction)
    {
        OrbitResult orbit = Lab.Orbit(
            $"{Ellipse}, 'time': {direction * 3 * Math.Tau}, "
                + $"'observe': {{'r': 'sqrt((x - 3)^2 + y^2)', 'v2': 'px^2 + py^2'}}"
        ).Result;
        Check.Near(1 + (E * E / 2), orbit.Observed!["r"].Mean, 1e-10);
        Check.Near(1, orbit.Observed["v2"].Mean, 1e-9);
        Check.Relative(1 - E, orbit.Observed["r"].Min, 1e-9);
    }

    [Fact]
    public void Steps_are_fewer_than_any_series_in_the_time_allows()
    {
        // Those reach a fifth of the way to the collision in complex time, (1 − e)^(3/2) from the pericentre.
        double inTime = 5 * 2 * Math.Asinh(Math.PI / Math.Pow(1 - E, 1.5));
        var study = OrbitStudy.Resolve(Lab.Read<OrbitRequest>(Ellipse));
        Check.Between(10, Math.Tau / study.Plan(1, _ => { }).Methods[0].MeanStep, 0.65 * inTime);
    }

    // Each passage errs the same way. At a fixed aim that spoilt the run, which was then repeated in double-double.
    [Fact]
    public void Thousands_of_close_passages_keep_the_energy_at_the_first_try()
    {
        var grid = Lab.Grid(
            "'system': {'potential': '-1/sqrt(x^2 + y^2)'}, 'points': [{'x': 0.3, 'py': 0.1}, {'x': 0.5, 'py': 0.3}], "
                + "'time': 3000, 'indicators': ['dfnvi'], 'audit': 0"
        );
        Assert.Equal((0, 0), (grid.Result.Refined, grid.Result.Counts.Failed));
        Assert.All(grid.Column(Tile.Cells, "energyError"), error => Check.Between(0, error, 1e-10));
    }

    // Counted from the apocentre, t = anomaly + e sin(anomaly).
    private static double AnomalyAt(double t) =>
        MathNet.Numerics.RootFinding.Bisection.FindRoot(u => u + (E * Math.Sin(u)) - t, t - 1.1, t + 1.1, 1e-13);
}
