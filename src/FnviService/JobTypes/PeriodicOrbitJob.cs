using System.Text.Json;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Manifolds;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports;
using FnviService.Storage;

namespace FnviService.JobTypes;

internal sealed class PeriodicOrbitJob()
    : TiledJobType(
        JobKind.PeriodicOrbit,
        "Find a periodic orbit, with its family or its manifolds",
        typeof(PeriodicOrbitRequest),
        typeof(PeriodicOrbitResult)
    )
{
    public override SystemRequest? SystemOf(object request) => ((PeriodicOrbitRequest)request).System;

    public override Submission Resolve(
        object request,
        Func<string?, Table?> findPointSet,
        Limits limits,
        ProgressCallback progress
    )
    {
        var orbit = ManifoldResolver.Resolve((PeriodicOrbitRequest)request, progress);
        return new(Kind, orbit.Request.Label, StudyJson.Write(orbit.Request), PerCent, orbit.Work())
        {
            Overestimate = orbit.Overestimate,
        };
    }

    protected override Study Load(object request, Table? pointSet) =>
        ManifoldResolver.Resolve((PeriodicOrbitRequest)request);

    public override IEnumerable<ResultFile> Files(Provenance provenance, TileSource tiles) =>
        new PeriodicOrbitReport(provenance, tiles).Files();

    public override string Headline(JsonElement result) =>
        $"The orbit has the period {result.GetProperty("period")}, and is "
        + $"{(result.GetProperty("stable").GetBoolean() ? "stable" : "unstable")}."
        + (
            result.TryGetProperty("connections", out JsonElement points) && points.ValueKind == JsonValueKind.Array
                ? $" Connections on the section: {points.GetArrayLength()}."
                : ""
        );
}
