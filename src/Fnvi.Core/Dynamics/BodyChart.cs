namespace Fnvi.Core.Dynamics;

/// <summary>
/// Makes the state of some bodies. Each is placed by its elements or coordinates, about those before it, and all are
/// moved to their centre of mass. An element that a start names stands for the body's own. A coordinate that it names
/// is barycentric, and is put in last.
/// </summary>
internal sealed class BodyChart
{
    private readonly SystemSource source;
    private readonly Body[] bodies;
    private readonly string[] variables;
    private readonly (string Element, int Index)[][] named;
    private readonly int[] coordinates;

    /// <param name="source">The system.</param>
    /// <param name="bodies">Its bodies.</param>
    /// <param name="variables">The names of a start's entries.</param>
    /// <param name="coordinates">The entries of the state that starts name.</param>
    public BodyChart(SystemSource source, Body[] bodies, string[] variables, int[] coordinates)
    {
        (this.source, this.bodies, this.variables, this.coordinates) = (source, bodies, variables, coordinates);
        named =
        [
            .. bodies.Select(body =>
                OrbitalElements
                    .Names.Select(element => (element, Array.IndexOf(variables, Body.Variable(element, body.Name!))))
                    .Where(each => each.Item2 >= 0)
                    .ToArray()
            ),
        ];
    }

    /// <summary>Why a body cannot have a mass; null if it can.</summary>
    public static string? MassFault(int body, double mass) =>
        body == 0 && mass <= 0 ? "The first body needs a positive mass."
        : mass < 0 ? "A mass cannot be negative."
        : null;

    /// <summary>The body and the quantity at fault, and why; null once the state has been filled in.</summary>
    /// <param name="start">A start. NaN stands for the body's own value.</param>
    /// <param name="isTrial">Whether NaN stands for any value instead.</param>
    public (int Body, string Quantity, string Cause)? Place(Span<double> start, bool isTrial = false)
    {
        double gravity = Parameter("G", start) ?? source.Gravity!.Value;
        double[] masses = new double[bodies.Length];
        double[]?[] states = new double[]?[bodies.Length];
        for (int i = 0; i < bodies.Length; i++)
        {
            masses[i] = Parameter(Body.Variable("mass", bodies[i].Name!), start)!.Value;
            if (MassFault(i, masses[i]) is { } fault)
            {
                return (i, "mass", fault);
            }

            if (Parameter(Body.Variable("radius", bodies[i].Name!), start) < 0)
            {
                return (i, "radius", "A radius cannot be negative.");
            }

            Dictionary<string, double> elements = ElementsOf(i, start, isTrial);
            int given = coordinates.Count(entry => BodyOf(entry) == i);

            // A result's table has the whole state, also of a body whose size of orbit was only among its starts.
            bool isUnplaced =
                elements.Count == 0 || (given == 6 && !OrbitalElements.Groups[0].Any(elements.ContainsKey));
            if (isUnplaced && (i == 0 || bodies[i].State() is not null || given > 0))
            {
                states[i] = bodies[i].State() ?? (i == 0 ? new double[6] : null);
                continue;
            }

            if (OrbitalElements.Fault(elements) is var (element, cause))
            {
                return (i, element, cause);
            }

            int primaries = source.Elements == ElementKind.Jacobi ? i : 1;
            double[] relative = OrbitalElements.ToState(elements, gravity * (masses[..primaries].Sum() + masses[i]));
            states[i] = Vectors.Along(Centre(states[..primaries], masses), relative, 1);
        }

        double[] centre = Centre(states, masses);
        int degrees = source.Coordinates.Length;
        for (int entry = 0; entry < 2 * degrees; entry++)
        {
            int component = (entry % 3) + (entry < degrees ? 0 : 3);
            if (!coordinates.Contains(entry) || (double.IsNaN(start[entry]) && !isTrial))
            {
                start[entry] = states[BodyOf(entry)]?[component] - centre[component] ?? 0;
            }
        }

        return Coincidence(start[..degrees].ToArray(), masses);
    }

    private static double[] Centre(double[]?[] states, double[] masses)
    {
        var (sum, mass) = (new double[6], 0.0);
        foreach (var (state, weight) in states.Zip(masses).Where(each => each.First is not null))
        {
            (sum, mass) = (Vectors.Along(sum, state!, weight), mass + weight);
        }

        return Array.ConvertAll(sum, component => component / mass);
    }

    private int BodyOf(int entry) => 1 + (entry % source.Coordinates.Length / 3);

    private double? Parameter(string name, ReadOnlySpan<double> start) =>
        Array.IndexOf(variables, name) is >= 0 and var index ? start[index]
        : source.Parameters.TryGetValue(name, out double value) ? value
        : null;

    private Dictionary<string, double> ElementsOf(int body, ReadOnlySpan<double> start, bool isTrial)
    {
        Dictionary<string, double> elements = bodies[body].Elements();
        foreach (var (element, index) in named[body])
        {
            if (isTrial || !double.IsNaN(start[index]))
            {
                Array.ForEach(OrbitalElements.Groups.First(group => group.Contains(element)), other =>
                    elements.Remove(other)
                );
                elements[element] = start[index];
            }
        }

        return elements;
    }

    private (int Body, string Quantity, string Cause)? Coincidence(double[] positions, double[] masses)
    {
        // Of the distance from the centre of mass, which a few roundings have moved each of them by.
        const double Rounding = 1e-14;
        double[][] places = [.. positions.Chunk(3)];
        places =
        [
            places
                .Zip(masses[1..])
                .Aggregate(new double[3], (sum, each) => Vectors.Along(sum, each.First, -each.Second / masses[0])),
            .. places,
        ];
        for (int j = 1; j < places.Length; j++)
        {
            for (int i = 0; i < j; i++)
            {
                if (
                    masses[i] + masses[j] > 0
                    && Vectors.Norm(Vectors.Minus(places[i], places[j])) <= Rounding * Vectors.Norm(places[j])
                )
                {
                    return (j, "", $"{bodies[j].Name} and {bodies[i].Name} are at one place. Move one of them.");
                }
            }
        }

        return null;
    }
}
