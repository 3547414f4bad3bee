namespace FnviService.Storage;

/// <summary>PostgreSQL refuses to run as root. Under root it therefore runs as the owner of its folder.</summary>
internal static class ServerUser
{
    private static bool IsRoot => OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess;

    /// <summary>Gives a new folder an owner that is not root.</summary>
    public static void HandOver(string home)
    {
        if (IsRoot)
        {
            string user = Command.Run("/", ["id", "postgres"]).Succeeded ? "postgres" : "nobody";
            Command
                .Run("/", ["chown", "-R", $"{user}:", home])
                .OrFail($"PostgreSQL refuses to run as root, and {home} could not be handed to the user {user}.");
        }
    }

    /// <summary>The words before a command that run it as that owner.</summary>
    public static string[] Prefix(string home, string programs)
    {
        if (!IsRoot)
        {
            return [];
        }

        string[] owner = Command
            .Run("/", ["stat", "-L", "-c", "%u %g", home])
            .OrFail($"The owner of {home} could not be read.")
            .Split(' ');
        if (owner[0] == "0")
        {
            throw new StartupException(
                $"{home} belongs to root, as after a copy without -a, and PostgreSQL refuses to run as root. Hand it "
                    + $"to another user, as with: chown -R nobody: {home}"
            );
        }

        // Below a folder that only root may enter, it keeps the one right that it needs to get through. PostgreSQL
        // tests its own program with access(), which ignores that right unless the last option is given.
        string[] plain = ["setpriv", $"--reuid={owner[0]}", $"--regid={owner[1]}", "--clear-groups"];
        string[] searching =
        [
            .. plain,
            "--inh-caps=+dac_read_search",
            "--ambient-caps=+dac_read_search",
            "--securebits=+no_setuid_fixup",
        ];
        return new[] { plain, searching, searching[..^1] }.FirstOrDefault(prefix =>
            Command.Run("/", [.. prefix, "ls", home, programs]).Succeeded
        )
            ?? throw new StartupException(
                "PostgreSQL refuses to run as root, and as another user (through setpriv) it cannot reach "
                    + $"{home} or {programs}. Choose folders that others may enter, or run fnvi as an ordinary user."
            );
    }

    /// <summary>A sentence on the first file that the server's user needs and does not own, if there is one.</summary>
    public static string Stranger(string home, string[] prefix) =>
        !OperatingSystem.IsWindows()
        && Command.Run("/", [.. prefix, "id", "-un"]) is { Succeeded: true, Output: var user }
        && Command.Run("/", ["find", home, "!", "-name", "port", "!", "-user", user, "-print", "-quit"])
            is { Succeeded: true, Output: [_, ..] file }
            ? $" It runs as {user}, who is not the owner of {file}. Mend that with: chown -R {user}: {home}"
            : "";
}
