using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace FnviService.Tests.Jobs;

/// <summary>Equilibria and manifolds as jobs, with their files.</summary>
public class SkeletonTests
{
    // Its saddle is the origin, and its manifolds are each other's mirror images in x → −x, y → y + kick.
    private const string Standard = "'system': {'name': 'standard-map', 'parameters': {'k': 1.5}}, 'period': 1";

    [Fact]
    public async Task The_equilibria_of_a_double_well_come_as_a_table_and_a_picture()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit(
            "equilibria",
            "{'system': {'potential': '(x^2 - 1)^2 + y^2/2'}, 'label': 'a <well>'}"
        );
        Assert.Equal(3, (await client.Result(job))["equilibria"]!.AsArray().Count);
        var rows = await client.Rows(job, "equilibria.csv");
        Assert.All(rows.Zip([-1.0, 0, 1]), each => Check.Near(each.Second, double.Parse(each.First["x"]), 1e-14));
        Assert.All(rows.Zip([0.0, 1, 0]), each => Check.Near(each.Second, double.Parse(each.First["energy"]), 1e-14));
        Assert.Contains("a <well>", await Texts(client, job, "equilibria.svg"));
        Assert.Contains(
            "system",
            (await client.Post("/v1/equilibria", "{'system': {'potential': 'x^2*cos(t)'}}")).Expect(400).Text
        );
    }

    [Fact]
    public async Task Manifolds_are_shared_among_workers_and_keep_their_bytes()
    {
        string request = $"{{{Standard}, 'manifolds': {{'time': 12}}}}";
        string database = Site.NewDatabase();
        using var alone = FnviProcess.Serve(database, "all", "Fnvi__Workers=1");
        var (client, other) = (await Site.Open.Connect(), await alone.Connect());
        var (job, same) = (
            await client.Submit("periodic-orbits", request),
            await other.Submit("periodic-orbits", request)
        );
        JsonNode result = await client.Result(job);
        Assert.Equal($"{result}", $"{await other.Result(same)}");
        Assert.Equal(await client.File(job, "manifolds.csv"), await other.File(same, "manifolds.csv"));

        // The orbit, four branches, and four pairs of them.
        Assert.Equal("9", Site.Sql(database, "SELECT count(*) FROM fnvi.tiles"));
        var (cuts, met) = (await client.Rows(job, "manifolds.csv"), await client.Rows(job, "connections.csv"));
        Assert.Equal(
            ((int)result["manifoldPoints"]!, result["connections"]!.AsArray().Count),
            (cuts.Length, met.Length)
        );
        Assert.Equal(4, cuts.DistinctBy(row => (row["stable"], row["side"])).Count());
        Assert.All(cuts.GroupBy(row => row["curve"]), curve =>
            Assert.Single(curve.DistinctBy(row => (row["stable"], row["side"], row["cut"])))
        );

        // By that symmetry the manifolds meet where x = 1/2.
        Check.Near(0, met.Min(row => Math.Abs(double.Parse(row["x"]) - 0.5)), 1e-9);
        Assert.Superset(
            new HashSet<string> { "stable", "unstable", "connections" },
            await Texts(client, job, "manifolds.svg")
        );
    }

    [Fact]
    public async Task Those_of_an_orbit_with_no_period_given_may_have_a_time()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit(
            "periodic-orbits",
            "{'system': {'name': 'hill'}, 'energy': -2.1, 'equilibrium': {'x': 0.7}, 'manifolds': {'time': 2, "
                + "'maxPoints': 2000}}"
        );
        Assert.Equal(2, (double)(await client.Result(job))["manifoldTime"]!);
    }

    [Fact]
    public async Task Manifolds_are_canceled_while_they_grow()
    {
        string database = Site.NewDatabase();
        using var service = FnviProcess.Serve(database, "all", "Fnvi__Workers=1");
        Client client = await service.Connect();
        string job = await client.Submit(
            "periodic-orbits",
            "{'system': {'potential': 'x^4/4 - x^2/2 - 0.1*x*sin(t)', 'coordinates': ['x']}, 'crossings': 1, "
                + "'manifolds': {'time': 500, 'maxPoints': 1000000}}"
        );
        await Site.Until(
            () => Site.Sql(database, "SELECT count(*) FROM fnvi.tasks WHERE index > 0 AND starts > 0") != "0",
            "a branch"
        );
        await client.Post($"{job}/cancel");
        Assert.Equal("canceled", (string)(await client.Finish(job))["state"]!);
        Assert.Equal("regular", (string)(await client.Result(await client.Submit("orbits", Client.Orbit())))["class"]!);
    }

    private static async Task<HashSet<string>> Texts(Client client, string job, string name) =>
        [
            .. XDocument
                .Parse((await client.Get($"{job}/files/{name}")).Expect(200).Text)
                .Descendants()
                .Where(node => node.Name.LocalName == "text")
                .Select(node => node.Value.Trim()),
        ];
}
