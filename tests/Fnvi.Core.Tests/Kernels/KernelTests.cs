using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;
using Fnvi.Core.Tests.Formulas;

namespace Fnvi.Core.Tests.Kernels;

public class KernelTests
{
    private static readonly VectorShape[] Shapes = [new(2, 1), new(4, 3), new(8, 2)];

    private static readonly double[] Awkward =
    [
        0,
        1,
        -1,
        1e-310,
        1e-300,
        -1e-20,
        1e-8,
        0.41421356,
        0.99999999,
        1.00000001,
        2.4142136,
        Math.PI,
        Math.PI / 2,
        25,
        700,
        -744,
        710,
        -800,
        1e6,
        -1e9,
        double.NaN,
    ];

    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["atan"] = Math.Atan,
        ["sinh"] = Math.Sinh,
        ["cosh"] = Math.Cosh,
        ["tanh"] = Math.Tanh,
        ["abs"] = Math.Abs,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["asinh"] = Math.Asinh,
        ["acosh"] = Math.Acosh,
        ["atanh"] = Math.Atanh,
        ["cbrt"] = Math.Cbrt,
        ["erf"] = MathNet.Numerics.SpecialFunctions.Erf,

        // Kahan's forms, since the runtime's lose their digits near 0.
        ["log1p"] = x => 1 + x == 1 || double.IsPositiveInfinity(x) ? x : Math.Log(1 + x) * (x / (1 + x - 1)),
        ["expm1"] = x =>
            Math.Abs(x) > 1 ? Math.Exp(x) - 1
            : Math.Exp(x) == 1 ? x
            : (Math.Exp(x) - 1) * x / Math.Log(Math.Exp(x)),
    };

    public static TheoryData<string> FunctionNames => [.. Functions.Keys];

    [Theory]
    [MemberData(nameof(FunctionNames))]
    public void A_function_matches_the_C_library_whatever_its_neighbours_and_width(string name)
    {
        var random = new Random(3);
        double[] inputs =
        [
            .. Awkward,
            double.PositiveInfinity,
            double.NegativeInfinity,
            .. Enumerable
                .Range(0, 4000)
                .Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, (6 * random.NextDouble()) - 3)),
        ];
        Value Build(Block block) => Function.Named.Single(function => function.Names[0] == name).Code([block[0]]);
        var alone = new ScalarFunction(Build);
        foreach (VectorShape shape in Shapes)
        {
            random.Shuffle(inputs);
            foreach (var (x, actual) in inputs.Zip(Compiled(Build, shape, [.. inputs.Select(x => new[] { x, 0 })])))
            {
                double expected = Functions[name](x);
                Assert.Equal(alone.Evaluate([x]), actual);
                if (double.IsFinite(expected) && Math.Abs(expected) < 1e307)
                {
                    Check.Near(expected, actual, (1e-15 * Math.Abs(expected)) + 1e-323, $"{name}({x:R})");
                }
                else
                {
                    // Within a factor of two of overflow, sinh and cosh give up early.
                    Assert.Equal(expected * 100, actual * 100);
                }
            }
        }
    }

    [Fact]
    public void Compiled_formulas_match_a_plain_evaluation()
    {
        var random = new Random(4);
        for (int i = 0; i < 150; i++)
        {
            Compare(RandomFormula.Draw(random, 4), Shapes[i % Shapes.Length], random);
        }
    }

    [Fact]
    public void A_formula_too_large_for_one_method_is_compiled_in_pieces()
    {
        var random = new Random(5);
        RandomFormula[] terms = [.. Enumerable.Range(0, 150).Select(_ => RandomFormula.Draw(random, 3))];
        Compare(
            new(string.Join("+", terms.Select(term => term.Text)), (x, y) => terms.Sum(term => term.Value(x, y))),
            new(4, 3),
            random
        );
    }

    [Fact]
    public void A_slot_that_is_overwritten_is_read_as_it_was()
    {
        double[] results = Compiled(
            block =>
            {
                (block[0], block[1]) = (block[1], block[0] + block[1]);
                (block[0], block[1]) = (block[1], block[0]);
                return (10 * block[0]) + block[1];
            },
            new(4, 1),
            [
                [1, 2],
            ]
        );
        Assert.Equal([32], results);
    }

    [Fact]
    public unsafe void Slots_that_are_read_and_written_in_any_order_end_as_in_plain_code()
    {
        var random = new Random(6);
        foreach (int operations in new[] { 40, 300, 6000 })
        {
            var (slots, block) = (new SlotAllocator(), new Block());
            double[] start = [.. Enumerable.Range(0, operations / 8).Select(_ => random.NextDouble() - 0.5)];
            double[] plain = [.. start];
            slots.Take(start.Length);

            // An old value stays in use long after its slot has been given another.
            List<(Value Code, double Plain)> seen = [(block[0], plain[0])];
            for (int i = 0; i < operations; i++)
            {
                var (from, to) = (random.Next(start.Length), random.Next(start.Length));
                seen.Add((block[from], plain[from]));
                var (a, b) = (seen[^1], seen[random.Next(seen.Count)]);
                seen.Add(
                    (
                        Value.Fma(0.5, a.Code, 0.4 * b.Code) + (0.01 * i),
                        Math.FusedMultiplyAdd(0.5, a.Plain, 0.4 * b.Plain) + (0.01 * i)
                    )
                );
                (block[to], plain[to]) = seen[random.Next(4) == 0 ? ^2 : ^1];
            }

            CompiledRoutine routine = KernelCompiler.Compile("Test", new() { StepEnd = [block] }, new(4, 2), slots);
            using var batch = new Batch(new(4, 2), slots.Count);
            batch.Write(0, start, lane: 5);
            routine(batch.Memory, null, 0, 1);
            Check.SameBits(plain, batch.Read(0, start.Length, lane: 5));
        }
    }

    private static void Compare(RandomFormula formula, VectorShape shape, Random random)
    {
        var system = new Hamiltonian(new(formula.Text, ["x", "y"], new Dictionary<string, double>()));
        double[][] points =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(_ => new[] { (2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1 }),
        ];
        foreach (
            var (point, actual) in points.Zip(
                Compiled(block => system.At(block).Lower(system.Formula) + system.Offset, shape, points)
            )
        )
        {
            double expected = formula.Value(point[0], point[1]);
            Check.Near(expected, actual, 1e-12 * (1 + Math.Abs(expected)), formula.Text);
        }
    }

    internal static unsafe double[] Compiled(Func<Block, Value> build, VectorShape shape, double[][] points)
    {
        var slots = new SlotAllocator();
        var block = new Block();
        int result = slots.Take(3) + 2;
        block[result] = build(block);
        CompiledRoutine routine = KernelCompiler.Compile("Test", new() { StepEnd = [block] }, shape, slots);
        using var batch = new Batch(shape, slots.Count);
        return
        [
            .. points
                .Chunk(shape.Lanes)
                .SelectMany(group =>
                {
                    foreach (var (lane, point) in group.Index())
                    {
                        batch.Write(0, point, lane);
                    }

                    routine(batch.Memory, null, 0, 1);
                    return batch.Rows(result)[..group.Length].ToArray();
                }),
        ];
    }
}
