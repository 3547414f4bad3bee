using System.Numerics;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Integrators;

/// <summary>
/// The Aitken–Neville tableau that extrapolates the midpoint rule to a substep of 0. With T(k, 0) the change over a
/// step in nₖ substeps,
/// <code>
/// T(k, j+1) = T(k, j) + (T(k, j) − T(k−1, j)) / ((nₖ / nₖ₋ⱼ₋₁)² − 1)
/// </code>
/// Each lane accepts the first T(k, k) that agrees with its T(k, k−1), and keeps it while others go on. Its
/// deviation vectors may need higher orders than its orbit, and so go on until they agree too. They do not shorten the
/// step, since an orbit must be the same with and without them; <see cref="StepChecks"/> sees to it that they converge.
/// </summary>
internal sealed class Tableau
{
    /// <summary>Bulirsch's sequence, which amplifies rounding less than the harmonic one.</summary>
    public static readonly int[] Substeps = [2, 4, 6, 8, 12, 16];

    // Two lower orders may agree by accident.
    private const int FirstAcceptedRow = 2;

    // An error below this share of a variable, a fifth of its last bit, would be lost in rounding anyway.
    private const double Rounding = 2e-17;

    // That of a deviation vector, as under Taylor's method. The order that is kept is some hundred times better.
    private const double VectorTolerance = 1e-8;

    // A lane's status is the row that it accepted, or one of these.
    private const int Undecided = 0,
        SittingOut = -1;

    private readonly int variables,
        degrees,
        origin,
        change;
    private readonly int entries,
        results,
        status,
        vectorsAgree;

    private readonly int[] vectors;
    private readonly bool[] isOfVector;

    /// <param name="slots">Gives it its memory.</param>
    /// <param name="variables">How many are integrated. The orbit's coordinates and momenta come first.</param>
    /// <param name="degrees">The orbit's degrees of freedom.</param>
    /// <param name="origin">The slots of the variables at the start of the step.</param>
    /// <param name="change">The slots in which the midpoint rule leaves T(k, 0).</param>
    /// <param name="vectors">The first variable of each deviation vector.</param>
    public Tableau(SlotAllocator slots, int variables, int degrees, int origin, int change, int[] vectors)
    {
        (this.vectors, vectorsAgree) = (vectors, slots.Take());
        isOfVector =
        [
            .. Enumerable
                .Range(0, variables)
                .Select(i => vectors.Any(first => i >= first && i < first + (2 * degrees))),
        ];
        (this.variables, this.degrees, this.origin, this.change) = (variables, degrees, origin, change);
        entries = slots.Take(variables * Substeps.Length);
        results = slots.Take(variables);
        status = slots.Take();
    }

    /// <summary>Begins an attempt in which no lane takes part until it is opened.</summary>
    public void Reset(Batch batch) => batch.Rows(status).Fill(SittingOut);

    public void Open(Batch batch, int lane) => (batch[status, lane], batch[vectorsAgree, lane]) = (Undecided, 0);

    public bool IsOpen(Batch batch, int lane) => batch[status, lane] == Undecided;

    public int? AcceptedRow(Batch batch, int lane) => batch[status, lane] > 0 ? (int)batch[status, lane] : null;

    public Vector<long> Accepted(Batch batch, int v) => Vector.GreaterThan(batch.Vector(status, v), Lanes.Zero);

    public Lanes Result(Batch batch, int v, int variable) => batch.Vector(results + variable, v);

    /// <summary>Adds row k, and accepts it in the lanes where it has converged. True once all have.</summary>
    public bool AddRow(Batch batch, int k, double tolerance)
    {
        Span<double> weights = stackalloc double[Substeps.Length];
        for (int j = 0; j < k; j++)
        {
            double ratio = (double)Substeps[k] / Substeps[k - 1 - j];
            weights[j] = 1 / ((ratio * ratio) - 1);
        }

        bool all = true;
        for (int v = 0; v < batch.Vectors; v++)
        {
            for (int i = 0; i < variables; i++)
            {
                // The new row overwrites the one above as it goes.
                Lanes estimate = batch.Vector(change + i, v);
                for (int j = 0; j < k; j++)
                {
                    Lanes above = batch.Vector(Entry(i, j), v);
                    batch.Vector(Entry(i, j), v) = estimate;
                    estimate += (estimate - above) * weights[j];
                }

                batch.Vector(Entry(i, k), v) = estimate;
            }

            all &= k >= FirstAcceptedRow && Accept(batch, v, k, tolerance);
        }

        return all;
    }

    // True if no lane of the vector is left undecided.
    private bool Accept(Batch batch, int v, int k, double tolerance)
    {
        // Coordinates and momenta are judged apart, since their units differ.
        ref Lanes decided = ref batch.Vector(status, v);
        Vector<long> converged = Converged(batch, v, k, 0, tolerance) & Converged(batch, v, k, degrees, tolerance);
        Vector<long> accept = converged & Vector.Equals(decided, new Lanes(Undecided));
        decided = Vector.ConditionalSelect(accept, new Lanes(k), decided);
        ref Lanes agree = ref batch.Vector(vectorsAgree, v);
        Vector<long> open = Vector.GreaterThan(decided, Lanes.Zero) & Vector.Equals(agree, Lanes.Zero);
        for (int i = 0; i < variables; i++)
        {
            ref Lanes kept = ref batch.Vector(results + i, v);
            kept = Vector.ConditionalSelect(isOfVector[i] ? open : accept, batch.Vector(Entry(i, k), v), kept);
        }

        Vector<long> settled = open;
        foreach (int first in vectors)
        {
            settled &=
                Converged(batch, v, k, first, VectorTolerance)
                & Converged(batch, v, k, first + degrees, VectorTolerance);
        }
        agree = Vector.ConditionalSelect(settled, Lanes.One, agree);
        return !Vector.EqualsAny(decided, new Lanes(Undecided)) && (open & ~settled) == Vector<long>.Zero;
    }

    private Vector<long> Converged(Batch batch, int v, int k, int first, double tolerance)
    {
        Lanes error = Lanes.Zero;
        Lanes allowed = Lanes.Zero;
        for (int i = first; i < first + degrees; i++)
        {
            Lanes best = batch.Vector(Entry(i, k), v);
            error += Vector.Abs(best - batch.Vector(Entry(i, k - 1), v));
            allowed += (Vector.Abs(best) * tolerance) + (Vector.Abs(batch.Vector(origin + i, v)) * Rounding);
        }

        return Vector.LessThanOrEqual(error, allowed) & Vector.LessThan(allowed, new Lanes(double.PositiveInfinity));
    }

    private int Entry(int variable, int column) => entries + (variable * Substeps.Length) + column;
}
