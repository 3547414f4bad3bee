using System.Text.Json;
using Fnvi.Core;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Equilibria;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports;
using FnviService.Storage;

namespace FnviService.JobTypes;

internal sealed class EquilibriaJob()
    : TiledJobType(
        JobKind.Equilibria,
        "Find the equilibria, with their eigenvalues",
        typeof(EquilibriaRequest),
        typeof(EquilibriaResult)
    )
{
    public override string Route => Command;

    public override SystemRequest? SystemOf(object request) => ((EquilibriaRequest)request).System;

    public override Submission Resolve(
        object request,
        Func<string?, Table?> findPointSet,
        Limits limits,
        ProgressCallback progress
    )
    {
        var study = EquilibriaStudy.Resolve((EquilibriaRequest)request, progress);
        return new(Kind, study.Request.Label, StudyJson.Write(study.Request), PerCent, study.Work())
        {
            Overestimate = study.Overestimate,
        };
    }

    protected override Study Load(object request, Table? pointSet) =>
        EquilibriaStudy.Resolve((EquilibriaRequest)request);

    public override IEnumerable<ResultFile> Files(Provenance provenance, TileSource tiles) =>
        new EquilibriaReport(provenance, tiles).Files();

    public override string Headline(JsonElement result)
    {
        JsonElement[] found = [.. result.GetProperty("equilibria").EnumerateArray()];
        return $"Equilibria found: {found.Length}, of which "
            + $"{found.Count(each => each.GetProperty("stable").GetBoolean())} stable.";
    }
}
