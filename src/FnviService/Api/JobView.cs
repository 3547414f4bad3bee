using System.Text.Json.Serialization;
using Fnvi.Reports;
using FnviService.JobTypes;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Api;

/// <summary>A job without its request and files.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Kind">What it computes.</param>
/// <param name="Label">The request's label.</param>
/// <param name="State">Where it stands.</param>
/// <param name="Done">Whether the state is final.</param>
/// <param name="Progress">How far it has come.</param>
/// <param name="CreatedAt">When it was accepted.</param>
/// <param name="StartedAt">When a worker took it up.</param>
/// <param name="FinishedAt">When it ended.</param>
/// <param name="CpuSeconds">The processor time of the work that has been stored.</param>
/// <param name="EngineVersion">The same request on the same engine gives the same bits.</param>
/// <param name="Error">Why it failed.</param>
/// <param name="SweepId">The sweep that this grid is part of.</param>
/// <param name="PointSetName">The name of the uploaded table that has its starts.</param>
internal record JobSummary(
    Guid Id,
    JobKind Kind,
    string? Label,
    JobState State,
    bool Done,
    JobProgress Progress,
    DateTimeOffset CreatedAt,
    DateTimeOffset? StartedAt,
    DateTimeOffset? FinishedAt,
    double CpuSeconds,
    string EngineVersion,
    string? Error,
    Guid? SweepId,
    string? PointSetName
);

/// <summary>A request on its way to a result.</summary>
internal sealed record JobView : JobSummary
{
    [JsonConstructor]
    public JobView()
        : base(default, default, null, default, false, new(0, 0, null), default, null, null, 0, "", null, null, null)
    { }

    public JobView(JobSummary summary)
        : base(summary) { }

    /// <summary>Its tables and pictures, once it has succeeded.</summary>
    [JsonPropertyOrder(1)]
    public FileLink[] Files { get; init; } = [];

    /// <summary>The request with every default filled in. Posting it again gives the same numbers.</summary>
    [JsonPropertyOrder(2)]
    public RawJson Request { get; init; } = new("{}");
}

/// <summary>Counted in cells; for an orbit, in per cent.</summary>
/// <param name="Completed">How much is done.</param>
/// <param name="Total">How much there is.</param>
/// <param name="SecondsLeft">An estimate from the pace so far.</param>
internal sealed record JobProgress(long Completed, long Total, double? SecondsLeft);

/// <summary>A table or a picture.</summary>
/// <param name="Name">Its file name.</param>
/// <param name="Url">Its path on this service.</param>
/// <param name="MediaType">Its media type.</param>
internal sealed record FileLink(string Name, string Url, string MediaType);

/// <summary>A page of jobs, newest first.</summary>
/// <param name="Items">The jobs; with view=summary, their summaries.</param>
/// <param name="NextCursor">Pass it as cursor for the next page; null on the last.</param>
internal sealed record JobPage(IAsyncEnumerable<object> Items, string? NextCursor);

/// <summary>A job with its texts, and with what its running tasks and its grids add to its totals.</summary>
internal sealed record JobRecord(
    Job Job,
    string Request,
    string? Result,
    long MoreCompleted,
    double MoreCpuSeconds,
    string? PointSetName
)
{
    /// <summary>Of a job that has succeeded.</summary>
    public Provenance Provenance => new(Request, Result!, Job.EngineVersion);

    public static IQueryable<JobRecord> Query(FnviDb db, IQueryable<Job> jobs, bool withTexts = true) =>
        from job in jobs.AsNoTracking()
        join text in db.Texts on job.Id equals text.JobId
        orderby job.Number descending
        select new JobRecord(
            job,
            withTexts ? text.Request : "",
            withTexts ? text.Result : null,
            db.Tasks.Where(task => task.JobId == job.Id).Sum(task => task.Completed)
                + db.Jobs.Where(grid => grid.SweepId == job.Id)
                    .Sum(grid =>
                        grid.Completed + db.Tasks.Where(task => task.JobId == grid.Id).Sum(task => task.Completed)
                    ),
            db.Jobs.Where(grid => grid.SweepId == job.Id).Sum(grid => grid.CpuSeconds),
            db.PointSets.Where(set => set.Owner == job.Owner && set.Id == job.PointSetId)
                .Select(set => set.Name)
                .FirstOrDefault()
        );

    /// <summary>The caller's job with this id. Another key's job is not found, just as if it did not exist.</summary>
    public static async Task<JobRecord> Find(Database database, HttpContext context, Guid id)
    {
        await using FnviDb db = database.Open();
        string owner = Access.Owner(context);
        return await Query(db, db.Jobs.Where(job => job.Id == id && job.Owner == owner))
            .FirstOrDefaultAsync(context.RequestAborted)
            ?? throw new ProblemException(Problem.NoSuchJob);
    }

    public JobRecord Succeeded() =>
        Job.State == JobState.Succeeded
            ? this
            : throw new ProblemException(
                new(
                    409,
                    Job.State switch
                    {
                        JobState.Failed => $"The job failed, and has no result. {Job.Error}",
                        JobState.Canceled => "The job was canceled, and has no result.",
                        _ => $"The job has not finished. Wait for it with GET /v1/jobs/{Job.Id}?wait=60.",
                    }
                )
            );

    public IEnumerable<ResultFile> Files(Database database, CancellationToken stop = default) =>
        Result is null ? [] : ResultFile.Distinct(JobType.Of(Job.Kind).Files(Provenance, Tiles(database, stop)));

    public TileSource Tiles(Database database, CancellationToken stop) =>
        new(database.Tiles(Job, wholeSections: false, stop), database.Tiles(Job, wholeSections: true, stop), stop)
        {
            FindModel = hash =>
            {
                using FnviDb db = database.Open();
                return db.FindModel(Job.Owner, hash);
            },
        };

    public JobView View(Database database) =>
        new(Summary())
        {
            Files =
            [
                .. Files(database)
                    .Select(file => new FileLink(file.Name, $"/v1/jobs/{Job.Id}/files/{file.Name}", file.MediaType)),
            ],
            Request = new(Request),
        };

    public JobSummary Summary()
    {
        long completed =
            Job.State == JobState.Succeeded ? Job.Total : Math.Min(Job.Total, Job.Completed + MoreCompleted);
        double? left =
            Job.Done ? 0
            : completed > 0 && DateTimeOffset.UtcNow - Job.StartedAt is { } elapsed
                ? Math.Round(elapsed.TotalSeconds * (Job.Total - completed) / completed, 1)
            : null;
        return new(
            Job.Id,
            Job.Kind,
            Job.Label,
            Job.State,
            Job.Done,
            new(completed, Job.Total, left),
            Job.CreatedAt,
            Job.StartedAt,
            Job.FinishedAt,
            Math.Round(Job.CpuSeconds + MoreCpuSeconds, 4),
            Job.EngineVersion,
            Job.Error,
            Job.SweepId,
            PointSetName
        );
    }
}
