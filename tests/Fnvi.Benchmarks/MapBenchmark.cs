namespace Fnvi.Benchmarks;

/// <summary>Maps and billiards on one core.</summary>
internal static class MapBenchmark
{
    private const int Rounds = 4;

    private const string StandardMap =
        "'system': {'map': {'x': 'x + y + kick', 'y': 'y + kick'}, 'modulo': {'x': 1, 'y': 1}, "
        + "'definitions': {'kick': '1.5*sin(2*pi*x)/(2*pi)'}}, 'time': 10000, "
        + "'axes': [{'variable': 'x', 'count': 128}, {'variable': 'y', 'count': 128}]";

    public static void Run(Baselines baselines)
    {
        foreach (
            var (name, fields, target) in new (string, string, double?)[]
            {
                ("the standard map's exponent", "'indicators': ['lce']", 1.5),
                ("its SALI", "'indicators': ['sali']", null),
                ("its SALI with stopRegular", "'stopRegular': true", null),
            }
        )
        {
            var map = new TimedGrid($"{StandardMap}, {fields}");
            var (ours, native) = Report.Least(
                Rounds,
                () => map.SecondsPerOrbit() / map.Time,
                baselines.StandardMapSecondsPerIteration
            );
            Report.AtMost(name, ours / native, target, $"{ours * 1e9:0.00} ns against {native * 1e9:0.00} ns");
        }

        // The mean free path is π times the area over the perimeter.
        double flight = Math.PI * (4 + Math.PI) / (4 + Math.Tau);
        var stadium = new TimedGrid(
            "'system': {'name': 'stadium'}, 'energy': 0.5, 'energySurface': true, 'sample': 256, 'time': 1000, "
                + "'indicators': ['lce']"
        );
        var (bounce, iteration) = Report.Least(
            Rounds,
            () => stadium.SecondsPerOrbit() * flight / stadium.Time,
            baselines.StandardMapSecondsPerIteration
        );
        Report.AtMost("a bounce in the stadium, with a vector", bounce / iteration, null, $"{bounce * 1e6:0.00} µs");
    }
}
