using System.Text.Json;
using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Equilibria;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Manifolds;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Testing;

internal sealed record Computed<TResult>(StudyRequest Request, TResult Result, Tile[] Tiles)
    where TResult : StudyResult
{
    public OrbitClass[] Classes(string indicator) =>
        [
            .. Tile.Tables(Tiles, Tile.Cells)
                .SelectMany(cells => Verdicts.Of(cells, indicator, Result.Criteria[indicator])),
        ];

    public double[] Column(string table, string name) =>
        [.. Tile.Tables(Tiles, table).SelectMany(piece => piece[name])];
}

/// <summary>
/// Runs requests through the engine's three stages. A request is JSON without its outer braces, with ' for ".
/// </summary>
internal static class Lab
{
    public const string Plane = "'system': {'name': 'oscillators-2d'}",
        Space = "'system': {'name': 'oscillators-3d'}",
        HenonHeiles = "'system': {'name': 'henon-heiles'}";

    /// <summary>The Bose–Hubbard trimer, whose H is real only while the three populations are positive.</summary>
    public const string Trimer =
        "'system': {'hamiltonian': '3*(pa^2 + pb^2 + n^2)/2 - sqrt(pa*n)*cos(a) - sqrt(pb*n)*cos(b)', "
        + "'definitions': {'n': '1 - pa - pb'}, 'coordinates': ['a', 'b'], 'angles': ['a', 'b']}";

    public static double TrimerEnergy(double a, double b, double pa, double pb)
    {
        double n = Math.Max(0, 1 - pa - pb);
        return (1.5 * ((pa * pa) + (pb * pb) + (n * n)))
            - (Math.Sqrt(pa * n) * Math.Cos(a))
            - (Math.Sqrt(pb * n) * Math.Cos(b));
    }

    /// <summary>The derivatives of a system's formula by the coordinates.</summary>
    public static double[] GradientAt(this Hamiltonian system, double[] point) =>
        [.. system.Gradient.Take(system.Degrees).Select(slope => new ScalarFunction(slope).Evaluate(point))];

    public static T Read<T>(string fields)
    {
        var errors = new RequestErrors();
        JsonElement plain = Quantities.Convert(JsonElement.Parse($"{{{fields.Replace('\'', '"')}}}"), errors);
        errors.ThrowIfAny();
        return StudyJson.Read<T>(plain.GetRawText());
    }

    public static string Axes(int count, string x = "x") =>
        $"'axes': [{{'variable': '{x}', 'count': {count}}}, {{'variable': 'p{x}', 'count': {count}}}]";

    public static Computed<OrbitResult> Orbit(string fields)
    {
        var study = OrbitStudy.Resolve(Read<OrbitRequest>(fields));
        return Run<OrbitResult>(study, study.Request, 1);
    }

    public static (PeriodicOrbitResult Result, Tile Tile) Periodic(string fields)
    {
        var (result, tiles) = Manifolds(fields);
        return (result, tiles[0]);
    }

    public static (PeriodicOrbitResult Result, Tile[] Tiles) Manifolds(string fields) =>
        Solve<PeriodicOrbitResult>(ManifoldResolver.Resolve(Read<PeriodicOrbitRequest>(fields)), 1);

    public static EquilibriaResult Equilibria(string fields) =>
        Solve<EquilibriaResult>(EquilibriaStudy.Resolve(Read<EquilibriaRequest>(fields)), 1).Result;

    public static Computed<GridResult> Grid(string fields, int cores = 2) =>
        Grid(GridResolver.Resolve(Read<GridRequest>(fields)), cores);

    public static Computed<GridResult> Grid(GridStudy study, int cores = 2) =>
        Run<GridResult>(study, study.Request, cores);

    private static Computed<TResult> Run<TResult>(Study study, StudyRequest request, int cores)
        where TResult : StudyResult
    {
        var (result, tiles) = Solve<TResult>(study, cores);
        return new(request, result, tiles);
    }

    private static (TResult Result, Tile[] Tiles) Solve<TResult>(Study study, int cores)
        where TResult : JobResult
    {
        Plan plan = StudyJson.Read<Plan>(StudyJson.Write(study.Plan(cores, _ => { })));
        List<Tile> tiles = [];
        while (tiles.Count < plan.Tiles.Length || plan.PassesToCut > 0)
        {
            if (tiles.Count < plan.Tiles.Length)
            {
                tiles.Add(study.Compute(new(plan, tiles.Count, _ => { }) { TileAt = index => tiles[index] }));
            }
            else
            {
                plan = study.Extend(plan, cores, tiles);
            }
        }

        return ((TResult)study.Summarise(plan, tiles), [.. tiles]);
    }
}
