using System.Diagnostics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>
/// The JIT intrinsic for each operation at one vector width. These are all the methods that a kernel can call.
/// </summary>
internal sealed class VectorInstructions
{
    private static readonly Lazy<VectorInstructions> Bits128 = new(() => new(typeof(Vector128), typeof(Vector128<>)));
    private static readonly Lazy<VectorInstructions> Bits256 = new(() => new(typeof(Vector256), typeof(Vector256<>)));
    private static readonly Lazy<VectorInstructions> Bits512 = new(() => new(typeof(Vector512), typeof(Vector512<>)));

    private readonly Type functions;
    private readonly MethodInfo broadcast;
    private readonly Dictionary<Op, MethodInfo> methods;

    private VectorInstructions(Type functions, Type generic)
    {
        this.functions = functions;
        Vector = generic.MakeGenericType(typeof(double));
        broadcast = functions.GetMethod("Create", [typeof(double)])!;
        methods = new()
        {
            [Op.Add] = Operator("op_Addition"),
            [Op.Subtract] = Operator("op_Subtraction"),
            [Op.Multiply] = Operator("op_Multiply"),
            [Op.Divide] = Operator("op_Division"),
            [Op.And] = Operator("op_BitwiseAnd"),
            [Op.Or] = Operator("op_BitwiseOr"),
            [Op.Xor] = Operator("op_ExclusiveOr"),
            [Op.Negate] = Vector.GetMethod("op_UnaryNegation")!,
            [Op.ShiftLeft] = Vector.GetMethod("op_LeftShift")!,
            [Op.ShiftRight] = Vector.GetMethod("op_UnsignedRightShift")!,
            [Op.Fma] = functions.GetMethod("FusedMultiplyAdd", [Vector, Vector, Vector])!,
            [Op.Abs] = Generic("Abs"),
            [Op.Sqrt] = Generic("Sqrt"),
            [Op.Min] = Generic("MinNative"),
            [Op.Max] = Generic("MaxNative"),
            [Op.MaxBits] = Generic("Max", typeof(long)),
            [Op.MinBits] = Generic("Min", typeof(ulong)),
            [Op.Less] = Generic("LessThan"),
            [Op.Equal] = Generic("Equals"),
            [Op.Select] = Generic("ConditionalSelect"),
            [Op.Gather] = typeof(Gathers).GetMethod(nameof(Gathers.Read), [Vector, typeof(long)])!,
        };
    }

    public Type Vector { get; }

    public static VectorInstructions For(int width) =>
        width switch
        {
            2 => Bits128.Value,
            4 => Bits256.Value,
            8 => Bits512.Value,
            _ => throw new UnreachableException(),
        };

    public void Broadcast(ILGenerator il) => il.Emit(OpCodes.Call, broadcast);

    public void Apply(ILGenerator il, Value value, Action<Value> push)
    {
        Type? integer = value.Op switch
        {
            Op.MaxBits => typeof(long),
            Op.MinBits => typeof(ulong),
            _ => null,
        };
        foreach (Value operand in value.Operands)
        {
            push(operand);
            if (integer is not null)
            {
                il.Emit(OpCodes.Call, Generic($"As{integer.Name}"));
            }
        }

        if (value.Op is Op.ShiftLeft or Op.ShiftRight)
        {
            il.Emit(OpCodes.Ldc_I4, (int)value.Number);
        }
        else if (value.Op is Op.Gather)
        {
            il.Emit(OpCodes.Ldc_I8, (long)value.Number);
        }

        il.Emit(OpCodes.Call, methods[value.Op]);
        if (integer is not null)
        {
            il.Emit(OpCodes.Call, Generic("AsDouble", integer));
        }
    }

    private MethodInfo Operator(string name) => Vector.GetMethod(name, [Vector, Vector])!;

    private MethodInfo Generic(string name, Type? element = null) =>
        functions
            .GetMethods()
            .Single(method => method.Name == name && method.IsGenericMethodDefinition)
            .MakeGenericMethod(element ?? typeof(double));
}
