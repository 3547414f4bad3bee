using System.Diagnostics;
using System.Runtime.CompilerServices;
using Fnvi.Core.Studies.Requests;
using FnviService.Jobs;
using FnviService.Storage;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Api;

/// <summary>The routes that follow, list, stop and remove jobs.</summary>
internal static class JobEndpoints
{
    private const int LongestWait = 60,
        DefaultPage = 50,
        LargestPage = 500;

    public static void MapJobs(this RouteGroupBuilder v1)
    {
        RouteGroupBuilder jobs = v1.MapGroup("jobs").WithTags("Jobs");
        jobs.MapGet("", List).WithName("listJobs").WithSummary("List jobs, newest first").Problems(400);
        jobs.MapGet("{id:guid}", Get).WithName("getJob").WithSummary("Get a job, or wait for it").Problems(400, 404);
        jobs.MapGet("{id:guid}/request", Given)
            .WithName("getRequest")
            .WithSummary("Get a job's request as it was given, with no default filled in")
            .Produces<object>()
            .Problems(404);
        jobs.MapGet("{id:guid}/result", Result)
            .WithName("getResult")
            .WithSummary("Get the summary of a job that has succeeded")
            .Produces<object>()
            .Problems(404, 409);
        jobs.MapGet("{id:guid}/files/{name}", FileEndpoint.Get)
            .WithName("getFile")
            .WithSummary("Download one of the tables and pictures that the job lists")
            .Produces<Stream>(
                200,
                "image/png",
                "image/svg+xml",
                "application/pdf",
                "application/x-netcdf",
                "text/csv",
                "application/json",
                "application/vnd.apache.parquet",
                "application/x-hdf5"
            )
            .Produces(304)
            .Problems(404, 409);
        jobs.MapGet("{id:guid}/rows", RowsEndpoint.Get)
            .WithName("getRows")
            .WithSummary("Get some of the rows of a grid's cells.csv, sorted by any column")
            .Problems(400, 404, 409);
        jobs.MapPost("{id:guid}/cancel", Cancel)
            .WithName("cancelJob")
            .WithSummary("Stop a job")
            .WithDescription("A job that is done stays as it is. A sweep and its grids stop together.")
            .Problems(404);
        jobs.MapDelete("{id:guid}", Delete)
            .WithName("deleteJob")
            .WithSummary("Stop a job, and remove it with its data")
            .Produces(204)
            .Problems(404, 409);
    }

    private static async Task<JobPage> List(
        HttpContext context,
        Database database,
        string? state,
        string? kind,
        string? label,
        int? limit,
        string? cursor,
        string? view,
        bool? children
    )
    {
        var errors = new RequestErrors();
        int size = Math.Min(errors.Within(limit, DefaultPage, 1, int.MaxValue, "limit"), LargestPage);
        long before = long.MaxValue;
        errors.Require(
            string.IsNullOrEmpty(cursor) || long.TryParse(cursor, out before),
            "cursor",
            "Pass the nextCursor of the page before, or leave it out."
        );
        errors.CheckLabel(label, "label");
        errors.Require(view is null or "" or "full" or "summary", "view", "Must be summary or full.");
        errors.ThrowIfAny();

        await using FnviDb db = database.Open();
        string owner = Access.Owner(context);
        IQueryable<Job> jobs = db.Jobs.Where(job => job.Owner == owner && job.Number < before);
        jobs = RequestReader.Choice<JobState>(state, "state") is { } wantedState
            ? jobs.Where(job => job.State == wantedState)
            : jobs;
        jobs = RequestReader.Choice<JobKind>(kind, "kind") is { } wantedKind
            ? jobs.Where(job => job.Kind == wantedKind)
            : jobs;
        jobs = string.IsNullOrEmpty(label) ? jobs : jobs.Where(job => job.Label == label);
        jobs = children == false ? jobs.Where(job => job.SweepId == null) : jobs;
        List<JobRecord> page = await JobRecord
            .Query(db, jobs, withTexts: false)
            .Take(size + 1)
            .ToListAsync(context.RequestAborted);
        return new(
            view == "summary"
                ? page.Take(size).Select(record => record.Summary()).ToAsyncEnumerable()
                : Whole(database, page.Take(size)),
            page.Count > size ? $"{page[size - 1].Job.Number}" : null
        );
    }

    // A request may be megabytes long, so each is read only when the one before has been sent.
    private static async IAsyncEnumerable<JobView> Whole(
        Database database,
        IEnumerable<JobRecord> page,
        [EnumeratorCancellation] CancellationToken aborted = default
    )
    {
        await using FnviDb db = database.Open();
        foreach (JobRecord record in page)
        {
            var text = await db
                .Texts.Where(row => row.JobId == record.Job.Id)
                .Select(row => new { row.Request, row.Result })
                .FirstOrDefaultAsync(aborted);
            if (text is not null)
            {
                yield return (
                    record with
                    {
                        Request = text.Request,
                        Result = record.Job.Done ? text.Result : null,
                    }
                ).View(database);
            }
        }
    }

    private static async Task<JobView> Get(
        HttpContext context,
        Database database,
        Notices notices,
        IHostApplicationLifetime lifetime,
        Guid id,
        double? wait
    )
    {
        double patience = wait is null or >= 0
            ? Math.Min(wait ?? 0, LongestWait)
            : throw new InvalidRequestException("wait", $"Must be a number of seconds from 0 to {LongestWait}.");
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void Notice(Guid job) => _ = job == id && ended.TrySetResult();
        notices.JobEnded += Notice;
        try
        {
            long start = Stopwatch.GetTimestamp();
            while (true)
            {
                JobRecord record = await JobRecord.Find(database, context, id);
                double left = patience - Stopwatch.GetElapsedTime(start).TotalSeconds;
                if (record.Job.Done || left < 0.001 || lifetime.ApplicationStopping.IsCancellationRequested)
                {
                    return record.View(database);
                }

                await ended
                    .Task.WaitAsync(TimeSpan.FromSeconds(Math.Min(left, 1)), context.RequestAborted)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            notices.JobEnded -= Notice;
        }
    }

    private static async Task<IResult> Given(HttpContext context, Database database, Guid id)
    {
        await JobRecord.Find(database, context, id);
        await using FnviDb db = database.Open();
        string? given = await db
            .Texts.Where(text => text.JobId == id)
            .Select(text => text.Given)
            .FirstOrDefaultAsync(context.RequestAborted);
        return given is null
            ? new Problem(404, "An earlier release stored this job, and kept only the request that the job shows.")
            : Results.Text(given, "application/json");
    }

    private static async Task<IResult> Result(HttpContext context, Database database, Guid id) =>
        Results.Text((await JobRecord.Find(database, context, id)).Succeeded().Result, "application/json");

    private static async Task<JobView> Cancel(HttpContext context, Database database, Lifecycle lifecycle, Guid id)
    {
        lifecycle.Stop((await JobRecord.Find(database, context, id)).Job, JobState.Canceled);
        return (await JobRecord.Find(database, context, id)).View(database);
    }

    private static async Task<IResult> Delete(HttpContext context, Database database, Lifecycle lifecycle, Guid id)
    {
        Job job = (await JobRecord.Find(database, context, id)).Job;
        await using FnviDb db = database.Open();
        if (await db.Unfinished.AnyAsync(sweep => sweep.Id == job.SweepId, context.RequestAborted))
        {
            return new Problem(
                409,
                $"This grid is part of the unfinished sweep {job.SweepId}. Delete the sweep, or wait for it."
            );
        }

        lifecycle.Stop(job, JobState.Canceled);
        db.Purge(id);
        return Results.NoContent();
    }
}
