namespace Fnvi.Reports.Tests.Tables;

public class BirkhoffTests
{
    [Fact]
    public void In_a_circle_the_arc_is_the_angle_and_the_sine_is_kept()
    {
        var files = Files.Of(
            Lab.Orbit("'system': {'inside': '(x - 5)^2 + y^2 < 4'}, 'start': {'x': 6.2, 'py': 3}, 'time': 100")
        );
        Assert.All(Bounces(files), row =>
        {
            Check.Near(0, Math.IEEERemainder((row["s"] / 2) - Math.Atan2(row["y"], row["x"] - 5), Math.Tau), 1e-5);
            Check.Near(0.6, row["sine"], 1e-11);
        });
        Assert.Contains("wall", files["orbit.svg"].Texts());
        Assert.Contains("sine", files["section.svg"].Texts());
    }

    [Fact]
    public void The_arc_goes_round_corners_and_on_to_the_next_wall()
    {
        var rows = Bounces(
            Files.Of(Lab.Orbit("'system': {'name': 'sinai'}, 'start': {'x': 0.7, 'px': 0.3, 'py': 1}, 'time': 300"))
        );
        Assert.All(rows, row =>
        {
            var (x, y) = (row["x"], row["y"]);
            double onTheSquare = Math.Abs(x) > Math.Abs(y) ? (x > 0 ? (y + 8) % 8 : 4 - y) : (y > 0 ? 2 - x : 6 + x);
            double onTheDisc = 8 + (0.5 * ((Math.Tau - Math.Atan2(y, x)) % Math.Tau));
            Check.Near(row["wall"] == 1 ? onTheSquare : onTheDisc, row["s"], 1e-5);
        });
        Assert.Equal([1, 2], rows.Select(row => row["wall"]).Distinct().Order());
    }

    [Fact]
    public void An_open_wall_is_measured_from_its_point_nearest_to_the_origin() =>
        Assert.All(
            Bounces(
                Files.Of(
                    Lab.Orbit(
                        "'system': {'potential': 'y', 'inside': 'abs(x) < 2*y'}, 'start': {'y': 1, 'px': 0.3}, "
                            + "'time': 60"
                    )
                )
            ),
            row => Check.Near(row["x"] * Math.Sqrt(1.25), row["s"], 1e-5)
        );

    private static Dictionary<string, double>[] Bounces(Dictionary<string, ResultFile> files)
    {
        string[][] lines = [.. files["section.csv"].Lines().Select(line => line.Split(','))];
        Assert.True(lines.Length > 20);
        return [.. lines.Skip(1).Select(line => lines[0].Zip(line.Select(double.Parse)).ToDictionary())];
    }
}
