using Fnvi.Core.Studies;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Npgsql;

namespace FnviService.Storage;

internal sealed class FnviDb(DbContextOptions<FnviDb> options) : DbContext(options)
{
    public const string Schema = "fnvi";

    public DbSet<Job> Jobs => Set<Job>();

    public DbSet<JobText> Texts => Set<JobText>();

    public DbSet<JobTask> Tasks => Set<JobTask>();

    public DbSet<Checkpoint> Checkpoints => Set<Checkpoint>();

    public DbSet<StoredTile> Tiles => Set<StoredTile>();

    public DbSet<Piece> Pieces => Set<Piece>();

    public DbSet<PointSet> PointSets => Set<PointSet>();

    public DbSet<StoredModel> Models => Set<StoredModel>();

    public DbSet<StorageFormat> Format => Set<StorageFormat>();

    public IQueryable<Job> Unfinished => Jobs.Where(job => job.FinishedAt == null);

    public static DbContextOptions<FnviDb> Options(NpgsqlDataSource source) =>
        new DbContextOptionsBuilder<FnviDb>()
            .UseNpgsql(source, npgsql => npgsql.MigrationsHistoryTable("migrations", Schema))
            .UseSnakeCaseNamingConvention()
            .Options;

    /// <summary>
    /// Removes a job that is done, with a sweep's grids. Its tiles go a few at a time, since all of them may be too
    /// much for one statement's timeout.
    /// </summary>
    public void Purge(Guid id)
    {
        const int TilesAtOnce = 16;
        foreach (
            Guid part in Jobs.Where(job =>
                    (job.Id == id || job.SweepId == id) && Tiles.Any(tile => tile.JobId == job.Id)
                )
                .Select(job => job.Id)
                .ToList()
        )
        {
            IQueryable<StoredTile> tiles = Tiles.Where(tile => tile.JobId == part);
            while (tiles.Min(tile => (int?)tile.Index) is { } first)
            {
                tiles.Where(tile => tile.Index < first + TilesAtOnce).ExecuteDelete();
            }
        }

        Jobs.Where(job => job.Id == id).ExecuteDelete();
    }

    /// <summary>Builds the model, which needs no server and is kept for the process.</summary>
    public static void Prepare()
    {
        using NpgsqlDataSource nowhere = NpgsqlDataSource.Create("Host=localhost");
        using var db = new FnviDb(Options(nowhere));
        _ = db.Format.ToQueryString();
    }

    public Table? FindPointSet(string owner, string? id) =>
        id is not null
        && id.All(char.IsAsciiHexDigit)
        && PointSets.Where(set => set.Owner == owner && set.Id == id).Select(set => set.Data).FirstOrDefault()
            is { } data
            ? TileCodec.Decode(data)[Tile.Cells]
            : null;

    public string? FindModel(string owner, string hash) =>
        Models.Where(model => model.Owner == owner && model.Hash == hash).Select(model => model.Text).FirstOrDefault();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.HasDefaultSchema(Schema);
        modelBuilder.Entity<Job>(job =>
        {
            job.Property(row => row.Number).UseIdentityByDefaultColumn();
            job.Property(row => row.Kind).HasConversion<string>();
            job.Property(row => row.State).HasConversion<string>();
            job.HasIndex(row => new { row.Owner, row.Number });
            job.HasIndex(row => new { row.Owner, row.IdempotencyKey }).IsUnique();
            job.HasIndex(row => row.FinishedAt);
            job.HasOne<Job>().WithMany().HasForeignKey(row => row.SweepId).OnDelete(DeleteBehavior.Cascade);
        });
        modelBuilder.Entity<JobText>().HasKey(text => text.JobId);
        modelBuilder.Entity<JobText>().HasOne<Job>().WithOne().HasForeignKey<JobText>(text => text.JobId);
        modelBuilder.Entity<JobTask>().HasKey(task => new { task.JobId, task.Index });
        modelBuilder.Entity<JobTask>().HasOne<Job>().WithMany().HasForeignKey(task => task.JobId);
        modelBuilder.Entity<Checkpoint>(checkpoint =>
        {
            checkpoint.HasKey(row => new { row.JobId, row.Index });
            checkpoint.HasOne<JobTask>().WithOne().HasForeignKey<Checkpoint>(row => new { row.JobId, row.Index });
        });
        modelBuilder.Entity<StoredTile>().HasKey(tile => new { tile.JobId, tile.Index });
        modelBuilder.Entity<StoredTile>().HasOne<Job>().WithMany().HasForeignKey(tile => tile.JobId);
        modelBuilder.Entity<Piece>(piece =>
        {
            piece.HasKey(row => new
            {
                row.JobId,
                row.Index,
                row.Number,
            });
            piece.HasOne<StoredTile>().WithMany().HasForeignKey(row => new { row.JobId, row.Index });
        });
        modelBuilder.Entity<PointSet>().HasKey(set => new { set.Owner, set.Id });
        modelBuilder.Entity<StoredModel>().HasKey(model => new { model.Owner, model.Hash });
        modelBuilder.Entity<StorageFormat>(format =>
        {
            format.HasKey(row => row.Version);
            format.Property(row => row.Version).ValueGeneratedNever();
            format.HasData(new StorageFormat { Version = StorageFormat.Current });
        });
    }
}

/// <summary>Lets dotnet ef write migrations without a database.</summary>
internal sealed class DesignTimeFactory : IDesignTimeDbContextFactory<FnviDb>
{
    public FnviDb CreateDbContext(string[] args) => new(FnviDb.Options(NpgsqlDataSource.Create("Host=localhost")));
}
