using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Requests;

/// <summary>
/// Works out how a request gives its starts: by momenta or by velocities, by numbers or by formulas, and what is solved
/// from the energy.
/// </summary>
internal sealed class StartResolver
{
    private readonly StudyRequest request;
    private readonly SystemDefinition definition;
    private readonly DynamicalSystem system;
    private readonly IReadOnlyList<string> varied;
    private readonly RequestErrors errors;
    private readonly string[] momenta;
    private readonly string[] velocities;

    /// <param name="request">The request.</param>
    /// <param name="definition">Its system.</param>
    /// <param name="system">That, compiled.</param>
    /// <param name="varied">The names of the variables that differ from start to start.</param>
    /// <param name="errors">Receives the faults.</param>
    public StartResolver(
        StudyRequest request,
        SystemDefinition definition,
        DynamicalSystem system,
        IReadOnlyList<string> varied,
        RequestErrors errors
    )
    {
        (this.request, this.definition, this.system, this.varied, this.errors) = (
            request,
            definition,
            system,
            varied,
            errors
        );
        (momenta, velocities) = (definition.Source.Momenta, definition.VelocityNames);
        var sky = SkyRules.Resolve(request, definition, system, varied, errors);
        StartChart? chart = definition.Bodies is null
            ? sky?.Chart
            : BodyRules.Chart(request, definition, system, varied, errors);
        var form = ResolveSolved() with { Chart = chart };
        Sun = sky?.Sun;
        SolveFor = form.Solved is null ? null : request.SolveFor ?? momenta[form.Solved.Value];

        bool anyVelocity =
            chart is null && velocities.Any(name => IsNamed(name) || name == SolveFor?.TrimStart('-', '−'));
        int[] free = [.. Enumerable.Range(0, momenta.Length).Where(i => request.Direction is null && i != form.Solved)];
        form = form with { ByVelocity = [.. free.Where(i => anyVelocity && !IsNamed(momenta[i]))] };
        Variables =
        [
            .. system.Names.Select((name, i) => i == system.Clock ? definition.StartTime : name),
            Columns.Energy,
            .. chart?.Names ?? (form.ByVelocity.Length > 0 ? velocities : []),
        ];

        // No value of a chart has a default.
        string[] charted = [.. chart?.Names ?? [], .. definition.Bodies is null ? [] : definition.StateNames];
        string[] given = chart is not null
            ? [.. charted.Where(name => request.Start?.ContainsKey(name) == true)]
            : [.. definition.Coordinates, .. free.Select(i => (form.ByVelocity.Contains(i) ? velocities : momenta)[i])];
        CheckNames(given);
        Values = given.ToDictionary(name => name, name => request.Start?.GetValueOrDefault(name) ?? 0);
        Start =
        [
            .. Variables.Select(name =>
                name == Columns.Energy ? request.Energy?.Number ?? double.NaN
                : name == definition.StartTime ? request.StartTime?.Number ?? 0
                : Values.TryGetValue(name, out Quantity value) ? value.Number
                : charted.Contains(name) ? double.NaN
                : definition.Parameters.GetValueOrDefault(name)
            ),
        ];
        Form = WithFormulas(form);
    }

    public StartForm Form { get; }

    /// <summary>The names of a start's entries.</summary>
    public string[] Variables { get; }

    /// <summary>The request's own start, before any momentum is solved for.</summary>
    public double[] Start { get; }

    /// <summary>The request's start and solveFor, with their defaults filled in.</summary>
    public Dictionary<string, Quantity> Values { get; }
    public string? SolveFor { get; }

    /// <summary>With its defaults filled in; null unless the starts are on the sky.</summary>
    public Sun? Sun { get; }

    /// <summary>Why a coordinate, a momentum or a velocity cannot be set; null if it can.</summary>
    public string? Objection(string name)
    {
        int degree = Math.Max(Array.IndexOf(momenta, name), Array.IndexOf(velocities, name));
        return degree < 0 || definition.Bodies is not null ? null
            : request.Direction is not null
                ? $"direction sets every velocity. Remove {name}, or give solveFor in its place."
            : degree == SolvedDegree()
                ? $"{name} is solved from the energy, so it cannot be set too. Remove it, remove energy, or name "
                    + "another momentum in solveFor."
            : IsNamed(momenta[degree]) && IsNamed(velocities[degree])
                ? $"Give either {momenta[degree]} or {velocities[degree]} throughout the request, and not both."
            : null;
    }

    private bool IsPlain => Sun is null && definition.Bodies is null;

    private bool HasEnergy => request.Energy is not null || varied.Contains(Columns.Energy);

    private bool IsNamed(string name) => varied.Contains(name) || request.Start?.ContainsKey(name) == true;

    private int SolvedDegree()
    {
        string name = definition.Solved(request.SolveFor);
        return HasEnergy ? Math.Max(Array.IndexOf(momenta, name), Array.IndexOf(velocities, name)) : -1;
    }

    private StartForm ResolveSolved()
    {
        if (request.Direction is not null)
        {
            errors.Require(
                request.SolveFor is null,
                "solveFor",
                "direction takes the place of solveFor. Remove one of them."
            );
            errors.Require(HasEnergy, "direction", "The speed along it comes from the energy. Give energy.");
            return new(system);
        }
        string name = request.SolveFor ?? "";
        _ =
            errors.Require(
                HasEnergy || request.SolveFor is null,
                "solveFor",
                "There is no energy to solve from. Give energy, or remove solveFor."
            )
            && errors.Require(
                !HasEnergy || (SolvedDegree() >= 0 && name.Count(c => c is '-' or '−') < 2),
                "solveFor",
                $"{Spelling.Quote(name)} is not a momentum or a velocity. "
                    + $"{Spelling.Suggest(name, [.. momenta, .. velocities])}"
            );
        return new(system)
        {
            Solved = SolvedDegree() is >= 0 and var degree ? degree : null,
            Sign = name is ['-' or '−', ..] ? -1 : 1,
        };
    }

    private void CheckNames(string[] given)
    {
        foreach (string name in request.Start?.Keys ?? Enumerable.Empty<string>())
        {
            string? fault = Objection(name)
                ?? (
                    given.Contains(name) ? null
                    : definition.Parameters.ContainsKey(name) ? "This is a parameter. Set it in system.parameters."
                    : name == SystemSource.Time || name == definition.StartTime
                        ? "Give the request a startTime, beside start."
                    : $"The system has no such coordinate, momentum or velocity. "
                        + Spelling.Suggest(name, [.. definition.StateNames, .. velocities, .. definition.ElementNames])
                );
            errors.Require(fault is null, $"start.{name}", fault ?? "");
        }
    }

    // A formula may use entries that are formulas too, which the scope puts in as it does definitions.
    private StartForm WithFormulas(StartForm form)
    {
        var formulas = Values
            .Append(new(Columns.Energy, request.Energy ?? 0))
            .Where(pair => pair.Value.Formula is not null && !varied.Contains(pair.Key))
            .ToDictionary(pair => pair.Key, pair => pair.Value.Formula!);
        Scope scope = system.NewScope(
            definition.Definitions.Concat(formulas).ToDictionary(),
            HasEnergy ? [(Columns.Energy, form.EnergyIndex)] : []
        );
        List<(int, ScalarFunction)> varying = [];
        foreach (var (name, formula) in formulas)
        {
            string field = name == Columns.Energy ? name : $"start.{name}";
            Expr? expr = Parse(scope, formula, field, formulas);
            if (expr is not null && ScalarFunction.ValueOf(expr) is { } value)
            {
                errors.Require(double.IsFinite(value), field, "The formula has no finite value.");
                Start[Array.IndexOf(Variables, name)] = value;
            }
            else if (expr is not null)
            {
                varying.Add((Array.IndexOf(Variables, name), new(expr)));
            }
        }

        // Where cells vary an entry, its start only seeds the search for bounds, and fills in for points that lack it.
        foreach (
            var (name, value) in Values
                .Append(new(Columns.Energy, request.Energy ?? 0))
                .Where(pair => pair.Value.Formula is not null && varied.Contains(pair.Key))
        )
        {
            string field = name == Columns.Energy ? name : $"start.{name}";
            Start[Array.IndexOf(Variables, name)] = errors.Constant(value, scope, field)?.Number ?? double.NaN;
        }
        return form with
        {
            Formulas = [.. varying],
            Direction = request.Direction is null ? null : Direction(scope, formulas),
        };
    }

    private ScalarFunction Direction(Scope scope, Dictionary<string, string> formulas)
    {
        Expr[] components = [.. definition.Coordinates.Select(_ => scope.Algebra.Number(0))];
        foreach (var (name, value) in request.Direction!)
        {
            int degree = Array.IndexOf(definition.Coordinates, name);
            if (
                errors.Require(
                    degree >= 0,
                    $"direction.{name}",
                    $"The system has no such coordinate. {Spelling.Suggest(name, definition.Coordinates)}"
                )
            )
            {
                components[degree] = Parse(scope, $"{value}", $"direction.{name}", formulas) ?? scope.Algebra.Number(1);
            }
        }
        errors.Require(
            !components.All(component => component.IsZero),
            "direction",
            """Give a component that is not 0, as in {"x": "-y", "y": "x"}."""
        );
        return new(block => [.. components.Select(system.At(block).Lower)]);
    }

    private Expr? Parse(Scope scope, string formula, string field, Dictionary<string, string> formulas)
    {
        try
        {
            Expr expr = scope.Parse(formula);
            return errors.Require(
                !(IsPlain ? expr.MentionsAny(system.Degrees, momenta.Length) : expr.MentionsAny(0, system.Dimension)),
                field,
                IsPlain
                    ? "A start's formula may use parameters, coordinates and energy, but no momentum or velocity."
                    : "A value on the sky or of a body may use only parameters."
            )
                ? expr
                : null;
        }
        catch (FormulaException error)
        {
            // The start's own formulas are no definitions of the system's.
            errors.Add(
                field,
                new FormulaException([
                    .. error.Faults.Select(fault =>
                        formulas.ContainsKey(fault.Definition ?? "") ? new(fault.Message) : fault
                    ),
                ])
            );
            return null;
        }
    }
}
