using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>The types of a model whose potentials must be solved for, with AGAMA's keys and defaults.</summary>
internal static class Densities
{
    // Of the scale radius. It gives the centre a finite Hessian, and changes nothing else by more than a rounding.
    private const double Softening = 1e-12;

    /// <summary>γ, the slope of the centre.</summary>
    public static double Cusp(ModelSection section) => section.Number("gamma", 1, gamma => gamma < 3, "below 3");

    /// <summary>
    /// ρ = ρ₀ s^−γ (1 + s^α)^((γ − β)/α) exp(−(m/r_cut)^ξ), where s = m/a and m² = x² + (y/p)² + (z/q)².
    /// </summary>
    public static Density Spheroid(ModelSection section, double gravity)
    {
        const string Cutoff = "outerCutoffRadius";
        bool endless =
            section.Find(Cutoff) is not { } given || given.Text.StartsWith("inf", StringComparison.OrdinalIgnoreCase);
        var (a, gamma, alpha) = (section.Positive("scaleRadius"), Cusp(section), section.Positive("alpha"));
        var (cut, xi) = (endless ? a : section.Positive(Cutoff), section.Positive("cutoffStrength", 2));
        double beta = section.Number("beta", 4, slope => slope > 2 || !endless, $"above 2 without an {Cutoff}");
        string profile = "(m/a)^-gamma*(1 + (m/a)^alpha)^((gamma - beta)/alpha)" + (endless ? "" : "*exp(-(m/cut)^xi)");
        Density shape = Ellipsoidal(
            section,
            profile,
            [a, cut],
            Math.Max(alpha, endless ? 0 : xi),
            ("a", a),
            ("gamma", gamma),
            ("alpha", alpha),
            ("beta", beta),
            ("cut", cut),
            ("xi", xi)
        );
        double Mass() =>
            endless && beta <= 3
                ? throw section.Fault("mass", $"with beta ≤ 3 and no {Cutoff} the mass is infinite. Give densityNorm.")
                : 4 * Math.PI * section.Positive("axisRatioY") * section.Positive("axisRatioZ") * Moment(shape, 3);
        return shape with { Formula = Scaled(gravity * Norm(section, "densityNorm", Mass), shape.Formula) };
    }

    /// <summary>A Dehnen model of any shape.</summary>
    public static Density Dehnen(ModelSection section, double gravity)
    {
        var (a, gamma) = (section.Positive("scaleRadius"), Cusp(section));
        double volume =
            4 * Math.PI * a * a * a * section.Positive("axisRatioY") * section.Positive("axisRatioZ") / (3 - gamma);
        return Ellipsoidal(
            section,
            "rho*(m/a)^-gamma*(1 + m/a)^(gamma - 4)",
            [a],
            1,
            ("a", a),
            ("gamma", gamma),
            ("rho", gravity * (section.Number("mass") ?? 1) / volume)
        );
    }

    /// <summary>
    /// ρ = Σ(R) h(z), with Σ = Σ₀ exp(−(R/R_d)^(1/n) − R_hole/R + ε cos(R/R_d)). A multipole cannot follow so thin a
    /// thing. But with H″ = h, the potential 4πG Σ(r) H(z) has nearly that density, and what is left is thick
    /// (K. Kuijken and J. Dubinski 1995, MNRAS 277, 1341; W. Dehnen and J. Binney 1998, MNRAS 294, 429).
    /// </summary>
    /// <returns>That potential, what is left, and the whole density; which a sheet does not have.</returns>
    public static (Component Potential, Density Remainder, Density? Whole) Disk(ModelSection section, double gravity)
    {
        var (a, n) = (section.Positive("scaleRadius"), section.Positive("sersicIndex"));
        double hole = section.Number("innerCutoffRadius", 0, radius => radius >= 0, "at least 0");
        double height = section.Number("scaleHeight") ?? 1;
        Component shape = ClosedForms.Formula(
            "exp(-(x/a)^(1/n) - hole/x + ripple*cos(x/a))",
            ("a", a),
            ("n", n),
            ("hole", hole),
            ("ripple", section.Number("modulationAmplitude") ?? 0)
        );
        var outline = new Density(
            shape,
            [
                a,
                a * Elementary.Exp(n * Elementary.Log(1 + (2 * n))),
                .. new[] { hole, Math.Abs(height) }.Where(scale => scale > 0),
            ],
            1 / n,
            Symmetry.Axial
        );
        Component surface = Scaled(
            gravity * Norm(section, "surfaceDensity", () => 2 * Math.PI * Moment(outline, 2)),
            shape
        );

        // A negative height means sech²(z/2h)/4h, and 0 a sheet.
        Component vertical = ClosedForms.Formula(
            height switch
            {
                > 0 => "h/2*(expm1(-z/h) + z/h)",
                < 0 => "h*log(cosh(z/(2*h)))",
                _ => "z/2",
            },
            ("h", Math.Abs(height))
        );
        Expr Above(Algebra algebra, Expr[] q) =>
            algebra.Scale(
                4 * Math.PI,
                algebra.Multiply(
                    surface(algebra, [Radius(algebra, [.. q[..3], algebra.Number(Softening * a)]), q[1], q[2]]),
                    vertical(algebra, [q[0], q[1], q[^1]])
                )
            );
        Expr Potential(Algebra algebra, Expr[] q) =>
            Above(
                algebra,
                [.. q, height < 0 ? q[2] : algebra.Choose(q[2], q[2], algebra.Scale(-1, q[2]), isFaint: height > 0)]
            );
        Expr Whole(Algebra algebra, Expr[] q)
        {
            var by = new Differentiator(algebra);
            return algebra.Multiply(
                surface(algebra, [Radius(algebra, q[..2]), q[1], q[2]]),
                by.Derive(by.Derive(new StableForm(algebra).Of(vertical(algebra, q)), 2), 2)
            );
        }

        return (
            Potential,
            outline with
            {
                Formula = (algebra, q) => algebra.Minus(Whole(algebra, q), SourceOf(Above)(algebra, q)),
            },
            height == 0 ? null : outline with { Formula = Whole }
        );
    }

    /// <summary>That of a closed form which is flattened, and whose potential ends at 0; else null.</summary>
    public static Density? Of(Component potential, string type, ModelSection section) =>
        type switch
        {
            "MiyamotoNagai" => new(
                SourceOf(potential),
                [
                    .. new[] { section.Number("scaleRadius") ?? 1, section.Number("scaleHeight") ?? 1 }
                        .Where(scale => scale > 0)
                        .DefaultIfEmpty(1),
                ],
                1,
                Symmetry.Axial
            ),
            "Ferrers" => new(SourceOf(potential), [section.Positive("scaleRadius")], Sharpness: 10, Symmetry.Triaxial),
            _ => null,
        };

    // ∇²Φ/4π, for arguments that are the first three symbols.
    private static Component SourceOf(Component potential) =>
        (algebra, position) =>
        {
            var by = new Differentiator(algebra);
            Expr phi = new StableForm(algebra).Of(potential(algebra, position));
            return algebra.Add([
                .. Enumerable.Range(0, 3).Select(i => new Term(1 / (4 * Math.PI), by.Derive(by.Derive(phi, i), i))),
            ]);
        };

    private static Expr Radius(Algebra algebra, Expr[] q) => algebra.Power(algebra.SumOfSquares(q), 0.5);

    private static Component Scaled(double factor, Component formula) =>
        (algebra, position) => algebra.Scale(factor, formula(algebra, position));

    private static Density Ellipsoidal(
        ModelSection section,
        string profile,
        double[] scales,
        double sharpness,
        params (string, double)[] numbers
    )
    {
        var (p, q) = (section.Positive("axisRatioY"), section.Positive("axisRatioZ"));
        return new(
            ClosedForms.Formula(
                profile.Replace("m/", "sqrt(x^2 + (y/p)^2 + (z/q)^2)/", StringComparison.Ordinal),
                [.. numbers, ("p", p), ("q", q)]
            ),
            scales,
            sharpness,
            p != 1 ? Symmetry.Triaxial
                : q != 1 ? Symmetry.Axial
                : Symmetry.Spherical
        );
    }

    // ∫ f x^(power − 1) dx along the x axis.
    private static double Moment(Density density, int power)
    {
        var algebra = new Algebra();
        Expr x = algebra.Symbol(0);
        var integrand = new ScalarFunction(
            algebra.Multiply(
                algebra.Power(x, power),
                density.Formula(algebra, [x, algebra.Number(0), algebra.Number(0)])
            )
        );
        return PoissonSolver.Integrate(
            r => integrand.Evaluate([r]) is var value && double.IsFinite(value) ? value : 0,
            density.Scales
        );
    }

    private static double Norm(ModelSection section, string key, Func<double> massAtOne) =>
        (section.Number(key), section.Number("mass")) switch
        {
            ({ } norm, null) => norm,
            (null, var mass) => (mass ?? 1) / massAtOne(),
            _ => throw section.Fault("mass", $"give either mass or {key}, and not both."),
        };
}
