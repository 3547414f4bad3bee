using System.Runtime.CompilerServices;

namespace Fnvi.Core.Formulas;

/// <summary>
/// Straight-line code over the slots of a lane. It folds constants and computes a repeated value once.
/// </summary>
internal sealed class Block
{
    private static readonly ConditionalWeakTable<object, List<object>> Borrowers = [];

    private readonly Dictionary<(Op, long, int, int, int), Value> numbered = [];
    private readonly Dictionary<int, Store> stores = [];
    private readonly List<Value> values = [];
    private readonly HashSet<Value> pinned = [];
    private readonly Dictionary<(Function, string), Value> calls = [];
    private readonly HashSet<object> memory = [];

    /// <summary>Every value, each after its operands.</summary>
    public IReadOnlyList<Value> Values => values;

    /// <summary>The last assignment to each slot, in order.</summary>
    public IEnumerable<Store> Stores => stores.Values.OrderBy(store => store.After).ThenBy(store => store.Slot);

    /// <summary>Gives the value of an expression that is computed outside the block, or null.</summary>
    public Func<Expr, Value?>? Tabulated { get; set; }

    public Value this[int slot]
    {
        get => stores.TryGetValue(slot, out Store store) ? store.Value : Make(Op.Load, slot);
        set => stores[slot] = new(slot, value, values.Count - 1);
    }

    public Value[] Read(int first, int count) => [.. Enumerable.Range(first, count).Select(slot => this[slot])];

    /// <summary>What a slot holds at this point of the code, by a load that no other shares.</summary>
    public Value LoadAnew(int slot)
    {
        values.Add(new(this, values.Count, Op.Load, [], slot));
        return values[^1];
    }

    /// <summary>
    /// Has a value computed where it stands, and not where it is used, which frees its operands' registers.
    /// </summary>
    public void Pin(Value value) => pinned.Add(value);

    public bool IsPinned(Value value) => pinned.Contains(value);

    /// <summary>Notes memory that the code reads by its address, which the collector cannot see.</summary>
    public void Reads(object owner) => memory.Add(owner);

    /// <summary>Keeps that memory alive for as long as something made from the block is.</summary>
    public void LendMemoryTo(object borrower)
    {
        if (memory.Count > 0)
        {
            Borrowers.GetOrCreateValue(borrower).AddRange(memory);
        }
    }

    /// <summary>A function's value. Its code is written once, however often a recurrence comes back to it.</summary>
    public Value Call(Function function, Value[] arguments)
    {
        var key = (function, string.Join(',', arguments.Select(argument => argument.Id)));
        return calls.TryGetValue(key, out Value? known) ? known : calls[key] = function.Code(arguments);
    }

    public Value Constant(double number) => Make(Op.Constant, number);

    public Value Bits(ulong bits) => Constant(BitConverter.UInt64BitsToDouble(bits));

    public Value Make(Op op, params Value[] operands) => Make(op, 0, operands);

    public Value Make(Op op, double number, params Value[] operands)
    {
        if (operands.Length > 0 && operands.All(operand => operand.Op == Op.Constant))
        {
            return Constant(
                ScalarFunction.Apply(
                    op,
                    number,
                    operands[0].Number,
                    operands[Math.Min(1, operands.Length - 1)].Number,
                    operands[^1].Number
                )
            );
        }

        if (op is Op.Add or Op.Multiply or Op.Fma && operands[0].Id > operands[1].Id)
        {
            (operands[0], operands[1]) = (operands[1], operands[0]);
        }

        if (Simplify(op, operands) is { } simpler)
        {
            return simpler;
        }

        var key = (op, BitConverter.DoubleToInt64Bits(number), IdAt(0), IdAt(1), IdAt(2));
        if (!numbered.TryGetValue(key, out Value? value))
        {
            values.Add(numbered[key] = value = new(this, values.Count, op, operands, number));
        }

        return value;

        int IdAt(int index) => index < operands.Length ? operands[index].Id : -1;
    }

    /// <summary>How often the stores, and the values they need, use each value; 0 marks dead code.</summary>
    public int[] CountUses()
    {
        int[] uses = new int[values.Count];
        foreach (Store store in stores.Values)
        {
            uses[store.Value.Id]++;
        }

        for (int id = values.Count - 1; id >= 0; id--)
        {
            foreach (Value operand in uses[id] > 0 ? values[id].Operands : [])
            {
                uses[operand.Id]++;
            }
        }

        return uses;
    }

    /// <summary>The operations that will run.</summary>
    public IEnumerable<Op> Operations() =>
        values
            .Zip(CountUses())
            .Where(pair => pair.Second > 0 && pair.First.Operands.Length > 0)
            .Select(pair => pair.First.Op);

    // Only rewrites that leave every bit as it is.
    private static Value? Simplify(Op op, Value[] operands)
    {
        if (op is not (Op.Multiply or Op.Fma))
        {
            return null;
        }

        int unit = Array.FindIndex(operands, 0, 2, operand => operand is { Op: Op.Constant, Number: 1 or -1 });
        if (unit < 0)
        {
            return null;
        }

        Value other = operands[1 - unit];
        return (op, operands[unit].Number) switch
        {
            (Op.Multiply, 1) => other,
            (Op.Multiply, _) => -other,
            (_, 1) => operands[2] + other,
            _ => operands[2] - other,
        };
    }
}

/// <summary>An assignment to a slot, made once the value numbered <paramref name="After"/> exists.</summary>
internal readonly record struct Store(int Slot, Value Value, int After);
