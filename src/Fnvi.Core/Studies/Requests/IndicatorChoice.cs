using Fnvi.Core.Indicators;

namespace Fnvi.Core.Studies.Requests;

/// <summary>
/// The indicators that a request names, the one that classifies, and the thresholds that go with them.
/// </summary>
/// <param name="Named">The names, with the defaults filled in.</param>
/// <param name="ClassifyBy">The name of the deciding indicator or its family.</param>
/// <param name="All">What they bring, in the catalogue's order.</param>
/// <param name="Deciding">The one that decides the class.</param>
/// <param name="Fnvi">The FNVI settings, with the defaults filled in.</param>
internal sealed record IndicatorChoice(
    string[] Named,
    string ClassifyBy,
    Indicator[] All,
    Indicator Deciding,
    FnviRequest Fnvi
)
{
    /// <summary>The value that Zotos (2012) set for the two oscillator systems.</summary>
    public const double DefaultThreshold = 0.05;

    /// <summary>The one among them whose threshold the request sets.</summary>
    public Indicator? Empirical => All.FirstOrDefault(indicator => indicator.IsEmpirical);

    /// <summary>The time of a request that gives none.</summary>
    public double DefaultTime =>
        All.Max(indicator => indicator.DefaultTime > 0 ? indicator.DefaultTime : Fnvi.Window![1]);

    public IEnumerable<Analysis> Analyses => All.Select(indicator => indicator.Analysis).OfType<Analysis>().Distinct();
    public IEnumerable<Label> Labels => Analyses.SelectMany(analysis => analysis.Labels);

    public bool UsesWindow => All.Any(indicator => indicator.IsWindowed);

    public bool FitsThreshold => Fnvi.Threshold is { Value: null };

    /// <summary>
    /// The choice of a request that was resolved and stored. Nothing is checked: rules may have changed since.
    /// </summary>
    /// <param name="resolved">The request.</param>
    /// <param name="system">Its system.</param>
    /// <param name="computed">Whether the job has an indicator's values. A family may have grown since.</param>
    public static IndicatorChoice Stored(StudyRequest resolved, SystemDefinition system, Func<string, bool> computed)
    {
        IReadOnlyList<Indicator> catalog = Catalog(system, keepsVolume: true);
        return new(
            resolved.Indicators!,
            resolved.ClassifyBy!,
            [.. catalog.Where(indicator => computed(indicator.Name))],
            DecidingFor(resolved.ClassifyBy!, catalog),
            resolved.Fnvi!
        );
    }

    public static IndicatorChoice Resolve(
        StudyRequest request,
        SystemDefinition system,
        bool keepsVolume,
        RequestErrors errors
    )
    {
        Indicator[] catalog = Catalog(system, keepsVolume);
        FnviRequest fnvi = ResolveFnvi(request.Fnvi ?? new(), errors);
        bool auto = fnvi.Threshold is { Value: null };
        string[] named =
        [
            .. (request.Indicators ?? [])
                .TakeWhile(_ => !errors.IsFull)
                .Where((name, i) => Known(name, $"indicators[{i}]"))
                .Distinct(),
        ];
        string classifyBy =
            request.ClassifyBy is { } given && Known(given, "classifyBy")
                ? given
                : named.OrderBy(name => Brings(name).First().OfHalves is not null).FirstOrDefault()
                    ?? (
                        system.IsMap
                            ? (catalog.Any(each => each.StopsOnChaos) ? IndicatorCatalog.Reference : catalog[0])
                        : auto ? IndicatorCatalog.Adjustable
                        : request.Periods is not null ? IndicatorCatalog.Reference
                        : IndicatorCatalog.DefaultFor(system.Source.Added is null ? system.BuiltIn?.Name : null)
                    ).Name;

        Indicator? single = catalog.FirstOrDefault(indicator => indicator.Name == classifyBy);
        Indicator deciding = DecidingFor(classifyBy, catalog);
        errors.Require(
            request.ClassifyBy is null || single is null || single == deciding || single.StandsForItsDecider,
            "classifyBy",
            $"{classifyBy} has no threshold that tells regular orbits from chaotic ones in this system. "
                + $"Use {deciding.Name}."
        );

        named =
            named.Length == 0
            || (request.ClassifyBy is not null && Brings(classifyBy).Except(named.SelectMany(Brings)).Any())
                ? [.. named, classifyBy]
                : named;
        named = named.SelectMany(Brings).Contains(deciding) ? named : [.. named, deciding.Name];
        Indicator[] all = [.. catalog.Intersect(named.SelectMany(Brings))];

        var choice = new IndicatorChoice(
            named,
            single is null && keepsVolume ? classifyBy : deciding.Name,
            all,
            deciding,
            fnvi
        );
        errors.Require(
            !auto || choice.Empirical is not null,
            "fnvi.threshold",
            "\"auto\" fits dFNVI's threshold. Add dfnvi to indicators."
        );
        return choice;

        IEnumerable<Indicator> Brings(string name) =>
            catalog.Where(indicator => indicator.Name == name || indicator.Family == name);

        IEnumerable<string> Names() =>
            catalog.Select(indicator => indicator.Family).Union(catalog.Select(indicator => indicator.Name));

        bool Known(string name, string field) =>
            Brings(name).Any()
            || errors.Require(
                false,
                field,
                system.IsMap && IndicatorCatalog.For(1).Any(indicator => indicator.Name == name && indicator.NeedsAFlow)
                    ? $"A map has no indicator {Spelling.Quote(name)}, which needs the motion between two iterates, "
                        + "or before the start."
                    : $"This system has no indicator {Spelling.Quote(name)}. {Spelling.Suggest(name, Names())}"
            );
    }

    /// <summary>A request's time, or else the default one; null if it gives periods.</summary>
    public double? TimeOf(StudyRequest request, RequestErrors errors)
    {
        if (request.Periods is { } periods)
        {
            errors.Require(request.Time is null, "periods", "Give either time or periods.");
            errors.Require(
                Math.Abs(periods) is >= 1 and <= 1e9,
                "periods",
                "Its size must be from 1 to 1e9. Negative is backwards."
            );
            errors.Require(
                !UsesWindow,
                "periods",
                "dFNVI's window is a time, and the same for every orbit. Give time, or ask for other indicators."
            );
            return null;
        }

        var span = Span.To(request.Time ?? DefaultTime);
        _ =
            errors.Require(
                span.Length is > 1e-100 and < 1e100,
                "time",
                "Must not be 0; its size must lie between 1e-100 and 1e100. Negative is backwards."
            )
            && errors.Require(
                !UsesWindow || Fnvi.Window![1] <= span.Length,
                "time",
                $"dFNVI's window ends at {Fnvi.Window![1]}. Integrate at least that long, shorten fnvi.window, "
                    + "or ask for other indicators."
            );
        return span.End;
    }

    /// <summary>The settings, with the fitted threshold where the request asked for one.</summary>
    public IndicatorSettings Settings(double? fitted = null)
    {
        double threshold = fitted ?? Fnvi.Threshold?.Value ?? DefaultThreshold;
        return new(
            new(Fnvi.Window![0], Fnvi.Window[1]),
            new(threshold, Math.Max(threshold, Fnvi.StickyThreshold ?? (2 * threshold)))
        );
    }

    // One whose name the request has taken keeps it as its family's, by which it is asked for.
    private static Indicator[] Catalog(SystemDefinition system, bool keepsVolume) =>
        [
            .. (
                system.IsMap ? IndicatorCatalog.ForMap(system.Coordinates.Length, keepsVolume)
                : system.Bodies is { } bodies ? IndicatorCatalog.ForBodies(bodies.Length - 1)
                : IndicatorCatalog.For(system.Coordinates.Length)
            ).Select(indicator =>
                indicator with
                {
                    Name = Columns.Unclaimed(indicator.Name, system.Declared),
                    DecidedBy = Columns.Unclaimed(indicator.DecidedBy, system.Declared),
                }
            ),
        ];

    private static Indicator DecidingFor(string name, IReadOnlyList<Indicator> catalog)
    {
        if (catalog.FirstOrDefault(indicator => indicator.Name == name) is { Criterion: not null } named)
        {
            return named;
        }

        string decider = catalog.First(indicator => indicator.Name == name || indicator.Family == name).DecidedBy;
        return catalog.First(indicator => indicator.Name == decider);
    }

    private static FnviRequest ResolveFnvi(FnviRequest fnvi, RequestErrors errors)
    {
        bool usable = errors.Require(
            fnvi.Window is null || (fnvi.Window is [>= 0 and var start, < 1e100 and var end] && start < end),
            "fnvi.window",
            "Give two times with 0 ≤ start < end, as in [200, 1000]."
        );
        Threshold threshold = fnvi.Threshold ?? new(DefaultThreshold);
        errors.Require(
            threshold.Value is null or (> 0 and < 1e100),
            "fnvi.threshold",
            "Must be a positive number below 1e100, or \"auto\" on a grid."
        );
        errors.Require(
            !(fnvi.StickyThreshold < (threshold.Value ?? 0)),
            "fnvi.stickyThreshold",
            $"Must be at least the threshold, {threshold.Value ?? 0}."
        );
        return new()
        {
            Window = (usable ? fnvi.Window : null) ?? [200, 1000],
            Threshold = threshold,
            StickyThreshold = fnvi.StickyThreshold ?? (2 * threshold.Value),
        };
    }
}
