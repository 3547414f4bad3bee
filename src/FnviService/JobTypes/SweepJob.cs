using System.Text.Json;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Sweep;
using Fnvi.Reports;
using FnviService.Storage;

namespace FnviService.JobTypes;

/// <summary>It has no tiles: its parts are grids, each a job of its own.</summary>
internal sealed class SweepJob()
    : JobType(JobKind.Sweep, "Run a grid for each value of a variable", typeof(SweepRequest), typeof(SweepResult))
{
    public override string StudyPath => "grid.";

    public override bool TakesPointSet => true;

    /// <summary>The result of a sweep, from the job and the result of the grid at each index that has one.</summary>
    public static SweepResult Combine(string request, Dictionary<int, (Guid Job, string Result)> grids)
    {
        var sweep = StudyJson.Read<SweepRequest>(request);
        var byValue = new (Guid, GridResult)?[sweep.Vary!.Values!.Length];
        foreach (var (index, grid) in grids)
        {
            byValue[index] = (grid.Job, StudyJson.Read<GridResult>(grid.Result));
        }

        return SweepStudy.Summarise(sweep, byValue);
    }

    public override SystemRequest? SystemOf(object request) => ((SweepRequest)request).Grid?.System;

    public override Submission Resolve(
        object request,
        Func<string?, Table?> findPointSet,
        Limits limits,
        ProgressCallback progress
    )
    {
        var given = (SweepRequest)request;
        var sweep = SweepStudy.Resolve(
            given,
            RequirePointSet(given.Grid?.PointSet, findPointSet),
            limits.MaxCells,
            progress
        );
        Submission?[] grids =
        [
            .. sweep.Grids.Zip(sweep.Given, (grid, each) =>
                grid is null ? null : GridJob.Submit(grid) with { Given = StudyJson.WriteGiven(each) }
            ),
        ];
        long cells = grids.Sum(grid => grid?.Total ?? 0);
        double work = grids.Sum(grid => grid?.Work ?? 0);
        return new(Kind, sweep.Request.Label, StudyJson.Write(sweep.Request), cells, work)
        {
            Grids = grids,
            PointSetId = sweep.Request.Grid!.PointSet,
            Overestimate = () => grids.MaxBy(grid => grid?.Work)!.Overestimate(),
        };
    }

    public override IEnumerable<ResultFile> Files(Provenance provenance, TileSource tiles) =>
        new SweepReport(provenance).Files();

    public override string Headline(JsonElement result) =>
        $"{result.GetProperty("points").GetArrayLength()} values of {result.GetProperty("variable")}.";
}
