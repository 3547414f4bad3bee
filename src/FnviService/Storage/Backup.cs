using System.IO.Compression;
using System.IO.Hashing;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace FnviService.Storage;

/// <summary>
/// All jobs and point sets as one ZIP file: a manifest, and each table in the binary form of COPY. It needs no program
/// of PostgreSQL's, and any version of the server reads it. The queue is left out; workers queue the stored tasks
/// again.
/// </summary>
internal static class Backup
{
    private const string ManifestName = "manifest.json";

    // Each after those that it refers to.
    private static readonly string[] Tables =
    [
        "jobs",
        "texts",
        "tiles",
        "pieces",
        "tasks",
        "checkpoints",
        "point_sets",
        "models",
    ];

    // An earlier release's database lacks these.
    private static readonly string[] LaterTables = ["pieces", "checkpoints", "models"];

    /// <summary>
    /// The file appears whole or not at all, and the database is neither set up nor migrated. Returns the number of
    /// jobs.
    /// </summary>
    /// <exception cref="InvalidDataException">The database is not one that this release can copy whole.</exception>
    public static long Write(Database database, string path)
    {
        using NpgsqlConnection connection = database.Connect();
        using NpgsqlTransaction snapshot = connection.BeginTransaction(System.Data.IsolationLevel.RepeatableRead);
        bool Exists(string table) => Scalar<bool>(connection, $"SELECT to_regclass('fnvi.{table}') IS NOT NULL");
        if (!Exists("jobs"))
        {
            throw new InvalidDataException($"FnviService has never used the database {connection.Database}.");
        }

        var manifest = new Manifest(
            Migrations(connection),
            Tables.Where(Exists).ToDictionary(table => table, table => Columns(connection, table))
        );
        using (FnviDb db = database.Open())
        {
            if (manifest.Migrations.Except(db.Database.GetMigrations()).Any())
            {
                throw new InvalidDataException("A newer release has migrated the database. Back it up with that one.");
            }
        }

        using var file = new WholeFile(path);
        using (var zip = new ZipArchive(file.Stream, ZipArchiveMode.Create, leaveOpen: true))
        {
            using (Stream entry = zip.CreateEntry(ManifestName).Open())
            {
                JsonSerializer.Serialize(entry, manifest);
            }

            foreach (var (table, columns) in manifest.Tables)
            {
                using Stream entry = zip.CreateEntry(table, CompressionLevel.Fastest).Open();
                using Stream rows = connection.BeginRawBinaryCopy($"{Copy(table, columns)} TO STDOUT (FORMAT binary)");
                rows.CopyTo(entry);
            }
        }

        file.Stream.Flush(flushToDisk: true);
        file.Complete();
        return Scalar<long>(connection, "SELECT count(*) FROM fnvi.jobs");
    }

    /// <summary>Reads a backup through, so that no database need be touched for a file that is none.</summary>
    /// <exception cref="InvalidDataException">It is not whole.</exception>
    public static Manifest Check(ZipArchive zip)
    {
        Verify(zip.GetEntry(ManifestName), ManifestName);
        using Stream entry = zip.GetEntry(ManifestName)!.Open();
        Manifest manifest = JsonSerializer.Deserialize<Manifest>(entry, JsonSerializerOptions.Strict)
            ?? throw new InvalidDataException("Its manifest is empty.");
        foreach (string table in Tables.Except(LaterTables).Union(manifest.Tables.Keys))
        {
            Verify(manifest.Tables.ContainsKey(table) ? zip.GetEntry(table) : null, $"table {table}");
        }

        return manifest;
    }

    /// <summary>All of it is restored, or nothing is changed. Returns the number of jobs.</summary>
    /// <exception cref="InvalidDataException">It must not be restored here.</exception>
    public static long Restore(Database database, ZipArchive zip, Manifest manifest, bool replace)
    {
        database.Migrate();
        using NpgsqlConnection connection = database.Source.OpenConnection();
        using NpgsqlTransaction transaction = connection.BeginTransaction();
        if (manifest.Migrations.Except(Migrations(connection)).Any())
        {
            throw new InvalidDataException("A newer release wrote it. Restore it with that one.");
        }

        Scalar<object>(connection, "LOCK fnvi.jobs, fnvi.point_sets");
        if (
            !replace
            && Scalar<bool>(connection, "SELECT EXISTS (SELECT FROM fnvi.jobs) OR EXISTS (SELECT FROM fnvi.point_sets)")
        )
        {
            throw new InvalidDataException(
                "The database is not empty. Choose another, or add --replace to discard what it holds."
            );
        }

        Scalar<object>(connection, "TRUNCATE fnvi.jobs, fnvi.point_sets, fnvi.models CASCADE");
        foreach (string table in Tables.Where(manifest.Tables.ContainsKey))
        {
            if (manifest.Tables[table].Except(Columns(connection, table)).Any())
            {
                throw new InvalidDataException($"Its table {table} has an unknown column.");
            }

            using Stream entry = zip.GetEntry(table)!.Open();
            using Stream rows = connection.BeginRawBinaryCopy(
                $"{Copy(table, manifest.Tables[table])} FROM STDIN (FORMAT binary)"
            );
            entry.CopyTo(rows);
        }

        Scalar<object>(
            connection,
            """
            UPDATE fnvi.tasks SET hangfire_id = '0';
            SELECT setval(pg_get_serial_sequence('fnvi.jobs', 'number'), max(number)) FROM fnvi.jobs
            """
        );
        long jobs = Scalar<long>(connection, "SELECT count(*) FROM fnvi.jobs");
        transaction.Commit();
        return jobs;
    }

    // The archive's reader does not check by itself, and a tile with a wrong byte would pass for a result.
    private static void Verify(ZipArchiveEntry? entry, string name)
    {
        var checksum = new Crc32();
        using Stream content = entry?.Open() ?? Stream.Null;
        checksum.Append(content);
        if (checksum.GetCurrentHashAsUInt32() != entry?.Crc32)
        {
            throw new InvalidDataException($"Its {name} is missing or damaged.");
        }
    }

    private static string Copy(string table, string[] columns) =>
        $"COPY fnvi.{table} ({string.Join(", ", columns.Select(column => $"\"{column}\""))})";

    private static string[] Migrations(NpgsqlConnection connection) =>
        Scalar<string[]>(connection, "SELECT array_agg(migration_id::text) FROM fnvi.migrations");

    private static string[] Columns(NpgsqlConnection connection, string table) =>
        Scalar<string[]>(
            connection,
            $"""
            SELECT array_agg(attname::text ORDER BY attnum) FROM pg_attribute
            WHERE attrelid = 'fnvi.{table}'::regclass AND attnum > 0 AND NOT attisdropped
            """
        );

    private static T Scalar<T>(NpgsqlConnection connection, string sql)
    {
        using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
        return (T)command.ExecuteScalar()!;
    }

    internal sealed record Manifest(string[] Migrations, Dictionary<string, string[]> Tables);
}
