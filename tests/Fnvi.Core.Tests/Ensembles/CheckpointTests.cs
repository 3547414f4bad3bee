using Fnvi.Core.Ensembles;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Tests.Ensembles;

public class CheckpointTests
{
    private const string Square =
        "'axes': [{'variable': 'x', 'min': -0.9, 'max': 0.9, 'count': 7}, {'variable': 'px', 'min': -0.6, 'max': "
        + "0.6, 'count': 6}]";
    private const string ThreeBody =
        "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.5}}, 'energy': -1.9";

    [Theory]
    [InlineData($"{Lab.Plane}, 'energy': 1, 'stopRegular': true, 'time': 3000, {Square}")]
    [InlineData($"{Lab.Plane}, 'energy': 2, 'section': {{'maxPoints': 9000}}, 'energyTolerance': 1e-13, {Square}")]
    [InlineData($"{Lab.HenonHeiles}, 'energy': 0.17, 'time': 900, {Square}")]
    [InlineData(
        "'system': {'name': 'logarithmic-2d'}, 'energy': -0.3, 'time': 200, 'sample': 60, 'axes': [{'variable': 'x'}]"
    )]
    [InlineData($"{ThreeBody}, 'time': 8, 'section': {{}}, 'energyTolerance': 1e-12, {Square}")]
    [InlineData(
        $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.82}}, 'indicators': ['dfnvi', 'gali', 'rli'], 'time': 4000"
    )]
    [InlineData(
        $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.82}}, 'integrator': 'bulirsch-stoer', 'indicators': "
            + "['sali'], 'time': 900"
    )]
    [InlineData(
        "'system': {'name': 'kepler'}, 'energy': -0.5, 'start': {'x': 1e-6}, 'indicators': ['rli', 'birkhoff'], "
            + "'time': 60"
    )]
    [InlineData("'system': {'potential': 'abs(x - y) + x^2*y^2 + y^2'}, 'start': {'x': 1, 'py': 1}, 'time': 300")]
    [InlineData(
        $"{Lab.Plane}, 'energy': 1, 'events': [{{'name': 'a', 'when': 'x > 1.2 and t > 300'}}], 'observe': "
            + $"{{'h': 'abs(y)'}}, {Square}"
    )]
    [InlineData($"'system': {{'name': 'driven-pendulum'}}, 'time': 300, 'section': {{}}, {Square}")]
    [InlineData(
        $"{Lab.Plane}, 'energy': 1, 'indicators': ['frequencies', 'ftdt', 'psod'], 'time': 3000, 'section': "
            + $"{{}}, 'axes': [{{'variable': 'x', 'count': 70}}]"
    )]
    [InlineData(
        $"{Lab.Plane}, 'energy': 1, 'indicators': ['frequencies', 'psod'], 'time': 200, 'integrator': 'taylor', "
            + $"{Square}"
    )]
    [InlineData($"{Lab.Plane}, 'energy': 1, 'stopRegular': true, 'time': 1000, 'islands': true, {Square}")]
    public void A_tile_that_is_stopped_again_and_again_ends_with_the_same_bits(string request)
    {
        Study study = request.Contains("'axes'")
            ? GridResolver.Resolve(Lab.Read<GridRequest>(request))
            : OrbitStudy.Resolve(Lab.Read<OrbitRequest>(request));
        Plan plan = study.Plan(1, _ => { });
        Tile[] earlier =
            plan.PassesToCut == 0
                ? []
                : [.. plan.Tiles.Select((_, index) => study.Compute(new(plan, index, _ => { })))];
        plan = plan.PassesToCut == 0 ? plan : study.Extend(plan, 1, earlier);
        var work = new TileWork(plan, earlier.Length > 0 ? earlier.Length : plan.Tiles.Length - 1, _ => { })
        {
            TileAt = index => earlier.ElementAt(index),
        };
        Tile whole = study.Compute(work);

        var random = new Random(1);
        byte[]? saved = null;
        Tile? resumed = null;
        int stops = -1;
        while (resumed is null)
        {
            stops++;
            var checkpoints = new Checkpoints(
                saved,
                () => random.Next(2) == 0,
                checkpoint =>
                {
                    saved = checkpoint;
                    throw new OperationCanceledException();
                }
            );
            try
            {
                resumed = study.Compute(work with { Checkpoints = checkpoints });
            }
            catch (OperationCanceledException)
            {
                Assert.True(stops < 5000, "It makes no headway.");
            }
        }

        Assert.True(stops >= 2, $"It stopped {stops} times.");
        Check.SameBits([1, .. Numbers(whole)], [1, .. Numbers(resumed)]);
        Assert.Equal(Texts(whole), Texts(resumed));
        Assert.NotEmpty(Texts(whole).Concat(Numbers(whole).Where(double.IsFinite).Select(number => $"{number}")));

        static IEnumerable<string> Texts(Tile tile) => tile.Values.SelectMany(table => table.Names ?? []);

        static IEnumerable<double> Numbers(Tile tile) =>
            tile
                .Values.SelectMany(table => table.Columns.Values.SelectMany(column => column))
                .Select(value => double.IsNaN(value) ? double.NaN : value);
    }
}
