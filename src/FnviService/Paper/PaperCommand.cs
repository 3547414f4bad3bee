using System.Diagnostics;
using FnviService.Api;
using FnviService.Commands;

namespace FnviService.Paper;

/// <summary>fnvi paper: index.html, with its figures and the requests that made them.</summary>
internal static class PaperCommand
{
    public static Task<ExitCode> Run(string folder, string? alteredRequests, Target target)
    {
        Dictionary<string, Example> requests = PaperJobs.Load(alteredRequests);
        Directory.CreateDirectory(Path.Combine(folder, "figures"));
        Directory.CreateDirectory(Path.Combine(folder, "requests"));
        foreach (var (name, request) in requests)
        {
            WholeFile.Write(Path.Combine(folder, "requests", $"{name}.json"), request.Json);
        }

        return Connection.Use(target, async connection =>
        {
            long start = Stopwatch.GetTimestamp();
            var jobs = new PaperJobs(connection, folder, requests);
            var figures = new PaperFigures(jobs);
            List<PaperFigure> made = [];
            await foreach (PaperFigure figure in figures.Make())
            {
                made.Add(figure);
                Console.WriteLine($"Fig. {figure.Number} after {Stopwatch.GetElapsedTime(start).TotalSeconds:0} s");
            }

            string page = Path.Combine(folder, "index.html");
            WholeFile.Write(
                page,
                PaperPage.Render(
                    made,
                    await new PaperNumbers(jobs).Compare(figures.Costs),
                    Stopwatch.GetElapsedTime(start)
                )
            );
            Console.WriteLine($"Wrote {page}.");
        });
    }
}
