using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>The search for a system's equilibria: a single tile, which integrates nothing.</summary>
internal sealed class EquilibriaStudy : Study
{
    private const double Seconds = 0.5;
    private const int MostNamed = 3;
    private const double RoughEigenvalues = 1e-9;

    private readonly Interval?[] box;

    private EquilibriaStudy(Setup setup, EquilibriaRequest request, Interval?[] box)
        : base(setup, new PointList(setup, new(1))) => (Request, this.box) = (request, box);

    /// <summary>The request with every default filled in.</summary>
    public EquilibriaRequest Request { get; }

    public static EquilibriaStudy Resolve(EquilibriaRequest request, ProgressCallback? progress = null)
    {
        var errors = new RequestErrors();
        errors.Require(
            !BodyRules.HasBodies(request.System),
            "system",
            "Bodies are never at rest. Type the problem in its rotating frame, as restricted-three-body is."
        );
        errors.ThrowIfAny();
        var orbit = new OrbitRequest { System = request.System, Label = request.Label };
        var setup = new Setup(orbit, SystemResolver.Resolve(orbit, errors), [], 1, errors, progress);
        errors.Require(
            !setup.System.IsDriven,
            "system",
            setup.System.IsDiscrete
                ? "A map that depends on t has no fixed points. Write out its steps over one period of that."
                : "A system that depends on t has no equilibria. Ask for a periodic orbit, with crossings 1."
        );
        Dictionary<int, Interval> box = BoxResolver.Resolve(request.Box, setup, errors);
        errors.ThrowIfAny();
        return new(
            setup,
            request with
            {
                System = setup.Request.System,
            },
            [
                .. Enumerable
                    .Range(0, setup.System.Dimension)
                    .Select(i => box.TryGetValue(i, out Interval side) ? side : (Interval?)null),
            ]
        );
    }

    /// <summary>Those of a setup's system, at its own parameters.</summary>
    public static RestEquations EquationsOf(Setup setup)
    {
        try
        {
            return new(setup.System, [.. setup.Start]);
        }
        catch (FormulaException error)
        {
            throw new InvalidRequestException("system", error.Message);
        }
    }

    // The search has its own limit.
    public override double Work(Plan? plan = null) => 0;

    public override Plan Plan(int cores, ProgressCallback progress) =>
        new([], 0, new(), default) { Tiles = [new(0, 1)], Seconds = Seconds };

    public override Tile Compute(TileWork work)
    {
        RestEquations equations = EquationsOf(Setup);
        var (found, isComplete) = new EquilibriumSearch(equations, box, work.Progress).All();
        Zero[] zeros = [.. Sorted(found, 0)];
        var result = new EquilibriaResult
        {
            Equilibria = [.. zeros.Select(zero => Equilibrium.Of(equations, zero))],
            Warnings = [.. Setup.Warnings, .. Warnings(equations, zeros, isComplete)],
            Units = Setup.Definition.UnitNames(),
        };
        return new() { [Tile.Summary] = Table.Of([result]) };
    }

    public override EquilibriaResult Summarise(Plan plan, IEnumerable<Tile> tiles) =>
        tiles.Single()[Tile.Summary].Records<EquilibriaResult>().Single();

    private static IEnumerable<Zero> Sorted(List<Zero> zeros, int entry)
    {
        List<List<Zero>> ties = [];
        foreach (Zero zero in zeros.OrderBy(each => each.State[entry]))
        {
            if (
                ties is not [.., [.., var last]]
                || zero.State[entry] - last.State[entry] > zero.Errors[entry] + last.Errors[entry]
            )
            {
                ties.Add([]);
            }

            ties[^1].Add(zero);
        }

        return ties.SelectMany(tie => entry + 1 < tie[0].State.Length ? Sorted(tie, entry + 1) : tie);
    }

    private IEnumerable<string> Warnings(RestEquations equations, Zero[] zeros, bool isComplete)
    {
        if (!isComplete)
        {
            yield return $"The search ended at its limit, with {zeros.Length:N0} equilibria, and there may be more. "
                + "Give a smaller box.";
        }
        else if (zeros.Length == 0)
        {
            yield return $"No equilibrium was found{(Request.Box is null ? "" : " in the box")}. A pole or a cusp "
                + "of the formula is none.";
        }

        if (Places(zeros.Where(zero => !zero.IsIsolated)) is { } spread)
        {
            yield return $"The equilibria through {spread} are not isolated, but form a line, a ring or a region, "
                + "for which that point stands.";
        }

        if (
            Places(
                zeros.Where(zero =>
                    zero.IsIsolated && (zero.IsDegenerate || new Linearisation(zero, Setup.System.IsDiscrete).IsNeutral)
                )
            ) is
            { } degenerate
        )
        {
            yield return $"At {degenerate} an eigenvalue is {(Setup.System.IsDiscrete ? 1 : 0)} within rounding, so "
                + "the linear motion does not decide the stability.";
        }

        foreach (Zero zero in zeros.Where(zero => zero.Roughness > RoughEigenvalues))
        {
            yield return $"The formula is 0/0 at {Places([zero])}, so the eigenvalues there are a limit, and good "
                + $"only to {zero.Roughness:0e0}.";
        }

        if (Setup.System.HasKink || Setup.System.Wall is not null)
        {
            yield return "An orbit may also rest in a kink or against a wall, where the force is not 0. Such places "
                + "are not listed.";
        }

        foreach (int i in Enumerable.Range(0, box.Length).Where(i => box[i] is null && Setup.System.Turn(i) is null))
        {
            if (equations.Periods[i] is { } period && zeros.Length > 0)
            {
                yield return $"The equilibria repeat in {Setup.System.Names[i]} with the period {period:G10}, and "
                    + "those of one period are listed. Give a box for others.";
            }
        }
    }

    private string? Places(IEnumerable<Zero> zeros)
    {
        string Entry(string name, double value) => $"{name} = {value + 0.0:G6}";
        string Place(Zero zero) => $"({string.Join(", ", Setup.Definition.Coordinates.Zip(zero.State, Entry))})";
        string[] places = [.. zeros.Select(Place)];
        return places.Length == 0
            ? null
            : string.Join(" and ", places.Take(MostNamed))
                + (places.Length > MostNamed ? $" and {places.Length - MostNamed} more" : "");
    }
}
