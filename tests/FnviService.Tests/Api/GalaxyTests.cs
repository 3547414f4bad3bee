using System.Text;
using System.Text.Json.Nodes;

namespace FnviService.Tests.Api;

/// <summary>Model files and catalogues, from the request to the files. The stars are made up.</summary>
public class GalaxyTests
{
    private const string Halo =
        "'system': {'potential': '220^2/2*log(x^2 + y^2 + z^2)', 'units': {'length': 'kpc', 'velocity': 'km/s'}}";

    private const string Archive = """
        source_id,ra,dec,parallax,parallax_error,pmra,pmdec,radial_velocity,l,b,phot_variable_flag
        5853498713190525697,10,89.9,50,0.01,300,-150,-40,122.9,27.0,NOT_AVAILABLE
        5853498713190525699,11,20,0.5,0.02,3,-1,,120.6,-42.8,
        5853498713190525701,12,30,-0.2,0.001,3,-1,12,122.1,-32.9,VARIABLE
        """;

    private const string Enhanced = """
        # %ECSV 1.0
        # ---
        # datatype:
        # - {name: source_id, datatype: int64}
        # - {name: ra, unit: deg, datatype: float64}
        # - {name: dec, unit: deg, datatype: float64, description: 'Declination, in the ICRS'}
        # -
        #   name: parallax
        #   unit: arcsec
        #   datatype: float64
        # - {name: pmra, unit: mas.yr**-1, datatype: float64}
        # - {name: pmdec, unit: arcsec / yr, datatype: float64}
        # - {name: radial_velocity, unit: m / s, datatype: float32}
        # schema: astropy-2.0
        source_id ra dec parallax pmra pmdec radial_velocity
        5853498713190525697 10 89.9 0.05 300 -0.15 -40000
        5853498713190525699 11 20 0.0005 3 -0.001 ""
        5853498713190525701 12 30 -0.0002 3 -0.001 12000
        """;

    private const string Headed = """
        source_id;RA [deg];Dec (deg);distance [pc];pmra [mas/yr];pmdec [mas yr-1];radial_velocity [km/s]
        5853498713190525697;10;89,9;20;300;-150;-40
        5853498713190525699;11;20;2000;3;-1;null
        5853498713190525701;12;30;-5000;3;-1;12
        """;

    // The state is astropy's.
    [Theory]
    [InlineData(Archive)]
    [InlineData(Enhanced)]
    [InlineData(Headed)]
    public async Task A_catalogue_keeps_its_ids_and_its_bad_rows_fail_no_other(string catalogue)
    {
        Client client = await Site.Open.Connect();
        string job = await Run(client, catalogue, "");
        var cells = await client.Rows(job, "cells.csv");
        Assert.Equal(
            ["5853498713190525697", "5853498713190525699", "5853498713190525701"],
            cells.Select(row => row["source_id"])
        );
        Assert.Equal(["regular", "forbidden", "forbidden"], cells.Select(row => row["class"]));
        Check.Near(-8.131633925, double.Parse(cells[0]["x"]), 1e-8);
        Check.Near(206.594920125, double.Parse(cells[0]["py"]), 1e-8);
        Assert.Contains("radial_velocity", $"{(await client.Result(job))["warnings"]}");

        var units = (await client.Rows(job, "units.csv")).ToDictionary(row => row["column"], row => row["unit"]);
        Assert.Equal(["kpc", "km/s", "mas/yr"], [units["x"], units["py"], units["pmra"]]);
    }

    // In V = v² ln r, the turning points solve v² ln r + L²/2r² = E.
    [Fact]
    public async Task Each_object_has_its_shares_and_the_percentiles_of_its_turning_points()
    {
        Client client = await Site.Open.Connect();
        string job = await Run(client, Archive, ", 'draws': 5");
        var (cells, objects) = (await client.Rows(job, "cells.csv"), await client.Rows(job, "objects.csv"));
        Assert.Equal((15, 3), (cells.Length, objects.Length));
        Assert.Equal(["0", "", ""], objects.Select(row => row["chaoticProbability"]));
        Assert.Equal(["0", "1", "1"], objects.Select(row => row["forbidden"]));
        Assert.Equal("5853498713190525699", objects[1]["source_id"]);

        double[] drawn = [.. cells[..5].Select(row => double.Parse(row["parallax"])).Order()];
        Check.Near((0.36 * drawn[0]) + (0.64 * drawn[1]), double.Parse(objects[0]["parallax_p16"]), 1e-12);
        double Median(string name) => double.Parse(objects[0][$"{name}_p50"]);
        double[] q = [Median("x"), Median("y"), Median("z")],
            p = [Median("px"), Median("py"), Median("pz")];
        double spin = (q.Sum(a => a * a) * p.Sum(a => a * a)) - Math.Pow(q.Zip(p, (a, b) => a * b).Sum(), 2);
        Assert.All([Median("rMin"), Median("rMax")], r =>
            Check.Relative(
                (p.Sum(a => a * a) / 2) + (220 * 220 / 2 * Math.Log(q.Sum(a => a * a))),
                (220 * 220 * Math.Log(r)) + (spin / (2 * r * r)),
                1e-4
            )
        );
        Check.Between(0.8, Median("rMax") - Median("rMin"), 1);

        JsonNode page = (await client.Get($"{job}/rows?objects=true&sort=source_id&descending=true&limit=2"))
            .Expect(200)
            .Json;
        Assert.Equal(
            (3, 2, "5853498713190525701"),
            ((int)page["total"]!, (int)page["rows"]![0]!["cell"]!, (string)page["rows"]![0]!["values"]![0]!)
        );
    }

    [Fact]
    public async Task A_model_is_stored_once_and_only_its_owner_has_it_by_its_id()
    {
        Client ada = (await Site.Keyed.Connect()).With(Site.Key),
            bob = ada.With(Site.OtherKey);
        string Request(string model) => $"{{{ModelFiles.System(model)}, 'start': {{'x': 1.2, 'py': 1}}, 'time': 5}}";
        async Task<string> IdIn(string job) => (string)(await ada.Job(job))["request"]!["system"]!["models"]!["m"]!;

        string id = await IdIn(await ada.Submit("orbits", Request(ModelFiles.Plummer)));
        string again = await ada.Submit("orbits", Request(ModelFiles.Plummer.Replace("\n", "\r\n")));
        Assert.Equal(id, await IdIn(again));
        Assert.DoesNotContain("Plummer", (await ada.Get($"{again}/request")).Expect(200).Text);
        Assert.Equal(ModelFiles.Plummer, (await ada.Get($"/v1/models/{id}")).Expect(200).Text);
        Check.Near(
            0.5 - (2 / 1.3),
            (double)(await ada.Result(await ada.Submit("orbits", Request(id))))["energy"]!,
            1e-14
        );

        (await bob.Get($"/v1/models/{id}")).Expect(404);
        Assert.Contains("No model with this id", (await bob.Post("/v1/orbits", Request(id))).Expect(400).Text);
    }

    [Fact]
    public async Task A_sweep_and_a_periodic_orbit_take_a_model_and_quantities()
    {
        Client client = await Site.Open.Connect();
        string system = ModelFiles.System(
            "[Potential]\ntype=Harmonic Omega=2 axisRatioY=0.7",
            ", 'potential': 'm(x, y, 0)', 'units': {'length': 'kpc', 'time': 'Myr'}"
        );
        string sweep = await client.Submit(
            "sweeps",
            $"{{'grid': {{{system}, 'axes': [{{'variable': 'x', 'count': 3}}]}}, "
                + $"'vary': {{'variable': 'energy', 'values': ['1e6 pc^2/Myr^2', 2]}}}}"
        );
        string orbit = await client.Submit(
            "periodic-orbits",
            $"{{{system}, 'energy': 1, 'crossings': 1, 'start': {{'x': '1 pc'}}}}"
        );
        Assert.Equal(
            [(1, 0), (2, 0)],
            (await client.Result(sweep))["points"]!
                .AsArray()
                .Select(point => ((double)point!["value"]!, (double)point["chaoticFraction"]!))
        );
        Check.Relative(0.7 * Math.PI, (double)(await client.Result(orbit))["period"]!, 1e-9);
        Assert.Contains("kpc", Encoding.UTF8.GetString(await client.File(sweep, "sweep.svg")));
    }

    private static async Task<string> Run(Client client, string catalogue, string more)
    {
        JsonNode table = (await client.Send(HttpMethod.Post, "/v1/point-sets", Encoding.UTF8.GetBytes(catalogue))).Json;
        string job = await client.Submit("grids", $"{{{Halo}, 'time': '40 Gyr', 'pointSet': '{table["id"]}'{more}}}");
        await client.Finish(job);
        return job;
    }
}
