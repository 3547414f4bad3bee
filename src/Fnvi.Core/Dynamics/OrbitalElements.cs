using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Between a relative state and its osculating elements, in the conventions of REBOUND (H. Rein and S.-F. Liu 2012,
/// A&amp;A 537, A128). On a retrograde orbit ϖ = Ω − ω and λ = ϖ − M. A planar orbit has Ω = 0, and a circular one ω =
/// 0.
/// </summary>
internal static class OrbitalElements
{
    // Newton's method takes about five. From the far side of a nearly parabolic orbit it gains a third in each.
    private const int MostIterations = 100;

    /// <summary>The elements that exclude each other.</summary>
    public static string[][] Groups { get; } =
    [
        ["a", "period"],
        ["e"],
        ["inc"],
        ["Omega"],
        ["omega", "pomega"],
        ["M", "f", "l"],
    ];

    public static string[] Names { get; } = [.. Groups.SelectMany(group => group)];

    public static string[] StateNames { get; } = ["x", "y", "z", "vx", "vy", "vz"];

    // Every angle comes from both its sine and its cosine, and the anomalies from their small differences, so that no
    // orbit loses digits. An inclination or an eccentricity below 10⁻¹⁴ is rounding.
    private static readonly Dictionary<string, string> OfTheState = new()
    {
        ["r"] = "sqrt(x^2 + y^2 + z^2)",
        ["v2"] = "vx^2 + vy^2 + vz^2",
        ["rv"] = "x*vx + y*vy + z*vz",
        ["hx"] = "y*vz - z*vy",
        ["hy"] = "z*vx - x*vz",
        ["hz"] = "x*vy - y*vx",
        ["h"] = "sqrt(hx^2 + hy^2 + hz^2)",
        ["binding"] = "2/r - v2/mu",
        ["a"] = "1/binding",
        ["period"] = "2*pi*binding^-1.5/sqrt(mu)",
        ["ecosf"] = "h^2/(mu*r) - 1",
        ["esinf"] = "h*rv/(mu*r)",
        ["e"] = "sqrt(ecosf^2 + (hx^2 + hy^2 + hz^2)*(rv/(mu*r))^2)",
        ["inc"] = "atan2(sqrt(hx^2 + hy^2), hz)",
        ["tilt"] = "hx^2 + hy^2 - 1e-28*hz^2",
        ["sense"] = "if(hz > 0, 1, -1)",
        ["node"] = "if(tilt > 0, atan2(hx, -hy), 0)",
        ["latitude"] = "if(tilt > 0, atan2(z*h, y*hx - x*hy), atan2(sense*y, x))",
        ["longitude"] = "atan2(y - z*hy/(hz + sense*h), x - z*hx/(hz + sense*h))",
        ["anomaly"] = "if(e^2 > 1e-28, atan2(esinf, ecosf), latitude)",
        ["esinE"] = "rv*sqrt(binding/mu)",
        ["centre"] = "2*atan2(esinf, 1 + ecosf + h*sqrt(binding/mu)) + esinE",
        ["esinhH"] = "rv*sqrt(-binding/mu)",
        ["Omega"] = Turn("node"),
        ["omega"] = Turn("latitude - anomaly"),
        ["pomega"] = Turn("longitude - sense*anomaly"),
        ["f"] = Turn("anomaly"),
        ["M"] = $"if(binding > 0, {Turn("anomaly - centre")}, esinhH - asinh(esinhH/e))",
        ["l"] = $"if(binding > 0, {Turn("longitude - sense*centre")}, pomega + sense*M)",
    };

    private static readonly Lazy<Dictionary<string, Expr>> Formulas = new(() =>
    {
        var algebra = new Algebra();
        var scope = new Scope(
            algebra,
            StateNames.Append("mu").Index().ToDictionary(each => each.Item, each => algebra.Symbol(each.Index)),
            OfTheState
        );
        return OfTheState.Keys.ToDictionary(name => name, name => scope.Find(name)!);
    });

    private static readonly Lazy<ScalarFunction> All = new(() => new(Names.Select(Formula)));

    /// <summary>An element, whose symbols are the relative position, the velocity, and G times the mass.</summary>
    public static Expr Formula(string element) => Formulas.Value[element];

    /// <summary>All the <see cref="Names"/>, from those seven values.</summary>
    public static double[] At(double[] relative) => All.Value.EvaluateAll(relative);

    /// <summary>The element at fault, and why; null if there is such an orbit. NaN stands for any value.</summary>
    public static (string Element, string Cause)? Fault(Dictionary<string, double> elements)
    {
        double e = elements.GetValueOrDefault("e");
        double a = elements.GetValueOrDefault("a", double.NaN);
        bool byPeriod = elements.TryGetValue("period", out double period);
        return e < 0 ? ("e", "An eccentricity cannot be negative.")
            : !byPeriod && !elements.ContainsKey("a") ? ("a", "Give a or period, or the body's coordinates.")
            : byPeriod && period <= 0 ? ("period", "Must be positive.")
            : e == 1 ? ("e", "A parabola has no a. Give its coordinates.")
            : e > 1 && (byPeriod || a >= 0)
                ? ("e", "With e above 1 the orbit is a hyperbola, which has a negative a and no period.")
            : a == 0 || (e < 1 && a < 0) ? ("a", "Must be positive, or negative for a hyperbola with e above 1.")
            : e > 1 && 1 + (e * Elementary.Cos(elements.GetValueOrDefault("f"))) <= 0
                ? ("f", "The hyperbola never comes to this angle.")
            : null;
    }

    /// <summary>The relative position and velocity, for elements with no <see cref="Fault"/>.</summary>
    public static double[] ToState(Dictionary<string, double> elements, double mu)
    {
        var (e, inc, node) = (
            elements.GetValueOrDefault("e"),
            elements.GetValueOrDefault("inc"),
            elements.GetValueOrDefault("Omega")
        );
        double a = elements.TryGetValue("period", out double period)
            ? Elementary.Cbrt(mu * (period / Math.Tau) * (period / Math.Tau))
            : elements["a"];
        double sense = Elementary.Cos(inc) > 0 ? 1 : -1;
        double omega = elements.TryGetValue("pomega", out double pomega)
            ? sense * (pomega - node)
            : elements.GetValueOrDefault("omega");
        double mean = elements.TryGetValue("l", out double l)
            ? (sense * (l - node)) - omega
            : elements.GetValueOrDefault("M");
        var (x, y, vx, vy) = elements.TryGetValue("f", out double f) ? AtTrueAnomaly(e, f) : AtMeanAnomaly(e, mean);

        double p = a * (1 - e) * (1 + e);
        double[] InSpace(double scale, double along, double across)
        {
            (along, across) = Turned(scale * along, scale * across, omega);
            (across, double up) = Turned(across, 0, inc);
            (along, across) = Turned(along, across, node);
            return [along, across, up];
        }

        return [.. InSpace(p, x, y), .. InSpace(Math.Sqrt(mu / p), vx, vy)];
    }

    // Into [0, 2π), but for a rounding below 0, so that an angle which went in as 0 comes back so.
    private static string Turn(string angle) =>
        $"({angle} + if({angle} < -1e-9, 2*pi, if({angle} < 2*pi - 1e-9, 0, -2*pi)))";

    private static (double X, double Y) Turned(double x, double y, double angle)
    {
        var (cos, sin) = (Elementary.Cos(angle), Elementary.Sin(angle));
        return ((cos * x) - (sin * y), (sin * x) + (cos * y));
    }

    // These two are in the orbit's plane, with x toward the pericentre, in units of p = a(1 − e²) and √(μ/p).
    private static (double X, double Y, double Vx, double Vy) AtTrueAnomaly(double e, double f)
    {
        var (cos, sin, half) = (Elementary.Cos(f), Elementary.Sin(f), Elementary.Cos(f / 2));
        double nearness = 1 - e + (2 * e * half * half);
        return (cos / nearness, sin / nearness, -sin, e - 1 + (2 * half * half));
    }

    // With the half angle, since 1 − e cos E would lose its digits at the pericentre of a nearly parabolic orbit.
    private static (double X, double Y, double Vx, double Vy) AtMeanAnomaly(double e, double mean)
    {
        Func<double, double> sine = e < 1 ? Elementary.Sin : Elementary.Sinh;
        double sign = e < 1 ? 1 : -1;
        mean = e < 1 ? Elementary.Wrap(mean) : mean;
        double Versine(double angle) => 2 * sine(angle / 2) * sine(angle / 2);

        // Kepler's equation is convex from 0 up to these bounds on its root, so Newton's method comes straight down.
        double size = Math.Abs(mean);
        double anomaly = Math.Min(
            size / Math.Abs(1 - e),
            e < 1 ? Math.Min(size + e, Math.PI) : Elementary.Log(1 + (2 * size / (e - 1)))
        );
        for (int i = 0; i < MostIterations; i++)
        {
            double next =
                anomaly
                - (((sign * (anomaly - (e * sine(anomaly)))) - size) / (Math.Abs(1 - e) + (e * Versine(anomaly))));
            if (!(next < anomaly))
            {
                break;
            }

            anomaly = next;
        }

        var (versine, sin) = (Versine(anomaly), Math.CopySign(sine(anomaly), mean));
        double square = Math.Abs(1 - e) * (1 + e),
            radius = Math.Abs(1 - e) + (e * versine);
        return (
            (Math.Abs(1 - e) - versine) / square,
            sin / Math.Sqrt(square),
            -Math.Sqrt(square) * sin / radius,
            square * (1 - (sign * versine)) / radius
        );
    }
}
