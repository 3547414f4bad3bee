namespace Fnvi.Core.Tests.Studies;

/// <summary>A unit of length and of time, an origin, and a constant in V, none of which may change a verdict.</summary>
internal sealed record RandomUnits(double Length, double Time, double[] Origin, double Constant)
{
    private double Energy => Length * Length / (Time * Time);

    public static RandomUnits Draw(Random random)
    {
        double Decades(double low, double high) => Math.Pow(10, low + ((high - low) * random.NextDouble()));
        double Sometimes(double value) => random.Next(2) == 0 ? 0 : value * (random.Next(2) == 0 ? 1 : -1);
        double wide = random.Next(3) == 0 ? 0.1 : 1;
        double far = Sometimes(Decades(-1, 5));
        return new(
            Decades(-10 * wide, 20 * wide),
            Decades(-15 * wide, 16 * wide),
            [.. "xyz".Select(_ => far * random.NextDouble())],
            Sometimes(Decades(-1, 8))
        );
    }

    /// <summary>
    /// A grid request, from a potential in X, Y and Z, and from starts and any time in the natural units.
    /// </summary>
    public string Request(string potential, IEnumerable<double[]> starts, double? time)
    {
        int n = starts.First().Length / 2;
        for (int i = 0; i < n; i++)
        {
            potential = potential.Replace($"{"XYZ"[i]}", $"(({"xyz"[i]} - {Origin[i] * Length:R})/{Length:R})");
        }

        string Point(double[] start) =>
            string.Join(
                ", ",
                Enumerable
                    .Range(0, n)
                    .Select(i =>
                        $"'{"xyz"[i]}': {(Origin[i] + start[i]) * Length:R}, 'p{"xyz"[i]}': "
                        + $"{start[n + i] * Length / Time:R}"
                    )
            );
        return $"'system': {{'potential': '{Energy:R}*({potential}) + {Constant * Energy:R}'}}, "
            + (time is null ? "" : $"'time': {time * Time:R}, ")
            + $"'points': [{string.Join(", ", starts.Select(start => $"{{{Point(start)}}}"))}]";
    }
}

/// <summary>Systems whose answer is known, in natural units, with starts that are bound.</summary>
internal sealed record RandomSystem(string Potential, double[][] Starts, bool IsChaotic = false)
{
    private const int Orbits = 8;

    // In r, each with a speed that is below the escape speed for r ≤ 1.5.
    private static readonly (string Formula, double Speed)[] Central =
    [
        ("-1/R", 1),
        ("-1/sqrt(R^2 + 0.01)", 1),
        ("-1/(0.3 + R)", 0.9),
        ("-log(1 + R)/R", 0.9),
        ("-1/(0.5 + sqrt(0.25 + R^2))", 0.8),
        ("log(R)", 1.5),
        ("log(0.02 + R^2)/2", 1.5),
        ("-exp(-R/3)/R", 0.7),
        ("-log(1 + 1/R)", 0.8),
        ("R", 1.5),
        ("R^0.5", 1),
        ("R^1.3", 1.5),
        ("R^6", 2),
        ("-3*exp(-R^2/2)", 1.2),
        ("-(1 - exp(-R^2))/R^2", 0.7),
        ("-atan(R)/R", 0.9),
        ("4*exp(-(R - 4)^2) - 0.1/(1 + R^2)", 2),
        ("-2/cosh(R/2)^2", 1.2),
        ("-1/R + 0.01/R^2", 0.9),
    ];

    // In u, each deep enough for |u| ≤ 1 with a speed up to 1.
    private static readonly string[] Wells =
    [
        "U^2/2",
        "U^4/4 + U^2/5",
        "U^4/4",
        "U^12",
        "cosh(U)",
        "log(cosh(5*U))/5",
        "-3/cosh(U)^2",
        "3*(1 - exp(-U/2))^2",
        "U^4/4 - U^2/2",
        "abs(U)",
        "abs(U) + U^2/3",
        "abs(U)^1.5",
        "abs(U)^3",
        "sqrt(U^2 + 0.001)",
        "-2*cos(U)",
        "-3*exp(-U^2)",
        "exp(U) - U",
        "log(1 + exp(8*U))/4 - U",
        "(abs(U - 0.5) + abs(U + 0.5) - 1)^2",
        "2*log(1 + U^2)",
    ];

    // In u and v, each with a start in its chaotic sea: Hénon–Heiles at energy 0.16; the x²y² potential, whose islands
    // fill under 10⁻⁴ of it (P. Dahlqvist and G. Russberg 1990, Phys. Rev. Lett. 65, 2837), with its channels closed
    // far out; and hydrogen in a magnetic field at the scaled energy −0.1 (H. Friedrich and D. Wintgen 1989, Phys. Rep.
    // 183, 37).
    private static readonly (string Formula, double[] Start)[] Seas =
    [
        ("(U^2 + V^2)/2 + U^2*V - V^3/3", [0, -0.1, 0.556, 0]),
        ("U^2*V^2/2 + (U^4 + V^4)/400", [0.5, 0.9, 0.8, -0.3]),
        ("(U^2 + V^2)/10 + U^2*V^2*(U^2 + V^2)/8", [0, 0, 1.2, 1.6]),
    ];

    public static RandomSystem Draw(Random random)
    {
        if (random.Next(4) == 0)
        {
            return DrawPair(random);
        }

        int n = random.Next(4) == 0 ? 3 : 2;
        return random.Next(2) == 0 ? DrawCentral(random, n) : DrawWells(random, n);
    }

    private static RandomSystem DrawCentral(Random random, int n)
    {
        var (formula, speed) = Central[random.Next(Central.Length)];
        double[] Start(int orbit)
        {
            // Every other orbit is eccentric, down to a speed across of 10⁻⁴.
            double[][] axes = Axes(random, n);
            double radius = 0.3 + (1.2 * random.NextDouble());
            double angle = 2 * Math.PI * random.NextDouble();
            double across = Math.Sin(angle) * (orbit % 2 == 0 ? 1 : Math.Pow(10, -4 * random.NextDouble()));
            double size = speed * (0.2 + (0.8 * random.NextDouble()));
            return
            [
                .. axes[0].Select(x => radius * x),
                .. axes[0].Zip(axes[1], (a, b) => size * ((Math.Cos(angle) * a) + (across * b))),
            ];
        }

        return new(
            formula.Replace("R", n == 2 ? "sqrt(X^2 + Y^2)" : "sqrt(X^2 + Y^2 + Z^2)"),
            [.. Enumerable.Range(0, Orbits).Select(Start)]
        );
    }

    private static RandomSystem DrawWells(Random random, int n)
    {
        double[][] axes = Axes(random, n);
        string Well(double[] axis) =>
            $"{1 + random.NextDouble():R}*({Wells[random.Next(Wells.Length)]})".Replace("U", Along(axis));
        double[] Vector()
        {
            double[] along = [.. axes.Select(_ => (2 * random.NextDouble()) - 1)];
            return [.. Enumerable.Range(0, n).Select(i => axes.Zip(along, (axis, u) => u * axis[i]).Sum())];
        }

        return new(
            string.Join(" + ", axes.Select(Well)),
            [.. Enumerable.Range(0, Orbits).Select(_ => (double[])[.. Vector(), .. Vector()])]
        );
    }

    // A chaotic system, alone or beside a well that it is not coupled to.
    private static RandomSystem DrawPair(Random random)
    {
        double[][] axes = Axes(random, 2 + random.Next(2));
        var (sea, start) = Seas[random.Next(Seas.Length)];
        double[] Start(int orbit)
        {
            double[] Vector(int first)
            {
                double[] along =
                [
                    .. axes.Select(
                        (_, i) =>
                            i < 2 ? start[first + i] + (0.002 * random.NextDouble()) : (2 * random.NextDouble()) - 1
                    ),
                ];
                return [.. axes.Select((_, i) => axes.Zip(along, (axis, u) => u * axis[i]).Sum())];
            }
            return [.. Vector(0), .. Vector(2)];
        }

        string well = axes.Length > 2 ? $" + {Wells[random.Next(Wells.Length)].Replace("U", Along(axes[2]))}" : "";
        return new(
            sea.Replace("U", Along(axes[0])).Replace("V", Along(axes[1])) + well,
            [.. Enumerable.Range(0, Orbits).Select(Start)],
            IsChaotic: true
        );
    }

    private static string Along(double[] axis) => $"({string.Join(" + ", axis.Select((x, i) => $"{x:R}*{"XYZ"[i]}"))})";

    private static double[][] Axes(Random random, int n) =>
        MathNet
            .Numerics.LinearAlgebra.Matrix<double>.Build.Dense(n, n, (_, _) => random.NextDouble() - 0.5)
            .QR()
            .Q.ToRowArrays();
}
