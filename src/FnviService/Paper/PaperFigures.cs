using System.Text;
using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Sweep;
using Fnvi.Reports.Pictures;
using FnviService.Api;
using FnviService.Storage;

namespace FnviService.Paper;

/// <summary>Our version of one of the paper's figures.</summary>
/// <param name="Number">Its number there.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Requests">The request files behind it.</param>
/// <param name="Pictures">The paths of its panels.</param>
internal sealed record PaperFigure(int Number, string Caption, string[] Requests, string[] Pictures);

/// <summary>Figs. 1 to 20 of Zotos (2012). All but two panels are the service's own pictures.</summary>
internal sealed class PaperFigures(PaperJobs jobs)
{
    private const double OrbitsInAMap = 1e5;

    private static readonly string[] Regular2D = ["fig03-regular"],
        Chaotic2D = ["fig03-chaotic"],
        Regular3D = ["fig04-regular"],
        Chaotic3D = ["fig04-chaotic"];
    private static readonly string[] Short = ["fig02-regular", "fig02-chaotic"],
        Sticky = ["fig13-a", "fig13-b", "fig13-c", "fig13-d"],
        Compared = ["dfli", "rli", "sali", "gali"];

    /// <summary>Processor seconds for a map of 10⁵ orbits by each method, once Fig. 20 is made.</summary>
    public List<(string Name, double Seconds)> Costs { get; } = [];

    public async IAsyncEnumerable<PaperFigure> Make()
    {
        PaperFigure section = await Own(
            1,
            "The section of a regular and a chaotic orbit at energy 1, and their FNVI.",
            ["fig01-section"],
            "section"
        );
        yield return section with
        {
            Requests = [.. section.Requests, .. Short],
            Pictures = [.. section.Pictures, await BothFnvi()],
        };
        yield return await Own(2, "FNVI of each of the two orbits.", Short, "fnvi");
        yield return await Own(
            3,
            "LCE and FNVI of the 2D orbits to t = 10⁵.",
            [.. Regular2D, .. Chaotic2D],
            "lce",
            "fnvi"
        );
        yield return await Own(
            4,
            "LCE and FNVI of the 3D orbits to t = 10⁵.",
            [.. Regular3D, .. Chaotic3D],
            "lce",
            "fnvi"
        );
        yield return await OfGrids(
            5,
            "Phase portraits at four energies, from random starts coloured by SALI.",
            ["fig05-portraits"],
            "section"
        );
        yield return await OfGrids(
            6,
            "dFNVI along the x axis and along the px axis, at four energies.",
            ["fig06-x", "fig06-px"],
            "map"
        );
        yield return await OfGrids(7, "The (x, px) plane by dFNVI, at four energies.", ["fig07-maps"], "map");
        yield return await Own(
            8,
            "The chaotic fraction against the energy, with a fourth-degree fit.",
            ["fig08-fraction"],
            "sweep"
        );
        yield return await Own(
            9,
            "Mean LCE and mean dFNVI against the energy in 2D, for random starts classified by LCE.",
            ["fig09-means"],
            "lce",
            "dfnvi"
        );
        yield return await OfGrids(
            10,
            "The (x, px) plane of the 3D system by dFNVI, at four values of z.",
            ["fig10-maps"],
            "map"
        );
        yield return await Own(
            11,
            "The chaotic fraction against z, with the straight line that the paper fits.",
            ["fig11-fraction"],
            "sweep"
        );
        yield return await Own(
            12,
            "Mean LCE and mean dFNVI against the energy in 3D, at z = 0.01.",
            ["fig12-means"],
            "lce",
            "dfnvi"
        );
        yield return await Own(
            13,
            "The sticky orbit's section at the paper's four times. When it leaves the islands depends on rounding.",
            Sticky,
            "section"
        );
        yield return await Own(
            14,
            "Its S(g) spectrum at the same times. The paper does not define g, "
                + "and this g is not checked against the author's other papers.",
            Sticky,
            "spectrum"
        );
        yield return await Own(15, "Its LCE and FNVI.", ["fig15-sticky"], "lce", "fnvi");
        yield return await Own(
            16,
            "DFLI, RLI, SALI and GALI of the regular 2D orbit, from random deviation vectors.",
            Regular2D,
            Compared
        );
        yield return await Own(17, "The same for the chaotic 2D orbit.", Chaotic2D, Compared);
        yield return await Own(18, "The same for the regular 3D orbit.", Regular3D, Compared);
        yield return await Own(19, "The same for the chaotic 3D orbit.", Chaotic3D, Compared);
        yield return await Cost();
    }

    private async Task<PaperFigure> Own(int number, string caption, string[] requests, params string[] pictures)
    {
        List<Guid> ids = [];
        foreach (string request in requests)
        {
            ids.Add((await jobs.Run<object>(request)).Job.Id);
        }

        return await Panels(number, caption, requests, ids, pictures);
    }

    private async Task<PaperFigure> OfGrids(int number, string caption, string[] sweeps, string picture)
    {
        List<(int Index, Guid? Id)> grids = [];
        foreach (string sweep in sweeps)
        {
            grids.AddRange(
                (await jobs.Run<SweepResult>(sweep)).Result.Points.Select((point, index) => (index, point.JobId))
            );
        }

        return await Panels(
            number,
            caption,
            sweeps,
            grids.OrderBy(grid => grid.Index).Select(grid => grid.Id).OfType<Guid>(),
            [picture]
        );
    }

    private async Task<PaperFigure> Panels(
        int number,
        string caption,
        string[] requests,
        IEnumerable<Guid> ids,
        string[] pictures
    )
    {
        List<string> paths = [];
        foreach (var (id, picture) in ids.SelectMany(id => pictures.Select(picture => (id, picture))))
        {
            paths.Add(
                await jobs.Fetch(
                    id,
                    $"{picture}.png",
                    $"fig{number:00}{(char)('a' + (paths.Count % 26))}{(paths.Count < 26 ? "" : paths.Count)}.png"
                )
            );
        }

        return new(number, caption, requests, [.. paths]);
    }

    private async Task<string> BothFnvi()
    {
        List<(string, double[], double[])> curves = [];
        foreach (string request in Short)
        {
            var (job, result) = await jobs.Run<OrbitResult>(request);
            string[][] rows =
            [
                .. File.ReadLines(jobs.PathOf(await jobs.Fetch(job.Id, "series.csv", $"{request}.csv")))
                    .Select(line => line.Split(',')),
            ];
            int fnvi = Array.IndexOf(rows[0], FastNormVector.Fnvi.Name);
            string[][] known = [.. rows.Skip(1).Where(row => fnvi >= 0 && row[fnvi] != "")];
            curves.Add(
                (
                    result.Class.Name(),
                    [.. known.Select(row => double.Parse(row[0]))],
                    [.. known.Select(row => double.Parse(row[fnvi]))]
                )
            );
        }

        return Save("figures/fig01b.png", () => Comparisons.Curves("FNVI of the two orbits", "t", "FNVI", curves));
    }

    private async Task<PaperFigure> Cost()
    {
        const string Name = "fig20-cost";
        GridRequest sample = RequestReader.Parse<GridRequest>(Encoding.UTF8.GetBytes(jobs.Request(Name)));
        (string Label, GridRequest Request)[] methods =
        [
            .. (sample.Indicators ?? []).Select(indicator =>
                (
                    indicator == FastNormVector.Dfnvi.Name ? FastNormVector.Dfnvi.Label : indicator.ToUpperInvariant(),
                    sample with
                    {
                        Indicators = [indicator],
                    }
                )
            ),
        ];
        long orbits = 0;
        foreach (
            var (label, request) in methods.Append(
                (
                    "section, S(g)",
                    sample with
                    {
                        Indicators = [FastNormVector.Dfnvi.Name],
                        Section = new() { MaxPoints = SectionResolver.MaxPoints },
                    }
                )
            )
        )
        {
            // A short job is run again, since its first run is mostly the compiling of its kernel.
            JobView job = await jobs.Run($"{Name}: {label}", JobKind.Grid, StudyJson.Write(request));
            job = job.CpuSeconds < 2 ? await jobs.Run($"{Name}: {label}", JobKind.Grid, StudyJson.Write(request)) : job;
            orbits = job.Progress.Total;
            Costs.Add((label, job.CpuSeconds * OrbitsInAMap / orbits));
        }

        return new(
            20,
            "Processor time for the first map by each method, at its default length and without stopping early. "
                + $"Measured in this run on a sample of {orbits:N0} starts, and scaled to 10⁵.",
            [Name],
            [
                Save("figures/fig20a.png", () =>
                    Comparisons.Bars(
                        "The cost of a map of 10⁵ orbits",
                        "processor seconds",
                        [.. Costs.OrderBy(cost => cost.Seconds)]
                    )
                ),
            ]
        );
    }

    private string Save(string path, Func<Figure> draw)
    {
        using var sheet = new Sheet(draw(), PictureOptions.None);
        WholeFile.Write(jobs.PathOf(path), FigureFormats.Png(sheet));
        return path;
    }
}
