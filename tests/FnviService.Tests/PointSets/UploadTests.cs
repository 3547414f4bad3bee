using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using FnviService.PointSets;

namespace FnviService.Tests.PointSets;

public class UploadTests
{
    private const string Plane = "'system': {'name': 'oscillators-2d'}, 'audit': 0";

    [Fact]
    public async Task Other_columns_come_back_as_they_were_typed_and_are_named()
    {
        var (result, lines) = await Run(
            $"{Plane}, 'energy': 1",
            "source_id,x,Mass "
                + "[Msun],pxx,class,note\n5853498713190525697,0.27,1.10,-0.50,007,=1+1\n"
                + "5853498713190525698,0.82,1e3,0,b,\n"
        );
        Assert.EndsWith(",reason,source_id,Mass [Msun],pxx,class_,note,periods,undecided", lines[0]);
        Assert.Contains(",5853498713190525697,1.10,-0.50,007,'=1+1,", lines[1]);
        Assert.Contains(",5853498713190525698,1e3,0,b,,", lines[2]);
        Assert.Matches("'source_id', 'Mass .*'pxx' is meant to be px", (string)result["warnings"]![0]!);
    }

    [Fact]
    public async Task A_capital_E_is_the_energy()
    {
        var (result, lines) = await Run(Plane, "# x E\n0 2\n");
        Assert.StartsWith("0,0,0,2,2,", lines[1]);
        Assert.Contains("column E was taken as the energy", result["warnings"]!.ToString());
    }

    [Theory]
    [InlineData("x,omega\n0.1,1\n0.2,n/a", "start 2 has 'n/a'")]
    [InlineData("age,colour\n1,2", "No column of the table is a variable")]
    public async Task A_table_that_does_not_suit_the_system_is_refused(string table, string cause)
    {
        Client client = await Site.Open.Connect();
        Assert.Contains(
            cause,
            (string)
                (await client.Post("/v1/grids", $"{{{Plane}, 'pointSet': '{await Upload(table)}'}}")).Expect(400).Json[
                    "errors"
                ]!["pointSet"]![0]!
        );
    }

    [Theory]
    [InlineData(", 'energy': 1")]
    [InlineData("")]
    public async Task A_result_can_be_fed_back_again_and_again(string energy)
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit("grids", Client.Map(6, "'step': 0.1,"));
        await client.Finish(job);
        string[] first = Encoding.UTF8.GetString(await client.File(job, "cells.csv")).TrimEnd().Split('\n');
        string[] lines = first;
        for (int round = 0; round < 2; round++)
        {
            (_, lines) = await Run($"{Plane}, 'step': 0.1{energy}", string.Join('\n', lines));
            Assert.Equal(first.Select(line => line.Split(',')[..6]), lines.Select(line => line.Split(',')[..6]));
        }
        Assert.Contains(lines, line => line.Contains("forbidden"));
    }

    [Fact]
    public async Task Names_survive_being_fed_back()
    {
        var (_, first) = await Run($"{Plane}, 'energy': 1", "name,x\n\"#1\",0.1\n-2 res,0.2\n\"a, b\",0.3");
        var (_, again) = await Run($"{Plane}, 'energy': 1", string.Join('\n', first));
        Assert.Equal(["name", "\"#1\"", "'-2 res", "\"a"], again.Select(line => line.Split(',')[0]));
        Assert.Equal(
            ["#1", "-2 res", "a, b"],
            TableReader.Read(Encoding.UTF8.GetBytes(string.Join('\n', again))).Table.Names!
        );
    }

    // The first release hashed each column's name, length and doubles, in the order of the names.
    [Fact]
    public async Task Ids_are_those_of_the_first_release_unless_two_tables_would_share_one()
    {
        byte[] hashed =
        [
            .. "sourceid:1\n"u8,
            .. BitConverter.GetBytes(4472832130942575872.0),
            .. "x:1\n"u8,
            .. BitConverter.GetBytes(0.375),
        ];
        string id = await Upload(",x,source_id\nBarnard,0.375,4472832130942575872");
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(hashed)), id);
        Assert.Equal(id, await Upload(";X;source_id\nBarnard;0,3750;4472832130942575872"));
        Assert.NotEqual(id, await Upload(",x,source_id\nBarnard,0.375,4472832130942575873"));
        Assert.NotEqual(await Upload("id,x\na,1"), await Upload("id,x\nb,1"));
    }

    // The second pair begins within a Hill radius of each other's orbits, and the third cannot exist.
    [Fact]
    public async Task Samples_of_a_fit_give_its_stable_share_and_the_results_start_the_same_systems_again()
    {
        const string Fit =
            "'system': {'bodies': [{'name': 's', 'mass': 1}, {'name': 'b', 'mass': '1 Mjup', 'period': '10 d'}, "
            + "{'name': 'c', 'inc': 0.1, 'M': 2}], 'units': {'length': 'au', 'time': 'yr', 'mass': 'Msun'}}, "
            + "'time': 30";
        var (result, lines) = await Run(
            Fit,
            "period_c [d],e_c,mass_c [Mearth],Omega_c,omega_c [deg],lnp\n47,0.02,10,1,90,-3\n11.5,0.1,10,1,90,-4\n"
                + "47,1.2,10,1,90,-5\n"
        );
        Check.Near(0.5, (double?)result["stableFraction"], 0);
        string Cell(string[] table, string column) => table[1].Split(',')[table[0].Split(',').IndexOf(column)];
        Check.Near(1, double.Parse(Cell(lines, "Omega_c")), 0);
        Check.Near(Math.PI / 2, double.Parse(Cell(lines, "omega_c")), 1e-15);
        Check.Relative(47 / 365.25, double.Parse(Cell(lines, "period_c")), 1e-15);

        var (_, again) = await Run(Fit, string.Join('\n', lines[..3]));
        Assert.Equal(Cell(lines, "vz_c"), Cell(again, "vz_c"));
    }

    private static async Task<string> Upload(string table) =>
        (string)
            (await (await Site.Open.Connect()).Send(HttpMethod.Post, "/v1/point-sets", Encoding.UTF8.GetBytes(table)))
                .Expect(200)
                .Json["id"]!;

    private static async Task<(JsonNode Result, string[] Lines)> Run(string request, string table)
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit("grids", $"{{{request}, 'pointSet': '{await Upload(table)}'}}");
        return (
            await client.Result(job),
            Encoding.UTF8.GetString(await client.File(job, "cells.csv")).TrimEnd('\n').Split('\n')
        );
    }
}
