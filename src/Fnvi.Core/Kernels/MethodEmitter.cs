using System.Reflection.Emit;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>
/// Writes statements as IL into one method. Its arguments are the lanes, the kernel's arguments, the step number and
/// one more.
/// </summary>
internal sealed class MethodEmitter
{
    // With AVX-512, an instruction reaches so many vectors around a pointer by an offset of one byte. One that needs
    // four bytes is decoded and cached less well: a series' sums then take 1.4 times as long.
    private const int VectorsPerWindow = 256;

    // There are registers for no more pointers than this.
    private const int MostWindows = 8;

    private readonly VectorShape shape;
    private readonly VectorInstructions instructions;
    private readonly Dictionary<(int Slot, int Copy), LocalBuilder> registers = [];
    private readonly Dictionary<(Value, int Copy), LocalBuilder> temporaries = [];
    private readonly Dictionary<int, LocalBuilder> windows = [];
    private PieceLookup? lookup;

    public MethodEmitter(string name, VectorShape shape, Type lastArgument)
    {
        (this.shape, instructions) = (shape, VectorInstructions.For(shape.Width));

        // A DynamicMethod is collected with its delegate, so evicted kernels leave nothing behind.
        Method = new(
            name,
            null,
            [typeof(double*), typeof(double*), typeof(double), lastArgument],
            typeof(MethodEmitter).Module
        )
        {
            InitLocals = false,
        };
        Il = Method.GetILGenerator();
        Row = Il.DeclareLocal(typeof(double*));
    }

    public DynamicMethod Method { get; }

    public ILGenerator Il { get; }

    /// <summary>Points at the current stage's arguments.</summary>
    public LocalBuilder Row { get; }

    /// <summary>Whether each vector needs temporaries of its own.</summary>
    public bool Interleaves { get; init; }

    /// <summary>Temporaries that live in slots, because other methods use them too.</summary>
    public IReadOnlyDictionary<Value, int> Spilled { get; init; } = new Dictionary<Value, int>();

    /// <summary>Sets up pointers into the parts of the lanes' memory that hold most of these slots.</summary>
    public void OpenWindows(IEnumerable<int> used)
    {
        foreach (
            int window in used.CountBy(slot => Window(slot * shape.Stride))
                .OrderByDescending(each => each.Value)
                .Take(MostWindows)
                .Select(each => each.Key)
        )
        {
            // The mask changes nothing, but keeps the JIT from folding the pointer back into each offset.
            Offset(OpCodes.Ldarg_0, Middle(window));
            Il.Emit(OpCodes.Ldc_I4, -sizeof(double));
            Il.Emit(OpCodes.Conv_I);
            Il.Emit(OpCodes.And);
            Il.Emit(OpCodes.Stloc, windows[window] = Il.DeclareLocal(typeof(double*)));
        }
    }

    public void LoadRegisters(IEnumerable<int> slots)
    {
        foreach (int slot in slots)
        {
            for (int copy = 0; copy < shape.Unroll; copy++)
            {
                Load(slot, copy);
                Il.Emit(OpCodes.Stloc, registers[(slot, copy)] = Il.DeclareLocal(instructions.Vector));
            }
        }
    }

    public void StoreRegisters()
    {
        foreach (var ((slot, copy), local) in registers)
        {
            Address(slot, copy);
            Il.Emit(OpCodes.Ldloc, local);
            Il.Emit(OpCodes.Stobj, instructions.Vector);
        }
    }

    public void Address(int slot, int copy)
    {
        int offset = (slot * shape.Stride) + (copy * shape.Width);
        if (windows.TryGetValue(Window(offset), out LocalBuilder? window))
        {
            Il.Emit(OpCodes.Ldloc, window);
            Advance(offset - Middle(Window(offset)));
        }
        else
        {
            Offset(OpCodes.Ldarg_0, offset);
        }
    }

    public void Offset(OpCode pointer, int doubles)
    {
        Il.Emit(pointer);
        Advance(doubles);
    }

    public void Advance(int doubles)
    {
        Il.Emit(OpCodes.Ldc_I4, doubles * sizeof(double));
        Il.Emit(OpCodes.Add);
    }

    /// <summary>Writes a statement for one of the vectors.</summary>
    /// <param name="schedule">Its schedule.</param>
    /// <param name="statement">The statement.</param>
    /// <param name="copy">The vector.</param>
    /// <param name="finished">Values that no later statement reads.</param>
    public void Emit(Schedule schedule, Statement statement, int copy, IEnumerable<Value>? finished = null)
    {
        Value value = statement.Value;
        int? slot = statement.Slot ?? (Spilled.TryGetValue(value, out int spill) ? spill : null);
        LocalBuilder? local = slot is { } target ? registers.GetValueOrDefault((target, copy)) : null;
        if (slot is not null && local is null)
        {
            Address(slot.Value, copy);
        }

        Push(schedule, value, copy, spellOut: Schedule.Defines(statement));

        // A running sum stays in one local, and all the vectors use the same ones. The JIT tracks only 1,024, and keeps
        // any others on the stack.
        if (slot is null && value.Op == Op.Fma && finished?.Contains(value.Operands[2]) == true)
        {
            temporaries.Remove(Temporary(value.Operands[2], copy), out local);
        }

        if (slot is null)
        {
            local = temporaries[Temporary(value, copy)] = local
                ?? temporaries.GetValueOrDefault(Temporary(value, copy))
                ?? Il.DeclareLocal(instructions.Vector);
        }

        if (local is null)
        {
            Il.Emit(OpCodes.Stobj, instructions.Vector);
        }
        else
        {
            Il.Emit(OpCodes.Stloc, local);
        }
    }

    private (Value, int) Temporary(Value value, int copy) => (value, Interleaves && !value.IsUniform ? copy : 0);

    private int Window(int offset) => offset / (VectorsPerWindow * shape.Width);

    private int Middle(int window) => ((window * VectorsPerWindow) + (VectorsPerWindow / 2)) * shape.Width;

    private void Push(Schedule schedule, Value value, int copy, bool spellOut = false)
    {
        if (!spellOut && schedule.IsTemporary(value))
        {
            if (Spilled.TryGetValue(value, out int slot))
            {
                Load(slot, copy);
            }
            else
            {
                Il.Emit(OpCodes.Ldloc, temporaries[Temporary(value, copy)]);
            }
        }
        else if (value.Op == Op.Load)
        {
            Load((int)value.Number, copy);
        }
        else if (value.Operands.Length == 0)
        {
            PushScalar(value);
            instructions.Broadcast(Il);
        }
        else if (value.Op == Op.Lookup)
        {
            Array.ForEach(value.Operands, operand => Push(schedule, operand, copy));
            (lookup ??= new(Il, instructions.Vector)).Emit(pieces: (long)value.Number);
        }
        else
        {
            instructions.Apply(Il, value, operand => Push(schedule, operand, copy));
        }
    }

    private void PushScalar(Value value)
    {
        switch (value.Op)
        {
            case Op.Constant:
                Il.Emit(OpCodes.Ldc_R8, value.Number);
                break;
            case Op.StepNumber:
                Il.Emit(OpCodes.Ldarg_2);
                break;
            case Op.Argument:
                Offset(OpCodes.Ldarg_1, (int)value.Number);
                Il.Emit(OpCodes.Ldind_R8);
                break;
            default:
                Il.Emit(OpCodes.Ldloc, Row);
                Advance((int)value.Number);
                Il.Emit(OpCodes.Ldind_R8);
                break;
        }
    }

    private void Load(int slot, int copy)
    {
        if (registers.TryGetValue((slot, copy), out LocalBuilder? local))
        {
            Il.Emit(OpCodes.Ldloc, local);
            return;
        }

        Address(slot, copy);
        Il.Emit(OpCodes.Ldobj, instructions.Vector);
    }
}
