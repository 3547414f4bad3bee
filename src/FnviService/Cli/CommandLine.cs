using System.CommandLine;
using Fnvi.Core.Studies.Requests;
using FnviService.Commands;
using FnviService.Hosting;
using FnviService.JobTypes;
using FnviService.Paper;
using FnviService.Storage;
using Command = System.CommandLine.Command;

namespace FnviService.Cli;

/// <summary>The commands of fnvi, and their options.</summary>
internal static class CommandLine
{
    private static readonly Option<string> Data = new("--data")
    {
        Description = $"The folder of the private database. Default: {PrivatePostgres.DefaultFolder}",
        HelpName = "DIR",
    };
    private static readonly Option<string> Out = new("--out")
    {
        Description = "The folder to write to.",
        Required = true,
        HelpName = "DIR",
    };
    private static readonly Option<string> Server = new("--server")
    {
        Description = "Run on this service, and not inside this process.",
        HelpName = "URL",
    };
    private static readonly Option<string> Key = new("--key")
    {
        Description = "The secret of an API key. FNVI_API_KEY keeps it out of the process list.",
        HelpName = "SECRET",
    };

    public static async Task<int> Run(string[] args)
    {
        var root = new RootCommand(
            "Tells regular orbits of a Hamiltonian system from chaotic ones. With no command, it serves."
        )
        {
            Serve(),
        };
        foreach (JobType type in JobType.All.OrderBy(type => type.Kind))
        {
            root.Add(Job(type));
        }

        root.Add(Paper());
        foreach (Command command in BackupCommands.All(Data))
        {
            root.Add(command);
        }

        ParseResult parsed = root.Parse(
            args is [] or [['-', '-', ..] and not ("--help" or "--version"), ..] ? ["serve", .. args] : args
        );
        try
        {
            return parsed.Errors.Count > 0
                ? throw new CommandException(
                    ExitCode.Invalid,
                    $"{string.Join('\n', parsed.Errors.Select(error => error.Message))}\nSee fnvi --help."
                )
                : await parsed.InvokeAsync(
                    new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
                );
        }
        catch (Exception error)
            when (error
                    is CommandException
                        or StartupException
                        or InvalidRequestException
                        or IOException
                        or UnauthorizedAccessException
            )
        {
            await Console.Error.WriteLineAsync($"fnvi: {error.Message}");
            return (int)(
                error switch
                {
                    CommandException known => known.Code,
                    StartupException => ExitCode.Unavailable,
                    _ => ExitCode.Invalid,
                }
            );
        }
    }

    private static Command Serve()
    {
        var urls = new Option<string>("--urls")
        {
            Description = $"Where to listen. Anything but loopback needs a key. Default: {Service.DefaultUrl}",
            HelpName = "URL",
        };
        var role = new Option<string>("--role")
        {
            Description = "What this process does. Default: all",
        }.AcceptOnlyFromAmong("all", "api", "worker");
        var command = new Command("serve", "Run the API, its page and the workers.") { urls, Data, role };
        command.SetAction(
            async (parsed, _) =>
            {
                await using Service service = await Service.Start(
                    new()
                    {
                        ["urls"] = parsed.GetValue(urls),
                        ["Fnvi:Data"] = parsed.GetValue(Data),
                        ["Fnvi:Role"] = parsed.GetValue(role),
                    }
                );
                string url = service.App.Urls.First();
                Console.WriteLine($"Now listening on: {string.Join(' ', service.App.Urls)}");
                Console.WriteLine(
                    service.Settings.Role == Role.Worker
                        ? $"Working on {service.Settings.Workers} cores for {service.Storage}."
                        : $"Open {url}/ for maps, or {url}/swagger for the API. Jobs are kept in {service.Storage}."
                );
                if (Environment.GetEnvironmentVariable("FNVI_STOP_WITH_INPUT") == "1")
                {
                    new Thread(() =>
                    {
                        Console.OpenStandardInput().CopyTo(Stream.Null);
                        service.App.Lifetime.StopApplication();
                    })
                    {
                        IsBackground = true,
                    }.Start();
                }

                await service.App.WaitForShutdownAsync(CancellationToken.None);
            }
        );
        return command;
    }

    private static Command Job(JobType type)
    {
        var request = new Argument<string>("REQUEST.json") { Description = "The request, as the API takes it." };
        var points = new Option<string>("--points")
        {
            Description = "A table of starts to upload and use as the grid's pointSet.",
            HelpName = "FILE",
        };
        var columns = new Option<string>("--columns")
        {
            Description = "Names for that table's columns, as in x,px.",
            HelpName = "NAMES",
        };
        var files = new Option<string[]>("--files")
        {
            Description = "Write only the files that match, as in --files cells.csv --files '*.png'.",
            HelpName = "PATTERN",
        };
        var fresh = new Option<bool>("--fresh")
        {
            Description = "Start a new job, though this request was run for this folder before.",
        };
        var command = new Command(type.Command, $"{type.Summary}.") { request, Out, Server, Data, Key, files, fresh };
        if (type.TakesPointSet)
        {
            command.Add(points);
            command.Add(columns);
        }

        command.SetAction(
            async (parsed, _) =>
                (int)
                    await new JobCommand(
                        type,
                        parsed.GetRequiredValue(request),
                        parsed.GetRequiredValue(Out),
                        parsed.GetValue(points),
                        parsed.GetValue(files) ?? [],
                        parsed.GetValue(fresh)
                    )
                    {
                        Columns = parsed.GetValue(columns),
                    }.Run(TargetOf(parsed))
        );
        return command;
    }

    private static Command Paper()
    {
        var requests = new Option<string>("--requests")
        {
            Description = "A folder of request files that replace the built-in ones of the same name.",
            HelpName = "DIR",
        };
        var command = new Command("paper", "Recompute the figures and the table of Zotos (2012), as one HTML page.")
        {
            Out,
            Server,
            Data,
            Key,
            requests,
        };
        command.SetAction(
            async (parsed, _) =>
                (int)await PaperCommand.Run(parsed.GetRequiredValue(Out), parsed.GetValue(requests), TargetOf(parsed))
        );
        return command;
    }

    private static Target TargetOf(ParseResult parsed) =>
        new(parsed.GetValue(Server), parsed.GetValue(Data), parsed.GetValue(Key));
}
