using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Tables;
using FnviService.Storage;

namespace FnviService.Api;

/// <summary>A grid's cells a page at a time, for a client that cannot take the whole table.</summary>
internal static class RowsEndpoint
{
    private const int DefaultPage = 50,
        LargestPage = 500;

    public static async Task<RowPage> Get(
        HttpContext context,
        Database database,
        FileTurns turns,
        Guid id,
        bool? objects,
        string? sort,
        bool? descending,
        int? offset,
        int? limit
    )
    {
        JobRecord record = (await JobRecord.Find(database, context, id)).Succeeded();
        if (record.Job.Kind != JobKind.Grid)
        {
            throw new ProblemException(new(404, "Only a grid has rows. A sweep's result names its grids."));
        }

        var errors = new RequestErrors();
        int first = errors.Within(offset, 0, 0, int.MaxValue - LargestPage, nameof(offset));
        int count = errors.Within(limit, DefaultPage, 1, LargestPage, nameof(limit));
        errors.ThrowIfAny();
        using var turn = await turns.Take(record.Job.Total, isPicture: false, context.RequestAborted);
        return await Task.Factory.StartNew(
            () =>
                RowPage.Of(
                    new(record.Provenance, record.Tiles(database, context.RequestAborted)),
                    objects == true,
                    sort,
                    descending == true,
                    first,
                    count
                ),
            context.RequestAborted,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }
}
