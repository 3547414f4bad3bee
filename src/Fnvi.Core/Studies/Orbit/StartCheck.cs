using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Orbit;

/// <summary>
/// Refuses a single orbit's start where a grid would only call its cell forbidden, and says what would be allowed.
/// </summary>
internal sealed class StartCheck(OrbitRequest request, Setup setup, StartSource starts)
{
    public void Run()
    {
        double[] start = starts.NewStart();
        if (!starts.Fill(0, start))
        {
            if (request.Sun is not null && double.IsNaN(start[0]))
            {
                throw new InvalidRequestException(
                    "start",
                    "No star is there: the parallax or distance must be positive, and dec within ±90."
                );
            }

            if (setup.System.Bodies is not null)
            {
                throw new InvalidRequestException(
                    "start",
                    "No bodies have the values of its formulas. Check each a, e and mass."
                );
            }

            if (!setup.System.Admits(start))
            {
                setup.CheckInside([]);
                throw new InvalidRequestException(
                    "start",
                    "The start lies outside the walls, where inside does not hold. Move it."
                );
            }

            throw setup.Surface is { } surface
                ? Forbidden(surface, start)
                : new InvalidRequestException(
                    "start",
                    "No momenta have these velocities. Give momenta, or a slower start."
                );
        }

        if (!setup.System.IsDefinedAt(start))
        {
            throw new InvalidRequestException(
                "start",
                "The energy is not finite at this start: it lies on a singularity, "
                    + "or where the potential or direction is undefined. Move it."
            );
        }

        if (Math.Sqrt(setup.System.RadiusSquared(start)) is var radius && radius > request.EscapeRadius)
        {
            throw new InvalidRequestException(
                "escapeRadius",
                $"The start lies at |q| = {radius:G6}, beyond the escape radius {request.EscapeRadius}. "
                    + "Raise escapeRadius, or move the start."
            );
        }
    }

    private InvalidRequestException Forbidden(EnergySurface surface, double[] start)
    {
        string cause =
            $"The start lies outside the energy surface: no real {request.SolveFor ?? "speed"} gives the energy "
            + $"{request.Energy}.";
        if (surface.SpeedSquared([.. start]) > 0)
        {
            return new("energy", $"{cause} H does not rise so high there. Lower the energy, or move the start.");
        }
        string raise =
            $"the energy to at least {start[surface.Form.EnergyIndex] - (surface.SpeedSquared(start) / 2):G8}";
        var errors = new Dictionary<string, string[]>();
        int[] given =
        [
            .. request
                .Start!.Where(pair => pair.Value is { Formula: null, Number: not 0 })
                .Select(pair => setup.IndexOf(pair.Key))
                .Take(8),
        ];
        foreach (int index in given)
        {
            if (Range(index, [index]) is { } alone)
            {
                errors[$"start.{setup.Variables[index]}"] =
                [
                    $"{cause} With the rest as it is, {setup.Variables[index]} must lie in {alone}; or raise {raise}.",
                ];
            }
        }

        if (errors.Count == 0)
        {
            string[] ranges =
            [
                .. given
                    .Select(index => Range(index, given) is { } range ? $"{setup.Variables[index]} in {range}" : null)
                    .OfType<string>(),
            ];
            errors["start"] =
            [
                ranges.Length > 0
                    ? $"{cause} The allowed region has {string.Join(", ", ranges)}. Move the start inwards, "
                        + $"or raise {raise}."
                    : $"{cause} Raise {raise}.",
            ];
        }

        return new(errors);

        // Looked for from 0, where a well usually is: the nearest allowed point may lie beyond a barrier.
        string? Range(int index, int[] free)
        {
            double[] from = [.. start.Select((value, i) => free.Contains(i) ? 0 : value)];
            return
                AllowedRegion
                    .Around(
                        surface,
                        from,
                        free.Where(i => i == index || i >= setup.System.Degrees)
                            .ToDictionary(i => i, _ => Interval.Everything)
                    )
                    ?.Ranges[index]
                    is { } range
                ? $"[{range.Min:G8}, {range.Max:G8}]"
                : null;
        }
    }
}
