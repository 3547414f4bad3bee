using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Periodic;

namespace Fnvi.Core.Studies.Manifolds;

/// <summary>
/// The stable or the unstable manifold of a periodic orbit with the period T, beside that orbit, where it is still
/// straight. A stable one is treated as the unstable one of the reversed time.
/// <para>
/// With v the monodromy matrix's eigenvector, the orbits through z ± ε λ^(−θ) v for 0 ≤ θ ≤ 1 make up its two
/// <em>sides</em>, since a period takes the orbit of θ = 1 into that of θ = 0. For a large λ that offset would drown in
/// the rounding of z. So each orbit begins at the last node of the shooting before the time θT, where it has grown back
/// to about ε. Its <em>age</em> is counted from when it is a thousandth of the orbit's size away.
/// </para>
/// </summary>
/// <param name="Way">1 for the unstable manifold, and −1 for the stable one.</param>
/// <param name="Period">T.</param>
/// <param name="Growth">ln |λ|, in its own way of the time.</param>
/// <param name="Nodes">In that way.</param>
/// <param name="Units">The size of each entry of the state.</param>
/// <param name="Offset">ε, in those units.</param>
/// <param name="Noise">The rounding of a node, likewise.</param>
internal sealed record Manifold(
    int Way,
    double Period,
    double Growth,
    Node[] Nodes,
    double[] Units,
    double Offset,
    double Noise
)
{
    private const double AtAgeZero = 1e-3;

    /// <summary>The time from θT to the age of 0.</summary>
    public double Lead() => Period * Elementary.Log(AtAgeZero / Offset) / Growth;

    /// <summary>Two θ that differ by less may be in the wrong order.</summary>
    public double Finest() => 10 * Noise / (Offset * Math.Min(1, Growth));

    /// <summary>The first point of an orbit, and its age there, which is negative.</summary>
    public (double[] Point, double Age) Seed(int side, double theta)
    {
        Node node = Nodes.LastOrDefault(each => each.Time <= theta * Period, Nodes[0]);
        double[] state = Vectors.Along(
            node.Point.AsSpan(0, Units.Length),
            node.Vector,
            side * Offset * Elementary.Exp(-theta * Growth)
        );
        return ([.. state, .. node.Point.AsSpan(Units.Length)], node.Time - (theta * Period) - Lead());
    }

    /// <summary>b − a in its units, over any <see cref="Size"/>.</summary>
    public double[] Chord(FlowMap flow, double[] a, double[] b, double size = 1)
    {
        double[] chord = new double[Units.Length];
        for (int i = 0; i < chord.Length; i++)
        {
            chord[i] = flow.Difference(b, a, i) / Units[i] / size;
        }

        return chord;
    }

    /// <summary>
    /// What lengths at a point are compared with. Far away a cut may be coarser, or it would never end.
    /// </summary>
    public double Size(FlowMap flow, double[] point) => 1 + Vectors.Norm(Chord(flow, Nodes[0].Point, point));
}

/// <summary>
/// A point of the periodic orbit, the time to it from the first, and the eigenvector as it has grown by then.
/// </summary>
internal sealed record Node(double Time, double[] Point, double[] Vector);
