using System.Text;
using System.Text.Json;
using Fnvi.Core;
using Fnvi.Core.Studies;
using FnviService.Api;
using FnviService.Commands;
using FnviService.Storage;

namespace FnviService.Paper;

/// <summary>A job that has succeeded, with its result.</summary>
internal sealed record Finished<TResult>(JobView Job, TResult Result);

/// <summary>Runs the paper's request files through the service, each once, and fetches their files.</summary>
/// <param name="connection">The service.</param>
/// <param name="folder">The output folder.</param>
/// <param name="requests">The requests by name.</param>
internal sealed class PaperJobs(Connection connection, string folder, Dictionary<string, Example> requests)
{
    private readonly Dictionary<string, (JobView Job, JsonElement Result)> finished = [];

    /// <summary>The built-in requests, with those in the user's folder in place of their namesakes.</summary>
    public static Dictionary<string, Example> Load(string? altered)
    {
        const string Prefix = "paper/";
        var requests = Example
            .All.Where(example => example.Path.StartsWith(Prefix, StringComparison.Ordinal))
            .ToDictionary(example => example.Path[Prefix.Length..]);
        foreach (string path in altered is null ? [] : Directory.GetFiles(altered, "*.json"))
        {
            string name = Path.GetFileNameWithoutExtension(path);
            requests[name] = requests.TryGetValue(name, out Example? original)
                ? original with
                {
                    Json = File.ReadAllText(path),
                }
                : throw new CommandException(
                    ExitCode.Invalid,
                    $"{path} is not one of the paper's requests. {Spelling.Suggest(name, requests.Keys)}"
                );
        }

        return requests;
    }

    public string Request(string name) => requests[name].Json;

    public async Task<Finished<TResult>> Run<TResult>(string name)
    {
        if (!finished.TryGetValue(name, out var done))
        {
            JobKind kind = Example.All.Single(example => example.Path == requests[name].Path).Kind;
            JobView job = await Run(name, kind, Request(name));
            finished[name] = done = (job, await connection.Client.Result(job.Id, connection.Token));
        }

        return new(done.Job, done.Result.Deserialize<TResult>(StudyJson.Options)!);
    }

    public async Task<JobView> Run(string name, JobKind kind, string request)
    {
        try
        {
            return await connection.Run(kind, Encoding.UTF8.GetBytes(request), $"{Guid.NewGuid():N}", name);
        }
        catch (CommandException error)
        {
            throw new CommandException(error.Code, $"{name}: {error.Message}");
        }
    }

    /// <summary>Saves a job's file, and returns its path from the page.</summary>
    public async Task<string> Fetch(Guid job, string file, string saveAs)
    {
        // The paper draws every fit, even a straight one.
        QueryString options = file == "sweep.png" ? QueryString.Create("fit", "true") : default;
        await connection.Client.Download(job, file, PathOf($"figures/{saveAs}"), connection.Token, options);
        return $"figures/{saveAs}";
    }

    public string PathOf(string relative) => Path.Combine(folder, relative);
}
