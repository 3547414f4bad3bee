using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators.Taylor;

internal enum SeriesKind
{
    /// <summary>An entry of the orbit's point: a variable, or a parameter that differs from orbit to orbit.</summary>
    Symbol,

    /// <summary>The sign of a kink's argument, which is held through a step.</summary>
    Side,

    /// <summary>Number + Σ weight · operand; without operands, a constant.</summary>
    Sum,
    Product,

    /// <summary>The operand to the power Number, which is no natural number.</summary>
    Power,
    Call,

    /// <summary>The second operand where the first, which is steady, is positive; and otherwise the third.</summary>
    Choice,

    /// <summary>t times the operand's rate: its coefficient k is k times the operand's.</summary>
    Rate,
}

/// <summary>A function of time along the orbit, as a node of a <see cref="SeriesGraph"/>.</summary>
internal sealed class Series(int id, SeriesKind kind, double number, Series[] operands, bool steady)
{
    /// <summary>Greater than those of its operands.</summary>
    public int Id => id;

    public SeriesKind Kind => kind;

    /// <summary>An index, a constant term or an exponent.</summary>
    public double Number => number;

    public Series[] Operands => operands;

    /// <summary>Whether it is constant through a step, so that only its coefficient 0 exists.</summary>
    public bool IsSteady => steady;

    /// <summary>Whether it depends on a deviation vector.</summary>
    public bool Deviates { get; } = (kind == SeriesKind.Symbol && number < 0) || operands.Any(each => each.Deviates);

    public double[] Weights { get; init; } = [];

    public Function? Function { get; init; }

    public bool IsConstant => kind == SeriesKind.Sum && operands.Length == 0;

    public bool IsZero => IsConstant && number == 0;
}
