namespace Fnvi.Core.Studies.Equilibria;

/// <summary>
/// Tells what a zero with a singular Jacobian is: an equilibrium by itself, as the bottom of x⁴; one of a line or a
/// ring of them; or only a place so far from all hills that the force has vanished in doubles.
/// </summary>
/// <param name="equations">The equations.</param>
/// <param name="newton">Newton's method on them.</param>
/// <param name="anchors">The places that are known, which give the scale.</param>
internal sealed class Continuum(RestEquations equations, Newton newton, List<double[]> anchors)
{
    // As multiples of the distance to the nearest anchor.
    private const double Near = 0.01;
    private const double Far = 1000;

    // Places that differ by less than this share are one, and so are energies.
    private const double Same = 1e-6;

    /// <summary>
    /// A zero of a set that goes straight on for ever is replaced by that set's point nearest to a place. Null if the
    /// set does not also pass the formula's centres, as a true one does.
    /// </summary>
    public (Residual At, bool IsFlat)? StandIn(Residual at, double[] home)
    {
        double[][] basis = Orthonormal(at.Factors.NullSpace());
        double far = Far * (Scale(at.State) + Vectors.Norm(at.State));
        if (
            !basis.Any(way =>
                new[] { far, -far }.Any(distance =>
                    equations.At(Vectors.Along(at.State, way, distance))?.IsZero == true
                )
            )
        )
        {
            return (at, false);
        }

        // Twice, since the first leaves the rounding of a place far out.
        Residual? Foot(double[] place) =>
            newton.From(Projected(place, Projected(place, at.State, basis), basis)) is { Factors.IsSingular: true } foot
                ? foot
                : null;
        return equations.Centres.All(centre => Foot(centre) is not null) && Foot(home) is { } nearest
            ? (nearest, true)
            : null;
    }

    /// <summary>
    /// The point nearest to a place, of the line or plane that touches a set of zeros at one of them.
    /// </summary>
    public static double[] OnTangent(Residual at, double[] place) =>
        Projected(place, at.State, Orthonormal(at.Factors.NullSpace()));

    /// <summary>One over which a set of zeros is still nearly straight.</summary>
    public double ShortStep(Residual at) => Near * Scale(at.State);

    /// <summary>Whether there are other such zeros just beside one.</summary>
    public bool GoesOnFrom(Residual at)
    {
        double step = ShortStep(at);
        return Orthonormal(at.Factors.NullSpace())
            .SelectMany(way =>
                new[] { step, -step }.Select(distance => newton.Wrapped(Vectors.Along(at.State, way, distance)))
            )
            .Any(guess =>
                newton.From(guess) is { Factors.IsSingular: true } other
                && Vectors.Norm(Vectors.Minus(other.State, guess)) < step / 4
            );
    }

    /// <summary>H is the same all along a curve of equilibria.</summary>
    public bool HaveOneEnergy(Zero a, Zero b)
    {
        double Energy(double[] state) => equations.System.EnergyWithoutOffset(equations.Point(state));
        var (own, step) = (Energy(b.State), ShortStep(b.At));
        double beside = b
            .State.Select((entry, i) => Math.Abs(Energy([.. b.State[..i], entry + step, .. b.State[(i + 1)..]]) - own))
            .Max();
        return Math.Abs(Energy(a.State) - own) <= Same * (Math.Abs(own) + beside);
    }

    private static double[] Projected(double[] place, double[] from, double[][] basis) =>
        basis.Aggregate(from, (point, way) => Vectors.Along(point, way, Vectors.Dot(way, Vectors.Minus(place, point))));

    private static double[][] Orthonormal(double[][] vectors)
    {
        for (int i = 0; i < vectors.Length; i++)
        {
            double[] own = vectors[..i]
                .Aggregate(vectors[i], (rest, way) => Vectors.Along(rest, way, -Vectors.Dot(way, rest)));
            vectors[i] = Array.ConvertAll(own, entry => entry / Vectors.Norm(own));
        }

        return vectors;
    }

    private double Scale(double[] state) =>
        anchors
            .Select(anchor => Vectors.Norm(Vectors.Minus(anchor, state)))
            .Where(distance => distance > Same * Vectors.Norm(state))
            .DefaultIfEmpty(1)
            .Min();
}
