using System.ComponentModel;
using System.Diagnostics;

namespace FnviService.Storage;

/// <summary>The outcome of running another program to its end.</summary>
internal readonly record struct Command(bool Succeeded, string Output)
{
    private static readonly string[] Suffixes = OperatingSystem.IsWindows() ? [".exe", ".cmd", ".bat"] : [""];

    /// <summary>Those of PATH, but for any that depend on the current folder, which may be a stranger's.</summary>
    public static IEnumerable<string> SearchPath =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Where(Path.IsPathFullyQualified);

    /// <summary>
    /// Null if there is no such program. Given a bare name, .NET would look in the current folder first.
    /// </summary>
    public static string? Find(string program) =>
        SearchPath
            .SelectMany(folder => Suffixes.Select(suffix => Path.Combine(folder, program + suffix)))
            .FirstOrDefault(File.Exists);

    public static Command Run(string directory, string[] words, params (string Name, string Value)[] environment)
    {
        if ((Path.IsPathFullyQualified(words[0]) ? words[0] : Find(words[0])) is not { } program)
        {
            return new(false, $"{words[0]} is not installed.");
        }

        try
        {
            var start = new ProcessStartInfo(program, words[1..])
            {
                WorkingDirectory = directory,
                RedirectStandardOutput = true,
                RedirectStandardError = true,

                // Some of what they say is looked at.
                Environment = { ["LC_ALL"] = "C" },
            };
            Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
            using Process process = Process.Start(start)!;
            Task<string> output = process.StandardOutput.ReadToEndAsync(),
                errors = process.StandardError.ReadToEndAsync();
            process.WaitForExit();

            // On Windows a server that pg_ctl has started keeps the pipes open.
            return new(
                process.ExitCode == 0,
                Task.WaitAll([output, errors], TimeSpan.FromSeconds(2)) ? (output.Result + errors.Result).Trim() : ""
            );
        }
        catch (Win32Exception error)
        {
            return new(false, error.Message);
        }
    }

    public string OrFail(string what) => Succeeded ? Output : throw new StartupException($"{what}\n{Output}");
}
