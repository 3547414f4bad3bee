using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;

namespace Fnvi.Reports;

/// <summary>A finished orbit or grid, as it was stored. Its files come from this alone, with no integration.</summary>
internal abstract class Report<TRequest, TResult>
    where TRequest : StudyRequest
    where TResult : StudyResult
{
    /// <param name="provenance">The job.</param>
    /// <param name="tiles">Its data.</param>
    protected Report(Provenance provenance, TileSource tiles)
    {
        (Provenance, Source) = (provenance, tiles);
        (Request, Result) = (
            StudyJson.ReadWithoutPoints<TRequest>(provenance.Request),
            StudyJson.Read<TResult>(provenance.Result)
        );
        System = tiles.SystemOf(Request.System!);
        Choice = IndicatorChoice.Stored(Request, System, Result.Has);
    }

    public Provenance Provenance { get; }

    public TileSource Source { get; }

    public TRequest Request { get; }

    public TResult Result { get; }

    public SystemDefinition System { get; }

    public IndicatorChoice Choice { get; }

    public IReadOnlyList<Indicator> Indicators => Choice.All;

    public UnitLabels Units => field ??= new(System, Indicators, Request.Observe);

    /// <summary>The label, or else the system and its energy.</summary>
    public string Title =>
        Request.Label is { Length: > 0 } label
            ? label
            : Titles.Of(System, Varied)
                + (Request.Energy is { } energy ? $", energy {Chart.Rounded(energy.Number, 6)}" : "")
                + Titles.Values(FixedValues.Select(pair => KeyValuePair.Create(pair.Key, pair.Value.Number)));

    /// <summary>Its section, piece by piece.</summary>
    public IEnumerable<Table> Section => Source.Section.Select(Completed);

    /// <summary>The two columns of that which a picture shows.</summary>
    public (string X, string Y) SectionAxes =>
        Birkhoff is { } atTheWall ? (atTheWall.Arc, atTheWall.Sine)
        : PhasePortrait.Axes(System, Request.Section!) is var (x, y, _) ? (System.StateNames[x], System.StateNames[y])
        : default;

    private BirkhoffCoordinates? Birkhoff => field ??= BirkhoffCoordinates.Of(System, Request.Section, Varied, Source);

    /// <summary>The variables that may differ from orbit to orbit.</summary>
    protected virtual IEnumerable<string> Varied => [];

    /// <summary>The start's values that say something about every orbit.</summary>
    protected virtual IEnumerable<KeyValuePair<string, Quantity>> FixedValues =>
        Request.Start!.Where(pair => pair.Value is { Formula: null, Number: not 0 });

    /// <summary>A piece of its section, with any columns that are not stored.</summary>
    public Table Completed(Table points) => Birkhoff?.AddTo(points) ?? points;

    public ResultFile[] Picture(string name, Func<Figure> draw) => Picture(name, _ => draw());

    public ResultFile[] Picture(string name, Func<PictureOptions, Figure> draw) =>
        ResultFile.Picture(name, options =>
            draw(options) with
            {
                Warnings = Result.Warnings.Length,
                Stop = Source.Stop,
                UnitOf = Units.Of,
            }
        );
}
