using System.Text.Json;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports;
using FnviService.Storage;

namespace FnviService.JobTypes;

internal sealed class OrbitJob()
    : TiledJobType(JobKind.Orbit, "Follow one orbit", typeof(OrbitRequest), typeof(OrbitResult))
{
    public override SystemRequest? SystemOf(object request) => ((OrbitRequest)request).System;

    public override Submission Resolve(
        object request,
        Func<string?, Table?> findPointSet,
        Limits limits,
        ProgressCallback progress
    )
    {
        var orbit = OrbitStudy.Resolve((OrbitRequest)request, progress);
        return new(Kind, orbit.Request.Label, StudyJson.Write(orbit.Request), PerCent, orbit.Work())
        {
            Overestimate = orbit.Overestimate,
        };
    }

    protected override Study Load(object request, Table? pointSet) => OrbitStudy.Resolve((OrbitRequest)request);

    public override IEnumerable<ResultFile> Files(Provenance provenance, TileSource tiles) =>
        OrbitFiles.Of(new(provenance, tiles));

    public override string Headline(JsonElement result) =>
        $"The orbit's class is {result.GetProperty("class")}"
        + (
            result.TryGetProperty("undecided", out JsonElement undecided) && undecided.ValueKind == JsonValueKind.True
                ? ", but it is undecided."
                : "."
        );
}
