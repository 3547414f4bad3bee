using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Tests.Studies;

public class SymmetryTests
{
    private const string Short = "'indicators': ['dfnvi'], 'fnvi': {'window': [2, 10]}, 'time': 10, 'audit': 0";
    private const string Along =
        "'start': {'py': 0.4}, 'axes': [{'variable': 'x', 'min': -0.3, 'max': 0.3, 'count': 6}]";
    private const string Plane =
        "'axes': [{'variable': 'x', 'min': -0.4, 'max': 0.4, 'count': 7}, {'variable': 'y', 'min': -0.3, 'max': 0.3, "
        + "'count': 5}]";

    [Theory]
    [InlineData(
        $"{Lab.Plane}, 'energy': 1, 'axes': [{{'variable': 'x', 'count': 9}}, {{'variable': 'px', 'count': 7}}]",
        "x"
    )]
    [InlineData($"{Lab.Plane}, {Plane}", "x;y;x y")]
    [InlineData($"{Lab.HenonHeiles}, {Plane}, 'observe': {{'r': 'sqrt(x^2 + y^2)'}}", "x")]
    [InlineData($"{Lab.Plane}, {Plane}, 'events': [{{'name': 'top', 'when': 'y < -0.2'}}]", "x")]
    [InlineData($"{Lab.Plane}, {Plane}, 'start': {{'px': '-y', 'py': 'x'}}", "x y")]
    [InlineData($"'system': {{'potential': '(0.8*x + 0.6*y)^4 + x*sin(y) + log(cosh(x - y))'}}, {Plane}", "x y")]
    [InlineData($"'system': {{'potential': 'x^2 + 2*y^2 + x^4', 'rotation': 0.3}}, {Plane}", "x y")]
    [InlineData($"'system': {{'potential': '-1/sqrt((x - 2)^2 + y^2) - 1/sqrt((x + 2)^2 + y^2)'}}, {Along}", "x")]
    [InlineData($"'system': {{'potential': 'x^2 + y^4 + z^2 + x*z*y^2'}}, {Along}", "x z")]
    [InlineData($"'system': {{'name': 'double-pendulum'}}, 'axes': [{{'variable': 'a', 'count': 6}}]", "a b")]
    [InlineData($"'system': {{'potential': 'x^2 + y^2 + 1e-14*x'}}, {Along}", "")]
    [InlineData($"'system': {{'potential': 'x^2 + y^2 + x*cos(t)'}}, {Along}", "")]
    [InlineData($"{Lab.Plane}, {Along}, 'observe': {{'far': 'x'}}", "")]
    [InlineData($"{Lab.Plane}, {Plane}, 'start': {{'px': 0.1, 'py': 1e-9}}", "")]
    [InlineData($"{Lab.Plane}, 'axes': [{{'variable': 'x', 'min': -0.3, 'max': 0.31, 'count': 6}}]", "")]
    public void Mirror_images_get_the_values_that_they_would_have_had(string request, string reflections)
    {
        var (whole, mirrored) = (Lab.Grid($"{request}, {Short}"), Lab.Grid($"{request}, {Short}, 'symmetry': true"));
        Assert.Equal(
            reflections,
            string.Join(';', mirrored.Result.Symmetries!.Select(names => string.Join(' ', names)))
        );
        Assert.Equal(reflections == "", mirrored.Result.Warnings.Any(warning => warning.Contains("symmetry saved")));
        Assert.Equal(whole.Result.Counts, mirrored.Result.Counts);
        Assert.Equal(whole.Tiles[0][Tile.Cells].Columns.Keys, mirrored.Tiles[^1][Tile.Cells].Columns.Keys);

        // A period is counted along an oblique direction, and an error may be rounding.
        foreach (string column in whole.Tiles[0][Tile.Cells].Columns.Keys.Except(["periods", "energyError"]))
        {
            foreach (
                var (expected, actual) in whole.Column(Tile.Cells, column).Zip(mirrored.Column(Tile.Cells, column))
            )
            {
                Assert.True(
                    expected.Equals(actual) || Math.Abs(expected - actual) < 1e-6,
                    $"{column}: {expected}, {actual}"
                );
            }
        }
    }

    [Fact]
    public void Half_is_integrated_and_no_bit_depends_on_the_tiles()
    {
        string request =
            $"{Lab.Plane}, 'symmetry': true, 'time': 30000, 'indicators': ['dfnvi'], 'audit': 0, "
            + $"{Plane.Replace("7}", "61}").Replace("5}", "120}")}";
        GridStudy study = GridResolver.Resolve(Lab.Read<GridRequest>(request.Replace("0.4", "1.4")));
        Assert.Equal(61 * 60, study.Plan(1, _ => { }).Tiles.Sum(study.Progress));
        var (few, many) = (Lab.Grid(study, cores: 1), Lab.Grid(study, cores: 7));
        Assert.True(many.Tiles.Length > few.Tiles.Length);
        double[] values = few.Column(Tile.Cells, "dfnvi");
        Check.SameBits(values, many.Column(Tile.Cells, "dfnvi"));
        Check.SameBits(values, Enumerable.Reverse(values));
    }

    [Fact]
    public void Deviation_vectors_and_islands_find_the_same_map()
    {
        string request =
            $"{Lab.Plane}, 'energy': 1, {Lab.Axes(24)}, 'indicators': ['sali'], 'time': 3000, 'islands': true";
        var (whole, mirrored) = (Lab.Grid(request), Lab.Grid($"{request}, 'symmetry': true"));
        Check.Between(
            0.98,
            whole.Classes("sali").Zip(mirrored.Classes("sali")).Average(pair => pair.First == pair.Second ? 1 : 0),
            1
        );
        Assert.Contains(OrbitClass.Chaotic, mirrored.Classes("sali"));
        Check.Near(whole.Result.Islands![0].Period!.Value, mirrored.Result.Islands![0].Period, 1e-8);
    }

    [Theory]
    [InlineData($"{Lab.Plane}, 'points': [{{'x': 1}}, {{'x': -1}}]", "lattice")]
    [InlineData($"{Lab.Plane}, {Along}, 'sample': 5", "lattice")]
    [InlineData($"{Lab.Plane}, {Along}, 'section': {{}}", "section")]
    [InlineData($"{Lab.Plane}, {Along}, 'indicators': ['frequencies']", "spectral")]
    public void It_is_refused_where_it_makes_no_sense(string request, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidRequestException>(() => Lab.Grid($"{request}, 'symmetry': true")).Errors["symmetry"][0]
        );
}
