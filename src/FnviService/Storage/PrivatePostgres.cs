using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Npgsql;

namespace FnviService.Storage;

/// <summary>
/// A PostgreSQL server of the program's own, on loopback with a random password. Processes on one data folder share
/// it, and the last to leave stops it. It outlives a killed process, and the next one attaches to it.
/// </summary>
internal sealed partial class PrivatePostgres : IDisposable
{
    private static readonly TimeSpan TurnLimit = TimeSpan.FromSeconds(90);
    private static readonly TimeSpan RestartLimit = TimeSpan.FromSeconds(30);

    private readonly string folder,
        home,
        cluster;
    private readonly PostgresBinaries binaries;
    private readonly string[] asOwner;
    private readonly FolderClaim claim;
    private readonly PidFile pid;
    private readonly FileStream usage;
    private readonly Timer watchdog;
    private bool disposed;

    private PrivatePostgres(string folder, string? configuredBinaries)
    {
        (this.folder, home) = (folder, Path.Combine(folder, "postgres"));
        cluster = Path.Combine(home, "cluster");
        using FileStream turn = TakeTurn();
        claim = new(folder, IsHeld);
        pid = new(cluster);
        claim.Take(pid.Location);
        bool exists = Directory.Exists(cluster);
        binaries = PostgresBinaries.Find(
            configuredBinaries,
            exists ? int.Parse(File.ReadAllText(Path.Combine(cluster, "PG_VERSION"))) : null,
            folder
        );
        if (!exists)
        {
            PrepareHome();
        }

        asOwner = ServerUser.Prefix(home, binaries.Folder);
        if (!exists)
        {
            Initialise();
        }

        // The port is kept, since other processes on this folder may be waiting for the server to come back on it.
        string portFile = Path.Combine(home, "port");
        if (!claim.HasServer)
        {
            pid.DiscardIfCopied();
        }

        bool running = IsRunning();
        Port =
            File.Exists(portFile)
            && int.TryParse(File.ReadAllText(portFile), out int kept)
            && (running || FreePort(kept) is not null)
                ? kept
                : FreePort(0)!.Value;
        string password = File.ReadAllText(Path.Combine(home, "password"));
        ConnectionString =
            $"Host=127.0.0.1;Port={Port};Database=postgres;Username=fnvi;Password={password};SSL Mode=Disable";
        if (!running)
        {
            File.WriteAllText(portFile, $"{Port}");
        }

        EnsureServer();

        usage = new(
            Path.Combine(folder, FolderClaim.UsersLock),
            FileMode.OpenOrCreate,
            FileAccess.Read,
            FileShare.Read
        );
        watchdog = new(_ => Revive(), null, TimeSpan.FromSeconds(3), Timeout.InfiniteTimeSpan);
    }

    /// <summary>Root's home is closed to the user that PostgreSQL must run as.</summary>
    public static string DefaultFolder =>
        OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess
            ? "/var/lib/fnvi"
            : Path.Combine(
                Environment.GetFolderPath(
                    Environment.SpecialFolder.LocalApplicationData,
                    Environment.SpecialFolderOption.DoNotVerify
                ),
                "fnvi"
            );

    public int Port { get; }

    public string ConnectionString { get; }

    /// <summary>Which programs it runs.</summary>
    public override string ToString() => $"{folder}, by {binaries}";

    public static bool Exists(string folder) => File.Exists(Path.Combine(folder, "postgres", "cluster", "PG_VERSION"));

    public static PrivatePostgres Start(string folder, string? binaries = null)
    {
        try
        {
            return new(Directory.CreateDirectory(folder).FullName, binaries);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new StartupException(
                $"The data folder {folder} cannot be used: {error.Message} Choose another with --data."
            );
        }
    }

    public void Dispose()
    {
        using FileStream turn = TakeTurn();
        disposed = true;
        watchdog.Dispose();
        usage.Dispose();
        if (!IsHeld(FolderClaim.UsersLock))
        {
            Run("pg_ctl", "stop", "-D", cluster, "-m", "fast", "-w");
        }
    }

    private static int? FreePort(int port)
    {
        try
        {
            using var listener = new TcpListener(IPAddress.Loopback, port);
            listener.Start();
            return ((IPEndPoint)listener.LocalEndpoint).Port;
        }
        catch (SocketException)
        {
            return null;
        }
    }

    // One process at a time creates, starts or stops the server. The system releases the lock of one that dies.
    private FileStream TakeTurn()
    {
        try
        {
            return Retry
                .Every(TimeSpan.FromMilliseconds(50), () => TurnLimit, error => IsLocked(error, "start.lock"))
                .Execute(() => Lock("start.lock"));
        }
        catch (IOException error) when (IsLocked(error, "start.lock"))
        {
            throw new StartupException(
                $"Another fnvi has been starting or stopping the database in {folder} for {TurnLimit.TotalSeconds} s. "
                    + "Wait for it, or choose another folder with --data."
            );
        }
    }

    private FileStream Lock(string name) =>
        new(Path.Combine(folder, name), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);

    private bool IsLocked(Exception error, string name) =>
        error is IOException && File.Exists(Path.Combine(folder, name));

    private bool IsHeld(string name)
    {
        try
        {
            Lock(name).Dispose();
            return false;
        }
        catch (IOException error) when (IsLocked(error, name))
        {
            return true;
        }
    }

    private void PrepareHome()
    {
        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(home)
            : Directory.CreateDirectory(
                home,
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
            );
        File.WriteAllText(Path.Combine(home, "password"), RandomNumberGenerator.GetHexString(48));
        ServerUser.HandOver(home);
    }

    // Made under another name, so that a kill halfway leaves nothing that looks like a database.
    private void Initialise()
    {
        string fresh = cluster + ".new";
        if (Directory.Exists(fresh))
        {
            Directory.Delete(fresh, recursive: true);
        }

        Run(
                "initdb",
                "-D",
                fresh,
                "-U",
                "fnvi",
                "--pwfile",
                Path.Combine(home, "password"),
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                "--locale=C"
            )
            .OrFail("The private database could not be created.");
        File.AppendAllLines(
            Path.Combine(fresh, "postgresql.conf"),
            [
                "listen_addresses = '127.0.0.1'",
                "unix_socket_directories = ''",
                "max_connections = 400",
                "shared_buffers = 32MB",
                "log_checkpoints = off",
                "log_min_error_statement = panic",
            ]
        );
        Directory.Move(fresh, cluster);
    }

    // The pid file alone proves nothing after a crash or a reboot; its port must be taken too.
    private bool IsRunning() => pid.Port is { } port && FreePort(port) is null;

    // A server whose shared memory has been removed lives on, but refuses every new connection.
    private bool HasLostItsMemory()
    {
        try
        {
            using var connection = new NpgsqlConnection(
                $"{ConnectionString};Pooling=false;GSS Encryption Mode=Disable;Timeout=2"
            );
            connection.Open();
            return false;
        }
        catch (Exception error) when (error is NpgsqlException or TimeoutException or SocketException)
        {
            return error is PostgresException { SqlState: PostgresErrorCodes.UndefinedFile };
        }
    }

    private void EnsureServer()
    {
        if (IsRunning() && HasLostItsMemory())
        {
            Run("pg_ctl", "stop", "-D", cluster, "-m", "immediate", "-w");
        }

        // The children of a killed server take a moment to notice, and a new one will not start until they have.
        if (!IsRunning())
        {
            Retry
                .Every(
                    TimeSpan.FromMilliseconds(500),
                    () => RestartLimit,
                    error => error is StartupException && Passing().IsMatch(error.Message)
                )
                .Execute(StartServer);
        }
    }

    private void StartServer()
    {
        var log = new FileInfo(Path.Combine(home, "log"));
        long earlier = log.Exists ? log.Length : 0;

        // Its shared memory lies in its folder, out of reach of systemd, which removes a user's POSIX kind at logout.
        string options = $"-p {Port}{(OperatingSystem.IsWindows() ? "" : " -c dynamic_shared_memory_type=mmap")}";
        string[] start = [binaries["pg_ctl"], "start", "-D", cluster, "-l", log.FullName, "-w", "-o", options];
        var started = Command.Run(Path.GetPathRoot(folder)!, [.. claim.Holding, .. asOwner, .. start]);
        if (!started.Succeeded && !IsRunning())
        {
            log.Refresh();
            IEnumerable<string> said =
                log.Exists && log.Length > earlier
                    ? [$"The end of {log.FullName}:", .. File.ReadLines(log.FullName).TakeLast(5)]
                    : [];
            throw new StartupException(
                $"The private database did not start.{ServerUser.Stranger(home, asOwner)}\n"
                    + string.Join('\n', said.Prepend(started.Output))
            );
        }
    }

    [GeneratedRegex("still in use|already in use|already exists|another server might be running")]
    private static partial Regex Passing();

    private void Revive()
    {
        try
        {
            using FileStream turn = TakeTurn();
            if (!disposed)
            {
                EnsureServer();
            }
        }
        catch (Exception error) when (error is StartupException or IOException)
        {
            Console.Error.WriteLine(error.Message);
        }

        watchdog.Change(TimeSpan.FromSeconds(3), Timeout.InfiniteTimeSpan);
    }

    private Command Run(string program, params string[] arguments) =>
        Command.Run(Path.GetPathRoot(folder)!, [.. asOwner, binaries[program], .. arguments]);
}
