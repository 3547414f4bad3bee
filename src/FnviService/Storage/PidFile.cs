namespace FnviService.Storage;

/// <summary>
/// A cluster's postmaster.pid. pg_ctl signals whichever process it names, and a copy of a data folder has a copy of it,
/// which names the original's server.
/// </summary>
internal sealed class PidFile(string cluster)
{
    public string Location { get; } = Path.Combine(cluster, "postmaster.pid");

    /// <summary>The port of a server that has neither stopped in order nor begun to.</summary>
    public int? Port =>
        Lines() is [_, _, _, var port, .., var status]
        && !status.StartsWith("stopping", StringComparison.Ordinal)
        && int.TryParse(port, out int number)
            ? number
            : null;

    /// <summary>Removes it if it came from another folder.</summary>
    public void DiscardIfCopied()
    {
        if (Lines() is not [var process, var named, ..])
        {
            return;
        }

        // A server works in its cluster, even one that has since been renamed. Paths cannot be compared, for links and
        // mounts, so a file is put here and looked for there.
        string working = $"/proc/{process}/cwd";
        string probe = $"fnvi-{Guid.NewGuid():N}";
        using FileStream _ = File.Create(Path.Combine(cluster, probe), 1, FileOptions.DeleteOnClose);
        bool canSeeProcess = Directory.Exists(working);
        if (File.Exists(Path.Combine(canSeeProcess ? working : named, probe)))
        {
            return;
        }

        if (!canSeeProcess && !Directory.Exists(named) && IsAlive(process))
        {
            throw new StartupException(
                $"{Location} names the process {process} and the folder {named}, which is gone. If that is a "
                    + "server of this folder, stop it; otherwise delete the file. Nothing was changed."
            );
        }

        File.Delete(Location);
    }

    private static bool IsAlive(string process)
    {
        try
        {
            System.Diagnostics.Process.GetProcessById(int.Parse(process)).Dispose();
            return true;
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            return false;
        }
    }

    private string[] Lines()
    {
        try
        {
            return File.ReadAllLines(Location);
        }
        catch (IOException)
        {
            return [];
        }
    }
}
