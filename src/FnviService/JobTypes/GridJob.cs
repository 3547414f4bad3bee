using System.Text.Json;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports;
using FnviService.Storage;

namespace FnviService.JobTypes;

internal sealed class GridJob() : TiledJobType(JobKind.Grid, "Map many orbits", typeof(GridRequest), typeof(GridResult))
{
    public override bool TakesPointSet => true;

    public static Submission Submit(GridStudy grid) =>
        new(JobKind.Grid, grid.Request.Label, StudyJson.Write(grid.Request), grid.Starts.Count, grid.Work())
        {
            PointSetId = grid.Request.PointSet,
            Overestimate = grid.Overestimate,
        };

    public override SystemRequest? SystemOf(object request) => ((GridRequest)request).System;

    public override Submission Resolve(
        object request,
        Func<string?, Table?> findPointSet,
        Limits limits,
        ProgressCallback progress
    )
    {
        var grid = (GridRequest)request;
        return Submit(
            GridResolver.Resolve(grid, RequirePointSet(grid.PointSet, findPointSet), limits.MaxCells, progress)
        );
    }

    protected override Study Load(object request, Table? pointSet) =>
        GridResolver.Resolve((GridRequest)request, pointSet);

    public override IEnumerable<ResultFile> Files(Provenance provenance, TileSource tiles) =>
        GridFiles.Of(new(provenance, tiles));

    public override string Headline(JsonElement result) =>
        result.GetProperty("chaoticFraction") is { ValueKind: JsonValueKind.Number } fraction
            ? $"{100 * fraction.GetDouble():0.0} % chaotic by {result.GetProperty("classifyBy")}."
                + (
                    result.TryGetProperty("undecided", out JsonElement count) && count.ToString() is not ("0" or "")
                        ? $" Undecided cells: {count}."
                        : ""
                )
            : "No cell was regular or chaotic.";
}
