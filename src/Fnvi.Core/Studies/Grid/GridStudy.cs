using Fnvi.Core.Classification;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>Many orbits, cut into tiles that any worker can compute in any order.</summary>
/// <param name="setup">The shared fields.</param>
/// <param name="starts">The cells.</param>
/// <param name="request">The request with every default filled in.</param>
/// <param name="variables">The entries of a start that the results show.</param>
internal sealed class GridStudy(Setup setup, StartSource starts, GridRequest request, string[] variables)
    : Study(setup, starts)
{
    public GridRequest Request => request;

    public Upload? Upload { get; init; }

    /// <summary>
    /// A section needs its orbits whole, and where nothing is chaotic there is nothing to stop at.
    /// </summary>
    public bool ChaosIsFinal =>
        request.Section is null
        && Setup.System.CanBeChaotic
        && Setup.Indicators.All.All(indicator => indicator.StopsOnChaos);

    public bool StopsEarly => request.StopEarly == true && ChaosIsFinal;

    public bool StopsRegular => request.StopRegular == true && ChaosIsFinal;

    /// <summary>The crossings kept for each cell that has a share in the section.</summary>
    public int SectionQuota => Math.Max(1, (request.Section?.MaxPoints ?? 0) / Starts.Count);

    // The reference passes come first, so that a summary has their verdicts by the time it reads the cells.
    private GridPass[] Passes =>
        field ??= [
            new ReferencePass(this, request.Audit!.Value, plan => plan.AuditCells),
            new ReferencePass(this, CellsToFit, plan => plan.FitCells),
            new MainPass(this, variables),
            .. request.Symmetry == true ? [new MirrorPass(this, variables)] : Array.Empty<GridPass>(),
            .. request.Islands == true ? [new IslandPass(this)] : Array.Empty<GridPass>(),
        ];

    private int CellsToFit => Setup.Indicators.FitsThreshold ? ThresholdFit.Cells : 0;

    public override double Work(Plan? plan = null)
    {
        var (span, step) = (SpanOrGuess(plan), StepOrGuess(plan));
        return Passes.Sum(pass => pass.Work(span, step));
    }

    public override Plan Plan(int cores, ProgressCallback progress)
    {
        Plan plan = DrawReferenceCells(
            ChooseMethods(progress, needsConfinement: ChaosIsFinal || request.Audit + CellsToFit > 0)
        );
        int[][] reflections = request.Symmetry == true ? Symmetry.Find(this, progress) : [];
        return Extend(plan with { PassesToCut = Passes.Length, Reflections = reflections }, cores, []);
    }

    public override Plan Extend(Plan plan, int cores, IEnumerable<Tile> tiles)
    {
        do
        {
            int number = Passes.Length - plan.PassesToCut;
            var (more, seconds) = Passes[number].Cut(plan, cores, tiles);
            plan = plan with
            {
                Tiles = [.. plan.Tiles, .. more.Select(tile => tile with { Pass = number })],
                Seconds = plan.Seconds + seconds,
                PassesToCut = plan.PassesToCut - 1,
            };
        } while (plan.PassesToCut > 0 && !Passes[^plan.PassesToCut].Depends);

        return plan;
    }

    /// <summary>The criteria that classify its cells, with the fit of a threshold if there is one.</summary>
    public (Dictionary<string, Criterion> Criteria, ThresholdFit? Fit) Criteria(Plan plan, IEnumerable<Tile> tiles)
    {
        ThresholdFit? fit = Setup.Indicators.FitsThreshold ? ThresholdFit.Of(Setup, plan, tiles) : null;
        return (plan.Criteria(Setup, fit?.Threshold), fit);
    }

    public override Tile Compute(TileWork work) => Passes[work.Range.Pass].Compute(work);

    public Symmetry SymmetryOf(Plan plan) => new(this, plan.Reflections);

    /// <summary>Whether a tile comes before the search for islands.</summary>
    public bool IsOfCells(TileRange tile) => Passes[tile.Pass] is not IslandPass;

    public override int Progress(TileRange tile) => Passes[tile.Pass].GivesCells ? tile.Count : 0;

    public override GridResult Summarise(Plan plan, IEnumerable<Tile> tiles)
    {
        var audit = new Audit(this, plan);
        var (criteria, fit) = Criteria(plan, tiles);
        var tally = new GridTally(this, plan, criteria);
        foreach (Tile tile in tiles)
        {
            tally.Add(tile);
            audit.Add(tile, criteria);
        }

        GridResult result = tally.Result() with
        {
            Audit = audit.Result(),
            Axes = request.Axes,
            Symmetries =
                request.Symmetry == true
                    ? [.. plan.Reflections.Select(degrees => degrees.Select(i => Setup.System.Names[i]).ToArray())]
                    : null,
            Integrator = plan.Methods[0].Integrator,
            Step = plan.Methods[0].Step,
        };
        result = SharedWarnings.Describe(
            result,
            Setup,
            plan,
            criteria,
            [
                .. audit.Warnings(result),
                .. fit?.Warnings ?? [],
                .. tally.Warnings(result),
                .. CollisionAdvice.For(
                    Setup,
                    plan,
                    Classes.Reasons.Where(reason => result.Failures.ContainsKey(reason.Name))
                ),
                .. OfTheDirection(result),
                .. OfStopping(),
                .. OfSymmetry(plan),
                .. OfTheFrame(),
                .. Upload?.Warnings ?? [],
                .. Starts.Warnings,
            ]
        );
        return request.Islands == true ? new IslandPass(this).Describe(result, plan, tiles) : result;
    }

    // Across an (x, y) map in a rotating frame, a canonical momentum of 0 is a velocity that changes from cell to cell.
    private IEnumerable<string> OfTheFrame()
    {
        string[] axes = [.. request.Axes?.Select(axis => axis.Variable!) ?? []];
        var (q, p) = (Setup.Definition.Coordinates, Setup.Definition.Source.Momenta);
        for (int i = 0; i < 2 && Setup.System.Rotation != 0 && axes.Contains(q[1 - i]); i++)
        {
            if (request.Start!.GetValueOrDefault(p[i], double.NaN).Number == 0 && !axes.Contains(p[i]))
            {
                string velocity = Setup.Definition.VelocityNames[i];
                yield return $"Every start has the canonical momentum {p[i]} = 0, so its velocity {velocity} in "
                    + $"the rotating frame changes with {q[1 - i]}. For starts with {velocity} = 0, set that in "
                    + "start in its place.";
            }
        }
    }

    private IEnumerable<string> OfTheDirection(GridResult result)
    {
        string notFinite = Classes.Reason(OrbitClass.Failed, Termination.NotFinite)!.Name;
        if (request.Direction is not null && result.Failures.ContainsKey(notFinite))
        {
            yield return $"A cell at which direction is 0 has no start, and fails as {notFinite}. Even counts keep a "
                + "symmetric map's cells off its centre.";
        }
    }

    private IEnumerable<string> OfStopping()
    {
        if (request.StopRegular == true && !StopsRegular && Setup.System.CanBeChaotic)
        {
            yield return "stopRegular stopped no cell, since a section and all indicators but SALI and GALI need "
                + "their orbits whole. Ask for those in another grid.";
        }
    }

    private IEnumerable<string> OfSymmetry(Plan plan)
    {
        if (request.Symmetry == true && plan.Reflections.Length == 0)
        {
            yield return "symmetry saved nothing: no change of signs was proved to keep the formula, any events and "
                + "observed formulas, and the set of starts. An axis must reach equally far on both sides of 0.";
        }
    }

    // On a small grid, the audit and the fit get half of the cells each, and still share none.
    private Plan DrawReferenceCells(Plan plan)
    {
        int wanted = request.Audit!.Value;
        int[] cells = [.. Starts.Shuffled(new(Setup.Seed, RandomStream.Audit)).Take(wanted + CellsToFit)];
        int audited = Math.Min(wanted, Math.Max(cells.Length / 2, cells.Length - CellsToFit));
        return plan with { AuditCells = cells[..audited], FitCells = cells[audited..] };
    }
}
