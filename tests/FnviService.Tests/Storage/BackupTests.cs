using System.IO.Compression;
using FnviService.Storage;

namespace FnviService.Tests.Storage;

public class BackupTests
{
    [Fact]
    public async Task A_backup_restores_results_and_unfinished_jobs_or_changes_nothing()
    {
        using var scratch = new Scratch();
        string source = Site.NewDatabase();
        using var api = FnviProcess.Serve(source, "api");
        Client before = await api.Connect();
        string finished = await before.Submit(
            "sweeps",
            $"{{'grid': {Client.Map(9)}, 'vary': {{'variable': 'energy', 'values': [1, 2]}}}}"
        );
        using (FnviProcess.Serve(source, "worker"))
        {
            await before.Finish(finished);
        }

        string grid = $"/v1/jobs/{(await before.Result(finished))["points"]![0]!["jobId"]}";
        string queued = await before.Submit(
            "orbits",
            $"{{{ModelFiles.System(ModelFiles.Plummer)}, 'start': {{'x': 1, 'py': 1}}}}"
        );
        Assert.Equal(0, (await Fnvi(source, "backup", scratch["all.zip"])).Code);

        string target = Site.NewDatabase();
        byte[] damaged = await File.ReadAllBytesAsync(scratch["all.zip"], TestContext.Current.CancellationToken);
        damaged[damaged.Length / 2] ^= 1;
        await File.WriteAllBytesAsync(scratch["damaged.zip"], damaged, TestContext.Current.CancellationToken);
        Assert.Equal(2, (await Fnvi(target, "restore", scratch["damaged.zip"])).Code);
        Assert.Equal("0", Site.Sql(target, "SELECT count(*) FROM pg_namespace WHERE nspname = 'fnvi'"));

        Assert.Equal(0, (await Fnvi(target, "restore", scratch["all.zip"])).Code);
        Assert.Contains("--replace", (await Fnvi(target, "restore", scratch["all.zip"])).Errors);
        Assert.Equal(0, (await Fnvi(target, "restore", scratch["all.zip"], "--replace")).Code);

        using var service = FnviProcess.Serve(target);
        Client after = await service.Connect();
        Assert.Equal(await before.File(grid, "cells.csv"), await after.File(grid, "cells.csv"));
        Assert.Equal("regular", (string)(await after.Result(queued))["class"]!);
        string newest = await after.Submit("orbits", Client.Orbit());
        Assert.Equal(newest[9..], (string)(await after.Get("/v1/jobs")).Json["items"]![0]!["id"]!);
    }

    [Fact]
    public async Task A_mistyped_name_creates_nothing_and_spares_the_last_backup()
    {
        using var scratch = new Scratch();
        string good = scratch.Write("good.zip", "kept"),
            unused = Site.NewDatabase();
        Assert.Matches("holds no database", (await Fnvi("", "backup", good, "--data", scratch["mistyped"])).Errors);
        Assert.Equal(2, (await Fnvi(unused, "backup", good)).Code);
        Assert.Equal(2, (await Fnvi("", "restore", good, "--data", scratch["new"])).Code);
        Assert.Equal([good], Directory.GetFileSystemEntries(scratch.Path));
        Assert.Equal("kept", await File.ReadAllTextAsync(good, TestContext.Current.CancellationToken));
        Assert.Equal("0", Site.Sql(unused, "SELECT count(*) FROM pg_namespace WHERE nspname = 'fnvi'"));
    }

    [Fact]
    public void An_earlier_releases_database_is_backed_up_as_it_is()
    {
        using var scratch = new Scratch();
        string old = StoredFormatTests.Restore("format-1").Database;
        using Database source = new(old, 1),
            target = new(Site.NewDatabase(), 1);
        long jobs = Backup.Write(source, scratch["old.zip"]);
        Assert.Equal("1", Site.Sql(old, "SELECT count(*) FROM fnvi.migrations"));
        Assert.Equal($"{jobs}", Site.Sql(old, "SELECT count(*) FROM fnvi.jobs"));
        using ZipArchive zip = ZipFile.OpenRead(scratch["old.zip"]);
        Assert.Equal(jobs, Backup.Restore(target, zip, Backup.Check(zip), replace: false));
    }

    private static async Task<(int Code, string Errors)> Fnvi(string database, params string[] arguments)
    {
        using var process = FnviProcess.Run(arguments, $"ConnectionStrings__Fnvi={database}");
        return (await process.Exit(), process.Errors);
    }
}
