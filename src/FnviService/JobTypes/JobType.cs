using System.Text.Json;
using System.Text.Json.Nodes;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports;
using FnviService.Storage;

namespace FnviService.JobTypes;

/// <summary>
/// All that differs between kinds of job. The routes, the OpenAPI document, the workers and the command line know of
/// a kind only what it says here, so a new one is a value of <see cref="JobKind"/> and an entry in <see cref="All"/>.
/// </summary>
/// <param name="kind">What it is stored as.</param>
/// <param name="summary">What it does, as an instruction.</param>
/// <param name="request">The type of its request.</param>
/// <param name="result">The type of its result.</param>
internal abstract class JobType(JobKind kind, string summary, Type request, Type result)
{
    public static IReadOnlyList<JobType> All { get; } =
    [new GridJob(), new EquilibriaJob(), new OrbitJob(), new SweepJob(), new PeriodicOrbitJob()];

    public JobKind Kind => kind;

    public string Summary => summary;

    public Type Request => request;

    public Type Result => result;

    public string Command => JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString());

    public virtual string Route => $"{Command}s";

    /// <summary>Where the fields of an orbit or a grid lie within its request.</summary>
    public virtual string StudyPath => "";

    /// <summary>Whether its starts may be an uploaded table.</summary>
    public virtual bool TakesPointSet => false;

    /// <summary>Those fields, in a request as JSON; null if it has none.</summary>
    public JsonObject? StudyIn(JsonNode? request) =>
        (StudyPath == "" ? request : (request as JsonObject)?[StudyPath.TrimEnd('.')]) as JsonObject;

    /// <summary>Puts something else for each model's text in a request as JSON.</summary>
    public void ReplaceModels(JsonNode? request, Func<string, string> replacement)
    {
        foreach (
            var (_, model) in ((StudyIn(request)?["system"] as JsonObject)?["models"] as JsonObject)?.ToArray() ?? []
        )
        {
            if (model?.GetValueKind() == JsonValueKind.String)
            {
                model.ReplaceWith(replacement((string)model!));
            }
        }
    }

    public static JobType Of(JobKind kind) => All.First(type => type.Kind == kind);

    /// <summary>The kind of a request that does not say, which is the one that knows all its fields.</summary>
    public static JobType Recognise(JsonObject fields) =>
        All.OrderBy(type => type.TakesPointSet)
            .First(type =>
            {
                var known = StudyJson.Options.GetTypeInfo(type.Request).Properties.Select(property => property.Name);
                return !fields.Select(field => field.Key).Except(known).Any();
            });

    public abstract SystemRequest? SystemOf(object request);

    /// <summary>Checks a request, and fills in its defaults. It can be cancelled.</summary>
    public abstract Submission Resolve(
        object request,
        Func<string?, Table?> findPointSet,
        Limits limits,
        ProgressCallback progress
    );

    public abstract IEnumerable<ResultFile> Files(Provenance provenance, TileSource tiles);

    /// <summary>A result in one sentence.</summary>
    public abstract string Headline(JsonElement result);

    protected Table? RequirePointSet(string? id, Func<string?, Table?> find) =>
        id is null
            ? null
            : find(id)
                ?? throw new InvalidRequestException(
                    $"{StudyPath}pointSet",
                    "No point set has this id. Upload the table to POST /v1/point-sets, and use the id that it returns."
                );
}

/// <summary>A kind of job that workers plan and compute in tiles.</summary>
internal abstract class TiledJobType(JobKind kind, string summary, Type request, Type result)
    : JobType(kind, summary, request, result)
{
    /// <summary>What the progress of a single orbit counts to.</summary>
    protected const int PerCent = 100;

    /// <summary>The study of a stored request.</summary>
    public Study Load(string request, Table? pointSet, Func<string, string?> findModel)
    {
        object read = StudyJson.Read(request, Request);
        SystemOf(read)!.FindModelsBy(findModel);
        return Load(read, pointSet);
    }

    protected abstract Study Load(object request, Table? pointSet);
}
