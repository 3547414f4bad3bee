using System.IO.Hashing;
using System.Text;
using Fnvi.Core;
using Fnvi.Reports;
using Fnvi.Reports.Pictures;
using FnviService.Storage;
using Microsoft.Net.Http.Headers;

namespace FnviService.Api;

/// <summary>
/// Writes a job's file straight into the response. Files are made on request, so a result costs no time or space for
/// formats that nobody wants.
/// </summary>
internal static class FileEndpoint
{
    private static readonly string Release = typeof(FileEndpoint).Assembly.GetName().Version!.ToString(3);

    public static async Task Get(
        HttpContext context,
        Database database,
        FileTurns turns,
        IHostApplicationLifetime lifetime,
        Guid id,
        string name,
        [AsParameters] PictureQuery query
    )
    {
        JobRecord record = (await JobRecord.Find(database, context, id)).Succeeded();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(
            context.RequestAborted,
            lifetime.ApplicationStopping
        );
        ResultFile[] files = [.. record.Files(database, stop.Token)];
        ResultFile file = files.FirstOrDefault(candidate => candidate.Name == name || candidate.Alias == name)
            ?? throw new ProblemException(
                new(
                    404,
                    $"The job has no file {Spelling.Quote(name)}. "
                        + $"{Spelling.Suggest(name, files.Select(known => known.Name))}"
                )
            );

        PictureOptions options = file.Draw is null ? PictureOptions.None : query.Resolve(context.Request.Query);

        // A result never changes, but a later release may draw it differently. Weak, because the bytes may be
        // compressed.
        string variant =
            options == PictureOptions.None || !context.Request.QueryString.HasValue
                ? ""
                : $"-{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes($"{options}")):x}";
        var tag = new EntityTagHeaderValue($"\"{id:N}-{name}-{Release}{variant}\"", isWeak: true);
        HttpResponse response = context.Response;
        (response.Headers.ETag, response.Headers.CacheControl) = (tag.ToString(), "private, no-cache");
        if (
            context
                .Request.GetTypedHeaders()
                .IfNoneMatch.Any(known =>
                    known.Equals(EntityTagHeaderValue.Any) || known.Compare(tag, useStrongComparison: false)
                )
        )
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            return;
        }

        // Swagger UI shows a picture only if it is no attachment.
        response.ContentType = file.MediaType == "text/csv" ? "text/csv; charset=utf-8" : file.MediaType;
        response.Headers.ContentDisposition = file.IsPicture ? default : $"attachment; filename=\"{file.Name}\"";
        response.Headers.ContentSecurityPolicy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

        // The writers block, for minutes on a large grid, so each gets a thread of its own.
        try
        {
            using var turn = await turns.Take(file, record.Job.Total, stop.Token);
            await Task.Factory.StartNew(
                () => file.Send(response.Body, options, stop.Token),
                stop.Token,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        catch (OperationCanceledException) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            throw new ProblemException(new(503, "The service is stopping. Ask for the file again."));
        }
    }
}
