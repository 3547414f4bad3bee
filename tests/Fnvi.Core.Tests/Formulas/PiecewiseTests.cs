using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;

namespace Fnvi.Core.Tests.Formulas;

public class PiecewiseTests
{
    private const string Starts = "'axes': [{'variable': 'x', 'min': 0.5, 'max': 1.5, 'count': 64}]";

    [Theory]
    [InlineData(0)]
    [InlineData(136)]
    [InlineData(-600)]
    public void Pieces_follow_a_function_with_a_pole_over_fifteen_decades_in_any_units(int scale)
    {
        double Function(double u) => Math.Log(2 + Math.ScaleB(u, -scale)) / Math.Pow(Math.ScaleB(u, -scale), 1.5);
        double[] places = [.. Draw(4000, -30, 20).Select(u => Math.ScaleB(u, scale))];
        foreach (var (u, value) in places.Zip(Evaluate(new(Function, _ => true, scale, signed: false), places)))
        {
            Check.Relative(Function(u), value, 1e-13, $"f({u})");
        }
    }

    [Fact]
    public void An_odd_function_stays_odd_to_the_last_bit_and_0_at_0()
    {
        var pieces = new PiecewisePolynomial(Math.Atan, _ => true, 0, signed: true);
        double[] places = [0, 1e-300, 1e-14, .. Draw(500, -50, 20)];
        double[] values = Evaluate(pieces, places);
        Assert.Equal(values, Evaluate(pieces, [.. places.Select(u => -u)]).Select(value => -value));
        Assert.All(places.Zip(values), pair => Check.Relative(Math.Atan(pair.First), pair.Second, 1e-12));
    }

    [Fact]
    public void Where_no_piece_holds_there_is_no_value()
    {
        var pieces = new PiecewisePolynomial(u => Math.Abs(u - 1.01) + Math.Sin(u), _ => true, 0, signed: true);
        double[] values = Evaluate(pieces, [0.9, 1.005, 1e4, 1e7, -1e300, double.PositiveInfinity, double.NaN]);
        Check.Near(0.11 + Math.Sin(0.9), values[0], 1e-14);
        Assert.All(values[1..], value => Assert.True(double.IsNaN(value)));
    }

    [Theory]
    [InlineData("-log(1 + sqrt(x^2 + y^2))/sqrt(x^2 + y^2) - 1/sqrt(1 + x^2/4 + y^2/4)", 1)]
    [InlineData("erf(x)^2*erf(y - 3) + y^4", 2)]
    [InlineData("x*gammainc(0.6, 1 + (x*y)^2)", 1)]
    [InlineData("x^2*y^2 + cos(x) - 1/sqrt(x^2 + y^2)", 0)]
    [InlineData("x^2*tanh(erf(t)) + y^2", 0)]
    public void A_formula_keeps_its_derivatives_with_its_costly_functions_in_pieces(string potential, int functions)
    {
        var system = new Hamiltonian(new(potential, ["x", "y"], new Dictionary<string, double>()));
        double[][] points = [.. Draw(120, -2, 1).Chunk(6).Select(point => (double[])[-point[0], .. point[1..]])];
        int[] scales = Derivatives.PiecewiseScales(system, points) ?? [];
        Assert.Equal(functions, scales.Length);

        static ScalarFunction[] All(Derivatives of) =>
            [.. of.Gradient.Concat(of.Hessian.SelectMany(row => row)).Select(expr => new ScalarFunction(expr))];
        foreach (var (exact, piecewise) in All(system.Derivatives).Zip(All(Derivatives.Piecewise(system, scales))))
        {
            Assert.All(points, point => Check.Near(exact.Evaluate(point), piecewise.Evaluate(point), 1e-11));
        }
    }

    [Fact]
    public void The_Milky_Way_in_pieces_has_the_orbits_that_Taylors_method_finds()
    {
        const string Map =
            $"'system': {{'name': 'milky-way'}}, 'start': {{'py': 1, 'pz': 0.1}}, {Starts}, 'time': 30, "
            + "'indicators': ['fli'], 'observe': {'height': 'z^2'}";
        Assert.NotNull(FirstMethod(Map).PiecewiseScales);
        var (fast, exact) = (Lab.Grid(Map), Lab.Grid($"{Map}, 'integrator': 'taylor'"));
        Assert.All(fast.Column(Tile.Cells, "energyError"), error => Check.Between(0, error, 1e-10));
        Assert.All(exact.Column(Tile.Cells, "heightMean").Zip(fast.Column(Tile.Cells, "heightMean")), pair =>
            Check.Relative(pair.First, pair.Second, 1e-4)
        );
        Assert.All(exact.Column(Tile.Cells, "fli").Zip(fast.Column(Tile.Cells, "fli")), pair =>
            Check.Near(pair.First, pair.Second, 0.3)
        );
    }

    // The pilots stay within the wall, and no node of a piece lies on it.
    [Fact]
    public void An_orbit_still_bounces_off_a_wall_that_is_narrower_than_a_piece()
    {
        string calm = string.Join(
            ", ",
            Enumerable.Range(0, 2000).Select(i => $"{{'x': {0.5 + (i / 4000.0)}, 'py': 0.7}}")
        );
        string map =
            "'system': {'potential': 'log(1 + r^2)/2 + 9*exp(-((r - 3.017)/0.0001)^2)', "
            + "'definitions': {'r': 'sqrt(x^2 + y^2)'}}, 'time': 6, 'observe': {'far': 'r'}, "
            + $"'points': [{{'x': 1, 'px': 1.6, 'py': 0.3}}, {calm}]";
        Assert.NotNull(FirstMethod(map).PiecewiseScales);
        var grid = Lab.Grid(map);
        Assert.NotEqual(OrbitClass.Failed, grid.Classes("sali")[0]);
        Check.Near(3.017, grid.Column(Tile.Cells, "farMax")[0], 1e-3);
    }

    [Theory]
    [InlineData("exp(-((x^2 - 3.017)/1e-5)^2)")]
    [InlineData("1e-30/((x^2 - 3.017)^2 + 1e-30)")]
    [InlineData("tanh((x^2 - 3.017)/1e-6) - tanh((x^2 - 3.01701)/1e-6)")]
    public void No_piece_holds_over_a_hill_that_its_nodes_do_not_feel(string hill)
    {
        var system = new Hamiltonian(new($"erf(x)^2 + {hill}", ["x"], new Dictionary<string, double>()));
        var value = new ScalarFunction(
            Derivatives
                .Piecewise(
                    system,
                    Derivatives.PiecewiseScales(
                        system,
                        [
                            [1, 0],
                        ]
                    )!
                )
                .Formula
        );
        Check.Near(Math.Pow(MathNet.Numerics.SpecialFunctions.Erf(1), 2), value.Evaluate([1]), 1e-13);
        Assert.True(double.IsNaN(value.Evaluate([Math.Sqrt(3.017)])));
    }

    private static Method FirstMethod(string request) =>
        GridResolver.Resolve(Lab.Read<GridRequest>(request)).Plan(1, _ => { }).Methods[0];

    private static double[] Draw(int count, int lowOctave, int highOctave)
    {
        var random = new Random(8);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => Math.ScaleB(1 + random.NextDouble(), random.Next(lowOctave, highOctave))),
        ];
    }

    // At every width, which must all give the bits of plain code.
    private static double[] Evaluate(PiecewisePolynomial pieces, double[] places)
    {
        var plain = new ScalarFunction(block => pieces.Code(block[0]));
        double[] values = [.. places.Select(u => plain.Evaluate([u]))];
        foreach (VectorShape shape in new VectorShape[] { new(2, 1), new(4, 3), new(8, 2) })
        {
            Assert.Equal(
                values,
                Kernels.KernelTests.Compiled(
                    block => pieces.Code(block[0]),
                    shape,
                    [.. places.Select(u => new[] { u })]
                )
            );
        }

        GC.KeepAlive(pieces);
        return values;
    }
}
