namespace Fnvi.Core.Formulas;

/// <summary>
/// A node of a formula in normal form. Equal subexpressions of one <see cref="Algebra"/> are the same object.
/// </summary>
internal abstract class Expr
{
    /// <summary>The order of creation, which sorts terms and factors the same way on every run.</summary>
    public int Id { get; set; }

    /// <summary>The longest chain of operands within it, and so how deep every walk over it recurses.</summary>
    public int Depth { get; set; }

    /// <summary>
    /// A bit for each symbol that occurs; symbols past 127, which are all parameters, share the last.
    /// </summary>
    public UInt128 Symbols { get; protected init; }

    public bool IsPolynomial { get; protected init; } = true;

    /// <summary>Whether its form alone shows that it is never negative.</summary>
    public bool IsNonNegative { get; protected init; }

    /// <summary>What it is made of.</summary>
    public virtual IEnumerable<Expr> Operands => [];

    public bool IsZero => this is Constant { Value: 0 };

    public bool Mentions(int symbol) => (Symbols & Bit(symbol)) != 0;

    /// <summary>Itself and everything within it, each once and after its own operands.</summary>
    public List<Expr> Parts()
    {
        HashSet<Expr> seen = [];
        List<Expr> parts = [];
        Visit(this);
        return parts;

        void Visit(Expr expr)
        {
            if (seen.Add(expr))
            {
                foreach (Expr operand in expr.Operands)
                {
                    Visit(operand);
                }

                parts.Add(expr);
            }
        }
    }

    /// <summary>Whether any of so many consecutive symbols occurs.</summary>
    public bool MentionsAny(int first, int count) => ((Symbols >> first) & (Bit(count) - 1)) != 0;

    protected static UInt128 Bit(int symbol) => UInt128.One << Math.Min(symbol, 127);
}

internal readonly record struct Term(double Coefficient, Expr Expr);

internal readonly record struct Factor(Expr Base, double Exponent)
{
    /// <summary>Whether the power is a plain product, with no pole or branch point.</summary>
    public bool IsNatural => Exponent > 0 && double.IsInteger(Exponent);
}

internal sealed class Constant(double value) : Expr
{
    public double Value => value;
}

internal sealed class Symbol : Expr
{
    public Symbol(int index) => (Index, Symbols) = (index, Bit(index));

    public int Index { get; }
}

/// <summary>Offset + Σ coefficient · term. No term is a constant, and none is a sum but a shift.</summary>
internal sealed class Sum : Expr
{
    public Sum(double offset, Term[] terms)
    {
        (Offset, Terms) = (offset, terms);
        Symbols = terms.Aggregate(UInt128.Zero, (all, term) => all | term.Expr.Symbols);
        IsPolynomial = terms.All(term => term.Expr.IsPolynomial);
        IsNonNegative = offset >= 0 && terms.All(term => term is { Coefficient: > 0, Expr.IsNonNegative: true });
        IsShift = offset != 0 && terms.All(term => term.Expr is Symbol);
    }

    /// <summary>
    /// Whether it is like x − a. That stays whole, since multiplying it out would lose its digits near a.
    /// </summary>
    public bool IsShift { get; }

    public override IEnumerable<Expr> Operands => Terms.Select(term => term.Expr);

    public double Offset { get; }

    public Term[] Terms { get; }
}

/// <summary>Π base ^ exponent.</summary>
internal sealed class Product : Expr
{
    public Product(Factor[] factors)
    {
        Factors = factors;
        Symbols = factors.Aggregate(UInt128.Zero, (all, factor) => all | factor.Base.Symbols);
        IsPolynomial = factors.All(factor => factor.Base.IsPolynomial && factor.IsNatural);
        IsNonNegative = factors.All(factor => factor.Base.IsNonNegative || Math.Abs(factor.Exponent % 2) != 1);
    }

    public override IEnumerable<Expr> Operands => Factors.Select(factor => factor.Base);

    public Factor[] Factors { get; }
}

internal sealed class Call : Expr
{
    public Call(Function function, Expr[] arguments)
    {
        (Function, Arguments, IsPolynomial) = (function, arguments, false);
        Symbols = arguments.Aggregate(UInt128.Zero, (all, argument) => all | argument.Symbols);
        IsNonNegative = function == Function.Exp || function == Function.Cosh || function == Function.Abs;
    }

    public override IEnumerable<Expr> Operands => Arguments;

    public Function Function { get; }

    public Expr[] Arguments { get; }

    /// <summary>The first, which for most functions is the only one.</summary>
    public Expr Argument => Arguments[0];
}

/// <summary>One of two formulas, by the sign of a test. The other is never felt, and may be undefined there.</summary>
internal sealed class Choice : Expr
{
    public Choice(Expr test, Expr whenPositive, Expr otherwise, bool isFaint)
    {
        (Test, WhenPositive, Otherwise, IsFaint) = (test, whenPositive, otherwise, isFaint);
        Symbols = test.Symbols | whenPositive.Symbols | otherwise.Symbols;
        IsPolynomial = false;
        IsNonNegative = whenPositive.IsNonNegative && otherwise.IsNonNegative;
    }

    public override IEnumerable<Expr> Operands => [Test, WhenPositive, Otherwise];
    public Expr Test { get; }
    public Expr WhenPositive { get; }
    public Expr Otherwise { get; }

    /// <summary>Whether the two are known to meet with a continuous Hessian.</summary>
    public bool IsFaint { get; }

    /// <summary>A test that is undefined leaves the result so.</summary>
    public static DoubleDouble Select(Value test, DoubleDouble whenPositive, DoubleDouble otherwise) =>
        DoubleDouble.Select(test.Above(0), whenPositive, DoubleDouble.Select(test.Is(test), otherwise, new(test)));
}
