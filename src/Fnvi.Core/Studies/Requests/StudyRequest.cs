using System.ComponentModel.DataAnnotations;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Units;

namespace Fnvi.Core.Studies.Requests;

/// <summary>The fields that orbits and grids share.</summary>
internal abstract record StudyRequest
{
    /// <summary>The Hamiltonian: a built-in system by name, or a potential or the whole H as a formula.</summary>
    [Required]
    public SystemRequest? System { get; init; }

    /// <summary>
    /// Starting values by name: a coordinate x, its momentum px, or its velocity vx. Each is a number, or a formula of
    /// the parameters, the coordinates and energy. The rest start at 0, as velocities if any velocity is named. Or a
    /// place on the sky: ra and dec (deg), parallax (mas) or distance (kpc), pmra and pmdec (mas/yr), and
    /// radial_velocity (km/s). For bodies: any element or barycentric coordinate, as in a_b or vx_b, in place of the
    /// body's own.
    /// </summary>
    public Dictionary<string, Quantity>? Start { get; init; }

    /// <summary>Where the Sun is, for starts on the sky.</summary>
    public Sun? Sun { get; init; }

    /// <summary>
    /// The value of H at the start: a number, or a formula of the parameters. With it, the momentum named by solveFor
    /// is solved for.
    /// </summary>
    public Quantity? Energy { get; init; }

    /// <summary>
    /// The momentum or velocity that is solved for, taking the root with positive velocity; or, as in -py, with
    /// negative. Default: py, or that of the second coordinate; if that is on an axis, the first that is free.
    /// </summary>
    public string? SolveFor { get; init; }

    /// <summary>
    /// In place of solveFor: the velocity's direction, as a formula of the position for each coordinate that has a
    /// share in it. Its length comes from energy.
    /// </summary>
    public Dictionary<string, Quantity>? Direction { get; init; }

    /// <summary>
    /// Any of dfnvi, fnvi, lce, lyapunov, fli, dfli, rli, sali, gali, megno, birkhoff, frequencies, test01, lfp, ftdt,
    /// psod, spectralDistance, ofli and ld, or a single order such as gali3. Default: just classifyBy.
    /// </summary>
    public string[]? Indicators { get; init; }

    /// <summary>
    /// The indicator that decides the class. Default: the first of indicators; with none, dfnvi for the two oscillator
    /// systems and sali for any other.
    /// </summary>
    public string? ClassifyBy { get; init; }

    /// <summary>The t at which an orbit starts. An axis, a point or a sweep may vary it. Default 0.</summary>
    public Quantity? StartTime { get; init; }

    /// <summary>How long to integrate; negative is backwards. Default: the longest that the indicators need.</summary>
    public double? Time { get; init; }

    /// <summary>
    /// In place of time: each orbit runs for so many of its own periods, from 1 to 1e9; negative is backwards. A grid
    /// then has the column endTime.
    /// </summary>
    public double? Periods { get; init; }

    /// <summary>The signals that frequencies analyses: cartesian (the default) or cylindrical (R, φ, z).</summary>
    public FrequencyBasis? FrequencyBasis { get; init; }

    /// <summary>dFNVI's window and thresholds.</summary>
    public FnviRequest? Fnvi { get; init; }

    /// <summary>
    /// symplectic (the default), wisdom-holman (which that is for bodies), taylor or bulirsch-stoer. The default gives
    /// way to taylor where that is cheaper, and so does any orbit that misses the tolerance.
    /// </summary>
    public Integrator? Integrator { get; init; }

    /// <summary>
    /// The largest |H − H₀|/|H₀| allowed, against the kinetic energy where H₀ is near 0. From 1e-14 to 0.1; default
    /// 1e-10, or 1e-5 for a grid of bodies.
    /// </summary>
    public double? EnergyTolerance { get; init; }

    /// <summary>
    /// Fixes the step (for bulirsch-stoer, the time between samples). The energy error is then reported, not enforced.
    /// For taylor it only limits the step. Default: chosen to meet the tolerance.
    /// </summary>
    public double? Step { get; init; }

    /// <summary>
    /// An orbit past this |q| stops as escaped. Default: the system's own, or 100 times the reach of the starts, which
    /// widens for an orbit that its energy binds.
    /// </summary>
    public double? EscapeRadius { get; init; }

    /// <summary>The Poincaré section. Default: y = 0 upwards for an orbit, and none for a grid.</summary>
    public SectionRequest? Section { get; init; }

    /// <summary>Up to 16 conditions. An orbit ends as stopped when the first of them holds.</summary>
    public EventRequest[]? Events { get; init; }

    /// <summary>
    /// Up to 16 named formulas of the state and t. The result has the least, greatest, mean and last value of each.
    /// </summary>
    public Dictionary<string, string>? Observe { get; init; }

    /// <summary>How deviation vectors begin: random (the default) or axes.</summary>
    public DeviationVectors? DeviationVectors { get; init; }

    /// <summary>The seed of everything random: deviation vectors, samples and audits. Default 0.</summary>
    public long? Seed { get; init; }

    /// <summary>Free text to find the job by: up to 200 characters, none of them control characters.</summary>
    public string? Label { get; init; }

    /// <summary>Its formulas that are evaluated along an orbit.</summary>
    public virtual IEnumerable<string> FormulasOfTheState() =>
        (Events ?? [])
            .Select(each => each.When ?? "")
            .Concat(Observe?.Values.AsEnumerable() ?? [])
            .Append(Section?.Formula ?? "");

    /// <summary>Those that are evaluated before it begins.</summary>
    public virtual IEnumerable<string> FormulasOfTheStart() =>
        new[] { Start, Direction }
            .SelectMany(values => values ?? [])
            .Select(value => value.Value.Formula)
            .Concat([Energy?.Formula, StartTime?.Formula, Section?.Value?.Formula, Section?.Period?.Formula])
            .OfType<string>();
}

/// <summary>
/// Give one of name, potential, hamiltonian, map and bodies. A name or bodies may have a potential to add.
/// </summary>
internal sealed record SystemRequest
{
    /// <summary>A built-in system; GET /v1/systems lists them.</summary>
    public string? Name { get; init; }

    /// <summary>
    /// V(q, t), for H = |p|²/2 + V − Ω(x py − y px). It may have + - * / ^, numbers, pi, parameters, definitions,
    /// if(condition, a, b), min, max, abs, sqrt, cbrt, exp, expm1, log, log1p, log10, the circular and hyperbolic
    /// functions and their inverses, atan2, sech, erf, gammainc, j0, j1, ellipk, ellipe, ferrers, and the models and
    /// tables.
    /// </summary>
    public string? Potential { get; init; }

    /// <summary>The whole H, in the coordinates, their momenta and t.</summary>
    public string? Hamiltonian { get; init; }

    /// <summary>
    /// Each variable's next value, all from the old ones, as in {"x": "x + y", "y": "y + sin(x + y)"}. The time and t
    /// then count iterations.
    /// </summary>
    public Dictionary<string, string>? Map { get; init; }

    /// <summary>The variables of a map that are kept in [0, period), as in {"x": "2*pi"}.</summary>
    public Dictionary<string, Quantity>? Modulo { get; init; }

    /// <summary>
    /// A condition on the coordinates, as in "x^2 + y^2 &lt; 1". An orbit is reflected where it would cease to hold,
    /// and a start outside is forbidden. It may have t, for a wall that moves.
    /// </summary>
    public string? Inside { get; init; }

    /// <summary>
    /// From 2 to 11 point masses, of which the others orbit the first; or some to add to a built-in system's. A
    /// potential beside them is further potential energy, in their x_b, mass_b and distance(b, c).
    /// </summary>
    public Body[]? Bodies { get; init; }

    /// <summary>
    /// What the bodies' elements are about, as given and as reported: jacobi (the default) or heliocentric.
    /// </summary>
    public ElementKind? Elements { get; init; }

    /// <summary>Named formulas, which may use each other, for every formula of the request.</summary>
    public Dictionary<string, string>? Definitions { get; init; }

    /// <summary>
    /// The coordinates of period 2π. They wrap in sections and pictures, and never count toward an escape.
    /// </summary>
    public string[]? Angles { get; init; }

    /// <summary>
    /// The names of a formula's 1 to 32 coordinates. Default: x, y, and z if a potential has it; for a hamiltonian,
    /// those of the three whose momentum it has; for a map, its variables in the order written.
    /// </summary>
    public string[]? Coordinates { get; init; }

    /// <summary>Parameter values by name. A built-in system has defaults.</summary>
    public Dictionary<string, double>? Parameters { get; init; }

    /// <summary>
    /// Ω, the angular velocity of the frame in the plane of the first two coordinates. Default: the system's own, or 0.
    /// </summary>
    public double? Rotation { get; init; }

    /// <summary>
    /// The units of the request's numbers. Any number may then be a quantity, as in "5 Gyr", and formulas have G. A
    /// built-in galaxy is converted to them.
    /// </summary>
    public UnitSystem? Units { get; init; }

    /// <summary>
    /// Galaxies by name, each the text of a file in AGAMA's format, in the request's units. A formula uses one as
    /// m(x, y, z). A job's request has "sha256:…" in place of the text, which later requests may give too.
    /// </summary>
    public Dictionary<string, ModelText>? Models { get; init; }

    /// <summary>
    /// Smooth functions of one variable by name, each through its points [u, value]. A formula uses one as f(u). An
    /// orbit that takes it beyond its ends fails.
    /// </summary>
    public Dictionary<string, double[][]>? Tables { get; init; }

    /// <summary>Tells its models where their texts are stored.</summary>
    public void FindModelsBy(Func<string, string?> find)
    {
        foreach (ModelText model in Models?.Values.AsEnumerable() ?? [])
        {
            model.Find = find;
        }
    }
}

/// <summary>dFNVI is the range of FNVI over a window of time.</summary>
internal sealed record FnviRequest
{
    /// <summary>The window's start and end. Default [200, 1000].</summary>
    public double[]? Window { get; init; }

    /// <summary>
    /// dFNVI below this is regular. Default 0.05. On a grid, "auto" fits it to SALI on a sample of the cells.
    /// </summary>
    public Threshold? Threshold { get; init; }

    /// <summary>dFNVI between the threshold and this is sticky. Default: twice the threshold.</summary>
    public double? StickyThreshold { get; init; }
}

/// <summary>
/// A Poincaré section: the surface on which a variable or a formula has one value, or a moment in every period of a
/// drive.
/// </summary>
internal sealed record SectionRequest
{
    /// <summary>
    /// A coordinate, a momentum, t for a stroboscopic section, or wall for every bounce. Default: wall where there is
    /// one, t where H is plainly periodic in it, and otherwise y, or the second coordinate.
    /// </summary>
    public string? Variable { get; init; }

    /// <summary>In place of variable: a formula of the state and t, as in x*px + y*py.</summary>
    public string? Formula { get; init; }

    /// <summary>Its value on the section; for t, the phase. Default 0.</summary>
    public Quantity? Value { get; init; }

    /// <summary>For t: the time between points. Default: the period of H, where that is plain.</summary>
    public Quantity? Period { get; init; }

    /// <summary>up (the default), down or both, in forward time.</summary>
    public Direction? Direction { get; init; }

    /// <summary>
    /// The most crossings kept, shared equally among a grid's cells. Default 100,000 for an orbit and 500,000 for a
    /// grid; at most 1,000,000.
    /// </summary>
    public int? MaxPoints { get; init; }
}

/// <summary>A condition that ends an orbit.</summary>
internal sealed record EventRequest
{
    /// <summary>What results call it.</summary>
    [Required]
    public string? Name { get; init; }

    /// <summary>Formulas of the state and t, compared by &lt; &lt;= &gt; &gt;=, and joined by and and or.</summary>
    [Required]
    public string? When { get; init; }
}
