using System.Text.Json.Nodes;

namespace FnviService.Tests.Api;

public class RowsTests
{
    [Fact]
    public async Task Rows_are_sorted_across_tiles_as_the_whole_table_would_be()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit("grids", Client.Map(70, "'audit': 0,"));
        await client.Result(job);
        string[][] table =
        [
            .. System
                .Text.Encoding.UTF8.GetString(await client.File(job, "cells.csv"))
                .TrimEnd()
                .Split('\n')
                .Select(line => line.Split(',')),
        ];
        int column = Array.IndexOf(table[0], "dfnvi");
        var largestFirst = table
            .Skip(1)
            .Index()
            .Where(row => row.Item[column] != "")
            .OrderByDescending(row => double.Parse(row.Item[column]));

        JsonNode page = (await client.Get($"{job}/rows?sort=dfnvi&descending=true&offset=7&limit=20")).Expect(200).Json;
        Assert.Equal(4900, (int)page["total"]!);
        Assert.Equal(
            largestFirst.Skip(7).Take(20).Select(row => row.Index),
            page["rows"]!.AsArray().Select(row => (int)row!["cell"]!)
        );

        // A corner is forbidden, so it has no value and no start.
        JsonNode last = Assert.Single(
            (await client.Get($"{job}/rows?sort=dfnvi&offset=4899")).Json["rows"]!.AsArray()
        )!;
        Assert.Equal((4899, null), ((int)last["cell"]!, last["start"]));
        Assert.Contains(
            "'dfnvi'",
            (await client.Get($"{job}/rows?sort=dfnv")).Expect(400).Json["errors"]!["sort"]![0]!.ToString()
        );
        (await client.Get($"{job}/rows?offset=-1")).Expect(400);
    }
}
