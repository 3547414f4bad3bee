namespace Fnvi.Core.Studies.Requests;

/// <summary>Checks a request's box.</summary>
internal static class BoxResolver
{
    /// <summary>The range of each entry of the state that has one.</summary>
    public static Dictionary<int, Interval> Resolve(
        Dictionary<string, Quantity[]>? sides,
        Setup setup,
        RequestErrors errors
    )
    {
        Dictionary<int, Interval> box = [];
        foreach (var (name, ends) in sides ?? [])
        {
            string[] state = setup.Definition.StateNames;
            double[] range =
            [
                .. (ends ?? []).Select(end => errors.Constant(end, setup.Scope, $"box.{name}")!.Value.Number),
            ];
            if (
                errors.Require(
                    state.Contains(name),
                    $"box.{name}",
                    $"This is no coordinate or momentum. {Spelling.Suggest(name, state)}"
                )
                && errors.Require(
                    range is [> -1e50 and var low, < 1e50 and var high] && low < high,
                    $"box.{name}",
                    "Give two numbers within ±1e50, the lower first."
                )
            )
            {
                box[setup.IndexOf(name)] = new(range[0], range[1]);
            }
        }
        return box;
    }
}
