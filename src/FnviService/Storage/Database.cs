using System.Net.Sockets;
using System.Transactions;
using Fnvi.Core.Studies;
using Hangfire.PostgreSql;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace FnviService.Storage;

/// <summary>The connection pools, and the schema.</summary>
internal sealed class Database : IDisposable
{
    public const long SchemaLock = 0x666E7669;
    private static readonly TimeSpan StartupLimit = TimeSpan.FromSeconds(30);

    private readonly DbContextOptions<FnviDb> options;

    public Database(string connectionString, int workers)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            settings = new(connectionString) { PersistSecurityInfo = true, Enlist = true };
            ArgumentException.ThrowIfNullOrEmpty(settings.Host);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            // The parser's own message may quote the password.
            throw new StartupException(
                "ConnectionStrings__Fnvi is not a connection string. Write it as "
                    + "Host=…;Port=5432;Database=…;Username=…;Password=…"
            );
        }

        // Kerberos is opt-in: probing for it is slow, and noisy where it is absent.
        var defaults = new Dictionary<string, object>
        {
            ["Maximum Pool Size"] = workers + 16,
            ["Max Auto Prepare"] = 100,
            ["Timeout"] = 5,

            // A connection that was made while the server was read-only may stay so.
            ["Connection Lifetime"] = 60,
            ["Command Timeout"] = 60,
            ["GSS Encryption Mode"] = "Disable",
            ["Application Name"] = "fnvi",
        };
        foreach (var (key, value) in defaults)
        {
            settings[key] = settings.ShouldSerialize(key) ? settings[key] : value;
        }

        Source = NpgsqlDataSource.Create(settings);
        options = FnviDb.Options(Source);
        settings.Options += " -c synchronous_commit=off";
        Bookkeeping = NpgsqlDataSource.Create(settings);
    }

    /// <summary>
    /// Shared by EF Core and Hangfire's client, so that one transaction can store a job and queue it.
    /// </summary>
    public NpgsqlDataSource Source { get; }

    /// <summary>
    /// For Hangfire's servers, whose commits need not wait for the disk: losing one only delivers a task again.
    /// </summary>
    public NpgsqlDataSource Bookkeeping { get; }

    public RecentTiles Recent { get; } = new();

    /// <summary>Hangfire joins only an ambient transaction, and only while no connection is held open.</summary>
    public static TransactionScope Transaction() =>
        new(
            TransactionScopeOption.Required,
            new TransactionOptions
            {
                IsolationLevel = IsolationLevel.ReadCommitted,
                Timeout = TransactionManager.MaximumTimeout,
            }
        );

    /// <summary>
    /// Whether an error means that PostgreSQL cannot be reached or written to just now, so that trying again can help.
    /// </summary>
    public static bool IsAway(Exception? error) =>
        error switch
        {
            null => false,
            PostgresException server => server.IsTransient
                || server.SqlState == PostgresErrorCodes.ReadOnlySqlTransaction
                // A statement was prepared before a migration; or the server has lost its shared memory.
                || server
                    is { Routine: "RevalidateCachedQuery" }
                        or { SqlState: PostgresErrorCodes.UndefinedFile, InvariantSeverity: "FATAL" }
                || server.SqlState.StartsWith("57P", StringComparison.Ordinal),
            NpgsqlException or TransactionException => true,
            _ => IsAway(error.InnerException),
        };

    public FnviDb Open() => new(options);

    /// <summary>A job's tiles in order, one in memory at a time, and with no connection held between them.</summary>
    /// <param name="job">The job.</param>
    /// <param name="wholeSections">Whether each is followed by the further pieces of its section.</param>
    /// <param name="canceled">Looked at before each.</param>
    /// <param name="from">The index of the first.</param>
    public IEnumerable<Tile> Tiles(Job job, bool wholeSections, CancellationToken canceled, int from = 0)
    {
        using FnviDb db = Open();
        byte[] Read(IQueryable<byte[]> data)
        {
            canceled.ThrowIfCancellationRequested();
            return data.FirstOrDefault() ?? throw new JobGoneException();
        }

        for (int index = from; index < job.Parts; index++)
        {
            canceled.ThrowIfCancellationRequested();
            if (Recent.Find(job, index) is { } kept)
            {
                yield return kept;
                continue;
            }

            byte[] first = Read(
                db.Tiles.Where(tile => tile.JobId == job.Id && tile.Index == index).Select(tile => tile.Data)
            );
            IQueryable<Piece> pieces = db.Pieces.Where(piece => piece.JobId == job.Id && piece.Index == index);

            // A continued tile has a piece at least, unless it is being deleted.
            int count = wholeSections && TileCodec.IsContinued(first) ? Math.Max(1, pieces.Count()) : 0;
            yield return TileCodec.IsContinued(first)
                ? TileCodec.Decode(first)
                : Recent.Keep(job, index, TileCodec.Decode(first));
            for (int number = 1; number <= count; number++)
            {
                yield return TileCodec.Decode(
                    Read(pieces.Where(piece => piece.Number == number).Select(piece => piece.Data))
                );
            }
        }
    }

    /// <summary>A first connection, for which the server may still be starting.</summary>
    public NpgsqlConnection Connect() => AtStartup(Source.OpenConnection);

    /// <summary>
    /// Creates or upgrades both schemas, under a lock since several processes may start at once.
    /// </summary>
    public void Migrate() =>
        AtStartup(() =>
        {
            MigrateOnce();
            return true;
        });

    public void Dispose()
    {
        Source.Dispose();
        Bookkeeping.Dispose();
        Recent.Dispose();
    }

    // The server may be starting at the same time as the service, or restart in the middle.
    private static T AtStartup<T>(Func<T> attempt)
    {
        try
        {
            return Retry
                .Every(
                    TimeSpan.FromMilliseconds(250),
                    () => StartupLimit,
                    error => IsAway(error) || error is SocketException
                )
                .Execute(attempt);
        }
        catch (Exception error) when (IsAway(error) || error is NpgsqlException or SocketException)
        {
            throw new StartupException(
                $"PostgreSQL cannot be reached: {error.Message}. Check ConnectionStrings__Fnvi, "
                    + "and that the server runs and has the database."
            );
        }
    }

    // The texts that are not null. EF Core would first build a model of its own table, which delays every start.
    private static string[] Column(NpgsqlConnection connection, string query)
    {
        using var command = new NpgsqlCommand(query, connection);
        using NpgsqlDataReader rows = command.ExecuteReader();
        return [.. rows.Cast<System.Data.IDataRecord>().Select(row => row[0]).OfType<string>()];
    }

    private void MigrateOnce()
    {
        using NpgsqlConnection connection = Source.OpenConnection();
        using (
            var wait = new NpgsqlCommand($"SELECT pg_advisory_lock({SchemaLock})", connection) { CommandTimeout = 0 }
        )
        {
            wait.ExecuteNonQuery();
        }

        try
        {
            using FnviDb db = Open();
            string[] applied = Column(connection, "SELECT to_regclass('fnvi.migrations')::text") is [_]
                ? Column(connection, "SELECT migration_id FROM fnvi.migrations")
                : [];
            if (
                applied.Length > 0
                && int.Parse(Column(connection, "SELECT max(version)::text FROM fnvi.format")[0])
                    is > StorageFormat.Current
                        and var version
            )
            {
                throw new StartupException(
                    $"The database is in format {version}, and this release reads up to {StorageFormat.Current}. "
                        + "Run the newer release that wrote it. Nothing was changed."
                );
            }

            // Even with nothing to do it would compare models, which takes a good part of a start.
            if (db.Database.GetMigrations().Except(applied).Any())
            {
                using var migrating = new FnviDb(
                    new DbContextOptionsBuilder<FnviDb>(options).AddInterceptors(new Reconnection()).Options
                );
                migrating.Database.Migrate();

                // Its own idle connections have been ended too.
                Source.Clear();
            }

            PostgreSqlObjectsInstaller.Install(connection);
        }
        catch (PostgresException error) when (!IsAway(error))
        {
            throw new StartupException($"The schema could not be set up: {error.MessageText}");
        }
        finally
        {
            // A connection that broke has lost the lock already.
            if (connection.State == System.Data.ConnectionState.Open)
            {
                using var release = new NpgsqlCommand($"SELECT pg_advisory_unlock({SchemaLock})", connection);
                release.ExecuteNonQuery();
            }
        }
    }
}

/// <summary>The job was deleted or canceled while its data was being read.</summary>
internal sealed class JobGoneException() : Exception("The job's data is gone.");
