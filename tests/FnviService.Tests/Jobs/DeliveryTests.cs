using System.Text.Json.Nodes;
using Fnvi.Core.Studies.Pipeline;
using FnviService.Jobs;

namespace FnviService.Tests.Jobs;

/// <summary>No job is lost or counted twice, whatever the queue and the clients do.</summary>
public class DeliveryTests
{
    [Fact]
    public async Task Two_processes_come_up_on_an_empty_database_and_share_an_idempotency_key()
    {
        string database = Site.NewDatabase();
        using FnviProcess one = FnviProcess.Serve(database),
            other = FnviProcess.Serve(database);
        Client[] clients = [await one.Connect(), await other.Connect()];
        Answer[] posts = await Task.WhenAll(
            Enumerable
                .Range(0, 24)
                .Select(i => clients[i % 2].Post("/v1/orbits", Client.Orbit(), ("Idempotency-Key", "once")))
        );
        string job = Assert.Single(posts.Select(post => post.Expect(202).Headers.Location!.ToString()).Distinct());
        Assert.Equal(
            job,
            (
                await clients[0]
                    .Post(
                        "/v1/orbits",
                        "{'start': {'x': 0.270}, 'energy': 1.0, 'system': {'name': 'oscillators-2d'}}",
                        ("Idempotency-Key", "once")
                    )
            ).Headers.Location!.ToString()
        );
        (await clients[1].Post("/v1/orbits", Client.Orbit("'seed': 1,"), ("Idempotency-Key", "once"))).Expect(422);
        Assert.Equal("regular", (string)(await clients[1].Result(job))["class"]!);
        Assert.Equal(
            ("1", "1"),
            (
                Site.Sql(database, "SELECT count(*) FROM fnvi.jobs"),
                Site.Sql(database, "SELECT count(*) FROM hangfire.job")
            )
        );

        string[] metrics =
        [
            .. (await Task.WhenAll(clients.Select(client => client.Get("/metrics")))).Select(answer => answer.Text),
        ];
        Assert.All(metrics, text => Assert.Matches("(?ms)^fnvi_orbits_per_second .*^fnvi_queue_depth 0", text));
        await Site.Until(
            async () =>
                string.Concat(
                        (await Task.WhenAll(clients.Select(client => client.Get("/metrics")))).Select(answer =>
                            answer.Text
                        )
                    )
                    .Contains("fnvi_job_duration_seconds_count{kind=\"orbit\",state=\"succeeded\"} 1"),
            "the job's time in the metrics"
        );
        Assert.Equal("", one.Errors + other.Errors);
    }

    [Fact]
    public async Task Storing_and_queueing_happen_together_or_not_at_all()
    {
        string database = Site.NewDatabase();
        using var api = FnviProcess.Serve(database, "api");
        Client client = await api.Connect();
        foreach (string table in new[] { "hangfire.jobqueue", "fnvi.tasks" })
        {
            Site.Sql(database, $"ALTER TABLE {table} ADD CONSTRAINT broken CHECK (false)");
            (await client.Post("/v1/orbits", Client.Orbit())).Expect(500);
            Assert.Equal(
                "0",
                Site.Sql(database, "SELECT (SELECT count(*) FROM fnvi.jobs) + (SELECT count(*) FROM hangfire.job)")
            );
            Site.Sql(database, $"ALTER TABLE {table} DROP CONSTRAINT broken");
        }
    }

    [Fact]
    public async Task Tasks_that_run_twice_are_stored_once()
    {
        string database = Site.NewDatabase();
        using var service = FnviProcess.Serve(database, "all", "Fnvi__Workers=4");
        Client client = await service.Connect();

        // Every task that is queued gets a twin.
        Site.Sql(
            database,
            """
            CREATE FUNCTION twin() RETURNS trigger LANGUAGE plpgsql AS $$
            DECLARE copy bigint;
            BEGIN
              INSERT INTO hangfire.job (statename, invocationdata, arguments, createdat)
                SELECT 'Enqueued', invocationdata, arguments, createdat FROM hangfire.job
                WHERE id = NEW.hangfire_id::bigint RETURNING id INTO copy;
              INSERT INTO hangfire.jobqueue (jobid, queue) VALUES (copy, NEW.queue);
              RETURN NEW;
            END $$;
            CREATE TRIGGER twin AFTER INSERT ON fnvi.tasks FOR EACH ROW EXECUTE FUNCTION twin()
            """
        );
        Disturbance run = await Disturbance.Begin(client, database);
        Assert.Equal(
            "2",
            Site.Sql(
                database,
                "SELECT max(copies) FROM (SELECT count(*) AS copies FROM hangfire.job WHERE statename <> "
                    + "'Enqueued' GROUP BY arguments) AS run"
            )
        );
        await run.AssertUnharmed(client);
    }

    [Fact]
    public async Task A_finished_state_never_changes_when_cancel_races_completion()
    {
        Client client = await Site.Open.Connect();
        var random = new Random(9);
        List<(string Job, string State)> seen = [];
        for (int i = 0; i < 40; i++)
        {
            string job = await client.Submit("orbits", Client.Orbit());
            await client.Get($"{job}?wait={random.NextDouble() * 0.12}");
            seen.Add((job, (string)(await client.Post($"{job}/cancel")).Json["state"]!));
        }

        await client.Finish(await client.Submit("orbits", Client.Orbit()));
        foreach (var (job, state) in seen)
        {
            Assert.Equal(
                (state, state == "succeeded" ? 200 : 409),
                ((string)(await client.Job(job))["state"]!, (await client.Get($"{job}/result")).Status)
            );
        }
    }

    [Fact]
    public async Task What_goes_wrong_in_the_queue_is_mended_or_reported()
    {
        string database = Site.NewDatabase();
        using var api = FnviProcess.Serve(database, "api");
        Client client = await api.Connect();
        string throwing = await client.Submit("grids", Client.Map(200)),
            crashing = await client.Submit("orbits", Client.Orbit()),
            dropped = await client.Submit("orbits", Client.Orbit());
        string older = await client.Submit("grids", Client.Map(20)),
            newer = await client.Submit("orbits", Client.Orbit()),
            expired = await client.Submit("orbits", Client.Orbit());
        await client.Post($"{expired}/cancel");
        Site.Sql(
            database,
            $"""
            ALTER TABLE fnvi.tiles ADD CONSTRAINT unstorable CHECK (job_id <> '{throwing[9..]}');
            UPDATE fnvi.tasks SET starts = 8 WHERE job_id = '{crashing[9..]}';
            DELETE FROM hangfire.jobqueue
              WHERE jobid::text IN (SELECT hangfire_id FROM fnvi.tasks WHERE job_id = '{dropped[9..]}');
            INSERT INTO fnvi.tiles VALUES ('{older[9..]}', 0, 'a tile of the old engine');
            UPDATE fnvi.jobs SET finished_at = now() - interval '3 days' WHERE id = '{expired[9..]}';
            {MoveToEngine(older, "0.9.0")}
            {MoveToEngine(newer, "99.0.0")}
            """
        );

        using var worker = FnviProcess.Serve(database, "worker", "Fnvi__ExpireAfterDays=2");
        Assert.Matches(
            "^Tile \\d+ failed. It threw 3 times.*unstorable",
            (string?)(await client.Finish(throwing))["error"]
        );
        Assert.Contains("8 times", (string?)(await client.Finish(crashing))["error"]);
        Assert.Equal("regular", (string)(await client.Result(dropped))["class"]!);
        JsonNode adopted = await client.Finish(older);
        Assert.Equal(
            ("succeeded", Study.EngineVersion),
            ((string)adopted["state"]!, (string)adopted["engineVersion"]!)
        );
        Assert.NotEmpty(await client.File(older, "cells.csv"));
        Assert.Equal("queued", (string)(await client.Job(newer))["state"]!);
        (await client.Get(expired)).Expect(404);
        Assert.Contains($"Job {throwing[9..]}: Failed", worker.Errors);

        static string MoveToEngine(string job, string version) =>
            $"""
                UPDATE fnvi.jobs SET engine_version = '{version}' WHERE id = '{job[9..]}';
                UPDATE hangfire.jobqueue SET queue = '{Queues.Name("a-start", version)}'
                  WHERE jobid::text IN (SELECT hangfire_id FROM fnvi.tasks WHERE job_id = '{job[9..]}');
                """;
    }

    [Fact]
    public async Task Small_jobs_pass_a_long_tile_and_cancel_frees_the_core()
    {
        string database = Site.NewDatabase();
        using FnviProcess api = FnviProcess.Serve(database, "api"),
            worker = FnviProcess.Serve(database, "worker", "Fnvi__Workers=1");
        Client client = await api.Connect();
        string endless = await client.Submit("grids", Client.Map(20, "'time': 1e9, 'audit': 0,"));
        await Site.Until(
            () => Site.Sql(database, "SELECT count(*) FROM fnvi.tasks WHERE index >= 0 AND starts > 0") == "1",
            "the long tile"
        );

        Assert.Equal("regular", (string)(await client.Result(await client.Submit("orbits", Client.Orbit())))["class"]!);
        Check.Near(
            0.47,
            (double?)(await client.Result(await client.Submit("grids", Client.Map(150))))["chaoticFraction"],
            0.015
        );
        Assert.Equal(
            "regular",
            (string)
                (
                    await client.Result(
                        await client.Submit(
                            "orbits",
                            Client.Orbit("'time': 3e6, 'step': 0.1, 'section': {'maxPoints': 1},")
                        )
                    )
                )["class"]!
        );
        Assert.Equal("0", Site.Sql(database, $"SELECT parts_done FROM fnvi.jobs WHERE id = '{endless[9..]}'"));

        await client.Post($"{endless}/cancel");
        const string Processing = "SELECT count(*) FROM hangfire.job WHERE statename = 'Processing'";
        await Site.Until(() => Site.Sql(database, Processing) == "0", "the endless tile to let go");
    }
}
