using System.Reflection.Emit;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>Compiles a routine to vector machine code, one orbit in each lane.</summary>
internal sealed class KernelCompiler
{
    // The JIT stops optimising a method past about 60 kB of IL or 1,000 locals; larger routines are cut into pieces.
    private const int MaxOperationsPerMethod = 1600;
    private const int MaxValuesPerPiece = 3000;

    // With no loop to keep values in registers for, the JIT allocates them better in short methods.
    private const int MaxOperationsWithoutLoop = 300;

    private readonly VectorShape shape;

    private readonly SlotAllocator slots;
    private readonly MethodEmitter main;
    private readonly ILGenerator il;
    private readonly bool inPieces,
        inMemory;

    private KernelCompiler(string name, Routine routine, VectorShape shape, SlotAllocator slots)
    {
        (this.shape, this.slots) = (shape, slots);

        main = new(name, shape, typeof(int)) { Interleaves = routine.Interleaves };
        il = main.Il;
        inPieces =
            shape.Unroll * routine.Blocks.Sum(block => block.Operations().Count() + (block.Stores.Count() / 2))
            > (
                routine is { Stages: 0, Prologue.Count: 0, Interleaves: false }
                    ? MaxOperationsWithoutLoop
                    : MaxOperationsPerMethod
            );
        inMemory =
            inPieces
            || routine.HotSlots.Count == 0
            || routine.HotSlots.Count * shape.Unroll > 2 * VectorShape.StateRegisters;
    }

    /// <summary>May take further slots for temporaries. The routine must be called with at least one step.</summary>
    public static CompiledRoutine Compile(string name, Routine routine, VectorShape shape, SlotAllocator slots) =>
        new KernelCompiler(name, routine, shape, slots).Emit(routine);

    private CompiledRoutine Emit(Routine routine)
    {
        main.LoadRegisters(inMemory ? [] : routine.HotSlots.Take(VectorShape.StateRegisters / shape.Unroll));

        int lastRow = routine.FirstRow + (routine.Stages * routine.RowLength);
        LocalBuilder end = il.DeclareLocal(typeof(double*));
        PointRowAt(routine.IsTabulated ? 0 : lastRow);
        if (routine.IsTabulated)
        {
            il.Emit(OpCodes.Ldloc, main.Row);
            main.Offset(OpCodes.Ldarg_1, routine.FirstRow);
            il.Emit(OpCodes.Ldind_R8);
            il.Emit(OpCodes.Conv_I);
            il.Emit(OpCodes.Ldc_I4, sizeof(double));
            il.Emit(OpCodes.Mul);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Stloc, main.Row);
        }
        Emit(routine.Prologue);

        Label step = il.DefineLabel(),
            stage = il.DefineLabel();
        il.MarkLabel(step);
        if (routine.Stages > 0)
        {
            if (routine.IsTabulated)
            {
                PointPastRow(end, (routine.Stages + 1) * routine.RowLength);
                PointPastRow(main.Row, routine.RowLength);
            }
            else
            {
                PointRowAt(routine.FirstRow);
            }
            il.MarkLabel(stage);
            Emit(routine.Stage);
            PointPastRow(main.Row, routine.RowLength);
            il.Emit(OpCodes.Ldloc, main.Row);
            if (routine.IsTabulated)
            {
                il.Emit(OpCodes.Ldloc, end);
            }
            else
            {
                main.Offset(OpCodes.Ldarg_1, lastRow);
            }
            il.Emit(OpCodes.Bne_Un, stage);
        }

        Emit(routine.StepEnd);
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Ldc_R8, 1.0);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Starg_S, (byte)2);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Ldc_I4_1);
        il.Emit(OpCodes.Sub);
        il.Emit(OpCodes.Starg_S, (byte)3);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Brtrue, step);

        main.StoreRegisters();
        il.Emit(OpCodes.Ret);
        var compiled = main.Method.CreateDelegate<CompiledRoutine>();
        foreach (Block block in routine.Blocks)
        {
            block.LendMemoryTo(compiled);
        }

        return compiled;
    }

    private void PointRowAt(int argument)
    {
        main.Offset(OpCodes.Ldarg_1, argument);
        il.Emit(OpCodes.Stloc, main.Row);
    }

    private void PointPastRow(LocalBuilder pointer, int doubles)
    {
        il.Emit(OpCodes.Ldloc, main.Row);
        main.Advance(doubles);
        il.Emit(OpCodes.Stloc, pointer);
    }

    private void Emit(IReadOnlyList<Block> blocks)
    {
        foreach (Block block in blocks)
        {
            if (inPieces)
            {
                EmitInPieces(new(block, shareUniforms: false, inMemory));
                continue;
            }

            // As a rule one vector after another: the processor overlaps them, and few temporaries are live at once.
            var schedule = new Schedule(block, shareUniforms: shape.Unroll > 1, inMemory);
            var shared = schedule.Statements.ToLookup(statement =>
                Schedule.Defines(statement) && statement.Value.IsUniform
            );
            IEnumerable<int> copies = Enumerable.Range(0, shape.Unroll);
            var own = main.Interleaves
                ? shared[false].SelectMany(statement => copies.Select(copy => (statement, copy)))
                : copies.SelectMany(copy => shared[false].Select(statement => (statement, copy)));
            foreach (var (statement, copy) in shared[true].Select(statement => (statement, 0)).Concat(own))
            {
                main.Emit(schedule, statement, copy);
            }
        }
    }

    private void EmitInPieces(Schedule schedule)
    {
        List<List<Statement>> pieces =
        [
            [],
        ];
        var home = new Dictionary<Value, int>();
        var spilled = new Dictionary<Value, int>();
        int size = 0;
        foreach (Statement statement in schedule.Statements)
        {
            if (size > MaxValuesPerPiece)
            {
                pieces.Add([]);
                size = 0;
            }

            pieces[^1].Add(statement);
            foreach (Value value in schedule.Tree(statement))
            {
                size++;
                if (
                    schedule.IsTemporary(value)
                    && !home.TryAdd(value, pieces.Count)
                    && home[value] != pieces.Count
                    && !spilled.ContainsKey(value)
                )
                {
                    spilled[value] = slots.TakeTemporary();
                }
            }
        }

        DynamicMethod[] methods = [.. pieces.Select(piece => EmitPiece(schedule, piece, spilled))];
        foreach (DynamicMethod method in methods)
        {
            for (int copy = 0; copy < shape.Unroll; copy++)
            {
                main.Address(0, copy);
                il.Emit(OpCodes.Ldarg_1);
                il.Emit(OpCodes.Ldarg_2);
                il.Emit(OpCodes.Ldloc, main.Row);
                il.Emit(OpCodes.Call, method);
            }
        }
    }

    private DynamicMethod EmitPiece(Schedule schedule, List<Statement> statements, Dictionary<Value, int> spilled)
    {
        var piece = new MethodEmitter($"{main.Method.Name}Piece", shape, typeof(double*)) { Spilled = spilled };
        piece.Il.Emit(OpCodes.Ldarg_3);
        piece.Il.Emit(OpCodes.Stloc, piece.Row);
        List<int> used = [.. statements.Select(statement => statement.Slot).OfType<int>()];
        var lastUse = new Dictionary<Value, int>();
        foreach (var (i, statement) in statements.Index())
        {
            foreach (Value value in schedule.Tree(statement))
            {
                lastUse[value] = i;
                used.AddRange(value.Op == Op.Load ? [(int)value.Number] : []);
            }
        }

        piece.OpenWindows(used);

        ILookup<int, Value> ending = lastUse.ToLookup(use => use.Value, use => use.Key);
        foreach (var (i, statement) in statements.Index())
        {
            piece.Emit(schedule, statement, 0, ending[i]);
        }

        piece.Il.Emit(OpCodes.Ret);
        return piece.Method;
    }
}
