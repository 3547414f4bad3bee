namespace Fnvi.Core.Formulas;

/// <summary>
/// Text to expression. A name is looked up only in the <see cref="Scope"/> and the <see cref="Vocabulary"/>, so a
/// formula is never more than arithmetic. −x^2 is −(x²), and 2^3^2 is 2^(3^2). After a fault it reads on with a
/// stand-in, so that all faults are reported at once.
/// </summary>
internal sealed class FormulaParser(string text, Scope scope)
{
    public const int MaxDepth = 64;

    // Of an expression with its definitions put in. No formula of MaxDepth levels comes to more by itself.
    private const int MaxDepthWithDefinitions = 300;
    private const int MostComparisons = 64;
    private const int MostFaults = 20;

    private readonly Algebra algebra = scope.Algebra;
    private readonly List<FormulaFault> faults = [];
    private List<Token> tokens = [];
    private int next;
    private int depth;
    private int comparisons;

    // Within a branch that the parameters rule out, where a constant may well be undefined.
    private bool ruledOut;

    private Token Current => tokens[next];

    // A symbol, so that no constant can be undefined because of it.
    private Expr StandIn => algebra.Symbol(int.MaxValue);

    public Expr Formula() => Whole(Terms, skipLeftSide: true);

    public Condition WholeCondition() => Whole(Alternatives, skipLeftSide: false);

    private static bool IsComparison(Token token) => token.Text is "<" or "<=" or ">" or ">=";

    private static bool Opens(Token token) => token.Text is "(" or "[";

    private static bool Closes(Token token) => token.Text is ")" or "]";

    private T Whole<T>(Func<T> read, bool skipLeftSide)
    {
        tokens = FormulaLexer.Read(text, faults, skipLeftSide);
        T result = read();
        while (Current.Kind != TokenKind.End)
        {
            SkipStray();
        }
        return faults.Count == 0 ? result : throw Faults();
    }

    private FormulaException Faults() => new([.. faults.Distinct().OrderBy(fault => fault.Position).Take(MostFaults)]);

    private Expr Fault(int position, string cause)
    {
        faults.Add(FormulaFault.At(position, cause));
        return StandIn;
    }

    // Something that cannot follow a complete formula here, and whatever comes after it.
    private void SkipStray()
    {
        Token stray = tokens[next++];
        Fault(
            stray.Position,
            stray.Text switch
            {
                ")" or "]" => $"this '{stray.Text}' closes nothing.",
                "," => "a comma is ambiguous here. Write decimals with a point (1.5, not 1,5).",
                _ => $"'{stray.Text}' belongs in a condition, as in if(x < 1 and y > 0, a, b).",
            }
        );
        if (Current.Kind != TokenKind.End && !Closes(Current))
        {
            Terms();
        }
    }

    private Condition Alternatives()
    {
        Condition condition = Requirements();
        while (Current.Text is "or")
        {
            next++;
            condition = new Junction(condition, Requirements(), NeedsBoth: false);
        }
        return condition;
    }

    private Condition Requirements()
    {
        Condition condition = Comparisons();
        while (Current.Text is "and" or "&")
        {
            next++;
            condition = new Junction(condition, Comparisons(), NeedsBoth: true);
        }
        return condition;
    }

    // a < b, a chain such as 0 < x < 1, or a condition in brackets.
    private Condition Comparisons()
    {
        if (BracketsACondition())
        {
            return Deeper(() => Bracketed(Alternatives));
        }
        Expr left = Terms();
        Condition? all = null;
        while (IsComparison(Current))
        {
            Token sign = tokens[next++];
            if (++comparisons > MostComparisons)
            {
                Fault(sign.Position, $"a formula may have {MostComparisons} comparisons.");
                throw Faults();
            }
            Expr right = Terms();
            var (larger, smaller) = sign.Text[0] == '>' ? (left, right) : (right, left);
            var one = Condition.Greater(algebra, larger, smaller, orEqual: sign.Text.Length > 1);
            (all, left) = (all is null ? one : new Junction(all, one, NeedsBoth: true), right);
        }
        return all
            ?? new Comparison(
                faults.Count > 0
                    ? StandIn
                    : Fault(Current.Position, "a condition needs a comparison here, as in x < 1."),
                OrZero: false
            );
    }

    // Whether the bracket ahead has a comparison in it that is no function's argument.
    private bool BracketsACondition()
    {
        Stack<bool> calls = [];
        for (int i = next; (i == next ? Opens(Current) : calls.Count > 0) && i < tokens.Count; i++)
        {
            if (Opens(tokens[i]))
            {
                calls.Push(
                    i > next && (calls.Peek() || tokens[i - 1] is { Kind: TokenKind.Name, Text: not ("and" or "or") })
                );
            }
            else if (Closes(tokens[i]))
            {
                calls.Pop();
            }
            else if (IsComparison(tokens[i]) && !calls.Peek())
            {
                return true;
            }
        }
        return false;
    }

    private Expr Terms()
    {
        int start = Current.Position;
        List<Term> terms = [new(1, Factors())];
        while (Current.Text is "+" or "-")
        {
            terms.Add(new(tokens[next++].Text == "+" ? 1 : -1, Factors()));
        }
        return Located(start, () => algebra.Add(terms));
    }

    private Expr Factors()
    {
        int start = Current.Position;
        List<Factor> factors = [new(Signed(), 1)];
        while (true)
        {
            if (Current.Text is "*" or "/")
            {
                factors.Add(tokens[next++].Text == "*" ? new(Signed(), 1) : new(Signed(), -1));
            }
            else if (
                Opens(Current)
                || Current
                    is { Kind: TokenKind.Number or TokenKind.Name or TokenKind.Unreadable, Text: not ("and" or "or") }
            )
            {
                NoteMissingOperator();
                factors.Add(new(Signed(), 1));
            }
            else
            {
                return factors.Count == 1 ? factors[0].Base : Located(start, () => algebra.Multiply(factors));
            }
        }
    }

    private void NoteMissingOperator()
    {
        string left = tokens[next - 1].Text;
        if (left != "" && Current.Text != "")
        {
            Fault(
                Current.Position,
                $"{Spelling.Quote(left)} followed by {Spelling.Quote(Current.Text)} is ambiguous. "
                    + $"Put an operator between them, as in {Spelling.Quote($"{left}*{Current.Text}")}."
            );
        }
    }

    private Expr Signed() =>
        Deeper(() =>
            Current.Text is "+" or "-" ? algebra.Scale(tokens[next++].Text == "+" ? 1 : -1, Signed()) : Power()
        );

    private T Deeper<T>(Func<T> read)
    {
        if (++depth > MaxDepth)
        {
            Fault(Current.Position, $"the formula nests deeper than the limit of {MaxDepth} levels.");
            throw Faults();
        }
        T result = read();
        depth--;
        return result;
    }

    private Expr Power()
    {
        // e² may be an eccentricity that was never declared, but a variable power of e is the exponential.
        Token first = Current;
        bool exponential =
            first is { Text: "e" or "E" }
            && tokens[next + 1].Text == "^"
            && (first.IsFromLibrary || !scope.Names.Contains(first.Text));
        next += exponential ? 1 : 0;
        Expr expr = exponential ? StandIn : Atom();

        // A superscript belongs to what it stands on, so x²^3 is (x²)³.
        while (Current.Kind == TokenKind.Superscript)
        {
            Token superscript = tokens[next++];
            expr = Located(superscript.Position, () => algebra.Power(expr, algebra.Number(superscript.Number)));
        }
        if (Current.Text != "^")
        {
            return expr;
        }
        int position = tokens[next++].Position;
        bool bare = Current.Kind == TokenKind.Number && !first.IsFromLibrary;
        Expr exponent = Signed();
        return exponential && bare
            ? Unknown(first)
            : Located(position, () =>
                exponential ? algebra.Apply(Function.Exp, exponent) : algebra.Power(expr, exponent)
            );
    }

    private Expr Atom()
    {
        Token token = Current;
        if (Opens(token))
        {
            return Bracketed(Terms);
        }
        if (token.Kind == TokenKind.End)
        {
            return Fault(token.Position, "the formula ends where a number, a name or '(' should follow.");
        }
        next += Closes(token) ? 0 : 1;
        return token.Kind switch
        {
            TokenKind.Number => algebra.Number(token.Number),
            TokenKind.Name => Named(token),
            TokenKind.Unreadable => StandIn,
            _ => Misplaced(token),
        };
    }

    private Expr Misplaced(Token token)
    {
        // What follows it is not to be reported as a second fault.
        tokens[next - (Closes(token) ? 0 : 1)] = Closes(token) ? token : token with { Text = "" };
        return Fault(token.Position, $"expected a number, a name or '(' in place of '{token.Text}'.");
    }

    private Expr Named(Token token)
    {
        if (token.Text == "distance" && Opens(Current) && scope.Places is { } places)
        {
            return Bracketed(() => Distance(token, places));
        }
        if (!token.IsFromLibrary && Declared(token.Text) is { } declared)
        {
            return declared;
        }
        if (token.Text is "pi" or "π" or "Pi" or "PI" or "M_PI" || token is { Text: "e" or "E", IsFromLibrary: true })
        {
            return algebra.Number(token.Text is "e" or "E" ? Math.E : Math.PI);
        }
        Callable? function = scope.Functions.GetValueOrDefault(token.Text) ?? Vocabulary.Find(token.Text);
        if (!Opens(Current))
        {
            tokens[next - 1] = function is null ? token : token with { Text = "" };
            return function is null || scope.Misplaced(token.Text) is not null
                ? Unknown(token)
                : Fault(Current.Position, $"'{token.Text}' needs its argument in brackets, as in {function.Usage}.");
        }
        if (Vocabulary.IsIf(token.Text))
        {
            return Bracketed(() => Piecewise(token));
        }
        Expr[] arguments = Bracketed(Arguments);
        return function is null
                ? Fault(
                    token.Position,
                    $"{Spelling.Quote(token.Text)} is not a function. {Vocabulary.Advice(token.Text)}"
                )
            : arguments.Length == function.Arguments || (function.TakesMore && arguments.Length > function.Arguments)
                ? Located(token.Position, () => function.Build(algebra, arguments))
            : Fault(
                token.Position,
                $"{token.Text} has {arguments.Length} {(arguments.Length == 1 ? "argument" : "arguments")} here, "
                    + $"and is written {function.Usage}. "
                    + Vocabulary.CountAdvice(token.Text)
            );
    }

    // Its arguments are the names of bodies, which are no values.
    private Expr Distance(Token call, IReadOnlyDictionary<string, Expr[]> places)
    {
        List<string> words = [];
        for (; Current.Kind != TokenKind.End && !Closes(Current); next++)
        {
            words.Add(Current.Text);
        }

        return
            words is [var first, ",", var second]
            && first != second
            && places.ContainsKey(first)
            && places.ContainsKey(second)
            ? algebra.Power(algebra.SumOfSquares([.. places[first].Zip(places[second], algebra.Minus)]), 0.5)
            : Fault(call.Position, $"distance(b, c) takes two of the bodies: {string.Join(", ", places.Keys)}.");
    }

    private Expr? Declared(string name)
    {
        try
        {
            return scope.Find(name);
        }
        catch (FormulaException error)
        {
            faults.AddRange(error.Faults);
            return StandIn;
        }
    }

    private Expr Unknown(Token token) =>
        Fault(
            token.Position,
            $"{Spelling.Quote(token.Text)} "
                + (
                    scope.Misplaced(token.Text)
                    ?? (
                        token.Text == "e"
                            ? "may be Euler's number, which is exp(1), or a parameter that is not declared."
                            : $"is neither a coordinate nor a parameter. Declare it, or put * between factors. "
                                + $"{Spelling.Suggest(token.Text, scope.Names)}"
                    )
                )
        );

    private Expr[] Arguments()
    {
        List<Expr> arguments = [Terms()];
        while (Current.Text == ",")
        {
            next++;
            arguments.Add(Terms());
        }
        return [.. arguments];
    }

    private Expr Piecewise(Token name)
    {
        Condition condition = Alternatives();
        Expr outcome = condition.Choose(algebra, algebra.Number(1), algebra.Number(0));
        bool outer = ruledOut;
        List<Expr> branches = [];
        while (Current.Text == ",")
        {
            next++;
            ruledOut = outer || (outcome is Constant constant && constant.Value == branches.Count);
            branches.Add(Terms());
        }
        ruledOut = outer;
        return branches is [var yes, var no]
            ? Located(name.Position, () => condition.Choose(algebra, yes, no))
            : Fault(name.Position, $"{name.Text} is written if(condition, a, b).");
    }

    private T Bracketed<T>(Func<T> read)
    {
        Token open = tokens[next++];
        T inner = read();
        while (Current.Kind != TokenKind.End && !Closes(Current))
        {
            SkipStray();
        }
        if (Current.Text != (open.Text == "(" ? ")" : "]"))
        {
            Fault(open.Position, $"this '{open.Text}' is never closed.");
        }
        next += Closes(Current) ? 1 : 0;
        return inner;
    }

    private Expr Located(int position, Func<Expr> build)
    {
        try
        {
            Expr expr = build();
            return expr.Depth <= MaxDepthWithDefinitions
                ? expr
                : Fault(position, "with its definitions put in, the formula nests too deeply. Simplify it.");
        }
        catch (FormulaException error)
        {
            // After a fault, a stand-in may be what is wrong.
            return ruledOut || faults.Count > 0
                ? StandIn
                : Fault(position, char.ToLowerInvariant(error.Message[0]) + error.Message[1..]);
        }
    }
}
