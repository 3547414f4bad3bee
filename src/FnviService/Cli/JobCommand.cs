using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fnvi.Core.Studies.Pipeline;
using FnviService.Api;
using FnviService.Commands;
using FnviService.JobTypes;
using FnviService.PointSets;

namespace FnviService.Cli;

/// <summary>fnvi orbit, grid and their like: runs a request file and writes the job's files.</summary>
/// <param name="Type">What the request is.</param>
/// <param name="RequestFile">Its path.</param>
/// <param name="Out">The folder to write to.</param>
/// <param name="PointsFile">A table of starts to upload and use.</param>
/// <param name="Files">Patterns for the files wanted; all if empty.</param>
/// <param name="Fresh">Whether to start a new job even if this command has started one before.</param>
internal sealed record JobCommand(
    JobType Type,
    string RequestFile,
    string Out,
    string? PointsFile,
    string[] Files,
    bool Fresh
)
{
    // The service makes each file when it is asked for, on a core of its own.
    private const int DownloadsAtOnce = 4;

    // Counted from the service's start. By then the job is being planned in earnest.
    private static readonly TimeSpan LongestRehearsal = TimeSpan.FromSeconds(0.5);

    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>Names for the table's columns, in place of its header.</summary>
    public string? Columns { get; init; }

    public async Task<ExitCode> Run(Target target)
    {
        byte[] request = WithModels(await File.ReadAllBytesAsync(RequestFile));
        byte[]? table = PointsFile is null ? null : await File.ReadAllBytesAsync(PointsFile);
        using var started = new CancellationTokenSource();
        if (target.Server is null && Environment.ProcessorCount > 1)
        {
            var (typed, stop) = (request, started.Token);
            _ = Task.Run(() => Rehearse(typed, stop), stop);
        }

        return await Connection.Use(target, async connection =>
        {
            request = table is null
                ? request
                : WithPointSet(
                    request,
                    await connection.Client.Upload(table, Path.GetFileName(PointsFile!), Columns, connection.Token)
                );
            started.CancelAfter(LongestRehearsal);
            string folder = Path.TrimEndingDirectorySeparator(Directory.CreateDirectory(Out).FullName);

            // The same request for the same folder is the same step of a pipeline.
            string key = Fresh
                ? $"{Guid.NewGuid():N}"
                : Convert.ToHexStringLower(
                    SHA256.HashData([
                        .. Encoding.UTF8.GetBytes($"{Study.EngineVersion}\n{Type.Kind}\n{folder}\n"),
                        .. request,
                    ])
                );
            JobView job = await connection.Run(Type.Kind, request, key, Path.GetFileName(RequestFile));
            JsonElement result = await connection.Client.Result(job.Id, connection.Token);

            // result.json comes last, so that its presence means that the folder is complete.
            File.Delete(Path.Combine(folder, "result.json"));
            IEnumerable<FileLink> wanted = job.Files.Where(file =>
                Files.Length == 0 || Files.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, file.Name))
            );
            await Parallel.ForEachAsync(
                wanted,
                new ParallelOptions { MaxDegreeOfParallelism = DownloadsAtOnce, CancellationToken = connection.Token },
                async (file, token) =>
                    await connection.Client.Download(
                        job.Id,
                        file.Name,
                        Path.Combine(folder, Path.GetFileName(file.Name)),
                        token
                    )
            );

            WriteJson(Path.Combine(folder, "resolved-request.json"), JsonElement.Parse(job.Request.Text));
            WriteJson(Path.Combine(folder, "result.json"), result);
            foreach (JsonElement warning in result.GetProperty("warnings").EnumerateArray())
            {
                await Console.Error.WriteLineAsync($"Warning: {warning.GetString()}");
            }

            Console.WriteLine(
                $"{Type.Headline(result)} Job {job.Id} took "
                    + $"{(job.FinishedAt - job.CreatedAt)!.Value.TotalSeconds:0.##} s; its files are in {Out}."
            );
        });
    }

    private static void WriteJson(string path, JsonElement value) =>
        WholeFile.Write(path, JsonSerializer.Serialize(value, Readable) + "\n");

    // While the service starts, a core is idle. What this compiles, the job then finds ready.
    private void Rehearse(byte[] request, CancellationToken stop)
    {
        void Watch(double _) => stop.ThrowIfCancellationRequested();
        try
        {
            object read = RequestReader.Parse(request, Type.Request).Request;
            Submission submission = Type.Resolve(read, _ => null, new(), Watch);
            string Model(string hash) => Type.SystemOf(read)!.Models!.Values.First(model => model.Hash == hash).Text;
            (Type as TiledJobType)?.Load(submission.Request, null, Model).Plan(1, Watch);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The job itself will report it.
        }
    }

    private byte[] WithPointSet(byte[] request, PointSetView points)
    {
        Array.ForEach(points.Notes, note => Console.Error.WriteLine($"Warning: {note}"));
        return Edited(request, fields => Type.StudyIn(fields)!["pointSet"] = points.Id);
    }

    // "@file" is that file's text, with its path taken from the request's folder, or else from the current one.
    private byte[] WithModels(byte[] request)
    {
        string Text(string model)
        {
            if (model is not ['@', .. var name])
            {
                return model;
            }

            string beside = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(RequestFile))!, name);
            return string.Join(
                '\n',
                TextDecoder.Lines(
                    File.ReadAllBytes(File.Exists(beside) || !File.Exists(name) ? beside : name),
                    null,
                    out _
                )
            );
        }

        return request.Contains((byte)'@') ? Edited(request, fields => Type.ReplaceModels(fields, Text)) : request;
    }

    private byte[] Edited(byte[] request, Action<JsonNode> edit)
    {
        JsonNode fields = JsonNode.Parse(RequestReader.Parse(request, Type.Request).Json)!;
        edit(fields);
        return Encoding.UTF8.GetBytes(fields.ToJsonString());
    }
}
