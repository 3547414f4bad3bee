using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using FnviService.Jobs;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Api;

/// <summary>The routes that take a request and answer with its job.</summary>
internal static class StudyEndpoints
{
    public const string IdempotencyHeader = "Idempotency-Key",
        ReplayedHeader = "Idempotent-Replayed";

    public static void MapStudies(this RouteGroupBuilder v1)
    {
        foreach (JobType type in JobType.All)
        {
            v1.MapPost(type.Route, (HttpContext context, [FromHeader(Name = IdempotencyHeader)] string? key) =>
                    Post(context, type, key)
                )
                .WithName($"post{type.Kind}")
                .WithTags("Compute")
                .WithSummary(type.Summary)
                .WithDescription(
                    "Checks the request, stores it and queues it. Take the id from the answer to GET "
                        + "/v1/jobs/{id}?wait=60, and then fetch its result and files."
                )
                .WithMetadata(new DocumentedBody(type.Request, type.Kind))
                .Produces<JobView>(202)
                .Problems(400, 413, 422);
        }
    }

    private static async Task<IResult> Post(HttpContext context, JobType type, string? key)
    {
        var database = context.RequestServices.GetRequiredService<Database>();
        var intake = context.RequestServices.GetRequiredService<Intake>();
        Limits limits = context.RequestServices.GetRequiredService<Settings>().Limits;
        byte[] body = await RequestReader.ReadBytes(context.Request, limits.MaxBodyBytes, nameof(Limits.MaxBodyBytes));
        var (request, given) = RequestReader.Parse(body, type.Request);
        Idempotency? idempotency = key is null ? null : new(Checked(key), Hash(type.Kind, request));
        string owner = Access.Owner(context);

        await using FnviDb db = database.Open();
        Job? job = idempotency is null
            ? null
            : await Intake.Earlier(db, owner, idempotency).FirstOrDefaultAsync(context.RequestAborted);
        bool replayed = job is not null;
        if (job is null)
        {
            SystemRequest? system = type.SystemOf(request);
            system?.FindModelsBy(hash => db.FindModel(owner, hash));
            var budget = new CheckBudget(context.RequestAborted);
            Submission submission = type.Resolve(
                request,
                id => db.FindPointSet(owner, id),
                limits,
                _ => budget.Check()
            );
            submission.CheckWork(limits);
            (job, replayed) = await intake.Submit(
                owner,
                submission with
                {
                    Given = system?.Models is null ? given : WithIdsForModels(type, given),
                    Models = [.. system?.Models?.Values.DistinctBy(model => model.Hash) ?? []],
                },
                idempotency,
                context.RequestAborted
            );
        }

        context.Response.Headers[ReplayedHeader] = replayed ? "true" : default(string);
        if (job is null)
        {
            return new Problem(
                429,
                $"There are {limits.MaxQueuedJobs:N0} unfinished jobs already, which is the limit MaxQueuedJobs. "
                    + "Wait for some, or cancel some."
            );
        }

        return job.BodyHash == idempotency?.BodyHash
            ? Results.Accepted($"/v1/jobs/{job.Id}", (await JobRecord.Find(database, context, job.Id)).View(database))
            : new Problem(
                422,
                $"This {IdempotencyHeader} was used for another request. Use a new key for a new request."
            );
    }

    private static string WithIdsForModels(JobType type, string request)
    {
        JsonNode fields = JsonNode.Parse(request)!;
        type.ReplaceModels(fields, text => $"{new ModelText(text)}");
        return fields.ToJsonString();
    }

    private static string Checked(string key) =>
        key.Length is > 0 and <= 255 && key.All(c => c is >= ' ' and <= '~')
            ? key
            : throw new InvalidRequestException(IdempotencyHeader, "Use 1 to 255 printable ASCII characters.");

    // Of the values given, so that white space, the order of fields and fields that later releases add do not count.
    private static string Hash(JobKind kind, object request)
    {
        var text = new StringBuilder(kind.ToString());
        Append(JsonSerializer.SerializeToElement(request, StudyJson.Options));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.ToString())));

        void Append(JsonElement value)
        {
            IEnumerable<(string Name, JsonElement Value)> members = value.ValueKind switch
            {
                JsonValueKind.Object => value
                    .EnumerateObject()
                    .Select(member => (member.Name, member.Value))
                    .OrderBy(member => member.Name, StringComparer.Ordinal),
                JsonValueKind.Array => value.EnumerateArray().Select(item => ("", item)),
                _ => [],
            };
            text.Append('(')
                .Append(value.ValueKind is JsonValueKind.Object or JsonValueKind.Array ? "" : value.GetRawText());
            foreach (var (name, member) in members.Where(member => member.Value.ValueKind != JsonValueKind.Null))
            {
                text.Append(name.Length).Append(':').Append(name);
                Append(member);
            }

            text.Append(')');
        }
    }
}
