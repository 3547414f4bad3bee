namespace FnviService.Storage;

/// <summary>
/// Keeps a data folder to one host or container at a time. From another, neither the server's port nor its process can
/// be seen, so PostgreSQL's own check passes, and two servers would ruin the files. Locks on files are seen everywhere:
/// every fnvi holds one, and on Linux so does the server, which may outlive them.
/// </summary>
/// <param name="folder">The data folder.</param>
/// <param name="isLocked">Whether another process holds the lock of a name there.</param>
internal sealed class FolderClaim(string folder, Func<string, bool> isLocked)
{
    public const string UsersLock = "users.lock";
    private const string ServerLock = "server.lock";

    private readonly string record = Path.Combine(folder, "host");

    /// <summary>Words before the command that starts the server, which then inherits a lock.</summary>
    public string[] Holding =>
        OperatingSystem.IsLinux() && File.Exists("/usr/bin/flock")
            ? ["/usr/bin/flock", "--shared", Path.Combine(folder, ServerLock)]
            : [];

    /// <summary>Whether a server that was started on this very folder is known to live.</summary>
    public bool HasServer => isLocked(ServerLock);

    // The host, the boot of its kernel, and the namespaces that make a container.
    private static string[] Here =>
        OperatingSystem.IsLinux()
            ?
            [
                Environment.MachineName,
                File.ReadAllText("/proc/sys/kernel/random/boot_id").Trim(),
                $"{new FileInfo("/proc/self/ns/pid").LinkTarget} {new FileInfo("/proc/self/ns/net").LinkTarget}",
            ]
            : [Environment.MachineName, "", ""];

    /// <summary>Refuses if the folder is in use from elsewhere, and otherwise records that it is from here.</summary>
    /// <param name="pidFile">The file that a server leaves unless it is stopped in order.</param>
    public void Take(string pidFile)
    {
        string[] here = Here;
        if (
            File.Exists(record)
            && File.ReadAllLines(record) is [var host, var boot, _] last
            && !last.SequenceEqual(here)
        )
        {
            string cure =
                "Use that service with --server, choose another folder with --data, "
                + "or share a database through ConnectionStrings__Fnvi. Nothing was changed.";
            if (isLocked(UsersLock) || isLocked(ServerLock))
            {
                throw new StartupException(
                    $"The data folder {folder} is in use from another host or container ({host}). {cure}"
                );
            }

            // Some cluster file systems keep locks to each host.
            if (host != here[0] && (boot != here[1] || boot == "") && File.Exists(pidFile))
            {
                throw new StartupException(
                    $"The database in {folder} was started on {host} and not stopped. If it no longer runs there, "
                        + $"delete {pidFile}. {cure}"
                );
            }

            // Its process number means nothing here, and may be another's.
            if (File.Exists(pidFile))
            {
                File.Delete(pidFile);
            }
        }

        File.WriteAllLines(record, here);
    }
}
