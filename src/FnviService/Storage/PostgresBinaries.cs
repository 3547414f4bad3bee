using System.Text.RegularExpressions;

namespace FnviService.Storage;

/// <summary>A folder with PostgreSQL's server programs.</summary>
internal sealed partial record PostgresBinaries(string Folder, int Major)
{
    public override string ToString() => $"PostgreSQL {Major} from {Folder}";

    public string this[string program] =>
        Path.Combine(Folder, OperatingSystem.IsWindows() ? program + ".exe" : program);

    /// <summary>
    /// Looks in the configured folder alone, or else on PATH, in the usual places, and last fetches them.
    /// </summary>
    /// <param name="configured">The setting PostgresBin.</param>
    /// <param name="major">The version that existing data needs.</param>
    /// <param name="home">Where to keep programs that had to be fetched.</param>
    public static PostgresBinaries Find(string? configured, int? major, string home)
    {
        var download = new PostgresDownload(home, major);
        PostgresBinaries[] found =
        [
            .. (configured is null ? Installed().Concat(download.Kept) : [Path.GetFullPath(configured)])
                .Distinct()
                .Select(Probe)
                .OfType<PostgresBinaries>(),
        ];
        if (found.Length == 0 && configured is not null)
        {
            throw new StartupException(
                $"Fnvi__PostgresBin is {configured}, which does not hold PostgreSQL's initdb, pg_ctl and postgres."
            );
        }

        found = found.Length == 0 && download.Fetch() is { } fetched ? [fetched] : found;
        return found.FirstOrDefault(binaries => major is null || binaries.Major == major)
            ?? throw new StartupException(
                major is null
                    ? "No PostgreSQL server programs were found. Install PostgreSQL (on Debian: "
                        + "apt install postgresql), name their folder in Fnvi__PostgresBin, "
                        + "or select a server with ConnectionStrings__Fnvi."
                    : $"The private database in {home} was made by PostgreSQL {major}, which was not found. "
                        + "Nothing was changed. "
                        + $"Install PostgreSQL {major} (beside any newer one), "
                        + "or name its folder in Fnvi__PostgresBin. To move to a newer one, "
                        + "back up and restore as docs/operations.md describes."
            );
    }

    private static IEnumerable<string> Installed()
    {
        (string Parent, string Pattern)[] places =
        [
            ("/usr/lib/postgresql", "*"),
            ("/usr", "pgsql-*"),
            ("/usr/local", "pgsql"),
            ("/opt/homebrew/opt", "postgresql*"),
            ("/usr/local/opt", "postgresql*"),
            ("/Applications/Postgres.app/Contents/Versions", "*"),
            (Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "PostgreSQL"), "*"),
        ];
        return
        [
            .. Command.SearchPath,
            .. places
                .Where(place => Path.IsPathFullyQualified(place.Parent) && Directory.Exists(place.Parent))
                .SelectMany(place =>
                    Directory.GetDirectories(place.Parent, place.Pattern).OrderDescending(StringComparer.Ordinal)
                )
                .Select(folder => Path.Combine(folder, "bin")),
        ];
    }

    public static PostgresBinaries? Probe(string folder)
    {
        var candidate = new PostgresBinaries(folder, 0);
        return
            File.Exists(candidate["initdb"])
            && File.Exists(candidate["pg_ctl"])
            && MajorVersion().Match(Command.Run(folder, [candidate["postgres"], "--version"]).Output)
                is { Success: true } version
            ? candidate with
            {
                Major = int.Parse(version.Groups[1].Value),
            }
            : null;
    }

    [GeneratedRegex(@"\(PostgreSQL\) (\d+)")]
    private static partial Regex MajorVersion();
}
