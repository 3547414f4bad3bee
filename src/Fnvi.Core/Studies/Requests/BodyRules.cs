using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Formulas;
using Fnvi.Core.Integrators;

namespace Fnvi.Core.Studies.Requests;

/// <summary>What a request with bodies must hold, and what it must not.</summary>
internal static class BodyRules
{
    public const int MostBodies = 1 + (DynamicalSystem.MaxDegrees / 3);
    public const string NotForBodies = "This has no meaning for bodies. Leave it out.";

    /// <summary>
    /// The default for a grid. Wisdom and Holman's error is a small share of the mutual perturbation, with the same
    /// resonances, and so makes no chaos of its own. What it cannot resolve shows in the checks of the distances.
    /// </summary>
    public const double GridTolerance = 1e-5;

    // A variable's name must have room for it after "pomega_".
    private const int LongestName = 24;

    public static bool HasBodies(SystemRequest? system) =>
        system?.Bodies is not null || BuiltInSystem.Find(system?.Name ?? "")?.Bodies is not null;

    /// <summary>With any mass or radius in its start among its parameters, where those are kept.</summary>
    public static T WithMassesMoved<T>(T request, RequestErrors errors)
        where T : StudyRequest
    {
        if (!HasBodies(request.System) || request.Start is null)
        {
            return request;
        }

        Dictionary<string, double> parameters = new(request.System!.Parameters ?? []);
        var moves = request.Start.ToLookup(pair =>
            pair.Value.Formula is null && pair.Key.Split('_') is ["mass" or "radius", _, ..]
        );
        Body[] all = [.. BuiltInSystem.Find(request.System.Name ?? "")?.Bodies ?? [], .. request.System.Bodies ?? []];
        foreach (var (name, value) in moves[true])
        {
            _ =
                errors.Require(
                    all.Any(body => body.Name == name.Split('_', 2)[1]),
                    $"start.{name}",
                    "There is no such body."
                )
                && errors.Require(
                    parameters.TryAdd(name, value),
                    $"start.{name}",
                    "It is in system.parameters too, or is varied. Give it once."
                );
        }

        return request with
        {
            Start = moves[false].ToDictionary(),
            System = request.System with { Parameters = parameters },
        };
    }

    public static void CheckFields(
        StudyRequest request,
        IEnumerable<(string Name, double Value)> varied,
        RequestErrors errors
    )
    {
        SystemRequest system = request.System ?? new();
        if (!HasBodies(system))
        {
            errors.Require(system.Elements is null, "system.elements", "Only bodies have elements. Leave it out.");
            errors.Require(
                request.Integrator != Integrator.WisdomHolman,
                "integrator",
                "It is for system.bodies. Leave it out."
            );
            return;
        }

        (string Field, object? Value)[] others =
        [
            ("system.hamiltonian", system.Hamiltonian),
            ("system.map", system.Map),
            ("system.coordinates", system.Coordinates),
            ("system.rotation", system.Rotation is 0 ? null : system.Rotation),
            ("system.angles", system.Angles),
            ("system.inside", system.Inside),
            ("energy", varied.Any(each => each.Name == Columns.Energy) ? Columns.Energy : request.Energy),
            ("solveFor", request.SolveFor),
            ("direction", request.Direction),
            ("frequencyBasis", request.FrequencyBasis),
        ];
        foreach (var (field, value) in others)
        {
            errors.Require(value is null, field, NotForBodies);
        }

        Body[]? builtIn = BuiltInSystem.Find(system.Name ?? "")?.Bodies;
        errors.Require(
            system.Name is null || builtIn is not null,
            "system.name",
            "Bodies can be added only to a built-in system of bodies."
        );
        errors.Require(
            builtIn is null || system.Elements is null or ElementKind.Jacobi,
            "system.elements",
            "A built-in system's are Jacobi's. Leave it out."
        );
        errors.Require(
            builtIn is not null || system.Units is not { Mass: null },
            "system.units.mass",
            "Bodies need it for G. Give it, as in \"Msun\"."
        );
        Body[] all = [.. builtIn ?? [], .. system.Bodies ?? []];
        if (
            errors.Require(
                all.Length is >= 2 and <= MostBodies,
                "system.bodies",
                $"A system has from 2 to {MostBodies} bodies, and this one {all.Length}."
            )
        )
        {
            for (int i = 0, own = -(builtIn?.Length ?? 0); i < all.Length; i++, own++)
            {
                Check(all[i], all[..i], $"system.bodies[{own}]", errors);

                // Before the formula is made, which divides by sums of them.
                string mass = Body.Variable("mass", all[i].Name ?? "");
                double? given = system.Parameters?.TryGetValue(mass, out double value) == true ? value : null;
                bool isFixed = given is not null || (own >= 0 && varied.All(each => each.Name != mass));
                if (isFixed && BodyChart.MassFault(i, given ?? all[i].Mass ?? 0) is { } cause)
                {
                    errors.Add(given is null ? $"system.bodies[{own}].mass" : $"system.parameters.{mass}", cause);
                }
            }
        }

        errors.ThrowIfAny();
    }

    /// <summary>The chart of a request's starts. It checks all that is the same for every start.</summary>
    /// <param name="request">The request.</param>
    /// <param name="definition">Its system.</param>
    /// <param name="system">That, compiled.</param>
    /// <param name="varied">The names of the variables that differ from start to start.</param>
    /// <param name="errors">Receives the faults.</param>
    public static StartChart Chart(
        StudyRequest request,
        SystemDefinition definition,
        DynamicalSystem system,
        IReadOnlyList<string> varied,
        RequestErrors errors
    )
    {
        Body[] bodies = definition.Bodies!;
        string[] named = [.. varied.Union(request.Start?.Keys.AsEnumerable() ?? [])];
        string FieldOf(string name) => request.Start?.ContainsKey(name) == true ? $"start.{name}" : "start";
        foreach (Body body in bodies[1..])
        {
            string[] Among(IEnumerable<string> quantities) =>
                [.. quantities.Select(each => Body.Variable(each, body.Name!)).Intersect(named)];
            foreach (string[] rivals in OrbitalElements.Groups.Select(Among).Where(rivals => rivals.Length > 1))
            {
                errors.Add(FieldOf(rivals[0]), $"Give either {rivals[0]} or {rivals[1]}, and not both.");
            }

            if (
                Among(OrbitalElements.Names) is [var element, ..]
                && (body.State() is not null || Among(OrbitalElements.StateNames).Length > 0)
            )
            {
                errors.Add(
                    FieldOf(element),
                    $"{body.Name} has coordinates here, and so cannot have {element} too. Give it one or the other."
                );
            }
        }

        string[] names = [.. definition.ElementNames.Intersect(named)];
        string[] variables = [.. system.Names, Columns.Energy, .. names];
        ILookup<bool, int> byNamed = Enumerable
            .Range(0, system.Dimension)
            .ToLookup(entry => named.Contains(variables[entry]));
        var chart = new BodyChart(definition.Source, bodies, variables, [.. byNamed[true]]);
        double[] trial =
        [
            .. variables.Select(name =>
                !varied.Contains(name) && request.Start?.TryGetValue(name, out Quantity value) == true
                    ? value.Number
                    : double.NaN
            ),
        ];
        if (!errors.Any && chart.Place(trial, isTrial: true) is var (index, quantity, cause))
        {
            string variable = Body.Variable(quantity, bodies[index].Name!);
            int own = index - (definition.BuiltIn?.Bodies?.Length ?? 0);
            errors.Add(
                request.Start?.ContainsKey(variable) == true ? $"start.{variable}"
                    : own < 0 || request.System!.Parameters?.ContainsKey(variable) == true
                        ? (quantity is "mass" or "radius" ? $"system.parameters.{variable}" : "start")
                    : $"system.bodies[{own}].{quantity}".TrimEnd('.'),
                cause
            );
        }

        return new(names, [.. byNamed[false]], start => chart.Place(start) is null);
    }

    /// <summary>With an event for each collision that the radii allow, unless it has one of that name.</summary>
    public static StudyRequest WithCollisions(StudyRequest request, SystemDefinition system)
    {
        string[] names = system.Source.Bodies ?? [];
        string[] Radii(params string[] bodies) =>
            [.. bodies.Select(body => Body.Variable("radius", body)).Where(system.Parameters.ContainsKey)];
        (string Body, string Other, string When) Pair(string body, string other) =>
            (body, other, $"distance({other}, {body}) < {string.Join(" + ", Radii(other, body))}");
        var pairs = names
            .SelectMany(
                (body, j) => names[..j].Where(other => Radii(other, body).Length > 0).Select(other => Pair(body, other))
            )
            .ToArray();

        // Where the pairs are too many to name, a body's event is for all those before it.
        var events = pairs
            .GroupBy(pair =>
                pairs.Length <= MostBodies - 1 ? $"{pair.Body} hits {pair.Other}" : $"{pair.Body} collides"
            )
            .Select(alike => new EventRequest
            {
                Name = alike.Key,
                When = string.Join(" or ", alike.Select(pair => pair.When)),
            })
            .ExceptBy((request.Events ?? []).Select(each => each.Name), each => each.Name);
        return pairs.Length == 0 ? request : request with { Events = [.. request.Events ?? [], .. events] };
    }

    private static void Check(Body body, Body[] before, string field, RequestErrors errors)
    {
        _ =
            errors.Require(
                body.Name is { Length: <= LongestName } && FormulaLexer.IsName(body.Name),
                $"{field}.name",
                $"Use up to {LongestName} letters, digits and _, beginning with a letter."
            )
            && errors.Require(
                before.All(other => other.Name != body.Name),
                $"{field}.name",
                $"Two bodies are called {body.Name}. Rename one."
            );
        Dictionary<string, double> elements = body.Elements();
        foreach (
            string[] rivals in OrbitalElements
                .Groups.Select(group => group.Intersect(elements.Keys).ToArray())
                .Where(rivals => rivals.Length > 1)
        )
        {
            errors.Add($"{field}.{rivals[1]}", $"Give either {rivals[0]} or {rivals[1]}, and not both.");
        }

        errors.Require(
            elements.Count == 0 || (before.Length > 0 && body.State() is null),
            $"{field}.{elements.Keys.FirstOrDefault()}",
            before.Length == 0
                ? "The others orbit the first body, which has no elements."
                : "Give either elements or coordinates, and not both."
        );
    }
}
