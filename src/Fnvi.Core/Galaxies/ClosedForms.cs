using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>The types of a model whose potentials are formulas, with AGAMA's keys and defaults.</summary>
internal static class ClosedForms
{
    public static string[] Types { get; } =
    ["Plummer", "Isochrone", "Dehnen", "NFW", "MiyamotoNagai", "Logarithmic", "Harmonic", "Ferrers"];

    /// <summary>A formula of x, y, z, r and some numbers.</summary>
    public static Component Formula(string text, params (string Name, double Value)[] numbers) =>
        (algebra, position) =>
        {
            var values = numbers.ToDictionary(number => number.Name, number => algebra.Number(number.Value));
            (values["x"], values["y"], values["z"]) = (position[0], position[1], position[2]);
            return new Scope(algebra, values, new Dictionary<string, string> { ["r"] = "sqrt(x^2 + y^2 + z^2)" }).Parse(
                text
            );
        };

    /// <summary>Null for a Dehnen model that is not a sphere, which has none.</summary>
    /// <param name="type">One of the <see cref="Types"/>.</param>
    /// <param name="section">Its keys.</param>
    /// <param name="gravity">Gives G.</param>
    public static Component? Read(string type, ModelSection section, Func<double> gravity)
    {
        (string, double) Mass() => ("GM", gravity() * (section.Number("mass") ?? 1));
        (string, double) Radius() => ("a", section.Positive("scaleRadius"));
        (string, double) Core() => ("a", section.Number("scaleRadius", 1, radius => radius >= 0, "at least 0"));
        (string Name, double Value)[] Shape() =>
            [("p", section.Positive("axisRatioY")), ("q", section.Positive("axisRatioZ"))];
        return type switch
        {
            "Plummer" => Formula("-GM/sqrt(r^2 + a^2)", Mass(), Core()),
            "Isochrone" => Formula("-GM/(a + sqrt(r^2 + a^2))", Mass(), Core()),
            "NFW" => Formula("-GM*log1p(r/a)/r", Mass(), Radius()),
            "MiyamotoNagai" => Formula(
                "-GM/sqrt(x^2 + y^2 + (a + sqrt(z^2 + b^2))^2)",
                Mass(),
                Core(),
                ("b", section.Number("scaleHeight", 1, height => height >= 0, "at least 0"))
            ),
            "Logarithmic" => Formula(
                "v^2/2*log(a^2 + x^2 + (y/p)^2 + (z/q)^2)",
                [("v", section.Number("v0") ?? 1), Core(), .. Shape()]
            ),
            "Harmonic" => Formula("w^2/2*(x^2 + (y/p)^2 + (z/q)^2)", [("w", section.Number("Omega") ?? 1), .. Shape()]),
            "Ferrers" => Shape() is [(_, < 1 and var p), (_, >= 1 / Ferrers.MostElongation and var q)] && q < p
                ? Formula("GM*ferrers(x, y, z, a, p*a, q*a)", [Mass(), Radius(), .. Shape()])
                : throw section.Fault(
                    "axisRatioZ",
                    $"a Ferrers bar needs 1 > axisRatioY > axisRatioZ ≥ {1 / Ferrers.MostElongation}."
                ),
            _ => Shape().All(ratio => ratio.Value == 1)
                ? Densities.Cusp(section) switch
                {
                    1 => Formula("-GM/(r + a)", Mass(), Radius()),
                    2 => Formula("-GM/a*log1p(a/r)", Mass(), Radius()),
                    var gamma => Formula("-GM/(a*k)*(1 - r^k/(r + a)^k)", Mass(), Radius(), ("k", 2 - gamma)),
                }
                : null,
        };
    }
}
