using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Requests;

/// <summary>Checks a request whose starts are on the sky.</summary>
internal static class SkyRules
{
    /// <summary>The chart of its starts, with the Sun; null if they are not on the sky.</summary>
    /// <param name="request">The request.</param>
    /// <param name="definition">Its system.</param>
    /// <param name="system">That, compiled.</param>
    /// <param name="varied">The names of the variables that differ from start to start.</param>
    /// <param name="errors">Receives the faults.</param>
    public static (StartChart Chart, Sun Sun)? Resolve(
        StudyRequest request,
        SystemDefinition definition,
        DynamicalSystem system,
        IReadOnlyList<string> varied,
        RequestErrors errors
    )
    {
        OrderedDictionary<string, string> sky = definition.SkyNames;
        string[] named = [.. varied, .. request.Start?.Keys.AsEnumerable() ?? []];
        string[] given = [.. sky.Keys.Intersect(named)];
        if (given.Length == 0)
        {
            errors.Require(
                request.Sun is null,
                "sun",
                "No start is on the sky. Give ra, dec and the rest, or remove sun."
            );
            return null;
        }

        string field = request.Start?.ContainsKey(given[0]) == true ? "start" : "system";
        if (definition.Units is null)
        {
            throw errors.Fatal(
                "system.units",
                $"{given[0]} is a value on the sky, which needs the system's units, as in "
                    + $"{{\"length\": \"kpc\", \"velocity\": \"km/s\"}}."
            );
        }

        if (!Sky.Suits(system))
        {
            throw errors.Fatal(
                field,
                "A start on the sky needs a potential of three Cartesian coordinates. If it has no z, give coordinates."
            );
        }

        bool byParallax = given.Any(name => sky[name] == Sky.Parallax);
        string[] names = [.. sky.Keys.Where(name => sky[name] != (byParallax ? Sky.Distance : Sky.Parallax))];
        string[] others =
        [
            .. named.Intersect([.. definition.StateNames, .. definition.VelocityNames, Columns.Energy]),
            .. request.Energy is null && request.SolveFor is null && request.Direction is null
                ? []
                : new[] { Columns.Energy },
        ];
        errors.Require(!given.Except(names).Any(), "start", "Give either parallax or distance, and not both.");
        errors.Require(
            others.Length == 0,
            "start",
            $"A start on the sky has its whole state. Remove {others.FirstOrDefault()}."
        );
        string[] missing =
        [
            .. names.Except(given).Select(name => sky[name] == Sky.Distance ? "parallax or distance" : name),
        ];
        errors.Require(missing.Length == 0, "start", $"A start on the sky also needs {string.Join(", ", missing)}.");

        Sun sun = (request.Sun ?? new()).Or(definition.BuiltIn?.Sun ?? Sun.Standard);
        errors.Require(sun.Distance > 0, "sun.distance", "Must be positive.");
        errors.Require(
            !(Math.Abs(sun.Height!.Value) >= sun.Distance),
            "sun.height",
            "It is in kpc, and must be below the distance. Write 20.8 pc as \"20.8 pc\"."
        );
        errors.Require(sun.Velocity!.Length == 3, "sun.velocity", "Give three numbers, in km/s.");
        errors.Require(
            Math.Abs(sun.Angle!.Value) <= Math.Tau,
            "sun.angle",
            "It is in radians, within ±2π. Write degrees as \"-25 deg\"."
        );
        errors.ThrowIfAny();
        ScalarFunction toState = Sky.ToState(sun, definition.Units, byParallax);
        bool Fill(Span<double> start)
        {
            toState.Evaluate(start[^names.Length..], start[..system.Dimension]);
            return true;
        }

        return (new(names, [.. Enumerable.Range(0, system.Dimension)], Fill), sun);
    }

    public static IEnumerable<string> Warnings(StudyRequest resolved, DynamicalSystem system)
    {
        if (resolved.Sun?.Velocity![1] * system.Rotation > 0)
        {
            yield return "The frame turns against the Sun. The Galaxy's disc and bar turn clockwise about z, "
                + "so the bar's rotation is negative.";
        }
    }
}
