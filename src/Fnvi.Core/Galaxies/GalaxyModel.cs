using System.Security.Cryptography;
using System.Text;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>
/// The potential of a model file: the sum of its sections, each a <see cref="Component"/>. <see cref="ClosedForms"/>
/// are formulas, <see cref="CoefficientTables"/> become expansions, and all <see cref="Densities"/> go to one
/// <see cref="PoissonSolver"/>. So a model is a formula like any other to the rest of the engine.
/// </summary>
internal sealed class GalaxyModel
{
    public const int MostCharacters = 2_000_000;

    private const int MostSections = 32;
    private const int KeptModels = 8;

    // The share of the force in a multipole's last terms at which its truncation is worth a warning.
    private const double Truncated = 1e-2;

    private static readonly string[] Solved = ["Disk", "Spheroid"];
    private static readonly string[] Expansions = ["Multipole", "BasisSet", "CylSpline"];

    // These only say how finely AGAMA is to lay out its own grids.
    private static readonly string[] Resolution =
    [
        "gridSizeR",
        "gridSizeZ",
        "rmin",
        "rmax",
        "zmin",
        "zmax",
        "nmax",
        "eta",
        "r0",
        "lmax",
        "mmax",
        "symmetry",
        "fixOrder",
    ];

    private static readonly BoundedCache<(string Hash, double? Gravity), GalaxyModel> Cache = new(KeptModels);

    private readonly double? gravity;
    private readonly List<Component> components = [];
    private readonly List<(Density Density, (double X, double Y, double Z) Centre)> densities = [];
    private readonly List<string> warnings = [];

    private GalaxyModel(string text, double? gravity)
    {
        this.gravity = gravity;
        List<ModelSection> sections = ModelSection.ReadAll(text);
        if (sections.Count > MostSections)
        {
            throw sections[MostSections].Heading.Fault($"a model may have {MostSections} sections.");
        }

        sections.ForEach(Read);
        foreach (var together in densities.GroupBy(each => each.Centre, each => each.Density))
        {
            var solver = new PoissonSolver([.. together]);
            components.Add(Shifted(solver.Potential, together.Key));
            if (solver.LastShare > Truncated)
            {
                warnings.Add(
                    $"is too flat for a multipole of degree {PoissonSolver.MostDegree}: its force may be off by "
                        + $"{solver.LastShare:0%} near the plane or the long axis. Give so thin a part as a Disk, "
                        + "or as a CylSpline's table."
                );
            }
        }
    }

    /// <summary>Each goes on from "The model m".</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>A file's text whichever system saved it.</summary>
    public static string Normalised(string text) =>
        text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    public static string Hash(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Normalised(text))));

    /// <param name="text">The file.</param>
    /// <param name="gravity">G; null if the request's units have no mass.</param>
    public static GalaxyModel Of(string text, double? gravity) =>
        text.Length > MostCharacters
            ? throw new FormulaException(
                $"The model has {text.Length:N0} characters, and may have {MostCharacters:N0}. Export it with a "
                    + "coarser grid."
            )
            : Cache.Get((Hash(text), gravity), () => new(Normalised(text), gravity));

    public Expr Potential(Algebra algebra, Expr[] position) =>
        algebra.Plus([.. components.Select(component => component(algebra, position))]);

    private static Component Shifted(Component component, (double X, double Y, double Z) centre) =>
        (algebra, q) =>
            component(
                algebra,
                [
                    .. q.Zip([centre.X, centre.Y, centre.Z], (each, at) =>
                        at == 0 ? each : algebra.Minus(each, algebra.Number(at))
                    ),
                ]
            );

    private static string TypeOf(ModelSection section, string key, string[] known)
    {
        Line line = section.Find(key)
            ?? throw section.Fault(
                key,
                key == "type"
                    ? "this section has no type."
                    : "this expansion has neither Coefficients nor a density. The file may have been cut off."
            );
        return known.FirstOrDefault(type => type.Equals(line.Text, StringComparison.OrdinalIgnoreCase))
            ?? throw line.Fault(
                $"{Spelling.Quote(line.Text)} is no {key} that is known here. "
                    + (
                        line.Text.Equals("DiskAnsatz", StringComparison.OrdinalIgnoreCase)
                            ? "AGAMA exports a Disk so, without its parameters. Give the file that the model was "
                                + "made from."
                            : Spelling.Suggest(line.Text, known)
                    )
            );
    }

    private static (double, double, double) Centre(ModelSection section) =>
        section.Find("center") is not { } line ? default
        : (line with { Text = line.Text.Replace(',', ' ') }).Numbers() is [var x, var y, var z] ? (x, y, z)
        : throw line.Fault(
            "center is three numbers. Move a model through its arguments, as in m(x - X(t), y, z) with a table X."
        );

    private void Read(ModelSection section)
    {
        string type = TypeOf(section, "type", [.. ClosedForms.Types, .. Solved, .. Expansions]);
        var centre = Centre(section);
        double Gravity() =>
            gravity
            ?? throw section.Heading.Fault("this needs G, and system.units has no mass. Give it one, as in \"Msun\".");
        if (section.Coefficients is [var start, ..])
        {
            var tables = new CoefficientTables(section);
            components.Add(
                Shifted(
                    type switch
                    {
                        "Multipole" => tables.Multipole(),
                        "BasisSet" => tables.BasisSet(),
                        "CylSpline" => tables.CylSpline(),
                        _ => throw start.Fault($"the type {type} has no coefficients."),
                    },
                    centre
                )
            );
        }
        else
        {
            string source = Expansions.Contains(type)
                ? TypeOf(section, "density", [.. ClosedForms.Types, .. Solved])
                : type;
            var (potential, rest, whole) = Parts(source, section, Gravity);
            if (
                Truncation(type, section) is var (lmax, mmax)
                && whole?.Symmetry < (lmax is null ? Symmetry.Axial : Symmetry.Spherical)
            )
            {
                (potential, rest) = (
                    new PoissonSolver([whole], lmax ?? PoissonSolver.MostDegree, mmax).Potential,
                    null
                );
            }

            components.AddRange(potential is null ? [] : [Shifted(potential, centre)]);
            densities.AddRange(rest is null ? [] : [(rest, centre)]);
        }

        foreach (string key in Expansions.Contains(type) || Solved.Contains(type) ? Resolution : ["symmetry"])
        {
            section.Find(key);
        }

        section.RefuseOthers(type);
    }

    // The part of the potential that is a formula, the density that is left to solve for, and the whole density.
    private static (Component? Potential, Density? Remainder, Density? Whole) Parts(
        string type,
        ModelSection section,
        Func<double> gravity
    )
    {
        if (type == "Disk")
        {
            return Densities.Disk(section, gravity());
        }

        if (type != "Spheroid" && ClosedForms.Read(type, section, gravity) is { } closed)
        {
            return (closed, null, Densities.Of(closed, type, section));
        }

        Density density =
            type == "Spheroid" ? Densities.Spheroid(section, gravity()) : Densities.Dehnen(section, gravity());
        return (null, density, density);
    }

    // A Multipole of a density ends at its lmax, and any expansion may average over φ. Both change the physics; all
    // else about an expansion only approximates what is computed here directly.
    private static (int? Lmax, int Mmax)? Truncation(string type, ModelSection section)
    {
        if (!Expansions.Contains(type))
        {
            return null;
        }

        const int AgamasDefault = 6;
        char symmetry = char.ToLowerInvariant(section.Find("symmetry")?.Text.FirstOrDefault() ?? ' ');
        int? lmax =
            symmetry == 's' ? 0
            : type == "CylSpline" ? null
            : section.Count("lmax", PoissonSolver.MostDegree) ?? AgamasDefault;
        int mmax = symmetry == 'a' ? 0 : section.Count("mmax", PoissonSolver.MostDegree) ?? lmax ?? AgamasDefault;
        return lmax is null && mmax > 0 ? null : (lmax, mmax);
    }
}
