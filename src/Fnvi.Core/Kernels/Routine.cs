using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>Machine code for a <see cref="Routine"/>. Steps are numbered from <paramref name="firstStep"/>.</summary>
internal unsafe delegate void CompiledRoutine(double* lanes, double* arguments, double firstStep, int steps);

/// <summary>
/// The program of a kernel: a prologue, then a loop over steps, each a loop over stages and an ending.
/// </summary>
internal sealed record Routine
{
    public IReadOnlyList<Block> Prologue { get; init; } = [];

    public IReadOnlyList<Block> Stage { get; init; } = [];

    public IReadOnlyList<Block> StepEnd { get; init; } = [];

    public int Stages { get; init; }

    /// <summary>
    /// Where the stages' rows begin among the arguments. The prologue and the step's end read the row after the last.
    /// </summary>
    public int FirstRow { get; init; }

    public int RowLength { get; init; }

    /// <summary>
    /// Whether every step has rows of its own, one after another. The argument at <see cref="FirstRow"/> then holds the
    /// index of the prologue's row, which theirs follow.
    /// </summary>
    public bool IsTabulated { get; init; }

    /// <summary>The slots worth keeping in registers throughout.</summary>
    public IReadOnlyList<int> HotSlots { get; init; } = [];

    /// <summary>
    /// Whether the vectors take turns at each statement. That costs registers, but a step that is one long chain of
    /// dependent operations is more than the processor can overlap with the next vector's by itself.
    /// </summary>
    public bool Interleaves { get; init; }

    public IEnumerable<Block> Blocks => [.. Prologue, .. Stage, .. StepEnd];

    /// <summary>About how long a step takes, in multiplications.</summary>
    public int Cost => PerStep(op => op.Cost());

    public int PerStep(Func<Op, int> count) =>
        (Stages * Stage.Sum(block => block.Operations().Sum(count)))
        + StepEnd.Sum(block => block.Operations().Sum(count));
}

/// <summary>Hands out slots: the numbers that each lane keeps.</summary>
internal sealed class SlotAllocator
{
    private int? firstTemporary;

    public int Count { get; private set; }

    /// <summary>
    /// The slots before the compiler's own, whose number differs with the shape and which hold nothing for long.
    /// </summary>
    public int Lasting => firstTemporary ?? Count;

    public int TakeTemporary()
    {
        firstTemporary ??= Count;
        return Take();
    }

    /// <summary>The first of <paramref name="count"/> consecutive new slots.</summary>
    public int Take(int count = 1) => (Count += count) - count;
}
