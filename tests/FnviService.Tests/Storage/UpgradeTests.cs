using FnviService.Storage;
using Npgsql;

namespace FnviService.Tests.Storage;

public class UpgradeTests
{
    [Fact]
    public async Task A_worker_goes_on_while_every_table_gains_a_column()
    {
        string database = Site.NewDatabase();
        using var service = FnviProcess.Serve(database);
        Client client = await service.Connect();
        foreach (string table in new[] { "jobs", "tasks", "texts", "tiles" })
        {
            // A statement is prepared at its fifth use.
            string[] jobs = await Task.WhenAll(
                Enumerable.Range(0, 12).Select(_ => client.Submit("orbits", Client.Orbit()))
            );
            await client.Finish(jobs[5]);
            Site.Sql(database, $"ALTER TABLE fnvi.{table} ADD COLUMN later integer");
            foreach (string job in jobs)
            {
                Assert.Equal("regular", (string)(await client.Result(job))["class"]!);
            }
        }
        Assert.DoesNotContain("cached plan", service.Errors);
    }

    [Fact]
    public void A_migration_makes_an_earlier_releases_worker_connect_anew_and_leaves_others_alone()
    {
        string old = $"{StoredFormatTests.Restore("format-1-checkpoints").Database};GSS Encryption Mode=Disable";
        using NpgsqlConnection worker = new($"{old};Application Name=fnvi;Pooling=false"),
            person = new($"{old};Pooling=false");
        worker.Open();
        person.Open();
        using NpgsqlCommand prepared = new("SELECT * FROM fnvi.jobs", worker),
            typed = new("SELECT 1", person);
        prepared.Prepare();

        using var database = new Database(old, 1);
        database.Migrate();
        Assert.True(Database.IsAway(Record.Exception(prepared.ExecuteScalar)));
        Assert.Equal(1, typed.ExecuteScalar());
    }
}
