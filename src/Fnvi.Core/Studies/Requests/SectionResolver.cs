using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Requests;

/// <summary>Checks a request's section, and fills in its defaults.</summary>
internal static class SectionResolver
{
    public const int MaxPoints = 1_000_000;

    /// <summary>The variable of a section at every bounce.</summary>
    public const string Wall = "wall";

    public static bool IsAtTheWall(SectionRequest resolved, SystemDefinition system) =>
        resolved.Variable == Wall && !system.StateNames.Contains(Wall);

    public static (SectionRequest Request, Trigger? Cut) Resolve(
        SectionRequest section,
        SystemDefinition definition,
        DynamicalSystem system,
        Scope scope,
        int defaultPoints,
        RequestErrors errors
    )
    {
        errors.Require(
            section.Formula is null || section.Variable is null,
            "section",
            "Give either variable or formula."
        );
        string? variable = section.Formula is not null
            ? null
            : section.Variable
                ?? (
                    system.Wall is not null
                    && section is { Value: null, Period: null, Direction: null }
                    && !definition.Declared.Contains(Wall)
                        ? Wall
                    : (section.Period ?? system.DrivePeriod) is null ? definition.Second
                    : Columns.Time
                );
        section = new()
        {
            Variable = variable,
            Formula = section.Formula,
            Value = errors.Constant(section.Value, scope, "section.value") ?? 0,
            Period = errors.Constant(section.Period, scope, "section.period")
                ?? (variable == Columns.Time ? system.DrivePeriod : null),
            Direction = section.Direction ?? Direction.Up,
            MaxPoints = errors.Within(section.MaxPoints, defaultPoints, 1, MaxPoints, "section.maxPoints"),
        };
        errors.Require(
            !system.IsDiscrete
                || (
                    variable == Columns.Time
                    && double.IsInteger(section.Value.Value.Number)
                    && double.IsInteger(section.Period!.Value.Number)
                ),
            "section",
            "A map's section is in t, with a whole value and period: nothing lies between two iterates."
        );
        if (variable == Columns.Time)
        {
            errors.Require(
                section.Period is { Formula: not null } or { Number: > 1e-100 and < 1e100 },
                "section.period",
                "A stroboscopic section needs a positive period, as in \"2*pi/omega\"."
            );
            return (section, new Stroboscope(section.Value.Value, section.Period ?? 1));
        }

        if (variable is null)
        {
            return (section, OfFormula(section, system, scope, errors));
        }

        int index = Array.IndexOf(definition.StateNames, variable);
        if (index < 0 && variable == Wall)
        {
            errors.Require(system.Wall is not null, "section.variable", "The system has no wall. Give system.inside.");
            errors.Require(
                section is { Value.Number: 0, Period: null, Direction: Direction.Up },
                "section",
                "A section at the wall has every bounce. Remove value, period and direction."
            );
            return (section, new EveryBounce());
        }

        errors.Require(
            index >= 0,
            "section.variable",
            $"{Spelling.Quote(variable)} is not a coordinate, a momentum or t. "
                + $"{Spelling.Suggest(variable, definition.StateNames)}"
        );
        errors.Require(
            section.Period is null,
            "section.period",
            "Only a section in t has a period. For a periodic coordinate, set system.angles."
        );
        return (
            section,
            new SectionPlane(index, section.Value.Value, section.Direction.Value, system.Angles.Contains(index))
        );
    }

    public static IEnumerable<string> Warnings(Trigger? section, DynamicalSystem system, Scope scope) =>
        from angle in system.Angles
        where
            section is SectionFormula { Formula: var formula }
            && formula.Mentions(angle)
            && Periodicity.Wavenumbers(formula, angle, new(scope.Algebra)) is []
        select $"The section's formula does not repeat with the angle {system.Names[angle]}, which keeps its turns "
            + "there. So an orbit that goes round may cross it on one turn only. For a = b on every turn, write "
            + "sin((a - b)/2).";

    private static bool IsAPower(Expr formula) =>
        formula switch
        {
            Sum { Offset: 0, Terms: [var only] } => IsAPower(only.Expr),
            Call call => call.Function == Function.Cbrt,
            _ => formula is Product { Factors: [{ Exponent: > 0 }] },
        };

    private static SectionFormula? OfFormula(
        SectionRequest section,
        DynamicalSystem system,
        Scope scope,
        RequestErrors errors
    )
    {
        const string Field = "section.formula";
        errors.Require(section.Period is null, "section.period", "Only a section in t has a period.");
        return
            errors.Require(
                !FormulaLexer.HasLeftSide(section.Formula!),
                Field,
                "It is no equation. For a = b, write a - b, which then passes the value 0."
            )
            && errors.Read(Field, () => scope.Parse(section.Formula!)) is { } formula
            && errors.Require(
                section.Value is not { Number: 0 } || !IsAPower(formula),
                Field,
                "A power meets 0 with a slope of 0 or infinity, and rounding hides its crossings. Leave the power out."
            )
            && errors.Require(
                formula.MentionsAny(0, system.Variables),
                Field,
                "It does not change along an orbit. Use a coordinate, a momentum or a velocity."
            )
            && !errors.Any
            ? errors.Read(Field, () =>
                new SectionFormula(
                    system,
                    scope.Algebra,
                    scope.Algebra.Minus(formula, scope.Algebra.Number(section.Value!.Value)),
                    section.Direction!.Value
                )
            )
            : null;
    }
}
