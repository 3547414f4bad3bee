using Fnvi.Core.Dynamics;
using Fnvi.Core.Studies.Periodic;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>Checks a periodic orbit's request with any manifolds, and makes its study.</summary>
internal static class ManifoldResolver
{
    public static PeriodicOrbitStudy Resolve(PeriodicOrbitRequest request, ProgressCallback? progress = null)
    {
        Guess guess = PeriodicOrbitResolver.Resolve(request, progress);
        if (request.Manifolds is not { } given)
        {
            return new(guess);
        }

        guess = guess with { Request = guess.Request with { Manifolds = Checked(given, guess.Setup.System) } };
        return new ManifoldStudy(
            guess,
            given.To is { } to
                ? InvalidRequestException.Renaming("", "manifolds.to.", () => Second(guess, to, progress))
                : null
        );
    }

    // It has the first's energy in any case. A start that is given whole needs none to be solved from.
    private static Guess Second(Guess first, GuessRequest to, ProgressCallback? progress)
    {
        SystemDefinition system = first.Setup.Definition;
        int solved = Array.IndexOf(system.Source.Momenta, system.Solved(to.SolveFor));
        bool isWhole =
            solved >= 0
            && to.SolveFor is null
            && to.Start?.Keys.Intersect([system.Source.Momenta[solved], system.VelocityNames[solved]]).Any() == true;
        bool keepsEnergy = first.Setup.System.KeepsEnergy;
        return PeriodicOrbitResolver.Resolve(
            first.Request.With(to) with
            {
                Centre = null,
                Energy = keepsEnergy && !isWhole ? first.Energy : null,
            },
            progress,
            keepsEnergy ? first.Energy : null
        );
    }

    private static ManifoldsRequest Checked(ManifoldsRequest manifolds, DynamicalSystem system)
    {
        var errors = new RequestErrors();
        errors.Require(
            system.Dimension == (system.KeepsEnergy ? 4 : 2),
            "manifolds",
            "Their cuts are curves only for two degrees of freedom, one driven one, or a map of the plane."
        );
        errors.Require(
            manifolds.Time is null or (> 1e-100 and < 1e100),
            "manifolds.time",
            "Must be positive. The stable manifold is followed backward for as long."
        );
        errors.Require(
            manifolds.EscapeRadius is null or (> 0 and < 1e150),
            "manifolds.escapeRadius",
            "Must be positive and below 1e150."
        );
        manifolds = manifolds with
        {
            MaxPoints = errors.Within(
                manifolds.MaxPoints,
                100_000,
                1000,
                SectionResolver.MaxPoints,
                "manifolds.maxPoints"
            ),
            MaxConnections = errors.Within(manifolds.MaxConnections, 100, 0, 2000, "manifolds.maxConnections"),
        };
        errors.ThrowIfAny();
        return manifolds;
    }
}
