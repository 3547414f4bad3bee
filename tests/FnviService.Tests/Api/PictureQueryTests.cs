namespace FnviService.Tests.Api;

public class PictureQueryTests
{
    [Fact]
    public async Task Options_change_a_picture_and_its_tag_and_a_wrong_one_is_named()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit("grids", Client.Map(8));
        await client.Finish(job);
        Answer plain = (await client.Get($"{job}/files/dfnvi.svg?t=1")).Expect(200);
        Answer styled = (
            await client.Get(
                $"{job}/files/dfnvi.svg?width=86mm&title=&xLabel=R%20%3Ckpc%3E",
                ("If-None-Match", $"{plain.Headers.ETag}")
            )
        ).Expect(200);
        Assert.Matches("(?s)<svg [^>]*width=\"243.7[0-9]*pt\".*R &lt;kpc&gt;", styled.Text);
        Assert.DoesNotContain("oscillators", styled.Text);
        Assert.Equal("application/pdf", (await client.Get($"{job}/files/map.pdf")).Content.ContentType!.MediaType);

        foreach (
            string option in new[]
            {
                "width=1e9",
                "xMin=left",
                "yMax=NaN",
                "xMin=99",
                "colours=jet",
                "colourMin=0",
                "colorMax=1",
                "panel=2",
                "title=%00",
            }
        )
        {
            Answer answer = (await client.Get($"{job}/files/dfnvi.png?{option}")).Expect(400);
            Assert.Equal(option.Split('=')[0], Assert.Single(answer.Json["errors"]!.AsObject()).Key);
        }
    }

    // The parabola through the three fractions, near 0, 92 and 98 %, rises far above 100 %.
    [Fact]
    public async Task A_fitted_line_stops_at_100_per_cent()
    {
        Client client = await Site.Open.Connect();
        string job = await client.Submit(
            "sweeps",
            $"{{'grid': {Client.Map(12, "'audit': 0,")}, 'vary': {{'variable': 'energy', 'values': [0.3, 2, "
                + $"9]}}, 'fitDegree': 2}}"
        );
        await client.Finish(job);
        Assert.DoesNotMatch(@">\s*1[2-9]0\s*<", (await client.Get($"{job}/files/sweep.svg")).Expect(200).Text);
        Assert.DoesNotContain("fit of", (await client.Get($"{job}/files/sweep.svg?fit=false")).Expect(200).Text);
    }

    [Fact]
    public async Task Pictures_show_a_changed_parameter_and_escapes_but_no_unasked_fit_or_flat_panel()
    {
        Client client = await Site.Open.Connect();
        async Task<string> Svg(string job, string name) =>
            System.Text.Encoding.UTF8.GetString(await client.File(job, name));
        string sweep = await client.Submit(
            "sweeps",
            "{'grid': {'system': {'potential': '(x^2 + y^2)/2 + k*(x^2*y - y^3/3)', 'parameters': {'k': 1.25}}, "
                + "'time': 300, 'axes': [{'variable': 'y', 'min': -0.3, 'max': 0.3, 'count': 4}]}, "
                + "'vary': {'variable': 'energy', 'values': [0.06, 0.08, 0.1, 0.3]}}"
        );
        await client.Result(sweep);
        Assert.Contains("k = 1.25", await Svg(sweep, "escaped.svg"));
        Assert.DoesNotMatch(@"\bfit\b", await Svg(sweep, "sweep.svg"));
        Assert.Matches(@"\bfit\b", await Svg(sweep, "sweep.svg?fit=true"));

        // This orbit runs through the origin at every energy.
        string family = await client.Submit(
            "periodic-orbits",
            "{'system': {'name': 'henon-heiles'}, 'energy': 0.1, 'crossings': 1, 'family': {'to': 0.14}}"
        );
        await client.Result(family);
        Assert.Matches(@">\s*p\s*<", await Svg(family, "family.svg"));
        Assert.DoesNotMatch(@">\s*x\s*<", await Svg(family, "family.svg"));
    }
}
