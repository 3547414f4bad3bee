using System.Text.RegularExpressions;
using Fnvi.Core.Classification;
using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Studies;

/// <summary>
/// One problem, stated in ways that cannot change its physics, must keep its outcomes and its counts of periods. A new
/// feature adds a problem that uses it. INVARIANCE_SEED draws other starts and other ways.
/// </summary>
public partial class InvarianceTests
{
    private const int Starts = 16;

    // V in X, Y and T; how far from (Middle, 0) and how fast the starts are; and the rest of the request.
    private static readonly Dictionary<string, Problem> Problems = new()
    {
        ["mixed and leaking"] = new("(X^2 + Y^2)/2 + X^2*Y - Y^3/3", Reach: 0.4, Speed: 0.55),
        ["a galaxy that loses stars"] = new("-1/sqrt(0.2 + X^2 + 2*Y^2)", Reach: 0.8, Speed: 1.6) { Periods = 150 },
        ["a galaxy's model"] = new("m(X, 1.4*Y, 0.1)", Reach: 0.8, Speed: 0.55)
        {
            Periods = 150,
            Model = "[Potential]\\ntype=Spheroid gamma=0",
        },
        ["scattering"] = new("exp(-6*((X - 1)^2 + Y^2)) + exp(-6*((X + 1)^2 + Y^2))", Reach: 0.4, Speed: 0.9),
        ["driven"] = new("X^4/4 + Y^4/3 + X*cos(1.1*T)/5 + X^2*Y^2/8", Reach: 1, Speed: 0.7) { StartTime = 2 },
        ["a moon that may crash"] = new("X^2/40 - 1/sqrt(X^2 + Y^2)", Reach: 0.2, Speed: 1)
        {
            Middle = 1,
            Event = "X^2 + Y^2 < 0.02",
        },
    };

    public static TheoryData<string> Names => [.. Problems.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Speed", "Slow")]
    public void No_restatement_changes_an_outcome(string name)
    {
        var random = new Random(
            name.Length + (100 * int.Parse(Environment.GetEnvironmentVariable("INVARIANCE_SEED") ?? "0"))
        );
        double Within(double size) => size * ((2 * random.NextDouble()) - 1);
        Problem problem = Problems[name];
        double[][] starts =
        [
            .. Enumerable
                .Range(0, Starts)
                .Select(_ =>
                    new[]
                    {
                        problem.Middle + Within(problem.Reach),
                        Within(problem.Reach),
                        Within(problem.Speed),
                        Within(problem.Speed),
                    }
                ),
        ];

        // A start counts only if a neighbour has the same fate, as one beside a separatrix or a sticky one need not.
        var (plain, periods) = Outcomes(
            problem,
            new(),
            [.. starts, .. starts.Select(start => (double[])[start[0] + 1e-7, .. start[1..]])]
        );
        int[] firm = [.. Enumerable.Range(0, Starts).Where(i => plain[i] == plain[Starts + i])];
        Assert.True(firm.Length > Starts / 2);

        Way[] ways =
        [
            new()
            {
                Length = Math.Pow(10, Within(12)),
                Tick = Math.Pow(10, Within(12)),
                Turn = Within(3),
                Constant = Within(1e4),
            },
            new()
            {
                Shift = 3000 + Within(2000),
                Direction = -1,
                Fields = ", 'stopRegular': true",
            },
            new() { Mass = Math.Pow(10, Within(20)), Fields = ", 'integrator': 'taylor', 'stopEarly': false" },
        ];
        Assert.All(ways, way =>
        {
            var (classes, counts) = Outcomes(problem, way, starts);
            Check.Between(0, firm.Count(i => classes[i] != plain[i]), 1, $"the number of changed outcomes in {way}");
            Assert.All(
                firm.Where(i =>
                    plain[i] == OrbitClass.Regular && classes[i] == plain[i] && way.Turn == 0 && way.Direction > 0
                ),
                i => Check.Near(periods[i], counts[i], 1 + (0.05 * periods[i]))
            );
        });
    }

    private static (OrbitClass[] Classes, double[] Periods) Outcomes(Problem problem, Way way, double[][] starts)
    {
        var (sin, cos) = Math.SinCos(way.Turn);
        var (x, y, speed) = (
            $"((x - {way.Shift * way.Length:R})/{way.Length:R})",
            $"(y/{way.Length:R})",
            way.Length / way.Tick
        );
        string Restated(string formula) =>
            Variable()
                .Replace(formula, letter => letter.Value switch
                    {
                        "X" => $"({cos:R}*{x} + {sin:R}*{y})",
                        "Y" => $"({cos:R}*{y} - {sin:R}*{x})",
                        _ => $"(t/{way.Direction * way.Tick:R})",
                    });
        double push = way.Direction * way.Mass * speed;
        string Point(double[] s) =>
            $"{{'x': {((cos * s[0]) - (sin * s[1]) + way.Shift) * way.Length:R}, 'y': "
            + $"{((sin * s[0]) + (cos * s[1])) * way.Length:R}, "
            + $"'px': {((cos * s[2]) - (sin * s[3])) * push:R}, 'py': {((sin * s[2]) + (cos * s[3])) * push:R}}}";

        var grid = Lab.Grid(
            $"'system': {{'hamiltonian': '(px^2 + py^2)/{2 * way.Mass:R} + "
                + $"{way.Mass * speed * speed:R}*({Restated(problem.Potential)} + {way.Constant:R})'"
                + (problem.Model is { } model ? $", 'models': {{'m': '{model}'}}}}, " : "}, ")
                + (
                    problem.Periods is { } periods
                        ? $"'periods': {way.Direction * periods}"
                        : $"'time': {way.Direction * way.Tick * 1200:R}"
                )
                + (problem.Event is { } when ? $", 'events': [{{'name': 'crash', 'when': '{Restated(when)}'}}]" : "")
                + (problem.StartTime == 0 ? "" : $", 'startTime': {way.Direction * way.Tick * problem.StartTime:R}")
                + $", 'audit': 0, 'points': [{string.Join(", ", starts.Select(Point))}]{way.Fields}"
        );
        return (grid.Classes("sali"), grid.Column(Tile.Cells, "periods"));
    }

    [GeneratedRegex("[XYT]")]
    private static partial Regex Variable();

    private sealed record Problem(string Potential, double Reach, double Speed)
    {
        public double Middle { get; init; }

        public double? Periods { get; init; }

        public double StartTime { get; init; }

        public string? Event { get; init; }

        public string? Model { get; init; }
    }

    private sealed record Way(
        double Length = 1,
        double Tick = 1,
        double Mass = 1,
        double Shift = 0,
        double Turn = 0,
        double Constant = 0,
        int Direction = 1,
        string Fields = ""
    );
}
