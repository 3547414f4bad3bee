using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Units;

namespace Fnvi.Core.Studies.Requests;

/// <summary>
/// Turns each quantity in a request, such as "5 Gyr", into a number in the request's units. That happens once, on its
/// JSON and before it is read, so that nothing else knows of quantities.
/// </summary>
internal sealed partial class Quantities
{
    private readonly RequestErrors errors;
    private readonly JsonNode root;
    private readonly JsonNode? study;

    private Quantities(JsonNode root, RequestErrors errors) =>
        (this.root, study, this.errors) = (root, root["grid"] as JsonObject ?? root, errors);

    // As far as the names and the units go. The system is checked later, and may be anything here.
    private SystemDefinition System => field ??= Outline();

    /// <summary>The request with numbers for its quantities. No object in it may have a key twice.</summary>
    public static JsonElement Convert(JsonElement request, RequestErrors errors)
    {
        if (request.ValueKind != JsonValueKind.Object || !HasAny(request))
        {
            return request;
        }

        JsonNode root = JsonSerializer.SerializeToNode(request)!;
        new Quantities(root, errors).Walk(root, [], "");
        return JsonSerializer.SerializeToElement(root);
    }

    private static bool HasAny(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => value.EnumerateObject().Any(member => HasAny(member.Value)),
            JsonValueKind.Array => value.EnumerateArray().Any(HasAny),
            _ => value.ValueKind == JsonValueKind.String && Pattern().IsMatch(value.GetString()!),
        };

    private static string? Text(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out string? text) ? text : null;

    private static string? Text(JsonNode? parent, string key) => Text((parent as JsonObject)?[key]);

    // A number, and then what no formula can go on with.
    [GeneratedRegex(
        @"^\s*(?<number>[-+]?(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?>(?:[eE][-+]?[0-9]+)?))"
            + @"(?:\s*(?<unit>(?![dD][-+]?[0-9])[\p{L}°].*)|\s+(?<unit>(?:\(|1 ?/).*))\z"
    )]
    private static partial Regex Pattern();

    private void Walk(JsonNode? node, string[] path, string field)
    {
        if (node is JsonObject members)
        {
            foreach (var (name, member) in members.ToArray())
            {
                Walk(
                    member,
                    node == root && name == "grid" ? path : [.. path, name],
                    field == "" ? name : $"{field}.{name}"
                );
            }
        }
        else if (node is JsonArray items)
        {
            foreach (var (i, item) in items.ToArray().Index())
            {
                Walk(item, path, $"{field}[{i}]");
            }
        }
        else if (Text(node) is { } text && Pattern().Match(text) is { Success: true } match)
        {
            try
            {
                if (
                    Factor(path, node!.Parent!, match.Groups["unit"].Value)
                        * double.Parse(match.Groups["number"].Value) is
                    { } number
                )
                {
                    node.ReplaceWith(
                        errors.Require(double.IsFinite(number), field, "Is too large for a double.") ? number : 0
                    );
                }
            }
            catch (UnitException error)
            {
                errors.Add(field, error.Message);
            }
        }
    }

    // Null where no number stands. The path has no indices.
    private double? Factor(string[] path, JsonNode parent, string unit)
    {
        double Of(Dimension? dimension) => Dimensions.Factor(unit, dimension, System.Units);
        double OfVariable(string? name) => System.Factor(name ?? "", unit);
        return path switch
        {
            ["time" or "step" or "period" or Columns.StartTime] or ["section", "period"] => Of(Dimension.OfTime),
            [var owner, "window"] when owner.Equals(nameof(StudyRequest.Fnvi), StringComparison.OrdinalIgnoreCase) =>
                Of(Dimension.OfTime),
            ["manifolds", "to", .. var rest] => Factor(rest, parent, unit),
            ["manifolds", var field] => Factor([field], parent, unit),
            ["escapeRadius"] => Of(Dimension.OfLength),
            ["system", "rotation"] => Of(Dimension.OfFrequency),
            ["system", "tables" or "modulo", _] or ["spectrum", "min" or "max"] or ["direction", _] => Of(null),
            ["system", "bodies", var quantity] when Dimensions.OfABody(quantity) is { } dimension => Of(dimension),
            ["sun", "distance" or "height"] => Dimensions.Factor(unit, "kpc"),
            ["sun", "velocity"] => Dimensions.Factor(unit, "km/s"),
            ["sun", "angle"] => Of(Dimension.None),
            ["energy"] => OfVariable(Columns.Energy),
            ["points", Columns.Name] => null,
            ["points", var name]
                when name.EndsWith(Columns.ErrorSuffix, StringComparison.Ordinal) && !System.Declared.Contains(name) =>
                System.ErrorFactor(name[..^Columns.ErrorSuffix.Length], unit),
            ["start" or "equilibrium" or "box" or "points", _] or ["system", "parameters", _] => OfVariable(path[^1]),
            ["axes", "min" or "max"] => OfVariable(Text(parent, "variable")),
            ["vary", "min" or "max" or "values"] => OfVariable(Text(root["vary"], "variable")),
            ["family", "to"] => OfVariable(Text(parent, "variable") ?? Columns.Energy),
            ["section", "value"] when parent["formula"] is not null => Of(null),
            ["section", "value"] => OfVariable(
                Text(parent, "variable") ?? (parent["period"] is null ? System.Second : Columns.Time)
            ),
            _ => null,
        };
    }

    private SystemDefinition Outline()
    {
        var system = study!["system"] as JsonObject;
        string[]? Names(string key) =>
            system?[key] switch
            {
                JsonArray list => [.. list.Select(Text).OfType<string>()],
                JsonObject members => [.. members.Select(member => member.Key)],
                _ => null,
            };
        UnitSystem? units = system?["units"] is JsonObject given
            ? new()
            {
                Length = Text(given, "length"),
                Time = Text(given, "time"),
                Velocity = Text(given, "velocity"),
                Mass = Text(given, "mass"),
            }
            : null;
        if (units?.Faults().FirstOrDefault() is ({ } field, var cause))
        {
            throw errors.Fatal($"{(study == root ? "" : "grid.")}system.units.{field}", cause);
        }

        // A chain's length does not matter here.
        BuiltInSystem? builtIn = BuiltInSystem.Find(Text(system, "name") ?? "");
        var parameters = new Dictionary<string, double>(builtIn?.Source.Parameters ?? new Dictionary<string, double>());
        Array.ForEach([.. Names("parameters") ?? [], .. Names("definitions") ?? []], name =>
            parameters.TryAdd(name, 0)
        );
        string[]? variables = Names("map");
        return SystemDefinition.Stored(
            new()
            {
                Name = builtIn?.Name,
                Hamiltonian = Text(system, "hamiltonian"),
                Map = variables?.ToDictionary(name => name),
                Bodies = (system?["bodies"] as JsonArray)
                    ?.Select(body => Text(body, "name"))
                    .OfType<string>()
                    .Distinct()
                    .Select(name => new Body { Name = name })
                    .ToArray(),
                Coordinates = variables
                    ?? (Names("coordinates") is [_, ..] coordinates ? coordinates : ["x", "y", "z"]),
                Angles = Names("angles"),
                Parameters = parameters,
                Units = units,
            }
        );
    }
}
