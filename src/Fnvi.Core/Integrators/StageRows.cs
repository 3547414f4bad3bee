using System.Buffers;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;
using Fnvi.Core.Kernels;

namespace Fnvi.Core.Integrators;

/// <summary>
/// The arguments of a splitting kernel: a row for each stage, with the coefficients of its drift and of the kick after
/// it.
/// <para>
/// Whatever in H depends on the time alone is the same for every orbit, and would cost more than the rest of a stage.
/// So with a clock there is a table of rows for a run of steps, which holds those values too and serves all batches in
/// turn. Its times are in double-double, since the rounding of a large phase would heat the orbits.
/// </para>
/// </summary>
internal sealed class StageRows(Hamiltonian system, SplittingScheme scheme)
{
    /// <summary>The steps that a table covers.</summary>
    public const int TableSteps = 128;

    // The kernel's argument; and the steps before the table, or NaN while it is empty.
    private const int RowIndex = StepArguments.Count;
    private const int TableStart = RowIndex + 1;
    private const int Table = TableStart + 1;

    private readonly int stages = scheme.Drifts.Length;
    private readonly OrderedDictionary<object, Func<int, double, double>?> columns = [];
    private ArrayFunction? ofTime;

    public static int FirstRow => RowIndex;
    public int Length => columns.Count;
    public bool IsTabulated => system.Clock is not null;

    /// <summary>A number times the stage's drift.</summary>
    public Value Drift(Block block, double coefficient) =>
        Column(block, ("drift", coefficient), (stage, step) => coefficient * (scheme.Drifts[stage] * step));

    /// <summary>A number times the kick that follows it.</summary>
    public Value Kick(Block block, double coefficient) =>
        Column(block, ("kick", coefficient), (stage, step) => coefficient * (scheme.Kicks[stage + 1] * step));

    /// <summary>±sin θ, for the angle by which the frame turns in the drift.</summary>
    public Value Sine(Block block, int sign) =>
        Column(block, ("sine", sign), (stage, step) => sign * Elementary.Sin(Angle(stage, step)));

    /// <summary>
    /// cos θ − 1, not cos θ: its rounding would stretch every rotation alike, and the energy would drift.
    /// </summary>
    public Value CosineLessOne(Block block) =>
        Column(block, "cosine", (stage, step) =>
            Elementary.Sin(Angle(stage, step) / 2) is var half ? -2 * half * half : 0
        );

    /// <summary>A block in which functions of the time alone come from the row, as they are at its kick.</summary>
    public Block NewBlock()
    {
        var block = new Block();
        block.Tabulated = expr =>
            system.Clock is { } t && expr.Symbols == UInt128.One << t ? Column(block, expr, null) : null;
        return block;
    }

    /// <summary>To be called once all the code is written.</summary>
    public void Compile()
    {
        if (IsTabulated)
        {
            ofTime = new(4, block =>
            {
                // Whole steps, the share of one more, the step, and the offset.
                DoubleDouble time =
                    ((new DoubleDouble(block[0]).Precise + new DoubleDouble(block[1])) * new DoubleDouble(block[2]))
                    + new DoubleDouble(block[3]);
                var lowering = new PreciseLowering(block, _ => time, plainFunctions: true);
                return [.. columns.Keys.OfType<Expr>().Select(expr => lowering.Lower(expr).High)];
            });
        }
    }

    public double[] Arguments(double step)
    {
        int first = IsTabulated ? Table : RowIndex;
        int rows = IsTabulated ? 1 + (TableSteps * stages) : stages;
        double[] arguments = new double[first + (rows * Length)];
        foreach (var (column, entry) in columns.Values.Index())
        {
            double[] byStage = [.. Enumerable.Range(0, stages).Select(stage => entry?.Invoke(stage, step) ?? 0)];
            for (int row = 0; row < rows; row++)
            {
                arguments[first + (row * Length) + column] = byStage[IsTabulated ? (row + stages - 1) % stages : row];
            }
        }
        arguments[StepArguments.SignedStep] = step;
        if (IsTabulated)
        {
            arguments[TableStart] = double.NaN;
        }
        return arguments;
    }

    /// <summary>
    /// Makes the arguments ready for the steps after <paramref name="done"/>, and says for how many of those.
    /// </summary>
    public int Prepare(double[] arguments, long done, int steps)
    {
        if (!IsTabulated)
        {
            return steps;
        }
        int within = (int)(done % TableSteps);
        if (arguments[TableStart] != done - within)
        {
            Fill(arguments, arguments[TableStart] = done - within);
        }
        arguments[RowIndex] = Table + (within * stages * Length);
        return Math.Min(steps, TableSteps - within);
    }

    private double Angle(int stage, double step) => system.Rotation * (scheme.Drifts[stage] * step);

    private Value Column(Block block, object key, Func<int, double, double>? entry)
    {
        columns.TryAdd(key, entry);
        return block.Make(Op.StageArgument, columns.IndexOf(key));
    }

    private void Fill(double[] arguments, double firstStep)
    {
        int rows = 1 + (TableSteps * stages);
        double[][] rented =
        [
            .. Enumerable.Range(0, 2 + ofTime!.Outputs).Select(_ => ArrayPool<double>.Shared.Rent(rows)),
        ];
        var (whole, share) = (rented[0], rented[1]);
        for (int row = 0, stage = 0, step = 0; row < rows; row++)
        {
            whole[row] = firstStep + step;
            share[row] = stage == 0 ? 0 : share[row - 1] + scheme.Drifts[stage - 1];
            (stage, step) = stage + 1 == stages ? (0, step + 1) : (stage + 1, step);
        }
        double offset = Math.Sign(arguments[StepArguments.SignedStep]) * arguments[StepArguments.TimeOffset];
        offset += arguments[StepArguments.StartTime];
        ofTime.Evaluate(rows, [whole, share, [arguments[StepArguments.SignedStep]], [offset]], rented[2..]);
        int length = Length;
        foreach (var (values, expr) in rented.Skip(2).Zip(columns.Keys.OfType<Expr>()))
        {
            for (int row = 0, at = Table + columns.IndexOf(expr); row < rows; row++, at += length)
            {
                arguments[at] = values[row];
            }
        }
        Array.ForEach(rented, array => ArrayPool<double>.Shared.Return(array));
    }
}
