using Fnvi.Core.Studies.Requests;
using FnviService.Storage;

namespace FnviService.Api;

internal static class ModelEndpoints
{
    public static void MapModels(this RouteGroupBuilder v1) =>
        v1.MapGet("models/{id}", Get)
            .WithName("getModel")
            .WithTags("Inputs")
            .WithSummary("Fetch the text of a model that a job's request names by its id")
            .Produces<string>(200, "text/plain")
            .Problems(404);

    private static IResult Get(HttpContext context, Database database, string id)
    {
        using FnviDb db = database.Open();
        string hash = id.Replace(ModelText.IdPrefix, "", StringComparison.Ordinal);
        return hash.All(char.IsAsciiHexDigit) && db.FindModel(Access.Owner(context), hash) is { } text
            ? Results.Text(text, "text/plain; charset=utf-8")
            : new Problem(404, "No model has this id.");
    }
}
