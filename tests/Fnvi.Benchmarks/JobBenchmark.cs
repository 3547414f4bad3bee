using Fnvi.Testing;

namespace Fnvi.Benchmarks;

/// <summary>What a user of one service waits for.</summary>
internal sealed class JobBenchmark(Bench bench, Baselines baselines)
{
    public async Task Run()
    {
        using FnviProcess service = bench.Serve();
        Client client = await service.Connect();
        await Task.Delay(TimeSpan.FromSeconds(5));
        Report.AtMost(
            "The 357 × 357 map with its defaults, as the first job",
            await Bench.Time(client, "grids", Client.Map(357)),
            2,
            "5 s after the start",
            "s"
        );

        Func<double> plain = Bench.Timer(client, Client.Map(357, Bench.Plain));
        var (ours, native) = Report.Least(15, plain, () =>
            baselines.NativeMap(threads: Environment.ProcessorCount).Seconds
        );
        Report.AtMost(
            "That map at step 0.1 with `audit` 0, against native_map on all cores",
            ours / native,
            1.25,
            $"{ours:0.00} s against {native:0.00} s"
        );

        var (audited, unaudited) = Report.Least(
            7,
            Bench.Timer(client, Client.Map(357)),
            Bench.Timer(client, Client.Map(357, "'audit': 0,"))
        );
        Report.AtMost(
            "That map with the default audit, against none",
            audited / unaudited,
            1.25,
            $"{audited:0.00} s against {unaudited:0.00} s"
        );

        var (mirrored, whole) = Report.Least(
            3,
            Bench.Timer(client, Client.Map(357, "'symmetry': true,")),
            Bench.Timer(client, Client.Map(357))
        );
        Report.AtMost(
            "That map with `symmetry`, against none",
            mirrored / whole,
            null,
            $"{mirrored:0.00} s against {whole:0.00} s"
        );

        string job = await client.Submit("grids", Client.Map(357));
        foreach (var file in (await client.Finish(job))["files"]!.AsArray())
        {
            await client.Drain(job, (string)file!["name"]!);
        }

        Report.AtMost(
            "Peak memory over those 37 maps and all the files of one",
            Math.Round(service.PeakMegabytes),
            400,
            "without PostgreSQL",
            "MB"
        );

        var (sali, dfnvi) = Report.Least(
            3,
            Bench.Timer(client, Client.Map(357, "'classifyBy': 'sali',", 4)),
            Bench.Timer(client, Client.Map(357, "'audit': 0,", 4))
        );
        Report.AtMost(
            "The map at energy 4 by SALI, against dFNVI",
            sali / dfnvi,
            5,
            $"{sali:0.00} s against {dfnvi:0.00} s"
        );

        List<double> orbits = [];
        for (int i = 0; i < 31; i++)
        {
            orbits.Add(await Bench.Time(client, "orbits", Client.Orbit()));
        }

        Report.AtMost(
            "One orbit to t = 1000",
            Math.Round(1000 * orbits.Order().ElementAt(15)),
            150,
            "the median of 31",
            "ms"
        );
    }
}
