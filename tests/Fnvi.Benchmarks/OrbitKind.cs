namespace Fnvi.Benchmarks;

/// <summary>A grid that stands for a kind of orbit. None uses its symmetry.</summary>
/// <param name="Name">Its row.</param>
/// <param name="Target">The least that heyoka's time over ours should be.</param>
/// <param name="Hamiltonian">The whole H, for heyoka; null if that lacks one of its functions.</param>
/// <param name="Time">The length of its orbits.</param>
/// <param name="Cells">The system and the starts, as fields of a request.</param>
internal sealed record OrbitKind(string Name, double Target, string? Hamiltonian, double Time, string Cells)
{
    public const string Galaxy =
        "-0.7575/sqrt(x^2 + y^2 + (0.375 + sqrt(z^2 + 0.035^2))^2) "
        + $"- 0.0578/({Space} + 0.075) - 4.853*log(1 + {Space}/2)/{Space}";

    public const string Disc =
        "'start': {'px': 0.15, 'py': 0.9}, 'axes': [{'variable': 'x', 'min': 0.5, 'max': 1.5, 'count': 32}, "
        + "{'variable': 'pz', 'min': 0.02, 'max': 0.5, 'count': 32}]";

    private const string Space = "sqrt(x^2 + y^2 + z^2)";
    private const string Plane = "sqrt(x^2 + y^2)";
    private const string Kinetic = "(px^2 + py^2)/2";
    private const string Paper = $"{Kinetic} + (x^2 + y^2)/2 + x^2*y^2";
    private const string Binary =
        $"{Kinetic} + y*px - x*py - 0.5/sqrt((x + 0.5)^2 + y^2) - 0.5/sqrt((x - 0.5)^2 + y^2)";
    private const string Pendula = "(pa^2 + 2*pb^2 - 2*pa*pb*cos(a - b))/(2*(1 + sin(a - b)^2)) - 2*cos(a) - cos(b)";

    private static readonly string BinaryMap =
        "'system': {'name': 'restricted-three-body', 'parameters': {'mu': 0.5}}, 'energy': -1.9, "
        + Axes(32, ("x", -0.95, 0.95), ("px", -1.5, 1.5));

    public static OrbitKind[] All { get; } =
    [
        new("The paper's map", 8, Paper, 1000, PaperMap(200)),
        new("The same by SALI, to the end", 9, Paper, 1000, PaperMap(120)) { Vectors = 2 },
        new("The same at `energyTolerance` 1e-14", 3, Paper, 1000, PaperMap(80)) { Tolerance = 1e-14 },
        new("Its section, to t = 2000", 5, Paper, 2000, PaperMap(16)) { Section = "y" },
        new(
            "Exit basins of Hénon–Heiles",
            5,
            $"{Kinetic} + (x^2 + y^2)/2 + x^2*y - y^3/3",
            1000,
            "'system': {'name': 'henon-heiles'}, 'energy': 0.2, 'direction': {'x': '-y', 'y': 'x'}, "
                + Axes(200, ("x", -0.9, 0.9), ("y", -0.6, 1))
        )
        {
            Exit = "x^2 + y^2 - 9",
        },
        new(
            "A galaxy with a thin disc, to t = 1250",
            4,
            $"{Kinetic} + pz^2/2 {Galaxy}",
            1250,
            $"'system': {{'potential': '{Galaxy}'}}, {Disc}"
        )
        {
            Coordinates = ["x", "y", "z"],
        },
        new("`milky-way`, likewise", 0, null, 1250, $"'system': {{'name': 'milky-way'}}, {Disc}"),
        new("A binary, full of close encounters, to t = 200", 2.5, Binary, 200, BinaryMap),
        new("The same by SALI, to the end", 2.5, Binary, 200, BinaryMap) { Vectors = 2 },
        new(
            "Ellipses with 1 − e from 0.1 to 0.001, for 100 periods",
            2,
            $"{Kinetic} - 1/{Plane}",
            200 * Math.PI,
            "'system': {'name': 'kepler'}, "
                + $"'points': [{string.Join(", ", Enumerable.Range(0, 256).Select(Apocentre))}]"
        ),
        Pair("Two eccentric orbits in −1/r, to t = 3000", $"-1/{Plane}"),
        Pair("The same in −exp(−r/3)/r", $"-exp(-{Plane}/3)/{Plane}"),
        new(
            "A double pendulum, to t = 500",
            2,
            Pendula,
            500,
            $"'system': {{'hamiltonian': '{Pendula}', 'coordinates': ['a', 'b'], 'angles': ['a', 'b']}}, "
                + Axes(24, ("a", 0.1, 1.2), ("b", -1.2, 1.2))
        )
        {
            Coordinates = ["a", "b"],
        },
    ];

    public string[] Coordinates { get; init; } = ["x", "y"];
    public double Tolerance { get; init; } = 1e-10;

    /// <summary>2 for SALI, and 0 for dFNVI.</summary>
    public int Vectors { get; init; }

    /// <summary>The coordinate whose zeros are recorded.</summary>
    public string? Section { get; init; }

    /// <summary>An orbit ends where this turns positive.</summary>
    public string? Exit { get; init; }

    public string Request =>
        $"{{{Cells}, 'time': {Time}, 'energyTolerance': {Tolerance}, 'audit': 0, "
        + (Section is null ? "" : $"'section': {{'variable': '{Section}'}}, ")
        + (Exit is null ? "" : $"'events': [{{'name': 'out', 'when': '{Exit} > 0'}}], ")
        + (
            Vectors > 0
                ? "'indicators': ['sali'], 'stopEarly': false}"
                : $"'indicators': ['dfnvi'], 'fnvi': {{'window': [{Time / 5}, {Time}]}}}}"
        );

    private static string PaperMap(int side) =>
        "'system': {'name': 'oscillators-2d'}, 'energy': 1, "
        + $"'axes': [{{'variable': 'x', 'count': {side}}}, {{'variable': 'px', 'count': {side}}}]";

    private static string Axes(int count, params (string Name, double Min, double Max)[] axes)
    {
        string Axis((string Name, double Min, double Max) axis) =>
            $"{{'variable': '{axis.Name}', 'min': {axis.Min}, 'max': {axis.Max}, 'count': {count}}}";
        return $"'axes': [{string.Join(", ", axes.Select(Axis))}]";
    }

    private static string Apocentre(int i)
    {
        double pericentre = 0.1 * Math.Pow(0.01, i / 255.0);
        return $"{{'x': {2 - pericentre}, 'py': {Math.Sqrt(pericentre / (2 - pericentre))}}}";
    }

    private static OrbitKind Pair(string name, string potential) =>
        new(
            name,
            1,
            $"{Kinetic} {potential}",
            3000,
            $"'system': {{'potential': '{potential}'}}, 'points': [{{'x': 0.3, 'py': 0.1}}, {{'x': 0.5, 'py': 0.3}}]"
        );
}
