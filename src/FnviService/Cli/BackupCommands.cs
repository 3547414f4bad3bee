using System.CommandLine;
using System.IO.Compression;
using System.Text.Json;
using FnviService.Commands;
using FnviService.Storage;
using Npgsql;
using Command = System.CommandLine.Command;

namespace FnviService.Cli;

/// <summary>fnvi backup and fnvi restore, on the database that fnvi serve would use.</summary>
internal static class BackupCommands
{
    public static IEnumerable<Command> All(Option<string> data)
    {
        var file = new Argument<string>("FILE") { Description = "The backup." };
        var replace = new Option<bool>("--replace") { Description = "Discard the jobs that the database holds." };
        var backup = new Command("backup", "Write all jobs and point sets to a file.") { file, data };
        var restore = new Command("restore", "Read them back into an empty database.") { file, data, replace };
        backup.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(file);
            try
            {
                long jobs = With(parsed.GetValue(data), mayCreate: false, database => Backup.Write(database, path));
                Console.WriteLine($"Wrote {jobs} jobs to {path}.");
            }
            catch (Exception error) when (error is InvalidDataException or PostgresException)
            {
                throw new CommandException(ExitCode.Invalid, $"{path} was not written. {error.Message}");
            }
        });
        restore.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(file);
            try
            {
                using ZipArchive zip = ZipFile.OpenRead(path);
                Backup.Manifest manifest = Backup.Check(zip);
                long jobs = With(parsed.GetValue(data), mayCreate: true, database =>
                    Backup.Restore(database, zip, manifest, parsed.GetValue(replace))
                );
                Console.WriteLine($"Restored {jobs} jobs from {path}.");
            }
            catch (Exception error) when (error is InvalidDataException or JsonException or PostgresException)
            {
                throw new CommandException(
                    ExitCode.Invalid,
                    $"{path} was not restored, and nothing was changed. {error.Message}"
                );
            }
        });
        return [backup, restore];
    }

    private static long With(string? folder, bool mayCreate, Func<Database, long> work)
    {
        IConfiguration configuration = new ConfigurationBuilder().AddEnvironmentVariables().Build();
        var settings = Settings.Read(configuration);
        string? given = configuration.GetConnectionString("Fnvi");
        folder ??= settings.Data ?? PrivatePostgres.DefaultFolder;
        using PrivatePostgres? postgres =
            !string.IsNullOrWhiteSpace(given) ? null
            : mayCreate || PrivatePostgres.Exists(folder) ? PrivatePostgres.Start(folder, settings.PostgresBin)
            : throw new InvalidDataException($"The folder {Path.GetFullPath(folder)} holds no database. Check --data.");
        using var database = new Database(postgres?.ConnectionString ?? given!, workers: 1);
        try
        {
            return work(database);
        }
        catch (Exception error) when (Database.IsAway(error))
        {
            throw new CommandException(ExitCode.Unavailable, $"PostgreSQL went away: {error.Message}");
        }
    }
}
