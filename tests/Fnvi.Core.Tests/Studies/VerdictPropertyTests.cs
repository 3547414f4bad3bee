using System.Collections.Concurrent;
using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;

namespace Fnvi.Core.Tests.Studies;

/// <summary>
/// Seeded. RANDOM_SYSTEMS sets how many systems are drawn, for a longer run than the usual one.
/// </summary>
public class VerdictPropertyTests
{
    private const int LongRuns = 500;
    private const string HenonHeiles = "(X^2 + Y^2)/2 + X^2*Y - Y^3/3";
    private static readonly string[] Indicators = ["gali", "fli", "dfli", "lce", "lyapunov", "megno", "rli"];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Indicators.Length)];

    [Fact]
    [Trait("Speed", "Slow")]
    public void Systems_with_known_answers_get_them_in_any_units_and_about_any_origin()
    {
        int systems = int.Parse(Environment.GetEnvironmentVariable("RANDOM_SYSTEMS") ?? "16");
        var results = new List<(RandomSystem System, string Request, GridResult Result)>();
        int Count(Func<GridResult, int> orbits) => results.Sum(each => orbits(each.Result));
        string[] Wrong() =>
            [
                .. results
                    .Where(each => IsWrong(each.System, each.Result))
                    .Select(each => $"{each.Result.Counts} from {each.Request}"),
            ];

        foreach (int[] seeds in Enumerable.Range(0, systems).Chunk(LongRuns))
        {
            results.AddRange(Partitioner.Create(seeds, loadBalance: true).AsParallel().Select(Computed));
            TestContext.Current.TestOutputHelper!.WriteLine(
                $"Of {results.Count} systems, {results.Count(each => each.System.IsChaotic)} are chaotic and "
                    + $"{Wrong().Length} came out wrong. Of {Count(result => result.Counts.Allowed)} orbits, "
                    + $"{Count(result => result.Counts.Failed)} failed and "
                    + $"{Count(result => result.Undecided!.Value)} are undecided.\n{string.Join('\n', Wrong())}"
            );
        }
        Assert.Empty(Wrong());
        Check.Between(
            0,
            (double)Count(result => result.Counts.Failed) / Count(result => result.Counts.Allowed),
            0.005,
            "the share that failed"
        );

        // A long run tempts an indicator to find chaos where there is none, and one that is just long enough to be
        // decided tempts it to miss chaos.
        static (RandomSystem, string, GridResult) Computed(int seed)
        {
            var random = new Random(seed);
            var system = RandomSystem.Draw(random);
            string request =
                RandomUnits.Draw(random).Request(system.Potential, system.Starts, seed < LongRuns ? 1500 : null)
                + (seed < LongRuns ? "" : ", 'periods': 120")
                + $", 'indicators': ['sali', '{Indicators[seed % Indicators.Length]}']";
            return (system, request, Lab.Grid(request).Result);
        }

        // On a chaotic orbit, a second indicator may need a longer run than SALI does.
        static bool IsWrong(RandomSystem system, GridResult result) =>
            result.Counts.Failed + (system.IsChaotic ? result.Counts.Chaotic + result.Undecided : result.Counts.Regular)
                < system.Starts.Length
            || (!system.IsChaotic && result.Agreements.Any(pair => pair.Share < 1));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Henon_Heiles_keeps_its_verdicts_in_any_units(int seed)
    {
        // From the tests of ChaosTools.jl: two regular orbits and a chaotic one. The last is deep in the sea at energy
        // 0.16.
        double[][] starts =
        [
            [0, 0.295456, 0.407308431, 0],
            [0, 0.483, 0.278980390, 0],
            [0, -0.25, 0.42081, 0],
            [0, -0.1, 0.556, 0],
        ];
        var grid = Lab.Grid(
            RandomUnits.Draw(new(seed)).Request(HenonHeiles, starts, 2e4)
                + $", 'indicators': ['sali', '{Indicators[seed]}']"
        );
        Assert.All(grid.Result.Criteria, criterion =>
            Assert.Equal([false, false, true, true], grid.Classes(criterion.Key).Select(verdict => verdict.IsChaotic()))
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    [Trait("Speed", "Slow")]
    public void Stopping_early_changes_no_class(int seed)
    {
        var random = new Random(seed);
        string system = (seed % 4) switch
        {
            0 => $"{Lab.HenonHeiles}, 'energy': {0.166 + (0.003 * random.NextDouble())}",
            1 => $"'system': {{'name': 'restricted-three-body', 'parameters': {{'mu': 0.5}}}}, 'energy': "
                + $"{-1.9 + (0.3 * random.NextDouble())}",
            2 => $"'system': {{'potential': 'abs(x - y) + x^2 + 2*y^2 + x^2*y^2 - x^4/20'}}, 'energy': "
                + $"{4 + (2 * random.NextDouble())}",
            _ => $"{Lab.Plane}, 'energy': {1 + random.NextDouble()}, 'energyTolerance': 2e-11",
        };
        string request =
            $"{system}, 'indicators': ['gali2', 'sali'], 'time': {(seed % 4 == 1 ? 150 : 3000)}, 'sample': "
            + $"150, 'seed': {seed}, "
            + "'axes': [{'variable': 'x', 'min': -0.9, 'max': 0.9}, {'variable': 'px', 'min': -1, 'max': 1}]";
        var early = Lab.Grid($"{request}, 'stopEarly': true");
        var whole = Lab.Grid($"{request}, 'stopEarly': false");
        Assert.Contains(OrbitClass.Chaotic, whole.Classes("sali"));
        Assert.Equal(whole.Classes("sali"), early.Classes("sali"));
        Assert.Equal(whole.Column(Tile.Cells, "escapeTime"), early.Column(Tile.Cells, "escapeTime"));
        Assert.NotEqual(whole.Column(Tile.Cells, "sali"), early.Column(Tile.Cells, "sali"));
    }
}
