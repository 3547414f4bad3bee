using System.Text;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using FnviService.PointSets;
using FnviService.Storage;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace FnviService.Api;

/// <summary>An uploaded table of starts.</summary>
/// <param name="Id">
/// A hash of the values, for a grid's pointSet. The same table has the same id, however it was saved.
/// </param>
/// <param name="Count">The number of starts.</param>
/// <param name="Columns">The columns' names, in lower case and without underscores.</param>
/// <param name="Notes">What had to be assumed in reading the upload.</param>
/// <param name="Name">The name that it was last uploaded with.</param>
internal sealed record PointSetView(string Id, int Count, string[] Columns, string[] Notes, string? Name);

internal static class PointSetEndpoints
{
    private const int LongestName = 200;

    private static readonly Problem NoSuchSet = new(404, "No point set has this id.");

    public static void MapPointSets(this RouteGroupBuilder v1)
    {
        RouteGroupBuilder sets = v1.MapGroup("point-sets").WithTags("Inputs");
        sets.MapPost("", Upload)
            .WithName("postPointSet")
            .WithSummary("Upload a table of starts")
            .WithDescription(
                "The raw body is the table: a header, then a row for each start. Columns are coordinates, "
                    + "momenta, parameters, energy and name, separated by commas, semicolons, tabs or spaces; or "
                    + "an .xlsx or .npy file. Other columns are carried to the results. The parameter columns, "
                    + "as in x,px, names those of a table with no header."
            )
            .WithMetadata(new DocumentedBody(typeof(string), null))
            .Problems(400, 413);
        sets.MapGet("{id}", Get).WithName("getPointSet").WithSummary("Describe an uploaded table").Problems(404);
        sets.MapDelete("{id}", Delete)
            .WithName("deletePointSet")
            .WithSummary("Remove an uploaded table; finished jobs keep their results")
            .Produces(204)
            .Problems(404, 409);
    }

    private static async Task<PointSetView> Upload(
        HttpContext context,
        Database database,
        Settings settings,
        string? encoding,
        [FromQuery(Name = "decimal")] string? mark,
        string? columns,
        string? name
    )
    {
        var errors = new RequestErrors();
        encoding ??=
            context.Request.GetTypedHeaders().ContentType?.Charset is { Value: { } charset }
            && !charset.Contains("utf", StringComparison.OrdinalIgnoreCase)
                ? charset.Trim('"')
                : null;
        Encoding? declared = encoding is null ? null : TextDecoder.Named(encoding);
        errors.Require(
            encoding is null || declared is not null,
            "encoding",
            $"{Spelling.Quote(encoding ?? "")} is not a known encoding. Use a name such as windows-1251."
        );

        errors.Require(mark is null or "comma", "decimal", "The only value is comma. Leave it out for decimal points.");
        errors.Require(
            context.Request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) != true,
            "body",
            "Send the table itself and not a form, as curl --data-binary @FILE does."
        );
        errors.ThrowIfAny();

        byte[] bytes = await RequestReader.ReadBytes(
            context.Request,
            settings.Limits.MaxUploadBytes,
            nameof(Limits.MaxUploadBytes)
        );
        var (table, notes) = Read(bytes, declared, mark is not null, columns);

        // Any file may be uploaded, whatever it is called.
        name = name is null
            ? null
            : string.Concat(name.EnumerateRunes().Where(rune => !Rune.IsControl(rune)).Take(LongestName));
        byte[] data = TileCodec.Encode(new() { [Tile.Cells] = table });
        await using FnviDb db = database.Open();
        string id = await FreeId(db, Access.Owner(context), table);
        await db.Database.ExecuteSqlAsync(
            $"""
            INSERT INTO fnvi.point_sets (owner, id, data, uploaded_at, name)
            VALUES ({Access.Owner(context)}, {id}, {data}, now(), {name})
            ON CONFLICT (owner, id) DO UPDATE SET data = excluded.data, uploaded_at = now(), name = excluded.name
            """,
            context.RequestAborted
        );
        return View(id, table, notes, name);
    }

    private static PointSetView Get(HttpContext context, Database database, string id)
    {
        using FnviDb db = database.Open();
        string owner = Access.Owner(context);
        Table table = db.FindPointSet(owner, id) ?? throw new ProblemException(NoSuchSet);
        return View(
            id,
            table,
            [],
            db.PointSets.Where(set => set.Owner == owner && set.Id == id).Select(set => set.Name).FirstOrDefault()
        );
    }

    private static async Task<IResult> Delete(HttpContext context, Database database, string id)
    {
        await using FnviDb db = database.Open();
        string owner = Access.Owner(context);
        return await db.Unfinished.AnyAsync(job => job.Owner == owner && job.PointSetId == id)
                ? new Problem(409, "An unfinished job uses this point set. Wait for it, or cancel it.")
            : await db.PointSets.Where(set => set.Owner == owner && set.Id == id).ExecuteDeleteAsync() > 0
                ? Results.NoContent()
            : NoSuchSet;
    }

    private static (Table, string[]) Read(byte[] bytes, Encoding? encoding, bool decimalCommas, string? columns)
    {
        try
        {
            return TableReader.Read(bytes, encoding, decimalCommas, columns);
        }
        catch (TableException error)
        {
            throw new InvalidRequestException("body", error.Message);
        }
    }

    private static PointSetView View(string id, Table table, string[] notes, string? name) =>
        new(
            id,
            table.Rows,
            [
                .. table.Names is null ? [] : new[] { Columns.Name },
                .. table.Columns.Keys.Union(
                    table.Typed.Select(column => column.Name.Trim('_')).Except([Columns.Energy])
                ),
            ],
            notes,
            name
        );

    // The newer of two spellings of a table takes the place of the older, unless that would lose something.
    private static async Task<string> FreeId(FnviDb db, string owner, Table table)
    {
        string id = PointSetId.Of(table);
        Table? stored = db.FindPointSet(owner, id);
        var (ours, theirs) = (PointSetId.Unhashed(table), stored is null ? null : PointSetId.Unhashed(stored));

        // Other units are other starts, to a request that states its own.
        bool taken =
            stored is not null
            && ours != theirs
            && (
                (ours != "" && theirs != "")
                || PointSetId.UnitsOf(table) != PointSetId.UnitsOf(stored)
                || await db.Unfinished.AnyAsync(job => job.Owner == owner && job.PointSetId == id)
            );
        return taken ? PointSetId.Second(table) : id;
    }
}
