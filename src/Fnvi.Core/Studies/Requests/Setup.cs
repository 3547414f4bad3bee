using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Studies.Requests;

/// <summary>The fields that all kinds of job share, checked and turned into the engine's terms.</summary>
internal sealed class Setup
{
    public const double TightestTolerance = 1e-14;
    public const double DefaultTolerance = 1e-10;

    /// <param name="request">The request.</param>
    /// <param name="definition">Its system.</param>
    /// <param name="varied">The names of the variables that differ from start to start.</param>
    /// <param name="sectionPoints">The default cap on section points.</param>
    /// <param name="errors">Receives the faults; the caller throws them.</param>
    /// <param name="progress">For cancelling.</param>
    public Setup(
        StudyRequest request,
        SystemDefinition definition,
        IReadOnlyList<string> varied,
        int sectionPoints,
        RequestErrors errors,
        ProgressCallback? progress
    )
    {
        Progress = progress;
        Definition = definition;
        request = BodyRules.WithCollisions(request, definition);

        // Which indicators can classify a map depends on its formulas.
        DynamicalSystem? map = definition.IsMap ? definition.Compile(varied, request, errors) : null;
        Indicators = IndicatorChoice.Resolve(request, definition, map?.KeepsVolume != false, errors);
        double? time = Indicators.TimeOf(request, errors);
        errors.CheckLabel(request.Label, "label");
        errors.Require(
            request.EnergyTolerance is null or (>= TightestTolerance and <= 0.1),
            "energyTolerance",
            "Must be from 1e-14 to 0.1."
        );
        errors.Require(
            request.Step is null or (> 1e-100 and < 1e100),
            "step",
            "Must be positive (from 1e-100 to 1e100); a negative time integrates backwards. "
                + "Leave it out to have it chosen."
        );
        errors.Require(
            request.EscapeRadius is null or (> 0 and < 1e150),
            "escapeRadius",
            "Must be positive and below 1e150."
        );

        System = map ?? definition.Compile(varied, request, errors);
        Scope = System.NewScope(definition.Definitions);
        foreach (string name in definition.Definitions.Keys)
        {
            errors.Read($"system.definitions.{name}", () => Scope.Find(name)!);
        }

        request = request with { StartTime = errors.Constant(request.StartTime, Scope, Columns.StartTime) };
        errors.Require(!(Math.Abs(request.StartTime ?? 0) > 1e100), Columns.StartTime, "Must lie within ±1e100.");
        errors.Require(
            !System.IsDiscrete || double.IsInteger(request.StartTime ?? 0),
            Columns.StartTime,
            MapRules.WholeStartTimes
        );
        Starts = new(request, definition, System, varied, errors);
        Surface = Starts.Form is { Solved: null, Direction: null } ? null : new(Starts.Form) { Progress = progress };
        var section = request.Section is null
            ? default
            : SectionResolver.Resolve(request.Section, definition, System, Scope, sectionPoints, errors);
        Section = section.Cut;
        Monitors = MonitorResolver.Resolve(
            request,
            definition,
            System,
            Scope,
            (Section as SectionFormula)?.Formula,
            errors
        ) with
        {
            HasDescriptor = Indicators.All.Any(indicator => indicator.OfHalves is not null),
        };
        errors.Require(
            request.FrequencyBasis != FrequencyBasis.Cylindrical || System is { Degrees: 2 or 3, Angles.Count: 0 },
            "frequencyBasis",
            "The cylindrical basis needs two or three Cartesian coordinates. Leave this field out."
        );
        errors.Require(
            System.Wall is null || request.Integrator != Integrator.BulirschStoer,
            "integrator",
            "Only taylor stops exactly at a wall. Give that, or leave this field out."
        );
        CheckAngles(errors);
        Request = request with
        {
            System = definition.Resolved,
            Start = Starts.Values,
            Sun = Starts.Sun,
            Energy = Start[Starts.Form.EnergyIndex].OrNull() is { } energy ? energy : request.Energy,
            SolveFor = Starts.SolveFor,
            Indicators = Indicators.Named,
            ClassifyBy = Indicators.ClassifyBy,
            Time = time,
            Fnvi = Indicators.Fnvi,
            FrequencyBasis = request.FrequencyBasis
                ?? (
                    Indicators.All.Any(indicator => indicator.Plot.IsFrequency)
                    && System is { IsDiscrete: false, Bodies: null }
                        ? FrequencyBasis.Cartesian
                        : null
                ),
            Integrator = request.Integrator ?? (System.IsDiscrete ? Integrator.Iteration : Integrator.Symplectic),
            EnergyTolerance = request.EnergyTolerance ?? (System.IsDiscrete ? null : DefaultTolerance),
            EscapeRadius = request.EscapeRadius ?? definition.BuiltIn?.EscapeRadius,
            Section = section.Request,
            DeviationVectors = request.DeviationVectors ?? DeviationVectors.Random,
            Seed = request.Seed ?? 0,
        };
    }

    /// <summary>The request with every default filled in.</summary>
    public StudyRequest Request { get; }

    public SystemDefinition Definition { get; }

    public DynamicalSystem System { get; }

    public ProgressCallback? Progress { get; }

    public IndicatorChoice Indicators { get; }

    /// <summary>Null where no momentum is solved for.</summary>
    public EnergySurface? Surface { get; }

    public Trigger? Section { get; }

    public StartResolver Starts { get; }
    public Monitors Monitors { get; }

    /// <summary>For the request's formulas of the state.</summary>
    public Scope Scope { get; }

    public Integrator Integrator => Method.Suited(System, Request.Integrator!.Value);

    /// <summary>The names of a start's entries.</summary>
    public string[] Variables => Starts.Variables;

    /// <summary>The request's own start, before any momentum is solved for.</summary>
    public IReadOnlyList<double> Start => Starts.Start;

    public long Seed => Request.Seed!.Value;

    /// <inheritdoc cref="Columns.Unclaimed"/>
    public string Column(string name) => Columns.Unclaimed(name, Definition.Declared);

    /// <summary>That of an orbit with some period, which matters only where the request gives periods.</summary>
    public Span SpanFor(double period) =>
        Span.To(Request.Time ?? (Request.Periods!.Value * period)) with
        {
            Start = Request.StartTime ?? 0,
        };

    public int IndexOf(string variable) => Array.IndexOf(Variables, variable);

    /// <summary>A section shows each angle within its turn, but for the one whose plane it is.</summary>
    public bool WrapsInSection(int entry) =>
        System.Angles.Contains(entry) && entry != (Section as SectionPlane)?.Variable;

    public Run Run(double escapeRadius, Scales? scales = null, Confinement? confinement = null) =>
        new(System)
        {
            Indicators = Indicators.All,
            Monitors = Monitors,
            Settings = Indicators.Settings() with
            {
                Scales = scales ?? new(),
                FrequencyBasis = Request.FrequencyBasis ?? default,
                Seed = Seed,
            },
            DeviationVectors = Request.DeviationVectors!.Value,
            Escape = new(System, escapeRadius) { IsGuessed = Request.EscapeRadius is null, Confinement = confinement },
            Tolerance = Request.EnergyTolerance ?? DefaultTolerance,
            Enforced = Request.Step is null || Integrator == Integrator.Taylor,
        };

    /// <summary>
    /// Throws unless some place within the walls is found from the request's start, or from other values.
    /// </summary>
    public void CheckInside(IEnumerable<(string Name, double Value)> others)
    {
        double[] other = [.. Start];
        foreach (var (name, value) in others.Where(each => double.IsFinite(each.Value)))
        {
            other[IndexOf(name)] = value;
        }

        if (System.Wall is { } wall && !wall.IsFoundFrom(other) && !wall.IsFoundFrom([.. Start]))
        {
            throw new InvalidRequestException(
                "system.inside",
                "No place was found at which this holds. Check its comparisons, or give a start near such a place."
            )
            {
                NothingAllowed = true,
            };
        }
    }

    /// <summary>The doubts about its system and its starts, which hold for any study of them.</summary>
    public IEnumerable<string> Warnings =>
        [
            .. FunctionRules.Warnings(Request, Definition),
            .. SkyRules.Warnings(Request, System),
            .. SectionResolver.Warnings(Section, System, Scope),
        ];

    /// <summary>The criteria of the indicators that have one, by name.</summary>
    public Dictionary<string, Criterion> Criteria(Scales scales, double length, double? fittedThreshold = null) =>
        Indicators
            .All.Where(indicator => indicator.Criterion is not null)
            .ToDictionary(
                indicator => indicator.Name,
                indicator =>
                    IndicatorCatalog.CriterionOf(
                        indicator,
                        System,
                        Indicators.Settings(fittedThreshold) with
                        {
                            Scales = scales,
                        },
                        length
                    )!
            );

    // The forces must repeat, though H itself need not: a torque adds a term that is linear in the angle.
    private void CheckAngles(RequestErrors errors)
    {
        foreach (int angle in System.Angles)
        {
            errors.Require(
                System.Repeats(Start, angle, Math.Tau),
                "system.angles",
                $"The equations of motion do not repeat when {System.Names[angle]} grows by 2π. Rescale it to "
                    + "that period, or remove it from angles."
            );
        }
    }
}
