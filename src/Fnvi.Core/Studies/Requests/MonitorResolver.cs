using System.Text.Json;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Requests;

/// <summary>Checks a request's events and observed formulas, and joins those to that of its section.</summary>
internal static class MonitorResolver
{
    private const int Most = 16;

    public static Monitors Resolve(
        StudyRequest request,
        SystemDefinition definition,
        DynamicalSystem system,
        Scope scope,
        Expr? section,
        RequestErrors errors
    )
    {
        EventRequest[] events = request.Events ?? [];
        Dictionary<string, string> observe = request.Observe ?? [];
        if (
            (events.Length + observe.Count == 0 && section is null)
            || !errors.Require(
                Math.Max(events.Length, observe.Count) <= Most,
                events.Length > Most ? "events" : "observe",
                $"At most {Most}."
            )
        )
        {
            return Monitors.None;
        }
        List<Condition?> conditions = [];
        foreach (var (i, each) in events.Index())
        {
            errors.CheckLabel(each.Name, $"events[{i}].name");
            errors.Require(
                !string.IsNullOrWhiteSpace(each.Name) && events.Take(i).All(earlier => earlier.Name != each.Name),
                $"events[{i}].name",
                "Give each event a name of its own. Join conditions with or to count them as one."
            );
            conditions.Add(errors.Read($"events[{i}].when", () => scope.ParseCondition(each.When ?? "")));
        }
        List<Expr?> formulas = [];
        foreach (var (name, formula) in observe)
        {
            errors.Require(
                SystemResolver.NameFault(name) is null,
                $"observe.{name}",
                $"{Spelling.Quote(name)} {SystemResolver.NameFault(name)}"
            );
            formulas.Add(errors.Read($"observe.{name}", () => scope.Parse(formula)));
        }
        string key = JsonSerializer.Serialize(
            new object[]
            {
                events.Select(each => each.When),
                observe.Values,
                definition.Definitions,
                section is null ? "" : $"{request.Section!.Formula} = {request.Section.Value}",
            }
        );
        return errors.Read(
            events.Length > 0 ? "events"
                : observe.Count > 0 ? "observe"
                : "section.formula",
            () =>
                new Monitors(
                    system,
                    scope.Algebra,
                    [.. conditions.OfType<Condition>()],
                    [.. formulas.OfType<Expr>()],
                    section,
                    key
                )
        ) ?? Monitors.None;
    }
}
