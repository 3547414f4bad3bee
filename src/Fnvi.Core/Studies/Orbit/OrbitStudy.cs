using Fnvi.Core.Classification;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Orbit;

/// <summary>One orbit: a single tile with its series, section and spectrum.</summary>
internal sealed class OrbitStudy : Study
{
    private const int DefaultSectionPoints = 100_000;

    private readonly Spectrum spectrum;

    private OrbitStudy(Setup setup, OrbitRequest request, Spectrum spectrum)
        : base(setup, new PointList(setup, new(1))) => (Request, this.spectrum) = (request, spectrum);

    /// <summary>The request with every default filled in.</summary>
    public OrbitRequest Request { get; }

    private string[] State => Setup.Definition.StateNames;

    public static OrbitStudy Resolve(OrbitRequest request, ProgressCallback? progress = null)
    {
        var errors = new RequestErrors();
        errors.Require(
            request.Fnvi?.Threshold is not { Value: null },
            "fnvi.threshold",
            "\"auto\" needs a grid to fit on. Give a number."
        );
        int rows = errors.Within(request.SeriesRows, 4000, 10, 100_000, "seriesRows");
        request = BodyRules.WithMassesMoved(request, errors);
        SystemDefinition system = SystemResolver.Resolve(request, errors);
        var setup = new Setup(
            request with
            {
                Section = request.Section ?? new(),
            },
            system,
            [],
            DefaultSectionPoints,
            errors,
            progress
        );
        var spectrum = new Spectrum(request.Spectrum ?? new(), setup, errors);
        errors.ThrowIfAny();

        var study = new OrbitStudy(
            setup,
            (OrbitRequest)setup.Request with
            {
                SeriesRows = rows,
                Spectrum = spectrum.Request,
            },
            spectrum
        );
        new StartCheck(study.Request, setup, study.Starts).Run();
        return study;
    }

    public override Plan Plan(int cores, ProgressCallback progress)
    {
        Plan plan = ChooseMethods(progress);
        return plan with
        {
            Tiles = [new(0, 1)],
            Seconds =
                CostEstimate.Seconds(Run(plan), plan.Span, plan.Methods[0], 1)
                + CostEstimate.SectionSeconds(Setup, plan, 1),
        };
    }

    public override Tile Compute(TileWork work)
    {
        var (plan, run, diagrams) = (work.Plan, Run(work.Plan), new Tile());
        double[] start = Starts.Start(0);

        Recorder section = new(Setup.Section!, Request.Section!.MaxPoints!.Value);
        Recorder series = new(new SeriesRows(Request.SeriesRows!.Value)) { Indicators = run.Indicators };
        Outcome outcome = new Following(Setup, work) { Diagrams = diagrams }.Follow(
            run with
            {
                Recorders = [section, series],
            },
            [start]
        )[0];

        double[] none = [.. run.Indicators.Select(_ => double.NaN)];
        double[] end =
        [
            outcome.Span.End,
            .. outcome.End ?? [.. State.Select(_ => double.NaN)],
            .. outcome.Values ?? none,
        ];
        List<double[]> rows =
        [
            [plan.Span.Start, .. start[..State.Length], .. none],
            .. outcome
                .Recorded[1]
                .ToArrays()
                .Where(row => row[0] < outcome.Span.Length)
                .Select(row => (double[])[plan.Span.At(row[0]), .. row[1..]]),
        ];
        if (outcome.End is not null && outcome.Span.Length > 0)
        {
            rows.Add(end);
        }

        Table crossings = Tabulation.Crossings(Setup, [outcome]);
        Table cell = Tabulation.Cells(State.Select((name, index) => (name, index)), run, [start], [outcome]);
        Tabulation.AddFindings(cell, Setup, [outcome]);
        Tabulation.AddEvidence(cell, Setup, plan, run, [outcome]);
        var result = new Tile
        {
            [Tile.Cells] = cell,
            [Tile.End] = Table.FromRows([Columns.Time, .. State], [end]),
            [Tile.Series] = Table.FromRows(
                [Columns.Time, .. State, .. Setup.Indicators.All.Select(indicator => indicator.Name)],
                rows
            ),
            [Tile.Section] = crossings,
            [Tile.Spectrum] = spectrum.Of(crossings, start),
        };
        foreach (Indicator final in run.Indicators.Where(indicator => !indicator.HasHistory))
        {
            result[Tile.Series].Columns.Remove(final.Name);
        }
        foreach (var (name, diagram) in diagrams)
        {
            result[name] = diagram;
        }
        return result;
    }

    public override OrbitResult Summarise(Plan plan, IEnumerable<Tile> tiles)
    {
        Tile? tile = null;
        var (points, lastCrossing) = (0, double.NaN);
        foreach (Tile piece in tiles)
        {
            tile ??= piece;
            points += piece[Tile.Section].Rows;
            lastCrossing = piece[Tile.Section][Columns.Time].LastOrDefault(lastCrossing);
        }

        Table cell = tile![Tile.Cells],
            end = tile[Tile.End];
        Dictionary<string, Criterion> criteria = plan.Criteria(Setup);
        OrbitClass verdict = Verdicts.Of(
            cell,
            Setup.Indicators.Deciding.Name,
            criteria[Setup.Indicators.Deciding.Name]
        )[0];
        var method = plan.Methods[(int)cell[Columns.Attempt][0]];
        static ObservedValues Observed(double?[] values) => new(values[0], values[1], values[2], values[3]);
        string? Label(string name) =>
            Setup.Indicators.Labels.FirstOrDefault(label => label.Name == name) is { } label
            && ValueOf(name) is { } code
                ? label.Text(code)
                : null;
        double? ValueOf(string column) => cell.Columns.GetValueOrDefault(Setup.Column(column))?[0].OrNull();
        var undecided = new UndecidedTally(Setup, plan);
        undecided.Add(cell, [verdict]);
        var remarks = new RemarkTally(Setup);
        remarks.Add(cell, [verdict]);
        var result = new OrbitResult
        {
            Class = verdict,
            Reason = Verdicts.Reason(cell, 0, verdict)?.Name,
            Undecided = undecided.Count > 0,
            Periods = ValueOf(Columns.Periods),
            LyapunovTime = ValueOf(Columns.LyapunovTime),
            Indicators = Setup.Indicators.All.ToDictionary(
                indicator => indicator.Name,
                indicator =>
                    cell[indicator.Name][0].OrNull() is { } value
                        ? new IndicatorValue(
                            value,
                            criteria.TryGetValue(indicator.Name, out Criterion? criterion)
                                ? Verdicts.Of(cell, indicator.Name, criterion)[0]
                                : null
                        )
                        : new(null, null)
            ),
            Start = Described(cell),
            End = double.IsNaN(end[State[0]][0]) ? null : Described(end),
            EndTime = end[Columns.Time][0],
            Energy = Request.Energy?.Number.OrNull() ?? Setup.System.Energy(Starts.Start(0)).OrNull(),
            EscapeTime = cell[Columns.EscapeTime][0].OrNull(),
            StickyUntil = DepartureTime(plan, cell, criteria),
            Family = Label(Columns.Family),
            Resonance = Label(Columns.Resonance),
            Event = verdict == OrbitClass.Stopped ? Request.Events![(int)ValueOf(Columns.Event)!].Name : null,
            Observed = Request.Observe?.Keys.ToDictionary(
                name => name,
                name => Observed([.. Columns.Observed([name]).Select(ValueOf)])
            ),
            MaxEnergyError = cell[Columns.EnergyError][0].OrNull(),
            Integrator = method.Integrator,
            Step = cell[Columns.Step][0],
            SectionPoints = points,
        };
        return SharedWarnings.Describe(
            result,
            Setup,
            plan,
            criteria,
            Warnings(result, tile, lastCrossing)
                .Concat(undecided.Warnings())
                .Concat(remarks.Warnings())
                .Concat(CollisionAdvice.For(Setup, plan, Classes.Reasons.Where(reason => reason.Name == result.Reason)))
        );
    }

    // The state in a table's row; and for bodies all that follows from it, as far as that exists.
    private Dictionary<string, double> Described(Table row)
    {
        double[] point = [.. State.Select(name => row[name][0]), .. Starts.NewStart()[State.Length..]];
        return State
            .Zip(point)
            .Concat((Setup.System.Bodies?.Describe(point) ?? []).Where(each => double.IsFinite(each.Value)))
            .ToDictionary();
    }

    // There may be no chaos to leave for.
    private Indicator? Departing =>
        Setup.System.CanBeChaotic
            ? Setup.Indicators.All.FirstOrDefault(indicator => indicator.Departure is not null)
            : null;

    private Run Run(Plan plan) =>
        plan.Run(Setup) with
        {
            Settings = plan.Run(Setup).Settings with { IsAlone = true },
            Indicators = Departing is { } indicator
                ? [.. Setup.Indicators.All, indicator.Departure!]
                : Setup.Indicators.All,
        };

    private double? DepartureTime(Plan plan, Table cell, Dictionary<string, Criterion> criteria) =>
        Departing is { } indicator && cell[indicator.Name][0] < criteria[indicator.Name].StickyThreshold
            ? plan.Span.At(cell[indicator.Departure!.Name][0]).OrNull()
            : null;

    private IEnumerable<string> Warnings(OrbitResult result, Tile tile, double lastCrossing)
    {
        if (Verdicts.Reason(tile[Tile.Cells], 0, result.Class) is { } reason)
        {
            yield return $"Failed soon after t = {result.EndTime:G6} ({reason.Name}): {reason.Advice}.";
        }

        var verdicts = result.Indicators.ToLookup(pair => pair.Value.Class?.IsChaotic(), pair => pair.Key);
        if (verdicts[true].Any() && verdicts[false].Any())
        {
            yield return $"The indicators disagree: chaotic by {string.Join(", ", verdicts[true])}, "
                + $"regular by {string.Join(", ", verdicts[false])}. Integrate longer, and look at the section.";
        }

        SectionRequest section = Request.Section!;
        if (result.SectionPoints == section.MaxPoints)
        {
            yield return $"The section and spectrum hold only the first {section.MaxPoints:N0} crossings, "
                + $"up to t = {lastCrossing:G6}. Raise section.maxPoints for more.";
        }
        else if (
            result.End is not null
            && Setup.Section is SectionSurface surface
            && StaysOn(surface, tile[Tile.Series])
        )
        {
            yield return section.Formula is null
                ? $"The orbit lies in the plane {section.Variable} = {section.Value}, so its section is empty. "
                    + "Choose another section.variable."
                : "The section's formula keeps its value along the orbit, so any crossings come from errors alone. "
                    + "Choose another section.formula.";
        }
    }

    private bool StaysOn(SectionSurface surface, Table series)
    {
        const double TimesTheTolerance = 100;
        double share = TimesTheTolerance * Math.Min(Request.EnergyTolerance!.Value, Setup.DefaultTolerance);
        double[] rest = Starts.NewStart()[State.Length..];
        double[] Point(int row) =>
            Setup.System.AtTime([.. State.Select(name => series[name][row]), .. rest], series[Columns.Time][row]);
        return Enumerable.Range(0, series.Rows).All(row => surface.Holds(Setup.System, Point(row), share));
    }
}
