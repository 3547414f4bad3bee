using System.Runtime.InteropServices;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// What a request watches along its orbits: the conditions that end them, the formulas that are followed, and that of
/// any section.
/// </summary>
internal sealed record Monitors
{
    private readonly Dictionary<Comparison, Margin> margins = [];
    private readonly ScalarFunction? firstEvent;
    private readonly ScalarFunction? values;
    private readonly SurfaceStart[] surfaces = [];
    private readonly Feature[] eventFeatures = [];
    private readonly string key = "";

    /// <param name="system">The system.</param>
    /// <param name="algebra">That of its scope.</param>
    /// <param name="events">The conditions, of which the first to be listed wins a tie.</param>
    /// <param name="observed">The formulas.</param>
    /// <param name="section">What is 0 on the section, if that is no plane.</param>
    /// <param name="key">Equal for monitors that compile to the same code.</param>
    public Monitors(
        DynamicalSystem system,
        Algebra algebra,
        Condition[] events,
        Expr[] observed,
        Expr? section,
        string key
    )
    {
        (Events, this.key) = (events, key);
        var stable = new StableForm(algebra);
        var cuts = new BranchCuts(algebra);
        Expr typed = events
            .Index()
            .Reverse()
            .Aggregate(algebra.Number(0), (later, each) =>
                each.Item.Choose(algebra, algebra.Number(each.Index + 1), later)
            );
        typed = cuts.Explicit(typed);
        FirstEvent = stable.Of(typed);
        Observables = [.. observed.Select(formula => new Observable(system, algebra, cuts.Explicit(formula)))];
        eventFeatures = Feature.Of(algebra, typed, stable, system.Variables);
        Margin MarginOf(Expr formula)
        {
            Expr switched = cuts.Explicit(formula);
            Expr margin = stable.Of(switched);
            return new(
                margin,
                system.Rate(margin),
                [
                    .. Feature
                        .Of(algebra, switched, stable, system.Variables)
                        .Select(feature => (feature, system.Rate(feature.Argument))),
                ]
            );
        }

        foreach (Comparison comparison in events.SelectMany(condition => condition.Comparisons))
        {
            margins[comparison] = MarginOf(comparison.Margin);
        }

        Section = section is null ? null : MarginOf(section);
        var differentiator = new Differentiator(algebra);
        surfaces =
        [
            .. margins.Select(each => new SurfaceStart(system, differentiator, each.Value.Value, each.Key.OrZero)),
            .. Section is null
                ? []
                : new SurfaceStart[] { new(system, differentiator, Section.Value, holdsAtZero: false) },
        ];
        firstEvent = events.Length > 0 ? new(FirstEvent) : null;
        values = new(block =>
            [
                .. Observables
                    .SelectMany(each => new[] { each.Value, each.Rate, each.Smooth, each.SmoothRate })
                    .Select(system.At(block).Lower),
            ]
        );
    }

    private Monitors() => FirstEvent = new Algebra().Number(0);

    public static Monitors None { get; } = new();

    public string Key => $"{key} {AreSampled} {HasDescriptor}";

    /// <summary>Whether the Lagrangian descriptor is summed.</summary>
    public bool HasDescriptor { get; init; }

    /// <summary>
    /// Whether adaptive steps only sample the observables. Otherwise they follow their series, which is exact; but no
    /// step is short enough for the series of √u where u is 0 but for rounding.
    /// </summary>
    public bool AreSampled { get; init; }

    /// <summary>The observables that steps follow.</summary>
    public Observable[] Followed => AreSampled ? [] : Observables;
    public Condition[] Events { get; } = [];
    public Observable[] Observables { get; } = [];

    /// <summary>Null unless the section is given by a formula.</summary>
    public Margin? Section { get; }

    /// <summary>The number of the first event whose condition holds, counted from 1; or 0.</summary>
    public Expr FirstEvent { get; }

    /// <summary>Those of all the formulas that steps follow.</summary>
    public IEnumerable<Feature> Features =>
        eventFeatures
            .Union(Followed.SelectMany(observable => observable.Features))
            .Union(Section?.Features.Select(each => each.Feature) ?? []);

    public bool IsEmpty => Events.Length + Observables.Length == 0 && Section is null && !HasDescriptor;

    public static int? EventIndex(double number) => number > 0 ? (int)number - 1 : null;

    public int? EventAt(ReadOnlySpan<double> point) => EventIndex(firstEvent?.Evaluate(point) ?? 0);

    /// <inheritdoc cref="SurfaceStart"/>
    public double[] Clear(double[] start, int direction)
    {
        foreach (SurfaceStart surface in surfaces)
        {
            start = surface.Clear(start, direction);
        }
        return start;
    }

    /// <summary>Each observable at a point.</summary>
    public Sighting[] At(ReadOnlySpan<double> point)
    {
        if (Observables.Length == 0)
        {
            return [];
        }
        var sightings = new Sighting[Observables.Length];
        values!.Evaluate(point, MemoryMarshal.Cast<Sighting, double>(sightings.AsSpan()));
        return sightings;
    }

    /// <summary>
    /// The least, greatest, mean and last value of each observable in turn, for an orbit that ends at a point.
    /// </summary>
    public double[] Summarise(Observation[] observations, double[] point, double elapsed)
    {
        Sighting[] now = At(point);
        double[] summary = new double[4 * now.Length];
        for (int i = 0; i < now.Length; i++)
        {
            var ((min, max, integral), last) = (observations[i], now[i].Value);
            ReadOnlySpan<double> own = double.IsNaN(integral)
                ? [double.NaN, double.NaN, double.NaN, last]
                : [Math.Min(min, last), Math.Max(max, last), elapsed == 0 ? last : integral / elapsed, last];
            own.CopyTo(summary.AsSpan(4 * i));
        }

        return summary;
    }

    /// <summary>
    /// The mask of the lanes in which an event may have happened during the step that has just ended. If a margin g
    /// rose to 0 within the step and fell again, it has fallen at about its present rate, so that g + h |ġ| is still
    /// positive.
    /// </summary>
    public Value MayHaveHappened(Lowering at, Value step)
    {
        // For a parabola, half of this would do.
        Value twice = 2 * step;
        return Events.Select(condition => condition.Holds(Near)).Aggregate((a, b) => a | b);

        Value Near(Comparison comparison)
        {
            var (value, rate, features) = margins[comparison];
            Value reach = Value.Fma(twice, at.Lower(rate).Abs(), at.Lower(value));
            return features.Aggregate(comparison.OrZero ? reach.Above(0) | reach.Is(0) : reach.Above(0), (any, each) =>
                any | each.Feature.IsWithin(at, each.Rate, twice)
            );
        }
    }
}

/// <summary>A formula whose zeros are looked for, with its rate, and its features with theirs.</summary>
internal sealed record Margin(Expr Value, Expr Rate, (Feature Feature, Expr Rate)[] Features);
