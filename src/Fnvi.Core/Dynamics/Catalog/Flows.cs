using Fnvi.Core.Units;

namespace Fnvi.Core.Dynamics.Catalog;

/// <summary>The built-in potentials and Hamiltonians.</summary>
internal static class Flows
{
    private static readonly string[] Plane = ["x", "y"],
        Space = ["x", "y", "z"];

    public static IReadOnlyList<BuiltInSystem> All { get; } =
    [
        new(
            "oscillators-2d",
            "Two harmonic oscillators with a quartic coupling: the 2D system of Zotos (2012).",
            "omega^2*(x^2 + y^2)/2 + epsilon*x^2*y^2",
            Plane,
            new() { ["omega"] = 1, ["epsilon"] = 1 }
        ),
        new(
            "oscillators-3d",
            "Three harmonic oscillators with quartic couplings: the 3D system of Zotos (2012).",
            "omega^2*(x^2 + y^2 + z^2)/2 + epsilon*(x^2*y^2 + y^2*z^2 + x^2*z^2)",
            Space,
            new() { ["omega"] = 1, ["epsilon"] = 1 }
        ),
        new(
            "henon-heiles",
            "The Hénon–Heiles potential. Mostly regular at energy 1/12, mostly chaotic at 1/6, and open above that.",
            "(x^2 + y^2)/2 + x^2*y - y^3/3",
            Plane,
            []
        )
        {
            EscapeRadius = 10,
        },
        new(
            "toda",
            "The three-particle Toda lattice in its centre-of-mass frame. Integrable; "
                + "Hénon–Heiles is its cubic truncation.",
            "(exp(2*y + 2*sqrt(3)*x) + exp(2*y - 2*sqrt(3)*x) + exp(-4*y))/24 - 1/8",
            Plane,
            []
        ),
        new(
            "contopoulos",
            "Contopoulos's three coupled oscillators, Σ ωᵢ(qᵢ² + pᵢ²)/2 + q₁²q₂ + q₁²q₃, "
                + "scaled to unit masses by qᵢ = √ωᵢ xᵢ.",
            "(omega1^2*x^2 + omega2^2*y^2 + omega3^2*z^2)/2 + omega1*x^2*(sqrt(omega2)*y + sqrt(omega3)*z)",
            Space,
            new()
            {
                ["omega1"] = 1,
                ["omega2"] = Math.Sqrt(2),
                ["omega3"] = Math.Sqrt(3),
            }
        ),
        new(
            "logarithmic-2d",
            "A galaxy with a flat rotation curve: circular speed v0, core radius rc, axis ratio q.",
            "v0^2/2*log(rc^2 + x^2 + y^2/q^2)",
            Plane,
            new()
            {
                ["v0"] = 1,
                ["rc"] = 0.14,
                ["q"] = 0.9,
            }
        ),
        new(
            "logarithmic-3d",
            "A triaxial galaxy with a flat rotation curve: circular speed v0, core radius rc, axis ratios qy and qz.",
            "v0^2/2*log(rc^2 + x^2 + y^2/qy^2 + z^2/qz^2)",
            Space,
            new()
            {
                ["v0"] = 1,
                ["rc"] = 0.14,
                ["qy"] = 0.9,
                ["qz"] = 0.7,
            }
        ),
        new(
            "barred-galaxy",
            "A logarithmic bar along x with a Plummer nucleus of mass GM and radius c, "
                + "in the frame that rotates with the bar.",
            "v0^2/2*log(rc^2 + x^2 + y^2/q^2) - GM/sqrt(c^2 + x^2 + y^2)",
            Plane,
            new()
            {
                ["v0"] = 1,
                ["rc"] = 0.3,
                ["q"] = 0.75,
                ["GM"] = 0.05,
                ["c"] = 0.1,
            }
        )
        {
            Rotation = 0.5,
        },
        new(
            "miyamoto-nagai",
            "A Miyamoto–Nagai disc of scale length a and height b; the default GM gives a circular speed of 1 at "
                + "R = 1.",
            "-GM/sqrt(x^2 + y^2 + (a + sqrt(z^2 + b^2))^2)",
            Space,
            new()
            {
                ["GM"] = 1.4632953564490085,
                ["a"] = 0.5,
                ["b"] = 0.0375,
            }
        ),
        new(
            "kepler",
            "A point mass. Integrable, and singular at the origin.",
            "-GM/sqrt(x^2 + y^2)",
            Plane,
            new() { ["GM"] = 1 }
        ),
        new(
            "restricted-three-body",
            "The planar circular restricted three-body problem in the rotating frame, "
                + "with masses 1 − mu at x = −mu and mu at x = 1 − mu. The Jacobi constant is −2 · energy.",
            "-(1 - mu)/sqrt((x + mu)^2 + y^2) - mu/sqrt((x - 1 + mu)^2 + y^2)",
            Plane,
            new() { ["mu"] = 0.012277471 }
        )
        {
            Rotation = 1,
            EscapeRadius = 10,
        },
        FpuChain(8),
        new(
            "milky-way",
            "MWPotential2014 of J. Bovy (2015), ApJS 216, 29: a bulge, a Miyamoto–Nagai disc and an NFW halo, "
                + "each with its share of the force at R = 1. The units are 8 kpc and 220 km/s, and V is 0 at "
                + "infinity.",
            "-Mbulge*(gammainc(0.6, r^2/rc^2)/r + 6.388367725021999/rc*(1 - gammainc(0.1, r^2/rc^2))) - "
                + "Mdisc/sqrt(x^2 + y^2 + (a + sqrt(z^2 + b^2))^2) - Mhalo*log(1 + r/rs)/r",
            Space,
            new()
            {
                ["bulge"] = 0.05,
                ["disc"] = 0.6,
                ["halo"] = 0.35,
                ["rc"] = 1.9 / 8,
                ["a"] = 3.0 / 8,
                ["b"] = 0.28 / 8,
                ["rs"] = 2,
            }
        )
        {
            Definitions = new()
            {
                ["R"] = "sqrt(x^2 + y^2)",
                ["r"] = "sqrt(x^2 + y^2 + z^2)",
                ["R0"] = "1",
                ["V0"] = "1",
                ["Mbulge"] = "V0^2*R0*bulge/gammainc(0.6, R0^2/rc^2)",
                ["Mdisc"] = "V0^2*R0*disc*(1 + (a + b)^2/R0^2)^1.5",
                ["Mhalo"] = "V0^2*R0*halo/(log(1 + R0/rs) - 1/(1 + rs/R0))",
            },
            Units = new()
            {
                Length = "8 kpc",
                Velocity = "220 km/s",
                Mass = "Msun",
            },
            Dimensions = new(Alike("rc a b rs R0", Dimension.OfLength)) { ["V0"] = Dimension.OfVelocity },
        },
        new(
            "ferrers-bar",
            "A Ferrers bar along x, with a Miyamoto–Nagai disc and a Plummer bulge, in the bar's frame, after "
                + "Ch. Skokos, P. A. Patsis and E. Athanassoula (2002), MNRAS 333, 847. The units are 1 kpc and 1 Myr.",
            "Mbar*ferrers(x, y, z, a, b, c) - Mdisc/sqrt(x^2 + y^2 + (A + sqrt(z^2 + B^2))^2) - Mbulge/sqrt(x^2 "
                + "+ y^2 + z^2 + rb^2)",
            Space,
            new()
            {
                ["Mbar"] = 0.1,
                ["a"] = 6,
                ["b"] = 1.5,
                ["c"] = 0.6,
                ["Mdisc"] = 0.82,
                ["A"] = 3,
                ["B"] = 1,
                ["Mbulge"] = 0.08,
                ["rb"] = 0.4,
            }
        )
        {
            Rotation = 0.054,
            Units = new()
            {
                Length = "kpc",
                Time = "Myr",
                Mass = "Msun",
            },
            Dimensions = new([
                .. Alike("a b c A B rb", Dimension.OfLength),
                .. Alike("Mbar Mdisc Mbulge", Dimension.OfGravity),
            ]),
        },
        new(
            "dehnen-bar",
            "A flat rotation curve with the quadrupole bar of W. Dehnen (2000), AJ 119, 800, along x and in its "
                + "frame. alpha is the bar's share of the force at R = 1, the Sun's radius, and Rb its length.",
            "log(x^2 + y^2)/2 + alpha/(3*Rb^3)*(x^2 - y^2)*if(R < Rb, R/Rb^3 - 2/R^2, -Rb^3/R^5)",
            Plane,
            new() { ["alpha"] = 0.01, ["Rb"] = 0.8 / 1.85 }
        )
        {
            Rotation = 1.85,
            Definitions = new() { ["R"] = "sqrt(x^2 + y^2)" },
        },
        new(
            "hill",
            "The planar problem of G. W. Hill (1878), Am. J. Math. 1, 5: a satellite of a small body in the tide "
                + "of a large one, in the rotating frame. The Jacobi constant is −2 · energy, and the Lagrange "
                + "points lie at x = ±3^(−1/3).",
            "-1/sqrt(x^2 + y^2) - x^2 + y^2/2",
            Plane,
            []
        )
        {
            Rotation = 1,
            EscapeRadius = 10,
        },
        new(
            "sitnikov",
            "The problem of K. A. Sitnikov (1960), Dokl. Akad. Nauk SSSR 133, 303: a particle on the axis of an "
                + "equal binary of eccentricity e. t is the binary's eccentric anomaly, and pz the velocity in "
                + "true time.",
            "(1 - e*cos(t))*(pz^2/2 - 1/sqrt(z^2 + (1 - e*cos(t))^2/4))",
            ["z"],
            new() { ["e"] = 0.1 }
        )
        {
            IsWholeHamiltonian = true,
        },
        new(
            "double-pendulum",
            "Two pendula, one hanging from the other, at the angles a and b from the vertical, as in T. "
                + "Shinbrot, C. Grebogi, J. Wisdom and J. A. Yorke (1992), Am. J. Phys. 60, 491.",
            "(m2*l2^2*pa^2 + (m1 + m2)*l1^2*pb^2 - 2*m2*l1*l2*pa*pb*cos(a - b))/(2*m2*l1^2*l2^2*(m1 + m2*sin(a - "
                + "b)^2)) - (m1 + m2)*g*l1*cos(a) - m2*g*l2*cos(b)",
            ["a", "b"],
            new()
            {
                ["m1"] = 1,
                ["m2"] = 1,
                ["l1"] = 1,
                ["l2"] = 1,
                ["g"] = 1,
            }
        )
        {
            IsWholeHamiltonian = true,
            Angles = ["a", "b"],
        },
        new(
            "driven-pendulum",
            "A pendulum under a torque of amplitude A and frequency omega, whose separatrix becomes the chaotic "
                + "layer of B. V. Chirikov (1979), Phys. Rep. 52, 263.",
            "-cos(x) - A*x*cos(omega*t)",
            ["x"],
            new() { ["A"] = 0.07, ["omega"] = 0.75 }
        )
        {
            Angles = ["x"],
        },
    ];

    /// <summary>Some names, between spaces, that have one dimension.</summary>
    public static IEnumerable<KeyValuePair<string, Dimension>> Alike(string names, Dimension dimension) =>
        names.Split(' ').Select(name => KeyValuePair.Create(name, dimension));

    public static BuiltInSystem FpuChain(int particles)
    {
        string[] q = [.. Enumerable.Range(1, particles).Select(i => $"q{i}")];
        string[] springs = [q[0], .. q.Zip(q.Skip(1), (left, right) => $"({right} - {left})"), q[^1]];
        return new(
            "fpu-beta",
            $"A Fermi–Pasta–Ulam β chain of {BuiltInSystem.ChainLength} particles (1 to "
                + $"{DynamicalSystem.MaxDegrees}) between fixed "
                + "walls.",
            $"({string.Join(" + ", springs.Select(r => r + "^2"))})/2 + "
                + $"beta*({string.Join(" + ", springs.Select(r => r + "^4"))})/4",
            q,
            new() { ["beta"] = 1.5, [BuiltInSystem.ChainLength] = particles }
        );
    }
}
